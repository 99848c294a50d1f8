//! Local layers, `lift` and `once` agree with the textbook transformers on generated programs.

mod fast;
mod program;

use std::rc::Rc;

use fast::{Floor, Jumps, RunEnv, RunExcept, RunState, RunWriter, Scope, enter, fast};
use metacomp::monad::Local;
use metacomp::prelude::*;
use program::{Program, Tower};

use super::naive::Transformer;
use super::{Flatten, agree_on};

macro_rules! towers {
    ($($test:ident: $second:ident in $first:ident in { $($($field:ident)?: $layer:ident $(<$held:ty>)?),* })*) => {$(
        #[test]
        fn $test() {
            stack! { struct Order { $($($field:)? $layer $(<$held>)?),* } }
            impl Floor for Order {
                fn enter(body: &Rc<Program>, x: i64, jumps: Jumps<Self>) -> Boxed<Self, i64> {
                    enter::<$first, Self>(body, x, jumps)
                }
            }
            impl Floor for Local<<$first as Scope>::Layer, Order> {
                fn enter(body: &Rc<Program>, x: i64, jumps: Jumps<Self>) -> Boxed<Self, i64> {
                    enter::<$second, Self>(body, x, jumps)
                }
                fn lift(body: &Rc<Program>, x: i64) -> Boxed<Self, i64> {
                    lift(fast(body, x, Vec::new())).boxed()
                }
            }
            impl Floor for Local<<$second as Scope>::Layer, Local<<$first as Scope>::Layer, Order>> {
                fn lift(body: &Rc<Program>, x: i64) -> Boxed<Self, i64> {
                    lift(fast(body, x, Vec::new())).boxed()
                }
            }
            let order: &[Transformer] = &[$(Transformer::$layer),*];
            let first: &[_] = [&[$first::ADDS], order].concat().leak();
            let second = [&[$second::ADDS], first].concat().leak();
            let tower = Tower { floors: [order, first, second], depth: 0 };
            agree_on(order, 600, tower.programs(), |program| tower.naive(program, 0, &[]), |program| {
                let start = Order { state: 0, env: 0, log: Log::new() };
                let finished = start.run(fast(program, 0, Vec::new()));
                (Flatten::flatten(finished.value), finished.layers.state, finished.layers.log.contents())
            });
        }
    )*};
}

towers! {
    except_in_state: RunExcept in RunState in
        { :Except<i64>, :Nondet, log: Writer<Vec<i64>>, state: State<i64>, env: Env<i64>, :Cont }
    state_in_except: RunState in RunExcept in
        { log: Writer<Vec<i64>>, state: State<i64>, :Nondet, :Except<i64>, env: Env<i64>, :Cont }
    writer_in_env: RunWriter in RunEnv in
        { :Except<i64>, log: Writer<Vec<i64>>, env: Env<i64>, :Cont, :Nondet, state: State<i64> }
    state_in_writer: RunState in RunWriter in
        { :Nondet, :Except<i64>, env: Env<i64>, :Cont, state: State<i64>, log: Writer<Vec<i64>> }
    except_in_except: RunExcept in RunExcept in
        { :Cont, state: State<i64>, log: Writer<Vec<i64>>, :Nondet, :Except<i64>, env: Env<i64> }
}
