//! The optimiser changes nothing that a run shows.

use metacomp::backend::{Native, Vm};
use metacomp::program::Mode;
use metacomp::target::{FaultKind, Settings};

use crate::generate;
use crate::raw::load;

/// `PASSES_SEEDS=100..5000` tries others.
fn seeds() -> std::ops::Range<u64> {
    let given = std::env::var("PASSES_SEEDS").unwrap_or("0..40".into());
    let (first, end) = given.split_once("..").expect("a range");
    first.parse().unwrap()..end.parse().unwrap()
}

#[test]
fn generated_programs_keep_their_outcomes() {
    let (mut ended, mut too_deep) = (0, 0);
    for seed in seeds() {
        let text = generate::program(seed);
        let program = load(&text);
        let target = program.compile().unwrap();
        let (vm, native) = (
            Vm::compile(&target).unwrap(),
            Native::compile(&target).unwrap(),
        );
        let usual = Settings::default();
        assert_eq!(
            program.run(Mode::Staged, &usual),
            target.run(&usual),
            "{seed}: {text}"
        );
        let mut limits = vec![
            usual.clone().collecting_always(),
            usual.clone().fuel(seed % 7),
        ];
        limits.extend((0..6).map(|depth| usual.clone().max_depth(depth)));
        for settings in limits {
            let expected = target.run(&settings);
            assert_eq!(vm.run(&settings), expected, "vm, {seed}: {text}");
            assert_eq!(native.run(&settings), expected, "native, {seed}: {text}");
            match expected.fault.map(|fault| fault.kind) {
                None => ended += 1,
                Some(FaultKind::DepthLimit(_)) => too_deep += 1,
                Some(FaultKind::Other(wrong)) => panic!("{wrong}, {seed}: {text}"),
                Some(_) => {}
            }
        }
    }
    assert!(ended > seeds().count() && too_deep > seeds().count());
}
