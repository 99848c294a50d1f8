//! The small functions between the host and a program that uses the heap or is compiled lazily.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_module::{FuncId, Module};

use super::convention::{Convention, UNIFORM_ARGUMENTS, signature};
use super::runtime::{
    Code, Gates, LazyGates, Memory, exchange, failed, interpret_address, serve_address, state,
};
use crate::target::Fault;

/// A gate that is being written.
struct Gate<'a, 'code> {
    code: &'a mut Code,
    memory: &'a Memory,
    builder: &'a mut FunctionBuilder<'code>,
    parameters: Vec<ir::Value>,
}

impl Gates {
    pub(super) fn define(code: &mut Code, memory: &Memory) -> Result<Self, Fault> {
        let host = code.module.target_config().default_call_conv;
        let mut define = |convention: CallConv| {
            Gate::define(code, memory, signature(convention, 1, 0), |gate| {
                gate.call_host(serve_address(), &[gate.parameters[0]], 0);
                gate.builder.ins().return_(&[]);
            })
        };
        Ok(Self {
            plain: define(host)?,
            preserving: define(CallConv::PreserveAll)?,
        })
    }

    /// The function that takes the depth limit and the heap's address, and runs `main`.
    pub(super) fn define_entry(
        code: &mut Code,
        memory: &Memory,
        main: FuncId,
    ) -> Result<FuncId, Fault> {
        let host = code.module.target_config().default_call_conv;
        Gate::define(code, memory, signature(host, 2, 1), |gate| {
            gate.enter(|gate| {
                let main = gate
                    .code
                    .module
                    .declare_func_in_func(main, gate.builder.func);
                let call = gate.builder.ins().call(main, &gate.parameters[..1]);
                gate.builder.inst_results(call)[0]
            });
        })
    }
}

impl LazyGates {
    /// They are finished at once, with the other gates.
    pub(super) fn define(code: &mut Code, memory: &Memory) -> Result<Self, Fault> {
        let host = code.module.target_config().default_call_conv;
        let uniform = || Convention::uniform(UNIFORM_ARGUMENTS).signature();
        let to_code = Gate::define(code, memory, signature(host, 3, 1), |gate| {
            gate.enter(|gate| {
                let arguments = gate.handed_over(gate.parameters[0]);
                let takes = gate.builder.import_signature(uniform());
                let call = gate
                    .builder
                    .ins()
                    .call_indirect(takes, gate.parameters[2], &arguments);
                let [value, status] = [0, 1].map(|index| gate.builder.inst_results(call)[index]);
                gate.store(exchange::ANSWER, value);
                status
            });
        })?;
        let to_place = Gate::define(code, memory, uniform(), |gate| gate.interpret(false))?;
        let to_closure = Gate::define(code, memory, uniform(), |gate| gate.interpret(true))?;
        code.module.finalize_definitions().map_err(failed)?;
        Ok(Self {
            to_code: code.address(to_code),
            to_place: code.address(to_place),
            to_closure: code.address(to_closure),
        })
    }
}

impl Gate<'_, '_> {
    fn define(
        code: &mut Code,
        memory: &Memory,
        signature: ir::Signature,
        write: impl FnOnce(&mut Gate<'_, '_>),
    ) -> Result<FuncId, Fault> {
        let function = code.declare(&signature)?;
        let (mut context, mut scratch) =
            (code.module.make_context(), FunctionBuilderContext::new());
        context.func.signature = signature;
        let mut builder = FunctionBuilder::new(&mut context.func, &mut scratch);
        let block = builder.create_block();
        builder.append_block_params_for_function_params(block);
        builder.switch_to_block(block);
        let parameters = builder.block_params(block).to_vec();
        write(&mut Gate {
            code,
            memory,
            builder: &mut builder,
            parameters,
        });
        builder.seal_all_blocks();
        builder.finalize(code.module.target_config());
        code.module
            .define_function(function, &mut context)
            .map_err(failed)?;
        Ok(function)
    }

    fn exchange(&mut self) -> ir::Value {
        let address = self.memory.exchange_address();
        self.builder.ins().iconst(I64, address)
    }

    /// This word of the exchange.
    fn load(&mut self, word: usize) -> ir::Value {
        let words = self.exchange();
        self.builder
            .ins()
            .load(I64, MemFlagsData::trusted(), words, 8 * word as i32)
    }

    fn store(&mut self, word: usize, value: ir::Value) {
        let words = self.exchange();
        self.builder
            .ins()
            .store(MemFlagsData::trusted(), value, words, 8 * word as i32);
    }

    /// The depth, then the arguments that a function takes in registers.
    fn handed_over(&mut self, depth: ir::Value) -> Vec<ir::Value> {
        let arguments = (exchange::ARGUMENTS..exchange::OPERANDS).map(|word| self.load(word));
        [depth].into_iter().chain(arguments).collect()
    }

    /// Returns what `call` gives, which runs with the second parameter in the pinned register.
    fn enter(&mut self, call: impl FnOnce(&mut Self) -> ir::Value) {
        let outer = self.builder.ins().get_pinned_reg(I64);
        let frame = self.builder.ins().get_frame_pointer(I64);
        self.store(exchange::FIRST_FRAME, frame);
        self.builder.ins().set_pinned_reg(self.parameters[1]);
        let status = call(self);
        self.builder.ins().set_pinned_reg(outer);
        self.builder.ins().return_(&[status]);
    }

    /// The function takes the server, the arguments, and this gate's frame pointer.
    fn call_host(&mut self, function: i64, arguments: &[ir::Value], results: usize) -> ir::Inst {
        let host = self.code.module.target_config().default_call_conv;
        let words = self.builder.ins().iconst(I64, self.memory.state_address());
        let flags = MemFlagsData::trusted();
        let server = self
            .builder
            .ins()
            .load(I64, flags, words, 8 * state::SERVER as i32);
        let frame = self.builder.ins().get_frame_pointer(I64);
        let arguments = [&[server], arguments, &[frame]].concat();
        let takes = self
            .builder
            .import_signature(signature(host, arguments.len(), results));
        let function = self.builder.ins().iconst(I64, function);
        self.builder
            .ins()
            .call_indirect(takes, function, &arguments)
    }

    /// The interpreter leaves its tail calls of machine code to the gate, so that they take no stack.
    fn interpret(&mut self, is_of_closure: bool) {
        for (word, argument) in (exchange::ARGUMENTS..).zip(self.parameters[1..].to_vec()) {
            self.store(word, argument);
        }
        let is_of_closure = self.builder.ins().iconst(I64, i64::from(is_of_closure));
        let call = self.call_host(interpret_address(), &[self.parameters[0], is_of_closure], 1);
        let (status, next) = (
            self.builder.inst_results(call)[0],
            self.load(exchange::NEXT),
        );
        let [onward, back] = [(); 2].map(|()| self.builder.create_block());
        self.builder.ins().brif(next, onward, &[], back, &[]);

        self.builder.switch_to_block(onward);
        let arguments = self.handed_over(status);
        let takes = self
            .builder
            .import_signature(self.builder.func.signature.clone());
        self.builder
            .ins()
            .return_call_indirect(takes, next, &arguments);

        self.builder.switch_to_block(back);
        let value = self.load(exchange::ANSWER);
        self.builder.ins().return_(&[value, status]);
    }
}
