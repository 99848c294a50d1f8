//! What both forms of `mdo!` need for the plain Rust in a block.

use std::ops::Deref;

/// Makes `value` that of a call, so that dropping it gets the warnings that a call's does.
#[inline(always)]
pub fn unused<T>(value: T) -> T {
    value
}

/// What `?` can follow.
#[diagnostic::on_unimplemented(
    message = "`?` in a block throws the error of a `Result`, and this is a `{Self}`",
    note = "give an `Option` an error with `ok_or`; run a computation with `<-`"
)]
pub trait Attempt {
    /// The type of the value.
    type Value;
    /// The type of the error.
    type Error;

    /// Itself.
    fn into_result(self) -> Result<Self::Value, Self::Error>;
}

impl<T, E> Attempt for Result<T, E> {
    type Value = T;
    type Error = E;

    #[inline(always)]
    fn into_result(self) -> Self {
        self
    }
}

/// The operand of a `?`.
#[inline(always)]
pub fn attempted<R: Attempt>(result: R) -> Result<R::Value, R::Error> {
    result.into_result()
}

/// How `?` makes the `E` of a layer from an `Error`. It is chosen by the type of a literal `0`. If the
/// stack has several layers, nothing decides that type, so it is `i32` and the layer is the error's own.
#[diagnostic::on_unimplemented(
    message = "`?` cannot make a `{E}` of a `{Error}`",
    note = "implement `From<{Error}>` for `{E}`, or use `map_err`"
)]
pub trait Conversion<Error, E> {
    /// The error to throw.
    fn convert(error: Error) -> E;
}

#[diagnostic::do_not_recommend]
impl<E> Conversion<E, E> for i32 {
    #[inline(always)]
    fn convert(error: E) -> E {
        error
    }
}

#[diagnostic::do_not_recommend]
impl<Error, E: From<Error>> Conversion<Error, E> for u8 {
    #[inline(always)]
    fn convert(error: Error) -> E {
        E::from(error)
    }
}

/// Asks whether a `T` can be cloned.
pub struct CloneProbe<'a, T: ?Sized>(Uncloned<'a, T>);

/// What a [`CloneProbe`] falls back to.
pub struct Uncloned<'a, T: ?Sized>(&'a T);

/// The probe for `place`.
#[inline(always)]
pub fn probe_clone<T: ?Sized>(place: &T) -> CloneProbe<'_, T> {
    CloneProbe(Uncloned(place))
}

impl<'a, T: ?Sized> Deref for CloneProbe<'a, T> {
    type Target = Uncloned<'a, T>;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<T: Clone> CloneProbe<'_, T> {
    /// A clone.
    #[inline(always)]
    pub fn spare(&self) -> Spare<T> {
        Spare(self.0.0.clone())
    }

    /// A pointer to a clone, which a pattern may take apart.
    #[inline(always)]
    pub fn subject(&self) -> Box<T> {
        Box::new(self.0.0.clone())
    }
}

impl<'a, T: ?Sized> Uncloned<'a, T> {
    /// No clone.
    #[inline(always)]
    pub fn spare(&self) -> NotClone {
        NotClone
    }

    /// A pointer to the place, which a pattern may copy from.
    #[inline(always)]
    pub fn subject(&self) -> &'a T {
        self.0
    }
}

/// The clone that a [`CloneProbe`] made.
pub struct Spare<T>(T);

/// In place of a [`Spare`].
pub struct NotClone;

/// A second value of a place, from its clone or from what [`lending`] gave.
#[diagnostic::on_unimplemented(
    message = "this value is moved here and used again later, and it is not `Clone`",
    label = "moved here",
    note = "pass a reference, or derive `Clone`"
)]
pub trait Again<Lent> {
    /// The type of the place.
    type Value;

    /// Picks the one that there is.
    fn or(self, lent: Lent) -> Self::Value;
}

#[diagnostic::do_not_recommend]
impl<T> Again<()> for Spare<T> {
    type Value = T;

    #[inline(always)]
    fn or(self, (): ()) -> T {
        self.0
    }
}

#[diagnostic::do_not_recommend]
impl<'a, T: ?Sized> Again<&'a mut T> for NotClone {
    type Value = &'a mut T;

    #[inline(always)]
    fn or(self, lent: &'a mut T) -> &'a mut T {
        lent
    }
}

/// A clone, or a `&mut` lent again.
#[inline(always)]
pub fn again<S: Again<Lent>, Lent>(spare: S, lent: Lent) -> S::Value {
    spare.or(lent)
}

/// Methods whose calls reborrow a `&mut`, as no function of any type could.
pub mod lending {
    pub use self::traits::{LendAgain as _, LendOrMove as _, NothingToLend as _};

    #[allow(missing_docs)]
    mod traits {
        pub trait LendOrMove: Sized {
            #[inline(always)]
            fn __lend_or_move(self) -> Self {
                self
            }
        }
        impl<T> LendOrMove for T {}

        pub trait LendAgain: Sized {
            #[inline(always)]
            fn __lend_again(self) -> Self {
                self
            }
        }
        impl<T: ?Sized> LendAgain for &mut T {}

        pub trait NothingToLend {
            #[inline(always)]
            fn __lend_again(&self) {}
        }
        impl<T: ?Sized> NothingToLend for T {}
    }
}
