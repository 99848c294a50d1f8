//! The borrowing `mdo!` and `recursive!`, and what their expansions call.

/// Do-notation for computations that borrow. It has the forms of [`mdo!`](crate::mdo), but `dynamic`.
///
/// A block is never suspended, so its variables may borrow and need not be `Clone`. It moves the
/// variables that it uses, as a `move` closure does, except that a `&mut` through which it calls a method
/// or changes a field is only lent to it. A block inside another borrows that one's variables, unless it
/// is in a closure.
///
/// ```
/// use metacomp::borrowing::prelude::*;
///
/// stack! { struct Parsing { Except<Box<dyn std::error::Error>> } }
///
/// struct Till { total: u32 }
/// impl Till {
///     fn add(&mut self, prices: &str) -> bool {
///         let finished = Parsing {}.run(mdo! {
///             for price in prices.split(' ') { self.total += price.parse::<u32>()? }
///         });
///         finished.value.is_ok() && self.total > 0
///     }
/// }
///
/// let mut till = Till { total: 0 };
/// assert!(!till.add("1 2 free 4"));
/// assert_eq!(till.total, 3);
/// ```
#[doc(hidden)]
#[macro_export]
macro_rules! __borrowing_mdo {
    ($($statements:tt)*) => { $crate::__support::mdo!([$crate] @borrowing() $($statements)*) };
}

/// The borrowing [`mdo!`](crate::borrowing::mdo) for the body of a function that calls itself. It grows
/// the native stack as needed.
#[doc(hidden)]
#[macro_export]
macro_rules! __borrowing_recursive {
    ($($statements:tt)*) => {
        $crate::borrowing::guarded(move |context| {
            $crate::borrowing::Comp::step($crate::__borrowing_mdo!($($statements)*), context)
        })
    };
}

/// The items of [`monad::notation`](crate::monad::notation), for blocks that are never suspended.
pub(crate) mod support {
    pub use crate::borrowing::primitive as block;
    use crate::borrowing::{Comp, Context, HasExcept, Monad, Step, throw};
    pub use crate::monad::notation::cell::probe_cell;
    use crate::monad::notation::plain::Conversion;
    pub use crate::monad::notation::plain::{again, attempted, lending, probe_clone, unused};
    pub use crate::monad::notation::receiver::receiver;
    pub use crate::monad::notation::sort::probe;
    use crate::monad::notation::sort::{Borrowing, Ready};
    pub use crate::monad::notation::witness::witness;
    use crate::monad::notation::witness::{Suspending, Witness};

    /// Runs a computation.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn step<M: Monad, A>(comp: impl Comp<M, A>, context: &mut Context<M>) -> Step<A> {
        comp.step(context)
    }

    /// Throws `error`, or what `From` makes of it.
    #[inline]
    pub fn propagate<M: HasExcept<E>, E, Error, How: Conversion<Error, E>, A>(
        error: Error,
        _: How,
        context: &mut Context<M>,
    ) -> Step<A> {
        throw(How::convert(error)).step(context)
    }

    /// Names the stack.
    #[inline(always)]
    pub fn stack_of<M: Monad>(_: &Context<M>) -> Witness<Suspending<M>> {
        witness()
    }

    impl<T: Comp<M, A>, M: Monad, A> Borrowing<M, A> for T {}

    #[diagnostic::do_not_recommend]
    impl<M: Monad, A> Comp<M, A> for Ready<A> {
        #[inline(always)]
        fn step(self, _: &mut Context<M>) -> Step<A> {
            Ok(self.0)
        }
    }
}
