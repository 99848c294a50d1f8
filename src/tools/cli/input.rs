//! The arguments that name a program, and reading it.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::str::FromStr;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use serde_json::Value;

use super::exhaustion;
use super::findings::Findings;
use super::languages::Languages;
use super::report::{self, Done};
use crate::frontend::{Frontend, Job, LoadError, Options};
use crate::program::{Generator, Program};
use crate::stage::Choice;
use crate::syntax::{Comments, Diagnostic, Layout, MAX_SOURCE_BYTES, Source, Span, TokenClass};
use crate::target::{DEFAULT_MAX_DEPTH, Scalar, Settings};

/// A parser for one of `all`, by its name.
pub fn one_of<T: Copy + Send + Sync + FromStr<Err = Diagnostic> + 'static>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().map(|&item| name(item)))
        .try_map(|given| given.parse::<T>())
}

pub fn assignment(text: &str) -> Result<(String, Scalar), String> {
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
    #[arg(long)]
    pub lang: Option<String>,
}

/// The files of one or more programs.
#[derive(clap::Args)]
pub struct Inputs {
    /// The programs; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The language, if the files' extensions do not give it
    #[arg(long)]
    lang: Option<String>,
}

impl Inputs {
    pub fn each(&self) -> Done<Vec<Input>> {
        let input = |file: &PathBuf| Input {
            file: file.clone(),
            lang: self.lang.clone(),
        };
        let inputs: Vec<_> = self.files.iter().map(input).collect();
        if inputs
            .iter()
            .filter(|input| input.is_standard_input())
            .count()
            > 1
        {
            return Err(report::usage("standard input can be read only once"));
        }
        Ok(inputs)
    }
}

/// How a program is read.
#[derive(clap::Args, Default)]
pub struct Reading {
    /// A variable's starting value; repeatable
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    pub set: Vec<(String, Scalar)>,
    /// Swap a block for a variant; repeatable
    #[arg(long, value_name = "BLOCK", value_delimiter = ',', value_parser = one_of(Choice::ALL, Choice::name))]
    pub with: Vec<Choice>,
    /// How target code is made
    #[arg(long, default_value_t, value_parser = one_of(Generator::ALL, Generator::name))]
    pub generator: Generator,
}

