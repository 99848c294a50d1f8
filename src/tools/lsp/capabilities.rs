//! What the server and the editor agree on at the start.

use serde_json::{Value, json};

use super::buffer::ColumnUnit;
use super::colours::{TOKEN_MODIFIERS, TOKEN_TYPES};

/// The protocol's number for changes that are sent as ranges.
const INCREMENTAL: u8 = 2;

/// The column unit, and the answer to `initialize`.
///
/// Only the fields that matter are read, so that an editor is not refused for a slip in one of the
/// hundreds of others.
pub fn negotiate(params: &Value) -> (ColumnUnit, Value) {
    let client = &params["capabilities"];
    let known = |name: &Value| ColumnUnit::ALL.into_iter().find(|unit| name == unit.name());
    let unit = client["general"]["positionEncodings"]
        .as_array()
        .and_then(|preferred| preferred.iter().find_map(known))
        .unwrap_or_default();
    // The protocol allows the longer form only if the editor knows it.
    let rename = if client["textDocument"]["rename"]["prepareSupport"] == true {
        json!({ "prepareProvider": true })
    } else {
        json!(true)
    };
    let answer = json!({
        "serverInfo": { "name": "metacomp", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "positionEncoding": unit.name(),
            "textDocumentSync": { "openClose": true, "change": INCREMENTAL },
            "hoverProvider": true,
            "definitionProvider": true,
            "referencesProvider": true,
            "documentHighlightProvider": true,
            "documentSymbolProvider": true,
            "renameProvider": rename,
            "documentFormattingProvider": true,
            "codeActionProvider": true,
            "semanticTokensProvider": {
                "legend": { "tokenTypes": TOKEN_TYPES, "tokenModifiers": TOKEN_MODIFIERS },
                "full": true,
                "range": true,
            },
        },
    });
    (unit, answer)
}
