//! A value of any type, on its way between the frames of a captured continuation.

use std::any::{Any, type_name};
use std::rc::Rc;

use super::Value;

/// Common small types travel without an allocation. The optimiser resolves the casts.
#[derive(Clone)]
pub(crate) enum Parcel {
    Unit,
    /// A whole word, so that a parcel is copied in whole words.
    Bool(u64),
    Signed(i64),
    Unsigned(u64),
    Size(usize),
    Other(Rc<dyn Any>),
}

impl Parcel {
    #[inline]
    pub(crate) fn pack<A: Value>(value: A) -> Self {
        Self::small(&value).unwrap_or_else(|| Self::Other(Rc::new(value)))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn small(value: &dyn Any) -> Option<Self> {
        if value.is::<()>() {
            Some(Self::Unit)
        } else if let Some(&truth) = value.downcast_ref::<bool>() {
            Some(Self::Bool(truth.into()))
        } else if let Some(&number) = value.downcast_ref() {
            Some(Self::Signed(number))
        } else if let Some(&number) = value.downcast_ref() {
            Some(Self::Unsigned(number))
        } else {
            value.downcast_ref().copied().map(Self::Size)
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn unpack<A: Value>(self) -> A {
        // A cast in each arm is resolved at compile time; one after the `match` would not be.
        let value = match self {
            Self::Unit => cast(&()),
            Self::Bool(truth) => cast(&(truth != 0)),
            Self::Signed(number) => cast(&number),
            Self::Unsigned(number) => cast(&number),
            Self::Size(number) => cast(&number),
            Self::Other(other) => other.downcast().ok().map(Rc::unwrap_or_clone),
        };
        value.unwrap_or_else(|| mismatch(type_name::<A>()))
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn cast<A: Value>(value: &dyn Any) -> Option<A> {
    value.downcast_ref().cloned()
}

#[cold]
fn mismatch(expected: &str) -> ! {
    panic!("expected a `{expected}`: a continuation was used outside its run")
}
