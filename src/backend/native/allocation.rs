//! New objects in machine code. The host is asked only when a run of free slots is spent.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder};

use super::function::Function;
use super::heap::{CONTENTS, Region};
use super::runtime::Request;
use crate::backend::flow::{Perform, Value};
use crate::target::Operation;
use crate::target::heap::{Class, Kind, Window};

impl Function<'_, '_, '_> {
    pub(super) fn new_object(
        &mut self,
        perform: &Perform,
        words: &[Value],
        region: Region,
    ) -> ir::Value {
        let Some(class) = Class::of(Kind::Words, words.len()) else {
            return self.ask_host(perform);
        };
        self.save_roots_if_many(&perform.roots);
        let (base, cursor) = (self.base(), Window::cursor(class));
        let flags = self.flags(Region::Cursors);
        let [next, end] =
            [0, 8].map(|half| self.builder.ins().load(I64, flags, base, cursor + half));
        let taken = self.builder.create_block();
        let object = self.builder.append_block_param(taken, I64);
        let is_spent = self.builder.ins().icmp(IntCC::Equal, next, end);
        self.leave_if(is_spent, |this| {
            let object = this.allocate_slowly(perform, Request::Allocate(words.len(), perform.at));
            this.builder.ins().jump(taken, &[object.into()]);
        });
        if self.is_cold() {
            self.builder.set_cold_block(taken);
        }
        let after = self
            .builder
            .ins()
            .iadd_imm_s(next, class.slot_bytes() as i64);
        self.builder.ins().store(flags, after, base, cursor);
        self.builder.ins().jump(taken, &[next.into()]);
        self.builder.seal_block(taken);
        self.builder.switch_to_block(taken);

        let (address, length) = (self.address(object), self.constant(words.len() as i64));
        let [fixed, flags] = [Region::Fixed, region].map(|region| self.flags(region));
        self.builder.ins().store(fixed, length, address, 0);
        for (&word, offset) in words.iter().zip((CONTENTS..).step_by(8)) {
            let word = self.read_any(word);
            self.builder.ins().store(flags, word, address, offset);
        }
        object
    }

    /// This call changes no register, so it does not disturb the usual path.
    fn allocate_slowly(&mut self, perform: &Perform, request: Request) -> ir::Value {
        let roots = self.save_roots(&perform.roots);
        let call = self.request(request, true);
        self.show_roots(call, &roots);
        self.answer()
    }

    /// An object of `count` copies of `word`, where the count is known only at run time.
    pub(super) fn new_words(&mut self, perform: &Perform, count: Value, word: Value) -> ir::Value {
        self.save_roots_if_many(&perform.roots);
        let (count, word, base) = (self.read(count), self.read(word), self.base());
        let [small, roomy, fill, slow, done] = [(); 5].map(|()| self.builder.create_block());
        let [offset, object] =
            [fill, done].map(|block| self.builder.append_block_param(block, I64));
        self.builder.set_cold_block(slow);
        if self.is_cold() {
            for block in [small, roomy, fill, done] {
                self.builder.set_cold_block(block);
            }
        }
        let last = self.builder.ins().iadd_imm_s(count, -1);
        let most = Window::MAX_EXACT_WORDS as i64;
        let is_small = self
            .builder
            .ins()
            .icmp_imm_s(IntCC::UnsignedLessThan, last, most);
        self.builder.ins().brif(is_small, small, &[], slow, &[]);

        self.builder.switch_to_block(small);
        let (first, stride) = Window::exact_cursors();
        let distance = self.builder.ins().imul_imm_s(last, i64::from(stride));
        let (cursor, flags) = (
            self.builder.ins().iadd(base, distance),
            self.flags(Region::Cursors),
        );
        let [next, end] =
            [0, 8].map(|half| self.builder.ins().load(I64, flags, cursor, first + half));
        let is_spent = self.builder.ins().icmp(IntCC::Equal, next, end);
        self.builder.ins().brif(is_spent, slow, &[], roomy, &[]);

        self.builder.switch_to_block(roomy);
        let bytes = self.builder.ins().ishl_imm_s(count, 3);
        let after = self.builder.ins().iadd(next, bytes);
        let after = self.builder.ins().iadd_imm_s(after, i64::from(CONTENTS));
        self.builder.ins().store(flags, after, cursor, first);
        let (address, flags) = (self.address(next), self.flags(Region::Fixed));
        self.builder.ins().store(flags, count, address, 0);
        self.builder.ins().jump(fill, &[bytes.into()]);

        // From the last word down to the first, which follows the length.
        self.builder.switch_to_block(fill);
        let (place, flags) = (
            self.builder.ins().iadd(address, offset),
            self.flags(Region::Elements),
        );
        self.builder.ins().store(flags, word, place, 0);
        let offset = self.builder.ins().iadd_imm_s(offset, -8);
        self.builder
            .ins()
            .brif(offset, fill, &[offset.into()], done, &[next.into()]);

        for block in [small, roomy, fill, slow] {
            self.builder.seal_block(block);
        }
        self.builder.switch_to_block(slow);
        let known = self.known.clone();
        self.hand_over(&perform.operands);
        let made = self.allocate_slowly(perform, Request::Perform(Operation::Words, 2, perform.at));
        self.builder.ins().jump(done, &[made.into()]);
        self.known = known;
        self.builder.seal_block(done);
        self.builder.switch_to_block(done);
        object
    }
}
