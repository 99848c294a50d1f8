//! The trace that every language has: the instructions that its target code runs.

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;

use crate::syntax::Source;
use crate::target::watch::{Moment, Row, Watcher};
use crate::target::{FaultKind, Outcome, Settings, Target};

/// Deeper calls are not indented further, so that a line's length has a bound.
const DEEPEST_INDENT: usize = 16;

/// Runs `target` by `M[-]` and writes a line for each instruction: its place in `source`, the
/// instruction indented by call depth, and what it did. The program's value and variables follow.
/// What the program prints shows only as the effect of its instruction.
///
/// # Errors
/// If `output` cannot be written. That also stops the run.
pub fn trace(
    target: &Target,
    source: &Source,
    settings: &Settings,
    output: &Rc<RefCell<dyn Write>>,
) -> io::Result<Outcome> {
    let (source, lines) = (source.clone(), output.clone());
    let mut places: Vec<Option<String>> = Vec::new();
    let watcher: Watcher = Rc::new(RefCell::new(
        move |moment: &mut Moment<'_>, rows: &[Row]| {
            let Row { instruction, at } = &rows[moment.row];
            places.resize(rows.len(), None);
            let place = places[moment.row].get_or_insert_with(|| {
                at.map(|at| source.position(at))
                    .map_or_else(String::new, |(line, column)| format!("{line}:{column}"))
            });
            let text = format!(
                "{:indent$}{instruction}",
                "",
                indent = 2 * moment.depth().min(DEEPEST_INDENT)
            );
            let line = format!(
                "{place:<8}{text:<32} {}",
                moment.effect(instruction).unwrap_or_default()
            );
            writeln!(lines.borrow_mut(), "{}", line.trim_end())
                .map_err(|error| FaultKind::Output(error.kind()).into())
        },
    ));
    let (outcome, _) = target.watch(
        &settings.clone().output(Rc::new(RefCell::new(io::sink()))),
        &watcher,
    );
    if let Some(FaultKind::Output(error)) = outcome.fault.as_ref().map(|fault| &fault.kind) {
        return Err((*error).into());
    }
    write!(output.borrow_mut(), "{outcome}")?;
    Ok(outcome)
}
