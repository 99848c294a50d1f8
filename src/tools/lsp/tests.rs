//! A faulty language, which no binary has. The other tests are in `tests/tools`.

use std::io::Cursor;

use serde_json::{Value, json};

use super::frames::{self, Frame};
use super::{Ending, Setup, serve};
use crate::frontend::{Analysis, Frontend, LoadError, Name, Options, Role};
use crate::program::Program;
use crate::syntax::{Diagnostic, Layout, Span, TokenClass};

struct Faulty;

impl Frontend for Faulty {
    fn name(&self) -> &str {
        "faulty"
    }

    fn load(&self, text: &str, _: &Options) -> Result<Program, LoadError> {
        panic!("cannot load {text}")
    }

    fn format(&self, _: &str, _: Layout) -> Result<String, Diagnostic> {
        panic!("cannot format")
    }

    /// Its spans are out of order, inside a character and outside the text.
    fn analyse(&self, text: &str, options: &Options) -> Analysis {
        if text == "this" {
            return Analysis::of(self.load(text, options));
        }
        let mut name = Name::new(Span::new(0..1), Role::Variable, "");
        name.uses.push(Span::new(70..80));
        Analysis {
            warnings: vec![Diagnostic::new("somewhere", Span::new(1..99))],
            tokens: [2..3, 0..1, 70..80]
                .map(|bytes| (Span::new(bytes), TokenClass::Name))
                .into(),
            names: vec![name],
            ..Analysis::default()
        }
    }
}

/// The first diagnostic of `text`, and the responses to `methods`.
fn exchange(text: &str, methods: &[&str]) -> (Value, Vec<Value>) {
    let params = json!({
        "textDocument": { "uri": "file:///a", "languageId": "", "version": 1, "text": text },
        "position": { "line": 0, "character": 0 },
        "options": { "tabSize": 2, "insertSpaces": true },
        "newName": "other",
    });
    let mut input = Vec::new();
    let mut send = |message: Value| frames::write(&mut input, &message.to_string()).unwrap();
    send(json!({ "id": "start", "method": "initialize", "params": {} }));
    send(json!({ "method": "textDocument/didOpen", "params": params }));
    for method in methods {
        send(json!({ "id": method, "method": format!("textDocument/{method}"), "params": params }));
    }
    send(json!({ "id": "end", "method": "shutdown" }));
    let setup = Setup {
        language_of: &|_, _| Some(&Faulty),
        inputs: &[],
        layout: Layout::default(),
        proof_time: None,
    };
    let mut output = Vec::new();
    let ending = serve(&setup, Cursor::new(input), &mut output).unwrap();
    assert_eq!(ending, Ending::AfterShutdown);
    let (mut output, mut messages) = (Cursor::new(output), Vec::<Value>::new());
    while let Some(Frame::Body(body)) = frames::read(&mut output).unwrap() {
        messages.push(serde_json::from_slice(&body).unwrap());
    }
    let diagnostic = messages[1]["params"]["diagnostics"][0].take();
    (diagnostic, messages.split_off(2))
}

#[test]
fn a_panic_in_a_language_is_reported_and_the_server_goes_on() {
    let (diagnostic, responses) = exchange("this", &["formatting", "documentSymbol"]);
    assert_eq!(
        diagnostic["message"],
        "the language's implementation panicked: cannot load this"
    );
    assert_eq!(
        responses[0]["error"],
        json!({ "code": -32603, "message": "the language's implementation panicked: cannot format" })
    );
    assert_eq!(responses[1]["result"], json!([]));
}

#[test]
fn stray_spans_stay_inside_the_text_and_make_no_edit() {
    let (diagnostic, responses) = exchange("éa", &["semanticTokens/full", "rename"]);
    assert_eq!(
        diagnostic["range"],
        json!({ "start": { "line": 0, "character": 0 }, "end": { "line": 0, "character": 2 } })
    );
    assert_eq!(responses[0]["result"]["data"], json!([0, 1, 1, 1, 0]));
    assert_eq!(responses[1]["error"]["code"], -32803);
}
