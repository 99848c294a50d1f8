//! The commands, the REPL and the language server.

use serde_json::{Value, json};

use crate::binary::LOX;
use crate::client::{Client, covered, edited, position};
use crate::support::{lox, output};

const COUNTER: &str = "fun counter(step) {
  var count = 0;
  fun next() {
    count = count + step;
    return count;
  }
  return next;
}
class Box {}
print counter(2)();
";

/// The status, the output and the messages.
#[track_caller]
fn check(arguments: &[&str], input: &str, expected: (i32, &str, &str)) {
    let ran = lox(arguments, input);
    assert_eq!(
        (ran.status, &*ran.output, &*ran.messages),
        expected,
        "{arguments:?} on {input}"
    );
}

fn json_of(arguments: &[&str], input: &str) -> Value {
    serde_json::from_str(&lox(arguments, input).output).unwrap()
}

#[test]
fn the_command_may_be_left_out() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, COUNTER).unwrap();
    let path = file.path().to_str().unwrap();
    check(&[path], "", (0, "2\n", ""));
    check(&["--mode", "vm", path], "", (0, "2\n", ""));
    check(&[], "1 + 2\n", (0, "3\n", ""));
    assert!(output(&["--help"], "").contains("65 program rejected"));
    assert_eq!(lox(&[&format!("{path}.missing")], "").status, 74);
    assert_eq!(lox(&[path, "--set", "x=1"], "").status, 2);
}

#[test]
fn errors_are_worded_as_in_the_book() {
    let (text, errors) = (
        "print ;\nprint 1; @\nprint 2; print \"a\nb\"\n",
        "[line 1] Error at ';': Expect expression.\n[line 2] Error: Unexpected character.\n\
         [line 5] Error at end: Expect ';' after value.\n",
    );
    for command in ["run", "check", "verify", "compile", "trace", "explain"] {
        check(&[command, "-"], text, (65, "", errors));
    }
    let first = &json_of(&["check", "-", "--json"], text)["errors"][0];
    assert_eq!((&first["line"], &first["column"]), (&json!(1), &json!(7)));
}

#[test]
fn a_fault_names_its_line_and_its_function() {
    for (text, place) in [
        ("fun f() { fun g() {}\n-\nnil; }\nf();", "[line 3] in f()"),
        (
            "fun f() { fun g() { -nil; } g(); }\nf();",
            "[line 1] in g()",
        ),
        ("class A { m() { -nil; } }\nA().m();", "[line 1] in m()"),
        ("fun f() {}\n-nil;", "[line 2] in script"),
    ] {
        check(
            &["-"],
            text,
            (70, "", &format!("Operand must be a number.\n{place}\n")),
        );
    }
    let (endless, overflow) = (
        "fun f() { f(); }\nf();",
        "Stack overflow.\n[line 1] in f()\n",
    );
    check(&["-", "--max-depth", "50"], endless, (70, "", overflow));
    check(
        &["-", "--fuel", "50"],
        endless,
        (3, "", "out of fuel\n[line 1] in f()\n"),
    );
    let fault = &json_of(&["-", "--json"], "\n -nil;")["fault"];
    assert_eq!(
        [&fault["line"], &fault["column"], &fault["exit"]],
        [2, 2, 70]
    );
}

#[test]
fn every_tool_knows_of_exit_and_standard_error() {
    let text = "print 1; print_error(\"oh\"); exit(4); print 2;";
    check(&["-"], text, (4, "1\n", "oh\n"));
    check(&["-"], "exit(0); print 1;", (0, "", ""));
    let outcome = json_of(&["-", "--json"], text);
    assert_eq!(
        (&outcome["exit"], &outcome["error_output"]),
        (&json!(4), &json!("oh\n"))
    );
    assert_eq!(
        json_of(&["verify", "-", "--json"], text)["outcome"],
        outcome
    );
    let traced = lox(&["trace", "-"], text);
    assert_eq!((traced.status, &*traced.messages), (4, "oh\n"));
    assert!(traced.output.lines().last().unwrap().contains("host exit"));
    assert!(output(&["explain", "-"], text).contains("On standard error: oh\\nExit status 4."));
    check(
        &["repl"],
        &format!("{text}\nprint 3;\n"),
        (4, "1\n", "oh\n"),
    );
}

