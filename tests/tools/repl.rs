//! The REPL on a pipe. Its submodules send it signals and give it a terminal.

#[cfg(unix)]
mod signals;
#[cfg(unix)]
mod terminal;
#[cfg(unix)]
mod watched;

use std::time::Duration;

use assert_cmd::Command;

/// Only a test that is failing waits this long.
const PATIENCE: Duration = Duration::from_secs(120);

fn command(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_metacomp"));
    command.arg("repl").args(arguments.split_whitespace());
    command.timeout(PATIENCE);
    command
}

/// Checks the lines of standard output, joined by spaces, and the `line:column` of each message.
/// Returns the messages.
#[track_caller]
fn check(arguments: &str, input: impl AsRef<[u8]>, shown: &str, places: &[&str]) -> String {
    let output = command(arguments).write_stdin(input.as_ref()).output();
    let output = output.unwrap();
    let messages = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(0), "{messages}");
    let printed = String::from_utf8(output.stdout).unwrap();
    let printed: Vec<&str> = printed.lines().collect();
    assert_eq!(printed.join(" "), shown, "{messages}");
    let found = messages.lines().filter_map(|line| {
        let place = line.trim_start().strip_prefix("--> <stdin>:");
        place.or(line.contains(": <stdin>: ").then_some("nowhere"))
    });
    assert_eq!(found.collect::<Vec<_>>(), places, "{messages}");
    assert_eq!(messages.is_empty(), places.is_empty(), "{messages}");
    messages
}

#[test]
fn src_shows_values_and_keeps_state() {
    let input = "1 + 2\n1 < 2\nnew x in new y\nx := 5; print x\ny := x + 1;\nx * y";
    check("", input, "3 true 5 30", &[]);
}

#[test]
fn src_keeps_every_kind_of_procedure() {
    let input = "letopen double(n) = n + n // a comment
letclosed show(n): comm = print n
letrec even(n): boolexp = n = 0 or odd(n - 1) also
  odd(n): boolexp = n <> 0 and even(n - 1)
show(double(21))
even(10)
odd(10)
";
    check("", input, "42 true false", &[]);
}

#[test]
fn a_new_declaration_hides_the_old_one_from_later_phrases_only() {
    let input = "new x\nx := 1\nletclosed f = x\nnew x\nx := 2\nf\nx\nnew f\nf\n";
    check("", input, "1 2 0", &[]);
}

#[test]
fn a_declaration_with_its_body_is_not_kept() {
    check("", "new x in x + 1\nx\n", "1", &["2:1"]);
}

#[test]
fn let_passes_by_name_unless_by_value_is_chosen() {
    let input = "new x\nx := 1\nlet y = (print 7; 10 / x)\nx := 2\ny\nx := 0\n3\n";
    check("", input, "7 5 3", &[]);
    check("--with by-value", input, "7 10 3", &[]);
}

#[test]
fn commands_inside_a_declaration_run_once() {
    let input = "new x\nx := x + 1; print x; new y in y := 4; new z\nx\nx + y + z\n";
    check("", input, "1 1 5", &[]);
}

#[test]
fn an_initialiser_spends_no_fuel_later() {
    let slow = "(new i in while i < 8 do i := i + 1 end; i)";
    let input = format!("let a = {slow}\nlet b = {slow}\na + b + {slow}\n");
    check("--with by-value --fuel 10", input, "24", &[]);
}

#[test]
fn every_variant_of_the_blocks_keeps_state() {
    let input = "new x\nx := 2 + 3\nlet y = x * (1 + 1)\nletopen f(n) = n + y\nf(x)\n4 * 5\n";
    for variant in [
        "by-value",
        "dynamic-scope",
        "constant-folding",
        "optimizing",
        "pass-separated",
    ] {
        check(&format!("--with {variant}"), input, "15 20", &[]);
    }
}

#[test]
fn a_deep_recursion_by_name_is_as_quick_as_in_a_file() {
    let input = "letrec sum(n) = if n = 0 then 0 else n + sum(n - 1) end\nsum(100000)\n";
    check("", input, "5000050000", &[]);
}

#[test]
fn a_phrase_that_fails_changes_nothing() {
    let input = "new x
x := 1
x := 2; print x; 1 / 0
x := 3; true + 1
x := 4; 1 / 0 = 0; new y
let z = true
x
z
";
    check("", input, "2 1", &["3:18", "4:9", "5:9", "6:9", "8:1"]);
    check("--with by-value", "let q = 1 / 0\nq\n", "", &["1:9", "2:1"]);
}

#[test]
fn a_fault_in_a_procedure_is_shown_where_that_was_typed() {
    let messages = check("", "1\nletclosed f(n) = 10 / n\n\nf(0)\n", "1", &["2:18"]);
    assert!(messages.contains("2 | letclosed f(n) = 10 / n\n"));
}

#[test]
fn the_limits_apply_to_each_phrase() {
    let input = "letrec f(n: value intexp) = if n = 0 then 0 else f(n - 1) end\nf(50)\nf(5)\n";
    let messages = check("--max-depth 10", input, "0", &["1:50"]);
    assert!(messages.contains("depth limit of 10"));
    let messages = check("--fuel 5", "while true do skip end\n1\n", "1", &["1:1"]);
    assert!(messages.contains("out of fuel"));
}

