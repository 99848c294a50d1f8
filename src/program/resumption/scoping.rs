//! Whether a text that is a program by itself also declares something for what follows it.

use std::cell::RefCell;
use std::rc::Rc;

use crate::prelude::*;
use crate::program::Program;
use crate::stage::layers::Installed;
use crate::stage::{BoxedMeta, Evaluator, Scope, Staging};
use crate::syntax::Span;

type Static = Staging<Evaluator>;

/// The place and the scope of a subterm, once it is found.
type Found = Option<(Span, Scope<Static>)>;

impl Program {
    /// Whether the first subterm from the byte at `body` on has another scope than the first from `start` on.
    pub(crate) fn declares_between(&self, start: usize, body: usize) -> bool {
        let scopes: Rc<RefCell<[Found; 2]>> = Rc::default();
        let noted = scopes.clone();
        let watch = move |at: Span, equation: BoxedMeta<Static>| {
            let noted = noted.clone();
            let note = move |scope: Scope<Static>| {
                for (first, from) in noted.borrow_mut().iter_mut().zip([start, body]) {
                    // A stack of layers round the program is not something that the text declares.
                    let is_stack = |(root, outer): &(Span, Scope<Static>)| {
                        Installed::of(outer).is_none()
                            && Installed::of(&scope).is_some_and(|stack| stack.at == *root)
                    };
                    let is_candidate = !at.range().is_empty() && at.range().start >= from;
                    if is_candidate && first.as_ref().is_none_or(is_stack) {
                        *first = Some((at, scope.clone()));
                    }
                }
                equation
            };
            bind(ask::<Scope<Static>>(), note).boxed()
        };
        let staged = Staging::stage_watched(self.term.evaluating(), &self.setting, Rc::new(watch));
        match (staged, scopes.take()) {
            (Ok(_), [Some((_, outer)), Some((_, inner))]) => !outer.is_same(&inner),
            _ => false,
        }
    }
}
