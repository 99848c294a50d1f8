//! `?` in an `mdo!`.

use super::except::{HasExcept, throw};
use crate::monad::notation::plain::Conversion;
use crate::monad::{Comp, Context, Step, Value};

/// Throws `error`, or what `From` makes of it.
#[inline]
pub fn propagate<M: HasExcept<E>, E: Value, Error, How: Conversion<Error, E>, A: Value>(
    error: Error,
    _: How,
    context: &mut Context<M>,
) -> Step<A> {
    throw(How::convert(error)).step(context)
}
