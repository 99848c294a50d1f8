//! A language from outside the library has static layers of its own, and every mode agrees on it.

use metacomp::block::prelude::*;
use metacomp::block::{Block, Bool, ControlFlow, Exp, Imp, Output, Procedure};
use metacomp::lang::src::Grammar;
use metacomp::lang::{Lang, Options};
use metacomp::program::{Mode, Program};
use metacomp::stage::{Choices, Evaluator, Interpreter, Staging};
use metacomp::target::{Interface, Settings, Sort};
use metacomp::verify::{Compiler, Production, Productions, Readings, Specification, Trials};

use crate::intervals::Intervals;
use crate::support::{assert_blames, assert_passes};
use crate::tickets::{Ticket, Tickets, grammar};

fn load(text: &str) -> Program {
    grammar().load(text, &Options::default()).unwrap()
}

/// What every reading prints, on one line.
#[track_caller]
fn output(text: &str) -> String {
    let (program, settings) = (load(text), Settings::default());
    let outcome = Readings::of(&program).compare(&settings).unwrap();
    assert_eq!(program.run_fastest(&settings), outcome);
    let outcome = outcome.into_result().unwrap();
    outcome.to_string().trim_end().replace('\n', " ")
}

#[test]
fn a_supply_gives_a_phrase_one_number_however_often_it_runs() {
    let in_loop = "new i in while i < 3 do print ticket; i := i + 1 end; ticket";
    assert_eq!(output(in_loop), "1 1 1 2");
    assert_eq!(output("if false then print ticket end; ticket"), "2");
    let in_subroutine = "letclosed f = ticket in print ticket; print f; f";
    assert_eq!(output(in_subroutine), "2 1 1");
    let in_recursion =
        "letrec f(k): comm = if k > 0 then print ticket; f(k - 1) end in f(2); ticket";
    assert_eq!(output(in_recursion), "1 1 2");
}

#[test]
fn each_inlined_copy_takes_a_number() {
    assert_eq!(output("letopen f = ticket in print f; f"), "1 2");
    assert_eq!(output("let x = ticket in print x; x"), "1 2");
}

#[test]
fn an_environment_is_lexical() {
    for (text, expected) in [
        ("print deeper deeper depth; depth", "2 0"),
        (
            "deeper (new i in while i < 2 do print depth; i := i + 1 end); depth",
            "1 1 0",
        ),
        ("let x = depth in deeper (x * 10 + depth)", "1"),
        (
            "letopen f(x) = deeper (x * 10 + depth) in deeper deeper f(depth)",
            "21",
        ),
        (
            "letclosed f(x) = deeper (x * 10 + depth) in deeper deeper f(depth)",
            "21",
        ),
        ("deeper (deeper forbidden otherwise depth)", "1"),
    ] {
        assert_eq!(output(text), expected, "{text}");
    }
    let many_names: String = (0..20).map(|index| format!("new x{index} in ")).collect();
    assert_eq!(
        output(&format!("deeper ({many_names} x0 := 5; x0 + depth)")),
        "6"
    );
}

#[test]
fn the_log_is_that_of_one_pass() {
    let program = load("while false do print ticket end; ticket + ticket");
    for &mode in Mode::ALL {
        program.run(mode, &Settings::default());
        assert_eq!(program.log::<Vec<i64>>(), Some(vec![1, 2, 3]));
    }
    assert_eq!(load("1").log::<Vec<i64>>(), Some(Vec::new()));
    assert_eq!(program.log::<String>(), None);
}

#[test]
fn a_caught_error_rolls_back_the_layers_that_are_listed_before_it() {
    let text = "print ticket; print (ticket + ticket + forbidden otherwise ticket); spent";
    assert_eq!(output(text), "1 2 4");
    assert_eq!(load(text).log::<Vec<i64>>(), Some(vec![1, 2]));
    assert_eq!(output("ticket + forbidden otherwise ticket"), "1");
}

