//! `metacomp trace`.

use std::cell::RefCell;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::rc::Rc;

use metacomp::target::Outcome;

use crate::input::{Input, Limits, Opened, Reading};
use crate::report::{self, Done};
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
}

impl Trace {
    pub fn execute(&self) -> Done {
        let opened = self.input.open(false)?;
        let capacity = if io::stdout().is_terminal() { 0 } else { 1 << 16 };
        let output: Output = Rc::new(RefCell::new(BufWriter::with_capacity(capacity, io::stdout().lock())));
        let traced = self.trace(&opened, &output)?;
        match traced.and_then(|outcome| output.borrow_mut().flush().and(Ok(outcome))) {
            Ok(outcome) => conclude(&outcome, &opened.source),
            Err(error) => report::unwritable(error.kind()),
        }
    }

    /// Writes the language's own account of the run, and returns how the run ended.
    fn trace(&self, opened: &Opened, _output: &Output) -> Done<io::Result<Outcome>> {
        let (_options, _settings) = (self.reading.options(), self.limits.settings());
        Err(report::usage(format_args!("there is no trace for {} programs", opened.lang)))
    }
}
