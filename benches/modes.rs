//! The interpreter, the staged mode and a hand-written tree walker, on the same programs.

mod common;

use std::hint::black_box;
use std::time::Duration;

use common::{WORKLOADS, value_of};
use criterion::{Criterion, SamplingMode};
use metacomp::program::Mode;

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(2))
        .configure_from_args();
    for workload in &WORKLOADS {
        let (program, input) = (workload.load(), workload.small);
        let expected = value_of(&program, Mode::Vm, input);
        let mut group = criterion.benchmark_group(workload.name);
        group.sampling_mode(SamplingMode::Flat);
        for mode in [Mode::Interpret, Mode::Staged] {
            group.bench_function(mode.name(), |bencher| {
                bencher.iter(|| assert_eq!(value_of(&program, mode, black_box(input)), expected));
            });
        }
        if let Some(walker) = workload.walker() {
            group.bench_function("walker", |bencher| {
                bencher.iter(|| assert_eq!(walker.run(black_box(input)), expected))
            });
        }
    }
    criterion.final_summary();
}
