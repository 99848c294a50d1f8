//! little, as the tools take it.

use std::cell::RefCell;
use std::io::{self, Write};
use std::ops::ControlFlow::{Break, Continue};
use std::rc::Rc;

#[cfg(feature = "verify")]
use proptest::strategy::{BoxedStrategy, Strategy};

use super::analysis::{asserted, describe};
use super::rewrite::{Rewrite, transform};
use super::{Inference, Notation, WellTyped, parser};
use crate::frontend::{
    Analysis, Entry, Frontend, Job, LoadError, Options, RewriteRule, TraceFormat, View,
};
#[cfg(feature = "cli")]
use crate::frontend::{Frame, Passage};
use crate::program::Program;
use crate::syntax::{Diagnostic, Layout};
use crate::target::Outcome;
#[cfg(feature = "verify")]
use crate::verify::{Readings, Sample};

pub(in crate::lang) struct LittleFrontend;

impl Frontend for LittleFrontend {
    fn name(&self) -> &str {
        "little"
    }

    fn load(&self, text: &str, options: &Options) -> Result<Program, LoadError> {
        Ok(WellTyped::load(text, options)?.program()?)
    }

    fn format(&self, text: &str, layout: Layout) -> Result<String, Diagnostic> {
        parser::format(text, layout)
    }

    fn analyse(&self, text: &str, options: &Options) -> Analysis {
        let survey = parser::survey(text);
        let mut analysis = Analysis::of(self.load(text, options));
        analysis.tokens = survey.tokens;
        if let Some(program) = &survey.tree {
            describe(program, &asserted(text, survey.names), &mut analysis);
        }
        analysis
    }

    #[cfg(feature = "verify")]
    fn samples(&self, options: &Options) -> Result<BoxedStrategy<Sample>, LoadError> {
        options.without_choices()?;
        Ok(super::productions().boxed())
    }

    #[cfg(feature = "verify")]
    fn readings(&self, text: &str, options: &Options) -> Result<Readings, LoadError> {
        let program = WellTyped::load(text, options)?;
        let readings = Readings::of(&program.program()?);
        Ok(readings.and("natural semantics", move |settings| program.run(settings)))
    }

    #[cfg(feature = "cli")]
    fn frames(&self, kept: &[Passage], typed: &Passage) -> Vec<Frame> {
        super::frames::frames(kept, typed)
    }

    fn view(&self, job: Job<'_>, limit: usize) -> Result<Option<View>, LoadError> {
        let program = WellTyped::load(job.source.text(), job.options)?;
        // Finished subtrees, each with its conclusion first. A run that stops early leaves several.
        let (mut trees, mut count) = (Vec::<Vec<Entry>>::new(), 0);
        let ending = program.infer(job.settings, |inference: Inference| {
            if count == limit {
                return Break(());
            }
            count += 1;
            let mut tree = vec![Entry {
                depth: inference.depth,
                at: Some(inference.conclusion.span()),
                ..Entry::new(inference.rule, inference.conclusion.to_string())
            }];
            let first_premise = trees.len().saturating_sub(inference.premises);
            tree.extend(trees.drain(first_premise..).flatten());
            trees.push(tree);
            Continue(())
        });
        let title = "Derivation tree, each conclusion above its premises";
        Ok(Some(View::new(title, trees.concat(), ending.is_continue())))
    }

    fn trace(
        &self,
        job: Job<'_>,
        format: TraceFormat,
        output: &Rc<RefCell<dyn Write>>,
    ) -> Result<io::Result<Outcome>, LoadError> {
        let notation = match format {
            TraceFormat::Text => Notation::Text,
            TraceFormat::Latex => Notation::Latex,
        };
        let program = WellTyped::load(job.source.text(), job.options)?;
        Ok(program.trace(job.settings, notation, &mut *output.borrow_mut()))
    }

    fn optimise(&self, text: &str, exact: bool, layout: Layout) -> Result<String, LoadError> {
        transform(text, layout, |tree| {
            let propagated = tree.propagate_constants();
            Ok(if exact {
                propagated
            } else {
                propagated.flattened()
            })
        })
    }

    fn rewrite_rules(&self) -> Vec<Box<dyn RewriteRule>> {
        boxed(Rewrite::shipped())
    }

    fn parse_rewrite_rules(&self, text: &str) -> Result<Vec<Box<dyn RewriteRule>>, LoadError> {
        Ok(boxed(Rewrite::parse(text)?))
    }
}

fn boxed(rules: Vec<Rewrite>) -> Vec<Box<dyn RewriteRule>> {
    rules.into_iter().map(|rule| Box::new(rule) as _).collect()
}
