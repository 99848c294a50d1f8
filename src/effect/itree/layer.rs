//! The base that turns a run into a tree.

use std::marker::PhantomData;
use std::rc::Rc;

use super::{Event, ITree, Includes, Reply};
use crate::mdo;
use crate::monad::{
    Boxed, ByOrder, Comp, Context, Delimited, Has, Interrupt, Layer, Parcel, Value, delimit_any,
    map, primitive, pure, suspend_any,
};

/// The base monad of interaction trees with the events `E`.
///
/// A run does nothing yet, and returns the computation's [`ITree`]. [`trigger`] is a `Vis` in it. Each
/// turn of a loop is a `Tau`, so a loop that never ends is an infinite tree; recursion that may not
/// end should call [`tau`]. Every step keeps a clone of the other layers, so hold large contents in
/// an `Rc` or a persistent collection.
///
/// ```
/// use metacomp::effect::itree::{Interact, NoEvents};
/// use metacomp::prelude::*;
///
/// stack! { struct Counting { left: State<i32>, Interact<NoEvents> } }
/// let count_down = |left| Counting { left }.run(mdo! {
///     while modify(|left: &mut i32| { *left -= 2; *left != 0 }) {}
///     pure("even")
/// }).value;
/// assert_eq!(count_down(10).burn(100).returned(), Some("even"));
/// assert_eq!(count_down(9).burn(100).returned(), None);
/// ```
#[derive(Debug)]
pub struct Interact<E>(PhantomData<E>);

impl<E: Value> Layer for Interact<E> {
    type Slot = ();
    type Rollback = ByOrder;
    type Answer<A: Value> = ITree<E, A>;
    const CAPTURES: bool = true;
    const BASE: bool = true;
    const PAUSES: bool = true;

    fn handle<M: Has<Self>, A: Value>(body: impl Comp<M, A>) -> impl Comp<M, ITree<E, A>> {
        primitive(move |context: &mut Context<M>| {
            Ok(unfold(
                Rc::new(context.layers().clone_layers()),
                body.boxed(),
            ))
        })
    }

    fn between_turns<M: Has<Self>>(context: &mut Context<M>) -> Interrupt {
        context.capture::<Self>(Parcel::pack(None::<E>), false)
    }
}

/// The stack stands on [`Interact<E>`].
#[diagnostic::on_unimplemented(message = "the stack `{Self}` has no `Interact<{E}>` layer")]
pub trait HasInteract<E: Value>: Has<Interact<E>> {}
impl<E: Value, M: Has<Interact<E>>> HasInteract<E> for M {}

/// Shows `event`, and returns the answer to it.
pub fn trigger<Ev: Event, E: Includes<Ev>, M: HasInteract<E>>(
    event: Ev,
) -> impl Comp<M, Ev::Answer> {
    map(show(E::inject(event)), |reply| reply.0.unpack())
}

/// Takes a silent step.
pub fn tau<E: Value, M: HasInteract<E>>() -> impl Comp<M, ()> {
    suspend_any::<Interact<E>, M, ()>(None::<E>)
}

pub(super) fn show<E: Value, M: HasInteract<E>>(event: E) -> impl Comp<M, Reply> {
    suspend_any::<Interact<E>, M, Reply>(Some(event))
}

/// Runs `body` up to its first event, or to its first silent step, which is `None`.
pub(super) fn advance<E: Value, M: HasInteract<E>, A: Value>(
    layers: M,
    body: Boxed<M, A>,
) -> Delimited<M, Option<E>, A> {
    let Ok(stopped) = delimit_any::<Interact<E>, M, _, A>(body).step(&mut Context::new(layers))
    else {
        panic!("a layer's handler let its own control effect escape")
    };
    stopped
}

/// `start` serves every step, since a resumption begins by putting back all the layers.
fn unfold<E: Value, M: HasInteract<E>, A: Value>(start: Rc<M>, body: Boxed<M, A>) -> ITree<E, A> {
    ITree::new(mdo! {
        let stopped = advance::<E, M, A>(start.clone_layers(), body);
        match stopped {
            Delimited::Done(value) => pure(value),
            Delimited::Suspended(None, rest) => { tau(); unfold(start, rest.resume(()).boxed()) }
            Delimited::Suspended(Some(event), rest) => {
                reply: Reply <- show(event);
                unfold(start, rest.resume_any(reply).boxed())
            }
        }
    })
}
