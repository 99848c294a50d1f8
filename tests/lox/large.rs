//! Programs that are beyond clox's limits.

use crate::case::{Case, hold_in_every_mode};
use crate::support::numbered;

/// Each has more than 256 of something, and prints the sum of their numbers.
fn wide() -> Vec<Case> {
    const COUNT: usize = 260;
    let each = |template| numbered(COUNT, template);
    let (variables, sum) = (each("var v# = #;\n"), each(" + v#"));
    let programs = [
        ("globals and constants", format!("{variables} print 0{sum};")),
        (
            "locals and upvalues",
            format!(
                "fun outer() {{ {variables} fun inner() {{ v259 = v259 + 1; return -1{sum}; }} return inner; }}
                print outer()();"
            ),
        ),
        (
            "fields",
            format!(
                "class Bag {{}} var old = Bag(); var bag = Bag(); {} old.f259 = bag; bag = old.f259; print 0{};",
                each("bag.f# = #;\n"),
                each(" + bag.f#")
            ),
        ),
    ];
    let total: usize = (0..COUNT).sum();
    let case = |(name, text)| Case::new(name, format!("{text} // expect: {total}"));
    programs.map(case).into()
}

pub fn cases() -> Vec<Case> {
    let most_arguments = format!(
        "class Wide {{ init({0}last) {{ this.sum = a0 + a253 + last; }} }}
        var init = Wide({1}1000).init;
        print init({1}2000).sum; // expect: 2253",
        numbered(254, "a#, "),
        numbered(254, "#, ")
    );
    let deep = "fun sum(n) { if (n == 0) return 0; return n + sum(n - 1); }
        print sum(1000); // expect: 500500";
    let mut cases = wide();
    cases.extend([
        Case::new("255 arguments", most_arguments),
        Case::new("frames", deep),
    ]);
    cases
}

#[test]
fn they_run_in_every_mode() {
    hold_in_every_mode(&cases(), &[]);
}

#[test]
fn they_run_if_every_allocation_collects() {
    hold_in_every_mode(&cases(), &["--collect-always"]);
}

#[test]
#[ignore = "slow without optimisation"]
fn jumps_and_nesting_have_no_small_limit() {
    let jumps = format!(
        "var n = 0; while (n < 20000) {{ if (n >= 0) {{ {} }} }} print n; // expect: 20000",
        "n = n + 1;\n".repeat(10_000)
    );
    let (open, close) = ("{ if (true) ".repeat(1000), "}".repeat(1000));
    let nesting = format!(
        "{open} print {}0{}; {close} // expect: 1000",
        "(1 + ".repeat(1000),
        ")".repeat(1000)
    );
    hold_in_every_mode(
        &[Case::new("jumps", jumps), Case::new("nesting", nesting)],
        &[],
    );
}