#[test]
fn verify_fmt_and_compile_work() {
    let verified = lox(
        &["verify", "-"],
        "print clock(); print_error(\"once\"); print clock();",
    );
    assert!(
        verified.output.contains("readings agree") && verified.messages.is_empty(),
        "{verified:?}"
    );
    assert!(output(&["verify", "--random", "3", "--seed", "1"], "").contains("agree"));
    assert_eq!(
        output(&["fmt", "-"], "if(a){print a;}"),
        "if (a) {\n  print a;\n}\n"
    );
    assert!(output(&["compile", "-"], COUNTER).contains("host write_float"));
    // A check that cannot fail is left out, with its text.
    let faulty = COUNTER.replace("counter(2)", "counter(nil)");
    assert!(output(&["compile", "-", "--emit", "c"], faulty).contains("[line 4] in next()"));
}

#[test]
fn the_repl_keeps_what_is_declared() {
    let session = [
        ("var a = 1;", ""),
        ("a + 1", "2\n"),
        ("a; // shown", "1\n"),
        ("// nothing\n", ""),
        ("a = 5; a = 6;", ""),
        ("fun f() { return later() + \"!\"; }", ""),
        ("fun later() {\n  return \"hi\";\n}", ""),
        ("f()", "hi!\n"),
        ("var a = \"two\nlines\";", ""),
        ("a", "two\nlines\n"),
        ("class A { m() { return this.x; } }\nvar o = A();", ""),
        ("o.fresh = 1; o.x = \"x\"; print o.m();", "x\n"),
        ("class B < A { n() { return super.m; } }", ""),
        ("o = B(); o.x = 3;\no.n()()", "3\n"),
        (
            "{ var n = 0; fun next() { n = n + 1; return n; } a = next; }",
            "",
        ),
        ("a()\na()", "1\n2\n"),
        ("for (var i = 0; i < 2; i = i + 1) print i;", "0\n1\n"),
    ];
    let typed: String = session
        .iter()
        .map(|(typed, _)| format!("{typed}\n"))
        .collect();
    let printed: String = session.iter().map(|(_, printed)| *printed).collect();
    check(&["repl"], &typed, (0, &printed, ""));
    check(&["repl", "--collect-always"], &typed, (0, &printed, ""));
}

#[test]
fn the_repl_goes_on_after_errors() {
    let typed = "var a = 1;\nreturn a;\nfun f() { a = 2; g(); }\nf()\nvar b = nope;\nb\nfun r() { r(); } r();\na\n1 +\n";
    let messages = "[line 2] Error at 'return': Can't return from top-level code.
Undefined variable 'g'.\n[line 3] in f()
Undefined variable 'nope'.\n[line 5] in script
Undefined variable 'b'.\n[line 6] in script
Stack overflow.\n[line 7] in r()
[line 9] Error at end: Expect expression.\n";
    check(&["repl", "--max-depth", "50"], typed, (0, "1\n", messages));
}

#[test]
fn an_editor_knows_names_and_errors() {
    let (mut client, uri) = (Client::start(&*LOX, &[]), "file:///counter.lox");
    client.open(uri, COUNTER);
    assert_eq!(client.diagnostics(uri), [] as [Value; 0]);
    let place = |text| position(COUNTER, COUNTER.find(text).unwrap());
    let mut ask = |method, text, mut params: Value| {
        params["position"] = place(text);
        client.ask(method, uri, params)
    };
    for (text, shown) in [
        ("step;", "step : parameter"),
        ("Box", "Box : class"),
        ("next;", "next : function"),
    ] {
        assert_eq!(
            ask("hover", text, json!({})).unwrap()["contents"]["value"],
            shown
        );
    }
    let definition = ask("definition", "count;", json!({})).unwrap();
    assert_eq!(definition["range"]["start"], place("count = 0"));
    let all = json!({ "context": { "includeDeclaration": true } });
    assert_eq!(
        ask("references", "count;", all)
            .unwrap()
            .as_array()
            .unwrap()
            .len(),
        4
    );
    let renamed = ask("rename", "step;", json!({ "newName": "by" })).unwrap();
    assert_eq!(
        edited(COUNTER, &renamed["changes"][uri]),
        COUNTER.replace("step", "by")
    );
    assert!(ask("rename", "step;", json!({ "newName": "count" })).is_err());
    let colours = client.ask("semanticTokens/full", uri, json!({})).unwrap();
    // `fun` is a keyword, and `counter` declares a function.
    assert_eq!(
        colours["data"].as_array().unwrap()[..10],
        [0, 0, 3, 0, 0, 0, 4, 7, 3, 1]
    );

    let (broken, uri) = ("print 1;\nvar = 2;\n", "file:///broken.lox");
    client.open(uri, broken);
    let error = &client.diagnostics(uri)[0];
    assert_eq!(error["message"], "Expect variable name.");
    assert_eq!(covered(broken, &error["range"]), "=");
}

