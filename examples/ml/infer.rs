//! Monomorphic type inference, in one walk from left to right.
//!
//! A phrase is checked against the type that its place wants, so an error points at the smallest phrase
//! that is wrong. A unification that fails changes nothing, and the walk goes on to find the other errors.

use std::collections::HashMap;

use metacomp::frontend::Role;
use metacomp::monad::deeper;
use metacomp::syntax::{Diagnostic, Span, Symbol};

use crate::builtin::Builtin;
use crate::errors::{incomparable, miscalled, not_a_function};
use crate::syntax::{Binary, Definition, Expr, Node, Pattern, Shape, Unary, call};
use crate::tokens::too_large;
use crate::types::{Kind, Type, Types};

const MAX_ERRORS: usize = 100;

pub struct Variable {
    pub declared: Span,
    pub uses: Vec<Span>,
    pub is_parameter: bool,
    pub of_type: Type,
}

/// What inference finds. Phrases are known by their places.
#[derive(Default)]
pub struct Inference {
    pub types: Types,
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
    pub variables: Vec<Variable>,
    pub phrases: Vec<(Span, Type)>,
    /// The names that stand for built-in functions, with their types there.
    pub builtins: HashMap<Span, (Builtin, Type)>,
    /// The type of each comparison's operands.
    pub compared: HashMap<Span, Type>,
    /// The phrases before a `;`.
    dropped: Vec<(Span, Type)>,
    /// For each name, the indices of its variables, the innermost last.
    scope: HashMap<Symbol, Vec<usize>>,
}

/// The variables that a construct declares.
type Declared = HashMap<Symbol, usize>;

pub fn infer(program: &Expr) -> Inference {
    let mut inference = Inference::default();
    inference.type_of(program);
    inference.finish();
    inference
}

impl Inference {
    pub fn role(&self, variable: &Variable) -> Role {
        match self.types.view(variable.of_type).0 {
            _ if variable.is_parameter => Role::Parameter,
            Kind::Function => Role::Procedure,
            _ => Role::Variable,
        }
    }

    /// The checks that need the final types.
    fn finish(&mut self) {
        for at in self.types.cycles(MAX_ERRORS) {
            self.errors.push(Diagnostic::new(
                "the type of this would have to contain itself",
                at,
            ));
        }
        let mut problems = HashMap::new();
        for (&at, &operands) in &self.compared {
            let problem = problems.entry(self.types.class(operands));
            let problem = problem.or_insert_with(|| incomparable(&self.types, operands));
            self.errors
                .extend(problem.as_ref().map(|problem| Diagnostic::new(problem, at)));
        }
        let is_lost = |dropped| !matches!(self.types.view(dropped).0, Kind::Unit | Kind::Unknown);
        let lost = self.dropped.iter().filter(|(_, dropped)| is_lost(*dropped));
        for &(at, dropped) in lost.take(MAX_ERRORS) {
            let [dropped] = self.types.show([dropped]);
            let warning = Diagnostic::new(format!("this `{dropped}` is not used"), at);
            self.warnings
                .push(warning.with_help("to drop it, write `let _ = .. in`"));
        }
        self.errors.sort_by_key(|error| error.at);
        self.errors.dedup_by_key(|error| error.at);
        self.errors.truncate(MAX_ERRORS);
        self.types.settle();
    }

    /// Demands that the phrase `at`, which has the type `found`, have the type `wanted`.
    fn agree(&mut self, found: Type, wanted: Type, at: Span) {
        if self.errors.len() >= MAX_ERRORS || self.types.unify(found, wanted, at) {
            return;
        }
        let kinds = (self.types.view(found).0, self.types.view(wanted).0);
        let [found, wanted] = self.types.show([found, wanted]);
        let error = Diagnostic::new(format!("expected `{wanted}`, found `{found}`"), at);
        self.errors.push(match kinds {
            (Kind::Int, Kind::Float) | (Kind::Float, Kind::Int) => error
                .with_help("floats have their own literals and operators: `1. +. float_of_int n`"),
            _ => error,
        });
    }

    fn type_of(&mut self, expr: &Expr) -> Type {
        let found = self.types.unknown();
        self.check(expr, found);
        found
    }

