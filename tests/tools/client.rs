//! A client of the Language Server Protocol, for any binary that has the command `lsp`.
//!
//! It never waits for a time. The server publishes diagnostics before it answers a request, so a request
//! is how the client knows that it has them all.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

pub struct Client {
    server: Child,
    replies: BufReader<ChildStdout>,
    last_id: i64,
    /// The notifications that came before responses, the oldest first.
    pub notices: Vec<Value>,
}

impl Client {
    /// Starts the server, and says nothing to it.
    pub fn spawn(binary: impl AsRef<Path>, arguments: &[&str]) -> Self {
        let mut server = Command::new(binary.as_ref())
            .arg("lsp")
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        Self {
            replies: BufReader::new(server.stdout.take().unwrap()),
            server,
            last_id: 0,
            notices: Vec::new(),
        }
    }

    /// Starts the server and initialises it, as an editor with no special capabilities.
    pub fn start(binary: impl AsRef<Path>, arguments: &[&str]) -> Self {
        let mut client = Self::spawn(binary, arguments);
        client.initialize(json!({}));
        client
    }

    /// Gives the server's capabilities.
    pub fn initialize(&mut self, capabilities: Value) -> Value {
        let answer = self.request("initialize", json!({ "capabilities": capabilities }));
        self.notify("initialized", json!({}));
        answer.unwrap()["capabilities"].take()
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        let input = self.server.stdin.as_mut().unwrap();
        input.write_all(bytes).unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send_bytes(&notification(method, params));
    }

    /// The result, or the error.
    pub fn request(&mut self, method: &str, params: Value) -> Result<Value, Value> {
        self.last_id += 1;
        let id = self.last_id;
        let request = json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": params });
        self.send_bytes(&frame(request.to_string()));
        let mut response = self.response();
        assert_eq!(response["id"], id, "{response}");
        match response.get_mut("result") {
            Some(result) => Ok(result.take()),
            None => Err(response["error"].take()),
        }
    }

    /// A request `textDocument/{method}` about the document `uri`.
    pub fn ask(&mut self, method: &str, uri: &str, mut params: Value) -> Result<Value, Value> {
        params["textDocument"] = json!({ "uri": uri });
        self.request(&format!("textDocument/{method}"), params)
    }

    /// Waits for the next message.
    pub fn receive(&mut self) -> Value {
        let mut header = String::new();
        while !header.ends_with("\r\n\r\n") {
            let read = self.replies.read_line(&mut header).unwrap();
            assert_ne!(read, 0, "the server has ended");
        }
        let length = header.strip_prefix("Content-Length: ").unwrap();
        let mut body = vec![0; length.trim().parse().unwrap()];
        self.replies.read_exact(&mut body).unwrap();
        serde_json::from_slice(&body).unwrap()
    }

    /// Waits for the next response.
    pub fn response(&mut self) -> Value {
        loop {
            let message = self.receive();
            if message.get("method").is_none() {
                return message;
            }
            self.notices.push(message);
        }
    }

    pub fn open(&mut self, uri: &str, text: &str) {
        self.open_as(uri, "plaintext", text);
    }

    pub fn open_as(&mut self, uri: &str, language_id: &str, text: &str) {
        let document = json!({ "uri": uri, "languageId": language_id, "version": 1, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    /// The parameters of every notification of this method so far.
    pub fn notices_of(&mut self, method: &str) -> Vec<Value> {
        self.request("$/unknown", Value::Null).unwrap_err();
        let notices = self.notices.iter();
        notices
            .filter(|notice| notice["method"] == method)
            .map(|notice| notice["params"].clone())
            .collect()
    }

    /// What an editor would now show for the document.
    pub fn diagnostics(&mut self, uri: &str) -> Vec<Value> {
        let published = self.notices_of("textDocument/publishDiagnostics");
        let last = published.iter().rfind(|params| params["uri"] == uri);
        last.unwrap()["diagnostics"].as_array().unwrap().clone()
    }

    /// Waits for the server to end, and gives its exit status.
    pub fn status(mut self) -> Option<i32> {
        self.replies.read_to_end(&mut Vec::new()).unwrap();
        self.server.wait().unwrap().code()
    }

    pub fn close_input(&mut self) {
        self.server.stdin.take();
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}

pub fn frame(body: impl AsRef<[u8]>) -> Vec<u8> {
    let header = format!("Content-Length: {}\r\n\r\n", body.as_ref().len());
    [header.as_bytes(), body.as_ref()].concat()
}

pub fn notification(method: &str, params: Value) -> Vec<u8> {
    frame(json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string())
}

/// The UTF-16 position of a byte offset.
pub fn position(text: &str, offset: usize) -> Value {
    let before = text[..offset].replace("\r\n", "\n").replace('\r', "\n");
    let last_line = before.rsplit('\n').next().unwrap();
    json!({ "line": before.matches('\n').count(), "character": last_line.encode_utf16().count() })
}

/// The byte offset of a UTF-16 position, which must be in the text.
pub fn offset(text: &str, wanted: &Value) -> usize {
    let mut boundaries = (0..=text.len()).filter(|&offset| text.is_char_boundary(offset));
    // Of the offsets in and after a CRLF, which have one position, the later is meant.
    let found = boundaries.rfind(|&offset| position(text, offset) == *wanted);
    found.unwrap_or_else(|| panic!("{wanted} is not in {text:?}"))
}

/// The text in a UTF-16 range.
pub fn covered<'a>(text: &'a str, range: &Value) -> &'a str {
    &text[offset(text, &range["start"])..offset(text, &range["end"])]
}

/// `text` after a list of edits, which are in order.
pub fn edited(text: &str, edits: &Value) -> String {
    let mut result = text.to_owned();
    for edit in edits.as_array().unwrap().iter().rev() {
        let [start, end] = ["start", "end"].map(|end| offset(text, &edit["range"][end]));
        result.replace_range(start..end, edit["newText"].as_str().unwrap());
    }
    result
}
