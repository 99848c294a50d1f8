//! Layers for a part of a computation: what the generated programs do not reach.

use std::cell::RefCell;
use std::rc::Rc;

use metacomp::effect::itree::{Event, Interact, NoEvents, trigger};
use metacomp::monad::{Aborting, ByOrder, Context, Layer, abort, primitive, recover};
use metacomp::prelude::*;

fn add<M: HasState<u32>>(amount: u32) -> impl Comp<M, ()> {
    modify(move |total: &mut u32| *total += amount)
}

#[test]
fn zoom_runs_on_a_field_and_the_whole_stays_in_reach() {
    #[derive(Clone)]
    struct Game {
        score: u32,
    }
    stack! { struct App { game: State<Game> } }
    let seen = zoom(
        |game: &mut Game| &mut game.score,
        mdo! { add(1); gets(|game: &Game| game.score) },
    );
    let finished = App {
        game: Game { score: 0 },
    }
    .run(seen);
    assert_eq!((finished.value, finished.game.score), (1, 1));
}

#[test]
fn a_part_is_rolled_back_only_with_its_whole() {
    fn program<M: HasState<Vec<u32>> + HasExcept<()>>(index: usize) -> impl Comp<M, ()> {
        let body = catch(mdo! { add(1); throw(()) }, |()| add(2));
        zoom(move |all: &mut Vec<u32>| &mut all[index], body)
    }
    stack! { struct Undoing { all: State<Vec<u32>>, Except<()> } }
    stack! { struct Keeping { Except<()>, all: State<Vec<u32>> } }
    assert_eq!(Undoing { all: vec![0, 0] }.run(program(1)).all, [0, 2]);
    assert_eq!(Keeping { all: vec![0, 0] }.run(program(0)).all, [3, 0]);
}

#[test]
fn zooms_nest_over_a_local_state() {
    let inner = zoom(|pair: &mut (u32, u8)| &mut pair.0, add(5));
    let outer = zoom(|all: &mut [(u32, u8); 2]| &mut all[1], inner);
    let finished = Identity.run(run_state([(0_u32, 0_u8); 2], outer));
    assert_eq!(finished.value.1, [(0, 0), (5, 0)]);
}

#[test]
fn map_error_changes_the_local_error_and_passes_others() {
    fn low<M: HasExcept<u8>>() -> impl Comp<M, ()> {
        throw(4_u8)
    }
    stack! { struct App { Except<String> } }
    let explain = |code: u8| code.to_string();
    assert_eq!(
        App {}.run(map_error(explain, low())).value,
        Err("4".to_owned())
    );
    let outer = map_error(explain, throw::<_, _, ()>("outer".to_owned()));
    assert_eq!(App {}.run(outer).value, Err("outer".to_owned()));
}

#[test]
fn a_local_state_does_not_leak_on_failure() {
    stack! { struct Search { Nondet, n: State<u32> } }
    let failing = map(run_state(40_u32, fail()), |((), n)| n);
    assert_eq!(Search { n: 0 }.run(or(failing, get::<u32>())).value, [0]);
}

#[test]
fn once_keeps_the_state_of_its_branch() {
    stack! { struct Parser { position: State<usize>, Nondet } }
    let kept = mdo! { once(or(put(3_usize), put(4_usize))); get::<usize>() };
    assert_eq!(Parser { position: 0 }.run(kept).value, [3]);
    let none = or(once(mdo! { put(3_usize); fail() }), get::<usize>());
    assert_eq!(Parser { position: 0 }.run(none).value, [0]);
}

#[test]
fn a_lifted_choice_rolls_the_local_layer_back() {
    stack! { struct Search { Nondet } }
    let totals = all_answers(mdo! { n: u32 <- lift(choose([1, 2])); add(n); get::<u32>() });
    let finished = Search {}.run(run_state(10_u32, totals));
    assert_eq!(finished.value, [(vec![11, 12], 10)]);
}

#[test]
fn generic_code_adds_a_layer_of_any_type() {
    fn record<S: Value, M: HasEnv<S>>() -> impl Comp<M, Vec<S>> {
        let body = bind(ask::<S>(), |seen| {
            modify(move |all: &mut Vec<S>| all.push(seen))
        });
        map(run_state(Vec::<S>::new(), body), |((), all)| all)
    }
    stack! { struct App { letter: Env<char> } }
    assert_eq!(App { letter: 'a' }.run(record::<char, _>()).value, ['a']);
}

#[test]
fn a_layer_of_the_same_type_is_hidden_also_in_generic_code() {
    fn under<S: Value, M: HasState<u32>>(start: S) -> impl Comp<M, ((), S)> {
        run_state(start, add(1))
    }
    stack! { struct App { n: State<u32> } }
    let other = App { n: 0 }.run(under('a'));
    assert_eq!((other.value.1, other.n), ('a', 1));
    let same = App { n: 0 }.run(under(5_u32));
    assert_eq!((same.value.1, same.n), (6, 0));
}

#[test]
fn a_users_layer_is_reached_and_rolls_the_local_one_back() {
    enum Fuel {}
    impl Aborting for Fuel {
        type Payload = ();
    }
    impl Layer for Fuel {
        type Slot = u8;
        type Rollback = ByOrder;
        type Answer<A: Value> = Result<A, ()>;

        fn handle<M: Has<Self>, A: Value>(body: impl Comp<M, A>) -> impl Comp<M, Result<A, ()>> {
            recover::<Self, M, A>(body)
        }
    }
    fn drain<M: Has<Fuel>>() -> impl Comp<M, ()> {
        primitive(|context: &mut Context<M>| {
            *context.slot::<Fuel>() = 0;
            abort::<Fuel, M, ()>(()).step(context)
        })
    }
    stack! { struct App { fuel: Fuel } }
    let program = run_state(1_u32, recover::<Fuel, _, _>(mdo! { add(1); drain() }));
    let finished = App { fuel: 9 }.run(program);
    assert_eq!((finished.value, finished.fuel), (Ok((Err(()), 1)), 0));
}

