//! Early exits: [`escape`] names a place that its body can leave to, while it is running.
//!
//! Each `escape` has a result type of its own, which may borrow, so the context has no place for the
//! value. It travels in a mailbox that the `escape` shares with its exits, and the context carries
//! the mailbox's address. An exit keeps its mailbox alive, so no other `escape` can have that address.

use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;

use smallvec::SmallVec;

use super::layer::{Layer, Transformer};
use super::rollback::{Before, Control};
use super::{Comp, Context, Has, primitive};
use crate::effect::Undelimited;

/// The transformer for early exits, with the [laws of the owned one](crate::effect::escape).
///
/// Leaving rolls the layers listed before this one back to where [`escape`] was entered. A run
/// returns `Err(Undelimited::Exit)` if an exit outlives its `escape` and is then used.
#[derive(Debug)]
pub enum Escape {}

/// An exit in flight.
#[derive(Debug)]
pub struct Leaving {
    mailbox: usize,
    /// The release of a `bracket` may use the same exit while this one waits.
    position: usize,
}

impl Layer for Escape {
    type Slot = ();
    type Effect = Control;
    type Raised = Leaving;
    type Answer<A> = Result<A, Undelimited>;

    #[inline]
    fn handle<M: Has<Self>, A>(body: impl Comp<M, A>) -> impl Comp<M, Self::Answer<A>> {
        primitive(move |context: &mut Context<M>| {
            let outcome = context.recover::<Self, A>(|_| true, |context| body.step(context))?;
            Ok(outcome.map_err(|_| Undelimited::Exit))
        })
    }
}

impl Transformer for Escape {}

#[diagnostic::do_not_recommend]
impl Before<Control, ()> for Escape {}

/// The stack has the [`Escape`] layer.
#[diagnostic::on_unimplemented(message = "the stack `{Self}` has no `Escape` layer")]
pub trait HasEscape: Has<Escape> {}
impl<M: Has<Escape>> HasEscape for M {}

/// The way out of one [`escape`], which returns an `A`. It is cheap to clone.
pub struct Exit<A> {
    mailbox: Rc<RefCell<SmallVec<[A; 1]>>>,
}

impl<A> Exit<A> {
    /// Makes the [`escape`] return `value`, past any that are nested in it.
    #[inline]
    pub fn leave<M: HasEscape, B>(&self, value: A) -> impl Comp<M, B> + use<A, M, B> {
        let exit = self.clone();
        primitive(move |context: &mut Context<M>| {
            let mut posted = exit.mailbox.borrow_mut();
            let leaving = Leaving {
                mailbox: exit.address(),
                position: posted.len(),
            };
            posted.push(value);
            Err(context.raise::<Escape>(leaving))
        })
    }

    fn address(&self) -> usize {
        Rc::as_ptr(&self.mailbox).addr()
    }
}

impl<A> Clone for Exit<A> {
    fn clone(&self) -> Self {
        Self {
            mailbox: Rc::clone(&self.mailbox),
        }
    }
}

impl<A> fmt::Debug for Exit<A> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Exit(..)")
    }
}

/// Runs `body` with a way to leave it early.
///
/// ```
/// use metacomp::borrowing::prelude::*;
///
/// stack! { struct Search { Escape } }
/// let text = String::from("the first long word");
/// let words = text.split(' ');
/// let long = escape(|found| {
///     let search = for_each(words, move |word| when(word.len() > 3, found.leave(word)));
///     map(search, |()| "none")
/// });
/// assert_eq!(Search {}.run(long).value, Ok("first"));
/// ```
#[inline]
pub fn escape<M: HasEscape, A, C: Comp<M, A>>(body: impl FnOnce(Exit<A>) -> C) -> impl Comp<M, A> {
    primitive(move |context: &mut Context<M>| {
        let exit = Exit {
            mailbox: Rc::default(),
        };
        let outcome = context.recover::<Escape, A>(
            |leaving| leaving.mailbox == exit.address(),
            |context| body(exit.clone()).step(context),
        )?;
        Ok(outcome.unwrap_or_else(|leaving| exit.mailbox.take().swap_remove(leaving.position)))
    })
}
