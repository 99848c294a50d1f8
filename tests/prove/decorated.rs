//! Decorated programs of Imp, Src and little.

use std::time::Duration;

use metacomp::lang::{Lang, Options};
use metacomp::prove::{ObligationKind, Obstacle, Proof, Standing, Verdict};
use metacomp::stage::Choice;
use metacomp::target::{FaultKind, Scalar};

use crate::support::{
    assert_proved, changed, declaring, demands, example, load, proof, refutation, weak_point,
};

/// Each example, a slip in it, and its invariant.
const EXAMPLES: [(&str, [&str; 2], &str); 8] = [
    (
        "division.imp",
        ["D <= R do", "R > D do"],
        "{{ D * Q + R = N }}",
    ),
    (
        "root.imp",
        ["R := R + 1", "R := R + 2"],
        r"{{ N = n /\ R * R <= n }}",
    ),
    ("parity.imp", ["2 <= N", "3 <= N"], "{{ N % 2 = n % 2 }}"),
    (
        "minimum.imp",
        ["B := B - 1", "B := B - 2"],
        r"{{ A + M = a /\ B + M = b }}",
    ),
    ("sum.imp", ["S := 0", "S := 1"], "{{ 2 * S = I * (I + 1) }}"),
    (
        "powers.imp",
        ["S := S + P", "S := S + 2"],
        r"{{ S + 1 = 2 * P /\ I < P }}",
    ),
    (
        "product.src",
        ["i < b", "i <= b"],
        r"{{ r = a * i /\ i <= b }}",
    ),
    (
        "division.little",
        ["not(d > r)", "r > d"],
        r"{{ d * q + r = n /\ r >= 0 }}",
    ),
];

fn prove_example(name: &str, text: &str) -> Proof {
    let lang: Lang = name.split_once('.').unwrap().1.parse().unwrap();
    let options = declaring(if lang == Lang::Src { "a b r" } else { "" });
    load(lang, text, &options).prove(&demands()).unwrap()
}

fn prove_src(text: &str, choices: &[Choice]) -> Proof {
    let options = choices
        .iter()
        .copied()
        .fold(declaring("n r"), Options::with);
    load(Lang::Src, text, &options).prove(&demands()).unwrap()
}

#[test]
#[ignore = "needs z3"]
fn the_examples_are_proved_and_their_slips_refuted() {
    for (name, [right, wrong], _) in EXAMPLES {
        let text = example(name);
        let proved = prove_example(name, &text);
        assert_proved(&proved, &text);
        assert!(proved.invariants.is_empty());
        for kind in [
            ObligationKind::Assertion,
            ObligationKind::InvariantOnEntry,
            ObligationKind::InvariantPreserved,
        ] {
            assert!(
                proved
                    .obligations
                    .iter()
                    .any(|each| (each.kind, each.standing) == (kind, Standing::Proved)),
                "{name}: {kind:?}"
            );
        }
        let text = changed(&text, right, wrong);
        let found = refutation(prove_example(name, &text), &text);
        assert!(text[found.clause.unwrap().range()].starts_with("{{"));
    }
}

#[test]
#[ignore = "needs z3"]
fn a_weak_invariant_is_undecided_with_the_values_that_break_an_obligation() {
    for (name, _, invariant) in EXAMPLES {
        let text = changed(&example(name), invariant, "{{ True }}");
        let proof = prove_example(name, &text);
        let failed = weak_point(&proof, &text);
        assert!(
            !failed.values.is_empty() && proof.reasons[0].at == Some(failed.at),
            "{name}"
        );
    }
    let text = "while X <> 0 do X := X - 1; Y := 1 {{ Y = 1 }} end";
    let proof = proof(Lang::Imp, text);
    assert!(proof.reasons[0].message.contains("on entry"), "{proof:?}");
}

#[test]
#[ignore = "needs z3"]
fn missing_invariants_are_inferred() {
    for (name, _, invariant) in EXAMPLES
        .into_iter()
        .filter(|(name, ..)| *name != "root.imp")
    {
        let text = changed(&example(name), invariant, "");
        let proof = prove_example(name, &text);
        assert_proved(&proof, &text);
        assert_eq!(proof.invariants.len(), 1);
    }
    for (text, expected) in [
        (&*example("move.imp"), "X + Y = m"),
        (
            r"{{ X = m }} Z := 0; while (Z + 1) * (Z + 1) <= X do Z := Z + 1 end {{ Z * Z <= m /\ m < (Z + 1) * (Z + 1) }}",
            "Z * Z <= m",
        ),
        (
            "X := 0; while X <= 999999 do X := X + 1 end {{ X = 1000000 }}",
            "X <= 1000000",
        ),
        (
            "X := 0; Y := 0; while X <> A do X := X + 1 end; while Y <> B do Y := Y + 1; X := X + 2 end {{ X = A + 2 * B }}",
            "X <= A",
        ),
    ] {
        let proof = proof(Lang::Imp, text);
        assert_proved(&proof, text);
        assert!(
            proof
                .invariants
                .iter()
                .any(|each| each.condition.contains(expected)),
            "{:?}",
            proof.invariants
        );
    }
}

