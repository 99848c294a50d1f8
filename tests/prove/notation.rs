//! Assertions in every tool but the prover.

use metacomp::lang::{Lang, Options};
use metacomp::syntax::Layout;

use crate::support::{declaring, example, load, metacomp};

const LITTLE: &str = "declarations variable x : integer = 2; variable b : boolean = true in";

/// Decorated programs. Without what is between `«` and `»`, each is the same program with no assertions.
fn decorated() -> Vec<(Lang, String)> {
    let texts = [
        (
            Lang::Imp,
            r"«{{ W = 0 /\ True }}» W := W + 3 «{{ W = m \/ False }}»",
        ),
        (Lang::Imp, "<{«{{True}}»W := 3«{{W=3}}->>{{W>0}}»}>."),
        (
            Lang::Imp,
            "W := 1; «->> {{ 1 / 0 = 0 }}» while W <= 3 do «{{ W < 9 }}» W := W + 1«; {{ W >= 1 }}» end",
        ),
        (
            Lang::Imp,
            "«{{ fun st => st X = ap2 min a (#f b) }}» X ::= 1 «{{ even X -> ~ X mod 2 = 1 }}»;; True := X",
        ),
        (
            Lang::Src,
            "new x in «{{ (x := 5; print x; x = m) }}» x := x + 1 «{{ x ≥ 1 ∧ ¬ x ≠ 1 }}»; x «{{ False }}»",
        ),
        (
            Lang::Src,
            "letrec f(n) = «{{ f(n) = 0 }}» if n = 0 then 7 else f(n - 1) «{{ n > 0 }}» end in f(3)",
        ),
        (Lang::Src, "new True in True := 2 «{{ True }}»; print True"),
        (
            Lang::Little,
            "«{{ x * x >= m }}» while x > 0 do «{{ b }}» x := x - 1 «{{ x >= 0 }} {{ x = 0 }}»",
        ),
        (
            Lang::Little,
            "begin «{{ b = c }};» if b then x := 1 «{{ x = 1 }}» else begin «{{ not(b) }}» end; «{{ x < 3 }}» end",
        ),
    ];
    let whole = |lang, text| {
        if lang == Lang::Little {
            format!("{LITTLE} {text}")
        } else {
            String::from(text)
        }
    };
    texts.map(|(lang, text)| (lang, whole(lang, text))).into()
}

fn with_assertions(text: &str) -> String {
    text.replace(['«', '»'], "")
}

fn without_assertions(text: &str) -> String {
    text.split(['«', '»']).step_by(2).collect()
}

#[test]
fn they_change_no_run_and_no_code() {
    for (lang, text) in decorated() {
        let [with, without] = [with_assertions(&text), without_assertions(&text)];
        for command in [
            "run --mode interpret",
            "run --mode staged",
            "run",
            "compile",
            "verify",
            "trace",
        ] {
            let [found, expected] =
                [&with, &without].map(|text| metacomp(&format!("{command} --lang {lang}"), text));
            assert_eq!(
                (found.status, &*found.messages),
                (0, ""),
                "{command}: {with}"
            );
            // A trace of Src shows each instruction's column.
            if (command, lang) != ("trace", Lang::Src) {
                assert_eq!(found.output, expected.output, "{command}: {with}");
            }
        }
    }
}

#[test]
fn formatting_keeps_them() {
    for (lang, text) in decorated() {
        let text = with_assertions(&text);
        let format = |text: &str| lang.frontend().format(text, Layout::default()).unwrap();
        let formatted = format(&text);
        assert_eq!(format(&formatted), formatted);
        assert_eq!(
            String::from_iter(formatted.split_whitespace()),
            String::from_iter(text.split_whitespace())
        );
        load(lang, &formatted, &Options::default());
    }
    let formatted = metacomp(
        "fmt --lang imp",
        "{{X=m}}->>{{X>=m}}while X>0 do X:=X-1{{~(X>m)}}end{{X=0}};skip",
    );
    let expected = "{{ X = m }} ->>\n{{ X >= m }}\nwhile X > 0 do\n  X := X - 1\n  {{ ~(X > m) }}\nend\n{{ X = 0 }};\nskip\n";
    assert_eq!(formatted.output, expected);
}

#[test]
fn the_examples_are_formatted() {
    for entry in std::fs::read_dir("examples/proofs").unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let (_, lang) = name.split_once('.').unwrap();
        let text = example(&name).replace("\r\n", "\n");
        assert_eq!(metacomp(&format!("fmt --lang {lang}"), &text).output, text);
    }
}

