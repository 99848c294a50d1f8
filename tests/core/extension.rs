//! What a block from another crate needs beyond the tutorial's.

use metacomp::block::{Block, Exp, Imp, Procedure, prelude::*};
use metacomp::lang::src::{Grammar, Level};
use metacomp::lang::{Lang, Options};
use metacomp::program::{Generator, Mode};
use metacomp::stage::Choice;
use metacomp::syntax::Source;
use metacomp::target::Settings;

use crate::support::agreed;

/// `++x`
#[derive(Clone)]
struct Increment<L>(Symbol, Term<L>);

impl<L: Language> Typed for Increment<L> {
    fn check(&self, checker: &mut Checker, _: Span) -> Checked {
        checker
            .expect(&self.1, Type::Integer)
            .and(Ok(Type::Command))
    }
}

impl<S: FullStage<Dynamic = D>, D: Arithmetic + Store, L: Semantics<S>> Equations<S>
    for Increment<L>
{
    fn meaning(self, at: Span) -> impl Meta<S> {
        let Self(name, value) = self;
        mdo! {
            variable: Binding<S> <- lookup(name, at);
            value <- meaning(value);
            next <- dynamic { i <- value; D::binary(Operator::Add, i, D::constant(1), at) };
            variable.assign(next, at)
        }
    }
}

language! { struct Counting { Exp, Imp, Block, Procedure, Increment } }

fn grammar() -> Grammar<Counting> {
    let grammar = Grammar::default().exp().imp().block().procedures();
    grammar
        .infix("--", Level::Sum, |left, right| {
            Exp::Binary(Operator::Multiply, left, right)
        })
        .prefix("++", Level::Statement, |parser| {
            let (at, name) = (parser.here(), parser.name()?);
            Ok(Increment(name.clone(), Term::new(Block::Name(name), at)))
        })
}

#[test]
fn a_block_assigns_to_any_variable() {
    let text = "letclosed twice(v: intvar): comm = ++v; ++v in new x in ++x; twice(x); x";
    let program = grammar().load(text, &Options::default()).unwrap();
    assert_eq!(agreed(&program, &Settings::default()).to_string(), "3\n");
    let error = grammar()
        .load("let x = 1 in ++x", &Options::default())
        .unwrap_err();
    let shown = error.render(&Source::new("a.src", "let x = 1 in ++x"), false);
    assert!(
        shown.contains("not a variable") && shown.contains("a.src:1:14"),
        "{shown}"
    );
}

#[test]
fn a_grammars_own_marks_are_read_whole_and_stay_apart_when_formatted() {
    let text = "2--3 + - -4";
    let program = grammar().load(text, &Options::default()).unwrap();
    assert_eq!(agreed(&program, &Settings::default()).to_string(), "10\n");
    assert_eq!(
        grammar().format(text, Default::default()).unwrap(),
        "2 -- 3 + - -4\n"
    );
}

#[test]
fn names_parse_as_on_the_command_line() {
    assert_eq!(("DEC".parse(), "vm".parse()), (Ok(Lang::Dec), Ok(Mode::Vm)));
    assert_eq!(
        ("by-value".parse(), "direct".parse()),
        (Ok(Choice::ByValue), Ok(Generator::Direct))
    );
    assert_eq!(
        "c".parse::<Lang>().unwrap_err().message,
        "`c` is not one of src, imp, little, dec"
    );
}

#[test]
fn target_code_can_go_to_another_thread() {
    let target = Lang::Imp
        .load("print \"hello\"", &Options::default())
        .unwrap()
        .compile()
        .unwrap();
    let thread = std::thread::spawn(move || target.run(&Settings::default()));
    assert_eq!(thread.join().unwrap().printed, ["hello"]);
}
