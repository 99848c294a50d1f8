//! Branches, exceptions and jumps.
//!
//! Code that leaves for a [`Target`] notes an [`Escape`] and ends. When the code around it is done, the states
//! that have arrived are merged into one, so what follows is run once.

use std::mem;
use std::rc::Rc;

use super::exploration::{Exploration, Mark};
use super::state::State;
use super::{Place, Run, Symbolic};
use crate::prove::logic::{FALSE, Formula, TRUE, Word};
use crate::stage::Phrase;
use crate::syntax::Span;
use crate::target::{Label, Tag};

/// A point that code can leave for. It is also the monad's continuation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Target {
    serial: usize,
    /// How many records are live there.
    depth: usize,
}

/// A state, and the value that it brings.
type Arrival = (State, Word);

#[derive(Clone)]
pub(super) struct Escape {
    serial: usize,
    target: Target,
    arrival: Arrival,
}

/// Code in the code store.
pub(super) struct Segment {
    pub(super) code: Phrase<Symbolic>,
    pub(super) handlers: Vec<(Tag, Target)>,
    pub(super) place: Option<Rc<Place>>,
}

impl Exploration {
    pub(super) fn open_target(&mut self) -> Target {
        self.serial += 1;
        let target = Target {
            serial: self.serial,
            depth: self.state.records.len(),
        };
        self.around.targets.push(target);
        target
    }

    /// Goes on with the runs that have left for the newest target, and with the current one if it has a `value`.
    pub(super) fn close_target(&mut self, target: Target, value: Option<Word>) -> Option<Word> {
        self.around.targets.pop();
        let newer = self
            .escapes
            .partition_point(|escape| escape.serial <= target.serial);
        let escapes = self
            .escapes
            .extract_if(newer.., |escape| escape.target == target);
        let mut arrivals: Vec<_> = escapes.map(|escape| escape.arrival).collect();
        if arrivals.is_empty() {
            return value;
        }
        arrivals.extend(self.arrival(value));
        self.meet(arrivals)
    }

    fn arrival(&self, value: Option<Word>) -> Option<Arrival> {
        value.map(|value| (self.state.clone(), value))
    }

    /// The last two are merged first, since their paths have the most in common.
    fn meet(&mut self, mut arrivals: Vec<Arrival>) -> Option<Word> {
        let (mut later, mut value) = arrivals.pop()?;
        while let Some((mut state, own)) = arrivals.pop() {
            let (path, test) = self.paths.join(state.path, later.path, &mut self.formulas);
            state.merge(test, &later, &mut self.formulas);
            (later, value) = (
                State { path, ..state },
                self.formulas.merge(test, own, value),
            );
        }
        self.state = later;
        Some(value)
    }

    /// The runs in which `condition` holds leave for `target`.
    pub(super) fn escape_if(&mut self, condition: Formula, target: Target, value: Word) {
        let state = State {
            path: self
                .paths
                .extend(self.state.path, condition, true, &mut self.formulas),
            records: self.state.records[..target.depth].to_vec(),
            is_before_cut: self.state.is_before_cut,
        };
        self.serial += 1;
        self.escapes.push(Escape {
            serial: self.serial,
            target,
            arrival: (state, value),
        });
    }

    pub(super) fn escape<A>(&mut self, target: Target, value: Word) -> Option<A> {
        if !self.around.targets.contains(&target) {
            return self.unmodelled("a jump back into code that has ended");
        }
        self.escape_if(TRUE, target, value);
        None
    }

    /// Forgets the escapes since a mark that `is_void` says of their states.
    pub(super) fn forget_escapes(&mut self, since: Mark, is_void: impl Fn(&State) -> bool) {
        let older = self
            .escapes
            .partition_point(|escape| escape.serial <= since.serial);
        self.escapes
            .extract_if(older.., |escape| is_void(&escape.arrival.0))
            .for_each(drop);
    }

