//! The tools, for a [`Lang`] in place of a [`Frontend`](crate::frontend::Frontend).

#[cfg(feature = "verify")]
use proptest::strategy::BoxedStrategy;

use super::list::Lang;
use crate::frontend::{LoadError, Options};
use crate::program::Generator;
#[cfg(feature = "verify")]
use crate::stage::Choices;
use crate::syntax::Source;
use crate::target::Settings;
use crate::tools::explain::page_of;
#[cfg(feature = "verify")]
use crate::verify::{Readings, Report, Sample, Trials};

/// [`page_of`] a built-in language.
///
/// # Errors
/// If the program is rejected, or the options or the generator do not suit it.
pub fn page(
    lang: Lang,
    source: &Source,
    options: &Options,
    generator: Generator,
    settings: &Settings,
) -> Result<String, LoadError> {
    page_of(lang.frontend(), source, options, generator, settings)
}

#[cfg(feature = "verify")]
impl Lang {
    /// Well-typed programs of the language, which are valid with these choices.
    pub fn samples(self, choices: Choices) -> BoxedStrategy<Sample> {
        let chosen = choices.iter().fold(Options::default(), Options::with);
        // A language that has no variants refuses them when it loads a program.
        (self.frontend().samples(&chosen))
            .or_else(|_| self.frontend().samples(&Options::default()))
            .expect("each built-in language has a generator")
    }

    /// Every way to run the program: [`Readings::of`] it, and the semantics that the language's own
    /// paper gives.
    ///
    /// # Errors
    /// If the program is rejected, or the options do not suit it.
    pub fn readings(self, text: &str, options: &Options) -> Result<Readings, LoadError> {
        self.frontend().readings(text, options)
    }

    /// Compares the [`readings`](Self::readings) of generated programs. Values that `options` set
    /// take the place of the generated ones.
    pub fn verify(self, options: &Options, trials: &Trials) -> Report {
        trials.compare(self.samples(options.choices()), |sample| {
            self.readings(sample.text(), &options.after(sample))
        })
    }
}
