//! Runs the last phrase of a program, in the state that earlier runs left. The REPL is built on it.
//!
//! The program is declarations, nested, around the phrase. The subterms that contain the phrase are its
//! *spine*. They run every time, because they allocate the cells that the phrase uses. What they call
//! on their way, such as an initialiser, is not run again: it gives the result that was logged when its
//! declaration was new, and nothing is printed. On reaching the phrase, the saved words are written to
//! the cells. On leaving it, or on reaching the body of a new declaration, they are read back and the
//! run is cut short. A run that ends in any other way saves nothing.
//!
//! The heap is saved with the cells. A copy is put in place before the spine, which may read it, and again at
//! the phrase, since the spine may have changed it. A spine that adds cells promises not to, and keeps what it made.

mod layered;
mod scoping;
mod statics;

use std::cell::{self, RefCell};
use std::collections::{HashMap, VecDeque};
use std::io::{self, Write};
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use self::layered::{Layered, Stack, finish_layers, handled};
use self::statics::{Carrier, Statics};
use super::Program;
use crate::monad::{Context, Step, primitive};
use crate::prelude::*;
use crate::stage::layers::Installed;
use crate::stage::{BoxedMeta, Evaluator, NextCell, Objects, Phrase, Scope, Staging, Store};
use crate::syntax::{Diagnostic, Span};
use crate::target::{Cell, Fault, FaultKind, Interface, Settings};

/// Only a later run, which entered a continuation of an earlier one, reports this fault.
const GOES_BACK: &str = "this goes back into an earlier phrase";

/// What one run leaves for the next.
#[derive(Clone, Debug, Default)]
pub(crate) struct Snapshot {
    /// The top-level variables that have changed, by name, since a new one may move the others.
    variables: HashMap<String, i64>,
    /// The other cells. Offsets at level 0 count from the end of the top-level variables.
    cells: Vec<(Cell, i64)>,
    /// What the spine's own subterms gave, in order, with their places.
    results: Vec<(Span, i64)>,
    statics: Statics,
    objects: Option<Rc<Objects>>,
    /// The names of the top-level variables. The code of the saved closures knows cells by their places.
    layout: Vec<String>,
    /// The names of the dynamic layers, whose words are among the cells.
    layers: Vec<String>,
}

impl Snapshot {
    fn install_objects(&self, context: &mut Context<Evaluator>) {
        let cells = self.cells.iter().map(|(_, word)| word);
        let results = self.results.iter().map(|(_, word)| word);
        if let Some(objects) = &self.objects {
            objects.install(
                cells.chain(results).chain(self.variables.values()).copied(),
                context,
            );
        }
    }
}

fn layout(interface: &Interface) -> Vec<String> {
    interface
        .variables
        .iter()
        .map(|variable| variable.name.clone())
        .collect()
}

/// Which part of a program is new.
pub(crate) struct Resumption {
    /// The phrase is the outermost subterm that starts in these bytes.
    pub(crate) phrase: Range<usize>,
    /// If it is a declaration, where its body starts.
    pub(crate) body: Option<usize>,
    /// Whether that body was typed too, and so is run.
    pub(crate) runs_body: bool,
    /// Whether the phrase goes on with a list of statements, which the language may group in any way. Then
    /// it may be several subterms, and the text before it must be where it was in the earlier runs.
    pub(crate) joins_list: bool,
    /// Whether the spine makes cells and objects that earlier runs did not have, and changes no older object.
    pub(crate) adds_cells: bool,
    /// Whether later programs will hold it.
    pub(crate) is_kept: bool,
    /// Where it starts in all that was typed.
    pub(crate) origin: usize,
    /// Where a byte of the program is in all that was typed.
    pub(crate) origin_of: Box<dyn Fn(usize) -> Option<usize>>,
    /// Stops the run, when it is set.
    pub(crate) interrupt: Arc<AtomicBool>,
}

/// A run that came to the end of its phrase.
#[derive(Debug)]
pub(crate) struct Resumed {
    /// A declaration has none.
    pub(crate) value: Option<i64>,
    pub(crate) snapshot: Snapshot,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    /// On the spine, before the phrase.
    Replaying,
    /// On the spine of a new declaration.
    Declaring,
    /// In new code that is not spine.
    Running,
}

/// What the staged subterms of one run share.
struct Run {
    resumption: Resumption,
    interface: Interface,
    /// Emptied when the run ends, since the closures that it made keep this.
    earlier: RefCell<Snapshot>,
    phase: cell::Cell<Phase>,
    results: RefCell<Vec<(Span, i64)>>,
    /// The earlier results that have not been replayed, by place.
    unplayed: RefCell<HashMap<Span, VecDeque<i64>>>,
    /// The place of each outermost subterm of the phrase.
    pieces: RefCell<Vec<Span>>,
    /// Emptied when the run ends.
    layered: RefCell<Option<Layered>>,
    /// Whether the phrase puts a stack of its own round the body of a declaration.
    declares_stack: cell::Cell<bool>,
    resumed: RefCell<Option<Resumed>>,
}

