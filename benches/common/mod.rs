//! The benchmark programs, and the tree walker that the staged mode is measured against.

pub mod walker;

use metacomp::lang::{Lang, Options};
use metacomp::program::{Mode, Program};
use metacomp::stage::Choice;
use metacomp::target::Settings;

/// A Src program whose one input is `n`.
pub struct Workload {
    pub name: &'static str,
    pub text: &'static str,
    pub by_value: bool,
    /// An `n` that the staged mode takes some tens of milliseconds on.
    pub small: i64,
}

macro_rules! workload {
    ($name:literal, $by_value:literal, $small:literal) => {
        Workload {
            name: $name,
            text: include_str!(concat!("../programs/", $name, ".src")),
            by_value: $by_value,
            small: $small,
        }
    };
}

pub const WORKLOADS: [Workload; 6] = [
    workload!("count", true, 1_000_000),
    workload!("collatz", true, 5_000),
    workload!("primes", true, 40_000),
    workload!("fibonacci", true, 27),
    workload!("ackermann", true, 7),
    workload!("man-or-boy", false, 500),
];

impl Workload {
    pub fn load(&self) -> Program {
        let options = Options::default().set("n", 0);
        let options = if self.by_value {
            options.with(Choice::ByValue)
        } else {
            options
        };
        Lang::Src
            .load(self.text, &options)
            .expect("a benchmark is a valid program")
    }

    /// The walker has no arguments by name.
    pub fn walker(&self) -> Option<walker::Walker> {
        self.by_value.then(|| walker::Walker::new(self.text))
    }
}

pub fn value_of(program: &Program, mode: Mode, input: i64) -> i64 {
    program
        .run(mode, &Settings::default().set("n", input))
        .value
        .expect("a benchmark has a value")
        .word()
}
