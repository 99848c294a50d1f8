//! Every hint, obeyed, gives a right program.

use std::fs;
use std::path::Path;

use metacomp::block::direct::Generators;
use metacomp::lang::dec::{CTypes, Exp, Prog};
use metacomp::lang::src::{Grammar, Src};
use metacomp::lang::{Lang, Options};
use metacomp::program::Generator;
use metacomp::syntax::Source;

use crate::support::{Ran, metacomp};

/// The wrong program, a part of its hint, the program after obeying it, and that program's output.
/// A program may start with its own options, in square brackets.
type Row = (&'static str, &'static str, &'static str, &'static str);

#[rustfmt::skip]
const SRC: &[Row] = &[
    ("1 != 2", "inequality is written `<>`", "1 <> 2", "true"),
    ("1 == 2", "equality is written `=`", "1 = 2", "false"),
    ("true && false", "write `and`", "true and false", "false"),
    ("true || false", "write `or`", "true or false", "true"),
    ("!(1 = 2)", "`not(..)`", "not(1 = 2)", "true"),
    ("~true", "`not(..)`", "not(true)", "false"),
    ("# note\n1", "start with `//`", "// note\n1", "1"),
    ("/* note */ 1", "`(* .. *)`", "(* note *) 1", "1"),
    ("1 + /* note */ 1", "`(* .. *)`", "1 + (* note *) 1", "2"),
    ("1 (* (* note *)", "end it with `*)`", "1 (* (* note *) *)", "1"),
    ("1.5 * 2", "numbers are integers", "15 * 2", "30"),
    ("\u{1b}[1m1\u{1b}[0m", "colour code", "1", "1"),
    ("3 – 1", "write `-`", "3 - 1", "2"),
    ("new x’ in x’", "written `'`", "new x' in x'", "0"),
    ("1 + 2\0\0", "save the program as UTF-8", "1 + 2", "3"),
    ("9223372036854775808", "to 9223372036854775807", "9223372036854775807", "9223372036854775807"),
    ("print 1\nprint 2", "need a `;`", "print 1;\nprint 2", "1 2"),
    ("if true then print 1\nprint 2 end", "need a `;`", "if true then print 1;\nprint 2 end", "1 2"),
    ("IF true then 1 else 2 end", "write `if`, not `IF`", "if true then 1 else 2 end", "1"),
    ("True", "write `true`", "true", "true"),
    ("1 < 2 < 3", "join them with `and`", "1 < 2 and 2 < 3", "true"),
    ("1 + let x = 2 in x", "put it in parentheses", "1 + (let x = 2 in x)", "3"),
    ("1 + print 2", "as in `(print 1; 2)`", "1 + (print 2; 2)", "2 3"),
    ("let x := 1 in x", "written with `=`", "let x = 1 in x", "1"),
    ("new x in x = 1; x", "to assign, write `:=`", "new x in x := 1; x", "1"),
    ("new x in if true then x = 1 else x = 2 end; x", "write `:=`", "new x in if true then x := 1 else x := 2 end; x", "1"),
    ("1 < 2; 3", "print it, or test it", "print 1 < 2; 3", "true 3"),
    ("1 + 2; 3", "print it or assign it", "print 1 + 2; 3", "3 3"),
    ("new total in Total", "did you mean `total`?", "new total in total", "0"),
    ("x + 1", "`new x in`", "new x in x + 1", "1"),
    ("x + 1", "`--set x=0`", "[--set x=0] x + 1", "1 x = 0"),
    ("[--set cuont=2] count", "did you mean `count`?", "[--set count=2] count", "2 count = 2"),
    ("[--set x=2] X", "did you mean `X`?", "[--set X=2] X", "2 X = 2"),
    ("[--set x=2] new x in x", "declares its own `x`", "[--set x=2] x", "2 x = 2"),
    ("twice(2)", "`letrec twice(..) = .. in`", "letrec twice(n) = 2 * n in twice(2)", "4"),
    ("let x = 1 in x := 2; x", "come from `new`", "new x in x := 2; x", "2"),
    ("letopen f() = 1 in f()", "bare name", "letopen f = 1 in f", "1"),
    ("letopen f = print 1 in f", "write `: comm`", "letopen f: comm = print 1 in f", "1"),
    ("letclosed f(n) = if n = 0 then 7 else f(n - 1) end in f(1)", "with `letrec`", "letrec f(n) = if n = 0 then 7 else f(n - 1) end in f(1)", "7"),
    ("letrec f = g in letrec g = 7 in f", "`letrec f .. also g .. in`", "letrec f = g also g = 7 in f", "7"),
    ("letclosed f = g also g = 7 in f", "declared with `letrec`", "letrec f = g also g = 7 in f", "7"),
    ("letrec f(value n) = n in f(7)", "`n: value intexp`", "letrec f(n: value intexp) = n in f(7)", "7"),
    ("[--with dynamic-scope] letclosed f = 1 in f", "use `letopen`", "[--with dynamic-scope] letopen f = 1 in f", "1"),
    ("[--with dynamic-scope] letopen f(n) = if n = 0 then 7 else f(n - 1) end in f(1)", "use `letclosed` or `letrec`", "letrec f(n) = if n = 0 then 7 else f(n - 1) end in f(1)", "7"),
    ("letopen f(x) = x+x+x+x+x+x+x+x in f(f(f(f(f(f(f(1)))))))", "with `letclosed`", "letclosed f(x) = x+x+x+x+x+x+x+x in f(f(f(f(f(f(f(1)))))))", "2097152"),
    ("{{ true, true }} print 1", "with `/\\`", "{{ true /\\ true }} print 1", "1"),
    ("{{ 1 == 1 }} print 1", "equality is written `=`", "{{ 1 = 1 }} print 1", "1"),
    ("(new y in y := 1) {{ y = 1 }}", "move the assertion", "new y in y := 1 {{ y = 1 }}", ""),
    ("print 1; // note\u{85}print 2;\nskip", "an ordinary line end", "print 1; // note\nprint 2; skip", "1 2"),
    ("1 ~= 2", "written `<>`", "1 <> 2", "true"),
    ("1 /= 2", "written `<>`", "1 <> 2", "true"),
    ("1 =/= 2", "written `<>`", "1 <> 2", "true"),
    ("1 -- hi", "start with `//`", "1 // hi", "1"),
    ("-- the answer\n1", "start with `//`", "// the answer\n1", "1"),
    ("5 -- 2 == 7", "equality is written `=`", "5 -- 2 = 7", "true"),
    ("letrec f(value b: boolexp) = 1 in f(true)", "`b: value boolexp`", "letrec f(b: value boolexp) = 1 in f(true)", "1"),
    ("letrec f(value c: comm) = 1 in f(skip)", "leave out `value`", "letrec f(c: comm) = 1 in f(skip)", "1"),
    ("letrec f(n) = g(n) and g(n) = 1 in f(1)", "write `also g`", "letrec f(n) = g(n) also g(n) = 1 in f(1)", "1"),
    ("letrec f(n) = 2 and g(n) = 1 in g(1)", "write `also g`", "letrec f(n) = 2 also g(n) = 1 in g(1)", "1"),
    ("letrec f(n): boolexp = g(n) and g(n): boolexp = true in f(1)", "write `also g`", "letrec f(n): boolexp = g(n) also g(n): boolexp = true in f(1)", "true"),
    ("letrec f(n) = g(n) and g(n: intexp) = 1 in f(1)", "write `also g`", "letrec f(n) = g(n) also g(n: intexp) = 1 in f(1)", "1"),
    ("let rec f(n) = n in f(1)", "`letrec f(..) = .. in`", "letrec f(n) = n in f(1)", "1"),
    ("let f(n) = n in f(1)", "`letrec f(..) = .. in`", "letrec f(n) = n in f(1)", "1"),
    ("new x = 1 in x", "`new x in x := ..;`", "new x in x := 1; x", "1"),
];

