//! Programs as books and other editions write them.

use metacomp::lang::Lang;
use metacomp::syntax::Layout;

use crate::support::metacomp;

/// A program of each language, and its output.
pub const ONE_OF_EACH: [(&str, &str, &str); 4] = [
    ("src", "6 * 7\n", "42\n"),
    ("imp", "X := 42\n", "X = 42\n"),
    (
        "little",
        "declarations variable x : integer = 0 in x := 42\n",
        "x = 42\n",
    ),
    ("dec", "6 * 7\n", "42\n"),
];

#[track_caller]
fn assert_imp_gives(text: &str, output: &str) {
    let formatted = Lang::Imp.format(text, Layout::default()).unwrap();
    assert_eq!(
        Lang::Imp.format(&formatted, Layout::default()).unwrap(),
        formatted
    );
    for text in [text, &formatted] {
        let ran = metacomp("run - --lang imp", text);
        assert_eq!((&*ran.stdout, &*ran.stderr), (output, ""), "{text}");
    }
}

#[test]
fn imp_of_older_editions_runs() {
    for test in ["TEST", "IFB", "IF"] {
        assert_imp_gives(
            &format!("A ::= 2;; {test} A <= 3 THEN B ::= 1 ELSE SKIP FI"),
            "A = 2\nB = 1\n",
        );
    }
    for text in [
        "Z ::= 4;; Y ::= 1;; WHILE ~(Z = 0) DO Y ::= Y * Z;; Z ::= Z - 1 END",
        "Z ::= 4;; Y ::= 1;; WHILE ! (Z = 0) DO Y ::= Y * Z;; Z ::= Z - 1;; END.",
        "(Z ::= 4; Y ::= 1; WHILE Z <> 0 DO Y ::= Y * Z; Z ::= Z - 1 END)%imp.",
        "<{ Z := 4; Y := 1; while Z <> 0 do Y := Y * Z; Z := Z - 1 end }>.",
    ] {
        assert_imp_gives(text, "Y = 24\nZ = 0\n");
    }
    assert_imp_gives("<{ A := 1 }>.", "A = 1\n");
    assert_imp_gives("A := 1.", "A = 1\n");
}

#[test]
fn the_words_of_older_editions_are_still_names() {
    assert_imp_gives("SKIP := 1; WHILE := SKIP", "SKIP = 1\nWHILE = 1\n");
    assert_imp_gives(
        "WHILE END <= DO DO SKIP;; END ::= END + 1 END;; FI := END",
        "DO = 0\nEND = 1\nFI = 1\n",
    );
    assert_imp_gives(
        "if not = 0 then int := 1 else begin := fi end",
        "begin = 0\nfi = 0\nint = 1\nnot = 0\n",
    );
    assert_eq!(
        metacomp("run - --lang imp --set IF=2", "IF := IF + 1").stdout,
        "IF = 3\n"
    );
}

#[test]
fn the_older_notation_is_laid_out_like_the_newer() {
    let format = |text| Lang::Imp.format(text, Layout::default()).unwrap();
    assert_eq!(
        format("X::=1 ;;WHILE !(X=0) DO X::=X-1;;SKIP END ."),
        "X ::= 1;;\nWHILE !(X = 0) DO\n  X ::= X - 1;;\n  SKIP\nEND.\n"
    );
    assert_eq!(format("<{A:=1}> ."), "<{ A := 1 }>.\n");
    assert_eq!(format("(A::=1) % imp ."), "(A ::= 1)%imp.\n");
}

#[test]
fn another_dialect_is_told_which_imp_this_is() {
    for text in [
        "int k; k = 3;",
        "int n, sum;\nn = 100;\nwhile (!(n <= 0)) { sum = sum + n; n = n + -1; }",
        "x = 1; while (x < 5) { x = x + 1; }",
        "program p; begin writeln('hi') end.",
        "begin X := 1 end",
        "while X <= 1 do X := X + 1 od",
        "if true then skip else skip fi",
        "Definition p : com := <{ X := 1 }>.",
        "X ::= ANum 2",
    ] {
        for command in ["run", "fmt"] {
            let ran = metacomp(&format!("{command} - --lang imp"), text);
            assert!(
                ran.status == 1 && ran.stderr.contains("Imp of Software Foundations"),
                "{text}\n{}",
                ran.stderr
            );
        }
    }
}

#[test]
fn a_first_line_for_the_shell_is_skipped_and_kept() {
    const LINE: &str = "#!/usr/bin/env -S metacomp run (* \"\n";
    for (lang, text, output) in ONE_OF_EACH {
        let run = |command: &str, text: &str| {
            metacomp(&format!("{command} - --lang {lang}"), [LINE, text].concat())
        };
        assert_eq!(run("run", text).stdout, output);
        let plain = metacomp(&format!("fmt - --lang {lang}"), text).stdout;
        assert_eq!(run("fmt", text).stdout, [LINE, &plain].concat());
        assert!(run("check", "\n ?").stderr.contains("<stdin>:3:2\n"));
        assert_eq!(run("check", &[LINE, text].concat()).status, 1);
    }
}

#[test]
fn any_amount_of_white_space_is_skipped() {
    assert_eq!(
        metacomp("run -", format!("1{}+ 2", " \n".repeat(500_000))).stdout,
        "3\n"
    );
}

#[test]
fn opt_keeps_the_interpreter_line() {
    let program = "declarations variable x : integer = 0 in x := 1 + 1";
    let optimised = |text: &str| metacomp("opt - --lang little", text).stdout;
    assert_eq!(
        optimised(&format!("#!/bin/metacomp run\r\n{program}")),
        format!("#!/bin/metacomp run\n{}", optimised(program))
    );
}
