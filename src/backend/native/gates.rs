//! The small functions between the host and a program that uses the heap.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_module::{FuncId, Module};

use super::convention::signature;
use super::runtime::{Executable, exchange, failed, serve_address, state};
use crate::target::Fault;

pub(super) struct Gates {
    /// Takes the depth limit and the heap's address, and runs the main program with that in the pinned register.
    pub(super) entry: FuncId,
    /// Takes the number of a request to the host.
    pub(super) plain: FuncId,
    /// The same, but it changes no register.
    pub(super) preserving: FuncId,
}

impl Gates {
    pub(super) fn define(
        code: &mut Executable,
        main: FuncId,
        state_address: i64,
        exchange_address: i64,
    ) -> Result<Self, Fault> {
        let (host, flags) = (
            code.0.target_config().default_call_conv,
            MemFlagsData::trusted(),
        );
        let entry = define(code, signature(host, 2, 1), |code, builder, parameters| {
            let (outer, frame) = (
                builder.ins().get_pinned_reg(I64),
                builder.ins().get_frame_pointer(I64),
            );
            let words = builder.ins().iconst(I64, exchange_address);
            builder
                .ins()
                .store(flags, frame, words, 8 * exchange::FIRST_FRAME as i32);
            builder.ins().set_pinned_reg(parameters[1]);
            let main = code.0.declare_func_in_func(main, builder.func);
            let call = builder.ins().call(main, &parameters[..1]);
            let status = builder.inst_results(call)[0];
            builder.ins().set_pinned_reg(outer);
            builder.ins().return_(&[status]);
        })?;
        let mut gate = |convention: CallConv| {
            define(
                code,
                signature(convention, 1, 0),
                |_, builder, parameters| {
                    let words = builder.ins().iconst(I64, state_address);
                    let server = builder
                        .ins()
                        .load(I64, flags, words, 8 * state::SERVER as i32);
                    let arguments = [server, parameters[0], builder.ins().get_frame_pointer(I64)];
                    let takes = builder.import_signature(signature(host, arguments.len(), 0));
                    let serve = builder.ins().iconst(I64, serve_address());
                    builder.ins().call_indirect(takes, serve, &arguments);
                    builder.ins().return_(&[]);
                },
            )
        };
        Ok(Self {
            entry,
            plain: gate(host)?,
            preserving: gate(CallConv::PreserveAll)?,
        })
    }
}

/// A function of one block, which `write` fills, given its parameters.
fn define(
    code: &mut Executable,
    signature: ir::Signature,
    write: impl FnOnce(&mut Executable, &mut FunctionBuilder<'_>, &[ir::Value]),
) -> Result<FuncId, Fault> {
    let function = code
        .0
        .declare_anonymous_function(&signature)
        .map_err(failed)?;
    let (mut context, mut scratch) = (code.0.make_context(), FunctionBuilderContext::new());
    context.func.signature = signature;
    let mut builder = FunctionBuilder::new(&mut context.func, &mut scratch);
    let block = builder.create_block();
    builder.append_block_params_for_function_params(block);
    builder.switch_to_block(block);
    builder.seal_block(block);
    let parameters = builder.block_params(block).to_vec();
    write(code, &mut builder, &parameters);
    builder.finalize(code.0.target_config());
    code.0
        .define_function(function, &mut context)
        .map_err(failed)?;
    Ok(function)
}