impl Run {
    /// The next result of the log. A language may keep a declaration in another form than was run, so
    /// the log can be too short; the cells are restored all the same.
    ///
    /// Statements that are grouped anew have other places, and no results that matter.
    #[inline(never)]
    fn replay(&self, at: Span) -> i64 {
        let mut results = self.results.borrow_mut();
        let logged = if self.resumption.joins_list {
            let mut unplayed = self.unplayed.borrow_mut();
            unplayed.get_mut(&at).and_then(VecDeque::pop_front)
        } else {
            let earlier = self.earlier.borrow();
            earlier
                .results
                .get(results.len())
                .map(|(_, result)| *result)
        };
        let result = logged.unwrap_or_default();
        results.push((at, result));
        result
    }

    fn has_one_phrase(&self) -> bool {
        let mut pieces = self.pieces.borrow_mut();
        pieces.sort();
        pieces.dedup();
        pieces.len() == 1 || pieces.len() > 1 && self.resumption.joins_list
    }

    /// How many cells at this level are top-level variables.
    fn variables_at(&self, level: u32) -> u32 {
        if level == 0 {
            self.interface.first_free().offset
        } else {
            0
        }
    }

    fn restore(&self, context: &mut Context<Evaluator>) -> Step<()> {
        let earlier = self.earlier.borrow();
        if !self.resumption.adds_cells {
            earlier.install_objects(context);
        }
        for (cell, variable) in self.interface.cells() {
            if let Some(&word) = earlier.variables.get(&variable.name) {
                Evaluator::write(cell, word).step(context)?;
            }
        }
        for &(cell, word) in &earlier.cells {
            Evaluator::write(cell.after(self.variables_at(cell.level)), word).step(context)?;
        }
        Ok(())
    }

    /// Saves the variables, and the allocated cells that are visible where `next` is the first free one.
    fn save(&self, next: Cell, context: &mut Context<Evaluator>) -> Step<Snapshot> {
        let mut variables = self.earlier.borrow().variables.clone();
        for (cell, variable) in self.interface.cells() {
            let word = Evaluator::read(cell).step(context)?;
            if word != variable.initial || variables.contains_key(&variable.name) {
                variables.insert(variable.name.clone(), word);
            }
        }
        let mut cells = Vec::new();
        for level in 0..=next.level {
            for offset in 0.. {
                let saved = Cell { level, offset };
                let cell = saved.after(self.variables_at(level));
                let word: Result<i64, Fault> = attempt(Evaluator::read(cell)).step(context)?;
                match word {
                    Ok(word) => cells.push((saved, word)),
                    Err(_) if level == next.level && cell.offset < next.offset => {}
                    Err(_) => break,
                }
            }
        }
        Ok(Snapshot {
            variables,
            cells,
            results: self.results.take(),
            statics: Statics::default(),
            objects: Some(Rc::new(Objects::of(context))),
            layout: layout(&self.interface),
            layers: self.layer_names(),
        })
    }
}

/// Finishes the layers, saves the state, and cuts the run short.
fn finish(value: Option<i64>, next: Cell, run: Rc<Run>) -> impl Comp<Evaluator, i64> {
    let finished = finish_layers(&run);
    let save = primitive(move |context: &mut Context<Evaluator>| {
        let snapshot = run.save(next, context)?;
        run.resumed.replace(Some(Resumed { value, snapshot }));
        throw(Fault::other(GOES_BACK)).step(context)
    });
    bind(finished, move |_| save)
}

/// The code of the phrase, or of its piece at a place.
fn resuming(code: Phrase<Evaluator>, at: Span, next: Cell, run: Rc<Run>) -> Phrase<Evaluator> {
    primitive(move |context: &mut Context<Evaluator>| {
        if run.pieces.borrow().first() == Some(&at) {
            run.restore(context)?;
        }
        if run.resumption.body.is_some() {
            run.phase.set(Phase::Declaring);
            return code.step(context);
        }
        run.phase.set(Phase::Running);
        if run.pieces.borrow().last() != Some(&at) {
            return code.step(context);
        }
        bind(code, move |value| finish(Some(value), next, run)).step(context)
    })
    .boxed()
}

/// The code of a new declaration's body.
fn declared(code: Phrase<Evaluator>, next: Cell, run: Rc<Run>) -> Phrase<Evaluator> {
    primitive(move |context: &mut Context<Evaluator>| {
        // A jump or an exception led here, which no log of results can repeat.
        if run.phase.get() != Phase::Declaring {
            return throw(Fault::other("this declaration cannot be kept")).step(context);
        }
        if !run.resumption.runs_body {
            return finish(None, next, run).step(context);
        }
        run.phase.set(Phase::Running);
        bind(code, move |value| finish(Some(value), next, run)).step(context)
    })
    .boxed()
}

