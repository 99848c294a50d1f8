//! Transformers written outside the crate, with nothing but its public API.

use metacomp::monad::{
    Aborting, ByOrder, Context, Delimited, Layer, Suspending, abort, delimit, primitive, recover,
    suspend,
};
use metacomp::prelude::*;
use metacomp::verify::laws::Laws;

/// A budget that ends the run when it is overdrawn.
enum Budget {}

impl Layer for Budget {
    type Slot = i64;
    type Rollback = ByOrder;
    type Answer<A: Value> = Option<A>;

    fn handle<M: Has<Self>, A: Value>(body: impl Comp<M, A>) -> impl Comp<M, Option<A>> {
        map(recover::<Self, M, A>(body), Result::ok)
    }
}

impl Aborting for Budget {
    type Payload = ();
}

fn adjust<M: Has<Budget>>(change: i64) -> impl Comp<M, i64> {
    primitive(move |context: &mut Context<M>| {
        *context.slot::<Budget>() += change;
        Ok(*context.slot::<Budget>())
    })
}

fn spend<M: Has<Budget>>(cost: i64) -> impl Comp<M, i64> {
    mdo! { left <- adjust(-cost); if left < 0 { abort::<Budget, M, i64>(()) } else { pure(left) } }
}

/// A generator: the run returns what was emitted, with its result.
enum Emit {}

impl Suspending for Emit {
    type Request = i64;
    type Reply = ();
}

impl Layer for Emit {
    type Slot = ();
    type Rollback = ByOrder;
    type Answer<A: Value> = (Vec<i64>, A);
    const CAPTURES: bool = true;

    fn handle<M: Has<Self>, A: Value>(body: impl Comp<M, A>) -> impl Comp<M, (Vec<i64>, A)> {
        iter((Vec::new(), body.boxed()), |(emitted, rest)| {
            map(delimit::<Self, M, A>(rest), |stopped| match stopped {
                Delimited::Done(value) => Break((emitted, value)),
                Delimited::Suspended(n, rest) => {
                    Continue(([emitted, vec![n]].concat(), rest.resume(()).boxed()))
                }
            })
        })
    }
}

fn emit<M: Has<Emit>>(n: i64) -> impl Comp<M, i64> {
    map(suspend::<Emit, M>(n), move |()| n)
}

stack! { #[derive(Debug, PartialEq)] struct Own { Emit, budget: Budget, Except<i64>, Cont, state: State<i64> } }

fn laws() -> Laws<Own> {
    Laws::new(|| Own {
        budget: 30,
        state: 0,
    })
    .operation("spend", spend)
    .state()
    .continuations()
}

#[test]
fn own_layers_take_part_in_the_order() {
    let program =
        mdo! { emit(1); catch(mdo! { spend(4); throw(0_i64) }, |_: i64| spend(1)); emit(2) };
    let finished = Own {
        budget: 5,
        state: 0,
    }
    .run(program);
    assert_eq!(
        (finished.budget, finished.value),
        (4, Ok(Some((vec![1, 2], 2))))
    );
    assert_eq!(
        Own {
            budget: 5,
            state: 0
        }
        .run(spend(6))
        .value,
        Ok(None)
    );
}

#[test]
fn an_own_abort_rolls_back_the_layers_before_it() {
    stack! { struct Around { before: State<u8>, budget: Budget, after: State<u16> } }
    let finished = Around {
        before: 1,
        budget: 0,
        after: 1,
    }
    .run(mdo! { put(7_u8); put(7_u16); spend(1) });
    assert_eq!(
        (finished.value, finished.before, finished.after),
        (None, 1, 7)
    );
}

#[test]
fn the_law_kit_tries_at_least_one_case() {
    let laws = Laws::new(|| Own {
        budget: 0,
        state: 0,
    })
    .state();
    assert_eq!(
        laws.cases(0)
            .law("false", |_| (adjust(1), adjust(2)))
            .check()
            .unwrap_err()
            .law,
        "false"
    );
}

#[test]
fn the_law_kit_accepts_them() {
    laws().operation("emit", emit).exceptions().check().unwrap();
}

#[test]
fn the_law_kit_finds_a_scope_that_a_capture_cuts_short() {
    let refunding = |loan, body: Boxed<Own, i64>| {
        primitive(move |context: &mut Context<Own>| {
            *context.slot::<Budget>() += loan;
            let value = body.step(context)?;
            *context.slot::<Budget>() -= loan;
            Ok(value)
        })
    };
    let violation = laws().scope("loan", refunding).check().unwrap_err();
    assert_eq!(violation.law, "unused continuation");
    assert!(
        violation.counterexample.contains("loan(1, SIDE)"),
        "{violation}"
    );
}

#[test]
fn the_law_kit_finds_state_kept_outside_the_stack() {
    let hidden = |_| {
        let count = std::rc::Rc::new(std::cell::Cell::new(0));
        defer(move || pure(count.replace(1)))
    };
    assert_eq!(
        laws().operation("hidden", hidden).check().unwrap_err().law,
        "a computation can be run again"
    );
}
