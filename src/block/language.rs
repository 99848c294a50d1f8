//! What a block provides, and how blocks add up to a language.

use std::any::Any;

use super::{Checked, Checker, Term};
use crate::monad::{Context, Step};
use crate::prelude::*;
use crate::stage::{Code, Meta, Stage};
use crate::syntax::Span;

/// A block's typing rules.
pub trait Typed {
    /// The type of this node, which is at the given place.
    ///
    /// # Errors
    /// If it has none.
    fn check(&self, checker: &mut Checker, at: Span) -> Checked;
}

/// A block's own equations, in any stage `S` that has the effects they name.
pub trait Equations<S: Stage> {
    /// The meaning of this node, which is at the given place.
    fn meaning(self, at: Span) -> impl Meta<S>;
}

/// Other equations for the block `Node`. Write `Node => TheVariant` in a [`language!`](crate::language).
pub trait Variant<Node, S: Stage> {
    /// The meaning of `node`, which is at the given place.
    fn meaning(node: Node, at: Span) -> impl Meta<S>;
}

/// Each block's own [`Equations`], as a variant.
#[derive(Debug)]
pub enum Standard {}

impl<S: Stage, Node: Equations<S>> Variant<Node, S> for Standard {
    fn meaning(node: Node, at: Span) -> impl Meta<S> {
        node.meaning(at)
    }
}

/// A sum of blocks. [`language!`](crate::language) implements this.
pub trait Language: Value {
    /// The names of its blocks.
    const BLOCKS: &[&str] = &[];

    #[doc(hidden)]
    fn check(&self, checker: &mut Checker, at: Span) -> Checked;
    #[doc(hidden)]
    fn block(&self) -> &dyn Any;
}

/// A language whose blocks all have equations in the stage `S`. [`language!`](crate::language)
/// implements this.
pub trait Semantics<S: Stage>: Language {
    #[doc(hidden)]
    fn denote(&self, at: Span, context: &mut Context<S>) -> Step<Code<S>>;
}

/// `⟦term⟧`: the metacomputation that the term's block gives it.
///
/// Use the [`Code`] that it returns once. Compiled, each use is another copy.
pub fn meaning<S: Stage, L: Semantics<S>>(term: Term<L>) -> impl Meta<S> {
    let at = term.span();
    S::subterm(Denotation(term), at)
}

#[derive(Clone)]
struct Denotation<L>(Term<L>);

impl<S: Stage, L: Semantics<S>> Comp<S, Code<S>> for Denotation<L> {
    fn step(self, context: &mut Context<S>) -> Step<Code<S>> {
        if context.has_stack() {
            self.0.node().denote(self.0.span(), context)
        } else {
            context.on_new_stack(|context| self.step(context))
        }
    }
}

/// Out of line, so that a term's stack frame is only as large as its own block needs.
#[inline(never)]
pub fn run_equation<S: Stage, Node: Clone, C: Meta<S>>(
    node: &Node,
    at: Span,
    equation: impl FnOnce(Node, Span) -> C,
    context: &mut Context<S>,
) -> Step<Code<S>> {
    equation(node.clone(), at).step(context)
}

/// Declares a language as a list of blocks.
///
/// Each entry names a node type with one parameter, the language. `Node => V` takes the node's
/// equations from the [`Variant`] `V`. The language has a meaning in every
/// [`FullStage`](crate::stage::FullStage); write `struct Name: Bounds { .. }` to ask for less.
///
/// ```
/// use metacomp::block::{Exp, Output, prelude::*};
/// use metacomp::program::{Mode, Program};
/// use metacomp::target::Settings;
///
/// language! { struct Calculator { Exp, Output } }
///
/// let number = |n| Term::<Calculator>::unplaced(Exp::Literal(n));
/// let product = Term::unplaced(Exp::Binary(Operator::Multiply, number(6), number(7)));
/// let program = Program::new(Term::unplaced(Output::Print(product)), Vec::new(), Default::default())?;
/// for &mode in Mode::ALL {
///     assert_eq!(program.run(mode, &Settings::default()).printed, ["42"]);
/// }
/// # Ok::<(), Diagnostic>(())
/// ```
#[macro_export]
macro_rules! language {
    ($($declaration:tt)*) => { $crate::__support::language! { [$crate] $($declaration)* } };
}
