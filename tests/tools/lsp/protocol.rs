//! The server's life, and bad messages.

use serde_json::{Value, json};

use super::session::{METACOMP, Session, range};
use crate::client::{Client, frame};

const PARSE_ERROR: i64 = -32700;
const INVALID_REQUEST: i64 = -32600;
const METHOD_NOT_FOUND: i64 = -32601;
const INVALID_PARAMS: i64 = -32602;
const NOT_INITIALIZED: i64 = -32002;
const CANCELLED: i64 = -32800;

fn error_code(client: &mut Client, method: &str, params: Value) -> Value {
    client.request(method, params).unwrap_err()["code"].take()
}

#[test]
fn requests_come_between_initialize_and_shutdown() {
    let mut client = Client::spawn(METACOMP, &["--stdio"]);
    client.open("file:///early.src", "x");
    let client = &mut client;
    assert_eq!(error_code(client, "shutdown", json!({})), NOT_INITIALIZED);
    assert_eq!(error_code(client, "initialize", json!(3)), INVALID_PARAMS);
    assert_eq!(client.initialize(json!([]))["hoverProvider"], true);
    assert_eq!(error_code(client, "initialize", json!({})), INVALID_REQUEST);
    assert_eq!(error_code(client, "no/such", json!({})), METHOD_NOT_FOUND);
    assert_eq!(client.request("shutdown", Value::Null), Ok(Value::Null));
    assert_eq!(error_code(client, "shutdown", json!({})), INVALID_REQUEST);
    assert_eq!(client.notices, [] as [Value; 0]);
}

#[test]
fn the_exit_status_tells_whether_shutdown_came() {
    for (shuts_down, status) in [(true, 0), (false, 1)] {
        for says_exit in [true, false] {
            let mut client = Client::start(METACOMP, &[]);
            if shuts_down {
                client.request("shutdown", Value::Null).unwrap();
            }
            if says_exit {
                client.notify("exit", Value::Null);
            } else {
                client.send_bytes(b"Content-Length: 100\r\n\r\n{");
                client.close_input();
            }
            assert_eq!(client.status(), Some(status));
        }
    }
}

#[test]
fn a_bad_frame_gets_an_error_and_the_next_is_read() {
    let endless_line = [&[b'x'; 100_000][..], b"\r\n\r\n"].concat();
    let unreadable: [&[u8]; 10] = [
        &frame("{\"id\": 1,"),
        &frame(""),
        &frame(b"{\"method\": \"\xff\"}"),
        &frame("[".repeat(100_000)),
        b"Content-Length: many\r\n\r\n{}",
        b"Content-Length: -2\r\n\r\n{}",
        b"Content-Length: 99999999999999\r\n\r\n{}",
        b"Content-Type: text\r\n\r\n{}",
        b"\xff\xfe\r\n\r\n",
        &endless_line,
    ];
    let mut session = Session::new("src", "|1");
    for bytes in unreadable {
        session.client.send_bytes(bytes);
        let response = session.client.response();
        assert_eq!(response["error"]["code"], PARSE_ERROR, "{response}");
        assert_eq!(response.get("id"), Some(&Value::Null));
        assert_eq!(session.ask("hover")["contents"]["value"], "intexp");
    }
}

#[test]
fn headers_may_differ_in_case_order_and_line_ends() {
    let mut client = Client::start(METACOMP, &[]);
    let body = r#"{"id":"last","method":"shutdown"}"#;
    let header = format!("\r\ncontent-length:{}\nContent-Type: x\n\n", body.len());
    client.send_bytes((header + body).as_bytes());
    assert_eq!(
        client.response(),
        json!({ "jsonrpc": "2.0", "id": "last", "result": null })
    );
}

