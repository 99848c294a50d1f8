//! From a well-typed tree to a term of the library's blocks.
//!
//! Patterns become `let`s, and types choose each comparison. The names that are made here start with `%`,
//! which no program can write.

use metacomp::block::layers::{ContOp, NondetOp, WithLayers};
use metacomp::block::{
    self, Array, Bool, Console, ControlFlow, Exp, Float, Imp, Lambda, Lazy, Reference, Text, Tuple,
};
use metacomp::monad::deeper;
use metacomp::program::Program;
use metacomp::stage::layers::Effect;
use metacomp::syntax::{Diagnostic, Span, Symbol};
use metacomp::target::FloatFunction;

use crate::builtin::Builtin;
use crate::host::{ATAN, COS, Host, SIN};
use crate::infer::Inference;
use crate::structure::{comparison, shown};
use crate::syntax::{Binary, Definition, Expr, Node, Pattern, Shape, Unary, call, ungrouped};
use crate::terms::{At, Blocks, Core};
use crate::types::Type;

/// The program of a tree in which `inference` has found no error.
pub fn elaborate(tree: &Expr, inference: &Inference) -> Result<Program, Diagnostic> {
    let mut term = Elaborator { inference }.term(tree);
    let layers = layers(inference);
    if !layers.is_empty() {
        term = At(tree.span()).term(WithLayers::Run(layers, term));
    }
    Program::prechecked(term, Default::default(), Default::default())
}

/// The layers that the program's operators need. In this order, a `throw` keeps the choices.
///
/// The REPL's programs have both, since what it keeps must fit any later phrase.
fn layers(inference: &Inference) -> Vec<Effect> {
    let uses = |wanted: [Builtin; 2]| {
        let mut used = inference.builtins.values();
        used.any(|(builtin, _)| wanted.contains(builtin) || *builtin == Builtin::Show)
    };
    let mut layers = Vec::new();
    layers.extend(uses([Builtin::Callcc, Builtin::Throw]).then_some(Effect::Cont));
    layers.extend(uses([Builtin::Amb, Builtin::Fail]).then_some(Effect::Nondet));
    layers
}

/// A name for the whole value that `pattern` takes apart.
fn hidden(pattern: &Pattern) -> Symbol {
    format!("%{}", pattern.span().range().start).into()
}

/// The name to give a value that meets `pattern`, and `body` with the pattern's own names.
fn opened(pattern: &Pattern, body: Core, at: At) -> (Symbol, Core) {
    match pattern.node() {
        Shape::Name(name) => (name.clone(), body),
        Shape::Any | Shape::Unit => (hidden(pattern), body),
        Shape::Tuple(_) => (
            hidden(pattern),
            matched(pattern, at.name(hidden(pattern)), body, at),
        ),
    }
}

/// `let pattern = value in body`
fn matched(pattern: &Pattern, value: Core, mut body: Core, at: At) -> Core {
    match pattern.node() {
        Shape::Name(name) => at.let_in(name.clone(), value, body),
        Shape::Any | Shape::Unit => at.then(value, body),
        Shape::Tuple(items) => {
            let mut names = Vec::new();
            for item in items {
                let (name, inner) = deeper(|| opened(item, body, at));
                names.push(name);
                body = inner;
            }
            at.term(Tuple::Split(names.into(), value, body))
        }
    }
}

struct Elaborator<'a> {
    inference: &'a Inference,
}

