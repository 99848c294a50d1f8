//! Each language's own account of a run, as its paper gives it.

use std::ops::ControlFlow::{Break, Continue};

use serde_json::{Value, json};

use super::Offsets;
use crate::lang::little::{Inference, WellTyped};
use crate::lang::{Lang, LoadError, Options, dec, imp};
use crate::syntax::Source;
use crate::target::Settings;

const SHOWN_ENTRIES: usize = 2000;

fn view(title: &str, entries: Vec<Value>, is_whole: bool) -> Value {
    let note = (!is_whole).then(|| format!("Cut off: only the first {} are shown.", entries.len()));
    json!({ "title": title, "entries": entries, "note": note })
}

/// Src has none: its account is the target code and the stepper.
pub(super) fn describe(
    lang: Lang,
    source: &Source,
    options: &Options,
    settings: &Settings,
    offsets: &Offsets,
) -> Result<Value, LoadError> {
    Ok(match lang {
        Lang::Src => Value::Null,
        Lang::Dec => small_steps(&dec::Script::load(source.text(), options)?, settings),
        Lang::Imp => events(&imp::Command::load(source.text(), options)?, settings),
        Lang::Little => derivation(&WellTyped::load(source.text(), options)?, settings, offsets),
    })
}

fn events(command: &imp::Command, settings: &Settings) -> Value {
    let (steps, outcome) = command.first_steps(settings, SHOWN_ENTRIES);
    let entries = steps.iter().map(|step| {
        let text = step.to_string();
        let (event, details) = text.split_once(' ').unwrap_or((&text, ""));
        json!({ "depth": 0, "rule": event, "text": details })
    });
    view(
        "Events of the interaction tree",
        entries.collect(),
        outcome.is_some(),
    )
}

fn derivation(program: &WellTyped, settings: &Settings, offsets: &Offsets) -> Value {
    // Finished subtrees, each with its conclusion first. A run that stops early leaves several.
    let (mut trees, mut count) = (Vec::<Vec<Value>>::new(), 0);
    let ending = program.infer(settings, |Inference { rule, conclusion, premises, depth, .. }| {
        if count == SHOWN_ENTRIES {
            return Break(());
        }
        count += 1;
        let entry = json!({ "depth": depth, "rule": rule, "text": conclusion.to_string(), "at": offsets.range(Some(conclusion.span())) });
        let premises = trees.split_off(trees.len().saturating_sub(premises));
        trees.push([entry].into_iter().chain(premises.into_iter().flatten()).collect());
        Continue(())
    });
    view(
        "Derivation tree, each conclusion above its premises",
        trees.concat(),
        ending.is_continue(),
    )
}

fn small_steps(script: &dec::Script, settings: &Settings) -> Value {
    let steps = script.first_steps(SHOWN_ENTRIES + 1, settings);
    let entries = steps
        .iter()
        .take(SHOWN_ENTRIES)
        .map(|step| json!({ "depth": 0, "rule": format!("{:16}", step.rule), "text": step.term }));
    view(
        "Small steps: each rule, and the term after it",
        entries.collect(),
        steps.len() <= SHOWN_ENTRIES,
    )
}
