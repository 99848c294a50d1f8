//! The command `explain`.

use std::path::PathBuf;

use super::findings::emit_to;
use super::input::Input;
use super::languages::Languages;
use super::reading::{Limits, Reading};
use super::report::Done;
use crate::tools::explain::page_of;

#[derive(clap::Args)]
pub struct Explain {
    #[command(flatten)]
    input: Input,
    /// Where to write the page, instead of standard output
    #[arg(short, long, value_name = "OUT.html")]
    output: Option<PathBuf>,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    limits: Limits,
}

impl Explain {
    pub fn execute(&self, languages: Languages<'_>) -> Done {
        self.input.refuse_to_overwrite(self.output.as_deref())?;
        let opened = self.input.open_for(languages, &self.reading, false)?;
        opened.check(&self.reading)?;
        let (options, settings) = (
            self.reading.options(),
            self.limits.settings(opened.language),
        );
        let page = page_of(
            opened.language,
            &opened.source,
            &options,
            self.reading.generator,
            &settings,
        );
        emit_to(self.output.as_deref(), opened.accept(page)?, false)
    }
}
