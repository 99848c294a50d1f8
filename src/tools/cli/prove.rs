//! The command `prove`.

use std::time::Duration;

use serde_json::{Value, json};

use super::input::Input;
use super::languages::Languages;
use super::opened::Opened;
use super::reading::Reading;
use super::report::{self, Done, Status};
use super::run::{outcome_json, variables_json};
use crate::prove::{Counterexample, Obstacle, ProveError, Verdict};
use crate::syntax::Diagnostic;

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
    pub fn execute(&self, languages: Languages<'_>) -> Done {
        let opened = self.input.open(languages, self.json)?;
        let (text, reading) = (opened.source.text(), Reading::default());
        let verdict = opened.accept(opened.language.prove(
            text,
            &reading.options(),
            self.timeout,
        ))?;
        // For its warnings.
        opened.check(&reading)?;
        match verdict {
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
        let lang = format!(" --lang {}", opened.language.name());
        let file = match (self.input.is_standard_input(), &self.input.lang) {
            (true, _) => format!("-{lang}"),
            (false, named) => {
                let quoted = shlex::try_quote(name).unwrap_or(name.into());
                format!("{quoted}{}", named.as_ref().map_or("", |_| &lang))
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
            &failure.with_help(format!(
                "`{} run {file}{options}` {seen}",
                report::command_name()
            )),
        );
        Err(Status::Counterexample)
    }
}
