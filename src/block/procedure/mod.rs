//! Procedures: declarations, calls and `let` (the thesis's section 2.5).
//!
//! An argument is a [`Binding`], a metacomputation that runs where the parameter is used. That is
//! all an open procedure needs. [`closed`] makes subroutines of procedures and their arguments.

mod closed;
mod typing;

use std::rc::Rc;

use super::block::bare_name;
use super::prelude::*;
use crate::stage::{Abstraction, BoxedMeta, Choice, Choices, ProcedureStage};
use closed::Subroutine;

pub(super) use closed::{Slot, as_passed, slots};
pub(crate) use typing::INLINING_LIMIT;

/// Procedures. [`Choice::ByValue`] and [`Choice::DynamicScope`] select their variants.
#[derive(Clone, Debug)]
pub enum Procedure<L> {
    /// `let x = e in p`, which passes the integer expression `e` to `p`.
    Let(Symbol, Term<L>, Term<L>),
    /// A declaration, and the phrase that it is visible in.
    Declare(Rc<Declaration<L>>, Term<L>),
    /// `f(p, ..)`
    Call(Symbol, Rc<[Term<L>]>),
}

/// How a procedure becomes code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Linkage {
    /// `letopen`: inlined at each call.
    Open,
    /// `letclosed`: a subroutine.
    Closed,
    /// `letrec`: a subroutine that sees itself.
    Recursive,
}

/// `letclosed f(x: intexp, ..): intexp = p`
#[derive(Clone, Debug)]
pub struct Declaration<L> {
    /// How it becomes code.
    pub linkage: Linkage,
    /// Its name.
    pub name: Symbol,
    /// Its parameters.
    pub parameters: Vec<(Symbol, Type)>,
    /// The type of its body.
    pub result: Type,
    /// Its body.
    pub body: Term<L>,
}

impl<L> Declaration<L> {
    pub(super) fn declared_type(&self) -> Type {
        Type::procedure(
            self.parameters
                .iter()
                .map(|(_, declared)| declared.clone())
                .collect(),
            self.result.clone(),
        )
    }
}

/// Whether an argument of this type is evaluated before the call.
pub(super) fn passes_value(parameter: &Type, choices: Choices) -> bool {
    choices.has(Choice::ByValue) && parameter.sort().is_some()
}

impl<S: ProcedureStage<Dynamic = D>, D: Store + Branching + Procedures, L: Semantics<S>>
    Equations<S> for Procedure<L>
{
    fn meaning(self, at: Span) -> impl Meta<S> {
        mdo! {
            scope <- ask::<Scope<S>>();
            choices <- ask::<Choices>();
            match self {
                Self::Let(name, value, body) => {
                    value <- argument(value);
                    pass(vec![((name, Type::Integer), value)].into_iter(), scope, body, at)
                }
                Self::Declare(declaration, rest) => {
                    procedure <- match declaration.linkage {
                        Linkage::Open => pure(open(declaration.clone(), scope, choices)),
                        Linkage::Closed | Linkage::Recursive => closed::declare(declaration.clone(), choices),
                    };
                    bind_name(declaration.name.clone(), procedure, meaning(rest))
                }
                Self::Call(name, arguments) => {
                    procedure <- lookup(name, at);
                    passed <- traverse(arguments.to_vec(), argument);
                    call <- procedure.apply(passed, at);
                    if arguments.is_empty() { pure(call) } else { spending_fuel(call, at) }
                }
            }
        }
    }
}

/// An argument: its meaning among the names where it is written. A name that stands for more than
/// a phrase (a variable, a procedure, a subroutine's parameter) is passed as it is.
fn argument<S: ProcedureStage, L: Semantics<S>>(term: Term<L>) -> impl Comp<S, Binding<S>> {
    mdo! {
        scope <- ask::<Scope<S>>();
        named <- traverse(bare_name(&term).cloned(), move |name| lookup(name, term.span()));
        pure(match named.into_iter().next() {
            None | Some(Binding::Abstraction(Abstraction { arity: 0, accept: None, subroutine: None, .. })) => {
                Binding::phrase(move |_| local(move |_| scope, meaning(term)))
            }
            Some(binding) => binding,
        })
    }
}

/// `letopen`: a call is the body, in the scope of the declaration or, dynamically, of the call.
fn open<S: ProcedureStage, L: Semantics<S>>(
    declaration: Rc<Declaration<L>>,
    declared: Scope<S>,
    choices: Choices,
) -> Binding<S> {
    procedure(declaration.parameters.len(), None, move |arguments, at| {
        mdo! {
            called <- ask::<Scope<S>>();
            let scope = if choices.has(Choice::DynamicScope) { called } else { declared };
            let arguments: Vec<_> = declaration.parameters.iter().cloned().zip(arguments).collect();
            pass(arguments.into_iter(), scope, declaration.body.clone(), at)
        }
    })
}

fn spending_fuel<S: Stage<Dynamic = D>, D: Branching>(call: Code<S>, at: Span) -> impl Meta<S> {
    // Built once, so that a run need not clone `call`.
    let tick = D::tick(at);
    mdo! { dynamic { tick; v <- call; pure(v) } }
}

/// A procedure whose calls mean `call`. One without parameters is called by its bare name, which may
/// also be an argument, so it spends the call's fuel itself.
fn procedure<S: Stage<Dynamic = D>, D: Branching, C: Meta<S>>(
    arity: usize,
    subroutine: Option<Subroutine<S>>,
    call: impl FnOnce(Vec<Binding<S>>, Span) -> C + Value,
) -> Binding<S> {
    if arity == 0 {
        return Binding::phrase(move |at| {
            bind(call(Vec::new(), at), move |call| spending_fuel(call, at))
        });
    }
    let mut abstraction = Abstraction::new(arity, call);
    abstraction.subroutine = subroutine;
    Binding::Abstraction(abstraction)
}

type Passed<S> = ((Symbol, Type), Binding<S>);

/// The meaning of `body` in `scope` with the parameters bound. An argument passed by value is kept
/// in the next free cell.
fn pass<S: ProcedureStage<Dynamic = D>, D: Store, L: Semantics<S>>(
    mut arguments: std::vec::IntoIter<Passed<S>>,
    scope: Scope<S>,
    body: Term<L>,
    at: Span,
) -> BoxedMeta<S> {
    let next = arguments.next();
    mdo! {
        choices <- ask::<Choices>();
        match next {
            None => local(move |_| scope, meaning(body)),
            Some(((name, declared), argument)) if passes_value(&declared, choices) => {
                NextCell(cell) <- ask::<NextCell>();
                value <- argument.read(at);
                rest <- with_cells(1, pass(arguments, scope.with(name, Binding::Variable(cell)), body, at));
                dynamic { v <- value; D::alloc(cell); D::write(cell, v); result <- rest; D::free(cell); pure(result) }
            }
            Some(((name, _), argument)) => pass(arguments, scope.with(name, argument), body, at),
        }
    }
    .boxed()
}