#[test]
fn a_wrong_one_is_an_error_at_its_place() {
    let little = |text| format!("{LITTLE} {text}");
    for (lang, text, message, marked) in [
        (
            Lang::Imp,
            "skip {{ X + 1 }}".into(),
            "expected a boolean, found an integer",
            "X + 1",
        ),
        (
            Lang::Imp,
            "{{ X = 1 } skip".into(),
            "expected an operator or `}}`, found `}`",
            "}",
        ),
        (
            Lang::Imp,
            "{{ X = }} skip".into(),
            "expected an expression, found `}`",
            "}",
        ),
        (
            Lang::Imp,
            "X := 3 ->> skip".into(),
            "expected an assertion after `->>`",
            "skip",
        ),
        (
            Lang::Imp,
            "{{ 0 < X < 9 }} skip".into(),
            "expected the end of the comparison",
            "<",
        ),
        (
            Lang::Imp,
            r"if X = 1 /\ Y = 1 then skip else skip end".into(),
            "expected `then`",
            r"/\",
        ),
        (
            Lang::Src,
            "skip {{ fact(3) = 6 }}".into(),
            "`fact` is not declared",
            "fact(3)",
        ),
        (
            Lang::Src,
            "{{ (m := 1; True) }} skip".into(),
            "`m` is not declared",
            "m",
        ),
        (
            Lang::Src,
            "{{ m = 1 }} print m".into(),
            "`m` is not declared",
            "m",
        ),
        (
            Lang::Little,
            little("{{ x = b }} x := 1"),
            "an assertion cannot compare an integer with a boolean",
            "x = b",
        ),
        (
            Lang::Dec,
            "fun f(k: int) ensures k; { k } 1".into(),
            "bool",
            "k",
        ),
        (
            Lang::Dec,
            "fun f(k: int) requires result = 1; { k } 1".into(),
            "`result`",
            "result",
        ),
        (
            Lang::Dec,
            "fun f(k: int) ensures f(k) = 1; { k } 1".into(),
            "`f`",
            "f",
        ),
        (
            Lang::Dec,
            "fun f(fuel: int) requires fuel > 0; { 1 } 1".into(),
            "is not the parameter",
            "requires",
        ),
    ] {
        let text: String = text;
        let errors = lang.frontend().analyse(&text, &Options::default()).errors;
        assert!(
            errors.len() == 1 && errors[0].message.contains(message),
            "{text}: {errors:?}"
        );
        assert_eq!(&text[errors[0].at.unwrap().range()], marked, "{text}");
        assert!(
            !errors[0].to_string().contains("Software Foundations"),
            "{text}"
        );
    }
}

#[test]
fn errors_after_a_broken_one_are_found() {
    let text = "{{ X = }} X := 1;\nY := ;\nZ := 1 {{ Z + }}";
    let errors = Lang::Imp
        .frontend()
        .analyse(text, &Options::default())
        .errors;
    let lines: Vec<_> = errors
        .iter()
        .map(|error| text[..error.at.unwrap().range().start].lines().count())
        .collect();
    assert_eq!(lines, [1, 2, 3], "{errors:?}");
}

#[test]
fn a_variable_out_of_scope_gets_a_warning() {
    let program = load(
        Lang::Src,
        "(new y in y := 1) {{ y = m }}",
        &Options::default(),
    );
    let messages: Vec<_> = program
        .warnings()
        .iter()
        .map(|warning| &warning.message)
        .collect();
    assert_eq!(
        messages,
        ["the program's `y` is not visible here, so this is a logical variable"]
    );
}

#[test]
fn a_logical_variable_is_not_taken_for_one_of_the_programs() {
    let program = load(Lang::Src, "{{ m = 1 }} skip", &declaring("x"));
    assert_eq!(
        program.warnings()[0].to_string(),
        "`--set` gives `x`, which the program never uses"
    );
}

#[test]
fn an_editor_sees_the_names_in_them() {
    let little = "declarations variable x : integer = 2 in {{ x = m }} x := 1 {{ x > m }}";
    let plain = "{{ x = m }} x := 1 {{ x > m }}";
    for (lang, text, options) in [
        (Lang::Imp, plain, declaring("")),
        (Lang::Src, plain, declaring("x")),
        (Lang::Little, little, declaring("")),
    ] {
        let names = lang.frontend().analyse(text, &options).names;
        let found: Vec<_> = names
            .iter()
            .map(|name| (&text[name.declared.range()], 1 + name.uses.len()))
            .collect();
        assert_eq!(
            found,
            [("x", text.matches('x').count()), ("m", 2)],
            "{lang}"
        );
    }
}

#[test]
fn deep_and_long_ones_do_not_overflow_the_stack() {
    let deep = format!(
        "{{{{ {}True{} }}}} skip",
        "~(".repeat(5000),
        ")".repeat(5000)
    );
    let long = format!("{} skip", "{{ True }} ->> ".repeat(20_000) + "{{ True }}");
    for lang in ["imp", "src"] {
        for text in [&deep, &long] {
            assert_eq!(metacomp(&format!("run --lang {lang}"), text).status, 0);
        }
        let refused = metacomp(
            &format!("run --lang {lang}"),
            &format!("{{{{ {} }}}}", "(".repeat(100_000)),
        );
        assert!(refused.status == 1 && refused.messages.contains("nest deeper"));
    }
}
