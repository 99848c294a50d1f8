//! What a name stands for.

use std::any::Any;
use std::fmt;
use std::rc::Rc;

use super::held::Held;
use super::{BoxedMeta, Code, Meta, Routine, Stage, Store};
use crate::monad::{Context, Step, drop_deep, primitive};
use crate::prelude::*;
use crate::syntax::{Diagnostic, Span};
use crate::target::{Callee, Cell};

/// What a name stands for: a variable, a [held](Self::held) word, an argument or a procedure.
#[non_exhaustive]
pub enum Binding<S: Stage> {
    /// A variable, in this cell. An `intvar` parameter may be another kind of binding, so use
    /// [`read`](Self::read) and [`assign`](Self::assign).
    Variable(Cell),
    /// A metacomputation that runs at each use. [`Binding::phrase`] makes one.
    #[doc(hidden)]
    Abstraction(Abstraction<S>),
    /// Static data, under a name that no program can write.
    #[doc(hidden)]
    Hidden(Rc<dyn Any>),
}

type Apply<S> = dyn Fn(Vec<Binding<S>>, Span, &mut Context<S>) -> Step<Code<S>>;
type Accept<S> = Rc<dyn Fn(Code<S>, Span) -> BoxedMeta<S>>;

/// What more a name can be used for than its meaning.
pub(crate) struct Uses<S: Stage> {
    /// How to assign to it, if it stands for a variable.
    pub(crate) accept: Option<Accept<S>>,
    /// The subroutine that it only calls, if any, which can be passed on as it is.
    pub(crate) subroutine: Option<Callee<Routine<S::Dynamic>>>,
    /// The word that it only uses, if any, which a closure can capture.
    pub(crate) held: Option<Held<S::Dynamic>>,
}

struct Parts<S: Stage, F: ?Sized> {
    /// `None` for a mere phrase.
    uses: Option<Uses<S>>,
    apply: F,
}

/// A procedure or an argument: given arguments and the place of use, a metacomputation.
pub struct Abstraction<S: Stage>(
    /// `None` only while it is being dropped.
    Option<Rc<Parts<S, Apply<S>>>>,
);

impl<S: Stage> Abstraction<S> {
    #[inline]
    fn parts(&self) -> &Parts<S, Apply<S>> {
        self.0.as_ref().expect("emptied only when dropped")
    }

    pub(super) fn apply(
        &self,
        arguments: Vec<Binding<S>>,
        at: Span,
        context: &mut Context<S>,
    ) -> Step<Code<S>> {
        if context.has_stack() {
            (self.parts().apply)(arguments, at, context)
        } else {
            context.on_new_stack(|context| self.apply(arguments, at, context))
        }
    }
}

impl<S: Stage> Binding<S> {
    /// A name whose every use means `meaning` of the place of use.
    #[inline]
    pub fn phrase<C: Meta<S>>(meaning: impl FnOnce(Span) -> C + Value) -> Self {
        Self::abstraction(None, move |_, at| meaning.clone()(at))
    }

    /// A name whose use with some arguments, at a place, means `meaning` of them.
    #[inline]
    pub(crate) fn abstraction<C: Meta<S>>(
        uses: Option<Uses<S>>,
        meaning: impl Fn(Vec<Self>, Span) -> C + 'static,
    ) -> Self {
        let apply =
            move |arguments, at, context: &mut Context<S>| meaning(arguments, at).step(context);
        Self::Abstraction(Abstraction(Some(Rc::new(Parts { uses, apply }))))
    }

    /// Whether it stands for a phrase and no more, unlike a variable or a procedure with parameters.
    #[inline]
    pub(crate) fn is_phrase(&self) -> bool {
        matches!(self, Self::Abstraction(_)) && self.uses().is_none()
    }

    /// See [`Uses::subroutine`].
    pub(crate) fn subroutine(&self) -> Option<Callee<Routine<S::Dynamic>>> {
        self.uses()?.subroutine.clone()
    }

    #[inline]
    pub(super) fn uses(&self) -> Option<&Uses<S>> {
        match self {
            Self::Variable(_) | Self::Hidden(_) => None,
            Self::Abstraction(abstraction) => abstraction.parts().uses.as_ref(),
        }
    }
}

impl<S: Stage<Dynamic = D>, D: Store> Binding<S> {
    /// The meaning of the bare name at a place: a variable's value, for one.
    #[inline]
    pub fn read(self, at: Span) -> impl Meta<S> {
        self.apply(Vec::new(), at)
    }

    /// The command that stores the result of `value` in the variable, as `:=` does. If this is not a
    /// variable, the program is rejected.
    pub fn assign(self, value: Code<S>, at: Span) -> impl Meta<S>
    where
        S: HasExcept<Diagnostic>,
    {
        mdo! {
            if let Self::Variable(cell) = self {
                dynamic { i <- value; D::write(cell, i); D::skip() }
            } else if let Some(accept) = self.uses().and_then(|uses| uses.accept.clone()) {
                accept(value, at)
            } else {
                throw(Diagnostic::new("this assigns to what is not a variable", at))
            }
        }
    }

    #[inline]
    pub(crate) fn apply(self, arguments: Vec<Self>, at: Span) -> impl Meta<S> {
        primitive(move |context: &mut Context<S>| match self {
            Self::Variable(cell) => Ok(D::read(cell).boxed()),
            Self::Abstraction(abstraction) => abstraction.apply(arguments, at, context),
            Self::Hidden(_) => Ok(D::skip().boxed()),
        })
    }
}

impl<S: Stage> Drop for Abstraction<S> {
    #[inline]
    fn drop(&mut self) {
        if let Some(last) = self.0.take_if(|parts| Rc::strong_count(parts) == 1) {
            drop_deep(last);
        }
    }
}

impl<S: Stage> Clone for Abstraction<S> {
    #[inline]
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<S: Stage> Clone for Binding<S> {
    #[inline]
    fn clone(&self) -> Self {
        match self {
            Self::Variable(cell) => Self::Variable(*cell),
            Self::Abstraction(abstraction) => Self::Abstraction(abstraction.clone()),
            Self::Hidden(data) => Self::Hidden(data.clone()),
        }
    }
}

impl<S: Stage> fmt::Debug for Binding<S> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Variable(cell) => write!(formatter, "Variable({cell})"),
            Self::Abstraction(_) => formatter.write_str("Abstraction(..)"),
            Self::Hidden(_) => formatter.write_str("Hidden(..)"),
        }
    }
}
