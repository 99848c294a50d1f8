//! The default run, which interprets first and compiles if that does not end soon.

use std::cell::RefCell;
use std::rc::Rc;

use metacomp::program::Mode;
use metacomp::target::Settings;

use crate::support::load;

#[test]
fn it_gives_the_outcome_of_the_modes_and_prints_each_line_once() {
    // The interpreter gives up at different points of these, or not at all.
    for turns in [0, 1, 2, 5, 6, 7, 50] {
        for ending in ["i", "1 / (i - i)", "letrec f = f in f"] {
            let text = format!(
                "new i in print -1; while i < {turns} do print 1000 * i; i := i + 1 end; {ending}"
            );
            let program = load(&text, &[]);
            for settings in [
                Settings::default().max_depth(9),
                Settings::default().fuel(6),
            ] {
                let expected = program.run(Mode::Staged, &settings);
                assert_eq!(program.run_fastest(&settings), expected, "{text}");

                let output = Rc::new(RefCell::new(Vec::new()));
                let outcome = program.run_fastest(&settings.output(output.clone()));
                assert_eq!(outcome.fault, expected.fault);
                let written = String::from_utf8(output.take()).unwrap() + &outcome.to_string();
                assert_eq!(written, expected.to_string(), "{text}");
            }
        }
    }
}

#[test]
fn a_large_program_is_staged_when_it_is_first_run() {
    let program = load(&format!("new x in {} x", "x := x + 2;".repeat(5000)), &[]);
    for program in [&program.clone(), &program] {
        assert_eq!(
            program.run(Mode::Staged, &Settings::default()).to_string(),
            "10000\n"
        );
    }
}
