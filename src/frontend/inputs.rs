//! Starting values for names that the program does not have or does not use.

use crate::syntax::Diagnostic;
use crate::target::{Interface, Scalar};

/// Only this much of a name is compared, since the distance takes quadratic time.
const COMPARED_CHARACTERS: usize = 64;

/// Each search for a name reads all the program's, so only this many get one.
pub(crate) const MAX_SEARCHES: usize = 20;

/// The edits from one name to the other, whatever their letter case.
pub(crate) fn distance(left: &str, right: &str) -> usize {
    let compared = |name: &str| -> String {
        let start = name.chars().take(COMPARED_CHARACTERS);
        start.flat_map(char::to_lowercase).collect()
    };
    strsim::osa_distance(&compared(left), &compared(right))
}

/// The one of `known` that is fewest edits from `name`; of several, the first in name order.
pub(crate) fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    known
        .into_iter()
        .min_by_key(|&each| (distance(name, each), each))
}

/// Names `near`, as a guess only if half of the longer name is right.
fn nearest_hint(name: &str, near: &str) -> String {
    let length = name.chars().count().max(near.chars().count());
    if 2 * distance(name, near) <= length.min(COMPARED_CHARACTERS) {
        format!("did you mean `{near}`?")
    } else {
        format!("the nearest name in the program is `{near}`")
    }
}

/// A warning for each of the `unused` inputs, with the nearest of the names that are `used`.
pub(crate) fn unused_inputs<'a>(
    unused: impl IntoIterator<Item = &'a str>,
    used: impl Iterator<Item = &'a str> + Clone,
) -> impl Iterator<Item = Diagnostic> {
    unused.into_iter().enumerate().map(move |(index, name)| {
        let warning = Diagnostic::unplaced(format!(
            "`--set` gives `{name}`, which the program never uses"
        ));
        match (index < MAX_SEARCHES)
            .then(|| nearest(name, used.clone()))
            .flatten()
        {
            Some(near) => warning.with_help(nearest_hint(name, near)),
            None => warning,
        }
    })
}

/// The starting words of a program that declares its variables. A refusal names the nearest of them.
pub(crate) fn starting_words(
    interface: &Interface,
    inputs: &[(String, Scalar)],
) -> Result<Vec<i64>, String> {
    let declared = || interface.variables.iter().map(|variable| &*variable.name);
    if let Some((name, _)) = inputs
        .iter()
        .find(|(name, _)| declared().all(|known| known != name))
        && let Some(near) = nearest(name, declared())
    {
        return Err(format!(
            "the program has no variable `{name}`: {}",
            nearest_hint(name, near)
        ));
    }
    interface.starting_words(inputs)
}
