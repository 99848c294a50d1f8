//! Running a program without compiling it, if it ends sooner than the compiler would.

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;

use super::{Mode, Program};
use crate::target::{Fault, FaultKind, Outcome, Settings};

/// How often the interpreter may enter each subterm, on average. Compiling one costs some tens of
/// entries, so a run that is given up has wasted a fraction of that.
const VISITS_PER_SUBTERM: u64 = 4;

/// An output that is written from its start twice, and takes each byte once.
struct Replayed {
    output: Rc<RefCell<dyn Write>>,
    position: u64,
    written: u64,
}

impl Write for Replayed {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let taken = match usize::try_from(self.written - self.position) {
            Ok(0) => self.output.borrow_mut().write(bytes)?,
            repeated => bytes.len().min(repeated.unwrap_or(usize::MAX)),
        };
        self.position += taken as u64;
        self.written = self.written.max(self.position);
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.borrow_mut().flush()
    }
}

impl Program {
    /// Runs it in whichever way should end first, with the outcome of [`run`](Self::run).
    ///
    /// Code that runs once is not worth compiling. So the interpreter goes first, for a few steps per
    /// subterm. A run that needs more starts again in the [default](Mode::default) mode, and does not
    /// repeat what it has printed.
    ///
    /// ```
    /// # #[cfg(feature = "lang")] {
    /// use metacomp::lang::{Lang, Options};
    ///
    /// let program = Lang::Src.load("print n; while n > 0 do n := n - 1 end", &Options::default().set("n", 1_000_000))?;
    /// assert_eq!(program.run_fastest(&Default::default()).to_string(), "1000000\nn = 0\n");
    /// # }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn run_fastest(&self, settings: &Settings) -> Outcome {
        let mut settings = settings.clone();
        let mut outputs = Vec::new();
        for output in [&mut settings.output, &mut settings.error_output]
            .into_iter()
            .flatten()
        {
            let replayed = Rc::new(RefCell::new(Replayed {
                output: output.clone(),
                position: 0,
                written: 0,
            }));
            *output = replayed.clone();
            outputs.push(replayed);
        }
        settings.visits = VISITS_PER_SUBTERM * self.size as u64;
        let outcome = self.run(Mode::Interpret, &settings);
        // Compiled code may have room for calls that the interpreter had none for.
        let gave_up =
            |fault: &Fault| matches!(fault.kind, FaultKind::Endless | FaultKind::DepthLimit(_));
        if !outcome.fault.as_ref().is_some_and(gave_up) {
            return outcome;
        }
        drop(outcome);
        for replayed in outputs {
            replayed.borrow_mut().position = 0;
        }
        settings.visits = u64::MAX;
        self.run(Mode::default(), &settings)
    }
}
