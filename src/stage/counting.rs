//! A loop over the integers between two values.

use super::{Action, Arithmetic, Branching, Store};
use crate::prelude::*;
use crate::syntax::Span;
use crate::target::{Cell, Comparison, Operator};

/// Runs `body` with each integer from `from` up to, but not including, `to`. It is a command, and spends one
/// unit of fuel for each.
///
/// It counts in `counter`, an allocated cell that nothing else may write meanwhile.
///
/// ```
/// use metacomp::block::prelude::*;
/// use metacomp::stage::{Action, ValueMachine, count_up};
/// use metacomp::target::Cell;
///
/// /// Sets each word of `object` to its index. `free` is the static part's `NextCell`.
/// fn number<D: ValueMachine>(object: D::Value, free: Cell, at: Span) -> impl Action<D> {
///     let filled = object.clone();
///     let set = move |i: D::Value| D::store(filled, i.clone(), i);
///     mdo! {
///         length <- D::length(object);
///         D::alloc(free);
///         count_up::<D, _>(free, D::constant(0), length, at, set);
///         D::free(free);
///         D::skip()
///     }
/// }
/// ```
pub fn count_up<D: Arithmetic + Store + Branching, C: Comp<D, ()>>(
    counter: Cell,
    from: D::Value,
    to: D::Value,
    at: Span,
    body: impl FnOnce(D::Value) -> C + Value,
) -> impl Action<D> {
    let goes_on = mdo! { i <- D::read(counter); D::compare(Comparison::Less, i, to) };
    let turn = mdo! {
        i <- D::read(counter);
        body(i.clone());
        next <- D::binary(Operator::Add, i, D::constant(1), at);
        D::write(counter, next);
        D::skip()
    };
    mdo! { D::write(counter, from); D::repeat_while(goes_on, turn, at) }
}
