//! `metacomp trace`.

use std::cell::RefCell;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::ops::ControlFlow::{Break, Continue};
use std::rc::Rc;

use metacomp::lang::little::{Notation, WellTyped};
use metacomp::lang::{Lang, imp, src};
use metacomp::target::{Outcome, Settings};

use crate::input::{Input, Limits, Opened, Reading};
use crate::report::{self, Done, Status};
use crate::run::conclude;

/// Standard output. A trace is written as it is made, because a run may never end.
type Output = Rc<RefCell<dyn Write>>;

#[derive(clap::Args)]
pub struct Trace {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    limits: Limits,
    /// Write a little derivation as a LaTeX document
    #[arg(long)]
    latex: bool,
}

impl Trace {
    pub fn execute(&self) -> Done {
        let opened = self.input.open_for(&self.reading, false)?;
        if self.latex && opened.lang != Lang::Little {
            return Err(report::usage(
                "--latex is for the derivations of little programs",
            ));
        }
        opened.check_generator(&self.reading)?;
        let capacity = if io::stdout().is_terminal() {
            0
        } else {
            1 << 16
        };
        let output: Output = Rc::new(RefCell::new(BufWriter::with_capacity(
            capacity,
            io::stdout().lock(),
        )));
        let traced = self.trace(&opened, &output)?;
        match traced.and_then(|outcome| output.borrow_mut().flush().and(Ok(outcome))) {
            Ok(outcome) => conclude(&outcome, &opened.source),
            Err(error) => report::unwritable(error.kind(), Status::Fault),
        }
    }

    /// Writes the language's own account of the run, and returns how the run ended.
    fn trace(&self, opened: &Opened, output: &Output) -> Done<io::Result<Outcome>> {
        let (text, options, settings) = (
            opened.source.text(),
            self.reading.options(),
            self.limits.settings(),
        );
        Ok(match opened.lang {
            Lang::Src => {
                let target = opened.accept(opened.load(&self.reading)?.compile())?;
                src::trace(&target, &opened.source, &settings, output)
            }
            Lang::Imp => {
                let command = opened.accept(imp::Command::load(text, &options))?;
                opened.warn(command.warnings());
                events(&command, &settings, output)
            }
            Lang::Little => {
                let notation = if self.latex {
                    Notation::Latex
                } else {
                    Notation::Text
                };
                opened.accept(WellTyped::load(text, &options))?.trace(
                    &settings,
                    notation,
                    &mut *output.borrow_mut(),
                )
            }
            Lang::Dec => opened
                .script(&options)?
                .trace(&settings, &mut *output.borrow_mut()),
            other => {
                return Err(report::usage(format_args!(
                    "there is no trace for {other} programs"
                )));
            }
        })
    }
}

fn events(command: &imp::Command, settings: &Settings, output: &Output) -> io::Result<Outcome> {
    let mut output = output.borrow_mut();
    match command.trace(settings, |step| {
        writeln!(output, "{step}").map_or_else(Break, Continue)
    }) {
        Continue(outcome) => write!(output, "{outcome}").and(Ok(outcome)),
        Break(error) => Err(error),
    }
}
