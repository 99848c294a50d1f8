//! `M[-]` (the thesis's A.5): what TargetLang means, in the CPS, code and store stack.
//!
//! It is the reference that the back ends are tested against, and the only one of them that checks
//! allocation.

use std::collections::HashMap;
use std::rc::Rc;

use super::heap::{Kind, Tracer};
use super::{
    Application, Branch, Call, Cell, Fault, FaultKind, Host, Instruction, Label, Listing, Mark,
    Memory, Operand, Outcome, Perform, Place, Rhs, Settings, Shape, Tag, Target,
    misplaced_tail_call, not_callable,
};
use crate::monad::deeper;
use crate::prelude::*;
use crate::syntax::Span;

stack! {
    pub(super) struct Dynam {
        Cont,
        Except<Fault>,
        code: State<CodeStore>,
        store: State<Store>,
    }
}

pub(super) type Command = Boxed<Dynam, ()>;

/// Changes the meaning of each instruction, to watch it.
pub(super) type Probe<'a> = &'a dyn Fn(&Instruction, Command) -> Command;

#[derive(Clone, Default)]
pub(super) struct CodeStore {
    segments: HashMap<Label, Command>,
    shapes: HashMap<Label, Shape>,
    /// Runs a command with nothing after it.
    top: Option<Continuation<Dynam, Command>>,
    /// How many more jumps are allowed. Wrong code can loop without spending fuel.
    jumps: u64,
}

#[derive(Clone)]
pub(super) struct Store {
    pub(super) memory: Memory<Label>,
    pub(super) sbrs: i64,
    acc: i64,
    /// The return label of each activation record.
    pub(super) returns: Vec<Label>,
    handlers: Vec<(Tag, Label, Mark)>,
    pub(super) host: Host,
}

impl Target {
    /// Runs the program by `M[-]`, the reference semantics. Unlike the back ends, it faults on a
    /// read, store or free of an unallocated cell, and on a double allocation.
    pub fn run(&self, settings: &Settings) -> Outcome {
        self.observe(settings, u64::MAX).0
    }

    /// [`run`](Self::run) with at most this many jumps, and the cells that it leaves allocated.
    pub(crate) fn observe(&self, settings: &Settings, jumps: u64) -> (Outcome, Vec<Cell>) {
        self.run_probed(settings, jumps, &|_, command| command)
    }

    pub(super) fn run_probed(
        &self,
        settings: &Settings,
        jumps: u64,
        probe: Probe<'_>,
    ) -> (Outcome, Vec<Cell>) {
        let (host, variables) = match Host::start(&self.interface, settings) {
            Ok(started) => started,
            Err(fault) => return (fault.into(), Vec::new()),
        };
        let memory = Memory::new(&variables, settings.max_depth);
        let store = Store {
            memory,
            sbrs: 0,
            acc: 0,
            returns: Vec::new(),
            handlers: Vec::new(),
            host,
        };
        let main = meaning(&self.code, probe);
        let program = join(callcc(|top| {
            mdo! {
                modify(|code: &mut CodeStore| code.top = Some(top));
                pure(main)
            }
        }));
        let finished = Dynam {
            code: CodeStore {
                jumps,
                ..CodeStore::default()
            },
            store,
        }
        .run(program);
        let mut store = finished.layers.store;
        let ending = finished
            .value
            .and_then(|()| Ok((store.acc, store.memory.variables(&self.interface)?)));
        (
            store.host.finish(&self.interface, ending),
            store.memory.allocated(),
        )
    }
}

fn meaning(code: &Listing, probe: Probe<'_>) -> Command {
    let backwards = code
        .0
        .iter()
        .rev()
        .map(|instruction| probe(instruction, deeper(|| meaning_of(instruction, probe))));
    let sequence = backwards.reduce(|rest, first| bind(first, |()| rest).boxed());
    sequence.unwrap_or_else(|| pure(()).boxed())
}

