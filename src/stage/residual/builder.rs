//! The state of residualization: the graph so far, and the point where code is being added.

use std::collections::VecDeque;
use std::convert::Infallible;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Residualizer;
use super::abandon::{Held, Ledger};
use super::graph::Graph;
use crate::monad::Boxed;
use crate::stage::routine::Definition;
use crate::stage::{Phrase, Routine};
use crate::syntax::Span;
use crate::target::{
    Callee, Cell, Fault, Instruction, Interface, Label, Operand, Operation, Perform, Place, Rhs,
    Shape, Tag,
};

/// A block, with what must hold on entering it.
#[derive(Clone, Debug)]
pub(super) struct Point {
    pub(super) label: Label,
    routine: Label,
    /// The handlers that are installed there, oldest first.
    handlers: Rc<Vec<(Tag, Label)>>,
    /// The phrase that is being written there.
    at: Span,
    held: Held,
}

/// Where paths meet, so that what follows is written once. Each path leaves its value in `result`.
#[derive(Clone, Debug)]
pub struct Join {
    pub(super) point: Point,
    pub(super) result: Cell,
}

/// Code in the code store. It is written down at the first jump to it.
#[derive(Clone)]
pub(super) struct Segment {
    pub(super) point: Point,
    pub(super) unwritten: Option<Boxed<Residualizer, Infallible>>,
}

/// The state of the [`Residualizer`].
#[derive(Clone)]
pub struct Builder {
    pub(super) graph: Graph,
    pub(super) ledger: Ledger,
    here: Point,
    level: u32,
    /// Whether to leave out what is known without running. It starts with the first [`Operation`], so the
    /// listings of programs that have none stay as the thesis has them.
    pub(super) is_brief: bool,
    pub(super) code: FxHashMap<Label, Segment>,
    /// By identity. The definitions are kept so that none is used again.
    entries: FxHashMap<usize, (Label, Rc<Definition<Residualizer>>)>,
    unwritten: VecDeque<(Label, u32, Phrase<Residualizer>)>,
}

impl Builder {
    pub(super) fn new(interface: &Interface) -> Self {
        let mut graph = Graph::default();
        let entry = graph.new_block(None);
        graph.routines.push((
            entry,
            Shape {
                level: 0,
                values: interface.first_free().offset,
                routines: 0,
            },
        ));
        let here = Point {
            label: entry,
            routine: entry,
            handlers: Rc::default(),
            at: Span::default(),
            held: Held::default(),
        };
        Self {
            graph,
            ledger: Ledger::default(),
            here,
            level: 0,
            is_brief: false,
            code: FxHashMap::default(),
            entries: FxHashMap::default(),
            unwritten: VecDeque::new(),
        }
    }

    /// Moves to a subroutine that is called but not yet written, and returns its body.
    pub(super) fn start_next_routine(&mut self) -> Option<Phrase<Residualizer>> {
        let (entry, level, body) = self.unwritten.pop_front()?;
        self.here = Point {
            label: entry,
            routine: entry,
            handlers: Rc::default(),
            at: Span::default(),
            held: Held::default(),
        };
        self.level = level;
        self.code = FxHashMap::default();
        Some(body)
    }

    pub(super) fn entry(
        &mut self,
        callee: &Callee<Routine<Residualizer>>,
    ) -> Result<Callee<Label>, Fault> {
        let (definition, level) = match *callee {
            Callee::Declared(ref routine, level) => (routine.definition()?, level),
            Callee::Argument { level, index } => return Ok(Callee::Argument { level, index }),
        };
        Ok(Callee::Declared(self.entry_of(definition)?, level))
    }

    pub(super) fn entry_of(
        &mut self,
        definition: Rc<Definition<Residualizer>>,
    ) -> Result<Label, Fault> {
        if let Some(&(entry, _)) = self.entries.get(&definition.identity()) {
            return Ok(entry);
        }
        let body = definition.body()?.clone();
        let entry = self.graph.new_block(None);
        self.graph.routines.push((entry, definition.shape));
        self.unwritten
            .push_back((entry, definition.shape.level, body));
        self.entries
            .insert(definition.identity(), (entry, definition));
        Ok(entry)
    }

    pub(super) fn emit(&mut self, instruction: Instruction) {
        self.graph
            .block(self.here.label)
            .code
            .push((instruction, self.here.at));
    }

