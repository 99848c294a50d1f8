//! DEC, as the tools take it.

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;

#[cfg(feature = "verify")]
use proptest::strategy::{BoxedStrategy, Strategy};

use super::analysis::analyse;
use super::parser::format;
use super::script::Script;
use crate::frontend::{Analysis, Entry, Frontend, Job, LoadError, Options, TraceFormat, View};
#[cfg(feature = "cli")]
use crate::frontend::{Frame, Passage};
use crate::program::Program;
use crate::syntax::{Diagnostic, Layout};
use crate::target::Outcome;
#[cfg(feature = "verify")]
use crate::verify::{Readings, Sample};

pub(in crate::lang) struct DecFrontend;

fn script(job: Job<'_>) -> Result<Script, LoadError> {
    Script::load(job.source.text(), job.options)
}

impl Frontend for DecFrontend {
    fn name(&self) -> &str {
        "dec"
    }

    fn load(&self, text: &str, options: &Options) -> Result<Program, LoadError> {
        Ok(Script::load(text, options)?.program()?)
    }

    fn format(&self, text: &str, layout: Layout) -> Result<String, Diagnostic> {
        format(text, layout)
    }

    fn analyse(&self, text: &str, options: &Options) -> Analysis {
        analyse(text, options)
    }

    #[cfg(feature = "verify")]
    fn samples(&self, options: &Options) -> Result<BoxedStrategy<Sample>, LoadError> {
        options.without_choices()?;
        Ok(super::generate::productions().boxed())
    }

    #[cfg(feature = "verify")]
    fn readings(&self, text: &str, options: &Options) -> Result<Readings, LoadError> {
        let script = Script::load(text, options)?;
        let readings = Readings::of(&script.program()?);
        Ok(readings.and("small steps", move |settings| script.run_in_steps(settings)))
    }

    #[cfg(feature = "cli")]
    fn frames(&self, kept: &[Passage], typed: &Passage) -> Vec<Frame> {
        super::frames::frames(kept, typed)
    }

    fn view(&self, job: Job<'_>, limit: usize) -> Result<Option<View>, LoadError> {
        let steps = script(job)?.first_steps(limit.saturating_add(1), job.settings);
        let is_whole = steps.len() <= limit;
        let entries = steps.into_iter().take(limit);
        let entries = entries.map(|step| Entry::new(format!("{:16}", step.rule), step.term));
        let title = "Small steps: each rule, and the term after it";
        Ok(Some(View::new(title, entries.collect(), is_whole)))
    }

    fn trace(
        &self,
        job: Job<'_>,
        format: TraceFormat,
        output: &Rc<RefCell<dyn Write>>,
    ) -> Result<io::Result<Outcome>, LoadError> {
        format.text_only(self.name())?;
        Ok(script(job)?.trace(job.settings, &mut *output.borrow_mut()))
    }

    /// The translation of DEC's specification, which gives a C function for each of the program's.
    fn to_c(&self, job: Job<'_>) -> Result<String, LoadError> {
        Ok(script(job)?.to_c(job.settings, |fault| job.source.render(fault, false))?)
    }
}
