//! Comparing the readings of a language's generated programs.

use super::language::Frontend;
use super::options::{LoadError, Options};
use crate::verify::{Report, Trials};

/// Compares the [readings](Frontend::readings) of the language's [samples](Frontend::samples), as
/// `verify --random` does. Values that `options` set take the place of the generated ones.
///
/// ```
/// use metacomp::{frontend, lang::Lang, verify::Trials};
///
/// let report = frontend::verify(Lang::Imp.frontend(), &Default::default(), &Trials::default().cases(20))?;
/// assert!(report.passed(), "{report}");
/// # Ok::<(), frontend::LoadError>(())
/// ```
///
/// # Errors
/// If the language has no generator, or the options do not suit it.
pub fn verify(
    language: &dyn Frontend,
    options: &Options,
    trials: &Trials,
) -> Result<Report, LoadError> {
    Ok(trials.compare(language.samples(options)?, |sample| {
        language.readings(sample.text(), &options.after(sample))
    }))
}
