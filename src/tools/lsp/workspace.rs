//! The open documents, kept in step with the editor's.

use std::collections::{HashMap, HashSet};

use gen_lsp_types::{
    DidCloseTextDocumentParams, DidOpenTextDocumentParams, PublishDiagnosticsParams,
    TextDocumentIdentifier, Uri,
};
use serde_json::Value;

use super::buffer::{Buffer, Change, ColumnUnit};
use super::diagnostics::diagnostics;
use super::document::Document;
use super::message::{Refusal, parameters};
use super::setup::Setup;
use super::text::Text;
use super::uri::file_name;

pub struct Workspace<'a> {
    setup: &'a Setup<'a>,
    unit: ColumnUnit,
    documents: HashMap<Uri, Document<'a>>,
    /// The documents, open or closed, whose diagnostics in the editor are out of date.
    stale: HashSet<Uri>,
}

impl<'a> Workspace<'a> {
    pub fn new(setup: &'a Setup<'a>, unit: ColumnUnit) -> Self {
        Self {
            setup,
            unit,
            documents: HashMap::new(),
            stale: HashSet::new(),
        }
    }

    /// The document that a message's parameters name, if it is open and in a known language.
    pub fn document(&self, params: &Value) -> Result<Option<&Document<'a>>, Refusal> {
        Ok(self.documents.get(&named_uri(params)?))
    }

    pub fn open(&mut self, params: Value) -> Result<(), Refusal> {
        let opened = parameters::<DidOpenTextDocumentParams>(params)?.text_document;
        self.forget(&opened.uri);
        let file = file_name(&opened.uri);
        let language_id = String::from(opened.language_id);
        let language = (self.setup.language_of)(&file, &language_id).ok_or_else(|| {
            Refusal::failed(format!(
                "cannot tell the language of {}: use a known extension, or start the server with --lang",
                file.display()
            ))
        })?;
        let text = Text::new(Buffer::new(opened.text, self.unit));
        let document = Document::new(opened.uri, opened.version, language, self.setup, text);
        self.stale.insert(document.uri.clone());
        self.documents.insert(document.uri.clone(), document);
        Ok(())
    }

    pub fn change(&mut self, params: Value) -> Result<(), Refusal> {
        let uri = named_uri(&params)?;
        let Some(document) = self.documents.get_mut(&uri) else {
            return Ok(());
        };
        self.stale.insert(uri.clone());
        apply_changes(document, params).or_else(|refusal| self.lose_step(&uri, &refusal.reason))
    }

    /// After a change that cannot be read the text is unknown, so the document is forgotten: an edit
    /// made for the old text would damage the new. The error is for the user.
    pub fn lose_step(&mut self, uri: &Uri, reason: &str) -> Result<(), Refusal> {
        if !self.documents.contains_key(uri) {
            return Ok(());
        }
        self.forget(uri);
        Err(Refusal::failed(format!(
            "a change to {} cannot be read ({reason}): close the file and open it again",
            file_name(uri).display()
        )))
    }

    pub fn close(&mut self, params: Value) -> Result<(), Refusal> {
        let closed: DidCloseTextDocumentParams = parameters(params)?;
        self.forget(&closed.text_document.uri);
        Ok(())
    }

    fn forget(&mut self, uri: &Uri) {
        if self.documents.remove(uri).is_some() {
            self.stale.insert(uri.clone());
        }
    }

    /// Proves one document that has not been, if documents are proved. Says whether there was one.
    pub fn prove_one(&mut self) -> bool {
        let waiting = self
            .documents
            .values()
            .find(|document| document.proof.get().is_none());
        let Some((time, document)) = self.setup.proof_time.zip(waiting) else {
            return false;
        };
        if document.prove(time) {
            self.stale.insert(document.uri.clone());
        }
        true
    }

    pub fn has_stale_diagnostics(&self) -> bool {
        !self.stale.is_empty()
    }

    /// What brings the editor's diagnostics up to date. A closed document has none.
    pub fn refresh_diagnostics(&mut self) -> Vec<PublishDiagnosticsParams> {
        let refresh = |uri| {
            let document = self.documents.get(&uri);
            PublishDiagnosticsParams {
                uri,
                version: document.map(|document| document.version),
                diagnostics: document.map(diagnostics).unwrap_or_default(),
            }
        };
        self.stale.drain().map(refresh).collect()
    }
}

fn named_uri(params: &Value) -> Result<Uri, Refusal> {
    let named: TextDocumentIdentifier = parameters(params["textDocument"].clone())?;
    Ok(named.uri)
}

/// Reads the fields one by one, because the protocol's own type takes a change with a bad range for
/// the whole text. `params` is an object.
fn apply_changes(document: &mut Document<'_>, mut params: Value) -> Result<(), Refusal> {
    let version = parameters(params["textDocument"]["version"].clone())?;
    let written: Vec<HashMap<String, Value>> = parameters(params["contentChanges"].take())?;
    let mut changes = Vec::new();
    for mut fields in written {
        changes.push(Change {
            range: parameters(fields.remove("range").unwrap_or_default())?,
            new: parameters(fields.remove("text").unwrap_or_default())?,
        });
    }
    let buffer = document.text.buffer().changed(&changes);
    document.revise(version, Text::new(buffer));
    Ok(())
}