/// The limits of a run.
#[derive(Clone, Copy, clap::Args)]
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
    /// Whether `text` loads, and whether it at least parses.
    pub fn merit(&self, language: &dyn Frontend, text: &str) -> (bool, bool) {
        let loads = language.load(text, &self.options()).is_ok();
        (
            loads,
            loads || language.format(text, Layout::default()).is_ok(),
        )
    }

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
    pub language: &'static dyn Frontend,
    pub source: Source,
    /// The file as it was read.
    pub bytes: Vec<u8>,
    pub findings: Rc<Findings>,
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

    /// Standard input is in the first language unless `--lang` says otherwise.
    fn language(&self, languages: Languages<'_>) -> Option<&'static dyn Frontend> {
        if self.lang.is_some() || self.is_standard_input() {
            Some(languages.chosen(self.lang.as_deref()))
        } else {
            languages.of_file(&self.file)
        }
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

    /// The name that messages give it.
    pub fn name(&self) -> String {
        if self.is_standard_input() {
            "<stdin>".to_owned()
        } else {
            self.file.display().to_string()
        }
    }

    /// Reads the file. With `json`, a rejection is also written to standard output as JSON.
    pub fn open(&self, languages: Languages<'_>, json: bool) -> Done<Opened> {
        self.open_for(languages, &Reading::default(), json)
    }

    /// The same, for a program that is to be loaded with these options.
    pub fn open_for(
        &self,
        languages: Languages<'_>,
        reading: &Reading,
        json: bool,
    ) -> Done<Opened> {
        self.open_with(languages, Findings::new(json).into(), |language, text| {
            reading.merit(language, text)
        })
    }

    /// If the file's bytes can be two texts, it has the one with the greater `merit`.
    pub fn open_with<K: Ord>(
        &self,
        languages: Languages<'_>,
        findings: Rc<Findings>,
        merit: impl Fn(&dyn Frontend, &str) -> K,
    ) -> Done<Opened> {
        let language = self.language(languages);
        let tokens = |text: &str| language.map_or(Vec::new(), |language| tokens(language, text));
        self.decoded(languages, findings, Comments::Among(&tokens), merit)
    }

    /// Reads a file of rewrite rules, whose tokens are not those of a program.
    pub fn open_rules(&self, languages: Languages<'_>, language: &dyn Frontend) -> Done<Opened> {
        let comments = match tokens(language, "(**)//")[..] {
            [(_, TokenClass::Comment), (_, TokenClass::Comment)] => Comments::Standard,
            _ => Comments::Unknown,
        };
        self.decoded(languages, Rc::default(), comments, |_, text| {
            let rules = language.parse_rewrite_rules(text);
            rules.is_ok_and(|rules| !rules.is_empty())
        })
    }

    fn decoded<K: Ord>(
        &self,
        languages: Languages<'_>,
        findings: Rc<Findings>,
        comments: Comments<'_>,
        merit: impl Fn(&dyn Frontend, &str) -> K,
    ) -> Done<Opened> {
        let name = self.name();
        exhaustion::working_on(&name, findings.is_json());
        let language = self.language(languages);
        let merit = |text: &str| language.map(|language| merit(language, text));
        let bytes = self
            .bytes()
            .map_err(|error| Diagnostic::unplaced(format!("cannot read the file: {error}")));
        let source = bytes
            .and_then(|bytes| Ok((Source::decode_with(&name, &bytes, comments, merit)?, bytes)));
        let (source, bytes) =
            source.map_err(|error| findings.reject(&Source::new(&name, ""), &[error]))?;
        let language = language.ok_or_else(|| {
            findings.usage(
                &source,
                format_args!(
                    "cannot tell the language of {name}: give --lang, or use an extension ({})",
                    languages.extensions().join(", ")
                ),
            )
        })?;
        findings.warn(&source, source.warnings());
        Ok(Opened {
            language,
            source,
            bytes,
            findings,
        })
    }
}

fn tokens(language: &dyn Frontend, text: &str) -> Vec<(Span, TokenClass)> {
    language.analyse(text, &Options::default()).tokens
}

impl Opened {
    /// The bytes of the file with `text`, a reformatting of it, in place of its own.
    pub fn encode(&self, text: &str) -> Done<Vec<u8>> {
        let tokens = |text: &str| tokens(self.language, text);
        self.accept(Source::encode_with(
            &self.bytes,
            text,
            Comments::Among(&tokens),
        ))
    }

    /// Loads the program, and shows its warnings.
    pub fn check(&self, reading: &Reading) -> Done<Program> {
        let program = self.accept(self.language.load(self.source.text(), &reading.options()))?;
        self.findings.warn(&self.source, program.warnings());
        Ok(program)
    }

    /// The same, with the generator that was asked for.
    pub fn load(&self, reading: &Reading) -> Done<Program> {
        let program = self.check(reading)?.with_generator(reading.generator);
        program.ok_or_else(|| {
            let reason = format!("{} has no direct generators", self.language.name());
            self.findings.usage(&self.source, reason)
        })
    }

    /// Loads the program, and has its language do `work` on it.
    pub fn ask<T>(
        &self,
        reading: &Reading,
        settings: &Settings,
        work: impl FnOnce(&dyn Frontend, Job<'_>) -> Result<T, LoadError>,
    ) -> Done<T> {
        let (program, options) = (self.load(reading)?, reading.options());
        let job = Job::new(&self.source, &options, &program, settings);
        self.accept(work(self.language, job))
    }

    /// Writes the command's outcome to standard output, with the warnings so far.
    pub fn emit_json(&self, object: Value) -> Done {
        self.findings.emit_json(object)
    }

    /// The result of work on the program, or the status after its error is reported.
    pub fn accept<T>(&self, result: Result<T, impl Into<LoadError>>) -> Done<T> {
        result.map_err(|error| match error.into() {
            LoadError::Rejected(errors) => self.findings.reject(&self.source, &errors),
            other => self.findings.usage(&self.source, other),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::block::{Exp, Output};
    use crate::frontend::Analysis;
    use crate::grammar::{Comment, Grammar};

    crate::language! { struct Prints { Exp, Output } }

    struct Hashed {
        gives_tokens: bool,
    }

    fn grammar() -> Grammar<Prints> {
        Grammar::default()
            .exp()
            .output()
            .comments([Comment::line("#"), Comment::block("/*", "*/")])
    }

    impl Frontend for Hashed {
        fn name(&self) -> &str {
            "hashed"
        }

        fn load(&self, text: &str, options: &Options) -> Result<Program, LoadError> {
            grammar().load(text, options)
        }

        fn format(&self, text: &str, layout: Layout) -> Result<String, Diagnostic> {
            grammar().format(text, layout)
        }

        fn analyse(&self, text: &str, options: &Options) -> Analysis {
            if self.gives_tokens {
                return grammar().analyse(text, options);
            }
            Analysis::of(self.load(text, options))
        }
    }

    #[test]
    fn legacy_bytes_in_a_languages_own_comments_are_neither_run_nor_lost() {
        let files: [&[u8]; 3] = [
            b"# \xCF\xF0\xE8 \xC2\x85 print 666;\nprint 1\n",
            b"# \xC2\x85 print 666;\nprint 1\n",
            b"/* \xC2\x85 \xE9 */\nprint 1\n",
        ];
        for language in [
            &Hashed { gives_tokens: true },
            &Hashed {
                gives_tokens: false,
            },
        ] {
            for bytes in files {
                let file = tempfile::NamedTempFile::new().unwrap();
                std::fs::write(&file, bytes).unwrap();
                let input = Input {
                    file: file.path().into(),
                    lang: Some(language.name().into()),
                };
                let opened = input
                    .open(Languages::new(&[language]).unwrap(), false)
                    .ok()
                    .unwrap();
                let text = opened.source.text();
                let program = language.load(text, &Options::default()).unwrap();
                assert_eq!(program.run_fastest(&Settings::default()).to_string(), "1\n");
                let formatted = language.format(text, Layout::default()).unwrap();
                assert_eq!(opened.encode(&formatted).ok().unwrap(), bytes);
                let is_in_doubt = !language.gives_tokens || str::from_utf8(bytes).is_ok();
                assert_eq!(opened.source.warnings().len(), usize::from(is_in_doubt));
            }
        }
    }
}