/// The code of a subterm that is not on the spine. Every loop enters one, so it tests for an interrupt.
#[derive(Clone)]
struct Aside {
    code: Phrase<Evaluator>,
    at: Span,
    run: Rc<Run>,
}

impl Aside {
    /// Out of line, because every level of a recursion would hold the room for it.
    #[inline(never)]
    fn logged(&self, context: &mut Context<Evaluator>) -> Step<i64> {
        let (run, at) = (self.run.clone(), self.at);
        run.phase.set(Phase::Running);
        let logged_before = run.results.borrow().len();
        let log = move |result: i64| {
            // If a continuation comes back here, what was logged since is void.
            run.results.borrow_mut().truncate(logged_before);
            run.results.borrow_mut().push((at, result));
            run.phase.set(Phase::Declaring);
            result
        };
        map(self.code.clone(), log).step(context)
    }
}

#[cold]
#[inline(never)]
fn interrupted(context: &mut Context<Evaluator>) -> Step<i64> {
    throw(Fault::other("interrupted")).step(context)
}

impl Comp<Evaluator, i64> for Aside {
    fn step(self, context: &mut Context<Evaluator>) -> Step<i64> {
        self.step_shared(context)
    }

    #[inline]
    fn step_shared(&self, context: &mut Context<Evaluator>) -> Step<i64> {
        if self.run.resumption.interrupt.load(Ordering::Relaxed) {
            return interrupted(context);
        }
        match self.run.phase.get() {
            Phase::Running => self.code.step_shared(context),
            Phase::Declaring => self.logged(context),
            Phase::Replaying => Ok(self.run.replay(self.at)),
        }
    }
}

/// Tells the subterms apart while they are staged.
struct Stager {
    run: Rc<Run>,
    carrier: Rc<Carrier>,
    /// The place of the piece of the phrase that is being staged.
    piece: cell::Cell<Option<Span>>,
    is_in_body: cell::Cell<bool>,
    /// Whether the next subterm is the whole program.
    is_at_root: cell::Cell<bool>,
    /// How often the end of the spine has been staged. A subterm is on the spine if its equation adds to
    /// this, which holds even of one that has no place.
    ends: cell::Cell<usize>,
}

impl Stager {
    fn watch(
        self: Rc<Self>,
        at: Span,
        equation: BoxedMeta<Staging<Evaluator>>,
    ) -> BoxedMeta<Staging<Evaluator>> {
        if !self.run.resumption.phrase.contains(&at.range().start) {
            return self.watch_in(None, at, equation);
        }
        let stack = asks(|scope: &Scope<Staging<Evaluator>>| Installed::of(scope));
        bind(stack, move |stack| self.watch_in(stack, at, equation)).boxed()
    }

    /// `stack` is the one round the subterm, if that is new.
    fn watch_in(
        self: Rc<Self>,
        stack: Option<Stack>,
        at: Span,
        equation: BoxedMeta<Staging<Evaluator>>,
    ) -> BoxedMeta<Staging<Evaluator>> {
        let Resumption { phrase, body, .. } = &self.run.resumption;
        // A root that holds the cells is spine, even where it has the place of a first phrase.
        let holds_cells = self.is_at_root.replace(false) && self.run.resumption.adds_cells;
        let is_new = !holds_cells && !at.range().is_empty() && phrase.contains(&at.range().start);
        // The root has the place of a first phrase, and was taken for it.
        if let Some(stack) = stack.as_ref().filter(|_| is_new)
            && self.run.stack().is_none()
            && self.piece.get() == Some(stack.at)
            && self.run.is_round_program(stack, at)
        {
            self.piece.set(None);
        }
        let is_phrase = is_new && self.piece.get().is_none();
        let is_in_stack = stack.is_some();
        if is_phrase {
            self.piece.set(Some(at));
            if let Some(stack) = stack {
                self.run.enter(stack);
            }
        }
        let is_body = is_new && body.is_some_and(|body| at.range().start >= body);
        let is_body = is_body && !is_phrase && !self.is_in_body.replace(true);
        let is_declaring = body.is_some();
        if is_body && is_in_stack && self.run.stack().is_none() {
            self.run.declares_stack.set(true);
        }
        if is_body || is_phrase {
            self.ends.set(self.ends.get() + 1);
        }
        let ends_before = self.ends.get();
        let carrier = self.carrier.clone();
        let origin = (self.run.resumption.origin_of)(at.range().start);
        let equation = match origin {
            _ if is_body && !self.run.resumption.runs_body => carrier.stop_at(equation),
            Some(origin) if !at.range().is_empty() => carrier.carry(origin, equation),
            _ => equation,
        };
        let wrap = move |next: Cell, code: Phrase<Evaluator>| {
            let run = self.run.clone();
            let is_spine = self.ends.get() > ends_before;
            let aside = |code| {
                let run = run.clone();
                Aside { code, at, run }.boxed()
            };
            if is_phrase && !is_in_stack && run.stack().is_some() {
                // The stack round the program is spine.
                code
            } else if is_phrase {
                self.piece.set(None);
                run.pieces.borrow_mut().push(at);
                let is_aside = is_declaring && !is_spine;
                let code = if is_aside { aside(code) } else { code };
                match &mut *run.layered.borrow_mut() {
                    Some(layered) => {
                        layered.pieces.push((at, code));
                        handled(next, run.clone())
                    }
                    None => resuming(code, at, next, run.clone()),
                }
            } else if is_body {
                self.is_in_body.set(false);
                declared(code, next, run)
            } else if is_spine {
                code
            } else {
                aside(code)
            }
        };
        let watched = move |NextCell(next)| map(equation, move |code| wrap(next, code));
        bind(ask::<NextCell>(), watched).boxed()
    }
}

