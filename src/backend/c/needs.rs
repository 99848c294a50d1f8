//! Finds the capabilities that a program uses, and gives it the run-time support for only those.

use super::text::constant;
use super::{Numbering, format_of};
use crate::backend::flow::{Callee, Exit, Flow, Perform, Routine};
use crate::backend::layout::Layout;
use crate::syntax::Span;
use crate::target::heap::{Class, Kind, bad_length, not_an_object};
use crate::target::not_callable;
use crate::target::{Fault, FaultKind, HostFunction, Operation, Settings};

#[derive(Default)]
pub(super) struct Needs {
    bits: bool,
    floats: bool,
    own_faults: bool,
    /// Then every routine is given the shadow stack, and keeps its record there.
    pub(super) heap: bool,
    pub(super) closures: bool,
    /// The bodies of the host functions.
    pub(super) hosts: Numbering<&'static str>,
}

/// Whether the collector may run during the C body of `function`.
pub(super) fn makes_objects(function: &HostFunction) -> bool {
    function
        .c_body()
        .is_some_and(|body| body.contains("host_new_bytes"))
}

/// The sizes of the heap's slots, in words.
pub(super) fn slot_words() -> impl Iterator<Item = usize> {
    // A slot holds the length too, so an object of as many words needs the next size.
    let holding = |length| Class::of(Kind::Words, length).map(|class| class.slot_bytes() / 8);
    std::iter::successors(holding(0), move |&words| holding(words))
}

impl Needs {
    /// What `flow` needs, or the first call of a host function that has no body in C.
    pub(super) fn of(flow: &Flow) -> Result<Self, Fault> {
        let mut needs = Self::default();
        for routine in &flow.routines {
            needs.closures |= routine.is_function;
            for block in &routine.blocks {
                needs.own_faults |= matches!(block.exit, Exit::Fault(_));
                for step in &block.steps {
                    if let Some(perform) = step.perform() {
                        needs.add(perform)?;
                    } else if let Some(call) = step.call() {
                        needs.closures |= matches!(call.callee, Callee::Closure);
                    }
                }
            }
        }
        needs.heap |= needs.closures;
        Ok(needs)
    }

    fn add(&mut self, perform: &Perform) -> Result<(), Fault> {
        match perform.operation {
            Operation::Bits(_) => self.bits = true,
            _ if perform.operation.is_on_floats() => self.floats = true,
            Operation::Host(function) => {
                let Some(body) = function.c_body() else {
                    let message = format!(
                        "the host function `{}` has no body in C, so the program cannot be compiled to C",
                        function.name()
                    );
                    return Err(FaultKind::Other(message).at(perform.at));
                };
                self.hosts.number(body);
                (self.floats, self.own_faults) = (true, true);
                self.heap |= makes_objects(function) || body.contains("host_bytes");
            }
            _ => self.heap = true,
        }
        Ok(())
    }

    /// What must come before every header: how to build the file, and what the compiler must be told.
    pub(super) fn opening(&self) -> String {
        let library = if self.floats { " -lm" } else { "" };
        let mut text = format!("/* Made by metacomp. Build it with `cc -O2 FILE.c{library}`. */\n");
        if self.floats {
            text += include_str!("runtime/floats_first.c");
        }
        if self.heap {
            text += include_str!("runtime/heap_first.c");
        }
        text
    }

    /// The statements that run before the machine's stack is made.
    pub(super) fn preparation(&self) -> &'static str {
        if self.heap {
            "    reserve_heap();\n"
        } else {
            ""
        }
    }

    /// What stands between the support that every program has and its code.
    pub(super) fn support(&self, flow: &Flow, layouts: &[Layout], settings: &Settings) -> String {
        let has_hosts = !self.hosts.items.is_empty();
        let files = [
            (self.bits, include_str!("runtime/bits.c")),
            (self.floats, include_str!("runtime/floats.c")),
            (self.own_faults, include_str!("runtime/faults.c")),
            (self.heap, include_str!("runtime/heap.c")),
            (self.heap, include_str!("runtime/collect.c")),
            (self.heap, include_str!("runtime/allocate.c")),
            (self.closures, include_str!("runtime/closures.c")),
            (has_hosts, include_str!("runtime/host.c")),
            (
                has_hosts && self.heap,
                include_str!("runtime/host_objects.c"),
            ),
        ];
        let mut text = String::new();
        if self.heap {
            text += &heap_data(flow, layouts, settings);
        }
        for (_, file) in files.into_iter().filter(|&(is_needed, _)| is_needed) {
            text.extend([file, "\n"]);
        }
        for (number, body) in self.hosts.items.iter().enumerate() {
            // The last `return` is for a body that ends in `host_fault`.
            text += &format!(
                "SUPPORT inline word body{number}(const word *argument) {{\n    (void)argument;\n{body}\n    return 0;\n}}\n\n\
                 SUPPORT inline word host{number}(const word *argument, int place) {{\n    \
                 host_place = place;\n    return body{number}(argument);\n}}\n\n"
            );
        }
        text
    }
}

/// A bound on the words of the shadow stack that `routine` writes.
fn shadow_words(routine: &Routine, layout: &Layout) -> usize {
    let steps = routine.blocks.iter().flat_map(|block| &block.steps);
    let operands = steps.filter_map(|step| Some(step.perform()?.operands.len()));
    layout.words + routine.registers.len() + operands.max().unwrap_or(0)
}

fn heap_data(flow: &Flow, layouts: &[Layout], settings: &Settings) -> String {
    let routines = flow.routines.iter().zip(layouts);
    let widest = routines.map(|(routine, layout)| shadow_words(routine, layout));
    // A check leaves room for the caller's words, the callee's, and those of one of its parts.
    let margin = 3 * 8 * widest.max().unwrap_or(0);
    let definitions = [
        (
            "MAX_HEAP",
            format!("UINT64_C({})", settings.max_heap.min(u32::MAX as usize)),
        ),
        (
            "COLLECTS_ALWAYS",
            u8::from(settings.collects_always).to_string(),
        ),
        ("ROOTS_MARGIN", margin.to_string()),
        ("ROUTINE_COUNT", flow.routines.len().to_string()),
        ("HEAP_FULL", format_of(FaultKind::HeapLimit)),
        ("BAD_LENGTH", format_of(bad_length)),
        (
            "NOT_BYTES",
            constant(not_an_object(Some(Kind::Bytes)).to_string()),
        ),
        (
            "NOT_CALLABLE",
            constant(not_callable(Span::default()).to_string()),
        ),
    ];
    let sizes: Vec<String> = slot_words().map(|words| words.to_string()).collect();
    format!(
        "{}\n/* The sizes of slots in words, with the length's. */\nstatic const uint32_t slot_words[] = {{{}}};\n\n",
        definitions
            .map(|(name, value)| format!("#define {name} {value}\n"))
            .concat(),
        sizes.join(", ")
    )
}
