//! The layers of [`Staging`]: the library's, and above them whichever a language declares.
//!
//! `stack!` cannot say "these, and any other", since two impls of [`Has`] would overlap. But
//! `dyn Library<D>` implements its supertraits without an impl, and the compiler prefers those to the
//! blanket impl, as in [`Local`](crate::monad::Local). That also lets it infer [`Diagnostic`] as the
//! type of an error that nothing else determines.

use std::any::TypeId;
use std::rc::Rc;

use super::own_layers::{OwnLayer, OwnLayers};
use super::slots::Slots;
use super::{BoxedMeta, Choices, Dynamic, NextCell, NextLabel, Scope};
use crate::monad::support::{Captures, Suspends, empty_slot};
use crate::monad::{self, Context, Layer, intercept, primitive};
use crate::prelude::*;
use crate::syntax::{Diagnostic, Span};

/// Public only because it is in a public stack.
#[derive(Clone, Debug)]
pub struct Budget {
    /// How many subterms have been visited.
    pub(super) spent: usize,
    pub(super) limit: usize,
    /// Past this many, code is dropped as soon as it is made.
    pub(super) kept: usize,
}

/// Is given each subterm's place and equation, and returns the equation to use.
pub(crate) type Watch<D> = Rc<dyn Fn(Span, BoxedMeta<Staging<D>>) -> BoxedMeta<Staging<D>>>;

/// Public only because it is in a public stack.
pub struct Watcher<D: Dynamic>(pub(crate) Option<Watch<D>>);

impl<D: Dynamic> Clone for Watcher<D> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

/// The slots that every control effect rolls back. Public only because it is in a public stack.
pub struct Environments<D: Dynamic> {
    pub(super) scope: Scope<Staging<D>>,
    pub(super) next_cell: NextCell,
    pub(super) choices: Choices,
    pub(super) watcher: Watcher<D>,
}

impl<D: Dynamic> Clone for Environments<D> {
    fn clone(&self) -> Self {
        Self {
            scope: self.scope.clone(),
            watcher: self.watcher.clone(),
            ..*self
        }
    }
}

/// What a control effect of one layer rolls back.
pub struct Saved<D: Dynamic>(Environments<D>, Slots);

impl<D: Dynamic> Clone for Saved<D> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), self.1.clone())
    }
}

/// The static monad that runs once, before the dynamic monad `D`: the thesis's `Static`.
///
/// It has the layers of a [`FullStage`](super::FullStage), and above them those that a
/// [`language!`](crate::language) declares.
pub struct Staging<D: Dynamic> {
    pub(super) own: OwnLayers,
    pub(super) environments: Environments<D>,
    pub(super) next_label: NextLabel,
    pub(super) budget: Budget,
}

impl<D: Dynamic> Monad for Staging<D> {
    const CAPTURES: bool = false;
    const LAYERS: &[&str] = &[
        "Env<Scope<Self>>",
        "Env<NextCell>",
        "Env<Choices>",
        "Env<Watcher<D>>",
        "Except<Diagnostic>",
        "State<NextLabel>",
        "State<Budget>",
    ];
    // As `stack!` has it for every stack with a parameter.
    type Suspension = <Captures<true> as Suspends>::Suspension;
    type SavedEnvironments = Environments<D>;
    type Answer<A: Value> = Result<A, Diagnostic>;

    fn save_environments(&self) -> Environments<D> {
        self.environments.clone()
    }

    fn restore_environments(&mut self, saved: Environments<D>) {
        self.environments = saved;
    }

    fn clone_layers(&self) -> Self {
        Self {
            own: self.own.clone(),
            environments: self.environments.clone(),
            next_label: self.next_label,
            budget: self.budget.clone(),
        }
    }

    fn handle<A: Value>(body: impl Comp<Self, A>) -> impl Comp<Self, Result<A, Diagnostic>> {
        primitive(move |context: &mut Context<Self>| {
            let ending = intercept(attempt::<Diagnostic, Self, A>(body)).step(context)?;
            Ok(ending.unwrap_or_else(|abort| Err(context.layers().own.rejection(abort))))
        })
    }
}

/// Finds the slot of `L`. It has no associated types, since generic code may be checked with one impl
/// and run with the other.
pub trait Reach<L: Layer, D: Dynamic> {
    fn slot<'a>(&self, stack: &'a mut Staging<D>) -> &'a mut L::Slot;
}

/// Reaches the library's layers.
struct Fields;

macro_rules! library {
    ($($layer:ty: |$stack:pat_param| $slot:expr,)*) => {
        pub trait Library<D: Dynamic>: $(Reach<$layer, D> +)* {}
        impl<D: Dynamic> Library<D> for Fields {}

        $(impl<D: Dynamic> Reach<$layer, D> for Fields {
            #[inline]
            fn slot<'a>(&self, $stack: &'a mut Staging<D>) -> &'a mut <$layer as Layer>::Slot {
                $slot
            }
        })*
    };
}

library! {
    Env<Scope<Staging<D>>>: |stack| &mut stack.environments.scope,
    Env<NextCell>: |stack| &mut stack.environments.next_cell,
    Env<Choices>: |stack| &mut stack.environments.choices,
    Env<Watcher<D>>: |stack| &mut stack.environments.watcher,
    Except<Diagnostic>: |_| empty_slot(),
    State<NextLabel>: |stack| &mut stack.next_label,
    State<Budget>: |stack| &mut stack.budget,
}

/// Keeps the blanket impl apart from those of [`Fields`].
pub trait Object {}
impl<D: Dynamic> Object for dyn Library<D> {}

impl<T: Object + ?Sized, L: OwnLayer, D: Dynamic> Reach<L, D> for T {
    fn slot<'a>(&self, stack: &'a mut Staging<D>) -> &'a mut L::Slot {
        if L::IS_LEXICAL {
            stack.environments.scope.own_environments().get_mut::<L>()
        } else {
            stack.own.slots.get_mut::<L>()
        }
    }
}

#[diagnostic::do_not_recommend]
impl<L: Layer, D: Dynamic> Has<L> for Staging<D>
where
    dyn Library<D>: Reach<L, D>,
{
    type Saved = Saved<D>;

    #[inline]
    fn slot(&mut self) -> &mut L::Slot {
        <dyn Library<D> as Reach<L, D>>::slot(&Fields, self)
    }

    fn save(&self, _: &monad::Choices) -> Saved<D> {
        Saved(self.environments.clone(), self.own.save(TypeId::of::<L>()))
    }

    fn restore(&mut self, _: &mut monad::Choices, Saved(environments, own): Saved<D>) {
        self.environments = environments;
        self.own.restore(TypeId::of::<L>(), own);
    }

    /// Only a capture asks about the order of the library's layers, and none of them captures.
    fn is_above(&self, layer: TypeId) -> bool {
        self.own.is_above(TypeId::of::<L>(), layer)
    }
}
