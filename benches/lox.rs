//! `examples/lox` against clox, as Markdown tables. Every output is checked.
//!
//! `cargo bench --bench lox` times every program; `-- NAME..` times some, and `memory` and `start-up` are names
//! too. `CLOX` names clox, if it is not on the path, and `LOX_TESTS` the book's `test` folder. With `BENCH_ONCE`
//! set, it only checks that the modes agree on our own programs.

#[path = "../tests/lox/binary.rs"]
mod binary;
#[path = "programs/lox_modules.rs"]
mod lox_modules;
#[path = "common/processes.rs"]
mod processes;

use std::path::{Path, PathBuf};
use std::process::Command;

use self::binary::{LOX, book, clox, programs_in};
use self::processes::*;

const PROGRAMS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/lox/programs");
const ROUNDS: usize = 3;
const START_UP_ROUNDS: usize = 50;

/// For `native`, the executable and `vm`.
type Figures = [f64; 3];

const NO_TARGET: f64 = f64::INFINITY;
const MEAN_TARGETS: Figures = [0.5, 0.4, 2.0];
const EACH_TARGETS: Figures = [1.0, NO_TARGET, NO_TARGET];
const MEGABYTES_TARGET: f64 = 64.0;
const START_UP_TARGET: f64 = 10.0;

struct Benchmark {
    program: PathBuf,
    is_from_the_book: bool,
}

impl Benchmark {
    fn name(&self) -> &str {
        name_of(&self.program)
    }

    /// What a run printed, apart from times, and its milliseconds.
    fn measure(&self, command: &mut Command) -> (String, f64) {
        let (output, time) = timed(command);
        let mut lines: Vec<_> = output.lines().collect();
        match self.name() {
            _ if !self.is_from_the_book => {}
            // It runs for ten seconds, and prints a sum and a count of batches, each of 10,000 turns.
            "zoo_batch" => {
                let [sum, batches] =
                    [0, 1].map(|line| lines[line].parse::<f64>().expect("a number"));
                let each_turn = sum / batches / 1e4;
                return (format!("{each_turn:.2}"), time / batches * 1e3);
            }
            "equality" | "string_equality" => lines.retain(|line| line.parse::<f64>().is_err()),
            _ => drop(lines.pop()),
        }
        (lines.join("\n"), time)
    }
}

fn benchmarks(folder: &Path) -> Vec<Benchmark> {
    let theirs = match book() {
        _ if is_only_a_check() => Vec::new(),
        Some(tests) => programs_in(tests.join("benchmark")),
        None => {
            println!("The book's benchmarks are skipped: they need LOX_TESTS.");
            Vec::new()
        }
    };
    let (mut ours, generated) = (programs_in(PROGRAMS), folder.join("generated.lox"));
    ours.retain(|program| !["garbage", "hello"].contains(&name_of(program)));
    let modules = if is_only_a_check() { 1 } else { 20 };
    std::fs::write(&generated, lox_modules::program(modules, 90_000)).expect("a file");
    ours.push(generated);
    let mut benchmarks = Vec::new();
    for (programs, is_from_the_book) in [(theirs, true), (ours, false)] {
        benchmarks.extend(programs.into_iter().map(|program| Benchmark {
            program,
            is_from_the_book,
        }));
    }
    benchmarks.retain(|benchmark| is_chosen(benchmark.name()));
    benchmarks
}

fn by(interpreter: &Path, program: &Path) -> Command {
    let mut command = Command::new(interpreter);
    command.arg(program);
    command
}

/// In the order of [`Figures`].
fn our_ways(program: &Path, folder: &Path) -> Vec<Command> {
    let [native, vm] = ["native", "vm"].map(|mode| in_mode(&LOX, mode, program));
    vec![native, through_c(&LOX, program, folder), vm]
}

fn row(name: &str, clox: &str, cell: impl FnMut(usize) -> String) {
    println!("| {name} | {clox} | {} |", [0, 1, 2].map(cell).join(" | "));
}

/// Prints the benchmark's row, and gives its ratios if clox ran it.
fn compare(benchmark: &Benchmark, clox: Option<&Path>, folder: &Path) -> Option<Figures> {
    let (name, program) = (benchmark.name(), &benchmark.program);
    // It has more constants than the last version of clox allows.
    let is_rejected = name == "string_equality"
        && clox.is_some_and(|clox| {
            by(clox, program)
                .output()
                .expect("clox starts")
                .status
                .code()
                == Some(65)
        });
    let mut commands = our_ways(program, folder);
    commands.extend(clox.filter(|_| !is_rejected).map(|clox| by(clox, program)));
    let rounds = if is_only_a_check() || name == "zoo_batch" {
        1
    } else {
        ROUNDS
    };
    let times = race(&mut commands, rounds, |command| benchmark.measure(command));
    let name = name.replace("zoo_batch", "zoo_batch, 1,000 batches");
    let Some(clox) = times.get(3) else {
        let reason = if is_rejected { "rejects it" } else { "" };
        row(&name, reason, |way| format!("{:.0} ms", times[way]));
        return None;
    };
    let ratios = [0, 1, 2].map(|way| times[way] / clox);
    row(&name, &format!("{clox:.0} ms"), |way| {
        marked(ratios[way], EACH_TARGETS[way])
    });
    Some(ratios)
}

