//! The main program's part: the cells that hold the waiting frames, and the loop that calls them.
//!
//! A frame is called with a value and a flag. After a call, the flag says that the value is an exception's.
//! After a capture, it says that the value is the new continuation.

use std::collections::BTreeSet;
use std::iter::repeat_n;

use super::super::graph::{Graph, for_each_cell, temporary};
use super::writing::{Writer, effect, field, misuse, number, read, set, set_sbrs, test};
use super::{Parts, last_call};
use crate::stage::values::{MISPLACED_CAPTURE, MISPLACED_RESUME};
use crate::syntax::Span;
use crate::target::Comparison::{Equal, Less};
use crate::target::Instruction::{self, Apply, EndTry, Jump, Raise, Try};
use crate::target::Operand::Sbrs;
use crate::target::{Application, Call, Callee, Cell, Label, Operand, Operation, Shape, Tag};

/// Its value is the outermost frame so far, which has no next yet.
pub(super) const CAPTURING: Tag = "<capture>";
/// Its value is for the waiting frames.
const RESUMING: Tag = "<resume>";

/// The index of a frame's next frame.
pub(super) const NEXT: u32 = 0;
/// The index of its point, which is negative if it has no handlers.
pub(super) const POINT: u32 = 1;

/// What stands for the waiting frames outside a `delimit`, and for the end of a list.
const OUTSIDE: i64 = 0;
const END: i64 = -1;

pub(super) struct Runtime {
    /// The frames that wait for the call that the `delimit` has made.
    pub(super) waiting: Cell,
    /// The first frame of the capture that is under way.
    pub(super) innermost: Cell,
    /// Which `RAISE` or capture came last. A handler is not told, and a fault needs its place.
    origin: Cell,
    /// The driver's own: the frame that it calls, and the two arguments.
    call: [Cell; 3],
    /// The subroutine that repeats the origin's `RAISE`, or faults at its capture.
    again: Label,
    /// Those that calls raise.
    tags: BTreeSet<Tag>,
}

impl Runtime {
    /// Adds its cells and its subroutine, and the code that keeps track of the origin.
    pub(super) fn install(graph: &mut Graph, parts: &Parts, captures: &[Label]) -> Self {
        graph.has_handlers = true;
        let [waiting, innermost, origin, frame, value, flag] = new_cells(graph, &parts.main);
        let mut runtime = Self {
            waiting,
            innermost,
            origin,
            call: [frame, value, flag],
            again: graph.new_block(None),
            tags: BTreeSet::new(),
        };
        let mut origins = Vec::new();
        for &block in parts.functions.iter().chain(&parts.subroutines) {
            if let Some(&(Raise(tag, at), _)) = graph.block(block).code.last() {
                runtime.tags.insert(tag);
                origins.push((block, Raise(tag, at)));
            }
        }
        let mut has_barriers = false;
        for &block in &parts.subroutines {
            if matches!(graph.block(block).code.last(), Some((Apply(..), _))) {
                runtime.stop_captures(graph, block);
                has_barriers = true;
            }
        }
        for &block in captures.iter().filter(|_| has_barriers) {
            let at = last_call(graph, block).map_or_else(Span::default, |call| call.at);
            origins.push((block, misuse(MISPLACED_CAPTURE, at)));
        }
        if !origins.is_empty() {
            let (level, values, routines) = (1, 1, 0);
            let shape = Shape {
                level,
                values,
                routines,
            };
            graph.routines.push((runtime.again, shape));
            let mut writer = Writer::new(graph);
            let search = runtime.search(&mut writer, 0, &origins);
            let value = read(Cell { level, offset: 0 });
            writer.append(runtime.again, [set_sbrs(value), Jump(search)]);
        }
        runtime
    }

    /// Numbers the `origins` from `first`, and gives the code that goes to the instruction of the last one.
    fn search(
        &self,
        writer: &mut Writer<'_>,
        first: i64,
        origins: &[(Label, Instruction)],
    ) -> Label {
        if let [(block, instruction)] = origins {
            writer.before_end(*block, [set(self.origin, number(first))]);
            return writer.block([instruction.clone()]);
        }
        let (low, high) = origins.split_at(origins.len() / 2);
        let middle = first + low.len() as i64;
        let halves = [
            self.search(writer, first, low),
            self.search(writer, middle, high),
        ];
        writer.block([test(self.origin, Less, middle, halves)])
    }

    pub(super) fn has_exceptions(&self) -> bool {
        !self.tags.is_empty()
    }

    /// Raises the last exception again, and so never reaches `back`. Its call is within the depth limit,
    /// since the exception came from one at least as deep.
    pub(super) fn repeat(&self, value: Operand, at: Span, back: Label) -> Instruction {
        let call = Call {
            callee: Callee::Declared(self.again, 0),
            values: vec![value],
            routines: Vec::new(),
            at,
        };
        Instruction::Call(Box::new(call), back)
    }

    /// Makes a capture a fault when it reaches the subroutine that has this block.
    fn stop_captures(&self, graph: &mut Graph, block: Label) {
        let (mut writer, call, back) = Writer::replacing_call(graph, block);
        let stop = writer.block([self.repeat(number(0), call.at, back)]);
        let returned = writer.block([EndTry, Jump(back)]);
        writer.append(
            block,
            [Try(CAPTURING, stop), Apply(Box::new(call), returned)],
        );
    }

