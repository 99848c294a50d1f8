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

    /// Checks that the call may nest, and gives the callee's depth.
    pub(super) fn nest(&mut self, call: &Call) -> ir::Value {
        let depth = self.builder.use_var(self.depth);
        if !self.unit.flow.nests(call.callee) {
            return depth;
        }
        self.check_depth(call.nesting, call.at);
        let nesting = i64::from(call.nesting);
        if self.unit.checks.stack {
            let (here, floor) = (
                self.builder.ins().get_stack_pointer(I64),
                self.load_state(state::STACK_FLOOR),
            );
            let is_full = self
                .builder
                .ins()
                .icmp(IntCC::UnsignedLessThan, here, floor);
            self.leave_if(is_full, |this| {
                let left = if nesting == 0 {
                    depth
                } else {
                    this.builder.ins().iadd_imm_s(depth, -nesting)
                };
                this.stop(Stop::TooDeep(call.at), 0, Some(left));
            });
        }
        self.builder.ins().iadd_imm_s(depth, -1 - nesting)
    }

    /// Goes on after the call, whose callee had this depth.
    pub(super) fn unnest(&mut self, call: &Call, mut depth: ir::Value) {
        if self.unit.flow.nests(call.callee) {
            depth = self
                .builder
                .ins()
                .iadd_imm_s(depth, 1 + i64::from(call.nesting));
        }
        self.builder.def_var(self.depth, depth);
    }
}
