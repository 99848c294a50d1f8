//! Closure conversion, with no traversal of the function's body.
//!
//! The body is staged in an empty scope behind a *frontier*. Every use of an outer name, by any block, is
//! then a lookup that crosses the frontier, which notes the capture and answers with a binding that reads
//! it from the closure. The frontier asks the scope outside, so nested functions chain.

use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::held::Held;
use super::root::Missing;
use super::{
    Binding, Branching, Dynamic, Function, Functions, Meta, NextCell, Phrase, Scope, Stage, Store,
};
use crate::monad::deeper;
use crate::prelude::*;
use crate::syntax::{Deep, Span, Symbol};

/// A stage with what making and calling a [`Closure`] needs.
pub trait ClosureStage:
    Stage<Dynamic: Store + Branching + Functions> + HasEnv<Scope<Self>> + HasEnv<NextCell>
{
}

impl<S> ClosureStage for S where
    S: Stage<Dynamic: Store + Branching + Functions> + HasEnv<Scope<Self>> + HasEnv<NextCell>
{
}

/// A [`Function`], and the outer names that its body uses.
///
/// The body can use [held](Binding::held) names, whose words the closure copies, and top-level variables. Any
/// other outer name, such as a `new` variable or a procedure, may be gone when the function runs, so its use is
/// rejected.
///
/// ```
/// use metacomp::block::prelude::*;
/// use metacomp::stage::{Closure, ClosureStage, Function, Usage};
///
/// /// `fun x -> body`
/// fn lambda<S: ClosureStage, L: Semantics<S>>(x: Symbol, body: Term<L>, at: Span) -> impl Meta<S> {
///     let argument = Binding::held(Function::<S::Dynamic>::parameter(0), Usage::default());
///     mdo! {
///         closure <- Closure::define(1, 0, bind_name(x, argument, meaning(body.in_tail_position())));
///         dynamic { closure.make(Vec::new(), at) }
///     }
/// }
/// ```
pub struct Closure<D: Dynamic> {
    function: Function<D>,
    extra: u32,
    /// Each name, with the code that fetches its word where the closure is made.
    captured: Rc<[(Symbol, Phrase<D>)]>,
}

impl<D: Store + Functions> Closure<D> {
    /// Stages `body` as that of a function of `arity` arguments, which it finds in the cells that
    /// [`Function`] names.
    ///
    /// The first `extra` [captured](Functions::captured) words are left for the language's own use.
    pub fn define<S>(arity: u32, extra: u32, body: impl Meta<S>) -> impl Comp<S, Self>
    where
        S: Stage<Dynamic = D> + HasEnv<Scope<S>> + HasEnv<NextCell>,
    {
        bind(ask::<Scope<S>>(), move |outer| {
            let (frontier, inner) = Frontier::around(outer, extra);
            let function = Function::define(arity, S::at_once(local(move |_| inner, body)));
            map(function, move |function| Self {
                function,
                extra,
                captured: frontier.captured.take().unwrap_or_default().into(),
            })
        })
    }

    /// A new closure, with the `extra` words and those that its names hold now. Extra words that are not
    /// given are 0, for a later [`tie`](Functions::tie).
    pub fn make(self, mut extra: Vec<D::Value>, at: Span) -> impl Comp<D, D::Value> {
        extra.resize(self.extra as usize, D::constant(0));
        let Self {
            function, captured, ..
        } = self;
        let words = traverse(0..captured.len(), move |index| captured[index].1.clone());
        bind(words, move |words| {
            extra.extend(words);
            D::closure(function, extra, at)
        })
    }

    /// The names that it captures, each with its index among the [captured](Functions::captured) words.
    pub fn captures(&self) -> impl Iterator<Item = (&Symbol, u32)> {
        self.captured.iter().map(|(name, _)| name).zip(self.extra..)
    }
}

impl<D: Dynamic> Clone for Closure<D> {
    fn clone(&self) -> Self {
        Self {
            function: self.function.clone(),
            extra: self.extra,
            captured: self.captured.clone(),
        }
    }
}

impl<D: Dynamic> fmt::Debug for Closure<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Closure(..)")
    }
}

type Captured<D> = Vec<(Symbol, Phrase<D>)>;

struct Frontier<S: Stage> {
    outer: Deep<Scope<S>>,
    extra: u32,
    /// The answers so far, so that a name is captured once, and crosses each frontier once.
    crossed: RefCell<FxHashMap<Symbol, Result<Binding<S>, Missing>>>,
    /// `None` once the body has been staged.
    captured: RefCell<Option<Captured<S::Dynamic>>>,
}

impl<S: Stage<Dynamic = D>, D: Store + Functions> Frontier<S> {
    /// A frontier in the scope `outer`, and the scope behind it.
    fn around(outer: Scope<S>, extra: u32) -> (Rc<Self>, Scope<S>) {
        let frontier = Rc::new(Self {
            outer: Deep::new(outer.clone()),
            extra,
            crossed: RefCell::default(),
            captured: RefCell::new(Some(Vec::new())),
        });
        (
            frontier.clone(),
            outer.behind(move |name| frontier.find(name)),
        )
    }

    fn find(&self, name: &Symbol) -> Result<Binding<S>, Missing> {
        if let Some(known) = self.crossed.borrow().get(name) {
            return known.clone();
        }
        let found = deeper(|| self.outer.find(name)).and_then(|outer| self.cross(name, outer));
        self.crossed
            .borrow_mut()
            .insert(name.clone(), found.clone());
        found
    }

    /// What a name stands for inside, given what it stands for outside.
    fn cross(&self, name: &Symbol, outer: Binding<S>) -> Result<Binding<S>, Missing> {
        // No program can write such a name: it is a static entry of the library's.
        if name.starts_with(' ') {
            return Ok(outer);
        }
        if let Binding::Variable(cell) = outer {
            let is_top_level = cell.level == 0 && cell.offset < self.outer.top_level();
            return is_top_level.then_some(outer).ok_or(Missing::OuterVariable);
        }
        match outer.uses().and_then(|uses| uses.held.clone()) {
            Some(held) => self.capture(name, held),
            None => Err(Missing::OuterPhrase),
        }
    }

    fn capture(&self, name: &Symbol, Held { word, usage }: Held<D>) -> Result<Binding<S>, Missing> {
        let mut captured = self.captured.borrow_mut();
        let captured = captured.as_mut().ok_or(Missing::TooLate)?;
        let index = self.extra + captured.len() as u32;
        captured.push((name.clone(), word));
        let word = bind(D::read(Function::<D>::CLOSURE), move |closure| {
            D::captured(closure, index)
        });
        Ok(Held {
            word: word.boxed(),
            usage,
        }
        .binding())
    }
}
