//! The owner of a program's machine code, and the tables whose indices are in it.

use std::fmt::Display;
use std::io;
use std::mem::ManuallyDrop;

use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::{Context, ir};
use cranelift_frontend::FunctionBuilderContext;
use cranelift_jit::{
    BranchProtection, JITBuilder, JITMemoryKind, JITMemoryProvider, JITModule, SystemMemoryProvider,
};
use cranelift_module::{FuncId, Module, ModuleResult};

use super::frames::FrameMaps;
use crate::syntax::Span;
use crate::target::{Failure, Fault, Line, Operation, Tag};

/// Why the code returned. It gives the complement of an index, with an exception's tag above bit 32.
pub(crate) enum Stop {
    Halt,
    /// The server has the reason.
    Host,
    /// The value is the number of calls that could still have nested.
    TooDeep(Span),
    Fault(Fault),
    /// Its values have been handed over.
    Failure(Failure<()>),
}

/// What the code leaves to the host.
pub(crate) enum Request {
    /// A new object of so many words, which the code fills.
    Allocate(usize, Span),
    /// With so many operands, which have been handed over.
    Perform(Operation, usize, Span),
}

pub(crate) fn failed(error: impl Display) -> Fault {
    Fault::other(format!("cannot make machine code: {error}"))
}

/// Cranelift's buffers, which are kept from one function to the next.
pub(crate) struct Workshop {
    pub(crate) context: Context,
    pub(crate) scratch: FunctionBuilderContext,
}

impl Default for Workshop {
    fn default() -> Self {
        Self {
            context: Context::new(),
            scratch: FunctionBuilderContext::new(),
        }
    }
}

pub(crate) struct Code {
    /// Cranelift would never free its memory.
    pub(crate) module: ManuallyDrop<JITModule>,
    pub(crate) workshop: Option<Box<Workshop>>,
    /// The first is the interpreter's latest.
    pub(crate) stops: Vec<Stop>,
    pub(crate) lines: Vec<Line<()>>,
    tags: Vec<Tag>,
    pub(crate) requests: Vec<Request>,
    pub(crate) frame_maps: FrameMaps,
}

impl Code {
    pub(crate) fn new(isa: OwnedTargetIsa) -> Self {
        let mut builder = JITBuilder::with_isa(isa, cranelift_module::default_libcall_names());
        builder.memory_provider(Box::new(Staggered {
            pages: SystemMemoryProvider::new(),
            allocated: 0,
            starts_a_page: false,
        }));
        Self {
            module: ManuallyDrop::new(JITModule::new(builder)),
            workshop: None,
            stops: vec![Stop::Host],
            lines: Vec::new(),
            tags: Vec::new(),
            requests: Vec::new(),
            frame_maps: FrameMaps::default(),
        }
    }

    pub(crate) fn declare(&mut self, signature: &ir::Signature) -> Result<FuncId, Fault> {
        self.module
            .declare_anonymous_function(signature)
            .map_err(failed)
    }

    /// Of a function that is finished.
    pub(crate) fn address(&self, function: FuncId) -> usize {
        self.module
            .get_finalized_function(function)
            .expose_provenance()
    }

    /// From 1: a fault has the tag 0.
    pub(crate) fn tag_number(&mut self, tag: Tag) -> i64 {
        if !self.tags.contains(&tag) {
            self.tags.push(tag);
        }
        self.tags.iter().take_while(|known| **known != tag).count() as i64 + 1
    }
}

impl Drop for Code {
    fn drop(&mut self) {
        // SAFETY: the module is not used again, and code runs only while its image is borrowed.
        unsafe { ManuallyDrop::take(&mut self.module).free_memory() }
    }
}

/// A function that is finished alone gets pages of its own. If each started at the start of one, all would
/// compete for the same few lines of the processor's cache.
struct Staggered {
    pages: SystemMemoryProvider,
    allocated: usize,
    starts_a_page: bool,
}

impl JITMemoryProvider for Staggered {
    fn allocate(&mut self, size: usize, align: u64, kind: JITMemoryKind) -> io::Result<*mut u8> {
        const PAGE_BYTES: usize = 1 << 12;
        const LINE_BYTES: usize = 64;
        let mut skipped = 0;
        if std::mem::take(&mut self.starts_a_page) {
            skipped =
                (self.allocated % PAGE_BYTES).next_multiple_of(LINE_BYTES.max(align as usize));
        }
        self.allocated += size;
        Ok(self
            .pages
            .allocate(skipped + size, align, kind)?
            .wrapping_add(skipped))
    }

    unsafe fn free_memory(&mut self) {
        // SAFETY: the caller's promise is the same.
        unsafe { self.pages.free_memory() }
    }

    fn finalize(&mut self, branch_protection: BranchProtection) -> ModuleResult<()> {
        self.starts_a_page = true;
        self.pages.finalize(branch_protection)
    }
}
