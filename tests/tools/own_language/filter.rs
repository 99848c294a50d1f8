//! A language with input, objects and a fault of its own, at the command line.

use metacomp::block::{Block, Bool, Console, ControlFlow, Exp, Imp, Reference, prelude::*};
use metacomp::frontend::{Frontend, LoadError, Options};
use metacomp::grammar::{Grammar, Level};
use metacomp::program::{Mode, Program};
use metacomp::stage::{Faults, ValueStage};
use metacomp::syntax::Layout;
use metacomp::target::Failure;

/// `quit e`
#[derive(Clone)]
struct Quit<L>(Term<L>);

impl<L: Language> Typed for Quit<L> {
    fn check(&self, checker: &mut Checker, _: Span) -> Checked {
        checker
            .expect(&self.0, Type::Integer)
            .and(Ok(Type::Command))
    }
}

impl<S: Stage<Dynamic = D>, D: Faults, L: Semantics<S>> Equations<S> for Quit<L> {
    fn meaning(self, at: Span) -> impl Meta<S> {
        mdo! {
            reason <- meaning(self.0);
            dynamic { n <- reason; D::fault(Failure::new("gave up at {}", at).with([n]).status(70)) }
        }
    }
}

language! { struct Filter: ValueStage { Exp, Bool, Imp, Block, ControlFlow, Reference, Console, Quit } }

fn grammar() -> Grammar<Filter> {
    let core = Grammar::default().exp().bool().imp().block().control_flow();
    core.reference()
        .console()
        .prefix("quit", Level::Statement, |parser| {
            parser.term(Level::Or).map(Quit)
        })
}

pub struct Filters;

impl Frontend for Filters {
    fn name(&self) -> &str {
        "filter"
    }

    fn load(&self, text: &str, options: &Options) -> Result<Program, LoadError> {
        grammar().load(text, options)
    }

    fn format(&self, text: &str, layout: Layout) -> Result<String, Diagnostic> {
        grammar().format(text, layout)
    }
}

/// The status, the output and the messages of a command on a program that is given the input `AB`.
fn run(arguments: &[&str], program: &str) -> (i32, String, String) {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("program.filter");
    std::fs::write(&file, program).unwrap();
    let done = assert_cmd::Command::new(std::env::current_exe().unwrap())
        .env(super::IS_COMMAND, "1")
        .args(arguments)
        .arg(file)
        .write_stdin("AB")
        .output()
        .unwrap();
    let [output, messages] =
        [done.stdout, done.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (done.status.code().unwrap(), output, messages)
}

pub fn input_and_own_faults_reach_the_commands() {
    let program = "writeint read + read;\nquit !(ref read)";
    let modes = Mode::ALL
        .iter()
        .map(|mode| vec!["run", "--mode", mode.name()]);
    for arguments in modes.chain([vec!["run"], vec!["run", "--collect-always"]]) {
        let (status, output, messages) = run(&arguments, program);
        assert_eq!((status, output.as_str()), (70, "131"), "{arguments:?}");
        assert!(
            messages.contains("gave up at -1") && messages.contains(":2:1"),
            "{messages}"
        );
    }
    let (status, json, _) = run(&["run", "--json"], program);
    assert!(
        status == 70 && json.contains(r#""exit":70"#) && json.contains(r#""unended":true"#),
        "{json}"
    );
    let (status, json, _) = run(&["verify", "--json"], program);
    assert!(
        status == 0 && json.contains(r#""printed":["131"]"#),
        "{json}"
    );
    let (status, trace, _) = run(&["trace"], program);
    assert!(status == 70 && trace.contains("with 131"), "{trace}");
}

pub fn the_heap_has_a_limit() {
    // Each size of object takes a page, and this needs one.
    let program = "!(ref 1)";
    assert_eq!(
        run(&["run", "--mode", "staged", "--max-heap", "32K"], program).1,
        "1\n"
    );
    let (status, _, messages) = run(&["run", "--mode", "staged", "--max-heap", "31K"], program);
    assert!(
        status == 3 && messages.contains("limit of 31744 bytes"),
        "{messages}"
    );
    let (status, verdict, _) = run(&["verify", "--max-heap", "0"], program);
    assert!(status == 3 && verdict.starts_with("undecided"), "{verdict}");
    assert_eq!(run(&["run", "--max-heap", "5G"], program).0, 2);
}
