//! One routine as a C function. A register is a local variable `sN`, and a block is a label `bN`.

use std::collections::BTreeSet;

use super::text::statement_with;
use super::{Unit, integer};
use crate::backend::flow::{
    BlockId, Callee, Exit, Expression, Flow, LINK, MAIN, RoutineId, Slot, Step, Value,
};
use crate::syntax::Span;
use crate::target::{Comparison, Fault, FaultKind, Line, Operator};

pub(super) struct Function<'a, 'unit> {
    pub(super) unit: &'a mut Unit<'unit>,
    pub(super) id: RoutineId,
    /// The statements of the current block.
    text: String,
    /// What is used, since C compilers warn about the rest.
    labels: BTreeSet<BlockId>,
    read: BTreeSet<usize>,
    written: BTreeSet<usize>,
    temporaries: BTreeSet<&'static str>,
    pub(super) calls: bool,
}

pub(super) fn name(flow: &Flow, id: RoutineId) -> String {
    match id {
        MAIN => "program".into(),
        _ if flow.routines[id].is_part => format!("part{id}"),
        _ => format!("subroutine{id}"),
    }
}

pub(super) fn symbol_of(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Equal => "==",
        Comparison::NotEqual => "!=",
        _ => comparison.symbol(),
    }
}

fn parameters(flow: &Flow, id: RoutineId) -> std::ops::Range<usize> {
    if id == MAIN {
        0..0
    } else {
        flow.first_argument(Callee::Known(id))..flow.routines[id].signature.words()
    }
}

pub(super) fn heading(unit: &Unit<'_>, id: RoutineId) -> String {
    let flow = unit.flow;
    let roots = if unit.needs.heap && id != MAIN {
        ", word *roots"
    } else {
        ""
    };
    let parameters: String = parameters(flow, id)
        .map(|index| format!(", word s{index}"))
        .collect();
    // Compilers inline small recursive functions into themselves more readily when asked.
    let kind = if flow.routines[id].is_part {
        "PART"
    } else {
        "SUPPORT inline"
    };
    format!(
        "{kind} word {}(word depth{roots}{parameters})",
        name(flow, id)
    )
}

pub(super) fn define(unit: &mut Unit<'_>, id: RoutineId) -> String {
    let flow = unit.flow;
    let (text, labels, read, written) = Default::default();
    let mut function = Function {
        unit,
        id,
        text,
        labels,
        read,
        written,
        temporaries: BTreeSet::new(),
        calls: false,
    };
    let blocks = flow.routines[id]
        .blocks
        .iter()
        .enumerate()
        .map(|(index, block)| {
            block.steps.iter().for_each(|step| function.step(step));
            function.exit(&block.exit, index + 1);
            std::mem::take(&mut function.text)
        });
    let blocks: Vec<String> = blocks.collect();
    function.declarations();
    let mut text = format!("\n{} {{\n{}", heading(function.unit, id), function.text);
    for (index, block) in blocks.iter().enumerate() {
        if function.labels.contains(&index) {
            text += &format!("b{index}:\n");
        }
        text += block;
    }
    // A compiler warns about a function that loops for ever and has no `return`.
    let returns = flow.routines[id]
        .blocks
        .iter()
        .any(|block| match &block.exit {
            Exit::TailCall(call) => !matches!(call.callee, Callee::Known(callee) if callee == id),
            exit => exit.targets().is_empty(),
        });
    text + if returns { "}\n" } else { "    return 0;\n}\n" }
}

impl Function<'_, '_> {
    pub(super) fn line(&mut self, statement: &str) {
        self.text.extend(["    ", statement, "\n"]);
    }

    /// Puts the declaration of a temporary at the start of the function.
    pub(super) fn declare(&mut self, declaration: &'static str) {
        self.temporaries.insert(declaration);
    }

    fn declarations(&mut self) {
        let (flow, layout) = (self.unit.flow, &self.unit.layouts[self.id]);
        let parameters = parameters(flow, self.id);
        if self.unit.needs.heap {
            if self.id == MAIN {
                self.line("word *roots = first_root;");
            }
            self.line("(void)roots;");
        }
        if self.id != MAIN && layout.words > 0 {
            let words = layout.words;
            self.line(&if self.unit.needs.heap {
                format!("word *record = memset(roots, 0, {words} * sizeof(word));")
            } else {
                format!("word record[{words}] = {{0}};")
            });
            self.line("(void)record;");
        }
        for index in &self.read | &self.written {
            if self.id == MAIN && index <= flow.acc() {
                self.line(&format!("word s{index} = globals[{index}];"));
            } else if !parameters.contains(&index) {
                self.line(&format!("word s{index} = 0;"));
            }
        }
        for index in &(&self.written | &parameters.collect()) - &self.read {
            match layout.places[index] {
                Some(place) => self.line(&format!("record[{place}] = s{index};")),
                None => self.line(&format!("(void)s{index};")),
            }
        }
        if !self.calls {
            self.line("(void)depth;");
        }
        for declaration in std::mem::take(&mut self.temporaries) {
            self.line(declaration);
        }
    }

    pub(super) fn place(&mut self, at: Span) -> usize {
        self.unit.places.number(Some(at))
    }

    pub(super) fn go_to(&mut self, block: BlockId) -> String {
        self.labels.insert(block);
        format!("goto b{block};")
    }

