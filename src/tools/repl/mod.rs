//! The REPL, for any language. Start at [`run`].
//!
//! The language [frames](Frontend::frames) each phrase as a whole program, with the declarations so far.
//! That program is loaded like any other, and resumed at the phrase.

mod lines;
mod loading;
mod screen;
mod session;

use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use signal_hook::consts::SIGINT;

pub use self::session::Reporter;

use self::lines::{Input, Lines};
use self::session::Session;
use crate::frontend::{Frontend, LoadError, Options};
use crate::target::Settings;

/// Why the REPL ended before its input did.
#[derive(Debug)]
pub enum Failure {
    /// The options do not suit the language, for this reason.
    Options(String),
    Input(io::Error),
    Output(io::ErrorKind),
    /// A phrase asked for this exit status.
    Exit(u8),
}

/// Answers the phrases of standard input, until it ends.
pub fn run(
    language: &dyn Frontend,
    mut options: Options,
    settings: Settings,
    reporter: Reporter,
) -> Result<(), Failure> {
    options.is_open = true;
    if let Err(LoadError::Options(reason)) = language.load("", &options) {
        return Err(Failure::Options(reason));
    }
    let interrupt = Arc::new(AtomicBool::new(false));
    signal_hook::flag::register(SIGINT, interrupt.clone()).map_err(Failure::Input)?;
    let mut lines = Lines::open(language.name(), interrupt.clone()).map_err(Failure::Input)?;
    let mut session = Session::new(language, options, settings, reporter, interrupt);
    loop {
        match lines.next(session.is_pending()).map_err(Failure::Input)? {
            Input::Line(line) => session.enter(&line)?,
            Input::Unreadable { shown, reason } => session.refuse(&shown, reason),
            Input::Interrupt => session.drop_pending(),
            Input::End => {
                session.end();
                return Ok(());
            }
        }
    }
}
