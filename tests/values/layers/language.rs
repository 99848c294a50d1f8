//! A language of the library's blocks, written as S-expressions.

use std::iter::Peekable;

use metacomp::block::layers::{ContOp, EnvOp, ExceptOp, NondetOp, OutputOp, StateOp, WithLayers};
use metacomp::block::{
    Block, Bool, ControlFlow, Definition, Exp, Imp, Lambda, Let, Output, Parameter, Reference,
    prelude::*,
};
use metacomp::program::Program;
use metacomp::stage::ValueStage;
use metacomp::stage::layers::Effect;
use metacomp::target::{Interface, Sort};

use super::own::{Own, OwnRoot};

language! {
    pub struct Effects: ValueStage {
        Exp, Bool, Imp, Block, ControlFlow, Output, Lambda, Let, Reference,
        StateOp, EnvOp, OutputOp, ExceptOp, ContOp, NondetOp, WithLayers,
        Own, OwnRoot,
    }
}

pub type Expr = Term<Effects>;

/// The program whose value is the first answer.
pub fn running(stack: &[Effect], text: &str) -> Program {
    valued(Term::unplaced(WithLayers::Run(stack.to_vec(), parse(text)))).unwrap()
}

/// The program that writes the whole answer.
pub fn reporting(stack: &[Effect], text: &str) -> Program {
    let root = Expr::unplaced(WithLayers::Report(stack.to_vec(), parse(text)));
    Program::prechecked(root, Interface::default(), Default::default()).unwrap()
}

pub fn valued(term: Expr) -> Result<Program, Diagnostic> {
    let interface = Interface::new(Vec::new(), Some(Sort::Integer));
    Program::prechecked(term, interface, Default::default())
}

/// A term's place is the number of its first token.
pub fn parse(text: &str) -> Expr {
    let spaced = text.replace('(', " ( ").replace(')', " ) ");
    term(&mut spaced.split_whitespace().enumerate().peekable())
}

fn term<'a>(tokens: &mut Peekable<impl Iterator<Item = (usize, &'a str)>>) -> Expr {
    let (index, first) = tokens.next().expect("a term");
    let at = Span::new(index..index + 1);
    if first != "(" {
        return match first.parse() {
            Ok(number) => Term::new(Exp::Literal(number), at),
            Err(_) => Term::new(Block::Name(first.into()), at),
        };
    }
    let (_, head) = tokens.next().expect("a head");
    let mut parts = Vec::new();
    while tokens.next_if(|(_, token)| *token == ")").is_none() {
        parts.push(term(tokens));
    }
    match head {
        "do" => Imp::sequence(&parts),
        _ => Term::new(node(head, &parts), at),
    }
}

fn node(head: &str, parts: &[Expr]) -> Effects {
    let part = |index: usize| parts[index].clone();
    let name = |index: usize| match parts[index].get::<Block<Effects>>() {
        Some(Block::Name(name)) => name.clone(),
        _ => panic!("`{head}` needs a name"),
    };
    let function = |declared| Lambda::Function([Parameter::new(name(0), declared)].into(), part(1));
    if let Some(&operator) = Operator::ALL.iter().find(|it| it.symbol() == head) {
        return Exp::Binary(operator, part(0), part(1)).into();
    }
    match head {
        "<" => Bool::Compare(Comparison::Less, part(0), part(1)).into(),
        "=" => Bool::Compare(Comparison::Equal, part(0), part(1)).into(),
        "if" => ControlFlow::IfElse(part(0), part(1), part(2)).into(),
        "while" => ControlFlow::While(part(0), part(1)).into(),
        "new" => Block::New(name(0), part(1)).into(),
        "set" => Imp::Assign(name(0), part(1)).into(),
        "print" => Output::Print(part(0)).into(),
        "let" => Let(name(0), part(1), part(2)).into(),
        "fun" => function(Type::Integer).into(),
        "fun-k" => function(Type::continuation(Type::Integer)).into(),
        "rec" => {
            let definition = Definition::new(name(0), [name(1)], part(2));
            Lambda::Recursive([definition].into(), part(3)).into()
        }
        "call" => Lambda::Apply(part(0), [part(1)].into()).into(),
        "ref" => Reference::Make(part(0)).into(),
        "!" => Reference::Get(part(0)).into(),
        ":=" => Reference::Set(part(0), part(1)).into(),
        "get" => StateOp::Get.into(),
        "put" => StateOp::Put(part(0)).into(),
        "ask" => EnvOp::Ask.into(),
        "local" => EnvOp::Local(part(0), part(1)).into(),
        "tell" => OutputOp::Tell(part(0)).into(),
        "say" => OutputOp::TellText(name(0).as_ref().into()).into(),
        "raise" => ExceptOp::Throw(part(0), Type::Integer).into(),
        "catch" => ExceptOp::Catch(part(0), name(1), part(2)).into(),
        "callcc" => ContOp::Callcc(part(0)).into(),
        "throw" => ContOp::Throw(part(0), part(1), Type::Integer).into(),
        "amb" => NondetOp::Amb(part(0), part(1)).into(),
        "fail" => NondetOp::Fail(Type::Integer).into(),
        "fresh" => Own::Fresh.into(),
        "checkpoint" => Own::Checkpoint.into(),
        "retry" => Own::Retry.into(),
        "swap" => Own::Swap(part(0)).into(),
        "abort" => Own::Abort(part(0)).into(),
        _ => panic!("there is no form `{head}`"),
    }
}
