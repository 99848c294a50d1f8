//! Imp, as the tools take it.

use std::cell::RefCell;
use std::collections::HashMap;
use std::io::{self, Write};
use std::ops::ControlFlow::{Break, Continue};
use std::rc::Rc;

#[cfg(feature = "verify")]
use proptest::strategy::{BoxedStrategy, Strategy};

use super::{Command, parser};
use crate::frontend::{
    Analysis, Entry, Frontend, Job, LoadError, Name, Options, Role, TraceFormat, View,
};
#[cfg(feature = "cli")]
use crate::frontend::{Frame, Passage};
use crate::program::Program;
use crate::syntax::{Diagnostic, Layout};
use crate::target::Outcome;
#[cfg(feature = "verify")]
use crate::verify::{Readings, Sample};

pub(in crate::lang) struct ImpFrontend;

impl Frontend for ImpFrontend {
    fn name(&self) -> &str {
        "imp"
    }

    fn load(&self, text: &str, options: &Options) -> Result<Program, LoadError> {
        super::load(text, options)
    }

    fn format(&self, text: &str, layout: Layout) -> Result<String, Diagnostic> {
        parser::format(text, layout)
    }

    /// Every variable is global and undeclared, so its first place stands for a declaration.
    fn analyse(&self, text: &str, options: &Options) -> Analysis {
        let survey = parser::survey(text);
        let (mut names, mut indices) = (Vec::new(), HashMap::new());
        for (name, at) in survey.names {
            let index = *indices.entry(name).or_insert(names.len());
            match names.get_mut(index) {
                None => names.push(Name::new(at, Role::Variable, "nat")),
                Some(known) => known.uses.push(at),
            }
        }
        Analysis {
            tokens: survey.tokens,
            names,
            ..Analysis::of(self.load(text, options))
        }
    }

    #[cfg(feature = "verify")]
    fn samples(&self, options: &Options) -> Result<BoxedStrategy<Sample>, LoadError> {
        options.without_choices()?;
        Ok(super::generate::productions().boxed())
    }

    #[cfg(feature = "verify")]
    fn readings(&self, text: &str, options: &Options) -> Result<Readings, LoadError> {
        let readings = Readings::of(&self.load(text, options)?);
        let command = Command::load(text, options)?;
        Ok(readings.and("interaction tree", move |settings| command.run(settings)))
    }

    #[cfg(feature = "cli")]
    fn frames(&self, _kept: &[Passage], typed: &Passage) -> Vec<Frame> {
        super::frames::frames(typed)
    }

    fn view(&self, job: Job<'_>, limit: usize) -> Result<Option<View>, LoadError> {
        let command = Command::load(job.source.text(), job.options)?;
        let (steps, outcome) = command.first_steps(job.settings, limit);
        let entries = steps.iter().map(|step| {
            let text = step.to_string();
            let (event, details) = text.split_once(' ').unwrap_or((&text, ""));
            Entry::new(event, details)
        });
        let title = "Events of the interaction tree";
        Ok(Some(View::new(title, entries.collect(), outcome.is_some())))
    }

    fn trace(
        &self,
        job: Job<'_>,
        format: TraceFormat,
        output: &Rc<RefCell<dyn Write>>,
    ) -> Result<io::Result<Outcome>, LoadError> {
        format.text_only(self.name())?;
        let command = Command::load(job.source.text(), job.options)?;
        let mut output = output.borrow_mut();
        let ending = command.trace(job.settings, |step| {
            writeln!(output, "{step}").map_or_else(Break, Continue)
        });
        Ok(match ending {
            Continue(outcome) => write!(output, "{outcome}").and(Ok(outcome)),
            Break(error) => Err(error),
        })
    }
}
