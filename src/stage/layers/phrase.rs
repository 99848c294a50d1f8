//! The steps of a stack, for the REPL to take round one phrase of the program.

use super::install::Installed;
use super::layout::LayerBase;
use crate::prelude::*;
use crate::stage::Phrase;

impl<D: LayerBase> Installed<D> {
    /// Whether it writes the program's whole answer.
    pub(crate) fn reports(&self) -> bool {
        self.show.is_some()
    }

    /// Leaves the handlers to the caller, who must be staging the stack's body.
    pub(crate) fn take_handlers(&self) {
        self.handles_program.set(false);
    }

    /// The command that starts anew each layer whose words do not outlive a phrase.
    pub(crate) fn restarting(&self) -> Phrase<D> {
        let (mut cells, mut starts) = (Vec::new(), Vec::new());
        for (layer, place) in self.placed() {
            if !layer.description().outlives_phrase {
                cells.extend(place.cells.iter().copied());
                starts.push(layer.start(place, self.at));
            }
        }
        mdo! {
            for_each(cells, |cell| D::write(cell, D::constant(0)));
            sequence(starts);
            D::skip()
        }
        .boxed()
    }

    /// The command that finishes every layer.
    pub(crate) fn finishing(&self) -> Phrase<D> {
        let placed = self.placed();
        let finishes: Vec<Phrase<D>> = placed
            .map(|(layer, place)| layer.finish(place, self.at))
            .collect();
        mdo! { sequence(finishes); D::skip() }.boxed()
    }
}
