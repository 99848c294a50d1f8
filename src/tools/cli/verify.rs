//! The command `verify`.

use std::hash::{BuildHasher, RandomState};
use std::io;
use std::path::PathBuf;

use indicatif::{ProgressBar, ProgressStyle};
use serde_json::{Map, Value, json};

use super::input::Input;
use super::languages::Languages;
use super::reading::{HeapLimits, Limits, Reading};
use super::report::{self, Done, Status};
use super::run::{outcome_json, own_json, scalar_json};
use crate::frontend::{self, Frontend};
use crate::program::Generator;
use crate::syntax::Source;
use crate::target::FaultKind;
use crate::verify::{Disagreement, Report, Trials};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("programs").required(true).args(["file", "random"]))]
#[command(mut_arg("max_heap", |limit| limit.conflicts_with("random")))]
pub struct Verify {
    /// The program; `-` is standard input
    file: Option<PathBuf>,
    /// The language, if the file's extension does not give it [default with --random: the first]
    #[arg(long)]
    lang: Option<String>,
    /// Check N generated programs instead of a file
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    random: Option<u64>,
    /// The seed of the generated programs; without it one is chosen and printed
    #[arg(long, value_name = "S", conflicts_with = "file")]
    seed: Option<u64>,
    #[command(flatten)]
    reading: Reading,
    /// Give up on a program after N loop iterations and calls [default with --random: 200]
    #[arg(long, value_name = "N")]
    fuel: Option<u64>,
    /// Fault when more than N calls are in progress [default with --random: 24]
    #[arg(long, value_name = "N")]
    max_depth: Option<usize>,
    #[command(flatten)]
    heap: HeapLimits,
    /// Write the outcome as one JSON object
    #[arg(long)]
    json: bool,
}

impl Verify {
    pub fn execute(&self, languages: Languages<'_>) -> Done {
        if self.reading.generator != Generator::default() {
            report::complain(
                "note: verify compares every generator, so --generator changes nothing",
            );
        }
        match &self.file {
            Some(file) => self.one(
                languages,
                &Input {
                    file: file.clone(),
                    lang: self.lang.clone(),
                },
            ),
            None => self.many(
                languages.chosen(self.lang.as_deref()),
                self.random.unwrap_or_default(),
            ),
        }
    }

    fn one(&self, languages: Languages<'_>, input: &Input) -> Done {
        let opened = input.open_for(languages, &self.reading, self.json)?;
        opened.check(&self.reading)?;
        let readings = opened.accept(
            opened
                .language
                .readings(opened.source.text(), &self.reading.options()),
        )?;
        let limits = Limits {
            fuel: self.fuel,
            max_depth: self.max_depth,
            heap: self.heap,
        };
        let names: Vec<_> = readings.names().collect();
        let settings = limits.settings(opened.language).repeated_input(io::stdin());
        let outcome = match readings.compare(&settings) {
            Ok(outcome) => outcome,
            Err(disagreement) => {
                let differing = differing_json(&disagreement, &opened.source);
                self.say(
                    &disagreement,
                    &opened
                        .findings
                        .complete(json!({ "status": "counterexample", "differing": differing })),
                )?;
                return Err(Status::Counterexample);
            }
        };
        let listed = names.join(", ");
        let (status, text, done) = match &outcome.fault {
            None => (
                "ok",
                format!("{} readings agree: {listed}", names.len()),
                Ok(()),
            ),
            Some(fault) if fault.kind == FaultKind::OutOfFuel => (
                "out-of-fuel",
                "undecided: the program ran out of fuel".to_owned(),
                Err(Status::Fault),
            ),
            Some(fault) if matches!(fault.kind, FaultKind::HeapLimit(_)) => (
                "heap-limit",
                format!("undecided: {fault}"),
                Err(Status::Fault),
            ),
            Some(fault) => (
                "ok",
                format!(
                    "{} readings agree on a fault ({}): {listed}",
                    names.len(),
                    opened.own(fault)
                ),
                Ok(()),
            ),
        };
        let outcome = own_json(&outcome, &opened);
        self.say(
            text,
            &opened
                .findings
                .complete(json!({ "status": status, "readings": names, "outcome": outcome })),
        )
        .and(done)
    }

    fn many(&self, language: &dyn Frontend, cases: u64) -> Done {
        // 32 bits are short to retype, and exact in any reader of JSON.
        let seed = self
            .seed
            .unwrap_or_else(|| RandomState::new().hash_one(()) >> 32);
        // It draws only on a terminal.
        let bar = ProgressBar::new(cases).with_prefix(format!("seed {seed}"));
        if let Ok(style) =
            ProgressStyle::with_template("{prefix} {wide_bar} {pos}/{len}, {eta} left")
        {
            bar.set_style(style);
        }
        let shown = bar.clone();
        let trials = Trials::default()
            .cases(cases)
            .seed(seed)
            .on_progress(move |done| shown.set_position(done));
        let trials = self.fuel.into_iter().fold(trials, Trials::fuel);
        let trials = self.max_depth.into_iter().fold(trials, Trials::max_depth);
        let found = frontend::verify(language, &self.reading.options(), &trials);
        bar.finish_and_clear();
        let found = found.map_err(report::usage)?;

        let (status, done) = match &found.counterexample {
            Some(_) => ("counterexample", Err(Status::Counterexample)),
            None if found.passed() => ("ok", Ok(())),
            None if found.rejected == 0 => ("out-of-fuel", Err(Status::Fault)),
            None if self.reading.set.is_empty() => ("rejected", Err(Status::Counterexample)),
            // Generated programs are valid, so it is the starting values that do not suit them.
            None => return Err(report::usage(found.first_rejection.unwrap_or_default())),
        };
        let table = if found.passed() {
            found.coverage.to_string()
        } else {
            String::new()
        };
        self.say(format_args!("{table}{found}"), &report_json(status, &found))
            .and(done)
    }

    fn say(&self, text: impl std::fmt::Display, json: &Value) -> Done {
        if self.json {
            report::emit(format_args!("{json}\n"))
        } else {
            report::emit(format_args!("{text}\n"))
        }
    }
}

fn differing_json(disagreement: &Disagreement, source: &Source) -> Value {
    let pairs = disagreement.readings.iter().zip(&disagreement.outcomes);
    pairs
        .map(|(name, outcome)| json!({ "reading": name, "outcome": outcome_json(outcome, source) }))
        .collect()
}

fn report_json(status: &str, found: &Report) -> Value {
    let coverage = found.coverage.iter().map(|(block, construct, tally)| {
        json!({ "block": block, "construct": construct, "written": tally.written, "ran": tally.ran, "parts": tally.parts })
    });
    let counterexample = found.counterexample.as_ref().map(|found| {
        let sample = &found.sample;
        let set: Map<_, _> = sample.inputs().iter().map(|(name, value)| (name.clone(), scalar_json(*value))).collect();
        let differing = differing_json(&found.failure, &Source::new("", sample.text()));
        json!({ "case": found.case, "program": sample.text(), "set": set, "nodes": sample.nodes(), "differing": differing })
    });
    json!({
        "status": status,
        "seed": found.seed,
        "agreed": found.agreed,
        "faulted": found.faulted,
        "out_of_fuel": found.out_of_fuel,
        "rejected": found.rejected,
        "counterexample": counterexample,
        "coverage": coverage.collect::<Value>(),
    })
}
