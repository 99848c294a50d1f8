//! Chooses how each tail call is made, so that any chain of them takes a bounded stack with any C compiler.
//!
//! A function's call of itself is a jump. A call of a known function is a C call if no chain of such
//! calls can be long, or come round again. So is a call of a closure whose function makes only such calls,
//! which at most doubles a chain. Any other *bounces*: the function leaves the callee and the values in
//! static variables and returns, and the nearest call that is not a tail call makes it.

use std::collections::{BTreeSet, HashSet};

use crate::backend::flow::{Call, Callee, Exit, Flow, LINK, RoutineId};

/// The most tail calls in a row that are C calls.
const LONGEST_CHAIN: usize = 4;

#[derive(Default)]
pub(super) struct TailCalls {
    /// The callers and callees of those that are C calls.
    direct: HashSet<(RoutineId, RoutineId)>,
    /// For each routine, whether it may return with a call still to be made.
    leaves_call: Vec<bool>,
    /// How many values such routines take.
    leaving_shapes: HashSet<usize>,
    /// How many values the calls that bounce have.
    bounced_shapes: BTreeSet<usize>,
}

/// The closure and the arguments of a call of a function.
pub(super) fn value_count(call: &Call) -> usize {
    call.arguments.len() - (LINK + 1)
}

fn tail_calls(flow: &Flow, id: RoutineId) -> impl Iterator<Item = &Call> {
    let blocks = flow.routines[id].blocks.iter();
    blocks.filter_map(|block| match &block.exit {
        Exit::TailCall(call) => Some(&**call),
        _ => None,
    })
}

/// Every routine, after those that it is known to tail call, unless they lead back to it.
fn callees_first(flow: &Flow) -> Vec<RoutineId> {
    let (mut order, mut is_seen) = (Vec::new(), vec![false; flow.routines.len()]);
    let mut path = Vec::new();
    for first in 0..flow.routines.len() {
        if !std::mem::replace(&mut is_seen[first], true) {
            path.push((first, tail_calls(flow, first)));
        }
        while let Some((id, calls)) = path.last_mut() {
            match calls.next().map(|call| call.callee) {
                Some(Callee::Known(callee)) if !is_seen[callee] => {
                    is_seen[callee] = true;
                    path.push((callee, tail_calls(flow, callee)));
                }
                Some(_) => {}
                None => {
                    order.push(*id);
                    path.pop();
                }
            }
        }
    }
    order
}

impl TailCalls {
    pub(super) fn of(flow: &Flow) -> Self {
        let mut this = Self {
            leaves_call: vec![false; flow.routines.len()],
            ..Self::default()
        };
        // The longest chain of C calls from each routine. One that is still to come counts as too long.
        let mut chains = vec![LONGEST_CHAIN; flow.routines.len()];
        for id in callees_first(flow) {
            let mut chain = 0;
            for call in tail_calls(flow, id) {
                match call.callee {
                    Callee::Known(callee) if callee == id => {}
                    Callee::Known(callee) if chains[callee] < LONGEST_CHAIN => {
                        chain = chain.max(chains[callee] + 1);
                        this.direct.insert((id, callee));
                        this.leaves_call[id] |= this.leaves_call[callee];
                    }
                    _ => {
                        this.bounced_shapes.insert(value_count(call));
                        this.leaves_call[id] = true;
                    }
                }
            }
            chains[id] = chain;
            if this.leaves_call[id] {
                let values = flow.routines[id].signature.values;
                this.leaving_shapes.insert(values);
            }
        }
        this
    }

    pub(super) fn is_direct(&self, caller: RoutineId, callee: RoutineId) -> bool {
        self.direct.contains(&(caller, callee))
    }

    pub(super) fn leaves_call(&self, id: RoutineId) -> bool {
        self.leaves_call[id]
    }

    /// Whether `call` may come back with another still to be made.
    pub(super) fn may_bounce(&self, call: &Call) -> bool {
        match call.callee {
            Callee::Known(id) => self.leaves_call[id],
            Callee::Closure => self.leaving_shapes.contains(&value_count(call)),
            Callee::Passed(..) => false,
        }
    }

    /// The variables that hold a call that bounces, and the function that makes it and those that follow.
    pub(super) fn trampoline(&self) -> String {
        let Some(&most) = self.bounced_shapes.last() else {
            return String::new();
        };
        // An array cannot be empty.
        let most = most.max(1);
        let mut text = format!(
            "\n/* The tail call that is still to be made, if any, and its values. */\n\
             static const struct function *pending;\nSUPPORT word handed[{most}];\n\n\
             SUPPORT word bounce(word depth, word *roots) {{\n    word returned = 0;\n    do {{\n        \
             const struct function *callee = pending;\n        pending = NULL;\n        switch (callee->values) {{\n"
        );
        for &values in &self.bounced_shapes {
            let handed: String = (0..values)
                .map(|index| format!(", handed[{index}]"))
                .collect();
            text += &format!(
                "        case {values}: returned = {}(depth, roots{handed}); break;\n",
                code_of("callee", values)
            );
        }
        text + "        }\n    } while (pending);\n    return returned;\n}\n"
    }
}

/// The C function of a `struct function *`, with the type that it has if it takes so many values.
pub(super) fn code_of(function: &str, values: usize) -> String {
    let parameters = ", word".repeat(values);
    format!("((word (*)(word, word *{parameters})){function}->code)")
}
