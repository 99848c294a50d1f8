//! Words and objects in a form that can be read, for traces and the stepper.

use std::collections::{HashSet, VecDeque};

use super::heap::{Heap, Kind};
use super::{as_float, watch::Moment};

const SHOWN_WORDS: usize = 12;
const SHOWN_BYTES: usize = 40;

/// An object of the heap.
pub(crate) struct Object {
    /// What a reference to it is shown as.
    pub(crate) name: String,
    pub(crate) length: usize,
    /// Its first words, or its first bytes as one text.
    pub(crate) contents: Vec<String>,
    pub(crate) is_cut: bool,
}

/// An object is named by its place in the heap, in words.
fn name(reference: i64) -> String {
    format!("@{}", reference as u32 / 8)
}

fn quoted(heap: &Heap, reference: i64) -> Option<String> {
    let bytes = heap.bytes(reference).ok()?;
    let shown = String::from_utf8_lossy(&bytes[..bytes.len().min(SHOWN_BYTES)]);
    Some(format!("{shown:?}"))
}

impl Moment<'_> {
    /// A reference is shown with its tag, if it has one. Words have no types. In a program that has floats, one that would be a huge integer but a modest
    /// float is shown as that.
    pub(crate) fn show(&self, word: i64) -> String {
        if self.store.host.heap.object(word).is_some() {
            match (word >> 32) as u16 {
                0 => name(word),
                tag => format!("{}#{tag}", name(word)),
            }
        } else if self.has_floats && (1e-100..1e100).contains(&as_float(word).abs()) {
            format!("{:?}", as_float(word))
        } else {
            word.to_string()
        }
    }

    /// As [`show`](Self::show), but a text is shown by its bytes.
    pub(super) fn show_argument(&self, word: i64) -> String {
        quoted(&self.store.host.heap, word).unwrap_or_else(|| self.show(word))
    }

    /// The nearest `limit` objects that the shown parts of `words` lead to.
    pub(crate) fn objects(
        &self,
        words: impl IntoIterator<Item = i64>,
        limit: usize,
    ) -> Vec<Object> {
        let heap = &self.store.host.heap;
        let (mut pending, mut seen) = (VecDeque::from_iter(words), HashSet::new());
        let mut objects = Vec::new();
        while objects.len() < limit
            && let Some(word) = pending.pop_front()
        {
            let Some(object) = heap.object(word).filter(|_| seen.insert(name(word))) else {
                continue;
            };
            let (contents, most) = match quoted(heap, word) {
                Some(text) => (vec![text], SHOWN_BYTES),
                None => {
                    let fields = (0..SHOWN_WORDS as i64)
                        .map_while(|index| heap.load(word, Kind::Words, index).ok());
                    pending.extend(fields.clone());
                    (fields.map(|field| self.show(field)).collect(), SHOWN_WORDS)
                }
            };
            objects.push(Object {
                name: name(word),
                length: object.length,
                contents,
                is_cut: object.length > most,
            });
        }
        objects
    }
}
