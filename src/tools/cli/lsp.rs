//! The command `lsp`.

use std::io;
use std::path::Path;
use std::time::Duration;

use super::fmt::Width;
use super::languages::Languages;
use super::prove::seconds;
use super::reading::assignment;
use super::report::{self, Done, Status};
use crate::target::Scalar;
use crate::tools::lsp::{Ending, Setup, serve};

#[derive(clap::Args)]
pub struct Lsp {
    /// The language of a document, if neither its extension nor the editor gives it
    #[arg(long)]
    lang: Option<String>,
    /// A variable's starting value, in each document that names it; repeatable
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    set: Vec<(String, Scalar)>,
    #[command(flatten)]
    width: Width,
    /// Prove each document that has assertions or contracts, for at most this long, and report what fails
    #[arg(long, value_name = "SECONDS", num_args = 0..=1, default_missing_value = "2", value_parser = seconds)]
    prove: Option<Duration>,
    /// Changes nothing: some editors pass it
    #[arg(long)]
    stdio: bool,
}

impl Lsp {
    pub fn execute(&self, languages: Languages<'_>) -> Done {
        let language_of = |file: &Path, language_id: &str| {
            let known = languages
                .of_file(file)
                .or_else(|| languages.named(language_id));
            known.or_else(|| languages.named(self.lang.as_deref()?))
        };
        let setup = Setup {
            language_of: &language_of,
            inputs: &self.set,
            layout: self.width.layout(),
            proof_time: self.prove,
        };
        // The protocol asks for status 1 unless `shutdown` came.
        let reason = match serve(&setup, io::stdin(), io::stdout()) {
            Ok(Ending::AfterShutdown) => return Ok(()),
            Ok(Ending::WithoutShutdown) => "the editor left without `shutdown`".to_owned(),
            Err(error) => format!("cannot serve the editor: {error}"),
        };
        report::complain(format_args!("error: {reason}"));
        Err(Status::Rejected)
    }
}
