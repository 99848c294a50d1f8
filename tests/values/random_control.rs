//! Random programs that mix continuations with calls, handlers, jumps, loops and subroutines.

use metacomp::program::Mode;
use metacomp::target::Settings;
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::raw::load;
use crate::support::{SANITIZED, agreed_in_c};

const FUNCTIONS: usize = 4;
/// How many continuations the main program keeps, in its cells `k0` and so on.
const KEPT: usize = 3;

/// What an expression may use.
#[derive(Clone, Default)]
struct Place {
    functions: usize,
    /// Each holds a record of one number, so that a cell that the collector misses shows.
    variables: Vec<String>,
    labels: Vec<String>,
    is_in_subroutine: bool,
}

struct Writer {
    random: TestRng,
    names: usize,
}

impl Writer {
    fn below(&mut self, limit: usize) -> usize {
        self.random.next_u32() as usize % limit
    }

    fn pick(&mut self, names: &[String]) -> String {
        names[self.below(names.len())].clone()
    }

    fn name(&mut self) -> String {
        self.names += 1;
        format!("v{}", self.names)
    }

    /// Every `resume` and `goto` spends one of the main program's `turns`, so that the program ends.
    fn program(&mut self) -> String {
        let mut text = "(let turns 25 ".to_owned();
        for index in 0..KEPT {
            text += &format!("(let k{index} 0 ");
        }
        for functions in 0..FUNCTIONS {
            let variables = vec!["x".to_owned()];
            let body = self.body(Place {
                functions,
                variables,
                ..Place::default()
            });
            text += &format!("\n(let f{functions} (closure (x) () {body}) ");
        }
        let call = format!(
            "(delimit (closure () () (wadd 1 (apply f{} (record 1)))))",
            FUNCTIONS - 1
        );
        text += &format!("\n(do (print (catch {call} e e)) (print {call}))");
        text + &")".repeat(1 + KEPT + FUNCTIONS)
    }

    /// Sometimes with enough cells for its calls to share the code that saves them.
    fn body(&mut self, mut place: Place) -> String {
        let (mut lets, mut sum) = (String::new(), "0".to_owned());
        let count = if self.below(5) == 0 { 16 } else { 0 };
        for _ in 0..count {
            let name = self.name();
            lets += &format!("(let {name} (record {}) ", self.expression(&place, 1));
            sum = format!("(wadd (load {name} 0) {sum})");
            place.variables.push(name);
        }
        format!(
            "{lets}(wadd {} {sum}){}",
            self.expression(&place, 4),
            ")".repeat(count)
        )
    }

    fn expression(&mut self, place: &Place, depth: usize) -> String {
        let variable = self.pick(&place.variables);
        let Some(depth) = depth.checked_sub(1) else {
            return match self.below(3) {
                0 => self.below(3).to_string(),
                _ => format!("(load {variable} 0)"),
            };
        };
        let (first, name, kept) = (self.expression(place, depth), self.name(), self.below(KEPT));
        let mut inner = place.clone();
        let spend = "(do (set turns (- turns 1)) (> turns 0))";
        // A subroutine that calls or captures is likely to fault, so few do.
        let may_capture = !place.is_in_subroutine || self.below(8) == 0;
        match self.below(24) {
            0..4 if place.functions > 0 && may_capture => {
                let how = if !place.is_in_subroutine && self.below(8) == 0 {
                    "tail"
                } else {
                    "apply"
                };
                format!("({how} f{} (record {first}))", self.below(place.functions))
            }
            4..7 if may_capture => format!("(capture {name} (do (set k{kept} {name}) {first}))"),
            7..9 => format!(
                "(let {name} {first} (if (if k{kept} {spend} 0) (resume k{kept} {name}) {name}))"
            ),
            9 => format!("(let {name} {first} (if (and {name} 3) {name} (raise (wadd {name} 1))))"),
            10 | 11 => format!(
                "(catch {first} {name} (wadd {name} {}))",
                self.expression(place, depth)
            ),
            12 => {
                inner.variables.push(name.clone());
                format!(
                    "(let {name} (record {first}) {})",
                    self.expression(&inner, depth)
                )
            }
            13 | 14 => {
                format!("(do (set {variable} (record (wadd 1 {first}))) (load {variable} 0))")
            }
            15 => {
                let [yes, no] = [(); 2].map(|()| self.expression(place, depth));
                format!("(if (and 1 {first}) {yes} {no})")
            }
            16 => format!(
                "(let {name} 2 (while {name} (do (set {name} (- {name} 1)) (print {first}))))"
            ),
            17 => {
                inner.labels.push(name.clone());
                let [code, body] = [(); 2].map(|()| self.expression(&inner, depth));
                format!("(segment {name} {code} (do {body} (goto {name})))")
            }
            18 | 19 if !place.labels.is_empty() => {
                format!("(if {spend} (goto {}) {first})", self.pick(&place.labels))
            }
            20 => {
                inner.variables.push(name.clone());
                (inner.labels, inner.is_in_subroutine) = (Vec::new(), true);
                format!(
                    "(sub ({name}) {} (record {first}))",
                    self.expression(&inner, depth)
                )
            }
            21 => format!("(let {name} {first} (do (print {name}) {name}))"),
            _ => {
                let second = self.expression(place, depth);
                format!(
                    "(let {name} (record (record {first}) {second}) (wadd (load (load {name} 0) 0) (wmul 3 (load {name} 1))))"
                )
            }
        }
    }
}

fn generated(seed: u32) -> (String, Settings) {
    let random = TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(8));
    let mut writer = Writer { random, names: 0 };
    let text = writer.program();
    let depth = [2, 3, 4, 100, 100, 100][writer.below(6)];
    let fuel = 20 + writer.below(200) as u64;
    (text, Settings::default().max_depth(depth).fuel(fuel))
}

/// `CONTROL_SEEDS` asks for more programs.
#[test]
fn random_programs_agree() {
    let seeds = std::env::var("CONTROL_SEEDS").map_or(30, |count| count.parse().unwrap());
    let mut finished = 0;
    for seed in 0..seeds {
        let (text, settings) = generated(seed);
        let program = load(&text);
        let expected = program.compile().unwrap().run(&settings);
        finished += u32::from(expected.fault.is_none());
        let settings = if seed % 2 == 0 {
            settings.collecting_always()
        } else {
            settings
        };
        // Making machine code takes most of the time.
        for &mode in Mode::ALL
            .iter()
            .filter(|mode| mode.name() != "native" || seed % 15 == 0)
        {
            assert_eq!(
                program.run(mode, &settings),
                expected,
                "{}: {text}",
                mode.name()
            );
        }
    }
    assert!(finished > seeds / 4, "only {finished} ran to their end");
}

#[test]
#[ignore = "needs cc"]
fn random_programs_agree_in_c() {
    for seed in 0..8 {
        let (text, settings) = generated(seed);
        let flags = if seed % 2 == 0 { SANITIZED } else { "-O1" };
        agreed_in_c(&load(&text), &settings.collecting_always(), flags);
    }
}
