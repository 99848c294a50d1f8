//! A language with dynamic layers round its programs, at the command line.

use std::panic;

use metacomp::block::layers::{ExceptOp, NondetOp, OutputOp, StateOp, WithLayers};
use metacomp::block::{Block, Bool, ControlFlow, Exp, Imp, Let, prelude::*};
use metacomp::frontend::{Frontend, LoadError, Options};
use metacomp::grammar::{Grammar, Level};
use metacomp::program::Program;
use metacomp::stage::layers::{DynamicLayer, Effect, Handle, LayerBase, Layers, Restored};
use metacomp::stage::{Evaluator, Phrase, Staging, ValueStage};
use metacomp::syntax::Layout;

use super::check;

language! {
    struct Effects: ValueStage {
        Exp, Bool, Imp, Block, ControlFlow, Let, StateOp, OutputOp, ExceptOp, NondetOp, WithLayers,
    }
}

fn nested() -> Grammar<Effects> {
    let core = Grammar::default().exp().bool().imp().block().control_flow();
    with_operations(core.let_in())
}

/// Statements with a terminator, so that a phrase may be several subterms.
fn statements() -> Grammar<Effects> {
    let core = Grammar::default()
        .terminator(";", Imp::sequence)
        .exp()
        .bool()
        .block()
        .control_flow();
    with_operations(core).prefix("let", Level::Statement, |parser| {
        let name = parser.name()?;
        parser.expect("=")?;
        let value = parser.term(Level::Sum)?;
        parser.expect(";")?;
        Ok(Let(name, value, parser.phrase()?))
    })
}

fn with_operations(core: Grammar<Effects>) -> Grammar<Effects> {
    core.prefix("get", Level::Atom, |_| Ok(StateOp::Get))
        .prefix("put", Level::Statement, |parser| {
            parser.term(Level::Sum).map(StateOp::Put)
        })
        .prefix("tell", Level::Statement, |parser| {
            parser.term(Level::Sum).map(OutputOp::Tell)
        })
        .prefix("fail", Level::Atom, |_| Ok(NondetOp::Fail(Type::Integer)))
        .prefix("amb", Level::Atom, |parser| {
            let first = parser.term(Level::Atom)?;
            parser.expect("or")?;
            Ok(NondetOp::Amb(first, parser.term(Level::Atom)?))
        })
}

pub struct Stacked {
    name: &'static str,
    grammar: fn() -> Grammar<Effects>,
    stack: &'static [Effect],
    root: fn(Vec<Effect>, Term<Effects>) -> WithLayers<Effects>,
}

pub const HELD: Stacked = Stacked {
    name: "held",
    grammar: nested,
    stack: &[Effect::State(3), Effect::Output, Effect::Except],
    root: WithLayers::Run,
};

pub const SEARCH: Stacked = Stacked {
    name: "search",
    grammar: nested,
    stack: &[Effect::State(3), Effect::Output, Effect::Nondet],
    root: WithLayers::Run,
};

pub const STATEMENTS: Stacked = Stacked {
    name: "statements",
    grammar: statements,
    ..SEARCH
};

pub const REPORT: Stacked = Stacked {
    name: "report",
    root: WithLayers::Report,
    ..SEARCH
};

impl Frontend for Stacked {
    fn name(&self) -> &str {
        self.name
    }

    fn load(&self, text: &str, options: &Options) -> Result<Program, LoadError> {
        let body = (self.grammar)().parse_all(text)?;
        let at = body.span();
        let root = Term::<Effects>::new((self.root)(self.stack.to_vec(), body), at);
        Ok(Program::new(root, Vec::new(), options.choices())?)
    }

    fn format(&self, text: &str, layout: Layout) -> Result<String, Diagnostic> {
        (self.grammar)().format(text, layout)
    }
}

pub fn held_output_is_written_once() {
    let input = "tell 1\nlet z = 0\ntell 2\nlet y = (tell 3; 4)\ntell y; tell 5\ny\n";
    for language in ["held", "search"] {
        check(language, input, "1\n2\n3\n4\n5\n4\n", &[]);
    }
}

pub fn state_lasts() {
    let input = "get\nput 5\nget\nlet z = get\nput 6\nput 7; 1 / 0\nget + z\n";
    for language in ["held", "search"] {
        check(language, input, "3\n5\n11\n", &["6:8"]);
    }
}

pub fn choices_end_with_their_phrase() {
    let input = "fail
amb 1 or 2
fail
let x = amb 1 or 2
fail
let y = fail
let a = amb 1 or 2 in let b = (if a = 1 then fail else a + 5 end)
put 9; tell 8; fail
let c = amb 1 or 2 in (tell c; if c = 1 then fail else c end)
x + a + b + get
";
    check("search", input, "0\n1\n0\n0\n0\n2\n2\n13\n", &["6:1"]);
}

pub fn a_search_spans_the_statements_of_a_phrase() {
    let input = "tell 1;
let x = 2;
tell x; put amb 0 or 4; tell get; put if get = 0; then fail; else get; end; tell 5;
tell 6; let y = get; tell y;
tell 7; put fail; tell 8;
tell x + y + get;
";
    check("statements", input, "1\n2\n4\n5\n6\n4\n10\n", &[]);
}

pub fn a_report_is_refused() {
    check("report", "amb 1 or 2\nlet x = 1\n", "", &["1:1", "2:1"]);
}

pub fn explain_names_the_layers() {
    let page = assert_cmd::Command::new(std::env::current_exe().unwrap())
        .env(super::IS_COMMAND, "1")
        .args(["explain", "-", "--lang", "held"])
        .write_stdin("get")
        .unwrap();
    let page = String::from_utf8(page.stdout).unwrap();
    assert!(page.contains(r#""dynamic":["StateLayer","OutputLayer","ExceptLayer",""#));
}

struct Overreaching;

impl DynamicLayer for Overreaching {
    const WORDS: &[Restored] = &[Restored::ByOrder];

    fn start<D: LayerBase>(&self, own: Handle<Self, D>) -> Phrase<D> {
        own.read(1).boxed()
    }
}

pub fn a_missing_word_is_named() {
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let outcome = panic::catch_unwind(|| {
        let body = meaning(Term::<Effects>::unplaced(Imp::Skip));
        let root = Layers::new().with(Overreaching).run(body, Span::new(0..0));
        Staging::<Evaluator>::stage(root, &Default::default(), Default::default()).is_ok()
    });
    panic::set_hook(hook);
    let message = outcome.unwrap_err().downcast::<String>().unwrap();
    let wanted = "the layer `Overreaching` has no word 1: its `WORDS` lists 1, numbered from 0";
    assert_eq!(*message, wanted);
}
