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
    /// For a subroutine that others may call back: all of them, and which this is a copy of. The
    /// copy keeps them alive, which none of them could do without a cycle.
    group: Option<(Rc<[Rc<Self>]>, usize)>,
}

impl<D: Dynamic> Definition<D> {
    fn new(shape: Shape) -> Rc<Self> {
        Rc::new(Self {
            shape,
            body: OnceCell::new(),
            group: None,
        })
    }

    /// One that never names itself.
    pub(super) fn of(shape: Shape, body: Phrase<D>) -> Rc<Self> {
        Rc::new(Self {
            shape,
            body: body.into(),
            group: None,
        })
    }

    /// A number that tells it from the other live subroutines.
    pub(super) fn identity(&self) -> usize {
        let original = self
            .group
            .as_ref()
            .map_or(self, |(all, index)| &all[*index]);
        std::ptr::from_ref(original).addr()
    }

    fn named_weakly(self: &Rc<Self>) -> Callee<Routine<D>> {
        Callee::Declared(
            Routine(Right(Rc::downgrade(self))),
            self.shape.level.saturating_sub(1),
        )
    }

    fn named(self: Rc<Self>) -> Callee<Routine<D>> {
        let level = self.shape.level.saturating_sub(1);
        Callee::Declared(Routine(Left(self)), level)
    }

    #[inline]
    pub(super) fn body(&self) -> Result<&Phrase<D>, Fault> {
        self.body.get().ok_or_else(undefined)
    }
}

/// A subroutine that [`Procedures::call`](super::Procedures::call) can enter.
///
/// Its body refers to it weakly, so that a recursive one is not a cycle that is never freed.
///
/// ```
/// use metacomp::block::prelude::*;
/// use metacomp::stage::{Routine, Staging};
/// use metacomp::target::{Callee, Fault, Shape};
///
/// // Notes the shape of each subroutine that is called.
/// stack! { struct Calls { Except<Fault>, shapes: Writer<Vec<Shape>> } }
///
/// impl Dynamic for Calls {
///     type Value = i64;
///     fn constant(number: i64) -> i64 { number }
/// }
///
/// fn enter(routine: Routine<Calls>) -> impl Comp<Calls, i64> {
///     mdo! {
///         shape <- or_throw(routine.shape());
///         tell(vec![shape]);
///         join(or_throw(routine.body()))
///     }
/// }
///
/// let shape = Shape { level: 1, values: 0, routines: 0 };
/// let seven = mdo! {
///     callee <- Routine::define(shape, |_| boost::<Staging<Calls>>(pure(7)));
///     let Callee::Declared(routine, _) = callee else { unreachable!() };
///     dynamic { enter(routine) }
/// };
/// let code = Staging::<Calls>::stage(seven, &Default::default(), Default::default())?;
/// let finished = Calls { shapes: Log::new() }.run(code);
/// assert_eq!((finished.shapes.contents(), finished.value), (vec![shape], Ok(7)));
/// # Ok::<(), Diagnostic>(())
/// ```
pub struct Routine<D: Dynamic>(Either<Rc<Definition<D>>, Weak<Definition<D>>>);

impl<D: Dynamic> Routine<D> {
    /// Makes a subroutine, where `body` is given the subroutine itself, for recursion. The body's
    /// cells must be at the shape's level.
    #[doc(alias = "mksubr")]
    pub fn define<S: Stage<Dynamic = D>, C: Meta<S>>(
        shape: Shape,
        body: impl FnOnce(Callee<Self>) -> C + Value,
    ) -> impl Comp<S, Callee<Self>> {
        mdo! {
            let definition = Definition::new(shape);
            code <- body(definition.named_weakly());
            let _ = definition.body.set(code);
            pure(definition.named())
        }
    }

    /// [`define`](Self::define) for subroutines that see each other. `bodies` gives the code of each.
    pub(crate) fn define_together<S: Stage<Dynamic = D>, C: Comp<S, Vec<Phrase<D>>>>(
        shapes: Vec<Shape>,
        bodies: impl FnOnce(Vec<Callee<Self>>) -> C + Value,
    ) -> impl Comp<S, Vec<Callee<Self>>> {
        mdo! {
            let all: Rc<[_]> = shapes.into_iter().map(Definition::new).collect();
            codes <- bodies(all.iter().map(Definition::named_weakly).collect());
            pure(Self::complete(&all, codes))
        }
    }

    fn complete(all: &Rc<[Rc<Definition<D>>]>, codes: Vec<Phrase<D>>) -> Vec<Callee<Self>> {
        let copies = all
            .iter()
            .zip(codes)
            .enumerate()
            .map(|(index, (original, code))| Definition {
                shape: original.shape,
                body: original.body.get_or_init(|| code).clone().into(),
                group: Some((all.clone(), index)),
            });
        copies.map(|copy| Rc::new(copy).named()).collect()
    }

    /// The code to run in a new activation record. [`Procedures::call`](super::Procedures::call) says how.
    ///
    /// # Errors
    /// While it is still being defined, or once the code that declares it has been dropped.
    pub fn body(&self) -> Result<Phrase<D>, Fault> {
        self.definition()?.body().cloned()
    }

    /// The level of its activation record, and how many arguments it takes.
    ///
    /// # Errors
    /// Once the code that declares it has been dropped.
    pub fn shape(&self) -> Result<Shape, Fault> {
        Ok(self.definition()?.shape)
    }

    /// A number that tells it from the other live subroutines, by which an analysis sees recursion. It
    /// may differ from one staging of a program to the next.
    pub fn identity(&self) -> usize {
        match &self.0 {
            Left(definition) => definition.identity(),
            // Only an original is named weakly.
            Right(original) => original.as_ptr().addr(),
        }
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
