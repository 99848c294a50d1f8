//! Drives Cranelift over a program's routines.

use std::cell::RefCell;

use cranelift_codegen::ir;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::FunctionBuilder;
use cranelift_module::{FuncId, Module};

use super::body::Plan;
use super::convention::{Convention, signature};
use super::function;
use super::lazy::{Region, Tiers};
use super::runtime::{
    CallSite, Code, FrameMaps, Gates, Image, Lazy, LazyGates, Memory, Start, failed,
};
use super::source::{Checks, Source};
use super::unit::{Linking, Unit};
use super::webs::Webs;
use crate::backend::flow::{MAIN, Routine};
use crate::target::Fault;

/// In a larger program that is compiled whole, nothing more is inlined.
const MAX_INLINING_SIZE: usize = 1000;
/// How many steps of other routines a function of such a program may take in.
const INLINING_ALLOWANCE: usize = 100;
/// The return address, the frame pointer and padding.
const FRAME_OVERHEAD: usize = 32;
/// Far more than a region's frame takes besides its record, or a call of the interpreter.
const MAX_LAZY_FRAME_BYTES: usize = 1 << 17;

fn host_isa(source: &Source, is_lazy: bool) -> Result<OwnedTargetIsa, Fault> {
    if source.needs.heap && !FrameMaps::ARE_SUPPORTED {
        return Err(failed("the collector cannot read this processor's frames"));
    }
    let has_gates = source.needs.heap || is_lazy;
    let mut flags = settings::builder();
    for (name, is_on) in [
        ("enable_verifier", cfg!(debug_assertions)),
        ("unwind_info", false),
        ("enable_pinned_reg", has_gates),
        // For the collector, and for tail calls.
        ("preserve_frame_pointers", has_gates),
        // Windows commits a stack a page at a time.
        ("enable_probestack", cfg!(windows)),
    ] {
        flags.set(name, &is_on.to_string()).map_err(failed)?;
    }
    for (name, value) in [("opt_level", "speed"), ("probestack_strategy", "inline")] {
        flags.set(name, value).map_err(failed)?;
    }
    cranelift_native::builder()
        .map_err(failed)?
        .finish(settings::Flags::new(flags))
        .map_err(failed)
}

/// What a function keeps on the stack.
struct Frame {
    bytes: usize,
    calls: Vec<CallSite>,
}

/// Compiles `function`, which has been declared, with at most `allowance` steps of others inlined.
fn define<'a>(
    unit: &mut Unit<'a>,
    function: FuncId,
    plan: Plan<'a>,
    allowance: usize,
) -> Result<Frame, Fault> {
    let mut workshop = unit.code.workshop.take().unwrap_or_default();
    let (context, scratch) = (&mut workshop.context, &mut workshop.scratch);
    let module = &unit.code.module;
    module.clear_context(context);
    context.func.signature = (module.declarations().get_function_decl(function).signature).clone();
    let mut builder = FunctionBuilder::new(&mut context.func, scratch);
    let records = function::build(unit, &mut builder, plan, allowance);
    let module = &mut unit.code.module;
    builder.finalize(module.target_config());
    module.define_function(function, context).map_err(failed)?;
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
    unit.code.workshop = Some(workshop);
    Ok(frame)
}

/// All the machine code of a program.
pub(super) fn whole(source: &Source, checks: Checks) -> Result<Image, Fault> {
    let Source {
        flow,
        needs,
        layouts,
    } = source;
    let size: usize = flow.routines.iter().map(Routine::size).sum();
    let allowance = if size <= MAX_INLINING_SIZE {
        INLINING_ALLOWANCE
    } else {
        0
    };
    let (mut code, memory) = (
        Code::new(host_isa(source, false)?),
        Memory::of(source, None),
    );
    let webs = &Webs::of(flow, needs);
    let mut functions = Vec::new();
    for id in 0..flow.routines.len() {
        functions.push(code.declare(&match id {
            MAIN => signature(code.module.target_config().default_call_conv, 1, 1),
            _ => Convention::of_routine(flow, webs, id).signature(),
        })?);
    }
    let (mut main, mut gates) = (functions[MAIN], None);
    if needs.heap {
        main = Gates::define_entry(&mut code, &memory, main)?;
        gates = Some(Gates::define(&mut code, &memory)?);
    }
    let mut unit = Unit {
        flow,
        layouts,
        needs,
        checks,
        linking: Linking::Whole(&functions, webs),
        memory: &memory,
        gates,
        code: &mut code,
    };
    let mut frames = Vec::new();
    for (id, &function) in functions.iter().enumerate() {
        frames.push(define(
            &mut unit,
            function,
            Plan::whole(flow, webs, id),
            allowance,
        )?);
    }
    code.module.finalize_definitions().map_err(failed)?;
    for (id, (&function, frame)) in functions.iter().zip(&frames).enumerate() {
        let address = code.address(function);
        memory.install(source, id, address, address);
        code.frame_maps.add(address, &frame.calls);
    }
    Ok(Image {
        start: Start::Compiled(code.address(main)),
        code: RefCell::new(code),
        memory,
        checks,
        gates,
        main_bytes: frames[MAIN].bytes,
        call_bytes: frames[MAIN + 1..]
            .iter()
            .map(|frame| frame.bytes)
            .max()
            .unwrap_or(0),
    })
}

/// No machine code but the gates, to which all the tables lead.
pub(super) fn lazily(source: &Source, checks: Checks, patience: u32) -> Result<Image, Fault> {
    let tiers = Tiers::new(&source.flow, patience);
    let mut code = Code::new(host_isa(source, true)?);
    let memory = Memory::of(source, Some(tiers.profile.places()));
    let gates = source
        .needs
        .heap
        .then(|| Gates::define(&mut code, &memory))
        .transpose()?;
    let doors = LazyGates::define(&mut code, &memory)?;
    for id in 0..source.flow.routines.len() {
        memory.install(source, id, doors.to_place, doors.to_closure);
    }
    memory
        .places
        .iter()
        .for_each(|place| place.set(doors.to_place as i64));
    let records = source.layouts[MAIN + 1..].iter().map(|layout| layout.words);
    Ok(Image {
        start: Start::Interpreted(Box::new(Lazy {
            tiers,
            gates: doors,
            compile: region,
        })),
        code: RefCell::new(code),
        memory,
        checks,
        gates,
        main_bytes: 0,
        call_bytes: MAX_LAZY_FRAME_BYTES + 8 * records.max().unwrap_or(0),
    })
}

/// Adds the region to an image that was made [`lazily`], leads the tables to it, and gives its address.
fn region(source: &Source, image: &Image, tiers: &Tiers, region: &Region) -> Result<usize, Fault> {
    let code = &mut *image.code.borrow_mut();
    let function = code.declare(&region.convention(&source.flow).signature())?;
    let mut unit = Unit {
        flow: &source.flow,
        layouts: &source.layouts,
        needs: &source.needs,
        checks: image.checks,
        linking: Linking::Lazy(tiers, (region.start == 0).then_some((region.id, function))),
        memory: &image.memory,
        gates: image.gates,
        code,
    };
    let plan = Plan::of(&unit, region);
    let frame = define(&mut unit, function, plan, 0)?;
    if frame.bytes > image.call_bytes {
        return Err(failed("a frame is too large"));
    }
    code.module.finalize_definitions().map_err(failed)?;
    let address = code.address(function);
    code.frame_maps.add(address, &frame.calls);
    let place = tiers.profile.place(region.id, region.start);
    image.memory.places[place].set(address as i64);
    if region.start == 0 {
        image.memory.install(source, region.id, address, address);
    }
    Ok(address)
}