impl Elaborator<'_> {
    fn term(&self, expr: &Expr) -> Core {
        deeper(|| self.node(expr))
    }

    fn node(&self, expr: &Expr) -> Core {
        let at = At(expr.span());
        match expr.node() {
            Node::Unit | Node::Broken => at.term(Imp::Skip),
            Node::Bool(truth) => at.term(Bool::Literal(*truth)),
            Node::Int(number) => at.int(*number as i64),
            Node::Float(number) => at.term(Float::Literal(*number)),
            Node::Text(bytes) => at.term(Text::Literal(bytes[..].into())),
            Node::Name(name) => match self.inference.builtins.get(&at.0) {
                Some(&(builtin, instance)) => self.builtin_value(builtin, instance, at),
                None => at.name(name.clone()),
            },
            Node::Group(inner) => self.term(inner),
            Node::Tuple(items) => at.term(Tuple::Make(
                items.iter().map(|item| self.term(item)).collect(),
            )),
            Node::Unary(operator, operand) => {
                let operand = self.term(operand);
                match operator {
                    Unary::Negate => at.term(Exp::Negate(operand)),
                    Unary::NegateFloat => at.term(Float::Unary(FloatFunction::Negate, operand)),
                    Unary::Read => at.term(Reference::Get(operand)),
                    Unary::Lazy => at.term(Lazy::Delay(operand)),
                }
            }
            Node::Binary(operator, left, right) => {
                self.binary(*operator, self.term(left), self.term(right), at)
            }
            Node::Store(array, index, value) => at.term(Array::Set(
                self.term(array),
                self.term(index),
                self.term(value),
            )),
            Node::Apply(..) => {
                let (function, arguments) = call(expr);
                let arguments: Vec<Core> = arguments.iter().map(|each| self.term(each)).collect();
                match self.inference.builtins.get(&ungrouped(function).span()) {
                    Some(&(builtin, instance)) => self.builtin(builtin, instance, &arguments, at),
                    None => at.call(self.term(function), arguments),
                }
            }
            Node::Function(patterns, body) => {
                let (names, body) = self.function(patterns, body, at.0);
                at.term(Lambda::Function(
                    names.into_iter().map(Into::into).collect(),
                    body,
                ))
            }
            Node::If(test, yes, None) => {
                at.term(ControlFlow::IfThen(self.term(test), self.term(yes)))
            }
            Node::If(test, yes, Some(no)) => {
                at.branch(self.term(test), self.term(yes), self.term(no))
            }
            Node::Let(definitions, body) => self.let_in(definitions, self.term(body), at),
            Node::LetRec(definitions, body) => {
                let definitions = definitions.iter().map(|each| self.recursive(each));
                at.term(Lambda::Recursive(definitions.collect(), self.term(body)))
            }
            Node::Sequence(items) => {
                Imp::sequence(&items.iter().map(|item| self.term(item)).collect::<Vec<_>>())
            }
        }
    }

    fn binary(&self, operator: Binary, left: Core, right: Core, at: At) -> Core {
        match operator {
            Binary::Int(operator) => at.term(Exp::Binary(operator, left, right)),
            Binary::Float(operator) => at.term(Float::Binary(operator, left, right)),
            Binary::And => at.term(Bool::And(left, right)),
            Binary::Or => at.term(Bool::Or(left, right)),
            Binary::Write => at.term(Reference::Set(left, right)),
            Binary::Index => at.term(Array::Get(left, right)),
            Binary::Compare(test) => {
                let Inference {
                    types, compared, ..
                } = self.inference;
                comparison(types, compared[&at.0], test, [left, right], at)
            }
        }
    }

    /// With `and`, every value is computed before any of the names is declared.
    fn let_in(&self, definitions: &[Definition], mut body: Core, at: At) -> Core {
        if let [Definition { pattern, value }] = definitions {
            return matched(pattern, self.term(value), body, at);
        }
        for Definition { pattern, .. } in definitions.iter().rev() {
            body = matched(pattern, at.name(hidden(pattern)), body, at);
        }
        for Definition { pattern, value } in definitions.iter().rev() {
            body = at.let_in(hidden(pattern), self.term(value), body);
        }
        body
    }

    /// The parameters and the body. After a tuple they are declared in turn, so that the last of a name wins.
    fn function(&self, patterns: &[Pattern], body: &Expr, at: Span) -> (Vec<Symbol>, Core) {
        let is_tuple = |pattern: &Pattern| matches!(pattern.node(), Shape::Tuple(_));
        let first_tuple = patterns.iter().position(is_tuple).unwrap_or(patterns.len());
        let (mut names, mut body, at) = (Vec::new(), self.term(body), At(at));
        for (index, pattern) in patterns.iter().enumerate().rev() {
            let (name, inner) = if index < first_tuple {
                opened(pattern, body, at)
            } else {
                (
                    hidden(pattern),
                    matched(pattern, at.name(hidden(pattern)), body, at),
                )
            };
            names.push(name);
            body = inner;
        }
        names.reverse();
        (names, body)
    }

    fn recursive(&self, Definition { pattern, value }: &Definition) -> block::Definition<Blocks> {
        let (Shape::Name(name), Node::Function(patterns, body)) =
            (pattern.node(), ungrouped(value).node())
        else {
            unreachable!("inference has checked that it names a function");
        };
        let (parameters, body) = self.function(patterns, body, value.span());
        block::Definition::new(name.clone(), parameters, body)
    }

    /// `fun x y -> builtin x y`
    fn builtin_value(&self, builtin: Builtin, instance: Type, at: At) -> Core {
        let arity = self.inference.types.view(instance).1.len() - 1;
        let names = &["%x", "%y"][..arity];
        let arguments: Vec<Core> = names.iter().map(|&name| at.name(name)).collect();
        let body = self.builtin(builtin, instance, &arguments, at);
        at.term(Lambda::Function(
            names.iter().map(|&name| name.into()).collect(),
            body,
        ))
    }

    fn builtin(&self, builtin: Builtin, instance: Type, arguments: &[Core], at: At) -> Core {
        let (first, second) = (arguments[0].clone(), || arguments[1].clone());
        let float = |function| at.term(Float::Unary(function, arguments[0].clone()));
        // The equations ignore the type of a phrase that never returns.
        let any_type = block::Type::Integer;
        match builtin {
            Builtin::Not => at.term(Bool::Not(first)),
            Builtin::Ref => at.term(Reference::Make(first)),
            Builtin::MakeArray => at.term(Array::Make(first, second())),
            Builtin::Length => at.term(Array::Length(first)),
            Builtin::Force => at.term(Lazy::Force(first)),
            Builtin::PrintInt => at.term(Console::WriteInteger(first)),
            Builtin::PrintString => at.term(Console::Write(first)),
            Builtin::PrintNewline => at.then(first, at.write("\n")),
            Builtin::Show => {
                let types = &self.inference.types;
                let shown = shown(types, types.view(instance).1[0], first, at);
                // A phrase's search ends with it, and does not go back into an earlier one.
                at.term(NondetOp::Amb(shown, at.term(Imp::Skip)))
            }
            Builtin::Sin => at.term(Host(&SIN, first)),
            Builtin::Cos => at.term(Host(&COS, first)),
            Builtin::Atan => at.term(Host(&ATAN, first)),
            Builtin::Sqrt => float(FloatFunction::SquareRoot),
            Builtin::Floor => float(FloatFunction::Floor),
            Builtin::Abs => float(FloatFunction::Absolute),
            Builtin::FloatOfInt => float(FloatFunction::FromInteger),
            Builtin::Truncate => float(FloatFunction::ToInteger),
            Builtin::Callcc => at.term(ContOp::Callcc(first)),
            Builtin::Throw => at.term(ContOp::Throw(first, second(), any_type)),
            Builtin::Amb => at.term(NondetOp::Amb(first, second())),
            Builtin::Fail => at.then(first, at.term(NondetOp::Fail(any_type))),
        }
    }
}
