//! What a frame means in JSON-RPC, and the ways to refuse it.

use gen_lsp_types::Uri;
use lsp_server::{ErrorCode, Notification, Request, RequestId};
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::frames::Frame;

pub enum Incoming {
    Request(Request),
    Notification(Notification),
    /// The server asks nothing, so it ignores these.
    Response,
    /// The `id` is null if none could be read.
    Malformed {
        id: Value,
        refusal: Refusal,
    },
    /// A change to this document, which is not UTF-8.
    GarbledChange(Uri),
}

/// Why a message gets an error for its answer.
pub struct Refusal {
    pub code: ErrorCode,
    pub reason: String,
}

impl Refusal {
    pub fn new(code: ErrorCode, reason: impl Into<String>) -> Self {
        Self {
            code,
            reason: reason.into(),
        }
    }

    /// The request was understood, and cannot be met.
    pub fn failed(reason: impl Into<String>) -> Self {
        Self::new(ErrorCode::RequestFailed, reason)
    }
}

pub fn parameters<T: DeserializeOwned>(json: Value) -> Result<T, Refusal> {
    serde_json::from_value(json)
        .map_err(|error| Refusal::new(ErrorCode::InvalidParams, error.to_string()))
}

impl From<Frame> for Incoming {
    fn from(frame: Frame) -> Self {
        let unparsed = |reason| Self::Malformed {
            id: Value::Null,
            refusal: Refusal::new(ErrorCode::ParseError, reason),
        };
        let mut body = match frame {
            Frame::BadHeader(reason) => return unparsed(reason),
            Frame::Body(body) => body,
        };
        replace_lone_surrogates(&mut body);
        match serde_json::from_slice(&body) {
            Ok(json) => classify(json),
            Err(error) => match garbled_change(&body) {
                Some(uri) => Self::GarbledChange(uri),
                None => unparsed(format!("this is not JSON: {error}")),
            },
        }
    }
}

/// The document that `body` would change, if it were UTF-8. Some editors send a file's bytes as they are.
fn garbled_change(body: &[u8]) -> Option<Uri> {
    let json: Value = serde_json::from_str(&String::from_utf8_lossy(body)).ok()?;
    let uri = json["params"]["textDocument"]["uri"].as_str()?;
    (json["method"] == "textDocument/didChange").then(|| uri.into())
}

fn classify(json: Value) -> Incoming {
    let invalid = |id: Option<Value>, reason: &str| Incoming::Malformed {
        id: id
            .filter(|id| id.is_number() || id.is_string())
            .unwrap_or_default(),
        refusal: Refusal::new(ErrorCode::InvalidRequest, reason),
    };
    let Value::Object(mut fields) = json else {
        return invalid(None, "a message is one JSON object");
    };
    let id = fields.remove("id");
    let params = fields.remove("params").unwrap_or_default();
    let method = match fields.remove("method") {
        Some(Value::String(method)) => method,
        None if fields.contains_key("result") || fields.contains_key("error") => {
            return Incoming::Response;
        }
        _ => return invalid(id, "a message needs a `method`, which is a string"),
    };
    let Some(id) = id else {
        return Incoming::Notification(Notification { method, params });
    };
    match parameters::<RequestId>(id.clone()) {
        Ok(id) => Incoming::Request(Request { id, method, params }),
        Err(_) => invalid(Some(id), "an `id` is a string or a 32-bit integer"),
    }
}

/// An editor whose text is UTF-16 can send half a character, which a `String` cannot hold. Refusing the
/// message would lose a change; U+FFFD takes the same one column.
fn replace_lone_surrogates(json: &mut [u8]) {
    let mut offset = 0;
    while offset < json.len() {
        if json[offset] != b'\\' {
            offset += 1;
            continue;
        }
        match (escaped_unit(json, offset), escaped_unit(json, offset + 6)) {
            (Some(0xd800..=0xdbff), Some(0xdc00..=0xdfff)) => offset += 12,
            (Some(0xd800..=0xdfff), _) => json[offset..offset + 6].copy_from_slice(br"\ufffd"),
            _ => offset += 2,
        }
    }
}

fn escaped_unit(json: &[u8], offset: usize) -> Option<u16> {
    let digits = json.get(offset..offset + 6)?.strip_prefix(br"\u")?;
    u16::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
}