    /// Ends `block` with a fault outside a `delimit`, and otherwise with `code`.
    pub(super) fn if_delimited(
        &self,
        writer: &mut Writer<'_>,
        block: Label,
        code: Vec<Instruction>,
        fault: Instruction,
    ) {
        let targets = [writer.block([fault]), writer.block(code)];
        writer.append(block, [test(self.waiting, Equal, OUTSIDE, targets)]);
    }

    /// Replaces the mark of a `resume`, wherever it is.
    pub(super) fn resume(&self, graph: &mut Graph, block: Label) {
        let (mut writer, Application { values, at }, _) = Writer::replacing_call(graph, block);
        let code = vec![
            set(self.waiting, values[1]),
            set_sbrs(values[2]),
            Raise(RESUMING, at),
        ];
        self.if_delimited(&mut writer, block, code, misuse(MISPLACED_RESUME, at));
    }

    /// Replaces the mark of a `resume` in code that the driver has called, so that no other call is to drop.
    pub(super) fn resume_directly(&self, graph: &mut Graph, block: Label) {
        let (mut writer, Application { values, at }, _) = Writer::replacing_call(graph, block);
        let call = Box::new(Application::new(values[1], [values[2], number(0)], at));
        let next = field(self.waiting, values[1], NEXT);
        writer.append(block, [next, Instruction::TailApply(call)]);
    }

    /// Puts the driver around the call that `block` ends with.
    ///
    /// Each call is made under handlers for the program's tags, then `CAPTURING`, then `RESUMING`.
    pub(super) fn delimit(&self, graph: &mut Graph, block: Label) {
        let (mut writer, call, back) = Writer::replacing_call(graph, block);
        let (waiting, [frame, value, flag], at) = (self.waiting, self.call, call.at);
        let [enter, rescue] = [writer.block([]), writer.block([])];

        // Each handler removes those outside it.
        let mut raised = writer.block([set(value, Sbrs), Jump(rescue)]);
        let mut handlers = Vec::new();
        for &tag in &self.tags {
            handlers.push(Try(tag, raised));
            raised = writer.block([EndTry, Jump(raised)]);
        }
        let leave = [set(waiting, number(OUTSIDE)), set(frame, number(0))];
        let escape = writer.block(leave.clone());
        writer.append(escape, [self.repeat(read(value), at, back)]);
        let pass = writer.block([field(waiting, read(waiting), NEXT), Jump(rescue)]);
        let deliver = writer.block(handlers.clone());
        writer.append(deliver, [set(flag, number(1)), Jump(enter)]);
        let look = writer.block([
            field(flag, read(waiting), POINT),
            test(flag, Less, 0, [pass, deliver]),
        ]);
        writer.append(rescue, [test(waiting, Equal, END, [escape, look])]);

        let done = writer.block(repeat_n(EndTry, handlers.len()).chain(leave));
        writer.append(done, [set_sbrs(read(value)), Jump(back)]);
        let next = test(waiting, Equal, END, [done, enter]);
        let resumed = writer.block([set(value, Sbrs), set(flag, number(0)), EndTry, next]);
        let returned = writer.block([EndTry, Jump(resumed)]);
        let captured = writer.block([
            effect(Operation::Tie(NEXT), vec![Sbrs, read(waiting)]),
            set(waiting, read(self.innermost)),
            set(self.innermost, number(0)),
            set(value, read(waiting)),
            set(flag, number(1)),
            Jump(enter),
        ]);
        let guarded = |call: Application| {
            [
                Try(CAPTURING, captured),
                Try(RESUMING, resumed),
                Apply(Box::new(call), returned),
            ]
        };
        writer.append(
            enter,
            [set(frame, read(waiting)), field(waiting, read(frame), NEXT)],
        );
        writer.append(
            enter,
            guarded(Application::new(read(frame), [read(value), read(flag)], at)),
        );
        writer.append(block, [set(waiting, number(END))]);
        writer.append(block, handlers.into_iter().chain(guarded(call)));
    }
}

/// Cells after all that the program names, which last for the whole run.
fn new_cells<const COUNT: usize>(graph: &mut Graph, main: &[Label]) -> [Cell; COUNT] {
    let mut first_free = graph.routines[0].1.values;
    let mut note = |cell: &mut Cell| {
        if cell.level == 0 && temporary(*cell).is_none() {
            first_free = first_free.max(cell.offset + 1);
        }
    };
    for (instruction, _) in graph.blocks.iter_mut().flat_map(|block| &mut block.code) {
        match instruction {
            Instruction::Alloc(cell) => note(cell),
            _ => for_each_cell(instruction, &mut note),
        }
    }
    let cells = std::array::from_fn(|index| Cell::default().after(first_free + index as u32));
    Writer::new(graph).prepend(main[0], cells.map(Instruction::Alloc));
    for &block in main {
        if let Some((Instruction::Halt, _)) = graph.block(block).code.last() {
            Writer::new(graph).before_end(block, cells.map(Instruction::Dealloc));
        }
    }
    cells
}
