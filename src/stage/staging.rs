//! Running the static part of a program once, before the dynamic one.

use super::own_layers::{DeclaredLayer, OwnLayers};
use super::static_stack::{Budget, Environments, Staging, Watch, Watcher};
use super::{BoxedMeta, Choices, Code, Dynamic, Meta, NextCell, NextLabel, Phrase, Scope, Stage};
use crate::monad::{Context, Step};
use crate::prelude::*;
use crate::syntax::{Diagnostic, Span};
use crate::target::Interface;

/// What the static part of a program starts from.
#[derive(Clone, Debug)]
pub(crate) struct Setting {
    pub(crate) interface: Interface,
    pub(crate) choices: Choices,
    /// How many subterms it may visit. Only inlining visits one twice.
    pub(crate) budget: usize,
}

/// What one run of a program's static part found.
pub(crate) struct Survey<D: Dynamic> {
    /// How many subterms it visited.
    pub(crate) size: usize,
    /// `None` if there was too much to keep.
    pub(crate) code: Option<Phrase<D>>,
    pub(crate) own_layers: OwnLayers,
}

impl<D: Dynamic> Stage for Staging<D> {
    type Dynamic = D;

    fn subterm(equation: impl Meta<Self>, at: Span) -> impl Meta<Self> {
        let spend = |budget: &mut Budget| {
            budget.spent += 1;
            budget.spent > budget.limit
        };
        let equation = bind(equation, move |code| {
            gets(move |budget: &Budget| {
                if budget.spent > budget.kept {
                    D::skip().boxed()
                } else {
                    D::located(code, at)
                }
            })
        });
        mdo! {
            is_spent <- modify(spend);
            if is_spent { throw::<_, _, ()>(inlining_refused(at)); }
            Watcher(watch) <- ask::<Watcher<D>>();
            match watch {
                None => equation,
                Some(watch) => watch(at, equation.boxed()),
            }
        }
    }
}

/// A stage that takes a language's own layers.
pub trait Extensible: Stage {
    /// Runs the equation of the subterm at a place, in a language that declares these layers.
    fn with_layers<A>(
        layers: &[DeclaredLayer],
        at: Span,
        context: &mut Context<Self>,
        equation: impl FnOnce(&mut Context<Self>) -> Step<A>,
    ) -> Step<A>;
}

impl<D: Dynamic> Extensible for Staging<D> {
    fn with_layers<A>(
        layers: &[DeclaredLayer],
        at: Span,
        context: &mut Context<Self>,
        equation: impl FnOnce(&mut Context<Self>) -> Step<A>,
    ) -> Step<A> {
        // Any subterm may be the first of its language: `verify` mixes two.
        let own = &mut context.layers_mut().own;
        own.declare(layers);
        own.thrown_at = None;
        let outcome = equation(context);
        let own = &mut context.layers_mut().own;
        own.thrown_at = match outcome {
            Ok(_) => None,
            Err(_) => own.thrown_at.or(Some(at)),
        };
        outcome
    }
}

pub(crate) fn inlining_refused(at: Span) -> Diagnostic {
    Diagnostic::new("inlining explodes or never ends here", at).with_help(
        "`let` and `letopen` copy code to every use: declare a subroutine with `letclosed` instead",
    )
}

impl<D: Dynamic> Staging<D> {
    /// Runs the static part of `meta`, in the scope of the interface's variables.
    ///
    /// # Errors
    /// What the static part throws.
    pub fn stage(
        meta: impl Meta<Self>,
        interface: &Interface,
        choices: Choices,
    ) -> Result<Code<Self>, Diagnostic> {
        Self::stage_in(
            meta,
            &Setting {
                interface: interface.clone(),
                choices,
                budget: usize::MAX,
            },
        )
    }

    pub(crate) fn stage_in(
        meta: impl Meta<Self>,
        setting: &Setting,
    ) -> Result<Code<Self>, Diagnostic> {
        Self::start(setting, usize::MAX).run(meta).value
    }

    /// [`stage_in`](Self::stage_in), with every subterm's equation passed through `watch`.
    pub(crate) fn stage_watched(
        meta: BoxedMeta<Self>,
        setting: &Setting,
        watch: Watch<D>,
    ) -> Result<Code<Self>, Diagnostic> {
        let mut staging = Self::start(setting, usize::MAX);
        staging.environments.watcher = Watcher(Some(watch));
        staging.run(meta).value
    }

    /// Runs the static part, and keeps its code if it visits at most `kept` subterms.
    pub(crate) fn survey(
        meta: BoxedMeta<Self>,
        setting: &Setting,
        kept: usize,
    ) -> Result<Survey<D>, Diagnostic> {
        let finished = Self::start(setting, kept).run(meta);
        let size = finished.layers.budget.spent;
        Ok(Survey {
            size,
            code: Some(finished.value?).filter(|_| size <= kept),
            own_layers: finished.layers.own,
        })
    }

    fn start(setting: &Setting, kept: usize) -> Self {
        let mut staging = Self::unlimited(Environments {
            scope: Scope::of(&setting.interface),
            next_cell: NextCell(setting.interface.first_free()),
            choices: setting.choices,
            watcher: Watcher(None),
        });
        staging.budget.limit = setting.budget;
        staging.budget.kept = kept;
        staging
    }

    pub(super) fn unlimited(environments: Environments<D>) -> Self {
        Self {
            own: OwnLayers::default(),
            environments,
            next_label: NextLabel::default(),
            budget: Budget {
                spent: 0,
                limit: usize::MAX,
                kept: usize::MAX,
            },
        }
    }
}
