//! The static monad that runs once, before the dynamic one.

use std::rc::Rc;

use super::{
    BoxedMeta, Choices, Code, Dynamic, Meta, NextCell, NextLabel, OwnLayers, Phrase, Scope, Stage,
};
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

/// What the static part has used so far. Public only because it is in a public stack.
#[derive(Clone, Debug)]
pub struct Budget {
    /// How many subterms have been visited.
    spent: usize,
    limit: usize,
    /// Past this many, code is dropped as soon as it is made.
    kept: usize,
    /// Empty unless the language declares layers.
    pub(super) own_layers: OwnLayers,
}

impl Budget {
    pub(super) fn unlimited() -> Self {
        Self {
            spent: 0,
            limit: usize::MAX,
            kept: usize::MAX,
            own_layers: OwnLayers::default(),
        }
    }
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

stack! {
    /// The thesis's `Static`: environment, address and label, over the dynamic monad `D`.
    pub struct Staging<D: Dynamic> {
        #[doc(hidden)]
        scope: Env<Scope<Self>>,
        #[doc(hidden)]
        next_cell: Env<NextCell>,
        #[doc(hidden)]
        choices: Env<Choices>,
        #[doc(hidden)]
        watcher: Env<Watcher<D>>,
        Except<Diagnostic>,
        #[doc(hidden)]
        next_label: State<NextLabel>,
        #[doc(hidden)]
        budget: State<Budget>,
    }
}

impl<D: Dynamic> Stage for Staging<D> {
    type Dynamic = D;

    fn subterm(equation: impl Meta<Self>, at: Span) -> impl Meta<Self> {
        budgeted(equation, at, |watch, at, equation| watch(at, equation))
    }
}

/// A subterm's equation, counted against the budget. If there is a watch, `watched` applies it.
pub(super) fn budgeted<S, D: Dynamic>(
    equation: impl Meta<S>,
    at: Span,
    watched: impl FnOnce(Watch<D>, Span, BoxedMeta<S>) -> BoxedMeta<S> + Value,
) -> impl Meta<S>
where
    S: Stage<Dynamic = D> + HasState<Budget> + HasEnv<Watcher<D>> + HasExcept<Diagnostic>,
{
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
            Some(watch) => watched(watch, at, equation.boxed()),
        }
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
        let watcher = Watcher(Some(watch));
        Self {
            watcher,
            ..Self::start(setting, usize::MAX)
        }
        .run(meta)
        .value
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
            own_layers: finished.layers.budget.own_layers,
        })
    }

    /// The contents of the language's own layers, apart from its environments.
    #[cfg(feature = "cli")]
    pub(crate) fn own_state(&mut self) -> &mut super::Slots {
        &mut self.budget.own_layers.slots
    }

    fn start(setting: &Setting, kept: usize) -> Self {
        Self {
            scope: Scope::of(&setting.interface),
            next_cell: NextCell(setting.interface.first_free()),
            choices: setting.choices,
            watcher: Watcher(None),
            next_label: NextLabel::default(),
            budget: Budget {
                limit: setting.budget,
                kept,
                ..Budget::unlimited()
            },
        }
    }
}