#[test]
fn json_that_is_no_message_is_an_invalid_request() {
    let mut client = Client::start(METACOMP, &[]);
    client.send_bytes(&frame(r#"{"id": 5, "result": null}"#));
    for (body, id) in [
        ("[]", Value::Null),
        (r#"{"id": 7}"#, json!(7)),
        (r#"{"id": "a", "method": 3}"#, json!("a")),
        (r#"{"id": {}, "method": "shutdown"}"#, Value::Null),
        (r#"{"id": 1.5, "method": "shutdown"}"#, json!(1.5)),
    ] {
        client.send_bytes(&frame(body));
        let response = client.response();
        assert_eq!(response["error"]["code"], INVALID_REQUEST, "{body}");
        assert_eq!(response["id"], id);
    }
}

#[test]
fn bad_parameters_are_refused() {
    let Session {
        mut client, uri, ..
    } = Session::new("src", "1");
    let negative = json!({ "line": -1, "character": 0 });
    for params in [
        Value::Null,
        json!([1]),
        json!({ "textDocument": { "uri": uri } }),
        json!({ "textDocument": { "uri": uri }, "position": negative }),
    ] {
        let code = error_code(&mut client, "textDocument/hover", params);
        assert_eq!(code, INVALID_PARAMS);
    }
    let methods = ["didOpen", "didChange", "didClose"];
    for method in methods {
        for params in [json!("text"), json!({ "textDocument": [] })] {
            client.notify(&format!("textDocument/{method}"), params);
        }
    }
    assert_eq!(client.notices_of("window/showMessage").len(), 6);
    let unopened = client.ask("documentSymbol", "file:///other.src", json!({}));
    assert_eq!(unopened, Ok(Value::Null));
}

#[test]
fn after_an_unreadable_change_no_edit_is_made_for_the_old_text() {
    let mut session = Session::new("src", "1+1");
    assert_ne!(session.format(), Value::Null);
    session.change(json!([{ "range": { "start": 0 }, "text": "2+2" }]));
    assert_eq!(session.format(), Value::Null);
    let shown = session.client.notices_of("window/showMessage");
    let message = shown[0]["message"].as_str().unwrap();
    assert!(message.ends_with("close the file and open it again"));
}

#[test]
fn half_a_character_is_one_column() {
    let mut session = Session::new("src", "x");
    let change = json!({
        "textDocument": { "uri": session.uri, "version": 2 },
        "contentChanges": [{ "range": range((0, 0), (0, 0)), "text": "(*ESCAPES*)" }],
    });
    let message = json!({ "method": "textDocument/didChange", "params": change }).to_string();
    let escapes = r"\ud83d \ud83d\ude00 \ude00 \\ud83d";
    let client = &mut session.client;
    client.send_bytes(&frame(message.replace("ESCAPES", escapes)));
    assert_eq!(session.diagnostics()[0]["range"], range((0, 17), (0, 18)));
}

#[test]
fn a_change_that_is_not_utf_8_is_unreadable() {
    let mut session = Session::new("src", "1+1");
    let body = b"{\"method\": \"textDocument/didChange\", \"params\": {\
        \"textDocument\": {\"uri\": \"file:///a.src\", \"version\": 2},\
        \"contentChanges\": [{\"text\": \"2 // caf\xe9\"}]}}";
    session.client.send_bytes(&frame(body));
    assert_eq!(session.client.response()["error"]["code"], PARSE_ERROR);
    assert_eq!(session.format(), Value::Null);
    assert_eq!(session.client.notices_of("window/showMessage").len(), 1);
}

#[test]
fn a_request_that_is_cancelled_while_it_waits_is_not_worked_on() {
    let mut client = Client::start(METACOMP, &[]);
    let request = |id: u32, method: &str| frame(json!({ "id": id, "method": method }).to_string());
    // More than a pipe holds: the first answer holds the server up until it is read, and the last
    // message is not sent until those before it have been read.
    let filler = "x".repeat(2 << 20);
    client.send_bytes(&request(1, &filler));
    client.send_bytes(&request(2, "shutdown"));
    client.send_bytes(&request(3, "no/such"));
    client.notify("$/cancelRequest", json!("malformed"));
    client.notify("$/cancelRequest", json!({ "id": 2 }));
    client.notify(&filler, Value::Null);
    for code in [METHOD_NOT_FOUND, CANCELLED, METHOD_NOT_FOUND] {
        assert_eq!(client.response()["error"]["code"], code);
    }
}
