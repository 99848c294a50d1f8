//! Drives Cranelift over a program's routines.

use std::cell::Cell;
use std::mem::ManuallyDrop;

use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_codegen::{Context, ir};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::Module;

use super::convention::{Convention, signature, signature_word};
use super::function;
use super::gates::Gates;
use super::needs::Needs;
use super::runtime::{CallSite, Executable, FrameMaps, Image, exchange, failed, state};
use super::unit::{Checks, Unit};
use super::webs::Webs;
use crate::backend::flow::{Flow, MAIN, Routine, RoutineId};
use crate::backend::layout::layouts;
use crate::target::Fault;

/// A larger program is not optimised, to compile it sooner.
const MAX_OPTIMIZED_SIZE: usize = 10_000;
/// How many steps of other routines a function of a small program may take in.
const INLINING_ALLOWANCE: usize = 100;
/// The return address, the frame pointer and padding.
const FRAME_OVERHEAD: usize = 32;

fn host_isa(is_small: bool, needs: &Needs) -> Result<OwnedTargetIsa, Fault> {
    if needs.heap && !FrameMaps::ARE_SUPPORTED {
        return Err(failed("the collector cannot read this processor's frames"));
    }
    let with_heap = if needs.heap { "true" } else { "false" };
    let mut flags = settings::builder();
    for (name, value) in [
        ("opt_level", if is_small { "speed" } else { "none" }),
        (
            "enable_verifier",
            if is_small && cfg!(debug_assertions) {
                "true"
            } else {
                "false"
            },
        ),
        ("unwind_info", "false"),
        ("enable_pinned_reg", with_heap),
        // For the collector, and for tail calls.
        ("preserve_frame_pointers", with_heap),
        // Windows commits a stack a page at a time.
        (
            "enable_probestack",
            if cfg!(windows) { "true" } else { "false" },
        ),
        ("probestack_strategy", "inline"),
    ] {
        flags.set(name, value).map_err(failed)?;
    }
    cranelift_native::builder()
        .map_err(failed)?
        .finish(settings::Flags::new(flags))
        .map_err(failed)
}

/// What a function keeps on the stack.
#[derive(Default)]
struct Frame {
    bytes: usize,
    calls: Vec<CallSite>,
}

fn signature_of(flow: &Flow, webs: &Webs, code: &Executable, id: RoutineId) -> ir::Signature {
    match id {
        MAIN => signature(code.0.target_config().default_call_conv, 1, 1),
        _ => Convention::of_routine(flow, webs, id).signature(),
    }
}

/// Compiles the routine, unless it is never called.
fn define(
    unit: &mut Unit<'_>,
    (context, scratch): &mut (Context, FunctionBuilderContext),
    id: RoutineId,
    allowance: usize,
) -> Result<Frame, Fault> {
    if unit.flow.routines[id].blocks.is_empty() {
        return Ok(Frame::default());
    }
    unit.code.0.clear_context(context);
    context.func.signature = signature_of(unit.flow, unit.webs, &unit.code, id);
    let mut builder = FunctionBuilder::new(&mut context.func, scratch);
    let records = function::build(unit, &mut builder, id, allowance);
    let module = &mut unit.code.0;
    builder.finalize(module.target_config());
    module
        .define_function(unit.functions[id], context)
        .map_err(failed)?;
    let code = context.compiled_code().map(|compiled| &compiled.buffer);
    let Some((code, layout)) = code.and_then(|code| Some((code, code.frame_layout()?))) else {
        return Err(failed("a frame has no layout"));
    };
    let mut frame = Frame {
        bytes: layout.frame_to_fp_offset as usize + FRAME_OVERHEAD,
        calls: Vec::new(),
    };
    if unit.needs.heap {
        let place = |&record: &ir::StackSlot| {
            (
                layout.stackslots[record].offset,
                context.func.sized_stack_slots[record].size,
            )
        };
        frame.calls = CallSite::all(code, layout.frame_to_fp_offset, records.iter().map(place));
    }
    Ok(frame)
}

