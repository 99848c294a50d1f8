//! `examples/ml` against `ocamlopt`, as Markdown tables. Every output is checked.
//!
//! `cargo bench --bench ml` times every program; `-- NAME..` times some. With `BENCH_ONCE` set, each
//! runs once: enough to check, too few to measure.

#[path = "../tests/ml/binary.rs"]
mod binary;
#[path = "common/processes.rs"]
mod processes;

use std::path::{Path, PathBuf};
use std::process::Command;

use self::binary::{ML, programs_in};
use self::processes::*;

const ROUNDS: usize = 5;
const MEAN_TARGET: f64 = 1.5;
const EACH_TARGET: f64 = 3.0;
const MEGABYTES_TARGET: f64 = 64.0;

/// These are measured for their memory, and are not in the mean.
const LONG_RUNNING: [&str; 2] = ["tail_calls", "short_lived"];

/// `ocamlopt` writes beside its source, so it gets a copy.
fn by_ocamlopt(program: &Path, folder: &Path) -> Command {
    let (copy, executable) = (folder.join("copy.ml"), folder.join("by_ocamlopt"));
    std::fs::copy(program, &copy).expect("a copy");
    timed(
        Command::new("ocamlopt")
            .arg(copy)
            .arg("-o")
            .arg(&executable),
    );
    Command::new(executable)
}

fn speed(programs: &[PathBuf], folder: &Path) {
    if Command::new("ocamlopt").arg("-version").output().is_err() {
        return println!("The times are skipped: they need `ocamlopt`.");
    }
    let rounds = if is_only_a_check() { 1 } else { ROUNDS };
    println!(
        "Whole processes, in milliseconds, the best of {rounds}. `native` includes compiling.\n"
    );
    println!("| program | ocamlopt | native | C | native/ocamlopt | C/ocamlopt |");
    println!("|---|---|---|---|---|---|");
    let mut ratios = Vec::new();
    for program in programs {
        let mut commands = [
            by_ocamlopt(program, folder),
            in_mode(&ML, "native", program),
            through_c(&ML, program, folder),
        ];
        let (times, name) = (race(&mut commands, rounds, timed), name_of(program));
        let [ocaml, native, c] = [0, 1, 2].map(|column| times[column]);
        let ratio = marked(native / ocaml, EACH_TARGET);
        println!(
            "| {name} | {ocaml:.0} | {native:.0} | {c:.0} | {ratio} | {:.2} |",
            c / ocaml
        );
        if !LONG_RUNNING.contains(&name) {
            ratios.push([native / ocaml, c / ocaml]);
        }
    }
    let count = ratios.len();
    let [native, c] = [0, 1].map(|column| {
        let ratios: Vec<_> = ratios.iter().map(|row| row[column]).collect();
        geometric_mean(&ratios)
    });
    if count > 0 {
        println!(
            "| geometric mean of {count} | | | | {} | {c:.2} |",
            marked(native, MEAN_TARGET)
        );
    }
}

fn memory(programs: &[PathBuf], folder: &Path) {
    println!("\nPeak memory, in MB.\n\n| program | native | C |\n|---|---|---|");
    for program in programs
        .iter()
        .filter(|program| LONG_RUNNING.contains(&name_of(program)))
    {
        let [native, c] = [
            in_mode(&ML, "native", program),
            through_c(&ML, program, folder),
        ]
        .map(|command| {
            peak_megabytes(command).map_or("skipped".into(), |peak| marked(peak, MEGABYTES_TARGET))
        });
        println!("| {} | {native} | {c} |", name_of(program));
    }
}

fn main() {
    let mut programs = programs_in(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/ml/programs"));
    programs.retain(|program| is_chosen(name_of(program)));
    assert!(!programs.is_empty(), "no program has that name");
    let folder = tempfile::tempdir().expect("a temporary folder");
    speed(&programs, folder.path());
    memory(&programs, folder.path());
}
