//! From DEC's syntax to the blocks' nodes.
//!
//! Functions are closed, so each becomes one top-level subroutine that takes its arguments by
//! value. One that has fuel takes that as a first argument.

use std::cell::Cell;
use std::collections::HashMap;
use std::rc::Rc;

use crate::block::{Block, ControlFlow, Declaration, Imp, Linkage, Procedure, Term, Type};
use crate::lang::dec::external::Import;
use crate::lang::dec::syntax::{FUEL, FunctionKey, Names};
use crate::lang::dec::{
    Definition, Exp, External, Function, Node, Prog, QFun, QValue, Value, World,
};
use crate::monad::deeper;
use crate::stage::{Choice, Choices};
use crate::syntax::{Span, Symbol};
use crate::target::{Comparison, Operator};

/// A language with the blocks for DEC's bindings, conditionals and calls.
pub(in crate::lang::dec) trait Structure:
    From<Imp<Self>> + From<Block<Self>> + From<ControlFlow<Self>> + From<Procedure<Self>>
{
}
impl<L: From<Imp<L>> + From<Block<L>> + From<ControlFlow<L>> + From<Procedure<L>>> Structure for L {}

/// How the language `L` writes values and calls of external functions.
pub(super) struct Leaves<L> {
    pub(super) value: fn(&Value, Span) -> Term<L>,
    pub(super) external: Modify<L>,
}

type Modify<L> = fn(&Rc<Import>, Vec<Term<L>>, Span) -> Term<L>;

/// Puts a function's body under its contract. It is given the scope of the parameters and of `fuel`.
pub(super) type Specify<'a, L, W> =
    &'a dyn Fn(&mut Lowering<'_, L, W>, &Function<W>, &Scope<W>, Term<L>) -> Term<L>;

#[derive(Clone)]
pub(super) enum Variable {
    Known(Value),
    /// Its name in the term, and whether anything has used it.
    Bound(Symbol, Rc<Cell<bool>>),
}

#[derive(Clone)]
pub(super) enum Callee<W> {
    Other(Function<W>),
    /// The subroutine that is being defined, and its parameter for the fuel.
    Itself(Symbol, Symbol),
}

pub(super) type Scope<W> = Names<Variable, Callee<W>>;

pub(super) struct Lowering<'a, L, W> {
    leaves: Leaves<L>,
    /// Only the prover's translation has contracts.
    specify: Option<Specify<'a, L, W>>,
    /// Each after those that it calls.
    subroutines: Vec<Declaration<L>>,
    known: HashMap<FunctionKey, Symbol>,
    names: usize,
}

/// The term for a well-typed program, and the variants of the blocks that give it its meaning.
pub(super) fn lower<L: Structure, W: World>(
    program: &Prog<W>,
    leaves: Leaves<L>,
) -> (Term<L>, Choices) {
    let mut lowering = Lowering::new(leaves, None);
    let main = lowering.main(program);
    lowering.declared_around(main)
}

fn callees<W: World>(functions: &[(Symbol, Function<W>)]) -> Vec<(Symbol, Callee<W>)> {
    functions
        .iter()
        .map(|(name, function)| (name.clone(), Callee::Other(function.clone())))
        .collect()
}

fn is_variable(quasi: &QValue, name: &Symbol) -> bool {
    matches!(quasi, QValue::Var(other) if other == name)
}

impl<'a, L: Structure, W: World> Lowering<'a, L, W> {
    pub(super) fn new(leaves: Leaves<L>, specify: Option<Specify<'a, L, W>>) -> Self {
        Self {
            leaves,
            specify,
            subroutines: Vec::new(),
            known: HashMap::new(),
            names: 0,
        }
    }

    pub(super) fn main(&mut self, program: &Prog<W>) -> Term<L> {
        self.exp(
            &program.main,
            &Scope::default().under(callees(&program.functions()), []),
        )
    }

    /// `main` among the subroutines so far, and the variants of the blocks that give it its meaning.
    pub(super) fn declared_around(self, main: Term<L>) -> (Term<L>, Choices) {
        let at = main.span();
        let declare =
            |rest, subroutine| Term::new(Procedure::Declare(Rc::new(subroutine), rest), at);
        (
            self.subroutines.into_iter().rfold(main, declare),
            Choices::default().with(Choice::ByValue),
        )
    }

    /// The blocks have one name space where DEC has three: variables, functions and cells.
    pub(super) fn fresh(&mut self, name: &str) -> Symbol {
        self.names += 1;
        format!("{name}#{}", self.names).into()
    }

    pub(super) fn exp(&mut self, exp: &Exp<W>, scope: &Scope<W>) -> Term<L> {
        let at = exp.span();
        deeper(|| match exp.node() {
            Node::Val(value) => (self.leaves.value)(value, at),
            Node::Return(_, returned) => self.quasi_value(returned, scope, at),
            Node::BindN(first, second) => Term::new(
                Imp::Sequence(self.exp(first, scope), self.exp(second, scope)),
                at,
            ),
            Node::BindS(name, value, body) => self.bind(name, value, body, scope, at),
            Node::BindMS(functions, values, body) => {
                let values = values
                    .iter()
                    .map(|(name, value)| (name.clone(), Variable::Known(value.clone())));
                self.exp(body, &scope.under(callees(functions), values))
            }
            Node::IfThenElse(test, yes, no) => Term::new(
                ControlFlow::IfElse(
                    self.exp(test, scope),
                    self.exp(yes, scope),
                    self.exp(no, scope),
                ),
                at,
            ),
            Node::Apply(function, arguments) => {
                let (name, fuel) = self.callee(function, scope, at);
                let arguments = arguments.iter().map(|argument| self.exp(argument, scope));
                Term::new(
                    Procedure::Call(name, fuel.into_iter().chain(arguments).collect()),
                    at,
                )
            }
            Node::Modify(external, arguments) => {
                let arguments = arguments
                    .iter()
                    .map(|argument| self.quasi_value(argument, scope, at));
                (self.leaves.external)(&external.0, arguments.collect(), at)
            }
        })
    }