#[test]
fn an_exit_leaves_a_local_layer_or_rolls_it_back() {
    stack! { struct App { Escape, n: State<u32> } }
    let leaving = escape(|exit| run_state(7_u32, mdo! { add(1); exit.leave((0, 0)) }));
    let finished = App { n: 1 }.run(leaving);
    assert_eq!((finished.value, finished.n), (Ok((0, 0)), 1));
    let staying = run_state(7_u32, escape(|exit| mdo! { add(1); exit.leave(()) }));
    assert_eq!(App { n: 1 }.run(staying).value, Ok(((), 7)));
}

#[test]
fn a_continuation_brings_the_layer_back_after_it_has_ended() {
    stack! { struct App { Cont, ends: State<Vec<u32>> } }
    let kept = Rc::new(RefCell::new(Vec::new()));
    let keep = kept.clone();
    let mark = callcc(move |k| {
        keep.borrow_mut().extend([k.throw::<()>(3), k.throw(2)]);
        pure(1)
    });
    let counted = run_state(10_u32, bind(mark, add));
    let program = bind(counted, move |((), end)| {
        let again = kept.borrow_mut().pop();
        let again = again.map(|jump| map(run_state(0_u32, jump), drop).boxed());
        let note = modify(move |ends: &mut Vec<u32>| ends.push(end));
        bind(note, |()| again.unwrap_or(pure(()).boxed()))
    });
    assert_eq!(App { ends: vec![] }.run(program).ends, [11, 12, 13]);
}

stack! { struct Prompted { Shift<u32> } }

fn sum((value, state): (u32, u32)) -> u32 {
    value + state
}

#[test]
fn a_subcontinuation_holds_the_local_layer_and_the_shift_gets_a_copy() {
    let body = mdo! {
        n: u32 <- shift(|k| mdo! {
            add(1000);
            first: u32 <- k.resume(1);
            second: u32 <- k.resume(2);
            own <- get::<u32>();
            pure(first + second + own)
        });
        add(n);
        pure(0_u32)
    };
    let program = reset(map(run_state(10_u32, body), sum));
    assert_eq!(Prompted {}.run(program).value, Ok(11 + 12 + 1010));
}

#[test]
fn a_lifted_shift_reaches_a_reset_under_the_local_layer() {
    let body = mdo! {
        n: u32 <- lift(shift(|k| bind(k.resume(1), move |first: u32| k.resume(first + 1))));
        add(n);
        pure(n)
    };
    let program = run_state(10_u32, reset::<u32, _>(body));
    assert_eq!(Prompted {}.run(program).value, Ok((2, 12)));
}

#[test]
fn a_local_error_in_the_body_of_a_shift_reaches_its_handler() {
    let body = run_state((), shift::<u32, _, (), _>(|_| throw(7_u8)));
    let program = reset(map(run_except::<u8, _, _>(body), |outcome| {
        outcome.map_or_else(u32::from, |_| 0)
    }));
    assert_eq!(Prompted {}.run(program).value, Ok(7));
}

#[test]
fn many_shifts_cross_a_local_layer() {
    let turn = |_| bind(shift(|k| map(k.resume(1), |n: u32| n + 1)), add);
    let body = map(for_each(0..20_000, turn), |()| 0);
    let program = reset(map(run_state(0_u32, body), sum));
    assert_eq!(Prompted {}.run(program).value, Ok(40_000));
}

#[test]
fn each_branch_of_a_tree_has_its_own_local_layer() {
    #[derive(Clone, Debug, PartialEq)]
    struct Read;
    impl Event for Read {
        type Answer = u32;
    }
    stack! { struct App { Interact<Read> } }
    let body = for_each(0..2, |_| bind(trigger(Read), add));
    let tree = App {}.run(run_state(100_u32, body)).value;
    stack! { struct Trying { Nondet } }
    let ends = Trying {}.run(tree.interp(|_: Read| choose([1, 10]))).value;
    assert_eq!(ends, [((), 102), ((), 111), ((), 111), ((), 120)]);
}

#[test]
fn a_loop_under_a_local_layer_takes_silent_steps() {
    stack! { struct App { Interact<NoEvents> } }
    let tree = App {}.run(run_state(0_u32, for_each(0..50, add))).value;
    assert_eq!(tree.clone().burn(10).returned(), None);
    assert_eq!(tree.burn(100).returned(), Some(((), 1225)));
}

#[test]
fn a_lazy_search_stops_inside_a_local_layer() {
    stack! { struct Search { Nondet } }
    let found = answers(Search {}, run_state(10_u32, bind(choose(1..), add)));
    assert!(found.take(2).eq([((), 11), ((), 12)]));
}

#[test]
fn recursion_through_local_layers_grows_the_stack() {
    stack! { struct App { Cont } }
    fn nest(depth: u32) -> Boxed<App, u32> {
        if depth == 0 {
            return callcc(jump_from_inside).boxed();
        }
        let below = lift(defer(move || nest(depth - 1)));
        map(run_state(1_u32, below), sum).boxed()
    }
    /// The inner `callcc` makes the outer one capture.
    fn jump_from_inside(k: Continuation<App, u32>) -> impl Comp<App, u32> {
        callcc(move |_| k.throw(0))
    }
    assert_eq!(App {}.run(nest(50_000)).value, 50_000);
}
