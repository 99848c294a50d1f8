//! Hover, definition, references and symbols.

use std::fs;

use metacomp::lang::Lang;
use metacomp::syntax::TokenClass;
use serde_json::{Value, json};

use super::session::{Session, items, range};
use crate::client::{covered, offset};

const LITTLE: &str = "declarations variable x : integer = 0; variable b : boolean = true in";

fn hover(extension: &str, marked: &str) -> Option<String> {
    let mut session = Session::new(extension, marked);
    let hover = session.ask("hover");
    let shown = hover["contents"]["value"].as_str()?;
    let phrase = covered(&session.text, &hover["range"]);
    Some(format!("{phrase} is {shown}"))
}

#[test]
fn hover_gives_the_type_of_a_name_or_of_the_smallest_phrase() {
    for (extension, marked, expected) in [
        (
            "src",
            "letrec f(b : boolexp) = 1 in |f(true)",
            "f is f : boolexp -> intexp",
        ),
        ("src", "new x in x + 1 |< 2", "x + 1 < 2 is boolexp"),
        ("src", "new x in x|+1 < 2", "x+1 is intexp"),
        ("src", "new x in |x := true", "x is x : intvar"),
        ("imp", "X := 1; Y := |X", "X is X : nat"),
        ("little", &format!("{LITTLE} |b := b"), "b is b : boolean"),
        (
            "little",
            &format!("{LITTLE} b := x |> 1"),
            "x > 1 is boolean",
        ),
    ] {
        assert_eq!(hover(extension, marked).as_deref(), Some(expected));
    }
    for marked in ["1 + (* |a *) 2", "1 + |  2", "1 + |undeclared"] {
        assert_eq!(hover("src", marked), None, "{marked}");
    }
}

/// The text with brackets round each range of a list.
fn bracketed(text: &str, places: &Value) -> String {
    let mut shown = text.to_owned();
    for place in places.as_array().unwrap().iter().rev() {
        shown.insert(offset(text, &place["range"]["end"]), ']');
        shown.insert(offset(text, &place["range"]["start"]), '[');
    }
    shown
}

#[test]
fn definition_and_references_respect_scope() {
    let text = "new x in x := 1; (new x in x := 2); letopen f(x) = x in print f(x|)";
    let mut session = Session::new("src", text);
    assert_eq!(
        session.ask("definition"),
        json!({ "uri": session.uri, "range": range((0, 4), (0, 5)) })
    );
    let mut references = |with_declaration: bool| {
        let params = json!({ "context": { "includeDeclaration": with_declaration } });
        let found = session.ask_with("references", params).unwrap();
        bracketed(&session.text, &found)
    };
    let all = "new [x] in [x] := 1; (new x in x := 2); letopen f(x) = x in print f([x])";
    assert_eq!(references(true), all);
    assert_eq!(references(false), all.replacen("[x]", "x", 1));
    let highlights = session.ask("documentHighlight");
    assert_eq!(bracketed(&session.text, &highlights), all);
    let mut keyword = Session::new("src", "n|ew x in x");
    assert_eq!(keyword.ask("definition"), Value::Null);
}

#[test]
fn symbols_are_the_variables_and_procedures() {
    let text = "new x in letrec even(n) = odd(n) also odd(n) = even(n) in 1";
    let symbols = Session::new("src", text).ask("documentSymbol");
    let listed: Vec<_> = items(&symbols)
        .map(|symbol| {
            assert_eq!(symbol["name"], covered(text, &symbol["location"]["range"]));
            format!("{} {}", symbol["name"].as_str().unwrap(), symbol["kind"])
        })
        .collect();
    assert_eq!(listed, ["x 13", "even 12", "odd 12"]);
}

/// A place that the analysis missed would be left behind by a rename.
#[test]
fn in_the_sample_programs_every_place_of_a_name_is_known() {
    let folders = fs::read_dir("tests/cases").unwrap();
    let folders = folders.map(|entry| entry.unwrap().path());
    let files = folders
        .chain(["examples/programs".into(), "benches/programs".into()])
        .filter(|path| path.is_dir())
        .flat_map(|folder| fs::read_dir(folder).unwrap());
    let mut programs = 0;
    for path in files.map(|entry| entry.unwrap().path()) {
        let language = match path.extension().and_then(|extension| extension.to_str()) {
            Some("src") => Lang::Src,
            Some("imp") => Lang::Imp,
            Some("little") => Lang::Little,
            _ => continue,
        };
        let Ok(text) = fs::read_to_string(&path) else {
            continue;
        };
        let analysis = language.frontend().analyse(&text, &Default::default());
        if !analysis.errors.is_empty() {
            continue;
        }
        programs += 1;
        let names = analysis.names.iter();
        let mut known: Vec<_> = names
            .flat_map(|name| name.uses.iter().chain([&name.declared]))
            .copied()
            .collect();
        known.sort();
        let spellings: Vec<_> = known.iter().map(|at| &text[at.range()]).collect();
        let written: Vec<_> = (analysis.tokens.iter())
            .filter(|(at, class)| {
                *class == TokenClass::Name && spellings.contains(&&text[at.range()])
            })
            .map(|(at, _)| *at)
            .collect();
        // These two are names in some places and keywords in others.
        if !spellings.contains(&"value") && !spellings.contains(&"also") {
            assert_eq!(known, written, "{}", path.display());
        }
    }
    assert!(programs > 10);
}