    /// Allocates or frees the cell.
    pub(super) fn set_allocated(&mut self, cell: Cell, allocated: bool) {
        self.ledger
            .change(&mut self.here.held, self.here.label, cell, allocated);
        self.emit(if allocated {
            Instruction::Alloc(cell)
        } else {
            Instruction::Dealloc(cell)
        });
    }

    /// Says that the jump to `point`, which comes next, abandons the cells that are newer than it.
    pub(super) fn abandon_since(&mut self, point: &Point) {
        self.ledger.jump(self.here.label, point.held);
    }

    /// Computes `rhs` into a new temporary.
    pub(super) fn compute(&mut self, rhs: Rhs) -> Operand {
        if let Rhs::Compare(test, Operand::Constant(left), Operand::Constant(right)) = rhs
            && self.is_brief
        {
            return Operand::Constant(test.holds(left, right).into());
        }
        let cell = self.graph.new_temporary(self.level);
        self.emit(Instruction::Assign(Place::Cell(cell), rhs));
        Operand::Cell(cell)
    }

    /// Performs an operation into a new temporary.
    pub(super) fn perform(
        &mut self,
        operation: Operation,
        operands: Vec<Operand>,
        at: Span,
    ) -> Operand {
        self.is_brief = true;
        if let (Operation::Bits(operator), &[Operand::Constant(left), Operand::Constant(right)]) =
            (&operation, &operands[..])
        {
            return Operand::Constant(operator.apply(left, right));
        }
        let cell = self.graph.new_temporary(self.level);
        let perform = Perform::new(Some(Place::Cell(cell)), operation, operands, at);
        self.emit(Instruction::Perform(Box::new(perform)));
        Operand::Cell(cell)
    }

    /// A new block under the current handlers.
    pub(super) fn new_point(&mut self) -> Point {
        let handler = self.here.handlers.last().map(|&(_, label)| label);
        Point {
            label: self.graph.new_block(handler),
            held: self.ledger.target(self.here.held),
            ..self.here.clone()
        }
    }

    /// A new block under one more handler.
    pub(super) fn new_guarded_point(&mut self, tag: Tag, handler: Label) -> Point {
        let handlers = Rc::new([&self.here.handlers[..], &[(tag, handler)]].concat());
        Point {
            label: self.graph.new_block(Some(handler)),
            handlers,
            ..self.here
        }
    }

    pub(super) fn new_join(&mut self) -> Join {
        let (point, result) = (self.new_point(), self.graph.new_temporary(self.level));
        self.graph.block(point.label).result = Some(result);
        Join { point, result }
    }

    /// Says which phrase is being written, and returns the one that was.
    pub(super) fn locate(&mut self, at: Span) -> Span {
        std::mem::replace(&mut self.here.at, at)
    }

    pub(super) fn here(&self) -> Point {
        self.here.clone()
    }

    /// A join for paths that parted at `before`. Each has written its value at its end.
    pub(super) fn unite(&mut self, before: Point, ends: [(Point, Operand); 2]) -> Join {
        self.move_to(before);
        let join = self.new_join();
        for (end, value) in ends {
            self.move_to(end);
            self.arrive(&join, value);
        }
        join
    }

    pub(super) fn move_to(&mut self, point: Point) {
        self.here = point;
    }

    pub(super) fn is_in_routine_of(&self, point: &Point) -> bool {
        self.here.routine == point.routine
    }

    /// Ends the current block with a jump, removing and installing handlers on the way.
    pub(super) fn jump_to(&mut self, point: &Point) {
        self.ledger.arrive(self.here.held, point.held);
        let (from, to) = (self.here.handlers.clone(), &point.handlers);
        if !Rc::ptr_eq(&from, to) {
            let shared = from
                .iter()
                .zip(to.iter())
                .take_while(|(ours, theirs)| ours == theirs)
                .count();
            from[shared..]
                .iter()
                .for_each(|_| self.emit(Instruction::EndTry));
            to[shared..]
                .iter()
                .for_each(|&(tag, handler)| self.emit(Instruction::Try(tag, handler)));
        }
        self.emit(Instruction::Jump(point.label));
    }

    pub(super) fn arrive(&mut self, join: &Join, value: Operand) {
        self.emit(Instruction::Assign(
            Place::Cell(join.result),
            Rhs::Simple(value),
        ));
        self.jump_to(&join.point);
    }
}
