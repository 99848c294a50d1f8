//! How often each construct was written, and how often it and each of its parts ran.

use std::collections::BTreeMap;
use std::fmt;

use super::Sample;
use super::watch::Visits;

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
        let mut runs: Vec<u64> = Vec::new();
        for node in &sample.nodes {
            // A parser may regroup a sequence, which then runs as often as its first part.
            let ran = visits
                .counts
                .get(&node.span)
                .or_else(|| node.parts.first().map(|&first| &runs[first]));
            let ran = ran.copied().unwrap_or(0);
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