#[test]
fn an_unfinished_phrase_continues() {
    let input = "if true\nthen 1\n\nelse 2 end\n(1 +\n2\n)\nnew x in\nx\n(* a\n(* b *)\n*) 4\n";
    check("", input, "1 3 0 4", &[]);
    check("", "letclosed f(n) =\n// why\nn + 1\nf(1)\n", "2", &[]);
}

#[test]
fn an_unfinished_phrase_is_reported_at_the_end() {
    check("", "new x\nx +\n", "", &["2:4"]);
    check("", "1\n(* open\n", "1", &["2:1"]);
    let messages = check("", "new x\nif true then x", "", &["2:15"]);
    assert!(messages.contains("this `if` is still open"));
}

#[test]
fn a_stray_closer_is_an_error_at_once() {
    check("", "new x\nnew y\n1)\n1) + (2\n3\n", "3", &["3:2", "4:2"]);
}

#[test]
fn lines_without_tokens_do_nothing() {
    for language in ["src", "imp", "little", "dec"] {
        let input = "#!/usr/bin/env repl\n\n  \n// a\n(* b *)\n(* c\n*)\r\n1 + 1\r\n";
        check(&format!("--lang {language}"), input, "2", &[]);
    }
}

#[test]
fn bytes_that_are_not_text_are_an_error_and_not_the_end() {
    let messages = check("", b"1 +\n2 \xff\n3\n", "3", &["2:3"]);
    assert!(messages.contains("not UTF-8"));
}

#[test]
fn set_gives_a_starting_value_once() {
    check("--set n=5", "n := n + 1\nnew k\nn + k\n", "6", &[]);
    check("--lang imp --set N=5", "N := N + 1\nN\n", "6", &[]);
    let input = "1\nvariable n : integer = 0\nn := n + 1\nn\n";
    check("--lang little --set n=5", input, "1 6", &[]);
    let input = "1\nstate n: int = 0;\nn := !n + 1\n!n\n";
    check("--lang dec --set n=5", input, "1 6", &[]);
    check(
        "--lang dec --set n=true",
        "state n: int = 0;\n",
        "",
        &["1:1"],
    );
    check("--lang dec --set n=5", "1\n", "1", &["nowhere"]);
}

#[test]
fn options_that_do_not_suit_the_language_are_bad_usage() {
    for arguments in ["--set x=true", "--lang imp --with by-value", "--lang c"] {
        command(arguments).write_stdin("1\n").assert().code(2);
    }
}

#[test]
fn imp_keeps_variables_and_shows_expressions() {
    let input = "Y := 3
A := Y + 1; print \"set\"
while Y <> 0 do
  X := X + A; Y := Y - 1
end
X
X - 100
X = 12
A
Z
";
    check("--lang imp", input, "set 12 0 true 4 0", &[]);
}

#[test]
fn imp_reports_errors_in_what_was_typed() {
    let input = "1 + true\nX := true\n1; X := 2\n1)\nX\nX :=\n";
    check(
        "--lang imp",
        input,
        "0",
        &["1:5", "2:6", "3:1", "4:2", "6:5"],
    );
}

#[test]
fn little_keeps_declarations_and_shows_expressions() {
    let input = "1 + 1
variable x : integer = 3 // a comment
variable b : boolean = true; variable shown' : integer = 7;
x := x + 1
while x > 1 do
  x := x - 1
b := not(b); x := x + shown'
x
b
variable y : integer =
  -2
x + y
";
    check("--lang little", input, "2 8 false 6", &[]);
}

#[test]
fn little_reports_errors_in_what_was_typed() {
    let input = "variable b : boolean = true
variable b : integer = 1
b and y
b := 1
b := false end
b
begin b := false
";
    let places = ["2:10", "3:7", "4:6", "5:12", "7:17"];
    check("--lang little", input, "true", &places);
}

#[test]
fn dec_keeps_items_and_lets() {
    let input = "state count: int = 0;
fun next() { count := !count + 1; !count }
let first = next()
state flag: bool = true
fun fact(n: int) fuel 20 {
  zero => 1,
  succ => if n = 0 then 1 else n * fact(n - 1) end
}
first + 1
let big = fact(5) > 100 in let second = next()
!count + second
big and !flag
state z: int = 4; !z + first
z := 0;
!z
fun two() { 2 } let third = next() + two()
third + two()
";
    check("--lang dec", input, "2 4 true 5 0 7", &[]);
}

#[test]
fn a_dec_let_outlives_the_function_that_gave_it() {
    let input =
        "fun f() { 7 }\nfun g() { f() }\nlet x = f()\nfun f(b: bool) { b }\nx + g()\nf(true)\n";
    check("--lang dec", input, "14 true", &[]);
}

#[test]
fn dec_reports_errors_in_what_was_typed() {
    let input = "state x: int = 1;
state x: int = 2;
fun f(n: int) { 1 / n }
let y = f(0)
y
!x
fun g() {
";
    check("--lang dec", input, "1", &["2:7", "3:17", "5:1", "7:10"]);
}