#[test]
#[ignore = "needs z3"]
fn an_inferred_invariant_names_a_variable_that_another_hides() {
    let text =
        "letclosed add(v: intvar): comm = new r in while r < 100 do r := r + 1; v := v + 1 end in
        {{ r = m }} add(r) {{ r = m + 100 }}";
    let proof = prove_src(text, &[]);
    assert!(
        proof.invariants[0]
            .condition
            .starts_with("outer(r) = r + m"),
        "{proof:?}"
    );
}

#[test]
#[ignore = "needs z3"]
fn an_inferred_invariant_can_be_written_into_the_program() {
    let text = example("move.imp");
    let found = &proof(Lang::Imp, &text).invariants[0].condition;
    let text = changed(&text, "\nend", &format!(" {{{{ {found} }}}} end"));
    let proof = proof(Lang::Imp, &text);
    assert_proved(&proof, &text);
    assert!(proof.invariants.is_empty());
}

#[test]
#[ignore = "needs z3"]
fn arithmetic_is_unbounded_in_assertions_and_checked_in_commands() {
    for text in [
        r"skip; X := X {{ X + 1 > X /\ X * X * X >= X /\ 0 - X = 0 /\ m >= 0 }}",
        "X := X + 1 {{ X <= 9223372036854775807 }}",
        "X := 9223372036854775807 + 1 {{ False }}",
        "X := X {{ X + 1 < 9223372036854775809 /\\ 100000000000000000000 = 10000000000 * 10000000000 }}",
        "while true do skip end {{ False }}",
    ] {
        assert_proved(&proof(Lang::Imp, text), text);
    }
    for text in [
        "{{ X = 9223372036854775807 }} X := X {{ X + 1 < 5 }}",
        "{{ X + 1 > 9223372036854775807 }} X := X {{ X = 0 }}",
        "{{ True }} X := X {{ X + 1 < 9223372036854775808 }}",
    ] {
        assert_eq!(
            refutation(proof(Lang::Imp, text), text).start,
            [("X".to_owned(), i64::MAX.into())]
        );
    }
    // A logical variable has no bound either.
    let text = "{{ X * X = m }} X := X {{ X < 4000000000 }}";
    assert_ne!(proof(Lang::Imp, text).verdict, Verdict::Proved);
    let text = "{{ X = m }} X := X - 1; X := X + 1 {{ X = m }}";
    assert_eq!(
        refutation(proof(Lang::Imp, text), text).logical,
        [("m".to_owned(), Scalar::Integer(0))]
    );
}

#[test]
#[ignore = "needs z3"]
fn faults_count_only_if_that_is_demanded() {
    let prove = |text: &str| {
        load(Lang::Src, text, &declaring("n r"))
            .prove(&demands().no_faults())
            .unwrap()
    };
    let divides = "r := 10 / n {{ r <= 10 }}";
    assert_proved(&prove_src(divides, &[]), divides);
    assert_eq!(
        refutation(prove(divides), divides).fault.unwrap().kind,
        FaultKind::DivisionByZero
    );
    let counts = "{{ n >= 0 }} r := 0; while r < n do r := r + 1 end {{ r = n }}";
    assert_proved(&prove(counts), counts);
    let overshoots = counts
        .replace("r < n", "r <= n")
        .replace("r = n }}", "r > n }}");
    let verdict = load(Lang::Src, &overshoots, &declaring("n r"))
        .prove(&demands().no_faults().timeout(Duration::from_secs(3)));
    assert_eq!(
        verdict.unwrap().verdict,
        Verdict::Undecided(Obstacle::TooWeak)
    );
}