    pub(super) fn throw<A>(&mut self, exit: Target, value: Word) -> Option<A> {
        if exit.depth != self.state.records.len() {
            return self.unmodelled("a continuation of another activation");
        }
        self.escape(exit, value)
    }

    pub(super) fn raise(&mut self, tag: Tag, value: Word, at: Span) -> Option<Word> {
        match self
            .around
            .handlers
            .iter()
            .rfind(|(handled, _)| *handled == tag)
        {
            Some(&(_, handler)) => self.escape(handler, value),
            None => self.fault_if(TRUE, at).and(None),
        }
    }

    pub(super) fn update_code(&mut self, label: Label, code: Phrase<Symbolic>) {
        let segment = Segment {
            code,
            handlers: self.around.handlers.clone(),
            place: self.place.clone(),
        };
        let stored = &mut self.state.record(self.state.records.len() - 1).code;
        stored.retain(|(other, _)| *other != label);
        stored.push((label, Rc::new(segment)));
    }
}

impl Run<'_> {
    pub(super) fn branch(
        &mut self,
        test: Word,
        yes: &Phrase<Symbolic>,
        no: &Phrase<Symbolic>,
    ) -> Option<Word> {
        let test = match self.formulas.holds(test) {
            FALSE => return self.follow(no),
            TRUE => return self.follow(yes),
            test => test,
        };
        self.may_continue()?;
        let (before, opposite) = (self.state.clone(), self.formulas.not(test));
        let mut arrivals = Vec::new();
        for (condition, code) in [(test, yes), (opposite, no)] {
            self.state = before.clone();
            let value = self
                .narrow(condition, true)
                .and_then(|()| self.follow(code));
            arrivals.extend(value.map(|value| (mem::take(&mut self.state), value)));
        }
        self.meet(arrivals)
    }

    /// Runs `body`, which can leave for its end.
    pub(super) fn with_exit(
        &mut self,
        body: impl FnOnce(&mut Self, Target) -> Option<Word>,
    ) -> Option<Word> {
        let exit = self.open_target();
        let value = body(self, exit);
        self.close_target(exit, value)
    }

    pub(super) fn catch(
        &mut self,
        tag: Tag,
        body: &Phrase<Symbolic>,
        handler: impl FnOnce(Word) -> Phrase<Symbolic>,
    ) -> Option<Word> {
        self.with_exit(|run, end| {
            let raised = run.with_exit(|run, caught| {
                run.around.handlers.push((tag, caught));
                let value = run.follow(body);
                run.around.handlers.pop();
                run.escape(end, value?)
            });
            run.follow(&handler(raised?))
        })
    }

    /// A label's code is run in place. If a jump comes back to it meanwhile, it is a loop.
    pub(super) fn jump<A>(&mut self, label: Label) -> Option<A> {
        let depth = self.state.records.len();
        let is_running =
            |(entered, head): &&(Label, Target)| *entered == label && head.depth == depth;
        if let Some(&(_, head)) = self.around.entered.iter().rfind(is_running) {
            return self.escape(head, Word::known(0));
        }
        let segment = move |run: &mut Run<'_>| {
            let stored = run.state.records[depth - 1]
                .code
                .iter()
                .find(|(own, _)| *own == label);
            let found = stored.map(|(_, segment)| segment.clone());
            found.or_else(|| run.unmodelled("a jump to a label whose code is not settled"))
        };
        let turn = |run: &mut Run<'_>| {
            let segment = segment(run)?;
            let back = run.with_exit(|run, head| {
                run.around.entered.push((label, head));
                let handlers = mem::replace(&mut run.around.handlers, segment.handlers.clone());
                run.follow(&segment.code);
                run.around.handlers = handlers;
                run.around.entered.pop();
                None
            });
            back.map(drop)
        };
        let place = segment(self)?.place.clone();
        let outer = mem::replace(&mut self.place, place);
        self.repeat(&turn, Some(label), self.here());
        self.place = outer;
        None
    }
}
