//! Lines of input: from a terminal with editing and history, and plainly from anything else.

use std::collections::VecDeque;
use std::io::{self, BufRead, IsTerminal, Read, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rustyline::error::ReadlineError;
use rustyline::{Behavior, Config, DefaultEditor};

use crate::syntax::MAX_SOURCE_BYTES;

const HISTORY_LINES: usize = 1000;
const NOT_UTF8: &str = "this line is not UTF-8 text";

pub enum Input {
    /// Without its line end.
    Line(String),
    /// A line that cannot be used, and what can be shown of it.
    Unreadable {
        shown: String,
        reason: &'static str,
    },
    /// Ctrl-C, while no phrase was running.
    Interrupt,
    End,
}

pub struct Lines {
    /// `None` unless standard input is a terminal.
    editor: Option<DefaultEditor>,
    language: String,
    /// What has been read and not yet taken. Pasted text comes several lines at a time.
    waiting: VecDeque<Input>,
    /// Set by Ctrl-C, unless the editor reads that as a key.
    interrupt: Arc<AtomicBool>,
}

impl Lines {
    pub fn open(language: &str, interrupt: Arc<AtomicBool>) -> io::Result<Self> {
        let editor = io::stdin().is_terminal().then(editor).transpose();
        let editor = editor.map_err(io::Error::other)?;
        if editor.is_some() {
            let banner = "Ctrl-C stops a run, and Ctrl-D leaves.";
            // There is nowhere to report that this fails.
            let _ = writeln!(io::stderr(), "{banner}");
        }
        Ok(Self {
            editor,
            language: language.to_owned(),
            waiting: VecDeque::new(),
            interrupt,
        })
    }

    /// The next input. The prompt shows whether it `continues` a phrase.
    pub fn next(&mut self, continues: bool) -> io::Result<Input> {
        // Ctrl-C during a run also drops what was pasted after it.
        if self.interrupt.swap(false, Ordering::Relaxed) {
            self.waiting.clear();
            return Ok(Input::Interrupt);
        }
        while self.waiting.is_empty() {
            self.read(continues)?;
        }
        // A read from a pipe goes on through Ctrl-C, so its line came afterwards.
        if self.interrupt.swap(false, Ordering::Relaxed) {
            return Ok(Input::Interrupt);
        }
        Ok(self.waiting.pop_front().unwrap_or(Input::End))
    }

    fn read(&mut self, continues: bool) -> io::Result<()> {
        let Some(editor) = &mut self.editor else {
            self.waiting.push_back(plain_line(&mut io::stdin().lock())?);
            return Ok(());
        };
        let prompt = if continues {
            format!("{}| ", " ".repeat(self.language.chars().count()))
        } else {
            format!("{}> ", self.language)
        };
        match editor.readline(&prompt) {
            Ok(text) => {
                let lines = text.split('\n').map(|line| Input::Line(line.to_owned()));
                self.waiting.extend(lines);
            }
            Err(ReadlineError::Interrupted) => self.waiting.push_back(Input::Interrupt),
            Err(ReadlineError::Eof) => self.waiting.push_back(Input::End),
            Err(ReadlineError::Signal(_)) => {}
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                self.waiting.push_back(Input::Unreadable {
                    shown: String::new(),
                    reason: NOT_UTF8,
                });
            }
            Err(error) => return Err(io::Error::other(error)),
        }
        Ok(())
    }
}

fn editor() -> rustyline::Result<DefaultEditor> {
    // Prompts stay out of an output that is redirected.
    let behavior = if io::stdout().is_terminal() {
        Behavior::Stdio
    } else {
        Behavior::PreferTerm
    };
    let config = Config::builder()
        .max_history_size(HISTORY_LINES)?
        .auto_add_history(true)
        .behavior(behavior);
    DefaultEditor::with_config(config.build())
}

fn plain_line(reader: &mut impl BufRead) -> io::Result<Input> {
    let mut bytes = Vec::new();
    let mut limited = reader.by_ref().take(MAX_SOURCE_BYTES as u64 + 1);
    if limited.read_until(b'\n', &mut bytes)? == 0 {
        return Ok(Input::End);
    }
    bytes.pop_if(|last| *last == b'\n');
    if bytes.len() > MAX_SOURCE_BYTES {
        reader.skip_until(b'\n')?;
        return Ok(Input::Unreadable {
            shown: String::new(),
            reason: "this line is longer than a program may be",
        });
    }
    Ok(match String::from_utf8(bytes) {
        Ok(line) => Input::Line(line),
        Err(error) => Input::Unreadable {
            shown: String::from_utf8_lossy(error.as_bytes()).into_owned(),
            reason: NOT_UTF8,
        },
    })
}
