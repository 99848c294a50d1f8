//! A server with one document open.

use serde_json::{Value, json};

use crate::client::{Client, position};

pub const METACOMP: &str = env!("CARGO_BIN_EXE_metacomp");

pub struct Session {
    pub client: Client,
    pub uri: String,
    pub text: String,
    selection: Value,
}

impl Session {
    /// In `marked`, one `|` is the cursor and two are a selection. They are not part of the text.
    pub fn new(extension: &str, marked: &str) -> Self {
        Self::with(Client::start(METACOMP, &[]), extension, marked)
    }

    pub fn with(mut client: Client, extension: &str, marked: &str) -> Self {
        let (uri, text) = (format!("file:///a.{extension}"), marked.replace('|', ""));
        let start = marked.find('|').unwrap_or(0);
        let end = marked.rfind('|').unwrap_or(0).saturating_sub(1).max(start);
        let selection = json!({ "start": position(&text, start), "end": position(&text, end) });
        client.open(&uri, &text);
        Self {
            client,
            uri,
            text,
            selection,
        }
    }

    /// A request at the cursor or the selection.
    pub fn ask_with(&mut self, method: &str, mut params: Value) -> Result<Value, Value> {
        params["position"] = self.selection["start"].clone();
        params["range"] = self.selection.clone();
        self.client.ask(method, &self.uri, params)
    }

    pub fn ask(&mut self, method: &str) -> Value {
        self.ask_with(method, json!({})).unwrap()
    }

    pub fn format(&mut self) -> Value {
        let options = json!({ "options": { "tabSize": 8, "insertSpaces": false } });
        self.ask_with("formatting", options).unwrap()
    }

    pub fn change(&mut self, changes: Value) {
        let document = json!({ "uri": self.uri, "version": 2 });
        let params = json!({ "textDocument": document, "contentChanges": changes });
        self.client.notify("textDocument/didChange", params);
    }

    pub fn diagnostics(&mut self) -> Vec<Value> {
        self.client.diagnostics(&self.uri)
    }
}

pub fn range(start: (u32, u32), end: (u32, u32)) -> Value {
    let position = |(line, character)| json!({ "line": line, "character": character });
    json!({ "start": position(start), "end": position(end) })
}

pub fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().unwrap().iter()
}
