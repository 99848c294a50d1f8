//! How often each construct was written, and how often it and each of its parts ran.

use std::collections::BTreeMap;
use std::fmt;

use super::Sample;
use super::watch::Visits;
use crate::syntax::Span;

/// The counts of one construct.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// How many times it stands in the programs.
    pub written: u64,
    /// How many times control entered it.
    pub ran: u64,
    /// How many times control entered each of its subterms, from left to right. For a conditional
    /// these are the test and the branches.
    pub parts: Vec<u64>,
}

/// What the programs that passed did when they ran. It displays as a table.
///
/// A construct is known only as text, so its runs are those of a term that the parser made. That is the first of
/// these that exists, and the outermost if several have one place:
///
/// 1. the longest term that starts where the construct does and fits in it, such as the first of its statements;
/// 2. the shortest longer term that starts there, such as a declaration that takes in what follows;
/// 3. the first term inside it, as when it is in brackets.
///
/// A construct with no such term, like a type or a part of a pattern, shows no runs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Coverage(BTreeMap<(&'static str, &'static str), Tally>);

impl Coverage {
    /// Each block's name, with the name and the counts of one of its constructs.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, &'static str, &Tally)> {
        self.0
            .iter()
            .map(|(&(block, construct), tally)| (block, construct, tally))
    }

    pub(super) fn add(&mut self, sample: &Sample, visits: &Visits) {
        let places = visits.counts.keys().copied();
        let mut terms: Vec<Span> = places.filter(|at| !at.range().is_empty()).collect();
        terms.sort_unstable_by_key(|at| (at.range().start, at.range().end));
        let mut runs: Vec<u64> = Vec::new();
        for node in &sample.nodes {
            let ran = term_for(node.span, &terms).map_or(0, |term| visits.counts[&term]);
            runs.push(ran);
            let tally = self.0.entry((node.block, node.construct)).or_default();
            tally.written += 1;
            tally.ran += ran;
            tally
                .parts
                .resize(tally.parts.len().max(node.parts.len()), 0);
            tally
                .parts
                .iter_mut()
                .zip(&node.parts)
                .for_each(|(total, &part)| *total += runs[part]);
        }
    }
}

/// The term that stands for the construct at `at`. `terms` are in order of their starts, and then of their ends.
fn term_for(at: Span, terms: &[Span]) -> Option<Span> {
    let (start, end) = (at.range().start, at.range().end);
    let later = &terms[terms.partition_point(|term| term.range().start < start)..];
    let first = later.first().filter(|term| term.range().start < end)?;
    let together = later
        .iter()
        .take_while(|term| term.range().start == first.range().start);
    let fitting = together.filter(|term| term.range().end <= end).last();
    Some(*fitting.unwrap_or(first))
}

impl fmt::Display for Coverage {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_empty() {
            return Ok(());
        }
        let width = self
            .iter()
            .map(|(_, construct, _)| construct.chars().count())
            .fold(9, usize::max);
        writeln!(
            formatter,
            "{:12} {:width$} {:>9} {:>9}  each part ran",
            "block", "construct", "written", "ran"
        )?;
        self.iter().try_for_each(
            |(
                block,
                construct,
                Tally {
                    written,
                    ran,
                    parts,
                },
            )| {
                let parts: Vec<_> = parts.iter().map(u64::to_string).collect();
                let row = format!(
                    "{block:12} {construct:width$} {written:9} {ran:9}  {}",
                    parts.join(", ")
                );
                writeln!(formatter, "{}", row.trim_end())
            },
        )
    }
}
