//! Axioms 2 to 6 of Harrison's thesis, section 4.3. `docs/laws.md` explains those that fail.

use metacomp::prelude::*;
use metacomp::verify::laws::{Case, Laws};

name!(Other: i64; Store: [i64; 8]);

trait Thesis: HasState<i64> + HasState<Other> + HasState<Store> + HasEnv<i64> + HasCont {}
impl<M: HasState<i64> + HasState<Other> + HasState<Store> + HasEnv<i64> + HasCont> Thesis for M {}

/// A family of functions that do not commute.
fn delta(n: i64, state: i64) -> i64 {
    (2 * state + n) % 1009
}

fn update<M: Thesis>(n: i64) -> Boxed<M, i64> {
    modify(move |state: &mut i64| {
        *state = delta(n, *state);
        0
    })
    .boxed()
}

fn update_other<M: Thesis>(n: i64) -> Boxed<M, i64> {
    Other::modify(move |state| {
        *state = delta(n, *state);
        0
    })
    .boxed()
}

fn within<M: Thesis>(rho: i64, body: impl Comp<M, i64>) -> Boxed<M, i64> {
    local(move |_: &i64| rho, body.boxed()).boxed()
}

/// An arbitrary function of two numbers.
fn both<M: Thesis>(s: &Case<M>, x: i64, y: i64) -> Boxed<M, i64> {
    s.g(3 * x + y)
}

/// Has effects, but none on the state, so it meets the premise of Axioms 4.3 and 5.3.
fn elsewhere<M: Thesis>() -> Boxed<M, i64> {
    mdo! { rho: i64 <- ask::<i64>(); update_other(rho); callcc(move |k| k.throw(rho)) }.boxed()
}

fn operations<M: Thesis>(start: fn() -> M) -> Laws<M> {
    Laws::new(start)
        .cases(100)
        .state()
        .environment()
        .continuations()
        .operation("update'", update_other)
        .operation("get'", |_| Other::get())
}

