//! The command `fmt`.

use std::io::{self, Write};

use clap::builder::RangedU64ValueParser;

use super::input::{Input, Inputs};
use super::languages::Languages;
use super::replace::replace;
use super::report::{self, Done, Status};
use crate::syntax::Layout;

/// The width of formatted text.
#[derive(clap::Args)]
pub struct Width {
    /// Break lines to fit N columns
    #[arg(long, value_name = "N", default_value_t = Layout::DEFAULT_WIDTH,
        value_parser = RangedU64ValueParser::<usize>::new().range(1..=Layout::MAX_WIDTH as u64))]
    width: usize,
}

impl Width {
    pub fn layout(&self) -> Layout {
        Layout::default().width(self.width)
    }
}

#[derive(clap::Args)]
pub struct Fmt {
    #[command(flatten)]
    inputs: Inputs,
    /// Replace each file, instead of printing the result
    #[arg(long, conflicts_with = "check")]
    write: bool,
    /// Print nothing, and exit with status 1 if a file is not formatted
    #[arg(long)]
    check: bool,
    #[command(flatten)]
    width: Width,
    /// Print an outline: N levels of phrases, and `...` for deeper ones
    #[arg(long, value_name = "N", conflicts_with_all = ["write", "check"])]
    detail: Option<usize>,
}

impl Fmt {
    pub fn execute(&self, languages: Languages<'_>) -> Done {
        report::worst(
            self.inputs
                .each()?
                .iter()
                .map(|input| self.format(languages, input)),
        )
    }

    fn format(&self, languages: Languages<'_>, input: &Input) -> Done {
        let file = &input.file;
        if self.write && (input.is_standard_input() || file.exists() && !file.is_file()) {
            return Err(report::usage(format_args!(
                "--write needs a regular file, which {} is not",
                input.name()
            )));
        }
        let opened = input.open(languages, false)?;
        let layout = self
            .detail
            .into_iter()
            .fold(self.width.layout(), Layout::detail);
        let text = opened.accept(opened.language.format(opened.source.text(), layout))?;
        if self.detail.is_some() {
            return report::emit(text);
        }
        let bytes = opened.encode(&text)?;
        if !self.write && !self.check {
            let mut output = io::stdout().lock();
            let written = output.write_all(&bytes).and_then(|()| output.flush());
            return written.or_else(|error| report::unwritable(error.kind(), Status::Rejected));
        }
        if bytes == opened.bytes {
            return Ok(());
        }
        if self.check {
            report::complain(format_args!("{} is not formatted", opened.source.name()));
            return Err(Status::Rejected);
        }
        replace(file, &opened.bytes, &bytes).map_err(|error| {
            report::complain(format_args!(
                "error: cannot write {}: {error}",
                file.display()
            ));
            Status::Rejected
        })
    }
}
