//! The command `check`.

use std::rc::Rc;

use serde_json::{Value, json};

use super::findings::Findings;
use super::input::{Input, Inputs};
use super::languages::Languages;
use super::reading::Reading;
use super::report::{self, Done, Status};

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
    pub fn execute(&self, languages: Languages<'_>) -> Done {
        let inputs = self.inputs.each()?;
        if self.json && inputs.len() > 1 {
            return self.several_as_json(languages, &inputs);
        }
        report::worst(inputs.iter().map(|input| {
            let findings = Rc::new(Findings::new(self.json));
            self.check(languages, input, &findings)?;
            if self.json {
                findings.emit_json(json!({ "status": "ok" }))?;
            }
            Ok(())
        }))
    }

    fn check(&self, languages: Languages<'_>, input: &Input, findings: &Rc<Findings>) -> Done {
        let opened = input.open_with(languages, findings.clone(), |language, text| {
            self.reading.merit(language, text)
        })?;
        opened.load(&self.reading).map(drop)
    }

    fn several_as_json(&self, languages: Languages<'_>, inputs: &[Input]) -> Done {
        let mut files: Vec<Value> = Vec::new();
        let done = report::worst(inputs.iter().map(|input| {
            let findings = Rc::new(Findings::gathering());
            let done = self.check(languages, input, &findings);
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
