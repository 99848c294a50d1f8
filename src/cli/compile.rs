//! `metacomp compile`.

use std::path::PathBuf;

use serde_json::json;

use crate::input::{Input, Reading};
use crate::report::{self, Done};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Emit {
    /// TargetLang, in the thesis's notation
    Target,
}

#[derive(clap::Args)]
pub struct Compile {
    #[command(flatten)]
    input: Input,
    /// What to make
    #[arg(long, value_enum, default_value = "target")]
    emit: Emit,
    /// Where to write it, instead of standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    reading: Reading,
    /// Write the outcome as one JSON object
    #[arg(long)]
    json: bool,
}

impl Compile {
    pub fn execute(&self) -> Done {
        self.input.refuse_to_overwrite(self.output.as_deref())?;
        let opened = self.input.open(self.json)?;
        let target = opened.accept(opened.load(&self.reading)?.compile())?;
        let text = match self.emit {
            Emit::Target => target.to_string(),
        };
        match (&self.output, self.json) {
            (None, true) => report::emit(format_args!("{}\n", json!({ "status": "ok", "code": text }))),
            (output, json) => {
                report::emit_to(output.as_deref(), text)?;
                if json { report::emit(format_args!("{}\n", json!({ "status": "ok" }))) } else { Ok(()) }
            }
        }
    }
}
