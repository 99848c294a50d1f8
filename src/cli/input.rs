//! The arguments that name a program, and reading it.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use metacomp::lang::{Lang, LoadError, Options};
use metacomp::program::{Generator, Program};
use metacomp::stage::Choice;
use metacomp::syntax::{Diagnostic, MAX_SOURCE_BYTES, Source};
use metacomp::target::{DEFAULT_MAX_DEPTH, Scalar, Settings};

use crate::report::{self, Done, reject};

/// A parser for one of `all`, by its name.
pub fn one_of<T: Copy + Send + Sync + FromStr<Err = Diagnostic> + 'static>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().map(|&item| name(item)))
        .try_map(|given| given.parse::<T>())
}

fn assignment(text: &str) -> Result<(String, Scalar), String> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
    let value = value
        .trim()
        .parse()
        .map_err(|error: Diagnostic| error.message)?;
    Ok((name.trim().to_owned(), value))
}

/// A program's file.
#[derive(clap::Args)]
pub struct Input {
    /// The program; `-` is standard input
    pub file: PathBuf,
    /// The language, if the file's extension does not give it
    #[arg(long, ignore_case = true, value_parser = one_of(Lang::ALL, Lang::name))]
    pub lang: Option<Lang>,
}

/// How a program is read.
#[derive(clap::Args)]
pub struct Reading {
    /// A variable's starting value; repeatable
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    pub set: Vec<(String, Scalar)>,
    /// Swap a block of Src for a variant; repeatable
    #[arg(long, value_name = "BLOCK", value_delimiter = ',', value_parser = one_of(Choice::ALL, Choice::name))]
    pub with: Vec<Choice>,
    /// How target code is made
    #[arg(long, default_value_t, value_parser = one_of(Generator::ALL, Generator::name))]
    pub generator: Generator,
}

/// The limits of a run.
#[derive(clap::Args)]
pub struct Limits {
    /// Fault after N loop iterations and calls
    #[arg(long, value_name = "N")]
    pub fuel: Option<u64>,
    /// Fault when more than N calls are in progress
    #[arg(long, value_name = "N", default_value_t = DEFAULT_MAX_DEPTH)]
    pub max_depth: usize,
}

impl Limits {
    pub fn settings(&self) -> Settings {
        self.fuel.into_iter().fold(
            Settings::default().max_depth(self.max_depth),
            Settings::fuel,
        )
    }
}

impl Reading {
    pub fn options(&self) -> Options {
        let chosen = self
            .with
            .iter()
            .copied()
            .fold(Options::default(), Options::with);
        self.set
            .iter()
            .fold(chosen, |options, (name, value)| options.set(name, *value))
    }
}

/// A program's text, and how to report what is wrong with it.
pub struct Opened {
    pub lang: Lang,
    pub source: Source,
    /// The file as it was read.
    pub bytes: Vec<u8>,
    json: bool,
}

impl Input {
    pub fn is_standard_input(&self) -> bool {
        self.file == Path::new("-")
    }

    /// Refuses an output file that is the program itself, under any name.
    pub fn refuse_to_overwrite(&self, output: Option<&Path>) -> Done {
        if output.is_some_and(|output| {
            output.is_file()
                && self.file.is_file()
                && same_file::is_same_file(output, &self.file).unwrap_or(false)
        }) {
            return Err(report::usage(format_args!(
                "the output would overwrite {}",
                self.file.display()
            )));
        }
        Ok(())
    }

    /// Standard input is Src unless `--lang` says otherwise.
    fn language(&self) -> Option<Lang> {
        let named = self
            .file
            .extension()
            .and_then(|extension| extension.to_str()?.parse().ok());
        self.lang
            .or(named)
            .or(self.is_standard_input().then_some(Lang::Src))
    }

    /// One byte more than the limit at most, so that an endless input is refused too.
    pub fn bytes(&self) -> io::Result<Vec<u8>> {
        let reader: Box<dyn Read> = if self.is_standard_input() {
            Box::new(io::stdin())
        } else {
            Box::new(File::open(&self.file)?)
        };
        let mut bytes = Vec::new();
        reader
            .take(MAX_SOURCE_BYTES as u64 + 1)
            .read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// Reads the file. With `json`, a rejection is also written to standard output as JSON.
    pub fn open(&self, json: bool) -> Done<Opened> {
        let name = if self.is_standard_input() {
            "<stdin>".to_owned()
        } else {
            self.file.display().to_string()
        };
        let bytes = self
            .bytes()
            .map_err(|error| Diagnostic::unplaced(format!("cannot read the file: {error}")));
        let source = bytes.and_then(|bytes| Ok((Source::decode(&name, &bytes)?, bytes)));
        let (source, bytes) =
            source.map_err(|error| reject(&Source::new(&name, ""), &[error], json))?;
        let lang = self.language().ok_or_else(|| {
            let extensions: Vec<_> = Lang::ALL.iter().map(|lang| format!(".{lang}")).collect();
            report::usage(format_args!(
                "cannot tell the language of {name}: give --lang, or use an extension ({})",
                extensions.join(", ")
            ))
        })?;
        Ok(Opened {
            lang,
            source,
            bytes,
            json,
        })
    }
}

impl Opened {
    pub fn load(&self, reading: &Reading) -> Done<Program> {
        let program = self.accept(self.lang.load(self.source.text(), &reading.options()))?;
        program.with_generator(reading.generator).ok_or_else(|| {
            report::usage(format_args!(
                "the direct generators are for Src, and this program is in {}",
                self.lang
            ))
        })
    }

    /// Refuses a generator as [`load`](Self::load) does, for a language that is read without it.
    pub fn check_generator(&self, reading: &Reading) -> Done {
        if self.lang == Lang::Src || reading.generator == Generator::default() {
            return Ok(());
        }
        self.load(reading).map(drop)
    }

    /// The result of work on the program, or the status after its error is reported.
    pub fn accept<T>(&self, result: Result<T, impl Into<LoadError>>) -> Done<T> {
        result.map_err(|error| match error.into() {
            LoadError::Rejected(errors) => reject(&self.source, &errors, self.json),
            other => report::usage(other),
        })
    }
}