#[test]
fn only_a_line_feed_ends_a_line() {
    let string = "a\rb\r\nc\u{2028}d\u{85}";
    let text = format!("print \"{string}\"; // no\rprint 1;\u{2028}print 2;\n");
    check(&["-"], &text, (0, &format!("{string}\n"), ""));
    check(&["fmt", "-"], &text, (0, &text, ""));
    let verified = json_of(
        &["verify", "-", "--json"],
        &format!("print_error(\"{string}\");"),
    );
    assert_eq!(verified["outcome"]["error_output"], format!("{string}\n"));
    let error = "[line 2] Error at ';': Expect expression.\n";
    for command in ["run", "check", "compile"] {
        check(&[command, "-"], "1;\r2;\r\nprint;\r\n", (65, "", error));
    }
}

#[test]
fn a_file_with_crlf_is_formatted_with_crlf() {
    let formatted = "// one\r\n{\r\n  print \"a\nb\r\nc\";\r\n}\r\n\r\n-nil;\r\n";
    let text = formatted.replace("{\r\n  ", "{");
    check(&["fmt", "-"], &text, (0, formatted, ""));
    check(&["fmt", "-", "--check"], formatted, (0, "", ""));
    let fault = "Operand must be a number.\n[line 8] in script\n";
    check(&["-"], formatted, (70, "a\nb\r\nc\n", fault));
}

#[test]
fn bytes_that_are_not_utf8_are_kept_in_a_comment_and_refused_in_a_string() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, b"print  1; // caf\xE9 \xC2\x85 print 2;\n").unwrap();
    let path = file.path().to_str().unwrap();
    check(&[path], "", (0, "1\n", ""));
    check(&["fmt", path, "--write"], "", (0, "", ""));
    let formatted = std::fs::read(path).unwrap();
    assert_eq!(formatted, b"print 1; // caf\xE9 \xC2\x85 print 2;\n");
    for command in ["run", "fmt"] {
        let ran = lox(&[command, "-"], b"print \"caf\xE9\";");
        assert!(
            ran.status == 65 && ran.messages.contains("not UTF-8"),
            "{ran:?}"
        );
    }
}

#[test]
fn a_mistyped_command_gets_a_suggestion() {
    let ran = lox(&["verfy", "f.lox"], "");
    assert!(
        ran.status == 2 && ran.messages.contains("'verify'"),
        "{ran:?}"
    );
    assert_eq!(lox(&["nothing"], "").status, 74);
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("verfy"), "print 1;").unwrap();
    let mut command = assert_cmd::Command::new(&*LOX);
    command.current_dir(&folder).arg("verfy");
    command.assert().success().stdout("1\n");
}

#[test]
fn a_stack_overflow_is_of_the_kind_depth_limit() {
    let ask = |command| {
        json_of(
            &[command, "-", "--json", "--max-depth", "50"],
            "fun f() { f(); } f();",
        )
    };
    for fault in [&ask("run")["fault"], &ask("verify")["outcome"]["fault"]] {
        assert_eq!(
            [&fault["kind"], &fault["message"]],
            ["depth-limit", "Stack overflow."]
        );
        assert_eq!(fault["exit"], 70);
    }
}

#[test]
fn a_session_may_start_with_any_phrase() {
    for first in ["// nothing", "{}", "  var a = 1; var b;"] {
        check(&["repl"], &format!("{first}\n2\n"), (0, "2\n", ""));
    }
}
