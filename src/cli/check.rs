//! `metacomp check`.

use std::rc::Rc;

use serde_json::{Value, json};

use crate::findings::Findings;
use crate::input::{Input, Inputs, Reading};
use crate::report::{self, Done, Status};

#[derive(clap::Args)]
pub struct Check {
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    reading: Reading,
    /// Write the outcome as one JSON object
    #[arg(long)]
    json: bool,
}

impl Check {
    pub fn execute(&self) -> Done {
        let inputs = self.inputs.each()?;
        if self.json && inputs.len() > 1 {
            return self.several_as_json(&inputs);
        }
        report::worst(inputs.iter().map(|input| {
            let findings = Rc::new(Findings::new(self.json));
            self.check(input, &findings)?;
            if self.json {
                findings.emit_json(json!({ "status": "ok" }))?;
            }
            Ok(())
        }))
    }

    fn check(&self, input: &Input, findings: &Rc<Findings>) -> Done {
        let opened = input.open_with(findings.clone(), |lang, text| {
            self.reading.merit(lang, text)
        })?;
        opened.load(&self.reading).map(drop)
    }

    fn several_as_json(&self, inputs: &[Input]) -> Done {
        let mut files: Vec<Value> = Vec::new();
        let done = report::worst(inputs.iter().map(|input| {
            let findings = Rc::new(Findings::gathering());
            let done = self.check(input, &findings);
            files.push(findings.complete(json!({ "file": input.name(), "status": status(done) })));
            done
        }));
        let object = json!({ "status": status(done), "files": files });
        done.and(report::emit(format_args!("{object}\n")))
    }
}

fn status(done: Done) -> &'static str {
    match done {
        Ok(()) => "ok",
        Err(Status::Usage) => "usage",
        Err(_) => "rejected",
    }
}
