//! The programs of effect-handlers-bench give its published results.

#[path = "../../examples/effect_bench/programs.rs"]
mod programs;

fn assert_results(cases: &[(&str, i64, i64)]) {
    for &(name, input, output) in cases {
        let (_, program) = programs::ALL
            .iter()
            .find(|(known, _)| *known == name)
            .unwrap();
        assert_eq!(program(input), output, "{name} {input}");
    }
}

#[test]
fn small_inputs() {
    assert_results(&[
        ("countdown", 5, 0),
        ("fibonacci_recursive", 5, 5),
        ("product_early", 5, 0),
        ("iterator", 5, 15),
        ("nqueens", 5, 10),
        ("generator", 5, 57),
        ("tree_explore", 5, 946),
        ("triples", 10, 779_312),
        ("parsing_dollars", 10, 55),
        ("resume_nontail", 5, 37),
        ("handler_sieve", 10, 17),
    ]);
}

#[test]
#[cfg(not(debug_assertions))]
fn large_inputs() {
    assert_results(&[
        ("iterator", 40_000_000, 800_000_020_000_000),
        ("nqueens", 12, 14_200),
        ("generator", 25, 67_108_837),
        ("tree_explore", 16, 1005),
        ("triples", 300, 460_212_934),
        ("parsing_dollars", 20_000, 200_010_000),
        ("resume_nontail", 10_000, 860),
        ("handler_sieve", 60_000, 171_848_738),
    ]);
}