#[test]
#[ignore = "needs z3"]
fn only_an_assertion_before_the_first_command_is_assumed() {
    for text in [
        "{{ n > 0 }} r := n {{ r > 0 }}",
        "letrec f(k) = k in new i in {{ n > i }} r := f(n) {{ r > 0 }}",
    ] {
        assert_proved(&prove_src(text, &[]), text);
    }
    for text in [
        "skip {{ n > 0 }}",
        "skip; {{ n > 0 }} skip",
        "{{ True }} ->> {{ n > 0 }} skip",
        "if true then {{ n > 0 }} skip end",
        "letopen f: comm = {{ n > 0 }} skip in f",
        "r := ({{ n > 0 }} n)",
        "print 1 + ({{ n > 0 }} n)",
        "new i in {{ i = 1 }} skip",
        "skip {{ 1 / n = 1 / n }}",
    ] {
        refutation(prove_src(text, &[]), text);
    }
}

#[test]
#[ignore = "needs z3"]
fn a_precondition_that_nothing_meets_is_reported() {
    for text in [
        "{{ False }} X := 1 {{ X = 2 }}",
        r"{{ X < Y /\ Y < X }} X := Y {{ False }}",
        "{{ X + 1 = 0 }} X := 1 {{ False }}",
    ] {
        let proof = proof(Lang::Imp, text);
        assert_eq!(
            (proof.verdict, proof.reasons[0].at.unwrap().range().start),
            (Verdict::Vacuous, 0),
            "{text}"
        );
    }
}

#[test]
#[ignore = "needs z3"]
fn an_error_after_very_many_turns_is_never_proved() {
    let counts = |turns: u32| {
        format!(
            "X := 0; Y := 0; while X <> {turns} + 5 do X := X + 1; if X = {turns} then Y := 1 else skip end end {{{{ Y = 0 }}}}"
        )
    };
    let text = counts(150_000);
    assert_eq!(
        refutation(proof(Lang::Imp, &text), &text).values[0],
        ("X".to_owned(), 150_005.into())
    );
    for text in [
        counts(3_000_000),
        "{{ X = m }} Y := 0; while X <> 0 do X := X - 1; Y := Y + 1 {{ Y < 3000000 }} end"
            .to_owned(),
    ] {
        let program = load(Lang::Imp, &text, &Options::default());
        let proof = program
            .prove(&demands().timeout(Duration::from_secs(4)))
            .unwrap();
        assert!(
            matches!(proof.verdict, Verdict::Refuted(_) | Verdict::Undecided(_)),
            "{text}"
        );
    }
}

#[test]
#[ignore = "needs z3"]
fn procedures_and_loops_of_src_are_proved_with_each_choice_of_blocks() {
    let programs = [
        (
            "{{ n >= 0 }} new i in r := 0; while i < n do i := i + 1; r := r + 2 end {{ r = 2 * n }}",
            "r + 2",
        ),
        (
            r"{{ n >= 0 }} new i in r := 0; while i < n do {{ r = 2 * i /\ i < n }} new t in t := r + 2; i := i + 1; r := t end {{ r = 2 * n }}",
            "r + 2",
        ),
        (
            r"{{ n >= 0 }} new i in r := 0; while i < n do new t in t := r + 2; i := i + 1; r := t {{ t = r /\ r = 2 * i /\ i <= n }} end {{ r = 2 * n }}",
            "r + 2",
        ),
        (
            r"{{ n >= 0 }} new i in r := 0; while i < n do (new j in while j < 4 do j := j + 1; r := r + 2 end); i := i + 1 end {{ r = 8 * n }}",
            "r + 2",
        ),
        (
            "letclosed times(k: value intexp, c: comm): comm = (new i in while i < k do c; i := i + 1 end) in {{ n >= 0 }} r := 0; times(n, r := r + 2) {{ r = 2 * n }}",
            "r + 2",
        ),
        (
            r"letrec f(k: value intexp): comm = if k > 0 then r := r + 2; g(k - 1) end also g(k): comm = f(k) in {{ 0 <= n /\ n < 9 }} r := 0; f(n) {{ r = 2 * n }}",
            "r + 2",
        ),
    ];
    for choices in [
        &[][..],
        &[Choice::PassSeparated],
        &[Choice::ByValue, Choice::Optimizing, Choice::ConstantFolding],
    ] {
        for (text, step) in programs {
            assert_proved(&prove_src(text, choices), text);
            let wrong = changed(text, step, "r + 3");
            refutation(prove_src(&wrong, choices), &wrong);
        }
    }
    let twice = "letclosed twice(x) = x + x in r := 0; n := twice((r := r + 1; r)) {{ r = 2 }}";
    assert_proved(&prove_src(twice, &[]), twice);
    refutation(prove_src(twice, &[Choice::ByValue]), twice);
}

