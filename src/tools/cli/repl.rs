//! The command `repl`.

use super::languages::Languages;
use super::reading::{Limits, Reading};
use super::report::{self, Done, Status};
use crate::tools::repl::{self, Failure, Reporter};

#[derive(clap::Args)]
#[command(mut_arg("generator", |generator| generator.hide(true)))]
pub struct Repl {
    /// The language
    #[arg(long)]
    lang: Option<String>,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    limits: Limits,
}

impl Repl {
    pub fn execute(&self, languages: Languages<'_>) -> Done {
        let language = languages.chosen(self.lang.as_deref());
        let reporter = Reporter {
            colour: report::has_colour(),
            show: |text| report::complain(text),
        };
        let (options, settings) = (self.reading.options(), self.limits.settings(language));
        match repl::run(language, options, settings, reporter) {
            Ok(()) | Err(Failure::Exit(0)) => Ok(()),
            Err(Failure::Exit(status)) => Err(Status::Own(status)),
            Err(Failure::Options(reason)) => Err(report::usage(reason)),
            Err(Failure::Output(error)) => report::unwritable(error, Status::Fault),
            Err(Failure::Input(error)) => {
                report::complain(format_args!("error: cannot read the input: {error}"));
                Err(Status::Rejected)
            }
        }
    }
}
