//! The command `run`.

use std::cell::RefCell;
use std::io::{self, Write};
use std::mem::ManuallyDrop;
use std::rc::Rc;

use serde_json::{Map, Value, json};

use super::input::Input;
use super::languages::Languages;
use super::opened::Opened;
use super::patience;
use super::reading::{Limits, Reading, one_of};
use super::report::{self, Done, Status};
use crate::program::{Mode, Program};
use crate::syntax::Source;
use crate::target::{FaultKind, Outcome, Scalar, Settings};

#[derive(clap::Args)]
pub struct Run {
    #[command(flatten)]
    input: Input,
    /// How to run it [default: native, unless interpreting ends sooner than compiling would]
    #[arg(long, value_parser = one_of(Mode::ALL, Mode::name))]
    mode: Option<Mode>,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    limits: Limits,
    /// Write the outcome as one JSON object
    #[arg(long)]
    json: bool,
}

impl Run {
    pub fn execute(&self, languages: Languages<'_>) -> Done {
        let mut opened = self.input.open_for(languages, &self.reading, self.json)?;
        // Only the text is needed from here on.
        opened.bytes = Vec::new();
        let program = opened.load(&self.reading)?;
        // The process is about to end, and freeing a large program takes as long as running it.
        let program = ManuallyDrop::new(program);
        let (outcome, written) = if self.json {
            let outcome = self.run(&opened, &program, &self.limits.settings(opened.language));
            let written = opened.emit_json(own_json(&outcome, &opened));
            (outcome, written)
        } else {
            self.run_printing(&opened, &program)
        };
        conclude(&outcome, &opened).and(written)
    }

    fn run(&self, opened: &Opened, program: &Program, settings: &Settings) -> Outcome {
        let settings = &settings.clone().input(io::stdin());
        let run = || match self.mode {
            Some(mode) => program.run(mode, settings),
            None => program.run_fastest(settings),
        };
        patience::watching(opened, program, &self.reading, self.limits, run)
    }

    fn run_printing(&self, opened: &Opened, program: &Program) -> (Outcome, Done) {
        let output = Rc::new(RefCell::new(report::streamed_output()));
        let settings = self.limits.settings(opened.language).output(output.clone());
        let settings = settings.error_output(Rc::new(RefCell::new(io::stderr())));
        let outcome = self.run(opened, program, &settings);
        let mut output = output.borrow_mut();
        let written = match outcome.fault.as_ref().map(|fault| &fault.kind) {
            Some(FaultKind::Output(_)) => Ok(()),
            _ => write!(output, "{outcome}").and_then(|()| output.flush()),
        };
        (
            outcome,
            written.or_else(|error| report::unwritable(error.kind(), Status::Fault)),
        )
    }
}

/// Reports the run's fault, if it has one.
pub fn conclude(outcome: &Outcome, opened: &Opened) -> Done {
    if let Some(status @ 1..) = outcome.exit {
        return Err(Status::Own(status));
    }
    let Some(fault) = &outcome.fault else {
        return Ok(());
    };
    if let FaultKind::Output(error) = fault.kind {
        return report::unwritable(error, Status::Fault);
    }
    let (fault, conventions) = (&opened.own(fault), opened.language.conventions());
    let word = conventions.faults_of(&opened.source, report::has_colour());
    report::complain(word(&fault.into()));
    Err(match fault.kind {
        FaultKind::Own { status, .. } => Status::Own(status),
        _ => Status::Fault,
    })
}

pub fn scalar_json(scalar: Scalar) -> Value {
    if let Scalar::Boolean(truth) = scalar {
        truth.into()
    } else {
        scalar.word().into()
    }
}

pub fn variables_json(variables: &[(String, Scalar)]) -> Map<String, Value> {
    variables
        .iter()
        .map(|(name, value)| (name.clone(), scalar_json(*value)))
        .collect()
}

/// The outcome, with its fault in the language's words and of the kind that it was.
pub fn own_json(outcome: &Outcome, opened: &Opened) -> Value {
    let mut json = outcome_json(outcome, &opened.source);
    let own = outcome.fault.as_ref().map(|fault| opened.own(fault).kind);
    if let Some(FaultKind::Own { message, status }) = own {
        json["fault"]["message"] = String::from(message).into();
        json["fault"]["exit"] = status.into();
    }
    json
}

pub fn outcome_json(outcome: &Outcome, source: &Source) -> Value {
    let fault = outcome.fault.as_ref().map(|fault| {
        let (line, column) = fault.at.map(|at| source.position(at)).unzip();
        json!({ "kind": fault.kind.code(), "message": fault.to_string(), "line": line, "column": column })
    });
    let mut json = json!({
        "status": if fault.is_some() { "fault" } else { "ok" },
        "printed": outcome.printed,
        "value": outcome.value.map(scalar_json),
        "variables": variables_json(&outcome.variables),
        "fault": fault,
    });
    if let Some(FaultKind::Own { status, .. }) = outcome.fault.as_ref().map(|fault| &fault.kind) {
        json["fault"]["exit"] = (*status).into();
    }
    if let Some(status) = outcome.exit {
        json["exit"] = status.into();
    }
    if !outcome.error_output.is_empty() {
        json["error_output"] = outcome.error_output.as_str().into();
    }
    if outcome.is_unended {
        json["unended"] = true.into();
    }
    json
}
