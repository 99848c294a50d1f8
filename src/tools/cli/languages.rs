//! The languages that a command line was given, and the choice among them.

use std::path::Path;

use clap::builder::PossibleValuesParser;

use crate::frontend::Frontend;

/// There is at least one.
#[derive(Clone, Copy)]
pub struct Languages<'a>(&'a [&'static dyn Frontend]);

impl<'a> Languages<'a> {
    pub fn new(all: &'a [&'static dyn Frontend]) -> Option<Self> {
        (!all.is_empty()).then_some(Self(all))
    }

    /// The one of this name, in any letter case.
    pub fn named(self, name: &str) -> Option<&'static dyn Frontend> {
        let mut all = self.0.iter().copied();
        all.find(|language| language.name().eq_ignore_ascii_case(name))
    }

    /// The one that `--lang` names, or without it the first.
    pub fn chosen(self, name: Option<&str>) -> &'static dyn Frontend {
        name.and_then(|name| self.named(name)).unwrap_or(self.0[0])
    }

    /// The one whose extension the file has, in any letter case.
    pub fn of_file(self, file: &Path) -> Option<&'static dyn Frontend> {
        let extension = file.extension()?;
        self.0.iter().copied().find(|language| {
            let mut own = language.extensions().into_iter();
            own.any(|own| extension.eq_ignore_ascii_case(own))
        })
    }

    /// The first, if the command is to be its interpreter.
    pub fn of_scripts(self) -> Option<&'static dyn Frontend> {
        Some(self.0[0]).filter(|first| first.conventions().runs_scripts)
    }

    /// Every extension, with its dot.
    pub fn extensions(self) -> Vec<String> {
        let all = self.0.iter().flat_map(|language| language.extensions());
        all.map(|extension| format!(".{extension}")).collect()
    }

    /// `command`, with these as the values of its `--lang`.
    pub fn offer_to(self, command: clap::Command) -> clap::Command {
        command.mut_args(|argument| {
            if argument.get_id() != "lang" {
                return argument;
            }
            let names = self.0.iter().map(|&language| language.name());
            argument
                .ignore_case(true)
                .value_parser(PossibleValuesParser::new(names))
        })
    }
}
