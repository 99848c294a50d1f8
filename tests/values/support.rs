//! Running a program in every way.

use metacomp::program::{Mode, Program};
use metacomp::target::{Outcome, Settings};

/// The outcome in each mode and by `M[-]`, with their names.
pub fn outcomes(program: &Program, settings: &Settings) -> Vec<(&'static str, Outcome)> {
    let modes = Mode::ALL
        .iter()
        .map(|&mode| (mode.name(), program.run(mode, settings)));
    let reference = program.compile().unwrap().run(settings);
    modes.chain([("M[-]", reference)]).collect()
}

/// The outcome that all of them give.
#[track_caller]
pub fn agreed(program: &Program, settings: &Settings) -> Outcome {
    let mut outcomes = outcomes(program, settings);
    let (_, expected) = outcomes.remove(0);
    for (name, outcome) in outcomes {
        assert_eq!(outcome, expected, "{name}, against interpret");
    }
    expected
}

/// The outcome that all of them give, whether or not every allocation collects.
#[track_caller]
pub fn agreed_collecting(program: &Program, settings: &Settings) -> Outcome {
    let expected = agreed(program, settings);
    assert_eq!(
        agreed(program, &settings.clone().collecting_always()),
        expected
    );
    expected
}
