//! Loops that hash their counter, so that the optimiser cannot remove them. Each returns the hash.

use metacomp::prelude::*;

#[inline(always)]
pub fn mix(hash: u64, n: u64) -> u64 {
    (hash ^ n)
        .wrapping_mul(0x9E37_79B9_7F4A_7C15)
        .rotate_left(5)
}

pub fn by_hand(turns: u64) -> u64 {
    let (mut left, mut hash) = (turns, 0);
    while left != 0 {
        (left, hash) = (left - 1, mix(hash, left));
    }
    hash
}

/// The turns left, and the hash.
type Loop = (u64, u64);

fn state_loop<M: HasState<Loop>>() -> impl Comp<M, u64> {
    iter((), |()| {
        mdo! {
            (left, hash) <- get::<Loop>();
            if left == 0 { pure(Break(hash)) } else { put((left - 1, mix(hash, left))); pure(Continue(())) }
        }
    })
}

pub fn one_layer(turns: u64) -> u64 {
    stack! { struct One { state: State<Loop> } }
    One { state: (turns, 0) }.run(state_loop()).value
}

pub fn five_layers(turns: u64) -> u64 {
    stack! { struct Five { a: Env<u8>, b: State<u8>, Except<u8>, c: Writer<String>, state: State<Loop> } }
    Five {
        a: 0,
        b: 0,
        c: Log::new(),
        state: (turns, 0),
    }
    .run(state_loop())
    .value
    .unwrap()
}

pub fn ten_layers(turns: u64) -> u64 {
    stack! {
        struct Ten {
            a: Env<u8>, b: State<u8>, Except<u8>, c: Writer<String>, d: Env<u16>,
            e: State<u16>, Escape, f: Env<u32>, g: State<u32>, state: State<Loop>,
        }
    }
    let start = Ten {
        a: 0,
        b: 0,
        c: Log::new(),
        d: 0,
        e: 0,
        f: 0,
        g: 0,
        state: (turns, 0),
    };
    start.run(state_loop()).value.unwrap().unwrap()
}

pub fn under_cont(turns: u64) -> u64 {
    stack! { struct Cps { Cont, state: State<Loop> } }
    Cps { state: (turns, 0) }.run(state_loop()).value
}

pub fn local_layer(turns: u64) -> u64 {
    stack! { struct Outer { a: Env<u8>, Except<u8>, b: State<u8> } }
    let program = run_state::<Loop, _, _>((turns, 0), state_loop());
    Outer { a: 0, b: 0 }.run(program).value.unwrap().0
}

/// The counter is a state, and the hash a variable of the block.
fn variable_loop<M: HasState<u64>>() -> impl Comp<M, u64> {
    mdo! {
        let mut hash = 0;
        loop {
            left <- get::<u64>();
            if left == 0 { break hash }
            hash = mix(hash, left);
            put(left - 1)
        }
    }
}

pub fn mut_variable(turns: u64) -> u64 {
    stack! { struct One { left: State<u64> } }
    One { left: turns }.run(variable_loop()).value
}

pub fn mut_variable_under_cont(turns: u64) -> u64 {
    stack! { struct Cps { Cont, left: State<u64> } }
    Cps { left: turns }.run(variable_loop()).value
}

/// The same hash, with the counter passed through `detour` on every turn.
fn through<M: Monad, C: Comp<M, u64>>(
    turns: u64,
    detour: impl Fn(u64) -> C + Value,
) -> impl Comp<M, u64> {
    iter((turns, 0), move |(left, hash)| {
        map(detour(left), move |n| {
            if left == 0 {
                Break(hash)
            } else {
                Continue((left - 1, mix(hash, n)))
            }
        })
    })
}

pub fn callcc_and_throw(turns: u64) -> u64 {
    stack! { struct Cps { Cont } }
    Cps {}
        .run(through(turns, |n| callcc(move |k| k.throw(n))))
        .value
}

pub fn escape_and_leave(turns: u64) -> u64 {
    stack! { struct Escaping { Escape } }
    Escaping {}
        .run(through(turns, |n| escape(move |exit| exit.leave(n))))
        .value
        .unwrap()
}

pub fn throw_and_catch(turns: u64) -> u64 {
    stack! { struct Throwing { Except<u64> } }
    Throwing {}
        .run(through(turns, |n| catch(throw(n), pure)))
        .value
        .unwrap()
}
