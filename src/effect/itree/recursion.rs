//! Recursion as events: a function is a handler for its own calls.

use std::fmt;
use std::rc::Rc;

use super::{Event, HandledBy, ITree, Includes, Interact, Reply, tau};
use crate::effect::env::{Env, ask};
use crate::monad::{Boxed, Comp, Monad, Value, pure};
use crate::{mdo, stack};

stack! {
    /// The stack that the definitions of [`mrec`] run in: they [`call`] the functions `D`, and
    /// [`trigger`](super::trigger) the events `F`.
    #[derive(Debug)]
    pub struct Recursive<D: Value, F: Value> {
        #[doc(hidden)]
        definitions: Env<Definitions<D, F>>,
        #[doc(hidden)]
        events: Interact<F>,
    }
}

type Body<D, F> = Boxed<Recursive<D, F>, Reply>;

/// The bodies of the functions `D`.
#[derive(Clone)]
pub struct Definitions<D: Value, F: Value>(Rc<dyn Fn(D) -> Body<D, F>>);

impl<D: Value, F: Value> fmt::Debug for Definitions<D, F> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Definitions(..)")
    }
}

/// A recursive call in a definition of [`mrec`]. It takes a silent step.
pub fn call<Ev: Event, D: Includes<Ev>, F: Value>(
    function: Ev,
) -> impl Comp<Recursive<D, F>, Ev::Answer> {
    mdo! {
        tau::<F, _>();
        enter(function)
    }
}

fn enter<Ev: Event, D: Includes<Ev>, F: Value>(
    function: Ev,
) -> impl Comp<Recursive<D, F>, Ev::Answer> {
    mdo! {
        definitions: Definitions<D, F> <- ask::<Definitions<D, F>>();
        reply: Reply <- (definitions.0)(D::inject(function));
        pure(reply.0.unpack())
    }
}

/// The tree of the call `first` to the mutually recursive functions `D`, which need not terminate.
///
/// A call is an [`Event`] whose answer is the function's result, and `definitions` handles each.
///
/// ```
/// use metacomp::effect::itree::{Event, ITree, NoEvents, call, mrec};
/// use metacomp::prelude::*;
///
/// #[derive(Clone)] struct Factorial(u64);
/// impl Event for Factorial { type Answer = u64; }
///
/// let body = |Factorial(n)| mdo! {
///     if n == 0 { pure(1) } else { below: u64 <- call(Factorial(n - 1)); pure(n * below) }
/// };
/// let tree: ITree<NoEvents, u64> = mrec::<Factorial, _, _, _>(body, Factorial(5));
/// assert_eq!(tree.burn(5).returned(), Some(120));
/// ```
pub fn mrec<D, F: Value, Ev: Event, H: Value>(definitions: H, first: Ev) -> ITree<F, Ev::Answer>
where
    D: Includes<Ev> + HandledBy<H, Recursive<D, F>>,
{
    let definitions = Definitions(Rc::new(move |function: D| function.dispatch(&definitions)));
    Recursive {
        definitions,
        events: (),
    }
    .run(enter(first))
    .value
}