#[test]
fn an_uncaught_error_rejects_the_program_at_its_place() {
    let text = "print (forbidden otherwise 1); if false then print 1 + forbidden end";
    let term = grammar().parse(text).unwrap();
    let error = Program::new(term.clone(), Vec::new(), Choices::default()).unwrap_err();
    let start = text.rfind("forbidden").unwrap();
    let place = Span::new(start..start + "forbidden".len());
    let expected = Diagnostic::new("this is forbidden", place).with_help("take it out");
    assert_eq!(error, expected);

    let (interface, choices) = (Interface::default(), Choices::default());
    let prechecked = Program::prechecked(term.clone(), interface.clone(), choices);
    assert_eq!(prechecked.unwrap_err(), expected);
    let outcome = Interpreter::interpret(meaning(term), &interface, choices, &Settings::default());
    assert_eq!(
        (outcome.printed.len(), outcome.fault.unwrap().at),
        (0, Some(place))
    );
}

#[test]
fn the_error_type_of_staging_is_still_inferred() {
    let failing = lookup::<Staging<Evaluator>>("x".into(), Span::default());
    let recovered = bind(attempt(failing), |found| {
        boost(pure(i64::from(found.is_err())))
    });
    let staged = Staging::<Evaluator>::stage(recovered, &Interface::default(), Choices::default());
    let interface = Interface::new(Vec::new(), Some(Sort::Integer));
    let outcome = Evaluator::evaluate(staged.unwrap(), &interface, &Settings::default());
    assert_eq!(outcome.to_string(), "1\n");
}

#[test]
fn the_layers_have_their_names() {
    let plain = Lang::Src.load("1", &Options::default()).unwrap();
    assert_eq!(plain.static_layers(), Staging::<Evaluator>::LAYERS);
    let own = [
        "Env<Depth>",
        "State<Issued>",
        "Writer<Vec<i64>>",
        "Except<Forbidden>",
        "State<Spent>",
    ];
    assert_eq!(
        load("1").static_layers(),
        [&own, Staging::<Evaluator>::LAYERS].concat()
    );
}

#[test]
fn long_runs_and_large_programs_agree_too() {
    let long = "new i in print ticket; while i < 5000 do i := i + ticket end; i";
    assert_eq!(output(long), "1 5000");
    // More subterms than a program keeps the staged code of.
    let large = load(&format!(
        "new x in {} x",
        "x := deeper ticket; ".repeat(6000)
    ));
    assert_eq!(large.log::<Vec<i64>>().unwrap().len(), 6000);
    for mode in [Mode::Interpret, Mode::Staged, Mode::Vm] {
        assert_eq!(large.run(mode, &Settings::default()).to_string(), "6000\n");
    }
}

#[test]
fn a_deep_term_overflows_no_stack() {
    let depth = Term::<Tickets>::unplaced(Ticket::Depth);
    let deep = (0..30_000).fold(depth, |inner, _| Term::unplaced(Ticket::Deeper(inner)));
    let program = Program::new(deep, Vec::new(), Choices::default()).unwrap();
    for &mode in Mode::ALL {
        assert_eq!(
            program.run(mode, &Settings::default()).to_string(),
            "30000\n"
        );
    }
}

fn productions() -> Productions {
    let integer = |name, template| Production::new(name, Type::Integer, template).weight(30);
    Productions::src(Choices::default()).block(
        "Ticket",
        [
            integer("ticket", "ticket"),
            integer("depth", "depth"),
            integer("deeper", "deeper $int:8").level(8),
            integer("otherwise", "($int:6 + forbidden otherwise $int:6)").weight(5),
        ],
    )
}

#[test]
fn generated_programs_agree_in_every_reading() {
    let report =
        Trials::default()
            .cases(60)
            .compare(productions().containing("Ticket"), |sample| {
                let program = grammar().load(sample.text(), &sample.into());
                program.map(|program| Readings::of(&program))
            });
    assert_passes(&report);
}