/// The output, without what the spine prints again.
struct Muted {
    output: Rc<RefCell<dyn Write>>,
    run: Rc<Run>,
}

impl Write for Muted {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.run.phase.get() == Phase::Replaying {
            return Ok(bytes.len());
        }
        self.output.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.borrow_mut().flush()
    }
}

impl Program {
    /// Runs the new part of the program, after the run that left `earlier`.
    pub(crate) fn resume(
        &self,
        resumption: Resumption,
        earlier: &Snapshot,
        settings: &Settings,
        output: Rc<RefCell<dyn Write>>,
    ) -> Result<Resumed, Fault> {
        let whole_phrase = Span::new(resumption.phrase.clone());
        let refusal = |reason: &str| Fault::refusal(Diagnostic::new(reason, whole_phrase));
        let has_code = earlier.objects.as_deref().is_some_and(Objects::has_code);
        if has_code && earlier.layout != layout(self.interface()) {
            return Err(refusal(
                "no top-level variable can be added once there are closures",
            ));
        }
        let carrier = Rc::new(Carrier::new(&earlier.statics, resumption.origin));
        let mut unplayed: HashMap<Span, VecDeque<i64>> = HashMap::new();
        for &(at, result) in &earlier.results {
            unplayed.entry(at).or_default().push_back(result);
        }
        let run = Rc::new(Run {
            resumption,
            interface: self.interface().clone(),
            earlier: RefCell::new(earlier.clone()),
            phase: cell::Cell::new(Phase::Replaying),
            results: RefCell::default(),
            unplayed: RefCell::new(unplayed),
            pieces: RefCell::default(),
            layered: RefCell::default(),
            declares_stack: cell::Cell::new(false),
            resumed: RefCell::default(),
        });
        let stager = Rc::new(Stager {
            run: run.clone(),
            carrier: carrier.clone(),
            is_in_body: cell::Cell::new(false),
            is_at_root: cell::Cell::new(true),
            piece: cell::Cell::new(None),
            ends: cell::Cell::new(0),
        });
        let code = Staging::stage_watched(
            self.suited_to(settings).term.evaluating(),
            &self.setting,
            Rc::new(move |at, equation| stager.clone().watch(at, equation)),
        );
        let code = code.map_err(Fault::refusal).and_then(|code| {
            let is_several = (!run.has_one_phrase()).then_some("this is not one phrase");
            match run.objection_to_layers().or(is_several) {
                Some(reason) => Err(refusal(reason)),
                None => Ok(code),
            }
        });
        let code = code.inspect_err(|_| drop(run.layered.take()))?;
        let muted = |output| {
            let run = run.clone();
            Rc::new(RefCell::new(Muted { output, run })) as _
        };
        let mut settings = settings.clone().output(muted(output));
        settings.error_output = settings.error_output.map(muted);
        let starting = run.clone();
        let code = primitive(move |context: &mut Context<Evaluator>| {
            starting.earlier.borrow().install_objects(context);
            code.step(context)
        });
        let outcome = Evaluator::evaluate(code.boxed(), self.interface(), &settings);
        run.earlier.take();
        run.layered.take();
        run.phase.set(Phase::Running);
        let mut resumed = run.resumed.take().ok_or_else(|| {
            let skipped = "the run did not reach the end of this phrase, so its changes are lost";
            let exit = outcome.exit.map(|status| FaultKind::Exit(status).into());
            outcome.fault.or(exit).unwrap_or_else(|| refusal(skipped))
        })?;
        resumed.snapshot.statics = carrier.after(&earlier.statics, run.resumption.is_kept);
        Ok(resumed)
    }
}
