//! A value of any type, on its way between the frames of a captured continuation.

use std::any::{Any, TypeId, type_name};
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

    /// The contents, if they are an `A` that is not one of the small types.
    pub(crate) fn peek<A: Value>(&self) -> Option<&A> {
        match self {
            Self::Other(other) => other.downcast_ref(),
            _ => None,
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn unpack<A: Value>(self) -> A {
        // All guards but one are false at compile time, which leaves a single test of the tag.
        let value = match self {
            Self::Unit if is::<A, ()>() => cast(&()),
            Self::Bool(truth) if is::<A, bool>() => cast(&(truth != 0)),
            Self::Signed(number) if is::<A, i64>() => cast(&number),
            Self::Unsigned(number) if is::<A, u64>() => cast(&number),
            Self::Size(number) if is::<A, usize>() => cast(&number),
            Self::Other(other) if !is_small::<A>() => {
                other.downcast().ok().map(Rc::unwrap_or_clone)
            }
            unexpected => mismatch(Some(unexpected), type_name::<A>()),
        };
        value.unwrap_or_else(|| mismatch(None, type_name::<A>()))
    }
}

#[inline]
fn is<A: 'static, B: 'static>() -> bool {
    TypeId::of::<A>() == TypeId::of::<B>()
}

#[inline]
fn is_small<A: 'static>() -> bool {
    is::<A, ()>() || is::<A, bool>() || is::<A, i64>() || is::<A, u64>() || is::<A, usize>()
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn cast<A: Value>(value: &dyn Any) -> Option<A> {
    value.downcast_ref().cloned()
}

#[cold]
fn mismatch(_found: Option<Parcel>, expected: &str) -> ! {
    panic!("expected a `{expected}`: a continuation was used outside its run")
}
