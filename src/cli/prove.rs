//! `metacomp prove`.

use std::time::Duration;

use metacomp::lang::dec::{Counterexample, Obstacle, ProveError, Verdict};
use metacomp::lang::{Lang, Options};
use metacomp::syntax::Diagnostic;
use serde_json::{Value, json};

use crate::input::{Input, Opened};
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
        let script = opened.script(&Options::default())?;
        match script.prove(self.timeout) {
            Ok(Verdict::Proved) => self.say(
                &opened,
                "proved\n",
                json!({ "status": "proved", "vacuous": false }),
            ),
            Ok(Verdict::Vacuous) => {
                report::complain("warning: no state meets `requires`, so the proof says nothing");
                self.say(
                    &opened,
                    "proved\n",
                    json!({ "status": "proved", "vacuous": true }),
                )
            }
            Ok(Verdict::Refuted(counterexample)) => self.refuted(&counterexample, &opened),
            Ok(Verdict::Undecided(obstacle)) => self.undecided(
                &opened,
                match obstacle {
                    Obstacle::Timeout => format!("{obstacle}: try a larger --timeout"),
                    Obstacle::TooLarge => {
                        format!("{obstacle}: lower the fuel, or bound the cells with `requires`")
                    }
                    _ => obstacle.to_string(),
                },
            ),
            Err(ProveError::Rejected(error)) => opened.accept(Err(error)),
            Err(error) => self.undecided(&opened, error.to_string()),
        }
    }

    fn say(&self, opened: &Opened, text: &str, object: Value) -> Done {
        if self.json {
            opened.emit_json(object)
        } else {
            report::emit(text)
        }
    }

    fn undecided(&self, opened: &Opened, reason: String) -> Done {
        self.say(
            opened,
            "undecided\n",
            json!({ "status": "undecided", "reason": reason }),
        )?;
        report::complain(format_args!("note: {reason}"));
        Err(Status::Undecided)
    }

    fn refuted(&self, counterexample: &Counterexample, opened: &Opened) -> Done {
        let source = &opened.source;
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
        self.say(opened, &format!("refuted\n{cells}"), object)?;
        let options: String = start
            .iter()
            .map(|(name, value)| format!(" --set {}={value}", name.replace('\'', "\\'")))
            .collect();
        let name = source.name();
        let file = match (self.input.is_standard_input(), self.input.lang) {
            (true, _) => "- --lang dec".to_owned(),
            (false, lang) => {
                let quoted = shlex::try_quote(name).unwrap_or(name.into());
                format!("{quoted}{}", lang.map_or("", |_| " --lang dec"))
            }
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