#[rustfmt::skip]
const IMP: &[Row] = &[
    ("X = 1", "to assign, write `:=`", "X := 1", "X = 1"),
    ("X <- 1", "assignment is written `:=`", "X := 1", "X = 1"),
    ("X == 1", "assignment is written `:=`", "X := 1", "X = 1"),
    ("X := 1\nY := 2", "need a `;`", "X := 1;\nY := 2", "X = 1 Y = 2"),
    ("while X != 2 do X := X + 1 end", "written `<>`", "while X <> 2 do X := X + 1 end", "X = 2"),
    ("while X < 2 do X := X + 1 end", "as `b > a`", "while 2 > X do X := X + 1 end", "X = 2"),
    ("while 2 >= X do X := X + 1 end", "as `b <= a`", "while X <= 2 do X := X + 1 end", "X = 3"),
    ("while X = 0 or X = 1 do X := X + 1 end", "`~(~(a) && ~(b))`", "while ~(~(X = 0) && ~(X = 1)) do X := X + 1 end", "X = 2"),
    ("while true and X = 0 do X := 1 end", "write `&&`", "while true && X = 0 do X := 1 end", "X = 1"),
    ("while not (X = 1) do X := 1 end", "written `~`", "while ~(X = 1) do X := 1 end", "X = 1"),
    ("Q := 7 / 2", "subtracting in a loop", "R := 7; while 2 <= R do R := R - 2; Q := Q + 1 end", "Q = 3 R = 1"),
    ("X := -1", "`0 - 1` is 0", "X := 0 - 1", "X = 0"),
    ("if true then X := 1 end", "add `else skip`", "if true then X := 1 else skip end", "X = 1"),
    ("TEST true THEN X ::= 1 FI", "add `ELSE skip`", "TEST true THEN X ::= 1 ELSE skip FI", "X = 1"),
    ("while false do skip END", "write `end`, not `END`", "while false do skip end", ""),
    ("print “hi”", "straight quotes", "print \"hi\"", "hi"),
    (r#"print "a\q""#, "the escapes are", r#"print "a\\q""#, r"a\q"),
    ("int k; k = 3;", "write `X := 1;", "k := 3", "k = 3"),
    ("Definition p : com := <{ X := 1 }>.", "leave out `Definition", "<{ X := 1 }>.", "X = 1"),
    ("X ::= APlus (AId X) (ANum 1)", "`X + 1` for", "X ::= X + 1", "X = 1"),
    ("[--set x=5] Y := X * 2", "did you mean `X`?", "[--set X=5] Y := X * 2", "X = 5 Y = 10"),
    ("while true && X ~= 2 do X := X + 1 end", "written `<>`", "while true && X <> 2 do X := X + 1 end", "X = 2"),
    ("while X /= 2 do X := X + 1 end", "written `<>`", "while X <> 2 do X := X + 1 end", "X = 2"),
    ("while X =/= 2 do X := X + 1 end", "written `<>`", "while X <> 2 do X := X + 1 end", "X = 2"),
    ("X := 1 -- hi", "start with `//`", "X := 1 // hi", "X = 1"),
    ("-- for X\nX := 1", "start with `//`", "// for X\nX := 1", "X = 1"),
    ("WHILE BFalse DO SKIP END", "write `false`", "WHILE false DO SKIP END", ""),
    ("if True then X := 1 else skip end", "write `true`", "if true then X := 1 else skip end", "X = 1"),
    ("if ~False && true then X := 1 else skip end", "write `false`", "if ~false && true then X := 1 else skip end", "X = 1"),
    ("[--set Q=1] Y := Y + 1", "the nearest name in the program is `Y`", "[--set Y=1] Y := Y + 1", "Y = 2"),
];

/// Each is the body of a program with one variable, `x`, which starts at 0.
#[rustfmt::skip]
const LITTLE: &[Row] = &[
    ("x = 1", "to assign, write `:=`", "x := 1", "x = 1"),
    ("while x < 2 do x := x + 1", "as `b > a`", "while 2 > x do x := x + 1", "x = 2"),
    ("while x <= 2 do x := x + 1", "as `not(a > b)`", "while not(x > 2) do x := x + 1", "x = 3"),
    ("while 2 >= x do x := x + 1", "as `not(b > a)`", "while not(x > 2) do x := x + 1", "x = 3"),
    ("while x != 2 do x := x + 1", "`not(a = b)`", "while not(x = 2) do x := x + 1", "x = 2"),
    ("while !(x = 2) do x := x + 1", "`not(..)`", "while not(x = 2) do x := x + 1", "x = 2"),
    ("x := 2 * 3", "repeat them in a loop", "while 6 > x do x := x + 3", "x = 6"),
    ("while 2 > x > -1 do x := x + 1", "join them with `and`", "while 2 > x and x > -1 do x := x + 1", "x = 2"),
    ("x := 1; x := 2", "between `begin` and `end`", "begin x := 1; x := 2 end", "x = 2"),
    ("if true then x := 1; x := 2 else x := 3", "between `begin` and `end`", "if true then begin x := 1; x := 2 end else x := 3", "x = 2"),
    ("begin x := 1\nx := 2 end", "need a `;`", "begin x := 1;\nx := 2 end", "x = 2"),
    ("while x ~= 2 do x := x + 1", "`not(a = b)`", "while not(x = 2) do x := x + 1", "x = 2"),
    ("while x /= 2 do x := x + 1", "`not(a = b)`", "while not(x = 2) do x := x + 1", "x = 2"),
    ("while x =/= 2 do x := x + 1", "`not(a = b)`", "while not(x = 2) do x := x + 1", "x = 2"),
    ("x := 1 -- hi", "start with `//`", "x := 1 // hi", "x = 1"),
    ("while not x = 2 do x := x + 1", "as in `not(a = b)`", "while not(x = 2) do x := x + 1", "x = 2"),
    ("if true then skip else x := 1", "write `begin end`", "if true then begin end else x := 1", "x = 0"),
    ("if true then x := 1", "add `else begin end`", "if true then x := 1 else begin end", "x = 1"),
    ("begin if false then x := 1; x := x + 2 end", "add `else begin end`", "begin if false then x := 1 else begin end; x := x + 2 end", "x = 2"),
    ("if True then x := 1 else x := 2", "write `true`", "if true then x := 1 else x := 2", "x = 1"),
];

/// Each follows the declaration of one cell, `x`, which starts at 0.
#[rustfmt::skip]
const DEC: &[Row] = &[
    ("x = 5; !x", "`=` compares; to assign, write `:=`", "x := 5; !x", "5 x = 5"),
    ("!x = !x + 5; !x", "`x := ..`", "x := !x + 5; !x", "5 x = 5"),
    ("if true then x := 1 else !x = 2 end; !x", "`x := ..`", "if true then x := 1 else x := 2 end; !x", "1 x = 1"),
    ("!x := 5", "leave out the `!`", "x := 5", "x = 5"),
    ("!x < 1; 2", "or remove it", "2", "2 x = 0"),
    ("if x = 0 then 1 else 2 end", "read the state cell with `!x`", "if !x = 0 then 1 else 2 end", "1 x = 0"),
    ("x + 1", "is read with `!x`", "!x + 1", "1 x = 0"),
    ("!x != 2", "written `<>`", "!x <> 2", "true x = 0"),
    ("1 < 2 < 3", "join them with `and`", "1 < 2 and 2 < 3", "true x = 0"),
    ("1 + let y = 2 in y", "in parentheses", "1 + (let y = 2 in y)", "3 x = 0"),
    ("if true then x := 1 end", "add `else`", "if true then x := 1 else () end", "x = 1"),
    ("let y = 1 in !y", "without `!`", "let y = 1 in y", "1 x = 0"),
    ("y := 1", "`state y: int = 0;`", "state y: int = 0; y := 1", "x = 0 y = 1"),
    ("fun f() { 1 } f", "call it with `f(..)`", "fun f() { 1 } f()", "1 x = 0"),
    ("fun f() ensures f() = 1; { 1 } 1", "cannot call its own function", "fun f() ensures result = 1; { 1 } 1", "1 x = 0"),
    ("fun f() requires g(); { 1 } fun g() { true } 1", "defined before a contract", "fun g() { true } fun f() requires g(); { 1 } 1", "1 x = 0"),
    ("fun f(fuel: int) requires fuel > 0; { 1 } 1", "another name", "fun f(n: int) requires n > 0; { 1 } 1", "1 x = 0"),
    ("requires result = 1; 1", "only `ensures` sees the result", "ensures result = 1; 1", "1 x = 0"),
    ("requires old(!x) = 0; 1", "only `ensures` sees the starting", "ensures old(!x) = 0; 1", "1 x = 0"),
    ("fun f(n: int) { n } ensures old(f(!x)) = 0; 1", "`f(old(!x))`", "fun f(n: int) { n } ensures f(old(!x)) = 0; 1", "1 x = 0"),
    ("fun f() { 1 + f() } f()", "only in `succ`", "fun f() fuel 3 { zero => 0, succ => 1 + f() } f()", "3 x = 0"),
    ("fun f() { g() } fun g() { 1 } f()", "defined before", "fun g() { 1 } fun f() { g() } f()", "1 x = 0"),
    ("fun f() fuel 1 { zero => 0, succ => true } f()", "the type of `zero`", "fun f() fuel 1 { zero => 0, succ => 1 } f()", "1 x = 0"),
    ("let a = 1 in if true then a := 5 else () end; a", "`state a: int = 0;`", "state a: int = 0; a := 1; if true then a := 5 else () end; !a", "5 x = 0 a = 5"),
    ("fun f(b: bool) { if !b then 1 else 2 end } f(true)", "`not(b)`", "fun f(b: bool) { if not(b) then 1 else 2 end } f(true)", "2 x = 0"),
    ("!(1 = 2)", "`not(..)`", "not(1 = 2)", "true x = 0"),
    ("fun f() { true } !f()", "`not(..)`", "fun f() { true } not(f())", "false x = 0"),
    ("let f(n) = n in f(1)", "`fun f(n: int) { .. }`", "fun f(n: int) { n } f(1)", "1 x = 0"),
    ("let rec f(n) = n in f(1)", "`fun f(n: int) { .. }`", "fun f(n: int) { n } f(1)", "1 x = 0"),
    ("1 ~= 2", "written `<>`", "1 <> 2", "true x = 0"),
    ("!x /= 2", "written `<>`", "!x <> 2", "true x = 0"),
    ("1 -- hi", "start with `//`", "1 // hi", "1 x = 0"),
];

/// Each is applied to `x := 0 + 1`.
#[rustfmt::skip]
const RULES: &[Row] = &[
    ("'r': int 0 : {Exp} --> int 2", "EXP", "'r': int 0 : {EXP} --> int 2", "x := 2 + 1"),
    ("'r': zero : {EXP} --> int 2", "`int 5`", "'r': int 0 : {EXP} --> int 2", "x := 2 + 1"),
    ("'r': *x : {EXP} --> *x", "write `*x^EXP`", "'r': *x^EXP : {EXP} --> *x", "x := 0 + 1"),
];

const LITTLE_START: &str = "declarations variable x : integer = 0 in ";

/// Hints that need another program, whose tests obey them.
const TESTED_WITH_THE_SOLVER: &[&str] = &[
    "`{}` {seen}",
    "the run starts with {}",
    "no run was found that breaks it, so an invariant or a contract may be too weak",
    "bound the inputs in the precondition; in DEC, give the function a contract, or lower its fuel",
];

/// Hints about closures and dynamic layers, which no built-in language has. The suite `values` obeys them.
const TESTED_WITH_VALUES: &[&str] = &[
    "give its value a name outside and use that, or keep it in a reference",
    "declare it inside, or make it a function",
    "add it to the stack of layers round the program",
    "give one of them a key",
];

/// How the hints about a slow argument start. The tests in `by_name` obey them.
const TESTED_ON_SLOW_RUNS: &str = "unless it is meant to change between uses, ";

fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn help_of(ran: &Ran) -> String {
    let help = ran
        .stderr
        .lines()
        .find_map(|line| line.split_once("help: "));
    help.map_or("", |(_, help)| help).to_owned()
}

/// Checks each row, and returns the hints.
fn obeyed(rows: &[Row], run: impl Fn(&str) -> Ran) -> Vec<String> {
    let obey = |&(wrong, hint, right, output): &Row| {
        let (before, after) = (run(wrong), run(right));
        assert!(
            help_of(&before).contains(hint),
            "{wrong}\n{}",
            before.stderr
        );
        assert_eq!(
            (after.status, &*after.stderr, &*one_line(&after.stdout)),
            (0, "", output),
            "{right}"
        );
        help_of(&before)
    };
    rows.iter().map(obey).collect()
}

fn running(lang: &'static str, start: &'static str) -> impl Fn(&str) -> Ran {
    move |program| {
        let with_options = program
            .strip_prefix('[')
            .and_then(|rest| rest.split_once("] "));
        let (options, text) = with_options.unwrap_or(("", program));
        metacomp(
            &format!("run - --mode vm --lang {lang} {options}"),
            [start, text].concat(),
        )
    }
}

fn rewriting(rules: &str) -> Ran {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, rules).unwrap();
    let command = format!("opt - --lang little --rules {}", file.path().display());
    let ran = metacomp(&command, [LITTLE_START, "x := 0 + 1"].concat());
    Ran {
        stdout: ran.stdout.replace(LITTLE_START, ""),
        ..ran
    }
}

