//! Procedures: declarations, calls and `let` (the thesis's section 2.5).
//!
//! An argument is a [`Binding`], a metacomputation that runs where the parameter is used. That is
//! all an open procedure needs. [`closed`] makes subroutines of procedures and their arguments.

mod by_name;
mod closed;
mod typing;

use std::rc::Rc;

use super::block::bare_name;
use super::prelude::*;
use crate::stage::{BoxedMeta, Choice, Choices, ProcedureStage, Uses};
use by_name::Receiver;
use closed::Subroutine;

pub(crate) use by_name::ByName;
pub(super) use closed::{Slot, as_passed, slots};
pub(crate) use typing::INLINING_LIMIT;
pub(super) use typing::repeated;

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
    /// A `letrec` with an `also` after it: a subroutine that is declared together with the next. The
    /// phrase that it is visible in is that next declaration, which is `Mutual` again or `Recursive`.
    /// Before any other phrase it is the same as `Recursive`.
    Mutual,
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
        self.type_with(Type::clone)
    }

    /// The type that says how a call passes its arguments. A procedure that is an argument always
    /// takes its own by name, so that it can be passed on as it is.
    pub(super) fn passing_type(&self) -> Type {
        self.type_with(|declared| {
            if declared.is_value() {
                declared.clone()
            } else {
                declared.by_name()
            }
        })
    }

    fn type_with(&self, parameter: impl Fn(&Type) -> Type) -> Type {
        let parameters = self
            .parameters
            .iter()
            .map(|(_, declared)| parameter(declared));
        Type::procedure(parameters.collect(), self.result.clone())
    }

    /// Whether its body sees its name.
    pub(crate) fn is_recursive(&self) -> bool {
        matches!(self.linkage, Linkage::Recursive | Linkage::Mutual)
    }
}

/// Declarations that are made at once: one, or those that `also` joins.
pub(crate) type Group<L> = Rc<[Rc<Declaration<L>>]>;

/// The group that `first` begins, and the phrase that they are visible in.
pub(crate) fn group<'a, L: Language>(
    first: &Rc<Declaration<L>>,
    mut rest: &'a Term<L>,
) -> (Group<L>, &'a Term<L>) {
    let mut members = vec![first.clone()];
    while members
        .last()
        .is_some_and(|last| last.linkage == Linkage::Mutual)
        && let Some(Procedure::<L>::Declare(next, after)) = rest.get()
        && next.is_recursive()
    {
        members.push(next.clone());
        rest = after;
    }
    (members.into(), rest)
}

/// Whether an argument of this type is evaluated before the call.
#[inline]
pub(super) fn passes_value(parameter: &Type, choices: Choices) -> bool {
    parameter.is_value() || choices.has(Choice::ByValue) && parameter.sort().is_some()
}

impl<S: ProcedureStage<Dynamic = D>, D: Store + Branching + Procedures, L: Semantics<S>>
    Equations<S> for Procedure<L>
{
    fn meaning(self, at: Span) -> impl Meta<S> {
        mdo! {
            scope <- ask::<Scope<S>>();
            match self {
                Self::Let(name, value, body) => {
                    let passed = vec![((name, Type::Integer), argument(&value, &scope))];
                    pass(passed.into_iter(), scope, body, at)
                }
                Self::Declare(declaration, rest) if declaration.linkage == Linkage::Open => {
                    choices <- ask::<Choices>();
                    bind_name(declaration.name.clone(), open(declaration, scope, choices), meaning(rest))
                }
                Self::Declare(first, rest) => closed::declare(&first, &rest),
                Self::Call(name, arguments) => {
                    procedure <- lookup(name, at);
                    let is_bare = arguments.is_empty();
                    let passed = arguments.iter().map(|term| argument(term, &scope)).collect();
                    call <- procedure.apply(passed, at);
                    if is_bare { pure(call) } else { spending_fuel(call, at) }
                }
            }
        }
    }
}

/// An argument: its meaning among the names where it is written. A name that stands for more than
/// a phrase (a variable, a procedure, a subroutine's parameter) is passed as it is.
fn argument<S: ProcedureStage, L: Semantics<S>>(term: &Term<L>, scope: &Scope<S>) -> Binding<S> {
    match bare_name(term).and_then(|name| scope.get(name)) {
        Some(binding) if !binding.is_phrase() => binding,
        _ => {
            let (term, scope) = (term.clone(), scope.clone());
            Binding::phrase(move |_| local(move |_| scope, meaning(term)))
        }
    }
}

/// `letopen`: a call is the body, in the scope of the declaration or, dynamically, of the call.
fn open<S: ProcedureStage, L: Semantics<S>>(
    declaration: Rc<Declaration<L>>,
    declared: Scope<S>,
    choices: Choices,
) -> Binding<S> {
    procedure(declaration.parameters.len(), None, move |arguments, at| {
        let (declaration, declared) = (declaration.clone(), declared.clone());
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
    call: impl Fn(Vec<Binding<S>>, Span) -> C + 'static,
) -> Binding<S> {
    if arity == 0 {
        return Binding::abstraction(None, move |none, at| {
            bind(call(none, at), move |call| spending_fuel(call, at))
        });
    }
    let uses = Uses {
        accept: None,
        subroutine,
        held: None,
    };
    Binding::abstraction(Some(uses), call)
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