/// `equations!(laws, s, "name": { left } = { right } ..)`, where `s` is the sample.
macro_rules! equations {
    ($laws:expr, $s:ident, $($name:literal: { $($left:tt)* } = { $($right:tt)* })*) => {
        $laws$(.law($name, |$s| {
            let left = { #[allow(unused)] let $s = $s.clone(); mdo! { $($left)* } };
            (left, mdo! { $($right)* })
        }))*
    };
}

fn in_every_order<M: Thesis>(start: fn() -> M) -> Laws<M> {
    equations! { operations(start), s,
        "2.1": { update(s.a); update(s.b) }
            = { modify(move |state: &mut i64| *state = delta(s.b, delta(s.a, *state))); pure(0) }
        "2.2": { let (l, v) = (s.a as usize, s.b); Store::modify(move |store| store[l] = v); store: [i64; 8] <- Store::get(); pure(store[l]) }
            = { let (l, v) = (s.a as usize, s.b); Store::modify(move |store| store[l] = v); pure(v) }
        "2.3": { x <- get::<i64>(); y <- get::<i64>(); both(&s, x, y) }
            = { x <- get::<i64>(); get::<i64>(); both(&s, x, x) }
        "2.4": { update(s.a); get::<i64>() } = { x <- get::<i64>(); update(s.a); pure(delta(s.a, x)) }
        "2.5": { x <- get::<i64>(); update(s.a); y <- get::<i64>(); both(&s, x, y) }
            = { x <- get::<i64>(); update(s.a); both(&s, x, delta(s.a, x)) }
        "3.2": { let b = s.b; callcc(move |k| mdo! { s.f(s.a); k.throw(()) }); put(b); pure(0) }
            = { let b = s.b; callcc(move |k| mdo! { s.f(s.a); put(b); k.throw(()) }); put(b); pure(0) }
        "3.3": { v <- s.f(s.a); callcc(move |k| k.throw(v)) } = { s.f(s.a) }
        "4.1": { v <- pure(s.a); update(s.b); s.f(v) } = { update(s.b); v <- pure(s.a); s.f(v) }
        "4.2": { rho <- ask::<i64>(); update(s.a); s.f(rho) } = { update(s.a); rho <- ask::<i64>(); s.f(rho) }
        "4.3, premise": { v <- elsewhere(); update(s.b); s.f(v) } = { update(s.b); v <- elsewhere(); s.f(v) }
        "4.3": { v <- within(s.a, elsewhere()); update(s.b); s.f(v) }
            = { update(s.b); v <- within(s.a, elsewhere()); s.f(v) }
        "4.4, with the prime": { update(s.a); update_other(s.b) } = { update_other(s.b); update(s.a) }
        "4.5 and 5.6": { within(s.a, s.f(0)); update(s.b) } = { within(s.a, mdo! { s.f(0); update(s.b) }) }
        "5.1": { v <- pure(s.a); x <- get::<i64>(); both(&s, v, x) } = { x <- get::<i64>(); v <- pure(s.a); both(&s, v, x) }
        "5.2": { rho <- ask::<i64>(); x <- get::<i64>(); both(&s, rho, x) }
            = { x <- get::<i64>(); rho <- ask::<i64>(); both(&s, rho, x) }
        "5.3, premise": { v <- elsewhere(); x <- get::<i64>(); both(&s, v, x) }
            = { x <- get::<i64>(); v <- elsewhere(); both(&s, v, x) }
        "5.3": { v <- within(s.a, elsewhere()); x <- get::<i64>(); both(&s, v, x) }
            = { x <- get::<i64>(); v <- within(s.a, elsewhere()); both(&s, v, x) }
        "5.4": { x <- get::<i64>(); update_other(s.a); s.f(x) } = { update_other(s.a); x <- get::<i64>(); s.f(x) }
        "5.5": { x <- get::<i64>(); y <- Other::get(); both(&s, x, y) } = { y <- Other::get(); x <- get::<i64>(); both(&s, x, y) }
        "5.6, for get": { within(s.a, s.f(0)); get::<i64>() } = { within(s.a, mdo! { s.f(0); get::<i64>() }) }
        "6.1": { within(s.a, pure(s.b)) } = { pure(s.b) }
        "6.2": { within(s.a, mdo! { v <- s.f(0); s.g(v) }) } = { v <- within(s.a, s.f(0)); within(s.a, s.g(v)) }
        "6.3": { within(s.a, ask::<i64>()) } = { pure(s.a) }
        "6.4": { within(s.a, within(s.b, s.f(0))) } = { within(s.b, s.f(0)) }
    }
}

fn axiom_3_1<M: Thesis>(start: fn() -> M) -> Laws<M> {
    fn rest<M: Thesis>(s: &Case<M>, v: i64, k: Continuation<M, i64>) -> Boxed<M, i64> {
        bind(
            s.g(v),
            move |w| mdo! { if w % 2 == 0 { k.throw(w) } else { pure(w) } },
        )
        .boxed()
    }
    equations! { operations(start), s,
        "3.1": { callcc(move |k| mdo! { v <- s.f(s.a); rest(&s, v, k) }) }
            = { v <- s.f(s.a); callcc(move |k| rest(&s, v, k)) }
    }
}

fn axiom_3_4<M: Thesis>(start: fn() -> M) -> Laws<M> {
    equations! { operations(start), s, "3.4": { s.f(s.a) } = { callcc(move |k| mdo! { v <- s.f(s.a); k.throw(v) }) } }
}

fn axiom_4_4_as_printed<M: Thesis>(start: fn() -> M) -> Laws<M> {
    equations! { operations(start), s, "4.4": { update(s.a); update(s.b) } = { update_other(s.b); update(s.a) } }
}

macro_rules! orders {
    ($($test:ident { $($layers:tt)* } fails $failing:expr;)*) => {$(
        #[test]
        fn $test() {
            stack! { #[derive(Debug, PartialEq)] struct Order { $($layers)* } }
            let start = || Order { env: 1, state: 2, other: 3, store: [0; 8] };
            in_every_order(start).check().unwrap();
            let doubtful = [axiom_3_1(start), axiom_3_4(start), axiom_4_4_as_printed(start)];
            let failed: Vec<_> = doubtful.iter().filter_map(|laws| Some(laws.check().err()?.law)).collect();
            assert_eq!(failed, $failing);
        }
    )*};
}

orders! {
    the_order_of_the_thesis { env: Env<i64>, Cont, state: State<i64>, other: State<Other>, store: State<Store> }
        fails ["4.4"];
    environment_at_the_bottom { Cont, store: State<Store>, other: State<Other>, state: State<i64>, env: Env<i64> }
        fails ["4.4"];
    one_state_above_cont { state: State<i64>, env: Env<i64>, Cont, other: State<Other>, store: State<Store> }
        fails ["3.1", "3.4", "4.4"];
    all_states_above_cont { other: State<Other>, store: State<Store>, state: State<i64>, Cont, env: Env<i64> }
        fails ["3.1", "3.4", "4.4"];
}
