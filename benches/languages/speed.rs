//! Run times.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use metacomp::program::Mode;

use crate::common::{WORKLOADS, Workload, value_of};
use crate::{heading, ratio, rounds, row};

const ROUNDS: usize = 5;
/// For each workload, its `n` and how many times slower than C it may be.
const LARGE: [(i64, f64); 6] = [
    (100_000_000, 1.3),
    (200_000, 1.3),
    (700_000, 1.3),
    (35, 2.0),
    (10, 2.0),
    (20_000, 2.0),
];

pub type Runner<'a> = Option<Box<dyn FnMut() -> i64 + 'a>>;

/// The least milliseconds of each runner that there is. They take turns, and must all give `expected`.
pub fn race<const N: usize>(mut runners: [Runner<'_>; N], expected: i64) -> [Option<f64>; N] {
    let mut best = [None::<f64>; N];
    for _ in 0..rounds(ROUNDS) {
        for (column, (run, best)) in runners.iter_mut().zip(&mut best).enumerate() {
            let Some(run) = run else { continue };
            let start = Instant::now();
            assert_eq!(run(), expected, "the result of column {column}");
            *best = Some((start.elapsed().as_secs_f64() * 1e3).min(best.unwrap_or(f64::MAX)));
        }
    }
    best
}

pub fn milliseconds(time: Option<f64>) -> String {
    time.map_or("skipped".into(), |time| format!("{time:.0}"))
}

pub fn is_installed(program: &str) -> bool {
    Command::new(program).arg("-v").output().is_ok()
}

/// What the command writes. It must succeed.
fn output_of(command: &mut Command) -> String {
    let output = command.output().expect("the command starts");
    assert!(
        output.status.success(),
        "{command:?}: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8_lossy(&output.stdout).into_owned()
}

/// Runs a whole process, whose first line ends with its result.
pub fn process(program: impl AsRef<Path>, arguments: &[&str]) -> Runner<'static> {
    let mut command = Command::new(program.as_ref());
    command.args(arguments);
    Some(Box::new(move || {
        output_of(&mut command)
            .lines()
            .next()
            .and_then(|line| line.rsplit(' ').next()?.parse().ok())
            .expect("a number")
    }))
}

pub fn peers() {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let scratch = |name: &str| folder.path().join(name).display().to_string();
    let given = |name: &str| format!("{}/benches/programs/{name}", env!("CARGO_MANIFEST_DIR"));
    let [has_gcc, has_luajit, has_lua] = ["gcc", "luajit", "lua5.4"].map(is_installed);
    if has_gcc {
        output_of(Command::new("gcc").args(["-O2", &given("peer.c"), "-o", &scratch("peer")]));
    }
    std::fs::write(
        scratch("jit.lua"),
        include_str!("../programs/peer.lua").replace("//", "/"),
    )
    .expect("a file");

    println!(
        "Whole processes, in milliseconds, the best of {}.\n",
        rounds(ROUNDS)
    );
    let ratios = ["native/gcc", "C/gcc", "native/LuaJIT", "vm/Lua"];
    heading(
        &[
            &[
                "program", "n", "gcc -O2", "native", "C", "LuaJIT", "vm", "Lua 5.4",
            ][..],
            &ratios,
        ]
        .concat(),
    );
    let mut rows = Vec::new();
    for (workload, (input, target)) in WORKLOADS.iter().zip(LARGE) {
        let Workload { name, by_value, .. } = *workload;
        let (metacomp, source) = (
            env!("CARGO_BIN_EXE_metacomp"),
            given(&format!("{name}.src")),
        );
        let (number, setting) = (input.to_string(), format!("n={input}"));
        let with: &[&str] = if by_value {
            &["--with", "by-value"]
        } else {
            &[]
        };
        let mode = |mode| {
            process(
                metacomp,
                &[&["run", &source, "--mode", mode, "--set", &setting], with].concat(),
            )
        };
        if has_gcc {
            let arguments = [
                "compile",
                &source,
                "--emit",
                "exe",
                "--set",
                "n=0",
                "-o",
                &scratch(name),
            ];
            output_of(
                Command::new(metacomp)
                    .args(arguments)
                    .args(with)
                    .env("CC", "gcc"),
            );
        }
        let runners = [
            process(scratch("peer"), &[name, &number]).filter(|_| has_gcc),
            mode("native"),
            process(scratch(name), &[&setting]).filter(|_| has_gcc),
            process("luajit", &[&scratch("jit.lua"), name, &number]).filter(|_| has_luajit),
            mode("vm"),
            process("lua5.4", &[&given("peer.lua"), name, &number]).filter(|_| has_lua),
        ];
        let times = race(runners, value_of(&workload.load(), Mode::default(), input));
        let [gcc, native, c, luajit, vm, lua] = times;
        let ratios = [
            ratio(native, gcc, target),
            ratio(c, gcc, target),
            ratio(native, luajit, f64::MAX),
            ratio(vm, lua, 1.0),
        ];
        row([name.into(), number]
            .into_iter()
            .chain(times.map(milliseconds))
            .chain(ratios));
        rows.push(times);
    }
    let mean = |column: usize| {
        let product: Option<f64> = rows.iter().map(|times| times[column]).product();
        product.map(|product| product.powf(1.0 / rows.len() as f64))
    };
    let means @ [gcc, native, c, luajit, vm, lua] = std::array::from_fn(mean);
    let ratios = [
        ratio(native, gcc, f64::MAX),
        ratio(c, gcc, f64::MAX),
        ratio(native, luajit, 1.0),
        ratio(vm, lua, 1.0),
    ];
    row(["geometric mean".into(), String::new()]
        .into_iter()
        .chain(means.map(milliseconds))
        .chain(ratios));
}

pub fn walker() {
    println!(
        "In one process, in milliseconds, the best of {}.\n",
        rounds(ROUNDS)
    );
    heading(&[
        "program",
        "n",
        "interpret",
        "staged",
        "walker",
        "interpret/staged",
        "staged/walker",
    ]);
    for workload in &WORKLOADS {
        let (program, input) = (&workload.load(), workload.small);
        let mode = |mode| -> Runner<'_> { Some(Box::new(move || value_of(program, mode, input))) };
        let walker: Runner<'_> = workload
            .walker()
            .map(|walker| Box::new(move || walker.run(input)) as _);
        let times = race(
            [mode(Mode::Interpret), mode(Mode::Staged), walker],
            value_of(program, Mode::Vm, input),
        );
        let [interpret, staged, walker] = times;
        let ratios = [
            ratio(
                interpret,
                staged,
                if workload.name == "fibonacci" {
                    10.0
                } else {
                    f64::MAX
                },
            ),
            ratio(staged, walker, 1.0),
        ];
        row([workload.name.into(), input.to_string()]
            .into_iter()
            .chain(times.map(milliseconds))
            .chain(ratios));
    }
}
