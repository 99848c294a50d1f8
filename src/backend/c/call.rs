//! Calls and tail calls as C statements, and the shadow stack that shows the collector what outlives them.

use super::function::{Function, name};
use super::tail::{code_of, value_count};
use crate::backend::flow::{Call, Callee, LINK, MAIN, Signature, Slot, mismatch};
use crate::syntax::Span;

impl Function<'_, '_> {
    /// How many words of the shadow stack the routine's record takes.
    fn record_words(&self) -> usize {
        match self.id {
            MAIN => 0,
            id => self.unit.layouts[id].words,
        }
    }

    /// This word of the shadow stack, counted from the end of the record.
    pub(super) fn root(&self, index: usize) -> String {
        format!("roots[{}]", self.record_words() + index)
    }

    /// The end of the shadow stack, when so many words follow the record.
    pub(super) fn roots_after(&self, count: usize) -> String {
        match self.record_words() + count {
            0 => "roots".into(),
            words => format!("roots + {words}"),
        }
    }

    /// The statements that put these registers on the shadow stack.
    pub(super) fn save(&mut self, registers: &[usize]) -> String {
        let mut text = String::new();
        for (position, &index) in registers.iter().enumerate() {
            let register = self.own_slot(index, false);
            text += &format!("{} = {register}; ", self.root(position));
        }
        text
    }

    /// Those that read them back. Nothing has moved, but the C compiler then need not save them too.
    pub(super) fn restore(&mut self, registers: &[usize]) -> String {
        let mut text = String::new();
        for (position, &index) in registers.iter().enumerate() {
            let register = self.own_slot(index, true);
            text += &format!("{register} = {}; ", self.root(position));
        }
        text
    }

    fn own_slot(&mut self, index: usize, writes: bool) -> String {
        let owner = self.id;
        self.slot(Slot { owner, index }, writes)
    }

    /// The check of the depth limit for a call that is inside so many inlined ones.
    pub(super) fn nest_inside(&mut self, nesting: u32, at: Span) -> String {
        format!("if (depth <= {nesting}) too_deep({}, 0);", self.place(at))
    }

    /// Sets the variable `callee` to the function of the closure that `call` applies, or faults.
    fn find_function(&mut self, call: &Call) {
        let (closure, place) = (self.value(call.arguments[LINK + 1]), self.place(call.at));
        self.declare("const struct function *callee;");
        self.line(&format!(
            "callee = function_of({closure}, {}, {place});",
            value_count(call)
        ));
    }

    /// Writes the check that `call` matches its callee, and returns that as a C function.
    fn callee(&mut self, call: &Call) -> String {
        let flow = self.unit.flow;
        match call.callee {
            Callee::Known(id) => name(flow, id),
            Callee::Closure => {
                self.find_function(call);
                code_of("callee", value_count(call))
            }
            Callee::Passed(id, signature) => {
                let row = format!("routines[{}]", self.value(id));
                if flow.may_mismatch(signature) {
                    let (Signature { values, routines }, fault) =
                        (signature, self.fault(&mismatch(call.at)));
                    self.line(&format!(
                        "if ({row}.values != {values} || {row}.routines != {routines})"
                    ));
                    self.line(&format!("    {fault}"));
                }
                let roots = if self.unit.needs.heap { ", word *" } else { "" };
                format!(
                    "((word (*)(word{roots}{})){row}.code)",
                    ", word".repeat(signature.words())
                )
            }
        }
    }

    /// Writes the checks of the depth and of the stacks, and returns what every callee takes first.
    fn nest(&mut self, call: &Call) -> String {
        let (mut context, has_roots) = ("depth".to_owned(), self.unit.needs.heap);
        if self.unit.flow.nests(call.callee) {
            if call.nesting > 0 {
                let check = self.nest_inside(call.nesting, call.at);
                self.line(&check);
            }
            let (place, check) = (
                self.place(call.at),
                if has_roots { "NEST_WITH_ROOTS" } else { "NEST" },
            );
            self.line(&format!("{check}({place});"));
            context += &format!(" - {}", call.nesting + 1);
        }
        if has_roots {
            context += &format!(", {}", self.roots_after(call.roots.len()));
        }
        context
    }

    fn arguments(&mut self, call: &Call) -> Vec<String> {
        self.values(&call.arguments[self.unit.flow.first_argument(call.callee)..])
    }

    /// Writes what comes before the call's result is assigned, and returns that result.
    pub(super) fn call(&mut self, call: &Call) -> String {
        self.calls = true;
        let (callee, context) = (self.callee(call), self.nest(call));
        let arguments = [vec![context.clone()], self.arguments(call)].concat();
        let result = format!("{callee}({})", arguments.join(", "));
        let may_bounce = self.unit.tail_calls.may_bounce(call);
        if !self.unit.raises && !may_bounce && call.roots.is_empty() {
            return result;
        }
        let (saving, restoring) = (self.save(&call.roots), self.restore(&call.roots));
        self.declare("word returned;");
        self.line(&format!("{saving}returned = {result};"));
        if may_bounce {
            self.line(&format!("if (pending) returned = bounce({context});"));
        }
        if !restoring.is_empty() {
            self.line(restoring.trim_end());
        }
        if self.unit.raises {
            self.handle(call);
        }
        "returned".into()
    }

    fn handle(&mut self, call: &Call) {
        for &(tag, handler) in &call.handlers {
            let sbrs = self.own_slot(self.unit.flow.routines[self.id].sbrs, true);
            let (tag, go_to) = (self.unit.tags.number(tag) + 1, self.go_to(handler));
            self.line(&format!(
                "if (raised.tag == {tag}) {{ raised.tag = 0; {sbrs} = returned; {go_to} }}"
            ));
        }
        self.line("if (raised.tag) return returned;");
    }

    /// Writes what comes before the last statement of a tail call, and returns that. See [`super::tail`].
    pub(super) fn tail_call(&mut self, call: &Call) -> String {
        let (flow, id) = (self.unit.flow, self.id);
        let arguments = self.arguments(call);
        let passing = |callee: String| {
            let values: String = arguments.iter().map(|value| format!(", {value}")).collect();
            format!("return {callee}(depth, roots{values});")
        };
        let pending = match call.callee {
            Callee::Known(callee) if callee == id => return self.start_again(&arguments),
            Callee::Known(callee) if self.unit.tail_calls.is_direct(id, callee) => {
                return passing(name(flow, callee));
            }
            Callee::Known(callee) => format!("&functions[{callee}]"),
            Callee::Closure | Callee::Passed(..) => {
                self.find_function(call);
                if arguments.len() == flow.routines[id].signature.values {
                    let again = self.start_again(&arguments);
                    self.line(&format!("if (callee == &functions[{id}]) {again}"));
                }
                let direct = passing(code_of("callee", arguments.len()));
                self.line(&format!("if (!callee->bounces) {direct}"));
                "callee".into()
            }
        };
        for (index, argument) in arguments.iter().enumerate() {
            self.line(&format!("handed[{index}] = {argument};"));
        }
        format!("pending = {pending}; return 0;")
    }

    /// A jump to the entry. All the arguments are read before any parameter changes.
    fn start_again(&mut self, arguments: &[String]) -> String {
        let (mut reading, mut writing) = (String::new(), String::new());
        for (index, argument) in (LINK + 1..).zip(arguments) {
            reading += &format!("word next{index} = {argument}; ");
            writing += &format!("{} = next{index}; ", self.own_slot(index, true));
        }
        format!("{{ {reading}{writing}{} }}", self.go_to(0))
    }
}