    /// The visible record of `owner`, as an array.
    fn record(&mut self, owner: RoutineId) -> String {
        let link = Value::Slot(Slot {
            owner: self.id,
            index: LINK,
        });
        match self.unit.flow.hops(self.id, owner) {
            _ if owner == MAIN => "globals".into(),
            0 => "record".into(),
            1 => format!("RECORD({})", self.value(link)),
            hops => format!("outer({}, {})", self.value(link), hops - 1),
        }
    }

    pub(super) fn slot(&mut self, Slot { owner, index }: Slot, writes: bool) -> String {
        if let Some(place) = self.unit.layouts[owner].places[index] {
            return format!("{}[{place}]", self.record(owner));
        }
        if writes {
            &mut self.written
        } else {
            &mut self.read
        }
        .insert(index);
        format!("s{index}")
    }

    pub(super) fn value(&mut self, value: Value) -> String {
        match value {
            Value::Constant(number) => integer(number),
            Value::Slot(slot) => self.slot(slot, false),
            Value::Link(callee) => format!(
                "LINK({})",
                self.record(self.unit.flow.routines[callee].parent)
            ),
        }
    }

    pub(super) fn values(&mut self, values: &[Value]) -> Vec<String> {
        values.iter().map(|&value| self.value(value)).collect()
    }

    fn compare(&mut self, comparison: Comparison, left: Value, right: Value) -> String {
        // Compilers warn about comparing a variable with itself.
        if left == right {
            return u8::from(comparison.holds(0, 0)).to_string();
        }
        let symbol = symbol_of(comparison);
        let wide = if matches!((left, right), (Value::Constant(_), Value::Constant(_))) {
            "(word)"
        } else {
            ""
        };
        format!("{wide}{} {symbol} {}", self.value(left), self.value(right))
    }

    fn step(&mut self, step: &Step) {
        let statement = match *step {
            Step::Assign(slot, Expression::Copy(value)) if value == Value::Slot(slot) => return,
            Step::Assign(slot, ref expression) => {
                let value = match *expression {
                    Expression::Copy(value) => self.value(value),
                    Expression::Binary(operator, left, right, at) => {
                        let function = match operator {
                            Operator::Add => "add",
                            Operator::Subtract => "subtract",
                            Operator::Multiply => "multiply",
                            Operator::Divide => "divide",
                            Operator::Remainder => "modulo",
                        };
                        format!(
                            "{function}({}, {}, {})",
                            self.value(left),
                            self.value(right),
                            self.place(at)
                        )
                    }
                    Expression::Compare(comparison, left, right) => {
                        self.compare(comparison, left, right)
                    }
                    Expression::Call(ref call) => self.call(call),
                    Expression::Perform(ref perform) => return self.perform(Some(slot), perform),
                };
                format!("{} = {value};", self.slot(slot, true))
            }
            Step::Print(Line::Number(value)) => format!("print(INTEGER, {});", self.value(value)),
            Step::Print(Line::Truth(value)) => format!("print(BOOLEAN, {});", self.value(value)),
            Step::Print(Line::Text(ref text)) => statement_with(&**text, |start| {
                format!("print_text({start}, {});", text.len())
            }),
            Step::Tick(at) if self.unit.metered => format!("tick({});", self.place(at)),
            Step::Tick(_) => return,
            Step::Effect(ref perform) => return self.perform(None, perform),
            Step::Nest(nesting, at) => self.nest_inside(nesting, at),
        };
        self.line(&statement);
    }

    pub(super) fn fault(&mut self, fault: &Fault) -> String {
        let place = self.unit.places.number(fault.at);
        statement_with(fault.kind.to_string(), |message| {
            format!("fault({place}, {message});")
        })
    }

    fn exit(&mut self, exit: &Exit, next: BlockId) {
        let statement = match *exit {
            Exit::Jump(target) if target == next => return,
            Exit::Jump(target) => self.go_to(target),
            Exit::Branch(comparison, left, right, [yes, no]) => {
                let test = self.compare(comparison, left, right);
                let (test, taken, otherwise) = if yes == next {
                    (format!("!({test})"), no, yes)
                } else {
                    (test, yes, no)
                };
                let go_to = self.go_to(taken);
                self.line(&format!("if ({test}) {go_to}"));
                return self.exit(&Exit::Jump(otherwise), next);
            }
            Exit::Return(value) => format!("return {};", self.value(value)),
            Exit::Raise(tag, value, at) => {
                let (number, unhandled) = (
                    self.unit.tags.number(tag) + 1,
                    FaultKind::Unhandled(tag).to_string(),
                );
                let (value, place) = (self.value(value), self.place(at));
                statement_with(&unhandled, |message| {
                    format!("return throw_out({number}, {value}, {place}, {message});")
                })
            }
            Exit::Fail(ref fault) => self.fault(fault) + " return 0;",
            Exit::Fault(ref failure) => self.own_fault(failure) + " return 0;",
            Exit::TailCall(ref call) => self.tail_call(call),
            Exit::Halt => {
                for index in self.unit.flow.results_in_registers(self.id) {
                    self.read.insert(index);
                    self.line(&format!("globals[{index}] = s{index};"));
                }
                "halt(); return 0;".into()
            }
        };
        self.line(&statement);
    }
}
