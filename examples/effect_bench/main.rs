//! The eleven programs of the effect-handlers-bench suite.
//!
//! `cargo run --release --example effect_bench -- nqueens 12`

mod programs;

use std::process::ExitCode;

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args_os()
        .skip(1)
        .map(|argument| argument.to_string_lossy().into_owned())
        .collect();
    if let [name, size] = &arguments[..]
        && let Some((_, program)) = programs::ALL.iter().find(|(known, _)| known == name)
        && let Ok(size) = size.parse::<u32>()
    {
        println!("{}", program(size.into()));
        return ExitCode::SUCCESS;
    }
    let names = programs::ALL.map(|(name, _)| name).join(", ");
    eprintln!(
        "usage: effect_bench NAME N\nN is a number from 0 to {}, and NAME one of {names}",
        u32::MAX
    );
    ExitCode::from(2)
}
