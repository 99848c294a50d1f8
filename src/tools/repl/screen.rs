//! Standard output, for a phrase that may leave a line unended.

use std::io::{self, Write};

#[derive(Default)]
pub struct Screen {
    is_in_line: bool,
}

impl Screen {
    /// Lets the next value, message or prompt start a line.
    pub fn end_line(self) -> io::Result<()> {
        if self.is_in_line {
            writeln!(io::stdout())?;
        }
        Ok(())
    }
}

impl Write for Screen {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = io::stdout().write(bytes)?;
        if let Some(&last) = bytes[..written].last() {
            self.is_in_line = last != b'\n';
        }
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}
