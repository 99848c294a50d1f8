//! Frames: a header that gives a length, an empty line, and a body.
//!
//! The reader of `lsp_server` gives up at a bad frame, and allocates whatever length it is told. This
//! one reports the frame and looks for the next `Content-Length`.

use std::io::{self, BufRead, Read, Write};

use crate::syntax::MAX_SOURCE_BYTES;

/// Room for the largest text, even if JSON spends six bytes on each of its own.
const MAX_BODY_BYTES: u64 = 8 * MAX_SOURCE_BYTES as u64;

/// How much of a long line's end is kept. A header can only be there, after a body that was not read.
const KEPT_LINE_BYTES: usize = 1024;

const LENGTH_FIELD: &str = "content-length:";

pub enum Frame {
    Body(Vec<u8>),
    /// The header does not say where the body ends, for this reason.
    BadHeader(String),
}

/// The next frame, or `None` at the end of the input.
pub fn read(input: &mut impl BufRead) -> io::Result<Option<Frame>> {
    let Some(header) = read_header(input)? else {
        return Ok(None);
    };
    let length = match header {
        Ok(length) => length,
        Err(reason) => return Ok(Some(Frame::BadHeader(reason))),
    };
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body)?;
    Ok((body.len() as u64 == length).then_some(Frame::Body(body)))
}

pub fn write(output: &mut impl Write, body: &str) -> io::Result<()> {
    write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    output.flush()
}

/// The length that the next header gives, or why it gives none.
fn read_header(input: &mut impl BufRead) -> io::Result<Option<Result<u64, String>>> {
    let mut header = None;
    while let Some(line) = read_line(input)? {
        if let Some((_, length)) = line.to_ascii_lowercase().rsplit_once(LENGTH_FIELD) {
            header = Some(parse_length(length.trim()));
        } else if !line.trim().is_empty() {
            header.get_or_insert_with(|| Err("the header has no Content-Length".to_owned()));
        } else if header.is_some() {
            return Ok(header);
        }
    }
    Ok(None)
}

fn parse_length(written: &str) -> Result<u64, String> {
    let length = written.parse().ok();
    length
        .filter(|&length| length <= MAX_BODY_BYTES)
        .ok_or_else(|| {
            format!("the Content-Length `{written}` is not a number from 0 to {MAX_BODY_BYTES}")
        })
}

fn read_line(input: &mut impl BufRead) -> io::Result<Option<String>> {
    let mut line = Vec::new();
    while !line.ends_with(b"\n") {
        line.drain(..line.len().saturating_sub(KEPT_LINE_BYTES));
        let mut piece = input.take(KEPT_LINE_BYTES as u64);
        if piece.read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
    }
    Ok(Some(String::from_utf8_lossy(&line).into_owned()))
}
