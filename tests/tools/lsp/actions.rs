//! little's rewrite rules, as code actions and as the edits behind them.

use metacomp::frontend::RewriteRule;
use metacomp::lang::little::Rewrite;
use metacomp::syntax::Span;
use serde_json::{Value, json};

use super::session::{Session, items};
use crate::client::edited;

const HEAD: &str = "declarations variable x : integer = 0; variable b : boolean = true in\n";

/// Each action's title, and the program's body after it.
fn actions(marked: &str, only: Value) -> Vec<(String, String)> {
    let head = HEAD.replace('\n', if marked.contains('\r') { "\r\n" } else { "\n" });
    let mut session = Session::new("little", &format!("{head}{marked}"));
    let context = json!({ "context": { "diagnostics": [], "only": only } });
    let offered = session.ask_with("codeAction", context).unwrap();
    let outcome = |action: &Value| {
        assert_eq!(action["kind"], "refactor.rewrite");
        let text = edited(&session.text, &action["edit"]["changes"][&session.uri]);
        let body = text.strip_prefix(&head).unwrap().to_owned();
        (action["title"].as_str().unwrap().to_owned(), body)
    };
    items(&offered).map(outcome).collect()
}

#[test]
fn each_rule_that_applies_around_the_cursor_is_offered() {
    let text = "begin x:=1; if |b then begin end else begin end; x:=2 end";
    let offered = actions(text, Value::Null);
    let titles: Vec<_> = offered.iter().map(|(title, _)| title).collect();
    assert_eq!(
        titles,
        ["Rewrite by 'if to if not'", "Rewrite by 'trivial if'"]
    );
    assert_eq!(offered[1].1, "begin x:=1; begin end; x:=2 end");
    assert_eq!(actions(text, json!(["refactor"])), offered);
    assert_eq!(actions(text, json!(["quickfix"])), []);
}

#[test]
fn nested_places_are_told_apart_the_innermost_first() {
    let offered = actions(
        "if b then if b then |x := 1 else x := 2 else x := 3",
        Value::Null,
    );
    let titles: Vec<_> = offered.iter().map(|(title, _)| title).collect();
    assert_eq!(
        titles,
        [
            "Rewrite by 'if to if not' at 2:11",
            "Rewrite by 'if to if not' at 2:1"
        ]
    );
}

#[test]
fn an_edit_keeps_comments_indentation_and_line_ends() {
    let before = "\
begin
|\tif b then begin
\t  x := 1; // one 😀
\t  x := (2);
\tend else x := (* three *) 3;
|end";
    let after = "\
begin
\tif not(b) then
\t  x := (* three *) 3
\telse
\t  begin
\t    x := 1; // one 😀
\t    x := (2);
\t  end;
end";
    for line_end in ["\n", "\r\n"] {
        let offered = actions(&before.replace('\n', line_end), Value::Null);
        assert_eq!(offered[0].1, after.replace('\n', line_end));
    }
}

#[test]
fn nothing_is_offered_that_loses_a_comment_or_is_elsewhere_or_in_a_broken_text() {
    for marked in [
        "|if b then x := 1 (* why *) else x := 2",
        "|if x > 0 then begin (* why *) end else begin end",
        "begin |x := 1; if b then x := 1 else x := 2 end",
        "begin |x := 1; if b| then x := 1 else x := 2 end",
        "|if b then x := true else x := 2",
        "|if b then x := 1 else",
    ] {
        assert_eq!(actions(marked, Value::Null), [], "{marked}");
    }
}

/// The body after the rule's first edit at the cursor.
fn rewritten(rule: &str, marked: &str) -> Option<String> {
    let rules = Rewrite::parse(&format!("'rule' : {rule}")).unwrap();
    let cursor = HEAD.len() + marked.find('|').unwrap();
    let mut text = format!("{HEAD}{}", marked.replace('|', ""));
    let edits = rules[0].edits(&text, Span::new(cursor..cursor));
    let (at, new) = edits.first()?;
    text.replace_range(at.range(), new);
    Some(text.split_off(HEAD.len()))
}

#[test]
fn an_edit_has_the_parentheses_and_spaces_that_its_place_needs() {
    let double = "int 2 : {EXP} --> plus(int 1, int 1)";
    let negations = "not(not(*b)) : {EXP} --> *b";
    let swap = "plus(*a, *b) : {EXP} --> plus(*b, *a)";
    for (rule, marked, expected) in [
        (double, "x := |2 - x", "x := 1 + 1 - x"),
        (double, "x := x - |2", "x := x - (1 + 1)"),
        (double, "x := x - (|2)", "x := x - (1 + 1)"),
        (negations, "b := |not(not(b))and b", "b := b and b"),
        (negations, "b := b = |not(not(x > 1))", "b := b = (x > 1)"),
        (swap, "x := x - (* c *) 1 |+ 2", "x := 2 + (x - (* c *) 1)"),
    ] {
        assert_eq!(rewritten(rule, marked).as_deref(), Some(expected));
    }
}

#[test]
fn an_edit_is_well_typed_and_changes_something() {
    assert_eq!(rewritten("int 2 : {EXP} --> true()", "x := |2"), None);
    assert_eq!(rewritten("int 2 : {EXP} --> int 2", "x := |2"), None);
}

#[test]
fn a_rule_that_keeps_the_whole_phrase_keeps_its_comments() {
    let wrapped = rewritten("*i^INST : {INST} --> sequence(*i)", "|x := (* c *) 1").unwrap();
    let words: Vec<_> = wrapped.split_whitespace().collect();
    assert_eq!(words.join(" "), "begin x := (* c *) 1; end");
}
