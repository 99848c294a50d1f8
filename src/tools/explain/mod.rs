//! One self-contained HTML page that shows every stage of a program.
//!
//! The page is a fixed template, a style sheet and a script. All that comes from the program is
//! data, in one JSON element, and the script puts it on the page only as text.

mod listing;
#[cfg(feature = "prove")]
mod proof;
mod stepper;

use serde_json::{Value, json};

use crate::frontend::{Entry, Frontend, Job, LoadError, Options, View};
use crate::monad::Monad;
use crate::program::{Generator, Program};
use crate::stage::{Choice, Evaluator};
use crate::syntax::{Source, Span};
use crate::target::Settings;

/// How much source text a page shows.
const SHOWN_BYTES: usize = 200_000;

/// How many entries of a language's own view it shows.
const SHOWN_ENTRIES: usize = 2000;

/// The page for the program in `source`: its blocks and stacks, its source beside its target code,
/// its control-flow graph, a stepper, and its language's own view. A program with assertions or contracts is also
/// given to the prover, for at most 5 s, and its obligations are shown. What is too long is cut off
/// with a note, so the page's size has a bound, and a program that never ends has a page too.
///
/// ```
/// use metacomp::{explain, lang::Lang, syntax::Source};
///
/// let source = Source::new("answer.src", "6 * 7");
/// let page = explain::page_of(Lang::Src.frontend(), &source, &Default::default(), Default::default(), &Default::default())?;
/// assert!(page.starts_with("<!doctype html>") && page.contains("Acc := #6*#7"));
/// # Ok::<(), metacomp::lang::LoadError>(())
/// ```
///
/// # Errors
/// If the program is rejected, or the options or the generator do not suit it.
pub fn page_of(
    language: &dyn Frontend,
    source: &Source,
    options: &Options,
    generator: Generator,
    settings: &Settings,
) -> Result<String, LoadError> {
    let program = language.load(source.text(), options)?;
    let program = program.with_generator(generator).ok_or_else(|| {
        LoadError::Options(format!("{} has no direct generators", language.name()))
    })?;
    let view = language.view(Job::new(source, options, &program, settings), SHOWN_ENTRIES)?;
    let (run, rows) = stepper::record(&program.compile()?, source, settings);
    let text = &source.text()[..source.text().floor_char_boundary(SHOWN_BYTES)];
    let offsets = Offsets::of(text);
    #[cfg(feature = "prove")]
    let proof = proof::describe(&program, source, |at| offsets.range(at));
    #[cfg(not(feature = "prove"))]
    let proof = Value::Null;
    let data = json!({
        "name": source.name(),
        "language": language.name(),
        "generator": generator.name(),
        "source": text,
        "sourceNote": cut_note("bytes", text.len(), source.text().len()),
        "blocks": blocks(&program),
        "static": program.static_layers(),
        "dynamic": dynamic_stack(&program),
        "variables": program.interface().variables.iter().map(|variable| &variable.name).take(stepper::SHOWN_CELLS).collect::<Vec<_>>(),
        "listing": listing::describe(&rows, &offsets),
        "run": run,
        "proof": proof,
        "view": view.map(|view| describe_view(&view, &offsets)),
    });
    // `<` can only be inside a JSON string, where the escape means the same and cannot end the element.
    let data = data.to_string().replace('<', "\\u003c");
    let template = include_str!("page.html").replace("/* style */", include_str!("page.css"));
    let script = [include_str!("graph.js"), include_str!("page.js")].concat();
    Ok(template
        .replace("/* script */", &script)
        .replacen("/* data */", &data, 1))
}

/// The program's own layers, which stand on the evaluator's.
fn dynamic_stack(program: &Program) -> Vec<String> {
    let mut names = program.dynamic_layers();
    names.extend(Evaluator::LAYERS.iter().map(|&name| name.to_owned()));
    names
}

fn describe_view(view: &View, offsets: &Offsets) -> Value {
    let shown = &view.entries[..view.entries.len().min(SHOWN_ENTRIES)];
    let describe = |entry: &Entry| json!({ "depth": entry.depth, "rule": entry.rule, "text": entry.text, "at": offsets.range(entry.at) });
    let note = (!view.is_whole || shown.len() < view.entries.len())
        .then(|| format!("Cut off: only the first {} are shown.", shown.len()));
    json!({ "title": view.title, "entries": shown.iter().map(describe).collect::<Value>(), "note": note })
}

fn cut_note(what: &str, shown: usize, all: usize) -> Option<String> {
    (shown < all).then(|| format!("Cut off: only the first {shown} of {all} {what} are shown."))
}

/// Each block, with the variants that the program's choices give it.
fn blocks(program: &Program) -> Vec<Value> {
    let swaps = |block: &str, choice| match choice {
        Choice::ByValue | Choice::DynamicScope => block == "Procedure",
        Choice::ConstantFolding | Choice::Optimizing => block == "Exp",
        Choice::PassSeparated => {
            matches!(block, "Bool" | "ControlFlow")
                || (block == "Exp" && !program.choices().has(Choice::Optimizing))
        }
    };
    let describe = |&block: &&str| {
        let variants: Vec<_> = program
            .choices()
            .iter()
            .filter(|&choice| swaps(block, choice))
            .map(Choice::name)
            .collect();
        json!({ "name": block, "variants": variants })
    };
    program.blocks().iter().map(describe).collect()
}

/// Turns byte offsets into the UTF-16 offsets that JavaScript counts in.
struct Offsets(Vec<u32>);

impl Offsets {
    fn of(text: &str) -> Self {
        let (mut offsets, mut units) = (Vec::with_capacity(text.len() + 1), 0);
        for character in text.chars() {
            offsets.extend(std::iter::repeat_n(units, character.len_utf8()));
            units += character.len_utf16() as u32;
        }
        offsets.push(units);
        Self(offsets)
    }

    /// The part of `span` that is shown, if any.
    fn range(&self, span: Option<Span>) -> Option<[u32; 2]> {
        let bytes = span?.range();
        let [start, end] = [bytes.start, bytes.end].map(|byte| self.0[byte.min(self.0.len() - 1)]);
        (start < end).then_some([start, end])
    }
}
