//! `metacomp prove`.

use std::time::Duration;

use metacomp::lang::dec::{Counterexample, Obstacle, ProveError, Script, Verdict};
use metacomp::lang::{Lang, Options};
use metacomp::syntax::{Diagnostic, Source};
use serde_json::{Value, json};

use crate::input::Input;
use crate::report::{self, Done, Status};
use crate::run::{outcome_json, variables_json};

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text
        .parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration
        .filter(|duration| !duration.is_zero())
        .ok_or("expected a positive number of seconds")
}

#[derive(clap::Args)]
pub struct Prove {
    #[command(flatten)]
    input: Input,
    /// Give up, as undecided, after this long
    #[arg(long, value_name = "SECONDS", default_value = "20", value_parser = seconds)]
    timeout: Duration,
    /// Write the outcome as one JSON object
    #[arg(long)]
    json: bool,
}

impl Prove {
    pub fn execute(&self) -> Done {
        let opened = self.input.open(self.json)?;
        if opened.lang != Lang::Dec {
            return Err(report::usage(format_args!(
                "`prove` is for DEC, and this program is in {}",
                opened.lang
            )));
        }
        let script = opened.accept(Script::load(opened.source.text(), &Options::default()))?;
        match script.prove(self.timeout) {
            Ok(Verdict::Proved) => {
                self.say("proved\n", json!({ "status": "proved", "vacuous": false }))
            }
            Ok(Verdict::Vacuous) => {
                report::complain("warning: no state meets `requires`, so the proof says nothing");
                self.say("proved\n", json!({ "status": "proved", "vacuous": true }))
            }
            Ok(Verdict::Refuted(counterexample)) => self.refuted(&counterexample, &opened.source),
            Ok(Verdict::Undecided(obstacle)) => self.undecided(match obstacle {
                Obstacle::Timeout => format!("{obstacle}: try a larger --timeout"),
                Obstacle::TooLarge => {
                    format!("{obstacle}: lower the fuel, or bound the cells with `requires`")
                }
                _ => obstacle.to_string(),
            }),
            Err(ProveError::Rejected(error)) => opened.accept(Err(error)),
            Err(error) => self.undecided(error.to_string()),
        }
    }

    fn say(&self, text: &str, object: Value) -> Done {
        if self.json {
            report::emit(format_args!("{object}\n"))
        } else {
            report::emit(text)
        }
    }

    fn undecided(&self, reason: String) -> Done {
        self.say(
            "undecided\n",
            json!({ "status": "undecided", "reason": reason }),
        )?;
        report::complain(format_args!("note: {reason}"));
        Err(Status::Undecided)
    }

    fn refuted(&self, counterexample: &Counterexample, source: &Source) -> Done {
        let Counterexample { start, outcome, .. } = counterexample;
        let cells: String = start
            .iter()
            .map(|(name, value)| format!("{name} = {value}\n"))
            .collect();
        let failure = Diagnostic::from(counterexample);
        let object = json!({
            "status": "refuted",
            "counterexample": variables_json(start),
            "failure": report::to_json(source, &failure),
            "run": outcome_json(outcome, source),
        });
        self.say(&format!("refuted\n{cells}"), object)?;
        let options: String = start
            .iter()
            .map(|(name, value)| format!(" --set {}={value}", name.replace('\'', "\\'")))
            .collect();
        let file = if self.input.is_standard_input() {
            "- --lang dec"
        } else {
            source.name()
        };
        let ending = outcome.to_string().lines().collect::<Vec<_>>().join(", ");
        let seen = if ending.is_empty() {
            "shows the run".to_owned()
        } else {
            format!("gives {ending}")
        };
        report::show(
            source,
            &failure.with_help(format!("`metacomp run {file}{options}` {seen}")),
        );
        Err(Status::Counterexample)
    }
}