fn summarise(title: &str, rows: &[Figures], targets: Figures, summary: fn(&[f64]) -> f64) {
    if !rows.is_empty() {
        row(&format!("**{title} {}**", rows.len()), "", |way| {
            let column: Vec<_> = rows.iter().map(|ratios| ratios[way]).collect();
            marked(summary(&column), targets[way])
        });
    }
}

fn speed(benchmarks: &[Benchmark], clox: Option<&Path>, folder: &Path) {
    if !is_only_a_check() {
        println!(
            "\nWhole processes, the best of {ROUNDS}; a bare number is a ratio to clox. `native` and `vm` include compiling."
        );
    }
    println!("\n| program | clox | `native` | executable | `vm` |\n|---|---|---|---|---|");
    let (mut theirs, mut ours) = (Vec::new(), Vec::new());
    for benchmark in benchmarks {
        let rows = if benchmark.is_from_the_book {
            &mut theirs
        } else {
            &mut ours
        };
        rows.extend(compare(benchmark, clox, folder));
    }
    if !theirs.is_empty() && !ours.is_empty() {
        summarise(
            "geometric mean of the book's",
            &theirs,
            MEAN_TARGETS,
            geometric_mean,
        );
        summarise("geometric mean of our", &ours, MEAN_TARGETS, geometric_mean);
    }
    let all = [theirs, ours].concat();
    summarise("geometric mean of all", &all, MEAN_TARGETS, geometric_mean);
    summarise("worst of all", &all, EACH_TARGETS, |ratios| {
        ratios.iter().copied().fold(0.0, f64::max)
    });
    if !all.is_empty() {
        row("target", "", |way| match EACH_TARGETS[way] {
            NO_TARGET => format!("mean {:.1}", MEAN_TARGETS[way]),
            each => format!("mean {:.1}, each {each:.1}", MEAN_TARGETS[way]),
        });
    }
}

fn memory(clox: Option<&Path>, folder: &Path) {
    let program = Path::new(PROGRAMS).join("garbage.lox");
    let peak = |command, target| {
        peak_megabytes(command).map_or("skipped".into(), |peak| marked(peak, target))
    };
    let clox = clox.map(|clox| peak(by(clox, &program), NO_TARGET));
    let mut ways = our_ways(&program, folder).into_iter();
    let title = format!("peak MB of `garbage` (target {MEGABYTES_TARGET})");
    row(&title, &clox.unwrap_or_default(), |_| {
        peak(ways.next().expect("a command"), MEGABYTES_TARGET)
    });
}

fn start_up(clox: Option<&Path>, folder: &Path) {
    let program = folder.join("line.lox");
    std::fs::write(&program, "print 1 + 2;\n").expect("a file");
    let mut commands = our_ways(&program, folder);
    commands.extend(clox.map(|clox| by(clox, &program)));
    let times = race(&mut commands, START_UP_ROUNDS, timed);
    let target = times
        .get(3)
        .map_or(NO_TARGET, |clox| clox + START_UP_TARGET);
    let clox = times.get(3).map(|clox| format!("{clox:.2}"));
    let title = format!("ms for a one-line program (target clox + {START_UP_TARGET})");
    row(&title, &clox.unwrap_or_default(), |way| {
        marked(times[way], target)
    });
}

fn main() {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let (folder, clox) = (folder.path(), clox().filter(|_| !is_only_a_check()));
    if is_only_a_check() {
        println!("BENCH_ONCE is set, so this only checks that the modes agree.");
    } else if clox.is_none() {
        println!("The ratios are skipped: they need CLOX, or `clox` on the path.");
    }
    let benchmarks = benchmarks(folder);
    let has_costs = is_chosen("memory") || is_chosen("start-up");
    assert!(
        has_costs || !benchmarks.is_empty(),
        "no program has that name"
    );
    if !benchmarks.is_empty() {
        speed(&benchmarks, clox.as_deref(), folder);
    }
    if has_costs && !is_only_a_check() {
        println!("\n| | clox | `native` | executable | `vm` |\n|---|---|---|---|---|");
        if is_chosen("memory") {
            memory(clox.as_deref(), folder);
        }
        if is_chosen("start-up") {
            start_up(clox.as_deref(), folder);
        }
    }
}
