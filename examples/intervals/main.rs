//! An interval analysis of Src, with widening, as a dynamic monad under the unchanged blocks.
//!
//! `cargo run --example intervals -- FILE [--by-value] [name=low..high]..` analyses a file. With no
//! arguments it analyses some programs of its own.

mod analysis;
mod calls;
mod interval;
mod memory;
mod monad;
#[cfg(test)]
mod tests;

use std::io::{self, Read, Write};
use std::process::ExitCode;
use std::{env, fs};

use metacomp::lang::Options;
use metacomp::stage::Choice;
use metacomp::syntax::{MAX_SOURCE_BYTES, Source};

use analysis::{Variables, analyse};
use interval::Interval;

const USAGE: &str = "usage: intervals [FILE [--by-value] [name=low..high]..]";

const PROGRAMS: [&str; 3] = [
    "new i in while i < 100 do print i; i := i + 1 end; i",
    "letrec gcd(a: value intexp, b: value intexp) = if b = 0 then a else gcd(b, a % b) end in gcd(84, 36)",
    "new i in while i >= 0 do i := (i + 1) % 60; print i end",
];

fn parse_input(argument: &str) -> Option<(String, Interval)> {
    let (name, range) = argument.split_once('=')?;
    let (low, high) = range.split_once("..")?;
    let range = Interval::between(low.parse::<i64>().ok()?, high.parse::<i64>().ok()?)?;
    Some((name.to_owned(), range))
}

fn read_source(path: &str) -> Result<Source, Box<dyn std::error::Error>> {
    let mut bytes = Vec::new();
    // One byte too many is enough for `decode` to refuse a file.
    fs::File::open(path)?
        .take(MAX_SOURCE_BYTES as u64 + 1)
        .read_to_end(&mut bytes)?;
    Ok(Source::decode(path, &bytes)?)
}

fn report(source: &Source, inputs: &Variables, options: Options) -> Result<String, String> {
    let report =
        analyse(source.text(), inputs, options).map_err(|error| error.render(source, false))?;
    Ok(report.to_string())
}

/// What to print for these arguments, or the error.
fn respond(arguments: &[String]) -> Result<String, String> {
    let Some((path, settings)) = arguments.split_first() else {
        let show = |text: &str| {
            let report = report(
                &Source::new("example", text),
                &Variables::new(),
                Options::default(),
            )?;
            Ok(format!("{text}\n{report}\n"))
        };
        return PROGRAMS.into_iter().map(show).collect();
    };
    let (mut inputs, mut options) = (Variables::new(), Options::default());
    for setting in settings {
        if setting == "--by-value" {
            options = options.with(Choice::ByValue);
        } else if let Some((name, range)) = parse_input(setting) {
            if inputs.insert(name.clone(), range).is_some() {
                return Err(format!("error: `{name}` is given twice"));
            }
        } else {
            return Err(format!(
                "error: `{setting}` is not `name=low..high`, with 64-bit integers and low <= high\n{USAGE}"
            ));
        }
    }
    let source = read_source(path)
        .map_err(|error| format!("error: cannot read `{path}`: {error}\n{USAGE}"))?;
    report(&source, &inputs, options)
}

fn main() -> ExitCode {
    let arguments = env::args_os()
        .skip(1)
        .map(|argument| argument.to_string_lossy().into_owned());
    let written = respond(&arguments.collect::<Vec<_>>()).and_then(|text| {
        (io::stdout().write_all(text.as_bytes()))
            .map_err(|error| format!("error: cannot write: {error}"))
    });
    written.map_or_else(
        |error| {
            eprintln!("{error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