    fn quasi_value(&self, quasi: &QValue, scope: &Scope<W>, at: Span) -> Term<L> {
        match quasi {
            QValue::Value(value) => (self.leaves.value)(value, at),
            QValue::Var(name) => match &scope.values[name] {
                Variable::Known(value) => (self.leaves.value)(value, at),
                Variable::Bound(name, used) => {
                    used.set(true);
                    Term::new(Block::Name(name.clone()), at)
                }
            },
        }
    }

    /// `let`. One that only names an operand of `modify` takes no cell: the operand is put in place.
    fn bind(
        &mut self,
        name: &Symbol,
        value: &Exp<W>,
        body: &Exp<W>,
        scope: &Scope<W>,
        at: Span,
    ) -> Term<L> {
        let value = self.exp(value, scope);
        if let Node::Modify(external, arguments) = body.node()
            && arguments
                .iter()
                .filter(|argument| is_variable(argument, name))
                .count()
                == 1
        {
            let operand = |argument| {
                if is_variable(argument, name) {
                    value.clone()
                } else {
                    self.quasi_value(argument, scope, at)
                }
            };
            return (self.leaves.external)(
                &external.0,
                arguments.iter().map(operand).collect(),
                body.span(),
            );
        }
        let (fresh, used) = (self.fresh(name), Rc::new(Cell::new(false)));
        let inside = scope.with_value(name, Variable::Bound(fresh.clone(), used.clone()));
        let body = if let Node::BindS(other, second, call) = body.node()
            && let Node::Modify(external, arguments) = call.node()
            && matches!(&arguments[..], [left, right] if is_variable(left, name) && is_variable(right, other))
            && other != name
        {
            let second = self.exp(second, &inside);
            if !used.get() {
                return (self.leaves.external)(&external.0, vec![value, second], call.span());
            }
            (self.leaves.external)(
                &external.0,
                vec![Term::new(Block::Name(fresh.clone()), at), second],
                call.span(),
            )
        } else {
            self.exp(body, &inside)
        };
        Term::new(Procedure::Let(fresh, value, body), at)
    }

    /// The subroutine to call, and the fuel to pass it if it takes any.
    fn callee(
        &mut self,
        function: &QFun<W>,
        scope: &Scope<W>,
        at: Span,
    ) -> (Symbol, Option<Term<L>>) {
        let function = match function {
            QFun::Fun(function) => function,
            QFun::Var(name) => match &scope.functions[name] {
                Callee::Other(function) => function,
                Callee::Itself(name, fuel) => {
                    return (
                        name.clone(),
                        Some(self.on_fuel(External::operator(Operator::Subtract), fuel, 1, at)),
                    );
                }
            },
        };
        // No run lives to tell a larger fuel from the largest integer.
        let fuel = i64::try_from(function.fuel()).unwrap_or(i64::MAX);
        (
            self.subroutine(function),
            (fuel > 0).then(|| (self.leaves.value)(&Value::new(fuel), at)),
        )
    }

    fn on_fuel(&self, external: External<W>, fuel: &Symbol, number: i64, at: Span) -> Term<L> {
        let operands = vec![
            Term::new(Block::Name(fuel.clone()), at),
            (self.leaves.value)(&Value::new(number), at),
        ];
        (self.leaves.external)(&external.0, operands, at)
    }

    pub(super) fn subroutine(&mut self, function: &Function<W>) -> Symbol {
        if let Some(known) = self.known.get(&function.key()) {
            return known.clone();
        }
        let Definition {
            name: own_name,
            locals,
            parameters: declared,
            zero,
            succ,
        } = function.definition();
        let name = self.fresh(own_name);
        let mut parameters: Vec<_> = declared.iter().map(|(name, _)| self.fresh(name)).collect();
        let variables = declared.iter().zip(&parameters);
        let variables = variables.map(|((name, _), fresh)| {
            (name.clone(), Variable::Bound(fresh.clone(), Rc::default()))
        });
        let inside = Scope::default().under(callees(locals), variables);
        let (mut body, mut linkage) = (self.exp(zero, &inside), Linkage::Closed);
        let mut fuel_left = Variable::Known(Value::new(0_i64));
        if function.fuel() > 0 {
            let (fuel, at) = (self.fresh("fuel"), succ.span());
            let is_spent = self.on_fuel(External::comparison(Comparison::Equal), &fuel, 0, at);
            let itself = (own_name.clone(), Callee::Itself(name.clone(), fuel.clone()));
            body = Term::new(
                ControlFlow::IfElse(is_spent, body, self.exp(succ, &inside.under([itself], []))),
                at,
            );
            linkage = Linkage::Recursive;
            fuel_left = Variable::Bound(fuel.clone(), Rc::default());
            parameters.insert(0, fuel);
        }
        if let Some(specify) = self.specify {
            body = specify(
                self,
                function,
                &inside.with_value(&FUEL.into(), fuel_left),
                body,
            );
        }
        // To the blocks, `intexp` is what is passed by value.
        let parameters = parameters
            .into_iter()
            .map(|name| (name, Type::Integer))
            .collect();
        self.subroutines.push(Declaration {
            linkage,
            name: name.clone(),
            parameters,
            result: Type::Integer,
            body,
        });
        self.known.insert(function.key(), name.clone());
        name
    }
}
