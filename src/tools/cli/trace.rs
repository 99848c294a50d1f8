//! The command `trace`.

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;

use super::input::Input;
use super::languages::Languages;
use super::reading::{Limits, Reading};
use super::report::{self, Done, Status};
use super::run::conclude;
use crate::frontend::TraceFormat;

#[derive(clap::Args)]
pub struct Trace {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    limits: Limits,
    /// Write a derivation as a LaTeX document
    #[arg(long)]
    latex: bool,
}

impl Trace {
    pub fn execute(&self, languages: Languages<'_>) -> Done {
        let opened = self.input.open_for(languages, &self.reading, false)?;
        let format = if self.latex {
            TraceFormat::Latex
        } else {
            TraceFormat::Text
        };
        // A trace is written as it is made, because a run may never end.
        let output: Rc<RefCell<dyn Write>> = Rc::new(RefCell::new(report::streamed_output()));
        let settings = self.limits.settings(opened.language).input(io::stdin());
        let settings = settings.error_output(Rc::new(RefCell::new(io::stderr())));
        let traced = opened.ask(&self.reading, &settings, |language, job| {
            language.trace(job, format, &output)
        })?;
        match traced.and_then(|outcome| output.borrow_mut().flush().and(Ok(outcome))) {
            Ok(outcome) => conclude(&outcome, &opened),
            Err(error) => report::unwritable(error.kind(), Status::Fault),
        }
    }
}