fn obeyed_encodings() -> Vec<String> {
    let obey = |(wrong, right): (&[u8], &str)| {
        let help = help_of(&metacomp("run -", wrong));
        assert!(help.contains("as UTF-8"), "{help}");
        assert_eq!(metacomp("run -", right).stdout, "0\n");
        help
    };
    let mut hints = vec![
        obey((b"new caf\xe9 in caf\xe9", "new café in café")),
        obey((b"\xff\xfe\0\x000\0\0\0", "0")),
    ];
    hints.extend(Source::encode_like(b"1\0", "注釈").unwrap_err().help);
    assert_eq!(
        Source::encode_like(b"1", "注釈").unwrap(),
        "注釈".as_bytes()
    );
    hints
}

fn obeyed_in_the_library() -> Vec<String> {
    let byte = Prog::<()>::from(Exp::val(7_u8));
    let no_type = byte.to_c(&CTypes::default()).unwrap_err();
    let types = CTypes::default().with("uint8_t", u8::to_string);
    assert!(byte.to_c(&types).unwrap().contains("return 7;"));

    let program = Lang::Src
        .load("7", &Options::default())
        .unwrap()
        .with_direct(Generators::default());
    let compile = |generator| program.with_generator(generator).unwrap().compile();
    let no_generator = compile(Generator::Direct).unwrap_err();
    assert_eq!(
        compile(Generator::Residual)
            .unwrap()
            .run(&Default::default())
            .to_string(),
        "7\n"
    );

    let grammar = Grammar::<Src>::src();
    let no_assertions = grammar.parse("{{ true }} print 1").unwrap_err();
    assert!(grammar.parse("(* {{ true }} *) print 1").is_ok());
    [no_type, no_generator, no_assertions]
        .map(|error| error.help.unwrap())
        .into()
}

