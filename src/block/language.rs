//! What a block provides, and how blocks add up to a language.

use std::any::Any;

use super::{Checked, Checker, Term};
use crate::monad::{Context, Step};
use crate::prelude::*;
use crate::stage::{Code, Meta, Stage};
use crate::syntax::{Diagnostic, Span};

/// A block's typing rules. [`Equations`] has an example.
#[diagnostic::on_unimplemented(
    message = "the block `{Self}` has no typing rule: implement `Typed` for it"
)]
pub trait Typed {
    /// The type of this node, which is at the given place. A language that is untyped, or has a checker of
    /// its own, [never asks](crate::program::Program::prechecked), and so can leave this out.
    ///
    /// # Errors
    /// If it has none, as by default.
    fn check(&self, _checker: &mut Checker, at: Span) -> Checked {
        Err(Diagnostic::new(
            "this phrase's block has no typing rule",
            at,
        ))
    }

    /// This node as the last thing that a function does, if that makes a difference.
    ///
    /// Apply [`Term::in_tail_position`] to each subterm whose value is the node's own, with nothing left
    /// to do after it but to free cells. A call there then takes no stack, and never comes back to the
    /// node's equation, nor to that of a [`Variant`]. So leave alone a subterm that runs under a handler.
    ///
    /// ```
    /// use metacomp::block::prelude::*;
    ///
    /// /// `unless b do c`
    /// struct Unless<L>(Term<L>, Term<L>);
    ///
    /// impl<L: Language> Typed for Unless<L> {
    ///     fn check(&self, checker: &mut Checker, _: Span) -> Checked {
    ///         checker.expect(&self.0, Type::Boolean)?;
    ///         checker.expect(&self.1, Type::Command)
    ///     }
    ///
    ///     fn in_tail_position(&self) -> Option<Self> {
    ///         Some(Self(self.0.clone(), self.1.in_tail_position()))
    ///     }
    /// }
    /// ```
    fn in_tail_position(&self) -> Option<Self>
    where
        Self: Sized,
    {
        None
    }
}

/// A block's own equations, in any stage `S` that has the effects they name.
///
/// ```
/// use metacomp::block::{Exp, prelude::*};
/// use metacomp::program::{Mode, Program};
/// use metacomp::target::{Settings, Sort, Variable};
///
/// /// `x += e`
/// #[derive(Clone)]
/// struct Increase<L>(Symbol, Term<L>);
///
/// impl<L: Language> Typed for Increase<L> {
///     fn check(&self, checker: &mut Checker, at: Span) -> Checked {
///         checker.declared(&self.0, at)?;
///         checker.expect(&self.1, Type::Integer).and(Ok(Type::Command))
///     }
/// }
///
/// impl<S: FullStage<Dynamic = D>, D: Arithmetic + Store, L: Semantics<S>> Equations<S> for Increase<L> {
///     fn meaning(self, at: Span) -> impl Meta<S> {
///         let Self(name, amount) = self;
///         mdo! {
///             variable: Binding<S> <- lookup(name, at);
///             old <- variable.clone().read(at);
///             amount <- meaning(amount);
///             sum <- dynamic { i <- old; j <- amount; D::binary(Operator::Add, i, j, at) };
///             variable.assign(sum, at)
///         }
///     }
/// }
///
/// language! { struct Counters { Exp, Increase } }
///
/// let term = Term::<Counters>::unplaced(Increase("x".into(), Term::unplaced(Exp::Literal(2))));
/// let program = Program::new(term, vec![Variable::new("x", Sort::Integer, 40)], Default::default())?;
/// for &mode in Mode::ALL {
///     assert_eq!(program.run(mode, &Settings::default()).to_string(), "x = 42\n");
/// }
/// # Ok::<(), Diagnostic>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "the block `{Self}` has no equations: implement `Equations<S>` for it"
)]
pub trait Equations<S: Stage> {
    /// The meaning of this node, which is at the given place.
    fn meaning(self, at: Span) -> impl Meta<S>;
}

/// Other equations for the block `Node`. Write `Node => TheVariant` in a [`language!`](crate::language).
///
/// ```
/// use metacomp::block::{Exp, prelude::*};
/// use metacomp::program::{Mode, Program};
///
/// enum Cents {}
///
/// impl<S: Stage<Dynamic = D>, D: Arithmetic, L: Semantics<S>> Variant<Exp<L>, S> for Cents {
///     fn meaning(node: Exp<L>, at: Span) -> impl Meta<S> {
///         mdo! {
///             match node {
///                 Exp::Literal(units) => dynamic { D::known(units * 100) },
///                 other => other.meaning(at),
///             }
///         }
///     }
/// }
///
/// language! { struct Prices { Exp => Cents } }
///
/// let program = Program::new(Term::<Prices>::unplaced(Exp::Literal(3)), Vec::new(), Default::default())?;
/// assert_eq!(program.run(Mode::Vm, &Default::default()).to_string(), "300\n");
/// # Ok::<(), Diagnostic>(())
/// ```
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

