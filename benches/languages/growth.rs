//! How time and memory grow. Each measurement has a process of its own, so that its peak is its own.

use std::process::Command;
use std::time::Instant;

use metacomp::backend::to_c;
use metacomp::lang::{Lang, Options};
use metacomp::program::Mode;
use metacomp::syntax::Source;
use metacomp::target::{Scalar, Settings};

use crate::common::WORKLOADS;
use crate::{heading, ratio, rounds, row};

pub const CHILD: &str = "--measure";

/// The text of a program, the `n` that it starts with, and its value.
fn program(shape: &str, size: usize) -> (String, i64, i64) {
    let count = size as i64;
    let repeated =
        |before: &str, statement: &str| (format!("{before}{}n", statement.repeat(size)), 0, count);
    match shape {
        "statements" => repeated("", "n := n + 1;\n"),
        "conditionals" => repeated("", "if n < 0 then n := n - 1 else n := n + 1 end;\n"),
        "calls" => repeated("letclosed next(k) = k + 1 in\n", "n := next(n);\n"),
        "nested conditionals" => (
            format!(
                "{}skip{}; n",
                "if n >= 0 then n := n + 1;\n".repeat(size),
                " end".repeat(size)
            ),
            0,
            count,
        ),
        _ => (WORKLOADS[0].text.into(), count, count * (count - 1) / 2),
    }
}

/// Prints the milliseconds from text to outcome, or to C, and the peak kilobytes if Linux tells them.
pub fn child(shape: &str, size: usize, mode: &str) {
    let (text, input, expected) = program(shape, size);
    let start = Instant::now();
    let program = Lang::Src
        .load(&text, &Options::default().set("n", input))
        .expect("a valid program");
    if let Some(&mode) = Mode::ALL.iter().find(|known| known.name() == mode) {
        assert_eq!(
            program.run(mode, &Settings::default()).value,
            Some(Scalar::Integer(expected))
        );
    } else {
        let (target, source) = (
            program.compile().expect("TargetLang"),
            Source::new("big.src", &text),
        );
        to_c(&target, &Settings::default(), |fault| {
            source.render(fault, false)
        })
        .expect("C");
    }
    println!("{}", start.elapsed().as_secs_f64() * 1e3);
    peak_kilobytes("self")
        .into_iter()
        .for_each(|peak| println!("{peak}"));
}

pub fn peak_kilobytes(process: &str) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let peak = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"));
    peak?.trim().parse().ok()
}

/// Milliseconds and megabytes.
fn measure(shape: &str, size: usize, mode: &str) -> [Option<f64>; 2] {
    let mut command = Command::new(std::env::current_exe().expect("this benchmark's path"));
    let output = command
        .args([CHILD, shape, &size.to_string(), mode])
        .output()
        .expect("a process");
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    let text = String::from_utf8_lossy(&output.stdout);
    let mut numbers = text.lines().map(|line| line.parse::<f64>().ok());
    [1.0, 1024.0].map(|unit| Some(numbers.next()?? / unit))
}

fn compared(small: Option<f64>, large: Option<f64>, target: f64) -> [String; 2] {
    let both = small.zip(large).map_or("skipped".into(), |(small, large)| {
        format!("{small:.1}, {large:.1}")
    });
    [both, ratio(large, small, target)]
}

pub fn scaling() {
    let rounds = rounds(3);
    println!(
        "From source text to the outcome, or to C text, at two sizes, the best of {rounds}.\n"
    );
    heading(&[
        "program", "sizes", "mode", "ms", "ratio", "peak MB", "ratio",
    ]);
    for (shape, size) in [
        ("statements", 10_000),
        ("conditionals", 10_000),
        ("calls", 10_000),
        ("nested conditionals", 100),
    ] {
        for mode in ["vm", "native", "C"] {
            let best = |size| {
                let runs = std::iter::repeat_with(|| measure(shape, size, mode)).take(rounds);
                runs.min_by(|one, other| one[0].partial_cmp(&other[0]).expect("times are numbers"))
                    .expect("a run")
            };
            let [small, large] = [size, 10 * size].map(best);
            let figures = [0, 1]
                .into_iter()
                .flat_map(|index| compared(small[index], large[index], 15.0));
            row(
                [shape.into(), format!("{size}, {}", 10 * size), mode.into()]
                    .into_iter()
                    .chain(figures),
            );
        }
    }
}

pub fn memory() {
    println!("The counting loop's peak memory, which must not grow with its length.\n");
    heading(&["mode", "iterations", "peak MB", "ratio"]);
    for (mode, iterations) in [("staged", 100_000_000), ("interpret", 10_000_000)] {
        let [short, long] = [1000, iterations].map(|size| measure("loop", size, mode)[1]);
        row([mode.into(), format!("1000, {iterations}")]
            .into_iter()
            .chain(compared(short, long, 1.1)));
    }
}
