//! little's natural semantics (Appendix C): its judgements, and their derivations.

mod check;
mod judgement;
mod rules;
mod show;

use std::convert::Infallible;
use std::fmt;
use std::ops::ControlFlow::{Break, Continue};
use std::rc::Rc;

pub use check::InvalidStep;
pub use judgement::{Environment, Judgement};
pub use show::Notation;

use super::WellTyped;
use crate::syntax::Deep;
use crate::target::{Fault, Outcome, Settings};

/// One use of a rule. Its premises are the latest inferences that are not yet premises of another.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inference {
    /// The rule's name in the report.
    pub rule: &'static str,
    /// What it concludes.
    pub conclusion: Judgement,
    /// How many premises it has.
    pub premises: usize,
    /// How far it is from the root. The next turn of a loop and the rest of a list add nothing.
    pub depth: usize,
}

/// A proof tree. It is as deep as its loops are long; cloning, checking and dropping it are safe at
/// any depth.
#[derive(Clone)]
pub struct Derivation {
    rule: &'static str,
    conclusion: Judgement,
    premises: Rc<Deep<Vec<Derivation>>>,
}

impl Derivation {
    /// Claims that `rule` gives `conclusion` from `premises`. [`check`](Self::check) says if it does.
    pub fn new(rule: &'static str, conclusion: Judgement, premises: Vec<Self>) -> Self {
        Self {
            rule,
            conclusion,
            premises: Rc::new(Deep::new(premises)),
        }
    }

    /// The name of the last rule.
    pub fn rule(&self) -> &'static str {
        self.rule
    }

    /// What it proves.
    pub fn conclusion(&self) -> &Judgement {
        &self.conclusion
    }

    /// The derivations of the last rule's premises, from left to right.
    pub fn premises(&self) -> &[Self] {
        &self.premises
    }

    /// It and every derivation in it, each before its premises.
    pub fn steps(&self) -> impl Iterator<Item = &Self> {
        let mut waiting = vec![self];
        std::iter::from_fn(move || {
            waiting
                .pop()
                .inspect(|step| waiting.extend(step.premises().iter().rev()))
        })
    }
}

impl fmt::Debug for Derivation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Derivation({}: {})", self.rule, self.conclusion)
    }
}

/// Why [`WellTyped::derive`] gave no derivation.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NoDerivation {
    /// The run faults.
    Fault(Fault),
    /// If there is one, it has more inferences than this limit.
    TooLarge(usize),
}

impl fmt::Display for NoDerivation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Fault(fault) => fault.fmt(formatter),
            Self::TooLarge(limit) => {
                write!(formatter, "the derivation has more than {limit} inferences")
            }
        }
    }
}

impl std::error::Error for NoDerivation {}

impl WellTyped {
    /// Runs it by the natural semantics, and keeps no derivation. The outcome is that of every other
    /// mode. As in the report, using a variable takes a step for each one declared before it.
    pub fn run(&self, settings: &Settings) -> Outcome {
        let Continue(outcome) = rules::run::<Infallible>(self, settings, None);
        outcome
    }

    /// Shows `visit` each inference as soon as it is made, so premises come before their conclusion,
    /// until `visit` breaks or the run ends. It holds one environment for each turn of a running loop.
    pub fn infer<B>(
        &self,
        settings: &Settings,
        mut visit: impl FnMut(Inference) -> std::ops::ControlFlow<B>,
    ) -> std::ops::ControlFlow<B, Outcome> {
        rules::run(self, settings, Some(&mut visit))
    }

    /// The derivation of `⊢ P → D`. It ends even if the run does not.
    ///
    /// # Errors
    /// If the run faults, or needs more than `limit` inferences.
    pub fn derive(&self, settings: &Settings, limit: usize) -> Result<Derivation, NoDerivation> {
        let (mut unused, mut count) = (Vec::new(), 0);
        let ended = self.infer(
            settings,
            |Inference {
                 rule,
                 conclusion,
                 premises,
                 ..
             }| {
                let premises = unused.split_off(unused.len() - premises);
                unused.push(Derivation::new(rule, conclusion, premises));
                count += 1;
                if count > limit {
                    Break(())
                } else {
                    Continue(())
                }
            },
        );
        match ended
            .continue_value()
            .ok_or(NoDerivation::TooLarge(limit))?
            .fault
        {
            Some(fault) => Err(NoDerivation::Fault(fault)),
            None => Ok(unused.remove(0)),
        }
    }
}
