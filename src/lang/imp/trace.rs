//! Running a command through its interaction tree.

use std::convert::Infallible;
use std::fmt;
use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::Arc;

use super::{Command, Ending, Events, InMemory, Memory, Print, Read, Write};
use crate::effect::itree::{ITree, Node};
use crate::syntax::Symbol;
use crate::target::{Host, Line, Outcome, Settings};

/// A node on the path that a run takes through the denotation.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// A variable was read, with this answer.
    Read(Symbol, u64),
    /// A variable was given this value.
    Write(Symbol, u64),
    /// A line was printed.
    Print(Arc<str>),
    /// The silent step after a turn of a loop.
    Tau,
}

impl fmt::Display for Step {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Read(name, value) => write!(formatter, "Read {name} -> {value}"),
            Self::Write(name, value) => write!(formatter, "Write {name} {value}"),
            Self::Print(text) => write!(formatter, "Print {text:?}"),
            Self::Tau => formatter.write_str("Tau"),
        }
    }
}

impl Command {
    /// Runs it by its [`model`](Self::model). The outcome is that of every other mode.
    pub fn run(&self, settings: &Settings) -> Outcome {
        let Continue(outcome) = self.hosted::<Infallible>(settings, |tree, memory, host| {
            let mut model: ITree<Print, _> = tree.interp_state(InMemory, memory);
            loop {
                model = match model.observe() {
                    Node::Ret(result) => return Continue(result),
                    Node::Tau(rest) => rest,
                    Node::Vis(vis) => match host.print(&Line::Text(vis.event().0.clone())) {
                        Ok(()) => vis.resume::<Print>(()).expect("the only event"),
                        Err(fault) => return Continue((Memory::default(), Err(fault))),
                    },
                }
            }
        });
        outcome
    }

    /// Shows `visit` each step of a run as it happens, until `visit` breaks or the run ends.
    /// Printed lines are steps, and are not in the outcome.
    pub fn trace<B>(
        &self,
        settings: &Settings,
        mut visit: impl FnMut(Step) -> ControlFlow<B>,
    ) -> ControlFlow<B, Outcome> {
        self.hosted(settings, |mut tree, mut memory, _| {
            loop {
                let (step, rest) = match tree.observe() {
                    Node::Ret(ending) => return Continue((memory, ending)),
                    Node::Tau(rest) => (Step::Tau, Some(rest)),
                    Node::Vis(vis) => match vis.event().clone() {
                        Events::Read(Read(name)) => {
                            let value = memory.get(&name).unwrap_or(0);
                            (Step::Read(name, value), vis.resume::<Read>(value))
                        }
                        Events::Write(Write(name, value)) => {
                            memory = memory.with(name.clone(), value);
                            (Step::Write(name, value), vis.resume::<Write>(()))
                        }
                        Events::Print(Print(text)) => (Step::Print(text), vis.resume::<Print>(())),
                    },
                };
                visit(step)?;
                tree = rest.expect("each event gets its own type of answer");
            }
        })
    }

    /// At most `limit` steps of a run, and its outcome if they are all. It ends even if the run does not.
    pub fn first_steps(&self, settings: &Settings, limit: usize) -> (Vec<Step>, Option<Outcome>) {
        let mut steps = Vec::new();
        let ended = self.trace(settings, |step| {
            if steps.len() == limit {
                return Break(());
            }
            steps.push(step);
            Continue(())
        });
        (steps, ended.continue_value())
    }

    /// Gives `follow` the denotation and the memory that `settings` ask for, and reports its result.
    fn hosted<B>(
        &self,
        settings: &Settings,
        follow: impl FnOnce(
            ITree<Events, Ending>,
            Memory,
            &mut Host,
        ) -> ControlFlow<B, (Memory, Ending)>,
    ) -> ControlFlow<B, Outcome> {
        let (mut host, words) = match Host::start(&self.interface, settings) {
            Ok(start) => start,
            Err(fault) => return Continue(fault.into()),
        };
        let names = || {
            self.interface
                .variables
                .iter()
                .map(|variable| variable.name.as_str())
        };
        let start = names()
            .zip(words)
            .fold(Memory::default(), |memory, (name, word)| {
                memory.with(name, word.cast_unsigned())
            });
        let (memory, ending) = follow(self.denotation_within(host.fuel), start, &mut host)?;
        let words = names()
            .map(|name| memory.get(name).unwrap_or(0).cast_signed())
            .collect();
        Continue(host.finish(&self.interface, ending.map(|()| (0, words))))
    }
}
