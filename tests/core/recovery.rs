//! Every independent syntax error is reported, and nothing that only follows from one.

use metacomp::block::{Block, Imp, Output, Term};
use metacomp::grammar::{Grammar, Level};
use metacomp::lang::dec::Script;
use metacomp::lang::imp::Command;
use metacomp::lang::little::WellTyped;
use metacomp::lang::src::Src;
use metacomp::lang::{Lang, LoadError, Options};
use metacomp::syntax::{Diagnostic, MAX_NESTING};

use crate::support::metacomp;

const LITTLE: &str = "declarations variable x : integer = 0 in";

pub fn errors(lang: Lang, text: &str) -> Vec<Diagnostic> {
    match lang.load(text, &Options::default()) {
        Err(LoadError::Rejected(errors)) => errors,
        _ => Vec::new(),
    }
}

pub fn syntax_errors<L: 'static>(grammar: &Grammar<L>, text: &str) -> Vec<Diagnostic> {
    match grammar.parse_all(text) {
        Err(LoadError::Rejected(errors)) => errors,
        _ => Vec::new(),
    }
}

pub fn places(errors: &[Diagnostic]) -> Vec<usize> {
    let start = |error: &Diagnostic| error.at.unwrap().range().start;
    errors.iter().map(start).collect()
}

/// The text without its `@`s, and the offsets where they stood.
pub fn unmarked(marked: &str) -> (String, Vec<usize>) {
    let marks = marked.match_indices('@').enumerate();
    let places = marks.map(|(earlier, (offset, _))| offset - earlier);
    (marked.replace('@', ""), places.collect())
}

/// In each text, `@` stands before each error.
#[track_caller]
fn assert_marked(lang: Lang, texts: &[&str]) {
    for marked in texts {
        let (text, expected) = unmarked(&marked.replace("LITTLE", LITTLE));
        let found = errors(lang, &text);
        assert_eq!(places(&found), expected, "{marked}\n{found:#?}");
    }
}

#[test]
fn independent_errors_are_all_reported() {
    assert_marked(
        Lang::Src,
        &[
            "x := @; y := @; z := 1 +@",
            "if x > @then y := @else y := 2 end; print @* 2",
            "print 1\n@print 2\n@print 3",
            "while true do\n  x := @;\n  y := 2@",
            "letrec f(a @b) = 1 in\nprint 1 +@;\nf(1 +@, 2 *@)",
            "x := @; print 1; print 2 @end",
        ],
    );
    assert_marked(
        Lang::Imp,
        &[
            "X @= 1; Y @= 2; Z @= 3",
            "while X @< 2 do\n  Y := @;\n  Z := @true\nend;\nif @X then skip else Y := 1 +@",
            "<{ X := @; Y := 1 + @}>",
        ],
    );
    assert_marked(
        Lang::Little,
        &[
            "LITTLE begin x := @; while x > @do x := 1; x := 2 @* 3 end",
            "declarations variable x : @int = 0; variable y @integer = 0 in x := 1 +@",
        ],
    );
    assert_marked(
        Lang::Dec,
        &[
            "state x: int = @; fun f(a @int) { a } fun g() { 1 + @} x := @; 2 *@",
            "fun f() fuel 1 { zero => 1 +@, succ => 2 * @} requires 1 <@; f(1 @2)",
        ],
    );
}

#[test]
fn a_lost_or_added_opening_or_closing_word_is_one_error() {
    assert_marked(
        Lang::Src,
        &[
            "iff @x then print 1; print 2 else print 3 end; print 4",
            "while true do while x @print 1; print 2 end; print 3 end; print 4",
            "x := (@+ 1; print 2; print 3",
            "letrec f(n @m) = 1; also g(k: intexp) = 2 in print f(1); print 2",
        ],
    );
    assert_marked(Lang::Imp, &["WHILE X = 0 @SKIP;; X ::= 1 END;; SKIP%imp."]);
    assert_marked(
        Lang::Little,
        &[
            "LITTLE begin if true then x := 1@; x := 2 end else x := 3; x := 4 end",
            "declarations variable x : integer = 0;\n@p : boolean = true in x := 1",
        ],
    );
    assert_marked(Lang::Dec, &["fun f() { 1; 2 @fun g() { 3 } f(); g()"]);
}

