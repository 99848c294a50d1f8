//! `metacomp fmt`.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use clap::builder::RangedU64ValueParser;
use metacomp::syntax::{Layout, Source};

use crate::input::Input;
use crate::report::{self, Done, Status};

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
    input: Input,
    /// Replace the file, instead of printing the result
    #[arg(long, conflicts_with = "check")]
    write: bool,
    /// Print nothing, and exit with status 1 if the file is not formatted
    #[arg(long)]
    check: bool,
    #[command(flatten)]
    width: Width,
    /// Print an outline: N levels of phrases, and `...` for deeper ones
    #[arg(long, value_name = "N", conflicts_with_all = ["write", "check"])]
    detail: Option<usize>,
}

impl Fmt {
    pub fn execute(&self) -> Done {
        let file = &self.input.file;
        if self.write && (self.input.is_standard_input() || file.exists() && !file.is_file()) {
            return Err(report::usage("--write needs a regular file"));
        }
        let opened = self.input.open(false)?;
        let layout = self
            .detail
            .into_iter()
            .fold(self.width.layout(), Layout::detail);
        let text = opened.accept(opened.lang.format(opened.source.text(), layout))?;
        if self.detail.is_some() {
            return report::emit(text);
        }
        let bytes = opened.accept(Source::encode_like(&opened.bytes, &text))?;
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
        replace(file, &bytes).map_err(|error| {
            report::complain(format_args!(
                "error: cannot write {}: {error}",
                file.display()
            ));
            Status::Rejected
        })
    }
}

/// Gives the file that `path` leads to its new contents in one step, or leaves it as it is.
fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    let path = fs::canonicalize(path)?;
    // A rename needs no right to write the file, so ask for that right first.
    let metadata = fs::OpenOptions::new().write(true).open(&path)?.metadata()?;
    if metadata.permissions().readonly() {
        return Err(io::Error::new(
            io::ErrorKind::PermissionDenied,
            "it is read-only",
        ));
    }
    let mut draft = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(&path))?;
    draft.write_all(contents)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only a privileged user can give a file away, but any member can keep its group.
        let _ = fchown(draft.as_file(), Some(metadata.uid()), Some(metadata.gid()))
            .or_else(|_| fchown(draft.as_file(), None, Some(metadata.gid())));
    }
    draft.as_file().set_permissions(metadata.permissions())?;
    draft.as_file().sync_all()?;
    draft.persist(&path)?;
    Ok(())
}
