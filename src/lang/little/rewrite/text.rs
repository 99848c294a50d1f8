//! Rules applied to a program's text.

use super::Rewrite;
use crate::frontend::{LoadError, Options, RewriteRule};
use crate::lang::little::{Tree, WellTyped};
use crate::syntax::{Layout, Source, Tokens};
#[cfg(feature = "verify")]
use crate::verify::{Report, Trials};

/// A bound on a token's share of the trees, and of the stack that a long sum is walked on.
const BYTES_PER_TOKEN: usize = 1200;

/// The text of what `change` makes of the program's tree.
pub(in crate::lang::little) fn transform(
    text: &str,
    layout: Layout,
    change: impl FnOnce(&Tree) -> Result<Tree, LoadError>,
) -> Result<String, LoadError> {
    // Tokens that cannot be read are the parser's to report.
    if let Ok(tokens) = Tokens::new(text, []) {
        tokens.check_memory(BYTES_PER_TOKEN)?;
    }
    let changed = change(WellTyped::load(text, &Options::default())?.tree())?;
    Ok(interpreter_line(text) + &changed.format(layout)?)
}

/// The `#!` line of `text` and a line end, or nothing. A tree does not hold it.
fn interpreter_line(text: &str) -> String {
    if !text.starts_with("#!") {
        return String::new();
    }
    let source = Source::new("", text);
    format!("{}\n", source.text().lines().next().unwrap_or_default())
}

impl RewriteRule for Rewrite {
    fn name(&self) -> &str {
        &self.name
    }

    fn apply(
        &self,
        text: &str,
        path: Option<&[usize]>,
        layout: Layout,
    ) -> Result<String, LoadError> {
        transform(text, layout, |tree| {
            let rewritten = match path {
                None => self.apply_everywhere(tree),
                Some(path) => self
                    .apply_at(tree, path)
                    .ok_or_else(|| self.misplaced(tree, path))?,
            };
            Ok(WellTyped::check(rewritten)?.tree().clone())
        })
    }

    #[cfg(feature = "verify")]
    fn test(&self, trials: &Trials) -> Option<Report<String>> {
        Some(self.check_soundness(trials).described())
    }
}

impl Rewrite {
    /// The error that it does not apply at `path`, with where it does.
    fn misplaced(&self, tree: &Tree, path: &[usize]) -> LoadError {
        let places: Vec<_> = self
            .places(tree, 10)
            .iter()
            .map(|path| dotted(path))
            .collect();
        let elsewhere = match &places[..] {
            [] => "or anywhere else".to_owned(),
            _ => format!("but it does at {}", places.join(", ")),
        };
        LoadError::Options(format!(
            "'{}' does not apply at {}, {elsewhere}",
            self.name,
            dotted(path)
        ))
    }
}

fn dotted(path: &[usize]) -> String {
    let steps: Vec<_> = path.iter().map(usize::to_string).collect();
    steps.join(".")
}