    fn check_as(&mut self, expr: &Expr, kind: Kind, parts: &[Type]) -> Type {
        let wanted = self.types.make(kind, parts);
        self.check(expr, wanted);
        wanted
    }

    /// The type of what `expr`, an array or a reference, holds.
    fn contents(&mut self, expr: &Expr, kind: Kind) -> Type {
        let contents = self.types.unknown();
        self.check_as(expr, kind, &[contents]);
        contents
    }

    fn check(&mut self, expr: &Expr, wanted: Type) {
        let found = deeper(|| self.rule(expr, wanted));
        self.agree(found, wanted, expr.span());
        self.phrases.push((expr.span(), found));
    }

    /// The type of `expr`. A form that ends in a subphrase passes on what is `wanted`.
    fn rule(&mut self, expr: &Expr, wanted: Type) -> Type {
        let at = expr.span();
        match expr.node() {
            Node::Broken => wanted,
            Node::Unit => self.types.plain(Kind::Unit),
            Node::Bool(_) => self.types.plain(Kind::Bool),
            Node::Float(_) => self.types.plain(Kind::Float),
            Node::Text(_) => self.types.plain(Kind::Text),
            Node::Int(number) => {
                self.errors
                    .extend(i64::try_from(*number).err().map(|_| too_large(at)));
                self.types.plain(Kind::Int)
            }
            Node::Name(name) => self.name(name, at),
            Node::Group(inner) => {
                self.check(inner, wanted);
                wanted
            }
            Node::Tuple(items) => {
                let parts: Vec<Type> = items.iter().map(|item| self.type_of(item)).collect();
                self.types.make(Kind::Tuple, &parts)
            }
            Node::Unary(Unary::Negate, operand) => self.check_as(operand, Kind::Int, &[]),
            Node::Unary(Unary::NegateFloat, operand) => self.check_as(operand, Kind::Float, &[]),
            Node::Unary(Unary::Read, reference) => self.contents(reference, Kind::Ref),
            Node::Unary(Unary::Lazy, operand) => {
                let delayed = self.type_of(operand);
                self.types.make(Kind::Lazy, &[delayed])
            }
            Node::Binary(operator, left, right) => self.binary(*operator, left, right, at),
            Node::Store(array, index, value) => {
                let element = self.binary(Binary::Index, array, index, at);
                self.check(value, element);
                self.types.plain(Kind::Unit)
            }
            Node::Apply(..) => self.application(expr),
            Node::Function(parameters, body) => self.function(parameters, body, wanted, at),
            Node::If(test, yes, no) => {
                self.check_as(test, Kind::Bool, &[]);
                let Some(no) = no else {
                    return self.check_as(yes, Kind::Unit, &[]);
                };
                self.check(yes, wanted);
                self.check(no, wanted);
                wanted
            }
            Node::Let(definitions, body) => self.definitions(definitions, false, body, wanted),
            Node::LetRec(definitions, body) => self.definitions(definitions, true, body, wanted),
            Node::Sequence(items) => {
                for item in &items[..items.len() - 1] {
                    let dropped = self.type_of(item);
                    self.dropped.push((item.span(), dropped));
                }
                self.check(&items[items.len() - 1], wanted);
                wanted
            }
        }
    }

    fn name(&mut self, name: &Symbol, at: Span) -> Type {
        if let Some(&index) = self.scope.get(name).and_then(|indices| indices.last()) {
            self.variables[index].uses.push(at);
            return self.variables[index].of_type;
        }
        let Some(builtin) = Builtin::named(name) else {
            self.errors
                .push(Diagnostic::new(format!("`{name}` is not declared"), at));
            return self.types.unknown();
        };
        let instance = builtin.instance(&mut self.types);
        self.builtins.insert(at, (builtin, instance));
        instance
    }

