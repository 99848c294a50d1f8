//! Recursion and chains far deeper than a small thread's stack.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::thread;

use metacomp::borrowing::prelude::*;

const DEEP: u64 = 200_000;

stack! { struct App { n: State<u64>, depth: Env<u64>, Except<u64> } }

fn on_a_small_stack(test: impl FnOnce() + Send + 'static) {
    let thread = thread::Builder::new().stack_size(512 << 10).spawn(test);
    thread.unwrap().join().unwrap();
}

fn run<A>(comp: impl Comp<App, A>) -> Result<A, u64> {
    App { n: 0, depth: 0 }.run(comp).value
}

fn chain<'a>(first: Boxed<'a, App, u64>) -> Boxed<'a, App, u64> {
    (0..DEEP).fold(first, |chain, _| map(chain, |n| n + 1).boxed())
}

#[test]
fn a_loop_takes_constant_stack() {
    on_a_small_stack(|| {
        let sum = for_each(0..DEEP, |_| modify(|n: &mut u64| *n += 1));
        assert_eq!(run(bind(sum, |()| get::<u64>())), Ok(DEEP));
    });
}

#[test]
fn a_long_chain_is_run_or_dropped() {
    on_a_small_stack(|| {
        assert_eq!(run(chain(pure(0).boxed())), Ok(DEEP));
        let held = Rc::new(0);
        drop(chain(map(pure(held.clone()), |held| *held).boxed()));
        assert_eq!(Rc::strong_count(&held), 1);
    });
}

#[test]
fn recursion_passes_through_handlers_and_local_layers() {
    fn descend(left: u64) -> Boxed<'static, App, ()> {
        if left == 0 {
            return bind(ask::<u64>(), throw).boxed();
        }
        let below = run_env('e', lift(defer(move || descend(left - 1))));
        catch(local(|depth: &u64| depth + 1, below), |depth: u64| {
            throw(depth + 1)
        })
        .boxed()
    }
    on_a_small_stack(|| assert_eq!(run(descend(DEEP / 4)), Err(DEEP / 2)));
}

#[test]
fn a_release_may_go_deep_after_a_deep_panic() {
    on_a_small_stack(|| {
        let released = Cell::new(0);
        let body = |()| chain(map(pure(()), |()| panic!("at the bottom")).boxed());
        let release = |()| map(chain(pure(0).boxed()), |n| released.set(n));
        let outcome = catch_unwind(AssertUnwindSafe(|| run(bracket(pure(()), release, body))));
        assert_eq!((outcome.is_err(), released.get()), (true, DEEP));
    });
}