#[test]
fn what_is_unreadable_hides_no_other_error() {
    assert_marked(
        Lang::Imp,
        &[
            "print @“hi”; X := @; Y := 1 @` 2",
            "print @\"open;\nX := @;\nprint @\"again",
            "X := 1 @` 2; Y := @; while true do @(* never closed end",
        ],
    );
    let (text, expected) = unmarked("X := @; Y := @`; Z := @*");
    assert_eq!(
        places(&errors(Lang::Imp, &text)),
        [expected[1], expected[0], expected[2]],
        "the first that is unreadable leads"
    );
}

#[test]
fn a_later_error_has_its_own_help_and_opening() {
    let text = "x := ;\nprint 1 -- one\n;\nif 1 == 2 then skip end;\nwhile true do print";
    let found = errors(Lang::Src, text);
    let helps: Vec<_> = found.iter().map(|error| error.help.as_deref()).collect();
    assert_eq!(helps, [None, Some("equality is written `=`"), None]);
    assert_eq!(&text[found[2].opening.unwrap().range()], "while");

    let found = errors(Lang::Imp, "X := ;\nY := 1 -- one\n");
    assert_eq!(found[1].help.as_deref(), Some("comments start with `//`"));
}

#[test]
fn dec_reports_each_mistaken_name_once() {
    assert_marked(
        Lang::Dec,
        &[
            "@a + a; @f(1); f(2); @c := 1; !c",
            "state x: int = 0; @x + @x",
            "state x: int = @true; fun f(a: int, @a: int) { @b } requires @g(); f(1, 2)",
        ],
    );
}

#[test]
fn every_loader_and_the_json_give_them_all() {
    let count = |error: LoadError| match error {
        LoadError::Rejected(errors) => errors.len(),
        other => panic!("{other}"),
    };
    let (text, options) = ("x := ; x := ; x := 1", Options::default());
    let little = format!("{LITTLE} begin {text} end");
    assert_eq!(count(Command::load(text, &options).unwrap_err()), 2);
    assert_eq!(count(WellTyped::load(&little, &options).unwrap_err()), 2);
    assert_eq!(count(Script::load(text, &options).unwrap_err()), 2);
    let ran = metacomp("check - --json", text);
    assert_eq!((ran.status, ran.stdout.matches("message").count()), (1, 2));
}

#[test]
fn the_errors_are_bounded() {
    let many = |text: &str| errors(Lang::Src, &text.repeat(5000)).len();
    assert_eq!(many("x := (1 + ;\n"), 100);
    assert_eq!(many("x := `;\n"), 100);
    let names: String = (0..500).map(|number| format!("a{number}; ")).collect();
    assert_eq!(errors(Lang::Dec, &names).len(), 100);
    for depth in [MAX_NESTING / 2, MAX_NESTING * 2] {
        assert_eq!(errors(Lang::Src, &"if ".repeat(depth)).len(), 1);
    }
}

#[test]
fn a_rule_that_loops_until_an_error_ends() {
    let grammar =
        Grammar::<Src>::src()
            .keywords(["|", "done"])
            .prefix("cases", Level::Atom, |parser| {
                while !parser.eat("done") {
                    parser.phrase_until("|")?;
                }
                Ok(Imp::Skip)
            });
    assert!(grammar.parse("cases 1 | 2 | done").is_ok());
    for text in ["cases 1 | 2", "cases 1 | ) 2", "cases cases 1 | end"] {
        assert_eq!(syntax_errors(&grammar, text).len(), 1, "{text}");
    }
}

/// The `print`s in the scope of the `new` that `term` is.
fn printed<'a>(term: &Term<Src>, text: &'a str) -> Vec<&'a str> {
    if let Some(Block::<Src>::New(_, body)) = term.get() {
        return printed(body, text);
    }
    if let Some(Imp::<Src>::Sequence(first, second)) = term.get() {
        return [printed(first, text), printed(second, text)].concat();
    }
    let print = term
        .get::<Output<Src>>()
        .map(|_| &text[term.span().range()]);
    print.into_iter().collect()
}

#[test]
fn the_term_of_a_broken_text_keeps_its_scopes() {
    for broken in [
        "x := ",
        "x x",
        "x end",
        "f(1 2)",
        "x := `",
        "letrec f(a b) = 1 in skip",
    ] {
        let text = format!("new x in print 1; {broken}; print 2");
        let grammar = Grammar::<Src>::src();
        let (term, errors) = (grammar.salvage(&text), syntax_errors(&grammar, &text));
        let term = term.unwrap();
        assert!(term.get::<Block<Src>>().is_some(), "{text}");
        assert_eq!(printed(&term, &text), ["print 1", "print 2"], "{text}");
        assert_eq!(errors.len(), 1, "{text}");
    }
}