/// The sentences in quotes from the start of `code` to the end of its call, statement or function.
fn sentences(code: &str) -> Vec<String> {
    let (mut found, mut depth, mut rest) = (Vec::new(), 0, code);
    while let Some(character) = rest.chars().next() {
        rest = &rest[character.len_utf8()..];
        match character {
            'r' if rest.starts_with("#\"") => {
                let (text, after) = rest[2..].split_once("\"#").unwrap();
                found.push(text.to_owned());
                rest = after;
            }
            '"' => {
                let end = rest
                    .match_indices('"')
                    .find(|(end, _)| !rest[..*end].ends_with('\\'))
                    .unwrap()
                    .0;
                found.push(rest[..end].replace("\\\"", "\""));
                rest = &rest[end + 1..];
            }
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' if depth == 0 => break,
            '}' if depth == 1 && code.starts_with("fn ") => break,
            ')' | ']' | '}' => depth -= 1,
            ';' if depth == 0 => break,
            _ => {}
        }
    }
    found.retain(|text| text.contains(' '));
    found
}

/// The text of each hint under `path`. It is given to `with_help`, or has one of these names.
fn written_hints(path: &Path) -> Vec<String> {
    if path.is_dir() {
        let entries = fs::read_dir(path).unwrap();
        return entries
            .flat_map(|entry| written_hints(&entry.unwrap().path()))
            .collect();
    }
    let code = fs::read_to_string(path).unwrap();
    let names = [
        "with_help(",
        "missing(",
        "let help",
        "let advice",
        "MISSING:",
        "FOREIGN_MARKS:",
        "_HINT:",
    ];
    let named = names
        .iter()
        .flat_map(|name| code.match_indices(name))
        .map(|(start, name)| start + name.len());
    let functions = code.match_indices("fn ").map(|(start, _)| start);
    let hinting =
        functions.filter(|&start| code[start..].split('(').next().unwrap().contains("hint"));
    let starts = named.chain(hinting);
    starts.flat_map(|start| sentences(&code[start..])).collect()
}