pub(super) fn compile(flow: &Flow, needs: &Needs, checks: Checks) -> Result<Image, Fault> {
    let size: usize = flow.routines.iter().map(Routine::size).sum();
    let allowance = if size <= MAX_OPTIMIZED_SIZE / 10 {
        INLINING_ALLOWANCE
    } else {
        0
    };
    let module = JITModule::new(JITBuilder::with_isa(
        host_isa(size <= MAX_OPTIMIZED_SIZE, needs)?,
        cranelift_module::default_libcall_names(),
    ));
    let mut workshop = (module.make_context(), FunctionBuilderContext::new());
    let webs = &Webs::of(flow, needs);

    let mut code = Executable(ManuallyDrop::new(module));
    let functions = (0..flow.routines.len()).map(|id| {
        let signature = signature_of(flow, webs, &code, id);
        code.0
            .declare_anonymous_function(&signature)
            .map_err(failed)
    });
    let functions: Vec<_> = functions.collect::<Result<_, _>>()?;
    let layouts = &layouts(flow);
    let table = state::RECORD + layouts[MAIN].words;
    let state = vec![Cell::new(0); table + 2 * flow.routines.len()];
    let state_address = state.as_ptr().expose_provenance() as i64;
    let exchange = vec![Cell::new(0); exchange::OPERANDS + needs.operands];
    let exchange_address = exchange.as_ptr().expose_provenance() as i64;
    let closure_rows = if needs.heap {
        flow.routines.len().next_power_of_two()
    } else {
        0
    };
    let closures = vec![Cell::new(0); 2 * closure_rows];
    let gates = || Gates::define(&mut code, functions[MAIN], state_address, exchange_address);
    let gates = needs.heap.then(gates).transpose()?;
    let (stops, lines, tags, requests) = Default::default();
    let mut unit = Unit {
        flow,
        layouts,
        needs,
        webs,
        checks,
        code,
        functions,
        state_address,
        table,
        exchange_address,
        closures_address: closures.as_ptr().expose_provenance() as i64,
        closure_rows,
        gates,
        requests,
        stops,
        lines,
        tags,
    };

    let frames = (0..flow.routines.len()).map(|id| define(&mut unit, &mut workshop, id, allowance));
    let frames: Vec<Frame> = frames.collect::<Result<_, _>>()?;
    let Unit {
        mut code,
        functions,
        stops,
        lines,
        gates,
        requests,
        ..
    } = unit;
    code.0.finalize_definitions().map_err(failed)?;
    let mut frame_maps = FrameMaps::default();
    for (id, routine) in flow.routines.iter().enumerate() {
        if routine.blocks.is_empty() {
            continue;
        }
        let address = code
            .0
            .get_finalized_function(functions[id])
            .expose_provenance();
        state[table + 2 * id].set(address as i64);
        state[table + 2 * id + 1].set(signature_word(routine.signature));
        // Any other row takes no values, which no call matches.
        if needs.closures[id] && routine.is_function {
            closures[id].set(address as i64);
            closures[closure_rows + id].set(routine.signature.values as i64);
        }
        frame_maps.add(address, &frames[id].calls);
    }

    let widest = |is_part: bool| {
        let frames = flow
            .routines
            .iter()
            .zip(&frames)
            .skip(1)
            .filter(|(routine, _)| routine.is_part == is_part);
        frames.map(|(_, frame)| frame.bytes).max().unwrap_or(0)
    };
    Ok(Image {
        code,
        main: gates.map_or(functions[MAIN], |gates| gates.entry),
        state,
        exchange,
        _closures: closures,
        requests,
        frame_maps,
        record_words: layouts[MAIN].words,
        stops,
        lines,
        main_bytes: frames[MAIN].bytes,
        call_bytes: widest(false) + widest(true),
        watches_stack: checks.stack,
    })
}
