//! The monad laws and each layer's own, in several orders.

use metacomp::prelude::*;
use metacomp::verify::laws::Laws;

macro_rules! lawful {
    ($($test:ident { $($layers:tt)* })*) => {$(
        #[test]
        fn $test() {
            stack! { #[derive(Debug, PartialEq)] struct Order { $($layers)* } }
            let laws = Laws::new(|| Order { state: 1, env: 2, log: Log::new() });
            laws.state().environment().writer().exceptions().nondeterminism().continuations().check().unwrap();
        }
    )*};
}

lawful! {
    data_above_control { state: State<i64>, env: Env<i64>, log: Writer<Vec<i64>>, Except<i64>, Nondet, Cont }
    control_above_data { Cont, Nondet, Except<i64>, log: Writer<Vec<i64>>, env: Env<i64>, state: State<i64> }
    interleaved { Nondet, log: Writer<Vec<i64>>, Except<i64>, state: State<i64>, Cont, env: Env<i64> }
    interleaved_otherwise { env: Env<i64>, Except<i64>, Cont, log: Writer<Vec<i64>>, Nondet, state: State<i64> }
}

#[test]
fn identity() {
    Laws::new(|| Identity).check().unwrap();
}

#[test]
fn delimiters_and_brackets_survive_captures() {
    stack! {
        #[derive(Debug, PartialEq)]
        struct Order { Escape, Shift<i64>, env: Env<i64>, Cont, Except<i64>, Nondet, state: State<i64> }
    }
    Laws::new(|| Order { env: 1, state: 2 })
        .state()
        .environment()
        .continuations()
        .exceptions()
        .operation("choose", |x| choose([x, x + 1]))
        .scope("first_two", |_, body| {
            map(first_answers(2, body), |found| found.iter().sum())
        })
        .scope("escape", |_, body| {
            escape(|exit| bind(body, move |x| exit.leave(x)))
        })
        .scope("bracket", |n, body| bracket(pure(n), put, |_| body))
        .scope("twice", |n, body| {
            reset(bind(
                shift(move |k| bind(k.resume(n), move |x| k.resume(x))),
                |x: i64| map(body, move |y| x + y),
            ))
        })
        .law("escape unused", |s| {
            let body = s.f(s.a);
            (escape(|_| body), s.f(s.a))
        })
        .law("leave at once", |s| {
            (escape(move |exit| exit.leave(s.a)), pure(s.a))
        })
        .law("resume at once", |s| {
            (
                reset(bind(shift(move |k| k.resume(s.a)), {
                    let s = s.clone();
                    move |x| s.f(x)
                })),
                reset(s.f(s.a)),
            )
        })
        .law("drop the rest", |s| {
            let (body, kept) = (s.f(s.a), reset(s.f(s.a)));
            (reset(bind(shift(|_| body), move |x| s.g(x))), kept)
        })
        .check()
        .unwrap();
}
