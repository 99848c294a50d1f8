//! The command `compile`.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::findings::{emit_to, reject_file};
use super::input::Input;
use super::languages::Languages;
use super::opened::Opened;
use super::reading::{Limits, Reading};
use super::report::{self, Done};
use crate::backend::build_executable;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Emit {
    /// TargetLang, in the thesis's notation
    Target,
    /// One C file
    C,
    /// An executable, linked by the system's C compiler
    Exe,
}

#[derive(clap::Args)]
pub struct Compile {
    #[command(flatten)]
    input: Input,
    /// What to make
    #[arg(long, value_enum, default_value = "target")]
    emit: Emit,
    /// Where to write it, instead of standard output or, for an executable, a.out
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    limits: Limits,
    /// Write the outcome as one JSON object
    #[arg(long)]
    json: bool,
}

impl Compile {
    pub fn execute(&self, languages: Languages<'_>) -> Done {
        let named = self
            .output
            .as_deref()
            .filter(|path| *path != Path::new("-"));
        if self.emit == Emit::Exe && named != self.output.as_deref() {
            return Err(report::usage(
                "an executable cannot go to standard output: name a file with -o",
            ));
        }
        let output = named.or((self.emit == Emit::Exe).then_some(Path::new("a.out")));
        self.input.refuse_to_overwrite(output)?;
        let opened = self.input.open_for(languages, &self.reading, self.json)?;
        let text = self.text(&opened)?;
        match output {
            None if self.json => {
                return opened.emit_json(json!({ "status": "ok", "code": text }));
            }
            Some(path) if self.emit == Emit::Exe => {
                build_executable(&text, path).map_err(|error| {
                    reject_file(
                        path,
                        format!("cannot make the executable: {error}"),
                        self.json,
                    )
                })?
            }
            _ => emit_to(output, text, self.json)?,
        }
        if self.json {
            opened.emit_json(json!({ "status": "ok" }))
        } else {
            Ok(())
        }
    }

    /// The TargetLang, or the C.
    fn text(&self, opened: &Opened) -> Done<String> {
        opened.ask(
            &self.reading,
            &self.limits.settings(opened.language),
            |language, job| match self.emit {
                Emit::Target => Ok(job.program.compile()?.to_string()),
                Emit::C | Emit::Exe => language.to_c(job),
            },
        )
    }
}
