//! The command `prove`.

use std::time::Duration;

use serde_json::{Value, json};

use super::input::Input;
use super::languages::Languages;
use super::opened::Opened;
use super::reading::{Reading, assignment, one_of};
use super::report::{self, Done, Status};
use super::run::{outcome_json, variables_json};
use crate::prove::{Counterexample, Demands, Proof, ProveError, Verdict};
use crate::stage::Choice;
use crate::syntax::{Diagnostic, Source, Span};
use crate::target::{FaultKind, Scalar};

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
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
    /// Declare a top-level variable; the proof covers all its values. Repeatable
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    set: Vec<(String, Scalar)>,
    /// Swap a block for a variant; repeatable
    #[arg(long, value_name = "BLOCK", value_delimiter = ',', value_parser = one_of(Choice::ALL, Choice::name))]
    with: Vec<Choice>,
    /// Also prove that no run faults, as is always done for DEC
    #[arg(long)]
    no_faults: bool,
    /// Give up, as undecided, after this long
    #[arg(long, value_name = "SECONDS", default_value = "20", value_parser = seconds)]
    timeout: Duration,
    /// Write the outcome as one JSON object
    #[arg(long)]
    json: bool,
}

impl Prove {
    pub fn execute(&self, languages: Languages<'_>) -> Done {
        let reading = Reading {
            set: self.set.clone(),
            with: self.with.clone(),
            ..Reading::default()
        };
        let opened = self.input.open_for(languages, &reading, self.json)?;
        let demands = Demands::default().timeout(self.timeout);
        let demands = if self.no_faults {
            demands.no_faults()
        } else {
            demands
        };
        let program = opened.check(&reading)?;
        let proof = match opened.accept(opened.language.proof(
            opened.source.text(),
            &reading.options(),
            &demands,
        ))? {
            Ok(proof) => proof,
            Err(ProveError::Rejected(error)) => return opened.accept(Err(error)),
            Err(error) => Proof::unattempted(&error),
        };
        if proof.verdict == Verdict::Proved
            && proof.obligations.is_empty()
            && program.is_provable()
            && !program.has_promises()
        {
            report::show_warning(
                &opened.source,
                &Diagnostic::unplaced("the program promises nothing"),
            );
        }
        match &proof.verdict {
            Verdict::Proved | Verdict::Vacuous => self.proved(&proof, &opened),
            Verdict::Refuted(counterexample) => self.refuted(&proof, counterexample, &opened),
            Verdict::Undecided(_) => self.undecided(&proof, &opened),
        }
    }

    /// Writes `text`, or else `object` with the rest of the account.
    fn say(&self, proof: &Proof, opened: &Opened, text: &str, mut object: Value) -> Done {
        if !self.json {
            return report::emit(text);
        }
        let placed = |at: Span, mut object: Value| {
            let (line, column) = opened.source.position(at);
            (object["line"], object["column"]) = (line.into(), column.into());
            object
        };
        let obligations = proof.obligations.iter().map(|each| {
            let values = (!each.values.is_empty()).then(|| variables_json(&each.values));
            placed(each.at, json!({ "kind": each.kind.code(), "description": each.description, "status": each.standing.code(), "values": values }))
        });
        object["obligations"] = obligations.collect();
        let invariants = proof.invariants.iter();
        object["invariants"] = invariants
            .map(|each| placed(each.at, json!({ "condition": each.condition })))
            .collect();
        object["size"] = proof.size.into();
        opened.emit_json(object)
    }

    fn proved(&self, proof: &Proof, opened: &Opened) -> Done {
        let is_vacuous = proof.verdict == Verdict::Vacuous;
        for reason in &proof.reasons {
            report::show_warning(&opened.source, reason);
        }
        let text = format!("proved\n{}", invariants(proof, &opened.source));
        self.say(
            proof,
            opened,
            &text,
            json!({ "status": "proved", "vacuous": is_vacuous }),
        )
    }

    fn undecided(&self, proof: &Proof, opened: &Opened) -> Done {
        let reason = proof.reasons.first().map(Diagnostic::to_string);
        let text = format!("undecided\n{}", invariants(proof, &opened.source));
        self.say(
            proof,
            opened,
            &text,
            json!({ "status": "undecided", "reason": reason }),
        )?;
        for reason in &proof.reasons {
            match (reason.at, &reason.help) {
                (Some(_), _) => report::show_note(&opened.source, reason),
                (None, Some(help)) => {
                    report::complain(format_args!("note: {}: {help}", reason.message))
                }
                (None, None) => report::complain(format_args!("note: {reason}")),
            }
        }
        Err(Status::Undecided)
    }

    fn refuted(&self, proof: &Proof, counterexample: &Counterexample, opened: &Opened) -> Done {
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
            "logical": variables_json(&counterexample.logical),
            "failure": report::to_json(source, &failure),
            "run": outcome_json(outcome, source),
        });
        self.say(proof, opened, &format!("refuted\n{cells}"), object)?;
        let ending = outcome.to_string().lines().collect::<Vec<_>>().join(", ");
        let is_cut_short = outcome
            .fault
            .as_ref()
            .is_some_and(|fault| fault.kind == FaultKind::Endless);
        let seen = if ending.is_empty() || is_cut_short {
            "shows the run".to_owned()
        } else {
            format!("gives {ending}")
        };
        report::show(
            source,
            &failure.with_help(format!("`{}` {seen}", self.run_from(start, opened))),
        );
        Err(Status::Counterexample)
    }

    /// The command that runs the program from `start`.
    fn run_from(&self, start: &[(String, Scalar)], opened: &Opened) -> String {
        let inputs = start
            .iter()
            .map(|(name, value)| format!(" --set {}={value}", name.replace('\'', "\\'")));
        let options: String = inputs
            .chain(self.with.iter().map(|choice| format!(" --with {choice}")))
            .collect();
        let name = opened.source.name();
        let lang = format!(" --lang {}", opened.language.name());
        let file = match (self.input.is_standard_input(), &self.input.lang) {
            (true, _) => format!("-{lang}"),
            (false, named) => {
                let quoted = shlex::try_quote(name).unwrap_or(name.into());
                format!("{quoted}{}", named.as_ref().map_or("", |_| &lang))
            }
        };
        format!("{} run {file}{options}", report::command_name())
    }
}

/// A line for each invariant that was inferred.
fn invariants(proof: &Proof, source: &Source) -> String {
    let lines = proof.invariants.iter().map(|invariant| {
        let (line, _) = source.position(invariant.at);
        format!(
            "invariant of the loop at line {line}: {}\n",
            invariant.condition
        )
    });
    lines.collect()
}
