//! A program that has been read, and the work on it that reports its own errors.

use std::rc::Rc;

use serde_json::Value;

use super::findings::Findings;
use super::reading::Reading;
use super::report::Done;
use crate::frontend::{Frontend, Job, LoadError, Options};
use crate::program::Program;
use crate::syntax::{Comments, Source, Span, TokenClass};
use crate::target::{Fault, Settings};

/// A program's text, and how to report what is wrong with it.
pub struct Opened {
    pub language: &'static dyn Frontend,
    pub source: Source,
    /// The file as it was read.
    pub bytes: Vec<u8>,
    pub findings: Rc<Findings>,
}

pub fn tokens(language: &dyn Frontend, text: &str) -> Vec<(Span, TokenClass)> {
    language.analyse(text, &Options::default()).tokens
}

impl Opened {
    /// The bytes of the file with `text`, a reformatting of it, in place of its own.
    pub fn encode(&self, text: &str) -> Done<Vec<u8>> {
        let tokens = |text: &str| tokens(self.language, text);
        if self.language.conventions().is_verbatim {
            return self.accept(self.source.encode_verbatim(&self.bytes, text, tokens));
        }
        self.accept(Source::encode_with(
            &self.bytes,
            text,
            Comments::Among(&tokens),
        ))
    }

    /// Loads the program, and shows its warnings.
    pub fn check(&self, reading: &Reading) -> Done<Program> {
        let program = self.accept(self.language.load(self.source.text(), &reading.options()))?;
        self.findings.warn(&self.source, program.warnings());
        Ok(program)
    }

    /// The same, with the generator that was asked for.
    pub fn load(&self, reading: &Reading) -> Done<Program> {
        let program = self.check(reading)?.with_generator(reading.generator);
        program.ok_or_else(|| {
            let reason = format!("{} has no direct generators", self.language.name());
            self.findings.usage(&self.source, reason)
        })
    }

    /// Loads the program, and has its language do `work` on it.
    pub fn ask<T>(
        &self,
        reading: &Reading,
        settings: &Settings,
        work: impl FnOnce(&dyn Frontend, Job<'_>) -> Result<T, LoadError>,
    ) -> Done<T> {
        let (program, options) = (self.load(reading)?, reading.options());
        let job = Job::new(&self.source, &options, &program, settings);
        self.accept(work(self.language, job))
    }

    /// The fault, as the language has it.
    pub fn own(&self, fault: &Fault) -> Fault {
        self.language.conventions().own(fault.clone())
    }

    /// Writes the command's outcome to standard output, with the warnings so far.
    pub fn emit_json(&self, object: Value) -> Done {
        self.findings.emit_json(object)
    }

    /// The result of work on the program, or the status after its error is reported.
    pub fn accept<T>(&self, result: Result<T, impl Into<LoadError>>) -> Done<T> {
        result.map_err(|error| match error.into() {
            LoadError::Rejected(errors) => self.findings.reject(&self.source, &errors),
            other => self.findings.usage(&self.source, other),
        })
    }
}
