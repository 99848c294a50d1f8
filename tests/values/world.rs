//! Exit, standard error, the clock and the text of a float.

use std::cell::RefCell;
use std::io;
use std::rc::Rc;

use metacomp::program::Mode;
use metacomp::target::Settings;
use metacomp::verify::Readings;

use crate::raw::load;
use crate::support::{Executable, SANITIZED, agreed};

/// Floats, and what C's `%g` makes of them.
const FLOATS: &[(&str, &str)] = &[
    ("0.0", "0"),
    ("-0.0", "-0"),
    ("-120.0", "-120"),
    ("999999.0", "999999"),
    ("1000000.0", "1e+06"),
    ("999999.5", "1e+06"),
    ("100000.4", "100000"),
    ("1234565.0", "1.23456e+06"),
    ("1234575.0", "1.23458e+06"),
    ("100000.5", "100000"),
    ("3.14159265", "3.14159"),
    ("0.0001", "0.0001"),
    ("0.00009999999", "0.0001"),
    ("-0.000012", "-1.2e-05"),
    ("1e300", "1e+300"),
    ("1", "4.94066e-324"),
    ("inf", "inf"),
    ("-inf", "-inf"),
    ("9221120237041090560", "nan"),
    ("-2251799813685248", "-nan"),
];

/// A program that writes each of [`FLOATS`], and its output.
fn floats() -> (String, String) {
    let writes = FLOATS
        .iter()
        .map(|(float, _)| format!("(writefloat {float}) (write \" \")"));
    let texts = FLOATS.iter().map(|(_, text)| format!("{text} "));
    (
        format!("(do {})", writes.collect::<String>()),
        texts.collect(),
    )
}

fn exiting(status: i64) -> String {
    format!(
        "(do (print 1) (complain \"oh\") (catch (apply (closure () () (exit {status}))) e (print 2)) (print 3))"
    )
}

#[test]
fn a_float_is_written_as_in_c() {
    let (text, expected) = floats();
    assert_eq!(
        agreed(&load(&text), &Settings::default()).to_string(),
        expected
    );
}

#[test]
fn exit_ends_the_run_and_is_no_fault() {
    for (given, status) in [(0, 0), (7, 7), (258, 2), (-1, 255)] {
        let outcome = agreed(&load(&exiting(given)), &Settings::default());
        assert_eq!((outcome.exit, &outcome.fault), (Some(status), &None));
        assert_eq!(
            (&*outcome.to_string(), &*outcome.error_output),
            ("1\n", "oh")
        );
    }
}

#[test]
fn standard_error_follows_the_output_and_is_written_once() {
    struct Shared(Rc<RefCell<Vec<u8>>>);
    impl io::Write for Shared {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0.borrow_mut().write(bytes)
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let both = Rc::new(RefCell::new(Vec::new()));
    let buffered = Rc::new(RefCell::new(io::BufWriter::new(Shared(both.clone()))));
    let settings = Settings::default()
        .output(buffered)
        .error_output(both.clone());
    let program = load(
        "(let i 0 (do (write \"a\") (complain \"b\") (while (< i 9999) (set i (+ i 1))) (write \"c\") (complain \"d\")))",
    );
    assert_eq!(program.run_fastest(&settings).error_output, "");
    assert_eq!(*both.borrow(), b"abcd");
}

#[test]
fn readings_are_compared_on_standard_error_and_exit() {
    let readings = || Readings::of(&load("(do (complain \"a\") (exit 1))"));
    for (other, shown) in [
        ("(do (complain \"b\") (exit 1))", "on standard error: b"),
        ("(do (complain \"a\") (exit 2))", "exit status: 2"),
    ] {
        let readings = readings().and("other", move |settings| load(other).run(Mode::Vm, settings));
        let found = readings.compare(&Settings::default()).unwrap_err();
        assert!(found.to_string().contains(shown), "{found}");
    }
}

#[test]
fn compared_runs_are_told_the_same_times() {
    let program = load("(let t (clock) (do (while (= (clock) t) 0) (print t) (print (clock))))");
    let outcome = agreed(&program, &Settings::default().repeated_input(io::empty()));
    let times: Vec<i64> = outcome
        .printed
        .iter()
        .map(|it| it.parse().unwrap())
        .collect();
    assert!(times[0] < times[1]);
    let later = program.run_fastest(&Settings::default());
    assert!(later.printed[0].parse::<i64>().unwrap() >= times[1]);
}

#[test]
fn a_trial_takes_no_input_even_for_a_repeatable_function() {
    let program = load("(let i 0 (do (print (peek)) (while (< i 9999) (set i (+ i 1)))))");
    let outcome = program.run_fastest(&Settings::default().input(&b"AB"[..]));
    assert_eq!(outcome.printed, ["65"]);
}

#[test]
#[ignore = "needs cc"]
fn executables_do_the_same() {
    let run = |text: &str| Executable::build(&load(text), &Settings::default(), SANITIZED).run(&[]);
    let (text, expected) = floats();
    assert_eq!(run(&text), (Some(0), expected, String::new()));
    for (given, status) in [(0, 0), (-1, 255)] {
        assert_eq!(
            run(&exiting(given)),
            (Some(status), "1\n".into(), "oh".into())
        );
    }
}
