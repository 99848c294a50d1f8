//! Choice and loops for evaluation. They run their parts by reference, where `bind` would clone them.

use super::{Evaluating, machine};
use crate::monad::{Comp, Context, Step};
use crate::stage::Branching;
use crate::syntax::Span;

#[derive(Clone)]
pub(super) struct Choose<Test, Yes, No> {
    pub(super) test: Test,
    pub(super) yes: Yes,
    pub(super) no: No,
}

impl<M: Evaluating, Test: Comp<M, i64>, Yes: Comp<M, i64>, No: Comp<M, i64>> Comp<M, i64>
    for Choose<Test, Yes, No>
{
    fn step(self, context: &mut Context<M>) -> Step<i64> {
        self.step_shared(context)
    }

    #[inline]
    fn step_shared(&self, context: &mut Context<M>) -> Step<i64> {
        match self.test.step_shared(context) {
            Ok(0) => self.no.step_shared(context),
            Ok(_) => self.yes.step_shared(context),
            Err(interrupt) => {
                let (yes, no) = (self.yes.clone(), self.no.clone());
                Err(context.then(interrupt, move |truth: i64, context| {
                    if truth == 0 {
                        no.step(context)
                    } else {
                        yes.step(context)
                    }
                }))
            }
        }
    }
}

#[derive(Clone)]
pub(super) struct Loop<Test, Body> {
    pub(super) test: Test,
    pub(super) body: Body,
    pub(super) at: Span,
}

impl<Test, Body> Loop<Test, Body> {
    /// The loop from just after its test. Before it began, its activation `held` so many references.
    fn resume<M: Evaluating>(
        &self,
        mut tested: Step<i64>,
        held: usize,
        context: &mut Context<M>,
    ) -> Step<i64>
    where
        Test: Comp<M, i64>,
        Body: Comp<M, i64>,
    {
        loop {
            match tested {
                Ok(0) => return Ok(0),
                Ok(_) => {
                    machine(context).memory.release(held);
                    M::tick(self.at).step(context)?;
                }
                Err(interrupt) => {
                    let rest = self.clone();
                    return Err(context.then(interrupt, move |truth: i64, context| {
                        rest.resume(Ok(truth), held, context)
                    }));
                }
            }
            if let Err(interrupt) = self.body.step_shared(context) {
                let rest = self.clone();
                return Err(context.then(interrupt, move |_: i64, context| {
                    rest.resume(rest.test.step_shared(context), held, context)
                }));
            }
            tested = self.test.step_shared(context);
        }
    }
}

impl<M: Evaluating, Test: Comp<M, i64>, Body: Comp<M, i64>> Comp<M, i64> for Loop<Test, Body> {
    fn step(self, context: &mut Context<M>) -> Step<i64> {
        self.step_shared(context)
    }

    fn step_shared(&self, context: &mut Context<M>) -> Step<i64> {
        let held = machine(context).memory.held().len();
        self.resume(self.test.step_shared(context), held, context)
    }
}
