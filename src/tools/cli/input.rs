//! The arguments that name a program, and reading it.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::findings::Findings;
use super::languages::Languages;
use super::opened::{Opened, tokens};
use super::reading::Reading;
use super::report::{self, Done};
use super::{exhaustion, pool};
use crate::frontend::Frontend;
use crate::syntax::{Comments, MAX_SOURCE_BYTES, Source, TokenClass};

/// For a longer text, the memory that the pool cannot use again matters more than the time that it saves.
const MAX_POOLED_BYTES: usize = 1 << 20;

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
            languages.of_file(&self.file).or(languages.of_scripts())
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
        let conventions = language.map(Frontend::conventions);
        findings.conventions.set(conventions.unwrap_or_default());
        let unread = Source::new(&name, "");
        let bytes = self
            .bytes()
            .map_err(|error| findings.unreadable(&unread, error))?;
        if bytes.len() > MAX_POOLED_BYTES {
            pool::stop_growing();
        }
        let source = if findings.conventions.get().is_verbatim {
            Source::decode_verbatim(&name, &bytes)
        } else {
            Source::decode_with(&name, &bytes, comments, merit)
        };
        let source = source.map_err(|error| findings.reject(&unread, &[error]))?;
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::block::{Exp, Output};
    use crate::frontend::{Analysis, LoadError, Options};
    use crate::grammar::{Comment, Grammar};
    use crate::program::Program;
    use crate::syntax::{Diagnostic, Layout};
    use crate::target::Settings;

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
