//! Finds the innermost function round a place, in logarithmic time.

use std::cmp::Reverse;

use crate::syntax::Span;

pub(crate) struct Routines {
    named: Vec<(Span, String)>,
    /// In order, each offset where the innermost routine changes, and which it is from there on.
    changes: Vec<(usize, Option<usize>)>,
}

impl Routines {
    /// Any two places are nested or apart.
    pub(super) fn new(mut named: Vec<(Span, String)>) -> Self {
        named.sort_by_key(|(at, _)| (at.range().start, Reverse(at.range().end)));
        let (mut changes, mut open) = (Vec::new(), Vec::new());
        let end = |index: usize| named[index].0.range().end;
        for next in 0..=named.len() {
            let start = named.get(next).map(|(at, _)| at.range().start);
            while let Some(closed) =
                open.pop_if(|last| start.is_none_or(|start| end(*last) <= start))
            {
                changes.push((end(closed), open.last().copied()));
            }
            changes.extend(start.map(|start| (start, Some(next))));
            open.push(next);
        }
        Self { named, changes }
    }

    /// The name of the innermost one in which `at` starts.
    pub(crate) fn round(&self, at: Option<Span>) -> Option<&str> {
        let offset = at?.range().start;
        let passed = self.changes.partition_point(|&(from, _)| from <= offset);
        let (_, index) = self.changes[..passed].last()?;
        Some(&self.named[(*index)?].1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_offset_has_its_innermost_routine() {
        let named = [
            (2..3, "c"),
            (1..3, "b"),
            (4..5, "d"),
            (1..6, "a"),
            (6..7, "e"),
        ];
        let routines = Routines::new(named.map(|(at, name)| (Span::new(at), name.into())).into());
        let round = |offset| routines.round(Some(Span::new(offset..offset + 1)));
        let found: String = (0..8).map(|offset| round(offset).unwrap_or("-")).collect();
        assert_eq!(found, "-bcadae-");
    }
}