#[test]
#[ignore = "needs z3"]
fn a_condition_changes_nothing_and_proves_nothing_by_never_ending() {
    let assigns = "r := 1 {{ (r := 2; print r; r = 2) }} {{ r = 1 }}";
    assert_proved(&prove_src(assigns, &[]), assigns);
    let wrong = changed(assigns, "r = 1", "r = 2");
    assert_eq!(
        refutation(prove_src(&wrong, &[]), &wrong)
            .outcome
            .to_string(),
        "n = 0\nr = 1\n"
    );
    let endless = load(
        Lang::Src,
        "skip {{ (while n = n do skip end; true) }} {{ False }}",
        &declaring("n"),
    );
    let proof = endless
        .prove(&demands().timeout(Duration::from_secs(2)))
        .unwrap();
    assert!(matches!(proof.verdict, Verdict::Undecided(_)));
}

#[test]
#[ignore = "needs z3"]
fn in_little_an_assertion_follows_the_form_that_was_meant() {
    let prove = |body: &str| {
        proof(
            Lang::Little,
            &format!(
                "declarations variable x : integer = 0; variable b : boolean = true in {body}"
            ),
        )
    };
    for body in [
        "{{ x >= 0 }} while x > 0 do x := x - 1 {{ x = 0 }}",
        "{{ x >= 0 }} while x > 0 do begin x := x - 1 {{ x >= 0 }} end {{ x = 0 }}",
        "{{ x >= 0 }} while x > 0 do x := x - 1 {{ x >= 0 }} {{ x = 0 }}",
        "{{ x >= 0 }} while x > 0 do {{ x > 0 }} x := x - 1 {{ x >= 0 }} ->> {{ x + 1 > 0 }}",
        "if b then x := 1 {{ x = 1 }} else x := 2 {{ x = 2 }}",
        "{{ b = c }} begin b := not(b); b := not(b); {{ b = c }} end",
    ] {
        assert_proved(&prove(body), body);
    }
    // The declared values play no part.
    for body in [
        "if b then x := 1 else x := 2 {{ x = 2 }}",
        "x := x {{ x = 0 }}",
    ] {
        refutation(prove(body), body);
    }
}

#[test]
#[ignore = "needs z3"]
fn a_function_of_coqs_is_named() {
    for (written, name) in [
        ("#parity m", "parity"),
        ("parity m", "parity"),
        ("ap pow2 (m + 1) - 1", "pow2"),
        ("min m 0", "min"),
    ] {
        let text = format!("{{{{ X = m }}}} X := X {{{{ X = {written} }}}}");
        let proof = proof(Lang::Imp, &text);
        assert_eq!(proof.verdict, Verdict::Undecided(Obstacle::Unmodelled));
        assert!(
            proof.reasons[0].message.contains(&format!("`{name}`")),
            "{proof:?}"
        );
    }
    let text = "X := 1 {{ even X }}; X := 2 {{ X = 3 }}";
    refutation(proof(Lang::Imp, text), text);
    assert_eq!(
        proof(Lang::Imp, "{{ even X }} X := X {{ X <> 1 }}").verdict,
        Verdict::Undecided(Obstacle::Unmodelled)
    );
}

#[test]
#[ignore = "needs z3"]
fn conditionals_in_a_row_and_nested_loops_give_small_obligations() {
    let size = |count: usize| {
        let steps: Vec<_> = (0..count)
            .map(|index| format!("if B{index} > 0 then X := X + 2 else X := X + 1 end"))
            .collect();
        let text = format!(
            "{{{{ X = m }}}} {} {{{{ X >= m + {count} }}}}",
            steps.join(";")
        );
        let proof = proof(Lang::Imp, &text);
        assert_proved(&proof, "the conditionals");
        proof.size
    };
    let (small, large) = (size(100), size(1000));
    assert!(small > 100 && large < 11 * small, "{small} and {large}");
    let nested = (0..25).fold("X := X + 1".to_owned(), |body, level| {
        format!("while A{level} > 0 do A{level} := A{level} - 1; {body} {{{{ X >= m }}}} end")
    });
    let proof = proof(
        Lang::Imp,
        &format!("{{{{ X = m }}}} {nested} {{{{ X >= m }}}}"),
    );
    assert_proved(&proof, "the loops");
    assert!(proof.size < 2000, "{}", proof.size);
}
