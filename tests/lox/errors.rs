//! Every error that clox has for a program within its limits, with its line.

use crate::case::{Case, hold_in_every_mode};
use crate::support::numbered;

/// A program for each paragraph but the first, which they all start with.
fn paragraphs(text: &str) -> Vec<Case> {
    let (start, rest) = text.trim_end().split_once("\n\n").unwrap();
    let case = |end| Case::new(end, format!("{start}\n{end}"));
    rest.split("\n\n").map(case).collect()
}

pub fn run_time() -> Vec<Case> {
    paragraphs(include_str!("errors/run_time.txt"))
}

pub fn compile_time() -> Vec<Case> {
    let names = numbered(255, "a#, ");
    let too_many = format!(
        "fun f({names}last) {{}} // Error at 'last': Can't have more than 255 parameters.
        fun g(a) {{ g({}last); }} // Error at 'last': Can't have more than 255 arguments.",
        "a, ".repeat(255)
    );
    let mut cases = paragraphs(include_str!("errors/compile_time.txt"));
    cases.push(Case::new("256 arguments", too_many));
    cases
}

#[test]
fn run_time_errors_have_their_text_and_line_and_keep_the_output() {
    hold_in_every_mode(&run_time(), &["--max-depth", "100"]);
}

#[test]
fn compile_errors_have_their_text_and_line_and_nothing_runs() {
    hold_in_every_mode(&compile_time(), &[]);
}
