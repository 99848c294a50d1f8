//! A state loop through stacks of several sizes, and the control effects, beside the loop by hand.

mod by_hand;
#[allow(dead_code)]
#[path = "../../examples/effect_bench/programs.rs"]
mod programs;
mod workloads;

use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, Throughput};
use programs::Program;

const TURNS: u64 = 100_000;

fn loops(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("loop");
    group.throughput(Throughput::Elements(TURNS));
    for (name, workload) in [
        ("by hand", workloads::by_hand as fn(u64) -> u64),
        ("1 layer", workloads::one_layer),
        ("5 layers", workloads::five_layers),
        ("10 layers", workloads::ten_layers),
        ("a local layer", workloads::local_layer),
        ("a mut variable", workloads::mut_variable),
        (
            "a mut variable, under Cont",
            workloads::mut_variable_under_cont,
        ),
        ("under Cont", workloads::under_cont),
        ("throw and catch", workloads::throw_and_catch),
        ("escape and leave", workloads::escape_and_leave),
        ("callcc and throw", workloads::callcc_and_throw),
    ] {
        assert_eq!(workload(TURNS), workloads::by_hand(TURNS), "{name}");
        group.bench_function(name, |bencher| bencher.iter(|| workload(black_box(TURNS))));
    }
    group.finish();
}

/// The programs of the suite that capture no continuation and that the optimiser cannot solve outright.
fn suite(criterion: &mut Criterion) {
    for (name, input, with_effects, by_hand) in [
        (
            "fibonacci_recursive",
            25,
            programs::fibonacci_recursive as Program,
            by_hand::fibonacci as Program,
        ),
        (
            "product_early",
            100,
            programs::product_early,
            by_hand::product_early,
        ),
        (
            "parsing_dollars",
            1000,
            programs::parsing_dollars,
            by_hand::parsing_dollars,
        ),
        (
            "handler_sieve",
            5000,
            programs::handler_sieve,
            by_hand::sieve,
        ),
    ] {
        assert_eq!(with_effects(input), by_hand(input), "{name}");
        let mut group = criterion.benchmark_group(name);
        group.bench_function("by hand", |bencher| {
            bencher.iter(|| by_hand(black_box(input)))
        });
        group.bench_function("effects", |bencher| {
            bencher.iter(|| with_effects(black_box(input)))
        });
        group.finish();
    }
}

fn main() {
    let mut criterion = Criterion::default()
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_millis(700))
        .sample_size(20)
        .configure_from_args();
    loops(&mut criterion);
    suite(&mut criterion);
    criterion.final_summary();
}