/// A sum of blocks. Only [`language!`](crate::language) implements this.
pub trait Language: Value {
    /// The names of its blocks.
    const BLOCKS: &[&str] = &[];

    #[doc(hidden)]
    fn check(&self, checker: &mut Checker, at: Span) -> Checked;
    #[doc(hidden)]
    fn block(&self) -> &dyn Any;
    #[doc(hidden)]
    fn __in_tail_position(&self) -> Option<Self> {
        None
    }
}

/// A language whose blocks all have equations in the stage `S`. Only
/// [`language!`](crate::language) implements this.
pub trait Semantics<S: Stage>: Language {
    #[doc(hidden)]
    fn denote(&self, at: Span, context: &mut Context<S>) -> Step<Code<S>>;
}

/// `⟦term⟧`: the metacomputation that the term's block gives it.
///
/// Use the [`Code`] that it returns once. Compiled, each use is another copy.
pub fn meaning<S: Stage, L: Semantics<S>>(term: Term<L>) -> impl Meta<S> {
    let (at, identity) = (term.span(), term.address());
    S::__subterm(Denotation(term), at, identity)
}

#[derive(Clone)]
struct Denotation<L>(Term<L>);

impl<S: Stage, L: Semantics<S>> Comp<S, Code<S>> for Denotation<L> {
    #[inline]
    fn step(self, context: &mut Context<S>) -> Step<Code<S>> {
        self.step_shared(context)
    }

    #[inline]
    fn step_shared(&self, context: &mut Context<S>) -> Step<Code<S>> {
        if context.has_stack() {
            self.0.node().denote(self.0.span(), context)
        } else {
            context.on_new_stack(|context| self.step_shared(context))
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
/// let product = Term::<Calculator>::unplaced(Exp::Binary(Operator::Multiply, number(6), number(7)));
/// let program = Program::new(Term::<Calculator>::unplaced(Output::Print(product)), Vec::new(), Default::default())?;
/// for &mode in Mode::ALL {
///     assert_eq!(program.run(mode, &Settings::default()).printed, ["42"]);
/// }
/// # Ok::<(), Diagnostic>(())
/// ```
///
/// # Static layers
///
/// `static { .. }` after the blocks puts layers on top of the static stack, for the equations to use.
/// Their order means what it does in [`stack!`](crate::stack).
///
/// | layer | starts as | |
/// |---|---|---|
/// | `State<K>` | its `Default` | goes through the equations once, in the same order in every mode |
/// | `Env<K>` | its `Default` | is lexical: it travels with the [`Scope`](crate::stage::Scope) |
/// | `Writer<K>` | empty | [`Program::log`](crate::program::Program::log) reads it |
/// | `Except<E>` | | an uncaught `E: Into<Diagnostic>` rejects the program |
///
/// ```
/// use metacomp::block::{Exp, prelude::*};
/// use metacomp::program::{Mode, Program};
///
/// /// Notes each literal, as it is compiled.
/// enum Noted {}
///
/// impl<S, L: Semantics<S>> Variant<Exp<L>, S> for Noted
/// where
///     S: FullStage + HasWriter<Vec<i64>>,
/// {
///     fn meaning(node: Exp<L>, at: Span) -> impl Meta<S> {
///         mdo! {
///             if let Exp::Literal(number) = node { tell(vec![number]); }
///             node.meaning(at)
///         }
///     }
/// }
///
/// language! { struct Audited { Exp => Noted } static { Writer<Vec<i64>> } }
///
/// let number = |n| Term::<Audited>::unplaced(Exp::Literal(n));
/// let product = Term::<Audited>::unplaced(Exp::Binary(Operator::Multiply, number(6), number(7)));
/// let program = Program::new(product, Vec::new(), Default::default())?;
/// assert_eq!(program.log::<Vec<i64>>(), Some(vec![6, 7]));
/// assert_eq!(program.run(Mode::Interpret, &Default::default()).to_string(), "42\n");
/// # Ok::<(), Diagnostic>(())
/// ```
///
/// An equation cannot use a layer that the language does not declare:
///
/// ```compile_fail,E0277
/// # use metacomp::block::{Exp, prelude::*};
/// # enum Noted {}
/// # impl<S: FullStage + HasWriter<Vec<i64>>, L: Semantics<S>> Variant<Exp<L>, S> for Noted {
/// #     fn meaning(node: Exp<L>, at: Span) -> impl Meta<S> { node.meaning(at) }
/// # }
/// language! { struct Audited { Exp => Noted } static { State<u32> } }
/// ```
#[macro_export]
macro_rules! language {
    ($($declaration:tt)*) => { $crate::__support::language! { [$crate] $($declaration)* } };
}
