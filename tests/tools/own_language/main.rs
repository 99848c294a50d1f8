//! A language from outside the library gets the REPL and the other commands with no code for it.
//!
//! This binary is both those languages' command line and the test of it, so it has no harness.

mod appended;
mod filter;
mod layered;
mod survey;
mod till;

use std::process::ExitCode;

use metacomp::frontend::{Frontend, Options};
use metacomp::target::Settings;

use survey::SurveyFrontend;
use till::Tills;

/// Set for the process that is to be the command line.
const IS_COMMAND: &str = "OWN_LANGUAGE_COMMAND";

fn main() -> ExitCode {
    if std::env::var_os(IS_COMMAND).is_some() {
        return metacomp::cli::main(&[
            &SurveyFrontend,
            &Tills::Terminated,
            &Tills::Separated,
            &filter::Filters,
            &appended::Counters,
            &layered::HELD,
            &layered::SEARCH,
            &layered::STATEMENTS,
            &layered::REPORT,
        ]);
    }
    nested_declarations_are_kept();
    terminated_declarations_are_kept();
    separated_declarations_are_kept();
    statements_mean_what_one_program_would();
    comments_do_nothing_and_may_go_on();
    static_state_is_carried();
    appended::a_root_with_the_place_of_the_first_phrase_keeps_its_cells();
    filter::input_and_own_faults_reach_the_commands();
    filter::the_heap_has_a_limit();
    layered::held_output_is_written_once();
    layered::state_lasts();
    layered::choices_end_with_their_phrase();
    layered::a_search_spans_the_statements_of_a_phrase();
    layered::a_report_is_refused();
    layered::explain_names_the_layers();
    layered::a_missing_word_is_named();
    ExitCode::SUCCESS
}

/// Checks what a session prints, and the line and column of each message.
#[track_caller]
fn check(language: &str, input: &str, printed: &str, places: &[&str]) {
    let output = assert_cmd::Command::new(std::env::current_exe().unwrap())
        .env(IS_COMMAND, "1")
        .args(["repl", "--lang", language])
        .write_stdin(input)
        .unwrap();
    let messages = String::from_utf8(output.stderr).unwrap();
    let found = String::from_utf8(output.stdout).unwrap();
    assert_eq!(found, printed, "{input}\n{messages}");
    let found = messages
        .lines()
        .filter_map(|line| line.split_once("--> <stdin>:"));
    let found: Vec<&str> = found.map(|(_, place)| place).collect();
    assert_eq!(found, places, "{input}\n{messages}");
}

fn nested_declarations_are_kept() {
    let input = "share x = 4
alias y = x + 1
share x =
  metres 50
y * 2 + y
x
x + 1
share x = 0
print x
";
    check("survey", input, "25\n2\n78\n2\n2\n", &["7:1", "8:1"]);
}

fn terminated_declarations_are_kept() {
    let input = "var x = 1;
fn f { x + 10; }
x = 2;
f;
var y = 3; show y;
{ var y = 4; show y; }
var z = y + 2; z + 1; # a; b;
show y; z;
var x
  = 7;
x = 8; var y = 0;
x + y + f;
var w = nothing;
";
    check(
        "terminated",
        input,
        "12\n3\n4\n6\n3\n5\n22\n",
        &["11:8", "13:9"],
    );
}

fn separated_declarations_are_kept() {
    let input = "var x = 1
var y = 2; # one; two
var z = 3; show z
show x; y
var w = 4; w + 1
var v = 5 +
  1 # six;
x + y + z + w + v
var u = nothing
fn f { x }
f
";
    check("separated", input, "3\n1\n2\n5\n16\n1\n", &["9:9"]);
}

/// A list of statements is grouped anew as it grows, across what was typed and what was kept.
fn statements_mean_what_one_program_would() {
    let lines = [
        "var a = serial; show a; a = a + 1; show a;",
        "a = a + a; show a; var b = a + 1; show b;",
        "show 1; show 2; show 3; fn f { serial; } show f; b = b + f;",
        "show f; show serial; show b;",
        "a = 5; show 6; show 7; show 8; var a = a + serial;",
    ];
    for first in lines.iter().skip(1) {
        for second in lines {
            let session = [&lines[..3], &[first, second, "show a + b + f;\n"]].concat();
            let text = session.join("\n");
            let program = Tills::Terminated.load(&text, &Options::default()).unwrap();
            let printed = program.run_fastest(&Settings::default()).to_string();
            check("terminated", &text, &printed, &[]);
            check("separated", &text, &printed, &[]);
        }
    }
}

fn comments_do_nothing_and_may_go_on() {
    let input = "# only
/* only */
var x = 1; /* open
show 2;
*/ show x;
# only
/* open

*/
show x + 2;
/* never closed
";
    for language in ["terminated", "separated"] {
        check(language, input, "1\n3\n", &["11:1"]);
    }
}

fn static_state_is_carried() {
    let input = "show serial;
show serial;
fn f { serial; }
show serial;
var b = serial;
var lost = serial; var zero = 0;
f + f;
var c = b; serial;
b;
serial + serial + serial;
serial;
f;
";
    check(
        "terminated",
        input,
        "1\n2\n4\n6\n6\n5\n24\n3\n",
        &["6:20", "11:1"],
    );
}
