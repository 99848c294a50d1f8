//! Times an example's programs as whole processes.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

/// Whether to run just enough to check the results.
pub fn is_only_a_check() -> bool {
    std::env::var_os("BENCH_ONCE").is_some()
}

/// Whether the command line names this benchmark, or names none.
pub fn is_chosen(name: &str) -> bool {
    let mut names: Vec<_> = std::env::args().skip(1).collect();
    names.retain(|argument| argument != "--bench");
    names.is_empty() || names.iter().any(|chosen| chosen == name)
}

pub fn geometric_mean(ratios: &[f64]) -> f64 {
    let product: f64 = ratios.iter().product();
    product.powf(1.0 / ratios.len() as f64)
}

pub fn name_of(program: &Path) -> &str {
    let stem = program.file_stem().and_then(|stem| stem.to_str());
    stem.expect("a name")
}

pub fn marked(figure: f64, target: f64) -> String {
    let mark = if figure > target { " (missed)" } else { "" };
    format!("{figure:.2}{mark}")
}

/// The output of a whole process, which must succeed, and its milliseconds.
pub fn timed(command: &mut Command) -> (String, f64) {
    let start = Instant::now();
    let output = command.output().expect("the command starts");
    assert!(output.status.success(), "{command:?}: {output:?}");
    let milliseconds = start.elapsed().as_secs_f64() * 1e3;
    (
        String::from_utf8(output.stdout).expect("text"),
        milliseconds,
    )
}

pub fn in_mode(example: &Path, mode: &str, program: &Path) -> Command {
    let mut command = Command::new(example);
    command.args(["run", "--mode", mode]).arg(program);
    command
}

/// Compiles the program to an executable in `folder`, in place of the last one.
pub fn through_c(example: &Path, program: &Path, folder: &Path) -> Command {
    let (mut compile, executable) = (Command::new(example), folder.join("by_c"));
    compile.args(["compile", "--emit", "exe", "-o"]);
    timed(compile.arg(&executable).arg(program));
    Command::new(executable)
}

/// The least cost of each command. They take turns. `measure` runs one, and gives a result that must be the
/// same for all, and its cost.
pub fn race(
    commands: &mut [Command],
    rounds: usize,
    measure: impl Fn(&mut Command) -> (String, f64),
) -> Vec<f64> {
    let (mut best, mut expected) = (vec![f64::MAX; commands.len()], None);
    for _ in 0..rounds {
        for (command, best) in commands.iter_mut().zip(&mut best) {
            let (result, cost) = measure(command);
            let expected = expected.get_or_insert_with(|| result.clone());
            assert_eq!(*expected, result, "{command:?}");
            *best = best.min(cost);
        }
    }
    best
}

/// The last high-water mark that Linux shows of the process, which is read every millisecond.
pub fn peak_megabytes(mut command: Command) -> Option<f64> {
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
