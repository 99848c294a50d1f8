//! A run's input, outputs and clock.

use std::cell::RefCell;
use std::io::{self, Read, Write};
use std::rc::Rc;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use super::{FaultKind, Line};

/// Where a run writes: to a writer, or else to a text that becomes its outcome's lines.
#[derive(Clone, Default)]
pub(crate) struct Output {
    writer: Option<Rc<RefCell<dyn Write>>>,
    lines: Vec<String>,
    /// What follows the last line end.
    unended: Vec<u8>,
}

fn unwritable(error: io::Error) -> FaultKind {
    FaultKind::Output(error.kind())
}

impl Output {
    pub(super) fn to(writer: Option<Rc<RefCell<dyn Write>>>) -> Self {
        Self {
            writer,
            ..Self::default()
        }
    }

    pub(super) fn print(&mut self, line: &Line<i64>) -> Result<(), FaultKind> {
        match &self.writer {
            Some(writer) => writeln!(writer.borrow_mut(), "{line}").map_err(unwritable)?,
            None if self.unended.is_empty() => self.lines.push(line.to_string()),
            None => {
                self.unended.extend(line.to_string().bytes());
                self.end_line();
            }
        }
        Ok(())
    }

    pub(super) fn write(&mut self, bytes: &[u8]) -> Result<(), FaultKind> {
        if let Some(writer) = &self.writer {
            return writer.borrow_mut().write_all(bytes).map_err(unwritable);
        }
        for &byte in bytes {
            match byte {
                b'\n' => self.end_line(),
                _ => self.unended.push(byte),
            }
        }
        Ok(())
    }

    pub(super) fn flush(&self) -> Result<(), FaultKind> {
        match &self.writer {
            Some(writer) => writer.borrow_mut().flush().map_err(unwritable),
            None => Ok(()),
        }
    }

    /// How many lines have been kept, and what follows them.
    #[cfg(feature = "lang")]
    pub(super) fn so_far(&self) -> (usize, String) {
        (
            self.lines.len(),
            String::from_utf8_lossy(&self.unended).into_owned(),
        )
    }

    fn end_line(&mut self) {
        self.lines
            .push(String::from_utf8_lossy(&self.unended).into_owned());
        self.unended.clear();
    }

    /// The lines that were kept, and whether the last of them has no end.
    pub(super) fn into_lines(mut self) -> (Vec<String>, bool) {
        let is_unended = !self.unended.is_empty();
        if is_unended {
            self.end_line();
        }
        (self.lines, is_unended)
    }
}

/// A run's standard error: a writer, or else a text for its outcome.
#[derive(Clone)]
pub(crate) struct ErrorOutput {
    writer: Option<Rc<RefCell<dyn Write>>>,
    kept: Vec<u8>,
}

impl ErrorOutput {
    pub(super) fn to(writer: Option<Rc<RefCell<dyn Write>>>) -> Self {
        let kept = Vec::new();
        Self { writer, kept }
    }

    /// There is nowhere to report that this fails.
    pub(super) fn write(&mut self, bytes: &[u8]) {
        match &self.writer {
            Some(writer) => drop(writer.borrow_mut().write_all(bytes)),
            None => self.kept.extend(bytes),
        }
    }

    pub(super) fn into_text(self) -> String {
        String::from_utf8_lossy(&self.kept).into_owned()
    }
}

/// What tells a run the time.
#[derive(Clone, Default)]
pub(crate) struct Clock {
    /// The readings so far, if each clone is to see the same ones.
    readings: Option<Rc<RefCell<Vec<Duration>>>>,
    taken: usize,
}

impl Clock {
    pub(super) fn repeated() -> Self {
        Self {
            readings: Some(Rc::default()),
            taken: 0,
        }
    }

    pub(super) fn read(&mut self) -> Duration {
        static START: LazyLock<Instant> = LazyLock::new(Instant::now);
        let Some(readings) = &self.readings else {
            return START.elapsed();
        };
        let mut readings = readings.borrow_mut();
        if self.taken == readings.len() {
            readings.push(START.elapsed());
        }
        self.taken += 1;
        readings[self.taken - 1]
    }
}

const CHUNK_BYTES: usize = 1 << 13;

struct Source {
    reader: Box<dyn Read>,
    /// The latest chunk, or all that was read if it is to be repeated.
    buffer: Vec<u8>,
    /// How much of the buffer the runs have taken, unless each has its own place in it.
    taken: Option<usize>,
}

/// What a run reads. Its clones share the reader.
#[derive(Clone, Default)]
pub(crate) struct Input {
    source: Option<Rc<RefCell<Source>>>,
    taken: usize,
}

impl Input {
    /// If it `is_repeated`, each clone reads from the start; otherwise each byte is read once.
    pub(super) fn new(reader: Box<dyn Read>, is_repeated: bool) -> Self {
        let (buffer, taken) = (Vec::new(), (!is_repeated).then_some(0));
        Self {
            source: Some(Rc::new(RefCell::new(Source {
                reader,
                buffer,
                taken,
            }))),
            taken: 0,
        }
    }

    pub(super) fn read_byte(
        &mut self,
        before_waiting: impl FnOnce() -> Result<(), FaultKind>,
    ) -> Result<Option<u8>, FaultKind> {
        let Some(source) = &self.source else {
            return Ok(None);
        };
        let Source {
            reader,
            buffer,
            taken,
        } = &mut *source.borrow_mut();
        if *taken == Some(buffer.len()) {
            buffer.clear();
            *taken = Some(0);
        }
        let taken = taken.as_mut().unwrap_or(&mut self.taken);
        if *taken == buffer.len() {
            before_waiting()?;
            read_chunk(reader, buffer).map_err(|error| FaultKind::Input(error.kind()))?;
        }
        let byte = buffer.get(*taken).copied();
        *taken += usize::from(byte.is_some());
        Ok(byte)
    }
}

fn read_chunk(reader: &mut dyn Read, buffer: &mut Vec<u8>) -> io::Result<()> {
    let mut chunk = [0; CHUNK_BYTES];
    loop {
        match reader.read(&mut chunk) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            count => return count.map(|count| buffer.extend(&chunk[..count])),
        }
    }
}
