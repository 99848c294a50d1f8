//! Machine code through Cranelift.
//!
//! A subroutine takes the number of calls that may still nest, then its arguments. It returns its
//! result and that number, which is negative while a fault or an exception unwinds the stack. So
//! exceptions cost nothing beyond the one test that faults need.
//!
//! A small program is compiled whole. Of a larger one only what proves hot is: see [`lazy`].

mod allocation;
mod arithmetic;
mod blocks;
mod body;
mod bounds;
mod call;
mod callee;
mod cold;
mod compile;
mod convention;
mod depth;
mod float;
mod function;
mod gates;
mod heap;
mod inline;
mod known;
mod lazy;
mod needs;
mod roots;
mod runtime;
mod slots;
mod source;
mod step;
mod unit;
mod webs;

use std::cell::RefCell;
use std::collections::HashMap;
use std::fmt;
use std::rc::Rc;

use self::needs::Needs;
use self::runtime::{Image, fix_heap};
use self::source::{Checks, Source};
use super::MAX_STACK_BYTES;
use super::flow::{Flow, Routine};
use super::layout::layouts;
use crate::target::{Fault, Host, Outcome, Settings, Target};

/// A program of more steps is compiled lazily.
const MAX_WHOLE_SIZE: usize = 2000;
/// Compiling a step takes about ten times as long as interpreting it so often. But what has run that often
/// mostly goes on running.
const PATIENCE: u32 = 200;

/// A program compiled to machine code. It can run any number of times, with other starting values.
///
/// ```
/// # #[cfg(feature = "lang")] {
/// use metacomp::backend::Native;
/// use metacomp::lang::{Lang, Options};
/// use metacomp::target::{Scalar, Settings};
///
/// let program = Lang::Src.load("x * x", &Options::default().set("x", 0))?;
/// let square = Native::compile(&program.compile()?)?;
/// for x in [3, -4] {
///     assert_eq!(square.run(&Settings::default().set("x", x)).value, Some(Scalar::Integer(x * x)));
/// }
/// # }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Native {
    source: Source,
    /// If it is compiled lazily, how many steps are interpreted for each that is compiled.
    patience: Option<u32>,
    /// Each is made by the first run that needs it.
    images: RefCell<HashMap<Checks, Result<Rc<Image>, Fault>>>,
}

impl Native {
    /// Compiles `target`. The machine code is made by the first run, to suit its limits, and kept. Of a
    /// large program, only the parts that run often become machine code.
    ///
    /// # Errors
    /// The rule of the machine that the code breaks.
    pub fn compile(target: &Target) -> Result<Self, Fault> {
        let flow = Flow::in_short_blocks(target)?;
        let size: usize = flow.routines.iter().map(Routine::size).sum();
        let (needs, layouts) = (Needs::of(&flow), layouts(&flow));
        Ok(Self {
            source: Source {
                flow,
                needs,
                layouts,
            },
            patience: (size > MAX_WHOLE_SIZE).then_some(PATIENCE),
            images: Default::default(),
        })
    }

    /// For tests: the same program, compiled lazily whatever its size, with this many steps interpreted
    /// for each that is compiled.
    #[doc(hidden)]
    #[must_use]
    pub fn with_patience(self, steps: u32) -> Self {
        Self {
            patience: Some(steps),
            images: Default::default(),
            ..self
        }
    }

    /// Whether Cranelift can make code for this processor. If not, every run is a fault.
    pub fn is_supported() -> bool {
        cranelift_native::builder().is_ok()
    }

    /// Runs the program.
    pub fn run(&self, settings: &Settings) -> Outcome {
        let flow = &self.source.flow;
        let (mut host, variables) = match Host::start(&flow.interface, settings) {
            Ok(started) => started,
            Err(fault) => return fault.into(),
        };
        let ending = self.run_from(&variables, settings, &mut host);
        host.finish(
            &flow.interface,
            ending.map(|words| (words[flow.acc()], words)),
        )
    }

    fn run_from(
        &self,
        words: &[i64],
        settings: &Settings,
        host: &mut Host,
    ) -> Result<Vec<i64>, Fault> {
        let window = self.source.needs.heap.then(|| fix_heap(host)).transpose()?;
        self.image_for(settings, window.map_or(u32::MAX, |window| window.mask))?
            .run(&self.source, words, settings.max_depth, host, window)
    }

    /// Calls watch the stack only if the depth limit alone may not keep them inside it.
    fn image_for(&self, settings: &Settings, mask: u32) -> Result<Rc<Image>, Fault> {
        let fuel = settings.fuel.is_some();
        let image = |stack: bool| {
            let checks = Checks { fuel, stack, mask };
            let make = || match self.patience {
                None => compile::whole(&self.source, checks).map(Rc::new),
                Some(patience) => compile::lazily(&self.source, checks, patience).map(Rc::new),
            };
            let mut images = self.images.borrow_mut();
            images.entry(checks).or_insert_with(make).clone()
        };
        let subroutines = self.source.flow.routines.iter().skip(1);
        let slots = subroutines.map(|routine| routine.shared.len()).max();
        let may_fit = settings.max_depth.saturating_mul(32 * slots.unwrap_or(0)) <= MAX_STACK_BYTES;
        // The size of a frame is known only once its code is made.
        if may_fit && self.patience.is_none() {
            let unwatched = image(false)?;
            if unwatched.has_stack_for(settings.max_depth) {
                return Ok(unwatched);
            }
        }
        image(true)
    }
}

impl fmt::Debug for Native {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Native")
            .field("interface", &self.source.flow.interface)
            .finish_non_exhaustive()
    }
}
