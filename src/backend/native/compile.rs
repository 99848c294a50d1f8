//! Drives Cranelift over a program's routines.

use std::cell::Cell;
use std::fmt::Display;
use std::mem::ManuallyDrop;

use cranelift_codegen::ir::{self, AbiParam, types::I64};
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId, Module};

use super::function;
use super::runtime::{Executable, Image, Stop, state};
use crate::backend::flow::{Callee, Flow, MAIN, Routine, RoutineId, Signature};
use crate::backend::layout::{Layout, layouts};
use crate::target::{Fault, Line, Tag};

/// A larger program is not optimised, to compile it sooner.
const MAX_OPTIMIZED_SIZE: usize = 10_000;
/// How many steps of other routines a function of a small program may take in.
const INLINING_ALLOWANCE: usize = 100;
/// The return address, the frame pointer and padding.
const FRAME_OVERHEAD: usize = 32;

/// What the code checks besides arithmetic and depth.
#[derive(Clone, Copy)]
pub(super) struct Checks {
    pub(super) fuel: bool,
    pub(super) stack: bool,
}

/// What all the functions of a program share while they are built.
pub(super) struct Unit<'a> {
    pub(super) flow: &'a Flow,
    pub(super) layouts: &'a [Layout],
    pub(super) checks: Checks,
    pub(super) code: Executable,
    pub(super) functions: Vec<FuncId>,
    pub(super) state_address: i64,
    /// The word of the state where the table of routines starts.
    pub(super) table: usize,
    pub(super) stops: Vec<Stop>,
    pub(super) lines: Vec<Line<()>>,
    tags: Vec<Tag>,
}

impl Unit<'_> {
    /// From 1: a fault has the tag 0.
    pub(super) fn tag_number(&mut self, tag: Tag) -> i64 {
        if !self.tags.contains(&tag) {
            self.tags.push(tag);
        }
        self.tags.iter().take_while(|known| **known != tag).count() as i64 + 1
    }
}

pub(super) fn signature(convention: CallConv, parameters: usize, results: usize) -> ir::Signature {
    let words = |count| vec![AbiParam::new(I64); count];
    ir::Signature {
        params: words(parameters),
        returns: words(results),
        call_conv: convention,
    }
}

/// For a subroutine that takes this many words.
pub(super) fn subroutine_signature(words: usize) -> ir::Signature {
    // `Tail` has more argument registers, but its callee pops the rest, and x86 pops at most 64 KiB.
    signature(
        if words < 4096 {
            CallConv::Tail
        } else {
            CallConv::SystemV
        },
        1 + words,
        2,
    )
}

/// The word that an indirect call compares.
pub(super) fn signature_word(signature: Signature) -> i64 {
    (signature.routines as i64) << 32 | signature.values as i64
}

fn failed(error: impl Display) -> Fault {
    Fault::other(format!("cannot make machine code: {error}"))
}

fn host_isa(is_small: bool) -> Result<OwnedTargetIsa, Fault> {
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

pub(super) fn compile(flow: &Flow, checks: Checks) -> Result<Image, Fault> {
    let size: usize = flow.routines.iter().map(Routine::size).sum();
    let allowance = if size <= MAX_OPTIMIZED_SIZE / 10 {
        INLINING_ALLOWANCE
    } else {
        0
    };
    let module = JITModule::new(JITBuilder::with_isa(
        host_isa(size <= MAX_OPTIMIZED_SIZE)?,
        cranelift_module::default_libcall_names(),
    ));
    let (host, mut context) = (module.target_config(), module.make_context());
    let signature_of = |id: RoutineId| match id {
        MAIN => signature(host.default_call_conv, 1, 1),
        _ => subroutine_signature(
            flow.routines[id].signature.words() - flow.first_argument(Callee::Known(id)),
        ),
    };
    let mut code = Executable(ManuallyDrop::new(module));
    let functions = (0..flow.routines.len()).map(|id| {
        code.0
            .declare_anonymous_function(&signature_of(id))
            .map_err(failed)
    });
    let functions = functions.collect::<Result<_, _>>()?;
    let layouts = &layouts(flow);
    let table = state::RECORD + layouts[MAIN].words;
    let state = vec![Cell::new(0); table + 2 * flow.routines.len()];
    let state_address = state.as_ptr().expose_provenance() as i64;
    let (stops, lines, tags) = Default::default();
    let mut unit = Unit {
        flow,
        layouts,
        checks,
        code,
        functions,
        state_address,
        table,
        stops,
        lines,
        tags,
    };

    let (mut scratch, mut frames) = (FunctionBuilderContext::new(), Vec::new());
    for id in 0..flow.routines.len() {
        if flow.routines[id].blocks.is_empty() {
            frames.push(0);
            continue;
        }
        context.func.signature = signature_of(id);
        let mut builder = FunctionBuilder::new(&mut context.func, &mut scratch);
        function::build(&mut unit, &mut builder, id, allowance);
        builder.finalize(host);
        unit.code
            .0
            .define_function(unit.functions[id], &mut context)
            .map_err(failed)?;
        let frame = context
            .compiled_code()
            .and_then(|compiled| compiled.buffer.frame_layout());
        frames.push(
            frame
                .ok_or_else(|| failed("a frame has no layout"))?
                .frame_to_fp_offset as usize
                + FRAME_OVERHEAD,
        );
        unit.code.0.clear_context(&mut context);
    }
    let Unit {
        mut code,
        functions,
        stops,
        lines,
        ..
    } = unit;
    code.0.finalize_definitions().map_err(failed)?;
    for ((entry, routine), &function) in
        state[table..].chunks(2).zip(&flow.routines).zip(&functions)
    {
        if routine.blocks.is_empty() {
            continue;
        }
        entry[0].set(code.0.get_finalized_function(function).expose_provenance() as i64);
        entry[1].set(signature_word(routine.signature));
    }

    let widest = |is_part: bool| {
        let frames = flow
            .routines
            .iter()
            .zip(&frames)
            .skip(1)
            .filter(|(routine, _)| routine.is_part == is_part);
        frames.map(|(_, &bytes)| bytes).max().unwrap_or(0)
    };
    Ok(Image {
        code,
        main: functions[MAIN],
        state,
        record_words: layouts[MAIN].words,
        stops,
        lines,
        main_bytes: frames[MAIN],
        call_bytes: widest(false) + widest(true),
        watches_stack: checks.stack,
    })
}
