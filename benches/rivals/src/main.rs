//! `cargo run --release --manifest-path benches/rivals/Cargo.toml`. Needs `ghc` with mtl.
//!
//! Prints the best of five runs of each program, after checking that they agree.

#[allow(dead_code)]
#[path = "../../../examples/effect_bench/programs.rs"]
mod programs;
#[allow(dead_code)]
#[path = "../../effects/workloads.rs"]
mod workloads;

use std::hint::black_box;
use std::process::Command;
use std::time::Instant;

use workloads::mix;

const PACKAGE: &str = env!("CARGO_MANIFEST_DIR");

/// Its binds nest on the native stack, so the loop runs in batches, each from the last one's state.
fn with_monadify(turns: u64) -> u64 {
    use monadify::applicative::kind::Applicative;
    use monadify::monad::kind::Bind;
    use monadify::transformers::state::{State, StateTKind};
    type Kind = StateTKind<(u64, u64), monadify::IdentityKind>;

    fn down_to(floor: u64) -> State<(u64, u64), ()> {
        Kind::bind(Kind::get(), move |(left, hash)| {
            if left == floor {
                Kind::pure(())
            } else {
                Kind::bind(Kind::put((left - 1, mix(hash, left))), move |()| {
                    down_to(floor)
                })
            }
        })
    }
    let mut state = (turns, 0);
    while state.0 != 0 {
        state = down_to(state.0.saturating_sub(100)).exec_state_t(state).0;
    }
    state.1
}

fn with_corophage(turns: u64) -> u64 {
    use corophage::prelude::*;
    #[effect((u64, u64))]
    struct Get;
    #[effect(())]
    struct Put((u64, u64));
    Program::new(|mut effects: Yielder<'_, Effects![Get, Put]>| async move {
        loop {
            let (left, hash) = effects.yield_(Get).await;
            if left == 0 {
                return hash;
            }
            effects.yield_(Put((left - 1, mix(hash, left)))).await;
        }
    })
    .with_state(&mut (turns, 0))
    .handle(|state: &mut (u64, u64), _: Get| Control::resume(*state))
    .handle(|state: &mut (u64, u64), Put(new): Put| {
        *state = new;
        Control::resume(())
    })
    .run_sync()
    .expect("no handler cancels")
}

fn best_seconds(expected: u64, run: impl Fn() -> (u64, f64)) -> f64 {
    let runs = (0..5).map(|_| run());
    runs.inspect(|(result, _)| assert_eq!(*result, expected))
        .map(|(_, seconds)| seconds)
        .fold(f64::MAX, f64::min)
}

fn in_rust(program: fn(u64) -> u64, input: u64) -> (u64, f64) {
    let start = Instant::now();
    (program(black_box(input)), start.elapsed().as_secs_f64())
}

fn in_haskell(name: &str, input: u64) -> (u64, f64) {
    let mut command = Command::new(format!("{PACKAGE}/target/rivals-hs"));
    let output = String::from_utf8(
        command
            .args([name, &input.to_string()])
            .output()
            .unwrap()
            .stdout,
    )
    .unwrap();
    let (result, seconds) = output.trim().split_once(' ').expect("a result and a time");
    (result.parse().unwrap(), seconds.parse().unwrap())
}

fn main() {
    let mut ghc = Command::new("ghc");
    ghc.current_dir(PACKAGE).args([
        "-v0",
        "-O2",
        "-outputdir",
        "target/ghc",
        "-o",
        "target/rivals-hs",
        "Rivals.hs",
    ]);
    assert!(ghc.status().expect("ghc is installed").success());

    let report = |name: &str, turns: u64, run: &dyn Fn(u64) -> (u64, f64)| {
        let seconds = best_seconds(workloads::by_hand(turns), || run(turns));
        println!(
            "state loop, {name:10} {:8.2} ns a turn",
            seconds * 1e9 / turns as f64
        );
    };
    report("by hand", 100_000_000, &|turns| {
        in_rust(workloads::by_hand, turns)
    });
    report("metacomp", 100_000_000, &|turns| {
        in_rust(workloads::one_layer, turns)
    });
    report("GHC", 100_000_000, &|turns| in_haskell("loop", turns));
    report("monadify", 1_000_000, &|turns| {
        in_rust(with_monadify, turns)
    });
    report("corophage", 1_000_000, &|turns| {
        in_rust(with_corophage, turns)
    });

    let queens = |n| programs::nqueens(n as i64) as u64;
    println!(
        "nqueens 12, metacomp   {:8.3} s",
        best_seconds(14_200, || in_rust(queens, 12))
    );
    println!(
        "nqueens 12, GHC        {:8.3} s",
        best_seconds(14_200, || in_haskell("queens", 12))
    );
}