#[test]
fn the_block_meets_its_specification() {
    let compiler = Compiler::new(
        productions(),
        |sample| grammar().load(sample.text(), &sample.into()),
        |sample| grammar().load(sample.text(), &sample.into()),
    );
    for specification in [Specification::Of("Ticket"), Specification::Linked] {
        assert_passes(&compiler.check(specification, &Trials::default().cases(30)));
    }
}

/// Counts literals, and gets them wrong from the third on.
enum Tiring {}

impl<S: FullStage + HasState<u32>, L: Semantics<S>> Variant<Exp<L>, S> for Tiring {
    fn meaning(node: Exp<L>, at: Span) -> impl Meta<S> {
        mdo! {
            let is_literal = matches!(node, Exp::Literal(_));
            count <- modify(move |count: &mut u32| { *count += u32::from(is_literal); *count });
            if is_literal && count > 2 { boost(pure(41)) } else { node.meaning(at) }
        }
    }
}

language! { struct Tired { Exp => Tiring, Imp, Block, Bool, ControlFlow, Output } static { State<u32> } }

#[test]
fn a_variant_with_a_layer_is_checked_against_a_language_without() {
    let grammar = Grammar::<Tired>::default()
        .exp()
        .imp()
        .block()
        .bool()
        .control_flow()
        .output();
    let compiler = Compiler::new(
        Productions::thesis(),
        |sample| Lang::Src.load(sample.text(), &sample.into()),
        move |sample| grammar.load(sample.text(), &sample.into()),
    );
    assert_blames(
        compiler.check(Specification::Linked, &Trials::default()),
        "Exp",
    );
}

/// Right equations that note each use, so that their language has a layer.
enum Noted {}

impl<S: FullStage + HasWriter<Sum<u32>>, Node: Equations<S> + Value> Variant<Node, S> for Noted {
    fn meaning(node: Node, at: Span) -> impl Meta<S> {
        mdo! { tell(Sum(1_u32)); node.meaning(at) }
    }
}

/// Prints nothing.
enum Wrong {}

impl<S: FullStage, L: Semantics<S>> Variant<Output<L>, S> for Wrong {
    fn meaning(_: Output<L>, _: Span) -> impl Meta<S> {
        boost(pure(0))
    }
}

language! {
    struct Counted { Exp, Imp, Block => Noted, Bool, ControlFlow, Output => Wrong, Procedure => Noted }
    static { Writer<Sum<u32>> }
}

/// One language binds the procedures and arguments that the other uses.
#[test]
fn bindings_pass_between_a_language_with_layers_and_one_without() {
    let compiler = Compiler::new(
        Productions::src(Choices::default()),
        |sample| Lang::Src.load(sample.text(), &sample.into()),
        |sample| Grammar::<Counted>::src().load(sample.text(), &sample.into()),
    );
    for block in ["Procedure", "Block", "Imp"] {
        assert_passes(&compiler.check(Specification::Of(block), &Trials::default().cases(60)));
    }
    assert_blames(
        compiler.check(Specification::Linked, &Trials::default()),
        "Output",
    );
}

/// A capability that no mode has.
trait Guessing: Dynamic {}
impl Guessing for Intervals {}

language! { struct Unrunnable: Stage<Dynamic: Arithmetic + Guessing> + HasEnv<Scope<S>> { Exp } static { State<u32> } }

#[test]
fn a_language_with_layers_may_need_what_the_modes_lack() {
    let term = Term::<Unrunnable>::unplaced(Exp::Literal(4));
    let code =
        Staging::<Intervals>::stage(meaning(term), &Interface::default(), Choices::default());
    let finished = Intervals::start(Vec::new()).run(code.unwrap());
    assert_eq!(finished.value.unwrap().as_point(), Some(4));
}
