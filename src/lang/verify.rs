//! What each language gives the verifier: a generator of programs, and its own semantics.

use proptest::strategy::{BoxedStrategy, Strategy};

use super::{Lang, LoadError, Options};
use crate::program::Mode;
use crate::stage::{Choice, Choices};
use crate::verify::{Productions, Readings, Report, Sample, Trials};

impl Lang {
    /// Well-typed programs of the language, which are valid with these choices.
    pub fn samples(self, choices: Choices) -> BoxedStrategy<Sample> {
        match self {
            Self::Src => Productions::src(choices).boxed(),
            Self::Dec => super::dec::generate::productions().boxed(),
            Self::Imp => super::imp::productions().boxed(),
            Self::Little => super::little::productions().boxed(),
        }
    }

    /// Every way to run the program: [`Readings::of`] it, and the semantics that the language's own
    /// paper gives.
    ///
    /// # Errors
    /// If the program is rejected, or the options do not suit it.
    pub fn readings(self, text: &str, options: &Options) -> Result<Readings, LoadError> {
        let readings = Readings::of(&self.load(text, options)?);
        match self {
            Self::Src => self.and_standard_blocks(readings, text, options),
            Self::Dec => {
                let script = super::dec::Script::load(text, options)?;
                Ok(readings.and("small steps", move |settings| script.run_in_steps(settings)))
            }
            Self::Imp => {
                let command = super::imp::Command::load(text, options)?;
                Ok(readings.and("interaction tree", move |settings| command.run(settings)))
            }
            Self::Little => {
                let program = super::little::WellTyped::load(text, options)?;
                Ok(readings.and("natural semantics", move |settings| program.run(settings)))
            }
        }
    }

    /// Compares the [`readings`](Self::readings) of generated programs. Values that `options` set
    /// take the place of the generated ones.
    pub fn verify(self, options: &Options, trials: &Trials) -> Report {
        trials.compare(self.samples(options.choices), |sample| {
            let inputs = [sample.inputs(), &options.inputs].concat();
            self.readings(
                sample.text(),
                &Options {
                    inputs,
                    ..options.clone()
                },
            )
        })
    }

    /// Adds the program without the variants that must keep its meaning, if it has any.
    fn and_standard_blocks(
        self,
        readings: Readings,
        text: &str,
        options: &Options,
    ) -> Result<Readings, LoadError> {
        let changes_meaning =
            |choice: &Choice| matches!(choice, Choice::ByValue | Choice::DynamicScope);
        let choices = options.choices.iter().filter(changes_meaning).collect();
        if choices == options.choices {
            return Ok(readings);
        }
        let standard = self.load(
            text,
            &Options {
                choices,
                ..options.clone()
            },
        )?;
        Ok(readings.and_mode("standard blocks", &standard, Mode::Staged))
    }
}

/// The options that set the sample's variables.
impl From<&Sample> for Options {
    fn from(sample: &Sample) -> Self {
        Self {
            inputs: sample.inputs().to_vec(),
            ..Self::default()
        }
    }
}
