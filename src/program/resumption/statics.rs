//! Carries the static state of a language's own layers from phrase to phrase.
//!
//! The program lacks the phrases that were not kept, and so their effects on that state. So each kept
//! declaration is staged from the state that it first met, and the new phrase from what the last one left.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::mem;
use std::rc::Rc;

use crate::monad::{Context, primitive};
use crate::prelude::*;
use crate::stage::{BoxedMeta, Evaluator, Slots, Staging};

type Static = Staging<Evaluator>;

/// The states that phrases start from. A phrase is known by where it starts in all that was typed.
#[derive(Clone, Debug, Default)]
pub(super) struct Statics {
    /// `None` is for the first phrase, which starts from what the text around it leaves.
    kept: BTreeMap<usize, Option<Slots>>,
    next: Option<Slots>,
}

/// The state of each phrase, while one program is staged.
pub(super) struct Carrier {
    states: RefCell<BTreeMap<usize, Option<Slots>>>,
    new: usize,
    /// The phrase whose state the stage holds.
    current: Cell<Option<usize>>,
    /// What a new declaration gives its body.
    at_body: RefCell<Option<Slots>>,
}

impl Carrier {
    pub(super) fn new(earlier: &Statics, new: usize) -> Self {
        let mut states = earlier.kept.clone();
        states.insert(new, earlier.next.clone());
        Self {
            states: RefCell::new(states),
            new,
            current: Cell::new(None),
            at_body: RefCell::default(),
        }
    }

    /// The equation of a subterm that was typed at `origin`, in the state of its phrase.
    pub(super) fn carry(
        self: Rc<Self>,
        origin: usize,
        equation: BoxedMeta<Static>,
    ) -> BoxedMeta<Static> {
        let states = self.states.borrow();
        let phrase = states.range(..=origin).next_back().map(|(start, _)| *start);
        drop(states);
        // Earlier text that a phrase inlines is part of that phrase.
        let Some(phrase) = phrase.filter(|_| phrase > self.current.get()) else {
            return equation;
        };
        primitive(move |context: &mut Context<Static>| {
            let state = context.layers_mut().own_state();
            let outer = (state.clone(), self.current.replace(Some(phrase)));
            if let Some(Some(own)) = self.states.borrow().get(&phrase) {
                *state = own.clone();
            }
            let code = equation.step(context);
            let own = mem::replace(context.layers_mut().own_state(), outer.0);
            self.states.borrow_mut().insert(phrase, Some(own));
            self.current.set(outer.1);
            code
        })
        .boxed()
    }

    /// The equation of a placeholder. Nobody typed it, so its effects are not carried.
    pub(super) fn stop_at(self: Rc<Self>, equation: BoxedMeta<Static>) -> BoxedMeta<Static> {
        primitive(move |context: &mut Context<Static>| {
            let state = context.layers_mut().own_state().clone();
            self.at_body.borrow_mut().get_or_insert(state);
            equation.step(context)
        })
        .boxed()
    }

    /// What follows `earlier`, once the program has been staged.
    pub(super) fn after(&self, earlier: &Statics, is_kept: bool) -> Statics {
        let mut kept = earlier.kept.clone();
        kept.extend(is_kept.then(|| (self.new, earlier.next.clone())));
        let at_end = || self.states.borrow_mut().remove(&self.new).flatten();
        let next = self.at_body.take().or_else(at_end);
        Statics { kept, next }
    }
}
