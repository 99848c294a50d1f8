use std::fmt::Display;

use metacomp::verify::{Counterexample, Report, Violation};

/// Most programs passed, and none failed or was rejected.
#[track_caller]
pub fn assert_passes<F: Display>(report: &Report<F>) {
    assert!(
        report.passed() && report.rejected == 0 && report.agreed > 4 * report.out_of_fuel,
        "{report}"
    );
}

/// The failure, which must be that block's alone and have at most 12 nodes.
#[track_caller]
pub fn assert_blames(report: Report<Violation>, block: &str) -> Counterexample<Violation> {
    let shown = report.to_string();
    println!("{shown}");
    let found = report
        .counterexample
        .unwrap_or_else(|| panic!("nothing was found: {shown}"));
    assert_eq!(found.failure.blocks, [block], "{shown}");
    assert!(found.sample.nodes().unwrap() <= 12, "{shown}");
    found
}
