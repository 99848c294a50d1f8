//! A value of any type, on its way between the frames of a captured continuation.

use std::any::{Any, type_name};
use std::rc::Rc;

use super::Value;

/// Common small types travel without an allocation. The optimiser resolves the casts.
#[derive(Clone)]
pub(crate) enum Parcel {
    Unit,
    Bool(bool),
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
        } else if let Some(&truth) = value.downcast_ref() {
            Some(Self::Bool(truth))
        } else if let Some(&number) = value.downcast_ref() {
            Some(Self::Signed(number))
        } else if let Some(&number) = value.downcast_ref() {
            Some(Self::Unsigned(number))
        } else {
            value.downcast_ref().copied().map(Self::Size)
        }
    }

    #[inline]
    pub(crate) fn unpack<A: Value>(self) -> A {
        let small: &dyn Any = match self {
            Self::Unit => &(),
            Self::Bool(ref truth) => truth,
            Self::Signed(ref number) => number,
            Self::Unsigned(ref number) => number,
            Self::Size(ref number) => number,
            Self::Other(other) => match other.downcast() {
                Ok(value) => return Rc::unwrap_or_clone(value),
                Err(_) => mismatch(type_name::<A>()),
            },
        };
        match small.downcast_ref::<A>() {
            Some(value) => value.clone(),
            None => mismatch(type_name::<A>()),
        }
    }
}

#[cold]
fn mismatch(expected: &str) -> ! {
    panic!(
        "expected a `{expected}`: a layer answered with another type, or a continuation was used outside its run"
    )
}
