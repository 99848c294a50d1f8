//! `metacomp explain`.

use std::path::PathBuf;

use crate::input::{Input, Limits, Reading};
use crate::report::{self, Done};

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
    pub fn execute(&self) -> Done {
        self.input.refuse_to_overwrite(self.output.as_deref())?;
        let opened = self.input.open_for(&self.reading, false)?;
        opened.check(&self.reading)?;
        let (options, settings) = (self.reading.options(), self.limits.settings());
        let page = metacomp::explain::page(
            opened.lang,
            &opened.source,
            &options,
            self.reading.generator,
            &settings,
        );
        report::emit_to(self.output.as_deref(), opened.accept(page)?, false)
    }
}
