//! Whether a text that is a program by itself also declares something for what follows it.

use std::cell::OnceCell;
use std::rc::Rc;

use crate::prelude::*;
use crate::program::Program;
use crate::stage::{BoxedMeta, Evaluator, Scope, Staging};
use crate::syntax::Span;

type Static = Staging<Evaluator>;

impl Program {
    /// Whether the first subterm from the byte at `body` on has another scope than the first from `start` on.
    pub(crate) fn declares_between(&self, start: usize, body: usize) -> bool {
        let scopes: Rc<[OnceCell<Scope<Static>>; 2]> = Rc::default();
        let noted = scopes.clone();
        let watch = move |at: Span, equation: BoxedMeta<Static>| {
            let noted = noted.clone();
            let note = move |scope: Scope<Static>| {
                for (first, from) in noted.iter().zip([start, body]) {
                    if !at.range().is_empty() && at.range().start >= from {
                        first.get_or_init(|| scope.clone());
                    }
                }
                equation
            };
            bind(ask::<Scope<Static>>(), note).boxed()
        };
        let staged = Staging::stage_watched(self.term.evaluating(), &self.setting, Rc::new(watch));
        match (staged, scopes[0].get(), scopes[1].get()) {
            (Ok(_), Some(outer), Some(inner)) => !outer.is_same(inner),
            _ => false,
        }
    }
}