fn meaning_of(instruction: &Instruction, probe: Probe<'_>) -> Command {
    match *instruction {
        Instruction::Assign(place, rhs) => on_store(move |store| store.assign(place, rhs)).boxed(),
        Instruction::Alloc(cell) => on_store(move |store| store.memory.alloc(cell)).boxed(),
        Instruction::Dealloc(cell) => on_store(move |store| store.memory.free(cell)).boxed(),
        Instruction::Abandon(cell) => {
            modify(move |store: &mut Store| store.memory.abandon(cell)).boxed()
        }
        Instruction::Segment(label, ref code) => update_code(label, meaning(code, probe)).boxed(),
        Instruction::Jump(label) => jump(label).boxed(),
        Instruction::EndLabel(label, ref code) => {
            let code = meaning(code, probe);
            callcc(move |after| mdo! { update_code(label, after.throw(()).boxed()); code }).boxed()
        }
        Instruction::Branch(ref branch) => {
            let branch = Branch::clone(branch);
            bind(on_store(move |store| store.branch(&branch)), jump).boxed()
        }
        Instruction::Subroutine(label, shape, ref code) => {
            let code = meaning(code, probe);
            mdo! { modify(move |code: &mut CodeStore| code.shapes.insert(label, shape)); update_code(label, code) }.boxed()
        }
        Instruction::Call(ref call, returns_to) => enter(Call::clone(call), returns_to).boxed(),
        Instruction::Return => bind(on_store(Store::leave), jump).boxed(),
        Instruction::Print(ref line) => {
            let line = line.clone();
            on_store(move |store| {
                let word = line
                    .value()
                    .map_or(Ok(0), |&operand| store.operand(operand))?;
                store.host.print(&line.map(|_| word))
            })
            .boxed()
        }
        Instruction::Tick(at) => on_store(move |store| store.host.tick(at)).boxed(),
        Instruction::Try(tag, handler) => modify(move |store: &mut Store| {
            store.handlers.push((tag, handler, store.memory.mark()))
        })
        .boxed(),
        Instruction::EndTry => on_store(|store| {
            store
                .handlers
                .pop()
                .map(drop)
                .ok_or_else(|| Fault::other("ENDTRY without a TRY"))
        })
        .boxed(),
        Instruction::Raise(tag, at) => {
            bind(on_store(move |store| store.raise(tag, at)), jump).boxed()
        }
        Instruction::Fail(ref kind) => throw(Fault::from(FaultKind::clone(kind))).boxed(),
        Instruction::Halt => instead(pure(()).boxed()).boxed(),
        Instruction::Perform(ref perform) => {
            let perform = Rc::new(Perform::clone(perform));
            on_store(move |store| store.perform(&perform)).boxed()
        }
        Instruction::Apply(ref call, returns_to) => {
            apply(Rc::new(Application::clone(call)), Some(returns_to)).boxed()
        }
        Instruction::TailApply(ref call) => apply(Rc::new(Application::clone(call)), None).boxed(),
        Instruction::Fault(ref failure) => {
            let failure = failure.clone();
            on_store(move |store| Err(failure.of(store.operands(&failure.values)?).fault())).boxed()
        }
    }
}

pub(super) fn on_store<A: Value>(
    action: impl FnOnce(&mut Store) -> Result<A, Fault> + Value,
) -> impl Comp<Dynam, A> {
    bind(modify(action), or_throw)
}

fn update_code(label: Label, segment: Command) -> impl Comp<Dynam, ()> {
    modify(move |code: &mut CodeStore| drop(code.segments.insert(label, segment)))
}

/// Drops the current continuation and runs `command`.
fn instead(command: Command) -> impl Comp<Dynam, ()> {
    mdo! {
        top <- gets(|code: &CodeStore| code.top.clone());
        match top {
            Some(top) => top.throw(command),
            None => command,
        }
    }
}

fn jump(label: Label) -> impl Comp<Dynam, ()> {
    mdo! {
        segment <- modify(move |code: &mut CodeStore| {
            code.jumps = code.jumps.checked_sub(1).ok_or_else(Fault::endless)?;
            code.segments.get(&label).cloned().ok_or(Fault::from(FaultKind::UndefinedLabel(label)))
        });
        segment <- or_throw(segment);
        instead(segment)
    }
}

fn enter(call: Call<Label, Operand>, returns_to: Label) -> impl Comp<Dynam, ()> {
    let Call {
        callee,
        values,
        routines,
        at,
    } = call;
    mdo! {
        callee <- on_store(move |store| store.memory.closure(&callee, |&label| Ok(label)));
        let entry = callee.code;
        shape <- gets(move |code: &CodeStore| code.shapes.get(&entry).copied());
        on_store(move |store| {
            let shape = shape.ok_or(FaultKind::UndefinedLabel(entry))?;
            let values = values.into_iter().map(|value| store.operand(value)).collect::<Result<Vec<_>, _>>()?;
            let routines = routines.iter().map(|routine| store.memory.closure(routine, |&label| Ok(label)));
            let routines = routines.collect::<Result<Vec<_>, _>>()?;
            store.returns.push(returns_to);
            store.memory.enter(&callee, shape, &values, &routines, at)
        });
        jump(entry)
    }
}

