//! Counts calls toward the depth limit.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder};

use super::function::Function;
use super::runtime::{Stop, state};
use crate::backend::flow::Call;
use crate::syntax::Span;

impl Function<'_, '_, '_> {
    /// Checks that a call may start inside so many inlined ones.
    pub(super) fn check_depth(&mut self, nesting: u32, at: Span) {
        if self.known.room > nesting {
            return;
        }
        let depth = self.builder.use_var(self.depth);
        let test = if nesting == 0 {
            IntCC::Equal
        } else {
            IntCC::UnsignedLessThanOrEqual
        };
        let is_last = self
            .builder
            .ins()
            .icmp_imm_s(test, depth, i64::from(nesting));
        self.leave_if(is_last, |this| {
            let left = if nesting == 0 {
                depth
            } else {
                this.constant(0)
            };
            this.stop(Stop::TooDeep(at), 0, Some(left));
        });
        if self.unit.needs.heap {
            self.known.room = nesting + 1;
        }
    }

    /// How much of the depth the call takes.
    pub(super) fn levels(&self, call: &Call) -> u32 {
        if self.body.is_at_exit() {
            0
        } else {
            call.nesting + 1
        }
    }

    /// Checks that the call may nest, and gives the callee's depth.
    pub(super) fn nest(&mut self, call: &Call) -> ir::Value {
        let depth = self.builder.use_var(self.depth);
        let levels = self.levels(call);
        if levels == 0 {
            return depth;
        }
        self.check_depth(call.nesting, call.at);
        self.builder.ins().iadd_imm_s(depth, -i64::from(levels))
    }

    /// Checks that the stack has room for a callee's frame, if the depth limit does not see to that.
    pub(super) fn check_stack(&mut self, call: &Call) {
        if !self.unit.checks.stack || self.known.has_stack {
            return;
        }
        let here = self.builder.ins().get_stack_pointer(I64);
        let floor = self.load_state(state::STACK_FLOOR);
        let is_full = self
            .builder
            .ins()
            .icmp(IntCC::UnsignedLessThan, here, floor);
        let depth = self.builder.use_var(self.depth);
        self.leave_if(is_full, |this| {
            let left = this
                .builder
                .ins()
                .iadd_imm_s(depth, -i64::from(call.nesting));
            this.stop(Stop::TooDeep(call.at), 0, Some(left));
        });
        self.known.has_stack = true;
    }

    /// Goes on after the call, whose callee had this depth.
    pub(super) fn unnest(&mut self, call: &Call, depth: ir::Value) {
        let levels = i64::from(self.levels(call));
        let depth = self.builder.ins().iadd_imm_s(depth, levels);
        self.builder.def_var(self.depth, depth);
    }
}
