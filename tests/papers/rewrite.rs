//! Rewrite rules: their notation, where they apply, and their soundness.

use metacomp::lang::little::Rewrite;
use metacomp::syntax::Layout;
use metacomp::verify::Trials;

use crate::support::{declaring, instruction, metacomp};

#[track_caller]
fn rule(text: &str) -> Rewrite {
    Rewrite::parse(&format!("'rule' : {text}"))
        .unwrap()
        .remove(0)
}

#[track_caller]
fn everywhere(rule: &Rewrite, text: &str) -> String {
    rule.apply_everywhere(&instruction(text)).to_string()
}

#[test]
fn the_shipped_rules_apply_at_a_path_or_everywhere() {
    let [negate, trivial] = &Rewrite::shipped()[..] else {
        panic!("not two rules")
    };
    let text = "if p then if q then x := 1 else x := 2 else if x > 0 then x := 3 else x := 4";
    let tree = instruction(text);
    assert_eq!(negate.places(&tree, 10), [vec![], vec![1]]);
    let inner = "if not(q) then x := 2 else x := 1";
    assert_eq!(
        negate.apply_at(&tree, &[1]).unwrap().at(&[1]),
        Some(&instruction(inner))
    );
    assert_eq!(
        (negate.apply_at(&tree, &[2]), negate.apply_at(&tree, &[7])),
        (None, None)
    );
    assert_eq!(
        everywhere(negate, text),
        format!("if not(p) then if x > 0 then x := 3 else x := 4 else {inner}")
    );
    assert_eq!(
        everywhere(
            trivial,
            "if p then if q then begin end else begin end else begin end"
        ),
        "begin end"
    );
}

#[test]
fn variables_may_repeat_and_stand_for_lists() {
    assert_eq!(
        everywhere(
            &rule("minus(*a, *a) : {EXP} --> int 0"),
            "x := (y + 1) - (y + 1) - y"
        ),
        "x := 0 - y"
    );
    let last = rule("sequence(**front, assign(*x, *x)) : {INST} --> sequence(**front)");
    assert_eq!(
        everywhere(&last, "begin x := x; y := 1; y := y end"),
        "begin x := x; y := 1; end"
    );
    assert_eq!(everywhere(&last, "begin end"), "begin end");
    // The target of an assignment is not in the context EXP.
    assert_eq!(
        everywhere(&rule("ident x : {EXP} --> ident y"), "x := x"),
        "x := y"
    );
    assert_eq!(
        everywhere(&rule("ident x : {ID} --> int -1"), "x := x"),
        "x := -1"
    );
}

#[test]
fn a_bad_rule_is_refused_at_its_place() {
    for (text, place) in [
        ("'a' : not(*b) : {EXP} --> *c", "*c"),
        ("'a' : not(*b^INST) : {EXP} --> *b", "*b^INST"),
        ("'a' : while(*e, *i) : {INST} --> *e", "*e"),
        ("'a' : if(*e, *i) : {INST} --> *i", "if(*e, *i)"),
        ("'a' : not(*b) : {INST} --> *b", "not(*b) : {INST}"),
        ("'a' : times(*a, *b) : {EXP} --> *a", "times"),
        ("'a' : not(*b) : {BOOLEAN} --> *b", "BOOLEAN"),
        (
            "'a' : sequence(**a, **b) : {INST} --> sequence()",
            "sequence(**a, **b)",
        ),
        (
            "'a' : true : {EXP} --> true 'a' : false : {EXP} --> true",
            "'a' : false : {EXP} --> true",
        ),
        ("é", "é"),
    ] {
        assert_eq!(
            &text[Rewrite::parse(text).unwrap_err().at.unwrap().range()],
            place,
            "{text}"
        );
    }
    assert!(Rewrite::parse(&format!("'a' : {}", "not(".repeat(100_000))).is_err());
}

#[test]
fn a_rule_that_explodes_is_refused_and_not_printed() {
    let tree = instruction(&format!("x := {}x", "x + ".repeat(200)));
    let doubled = rule("plus(*a, *b) : {EXP} --> plus(*a, *a)").apply_everywhere(&tree);
    assert!(doubled.format(Layout::default()).is_err());
}

#[test]
fn sound_rules_pass() {
    let mine = Rewrite::parse(include_str!("../../examples/programs/tidy.rules")).unwrap();
    for rule in Rewrite::shipped().iter().chain(&mine) {
        let report = rule.check_soundness(&Trials::default().cases(60));
        assert!(report.passed() && report.agreed > 40, "{rule}: {report}");
    }
}

#[test]
fn unsound_rules_have_counterexamples() {
    for text in [
        "if(*a^ID, *yes, *no) : {INST} --> if(*a, *no, *yes)",
        "while(*test, *body) : {INST} --> if(*test, *body, sequence())",
        "sequence(*a, *b, **rest) : {INST} --> sequence(*b, *a, **rest)",
        "not(gt(*a, *b)) : {EXP} --> gt(*b, *a)",
        "eq(*a, *b) : {EXP} --> eq(minus(*a, *b), int 0)",
        "assign(*x, *x) : {INST} --> while(true, sequence())",
    ] {
        let report = rule(text).check_soundness(&Trials::default().cases(500));
        assert!(report.counterexample.is_some(), "{text}: {report}");
    }
    let untested =
        rule("ident elsewhere : {EXP} --> int 0").check_soundness(&Trials::default().cases(3));
    assert!(!untested.passed());
}

#[test]
fn opt_rewrites_and_tests_rules() {
    let text = declaring("if p then x := 1 else y := 2");
    let opt = |more: &[&str]| metacomp(&[&["opt", "-", "--lang", "little"], more].concat(), &text);
    let ran = opt(&["--rule", "if to if not", "--at", "1", "--test", "10"]);
    assert!(
        ran.stdout
            .ends_with("in\nif not(p) then y := 2 else x := 1\n"),
        "{}",
        ran.stderr
    );
    let ran = opt(&["--rule", "if to if not", "--at", "1.1"]);
    assert!(
        ran.status == 2 && ran.stderr.contains("it does at 1"),
        "{}",
        ran.stderr
    );
    assert_eq!(opt(&["--rule", "none"]).status, 2);

    let file = tempfile::NamedTempFile::new().unwrap();
    let with_rules = |rules: &str, more: &[&str]| {
        std::fs::write(&file, rules).unwrap();
        opt(&[&["--rules", file.path().to_str().unwrap()], more].concat())
    };
    let wrong = "'first' : if(*e, *a, *b) : {INST} --> *a";
    assert!(with_rules(wrong, &[]).stdout.ends_with("in\nx := 1\n"));
    let ran = with_rules(wrong, &["--test", "100"]);
    assert_eq!((ran.status, &*ran.stdout), (4, ""));
    assert_eq!(
        with_rules("'ill typed' : int 1 : {EXP} --> true", &[]).status,
        1
    );
    assert_eq!(with_rules("'cut short' :", &[]).status, 1);
}