/// A closure's first word is the label of its subroutine. A tail call has no label to return to.
fn apply(call: Rc<Application>, returns_to: Option<Label>) -> impl Comp<Dynam, ()> {
    let at = call.at;
    mdo! {
        (entry, values) <- on_store(move |store| {
            let values = store.operands(&call.values)?;
            if returns_to.is_none() && !store.memory.is_in_function() {
                return Err(misplaced_tail_call(at));
            }
            let code = values.first().and_then(|&closure| store.host.heap.load(closure, Kind::Words, 0).ok());
            Ok((Label(code.and_then(|code| code.try_into().ok()).ok_or_else(|| not_callable(at))?), values))
        });
        shape <- gets(move |code: &CodeStore| code.shapes.get(&entry).copied());
        on_store(move |store| {
            let returns_to = match returns_to {
                Some(label) => label,
                None => store.leave()?,
            };
            store.returns.push(returns_to);
            store.memory.enter_function(entry, shape.ok_or_else(|| not_callable(at))?, &values, at)
        });
        jump(entry)
    }
}

impl Store {
    pub(super) fn operands(&mut self, operands: &[Operand]) -> Result<Vec<i64>, Fault> {
        operands
            .iter()
            .map(|&operand| self.operand(operand))
            .collect()
    }

    fn perform(&mut self, perform: &Perform) -> Result<(), Fault> {
        let operands = self.operands(&perform.operands)?;
        let roots = &mut |tracer: &mut Tracer<'_>| {
            tracer.trace_all([self.sbrs, self.acc]);
            self.memory.trace(tracer);
        };
        let word = self
            .host
            .perform(&perform.operation, &operands, perform.at, roots)?;
        let result = Rhs::Simple(Operand::Constant(word));
        perform
            .result
            .map_or(Ok(()), |place| self.assign(place, result))
    }

    fn cell(&mut self, cell: Cell) -> Result<&mut i64, Fault> {
        self.memory
            .word(cell)
            .ok_or_else(|| FaultKind::Unallocated(cell).into())
    }

    pub(super) fn operand(&mut self, operand: Operand) -> Result<i64, Fault> {
        match operand {
            Operand::Constant(number) => Ok(number),
            Operand::Cell(cell) => self.cell(cell).copied(),
            Operand::Sbrs => Ok(self.sbrs),
        }
    }

    pub(super) fn evaluate(&mut self, rhs: Rhs) -> Result<i64, Fault> {
        Ok(match rhs {
            Rhs::Simple(operand) => self.operand(operand)?,
            Rhs::Negate(operand, at) => self
                .operand(operand)?
                .checked_neg()
                .ok_or(FaultKind::Overflow.at(at))?,
            Rhs::Binary(operator, left, right, at) => {
                let (left, right) = (self.operand(left)?, self.operand(right)?);
                operator
                    .apply(left, right)
                    .ok_or_else(|| operator.failure(right).at(at))?
            }
            Rhs::Compare(comparison, left, right) => comparison
                .holds(self.operand(left)?, self.operand(right)?)
                .into(),
        })
    }

    fn assign(&mut self, place: Place, rhs: Rhs) -> Result<(), Fault> {
        let word = self.evaluate(rhs)?;
        *match place {
            Place::Cell(cell) => self.cell(cell)?,
            Place::Sbrs => &mut self.sbrs,
            Place::Acc => &mut self.acc,
        } = word;
        Ok(())
    }

    fn branch(&mut self, branch: &Branch) -> Result<Label, Fault> {
        let holds = branch
            .comparison
            .holds(self.operand(branch.left)?, self.operand(branch.right)?);
        branch
            .frees
            .iter()
            .try_for_each(|&cell| self.memory.free(cell))?;
        Ok(if holds { branch.yes } else { branch.no })
    }

    fn leave(&mut self) -> Result<Label, Fault> {
        let label = self
            .returns
            .pop()
            .ok_or_else(|| Fault::other("return without a call"))?;
        self.memory.leave();
        while self
            .handlers
            .pop_if(|(.., mark)| mark.depth > self.memory.depth())
            .is_some()
        {}
        Ok(label)
    }

    fn raise(&mut self, tag: Tag, at: Span) -> Result<Label, Fault> {
        while let Some((handled, label, mark)) = self.handlers.pop() {
            if handled == tag {
                self.memory.unwind(mark);
                self.returns.truncate(mark.depth);
                return Ok(label);
            }
        }
        Err(FaultKind::Unhandled(tag).at(at))
    }
}
