//! The formatter, the REPL, the language server and the other commands.

use serde_json::json;

use crate::binary::{ML, programs_in};
use crate::client::{Client, edited, position};
use crate::meaning::SYNTAX;
use crate::support::{PROGRAMS, ml, output};

#[test]
fn the_formatter_lays_out_and_keeps_comments() {
    let written = "(* \"*)\" *)\nlet rec f(a,b)n=if n<=0 then a.(0)<- -1(* last *)else begin g !b;f(a,b)(n-1)end in f(x,y)3;;";
    let formatted = "\
(* \"*)\" *)
let rec f (a, b) n =
  if n <= 0 then
    a.(0) <- -1 (* last *)
  else begin
    g !b;
    f (a, b) (n - 1)
  end
in
f (x, y) 3
;;
";
    assert_eq!(output(&["fmt", "-"], written), formatted);
}

#[test]
fn formatting_keeps_the_meaning_and_is_idempotent() {
    for width in ["1", "80"] {
        for (program, expected) in SYNTAX {
            let formatted = output(&["fmt", "-", "--width", width], program);
            output(&["fmt", "-", "--width", width, "--check"], &formatted);
            assert_eq!(output(&["run", "-"], &formatted), *expected, "{formatted}");
        }
    }
    for path in programs_in(PROGRAMS) {
        output(&["fmt", "--check", path.to_str().unwrap()], "");
    }
}

#[test]
fn the_repl_shows_values_and_keeps_declarations() {
    let typed = "let total = ref 1;;\nlet add n =\n  total := !total + n\nadd 2\nadd true\n1 / 0\n!total\n\
        (1.5, \"a\\n\", Array.make 2 (-1, true), total, add)\n";
    let ran = ml(&["repl"], typed);
    let shown = "3\n(1.5, \"a\\n\", [|(-1, true); (-1, true)|], {contents = 3}, <fun>)\n";
    assert_eq!(ran.output, shown, "{ran:?}");
    assert!(
        ran.messages.contains("<stdin>:5:5") && ran.messages.contains("<stdin>:6:1"),
        "{ran:?}"
    );
}

#[test]
fn the_repl_has_control_operators_and_ends_each_line() {
    let typed = "let n = 5\nlet m = callcc (fun k -> 1 + throw k n)\namb m 0\nfail ()\n\
        print_int (amb n 6); fail ()\nlet (a, b) = m, n\na + b\n";
    assert_eq!(output(&["repl"], typed), "5\n56\n10\n");
}

#[test]
fn an_editor_gets_names_and_types_even_in_a_broken_text() {
    let text =
        "let scale (x, n) = x *. float_of_int n in\nprint_int (1 +);\nlet x = 2 in scale (1., x)";
    let (mut editor, uri) = (Client::start(&*ML, &[]), "file:///scale.ml");
    editor.open(uri, text);
    assert_eq!(editor.diagnostics(uri).len(), 1);
    let at = |offset: Option<usize>| json!({ "position": position(text, offset.unwrap()) });
    let hover = editor.ask("hover", uri, at(text.rfind("scale"))).unwrap();
    assert!(
        hover.to_string().contains("scale : float * int -> float"),
        "{hover}"
    );
    let found = editor.ask("definition", uri, at(text.rfind('x'))).unwrap();
    assert_eq!(found["range"]["start"], at(text.find("x = 2"))["position"]);

    let text = text.replace("+)", "+ 1)");
    editor.open(uri, &text);
    let renaming = json!({ "position": position(&text, text.find('x').unwrap()), "newName": "y" });
    let renamed = editor.ask("rename", uri, renaming).unwrap();
    assert_eq!(
        edited(&text, &renamed["changes"][uri]),
        text.replacen('x', "y", 2)
    );
}

#[test]
fn the_other_commands_know_it() {
    let program = "let pair n = n, sin 1. in let a, _ = (Array.make 1 pair).(0) 7 in print_int a";
    for (command, expected) in [
        (&["compile", "-"][..], "closure"),
        (&["trace", "-"], "write_integer"),
        (&["explain", "-"], r#""language":"ml""#),
    ] {
        let shown = output(command, program);
        assert!(shown.contains(expected), "{command:?} shows {shown}");
    }
}

#[test]
fn a_phrase_that_faults_changes_no_object() {
    let typed = "let r = ref (fun x -> x + 1)\nr := (fun x -> x * 2); 1 / 0\n!r 10\nr := (fun x -> x * 3)\n!r 10\n";
    assert_eq!(output(&["repl", "--collect-always"], typed), "11\n30\n");
}

#[test]
fn explain_shows_the_objects_that_the_cells_lead_to() {
    let page = output(
        &["explain", "-"],
        "let p = (Array.make 2 1.5, \"hi\") in let (a, s) = p in a.(1) <- 1. +. 1.; print_string s",
    );
    let data = page
        .split_once(r#"id="data">"#)
        .and_then(|(_, rest)| rest.split_once("</script>"));
    let data: serde_json::Value = serde_json::from_str(data.unwrap().0).unwrap();
    let last = data["run"]["steps"]
        .as_array()
        .unwrap()
        .iter()
        .rfind(|step| step["heap"].as_array().unwrap().len() == 3);
    let objects = last.unwrap()["heap"].as_array().unwrap().iter();
    let objects: Vec<_> = objects
        .map(|index| &data["run"]["objects"][index.as_u64().unwrap() as usize])
        .collect();
    let name_of = |contents| {
        &objects
            .iter()
            .find(|object| object["contents"] == contents)
            .unwrap()["name"]
    };
    assert!(
        name_of(json!([
            name_of(json!(["1.5", "2.0"])),
            name_of(json!(["\"hi\""]))
        ]))
        .is_string()
    );
}
