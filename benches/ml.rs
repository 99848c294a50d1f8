//! `examples/ml` against `ocamlopt`, as Markdown tables. Every output is checked.
//!
//! `cargo bench --bench ml` times every program; `-- NAME..` times some. With `BENCH_ONCE` set, each
//! runs once: enough to check, too few to measure.

#[path = "../tests/ml/binary.rs"]
mod binary;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use self::binary::{ML, programs_in};

const ROUNDS: usize = 5;
const MEAN_TARGET: f64 = 1.5;
const EACH_TARGET: f64 = 3.0;
const MEGABYTES_TARGET: f64 = 64.0;

/// These are measured for their memory, and are not in the mean.
const LONG_RUNNING: [&str; 2] = ["tail_calls", "short_lived"];

fn name_of(program: &Path) -> &str {
    let stem = program.file_stem().and_then(|stem| stem.to_str());
    stem.expect("a name")
}

fn marked(figure: f64, target: f64) -> String {
    let mark = if figure > target { " (missed)" } else { "" };
    format!("{figure:.2}{mark}")
}

/// The output of a whole process, which must succeed, and its milliseconds.
fn timed(command: &mut Command) -> (Vec<u8>, f64) {
    let start = Instant::now();
    let output = command.output().expect("the command starts");
    assert!(output.status.success(), "{command:?}: {output:?}");
    (output.stdout, start.elapsed().as_secs_f64() * 1e3)
}

fn native(program: &Path) -> Command {
    let mut command = Command::new(&*ML);
    command.args(["run", "--mode", "native"]).arg(program);
    command
}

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

fn by_c(program: &Path, folder: &Path) -> Command {
    let (mut compile, executable) = (Command::new(&*ML), folder.join("by_c"));
    compile.args(["compile", "--emit", "exe", "-o"]);
    timed(compile.arg(&executable).arg(program));
    Command::new(executable)
}

/// The least milliseconds of each command. They take turns, and must all print the same.
fn race<const N: usize>(mut commands: [Command; N], rounds: usize) -> [f64; N] {
    let (mut best, mut expected) = ([f64::MAX; N], None);
    for _ in 0..rounds {
        for (command, best) in commands.iter_mut().zip(&mut best) {
            let (output, time) = timed(command);
            assert_eq!(
                expected.get_or_insert_with(|| output.clone()),
                &output,
                "{command:?}"
            );
            *best = best.min(time);
        }
    }
    best
}

fn speed(programs: &[PathBuf], folder: &Path) {
    if Command::new("ocamlopt").arg("-version").output().is_err() {
        return println!("The times are skipped: they need `ocamlopt`.");
    }
    let rounds = std::env::var_os("BENCH_ONCE").map_or(ROUNDS, |_| 1);
    println!(
        "Whole processes, in milliseconds, the best of {rounds}. `native` includes compiling.\n"
    );
    println!("| program | ocamlopt | native | C | native/ocamlopt | C/ocamlopt |");
    println!("|---|---|---|---|---|---|");
    let mut ratios = Vec::new();
    for program in programs {
        let commands = [
            by_ocamlopt(program, folder),
            native(program),
            by_c(program, folder),
        ];
        let ([ocaml, native, c], name) = (race(commands, rounds), name_of(program));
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
        let product: f64 = ratios.iter().map(|row| row[column]).product();
        product.powf(1.0 / count as f64)
    });
    if count > 0 {
        println!(
            "| geometric mean of {count} | | | | {} | {c:.2} |",
            marked(native, MEAN_TARGET)
        );
    }
}

/// The last high-water mark that Linux shows of the process, which is read every millisecond.
fn peak_megabytes(mut command: Command) -> Option<f64> {
    let mut child = command
        .stdout(Stdio::null())
        .spawn()
        .expect("the command starts");
    let mut peak = None;
    loop {
        std::thread::sleep(Duration::from_millis(1));
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id()));
        let status = status.unwrap_or_default();
        let mark = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
        let kilobytes =
            mark.and_then(|mark| mark.trim_end_matches("kB").trim().parse::<f64>().ok());
        peak = kilobytes.map(|kilobytes| kilobytes / 1024.0).or(peak);
        if let Some(status) = child.try_wait().expect("the child's status") {
            assert!(status.success(), "{command:?}");
            return peak;
        }
    }
}

fn memory(programs: &[PathBuf], folder: &Path) {
    println!("\nPeak memory, in MB.\n\n| program | native | C |\n|---|---|---|");
    for program in programs
        .iter()
        .filter(|program| LONG_RUNNING.contains(&name_of(program)))
    {
        let [native, c] = [native(program), by_c(program, folder)].map(|command| {
            peak_megabytes(command).map_or("skipped".into(), |peak| marked(peak, MEGABYTES_TARGET))
        });
        println!("| {} | {native} | {c} |", name_of(program));
    }
}

fn main() {
    let names: Vec<String> = std::env::args()
        .skip(1)
        .filter(|name| name != "--bench")
        .collect();
    let mut programs = programs_in(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/ml/programs"));
    programs
        .retain(|program| names.is_empty() || names.iter().any(|name| name == name_of(program)));
    assert!(!programs.is_empty(), "no program is among {names:?}");
    let folder = tempfile::tempdir().expect("a temporary folder");
    speed(&programs, folder.path());
    memory(&programs, folder.path());
}
