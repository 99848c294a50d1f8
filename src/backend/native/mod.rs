//! Machine code through Cranelift.
//!
//! A subroutine takes the number of calls that may still nest, then its arguments. It returns its
//! result and that number, which is negative while a fault or an exception unwinds the stack. So
//! exceptions cost nothing beyond the one test that faults need.

mod arithmetic;
mod blocks;
mod body;
mod bounds;
mod call;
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
mod needs;
mod roots;
mod runtime;
mod slots;
mod step;
mod unit;
mod webs;

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;
use std::{fmt, mem};

use self::needs::Needs;
use self::runtime::{Image, fix_heap};
use self::unit::Checks;
use super::flow::Flow;
use super::{MAX_STACK_BYTES, Vm};
use crate::target::{Fault, Host, Outcome, Settings, Target};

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
    flow: Flow,
    /// What was taken out of `flow` because it runs once, and the slot that asks for the other's turn.
    once: Option<(Vm, usize)>,
    needs: Needs,
    /// Each is made by the first run that needs it.
    images: RefCell<HashMap<Checks, Result<Rc<Image>, Fault>>>,
}

impl Native {
    /// Compiles `target`. The machine code is made by the first run, to suit its limits, and kept.
    ///
    /// # Errors
    /// The rule of the machine that the code breaks.
    pub fn compile(target: &Target) -> Result<Self, Fault> {
        let mut flow = Flow::in_parts(target)?;
        let needs = Needs::of(&flow);
        let once = flow.take_what_runs_once();
        Ok(Self {
            flow,
            needs,
            once: once.map(|once| (Vm::of(once.flow), once.paused)),
            images: Default::default(),
        })
    }

    /// Whether Cranelift can make code for this processor. If not, every run is a fault.
    pub fn is_supported() -> bool {
        cranelift_native::builder().is_ok()
    }

    /// Runs the program.
    pub fn run(&self, settings: &Settings) -> Outcome {
        let (mut host, variables) = match Host::start(&self.flow.interface, settings) {
            Ok(started) => started,
            Err(fault) => return fault.into(),
        };
        let ending = match &self.once {
            None => self.run_from(&variables, settings, &mut host),
            Some((vm, paused)) => self.run_in_turn(vm, *paused, variables, settings, &mut host),
        };
        host.finish(
            &self.flow.interface,
            ending.map(|words| (words[self.flow.acc()], words)),
        )
    }

    fn run_from(
        &self,
        words: &[i64],
        settings: &Settings,
        host: &mut Host,
    ) -> Result<Vec<i64>, Fault> {
        let window = self.needs.heap.then(|| fix_heap(host)).transpose()?;
        self.image_for(settings, window.map_or(u32::MAX, |window| window.mask))?
            .run(words, settings.max_depth, host, window)
    }

    /// Every slot of the main program is in its record, so the two lay it out alike.
    fn run_in_turn(
        &self,
        vm: &Vm,
        paused: usize,
        mut words: Vec<i64>,
        settings: &Settings,
        host: &mut Host,
    ) -> Result<Vec<i64>, Fault> {
        // To the register machine a part is a call, and the only one.
        let one_call = settings.clone().max_depth(1);
        loop {
            words = vm.run_from(words, &one_call, host)?;
            if mem::take(&mut words[paused]) == 0 {
                return Ok(words);
            }
            words = self.run_from(&words, settings, host)?;
            if mem::take(&mut words[paused]) == 0 {
                return Ok(words);
            }
        }
    }

    /// Calls watch the stack only if the depth limit alone may not keep them inside it.
    fn image_for(&self, settings: &Settings, mask: u32) -> Result<Rc<Image>, Fault> {
        let fuel = settings.fuel.is_some();
        let image = |stack: bool| {
            let checks = Checks { fuel, stack, mask };
            let compile = || compile::compile(&self.flow, &self.needs, checks).map(Rc::new);
            let mut images = self.images.borrow_mut();
            images.entry(checks).or_insert_with(compile).clone()
        };
        let slots = self
            .flow
            .routines
            .iter()
            .skip(1)
            .map(|routine| routine.shared.len())
            .max()
            .unwrap_or(0);
        if settings.max_depth.saturating_mul(32 * slots) <= MAX_STACK_BYTES {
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
            .field("interface", &self.flow.interface)
            .finish_non_exhaustive()
    }
}
