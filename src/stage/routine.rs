//! Subroutines as the static part makes them: a shape and dynamic code.

use std::cell::OnceCell;
use std::fmt;
use std::rc::{Rc, Weak};

use either::Either::{self, Left, Right};

use super::{Dynamic, Meta, Phrase, Stage};
use crate::prelude::*;
use crate::target::{Callee, Fault, Shape};

pub(super) struct Definition<D: Dynamic> {
    pub(super) shape: Shape,
    body: OnceCell<Phrase<D>>,
}

impl<D: Dynamic> Definition<D> {
    #[inline]
    pub(super) fn body(&self) -> Result<&Phrase<D>, Fault> {
        self.body.get().ok_or_else(undefined)
    }
}

/// A subroutine that [`Procedures::call`](super::Procedures::call) can enter.
///
/// Its body refers to it weakly, so that a recursive one is not a cycle that is never freed.
pub struct Routine<D: Dynamic>(Either<Rc<Definition<D>>, Weak<Definition<D>>>);

impl<D: Dynamic> Routine<D> {
    /// Makes a subroutine, where `body` is given the subroutine itself, for recursion. The body's
    /// cells must be at the shape's level.
    #[doc(alias = "mksubr")]
    pub fn define<S: Stage<Dynamic = D>, C: Meta<S>>(
        shape: Shape,
        body: impl FnOnce(Callee<Self>) -> C + Value,
    ) -> impl Comp<S, Callee<Self>> {
        let declared = move |link| Callee::Declared(Self(link), shape.level.saturating_sub(1));
        mdo! {
            let definition = Rc::new(Definition { shape, body: OnceCell::new() });
            code <- body(declared(Right(Rc::downgrade(&definition))));
            let _ = definition.body.set(code);
            pure(declared(Left(definition)))
        }
    }

    /// Its body, and a number that tells it from the other live subroutines.
    #[cfg(feature = "lang")]
    pub(crate) fn code(&self) -> Result<(Phrase<D>, usize), Fault> {
        let definition = self.definition()?;
        Ok((definition.body()?.clone(), Rc::as_ptr(&definition).addr()))
    }

    #[inline]
    pub(super) fn definition(&self) -> Result<Rc<Definition<D>>, Fault> {
        self.0
            .as_ref()
            .either(|strong| Some(strong.clone()), Weak::upgrade)
            .ok_or_else(undefined)
    }
}

#[cold]
fn undefined() -> Fault {
    Fault::other("a subroutine was called outside its definition's lifetime")
}

impl<D: Dynamic> Clone for Routine<D> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<D: Dynamic> fmt::Debug for Routine<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Routine(..)")
    }
}