    fn binary(&mut self, operator: Binary, left: &Expr, right: &Expr, at: Span) -> Type {
        let mut both = |kind| {
            self.check_as(left, kind, &[]);
            self.check_as(right, kind, &[])
        };
        match operator {
            Binary::Int(_) => both(Kind::Int),
            Binary::Float(_) => both(Kind::Float),
            Binary::And | Binary::Or => both(Kind::Bool),
            Binary::Compare(_) => {
                let operands = self.type_of(left);
                self.check(right, operands);
                self.compared.insert(at, operands);
                self.types.plain(Kind::Bool)
            }
            Binary::Write => {
                let contents = self.contents(left, Kind::Ref);
                self.check(right, contents);
                self.types.plain(Kind::Unit)
            }
            Binary::Index => {
                let element = self.contents(left, Kind::Array);
                self.check_as(right, Kind::Int, &[]);
                element
            }
        }
    }

    /// A function type with unknown parts, and those parts.
    fn signature(&mut self, arity: usize) -> (Type, Vec<Type>) {
        let parts: Vec<Type> = (0..=arity).map(|_| self.types.unknown()).collect();
        (self.types.make(Kind::Function, &parts), parts)
    }

    fn application(&mut self, expr: &Expr) -> Type {
        let (function, arguments) = call(expr);
        let (found, (called, parts)) = (self.type_of(function), self.signature(arguments.len()));
        if self.errors.len() < MAX_ERRORS && !self.types.unify(found, called, expr.span()) {
            self.errors.push(miscalled(
                &self.types,
                found,
                arguments.len(),
                function.span(),
            ));
        }
        for (argument, &parameter) in arguments.iter().zip(&parts) {
            self.check(argument, parameter);
        }
        parts[arguments.len()]
    }

    fn function(&mut self, parameters: &[Pattern], body: &Expr, wanted: Type, at: Span) -> Type {
        let (own, parts) = self.signature(parameters.len());
        // The body may call the function, and is better blamed than the whole. The caller reports a failure.
        self.types.unify(own, wanted, at);
        let mut scopes = Vec::new();
        for (parameter, &part) in parameters.iter().zip(&parts) {
            let mut declared = Declared::new();
            let found = self.pattern(parameter, true, &mut declared);
            self.agree(found, part, parameter.span());
            self.enter(&declared);
            scopes.push(declared);
        }
        self.check(body, parts[parameters.len()]);
        scopes.iter().for_each(|declared| self.leave(declared));
        own
    }

    fn definitions(
        &mut self,
        all: &[Definition],
        is_recursive: bool,
        body: &Expr,
        wanted: Type,
    ) -> Type {
        let mut declared = Declared::new();
        let patterns = all
            .iter()
            .map(|each| self.pattern(&each.pattern, false, &mut declared));
        let patterns: Vec<Type> = patterns.collect();
        if is_recursive {
            self.enter(&declared);
            self.errors.extend(all.iter().filter_map(not_a_function));
        }
        for (definition, pattern) in all.iter().zip(patterns) {
            self.check(&definition.value, pattern);
        }
        if !is_recursive {
            self.enter(&declared);
        }
        self.check(body, wanted);
        self.leave(&declared);
        wanted
    }

    fn pattern(&mut self, pattern: &Pattern, is_parameter: bool, declared: &mut Declared) -> Type {
        match pattern.node() {
            Shape::Any => self.types.unknown(),
            Shape::Unit => self.types.plain(Kind::Unit),
            Shape::Name(name) => {
                let (at, of_type) = (pattern.span(), self.types.unknown());
                if declared
                    .insert(name.clone(), self.variables.len())
                    .is_some()
                {
                    self.errors.push(Diagnostic::new(
                        format!("`{name}` is declared twice here"),
                        at,
                    ));
                }
                self.variables.push(Variable {
                    declared: at,
                    uses: Vec::new(),
                    is_parameter,
                    of_type,
                });
                of_type
            }
            Shape::Tuple(items) => {
                let part = |item| deeper(|| self.pattern(item, is_parameter, declared));
                let parts: Vec<Type> = items.iter().map(part).collect();
                self.types.make(Kind::Tuple, &parts)
            }
        }
    }

    fn enter(&mut self, declared: &Declared) {
        for (name, &index) in declared {
            self.scope.entry(name.clone()).or_default().push(index);
        }
    }

    fn leave(&mut self, declared: &Declared) {
        for name in declared.keys() {
            self.scope.get_mut(name).and_then(Vec::pop);
        }
    }
}
