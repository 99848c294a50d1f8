//! Resources that are released however their body is left.

use std::marker::PhantomData;
use std::mem;
use std::ops::{Deref, DerefMut};
use std::panic::{self, AssertUnwindSafe};

use super::{Boxed, Comp, Context, Monad, Step, map, primitive};

/// Acquires a resource, runs `body` with a clone of it, and releases it when `body` returns, throws,
/// leaves by an exit, or panics. For a resource that is not `Clone`, use [`bracket_mut`].
///
/// An error thrown by `release` replaces the one from `body`, but does not stop a panic.
///
/// ```
/// use metacomp::borrowing::prelude::*;
///
/// stack! { struct Pool { Except<&'static str>, free: State<u8> } }
/// let work = bracket(put(0_u8), |()| put(1_u8), |()| throw::<_, _, ()>("lost"));
/// let finished = Pool { free: 1 }.run(work);
/// assert_eq!((finished.value, finished.free), (Err("lost"), 1));
/// ```
#[inline]
pub fn bracket<M: Monad, Resource: Clone, A, Release: Comp<M, ()>, Body: Comp<M, A>>(
    acquire: impl Comp<M, Resource>,
    release: impl FnOnce(Resource) -> Release,
    body: impl FnOnce(Resource) -> Body,
) -> impl Comp<M, A> {
    holding(acquire, release, |resource, context| {
        body(resource.clone()).step(context)
    })
}

/// [`bracket`] that lends the resource to `body`, and then gives it to `release`.
///
/// `body` ends with [`boxed`](Comp::boxed), because a closure can return a borrow of its argument
/// only in a type that has a name.
///
/// ```
/// use metacomp::borrowing::{io::perform, prelude::*};
/// use std::process::Command;
///
/// stack! { struct Tool { Io } }
/// let (flag, mut flags) = (String::from("--help"), 0);
/// Tool {}.run(bracket_mut(
///     perform(|| Command::new("tool")),
///     |command| pure(flags = command.get_args().len()),
///     |command| perform(|| { command.arg(&flag); }).boxed(),
/// ));
/// assert_eq!(flags, 1);
/// ```
#[inline]
pub fn bracket_mut<'outer, M: Monad + 'outer, Resource, A, Release: Comp<M, ()>>(
    acquire: impl Comp<M, Resource>,
    release: impl FnOnce(Resource) -> Release,
    body: impl for<'loan> FnOnce(&'loan mut Lent<'outer, Resource>) -> Boxed<'loan, M, A>,
) -> impl Comp<M, A> {
    holding(
        map(acquire, |resource| Lent(resource, PhantomData)),
        |lent| release(lent.0),
        |lent, context| body(lent).step(context),
    )
}

/// The resource of a [`bracket_mut`], to which it dereferences.
///
/// `'outer` tells the compiler that the loan is shorter than whatever else the body borrows.
#[derive(Debug)]
pub struct Lent<'outer, Resource>(Resource, PhantomData<&'outer ()>);

impl<Resource> Deref for Lent<'_, Resource> {
    type Target = Resource;

    fn deref(&self) -> &Resource {
        &self.0
    }
}

impl<Resource> DerefMut for Lent<'_, Resource> {
    fn deref_mut(&mut self) -> &mut Resource {
        &mut self.0
    }
}

#[inline]
fn holding<M: Monad, Resource, A, Release: Comp<M, ()>>(
    acquire: impl Comp<M, Resource>,
    release: impl FnOnce(Resource) -> Release,
    body: impl FnOnce(&mut Resource, &mut Context<M>) -> Step<A>,
) -> impl Comp<M, A> {
    primitive(move |context| {
        let mut resource = acquire.step(context)?;
        // Only `release` sees what a panic has left half done, as a destructor would.
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| body(&mut resource, context)));
        // Set aside, so that `release` can throw and catch errors of its own.
        let in_flight = mem::take(&mut context.raised);
        let released = release(resource).step(context);
        let outcome = outcome.unwrap_or_else(|payload| {
            context.raised = Default::default();
            panic::resume_unwind(payload)
        });
        released?;
        context.raised = in_flight;
        outcome
    })
}