#[test]
fn every_hint_has_a_row_and_leads_to_a_right_program() {
    let shown = [
        obeyed(SRC, running("src", "")),
        obeyed(IMP, running("imp", "")),
        obeyed(LITTLE, running("little", LITTLE_START)),
        obeyed(DEC, running("dec", "state x: int = 0; ")),
        obeyed(RULES, rewriting),
        obeyed_encodings(),
        obeyed_in_the_library(),
    ]
    .concat();
    let is_shown = |written: &String| {
        // What stands in braces is filled in.
        let fixed = || {
            written
                .split('{')
                .map(|piece| piece.rsplit('}').next().unwrap())
        };
        shown
            .iter()
            .any(|help| fixed().all(|piece| help.contains(piece)))
    };
    let mut written = written_hints(Path::new("src"));
    assert!(written.len() > 60, "{written:#?}");
    written.retain(|hint| !is_shown(hint) && !TESTED_WITH_THE_SOLVER.contains(&&**hint));
    written.retain(|hint| !TESTED_WITH_VALUES.contains(&&**hint));
    written.retain(|hint| !hint.starts_with(TESTED_ON_SLOW_RUNS));
    assert!(written.is_empty(), "these hints have no row: {written:#?}");
}

#[test]
fn no_hint_is_given_that_would_mislead() {
    for (lang, text) in [
        ("dec", "fun f() fuel 1 { zero => 0\nsucc => 1 } f()"),
        ("src", "while true do skip\nelse skip end"),
        ("imp", "TEST true THEN SKIP ELSE SKIP END"),
        ("imp", "WHILE true DO SKIP"),
        ("src", "letrec f(n) = 1 and f(n) = 1 in f(1)"),
        ("imp", "X /= 2"),
        ("imp", "--X"),
        ("src", "new x in x /= 2; x"),
        ("src", "(* -- *) 1 2"),
        (
            "little",
            "declarations variable x : integer = 0 in x := (x\nx)",
        ),
    ] {
        let ran = running(lang, "")(text);
        assert_eq!((ran.status, &*help_of(&ran)), (1, ""), "{text}");
    }
}

#[test]
fn an_unclosed_quotation_asks_for_its_whole_closer() {
    let run = running("imp", "<{ X := 1");
    assert!(run("").stderr.contains("expected `;` or `}>`"));
    assert_eq!(run(" }>").stdout, "X = 1\n");
}
