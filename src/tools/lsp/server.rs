//! The server's life, and which code answers which message.
//!
//! Messages are handled one at a time, in order. Diagnostics go out when the editor pauses or asks
//! something, so a burst of changes is analysed once. A proof starts only in a pause, after them.

use std::io::{self, Read, Write};

use gen_lsp_types::{MessageType, ShowMessageParams, Uri};
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::document::Document;
use super::inbox::Inbox;
use super::message::{Incoming, Refusal, parameters};
use super::panics::contained;
use super::setup::Setup;
use super::workspace::Workspace;
use super::{actions, capabilities, colours, formatting, frames, navigation, rename};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    AfterShutdown,
    WithoutShutdown,
}

enum Phase<'a> {
    Uninitialised,
    Serving(Workspace<'a>),
    ShutDown,
}

struct Server<'a, W> {
    setup: &'a Setup<'a>,
    phase: Phase<'a>,
    inbox: Inbox,
    output: W,
}

/// Serves one editor, until it says `exit` or `input` ends.
///
/// # Errors
/// If `output` cannot be written, or no thread can be started.
pub fn serve(
    setup: &Setup<'_>,
    input: impl Read + Send + 'static,
    output: impl Write,
) -> io::Result<Ending> {
    let mut server = Server {
        setup,
        phase: Phase::Uninitialised,
        inbox: Inbox::reading(input)?,
        output,
    };
    while let Some(message) = server.inbox.take() {
        match message {
            Incoming::Notification(notice) if notice.method == "exit" => break,
            Incoming::Notification(notice) => server.take_notice(notice)?,
            Incoming::Request(request) => server.respond(request)?,
            Incoming::Malformed { id, refusal } => server.refuse_malformed(&id, &refusal)?,
            Incoming::GarbledChange(uri) => server.refuse_garbled_change(&uri)?,
            Incoming::Response => {}
        }
        if let Phase::Serving(workspace) = &server.phase
            && workspace.has_stale_diagnostics()
            && server.inbox.is_quiet()
        {
            server.publish_diagnostics()?;
        }
        while let Phase::Serving(workspace) = &mut server.phase
            && setup.proof_time.is_some()
            && server.inbox.is_quiet()
            && workspace.prove_one()
        {
            server.publish_diagnostics()?;
        }
    }
    Ok(match server.phase {
        Phase::ShutDown => Ending::AfterShutdown,
        Phase::Uninitialised | Phase::Serving(_) => Ending::WithoutShutdown,
    })
}

impl<W: Write> Server<'_, W> {
    fn take_notice(&mut self, Notification { method, params }: Notification) -> io::Result<()> {
        let Phase::Serving(workspace) = &mut self.phase else {
            return Ok(());
        };
        let taken = match method.as_str() {
            "textDocument/didOpen" => workspace.open(params),
            "textDocument/didChange" => workspace.change(params),
            "textDocument/didClose" => workspace.close(params),
            _ => Ok(()),
        };
        taken.or_else(|Refusal { code, reason }| match code {
            ErrorCode::InvalidParams => self.warn(format!("{method} cannot be read: {reason}")),
            _ => self.warn(reason),
        })
    }

    fn refuse_garbled_change(&mut self, uri: &Uri) -> io::Result<()> {
        let refusal = Refusal::new(ErrorCode::ParseError, "this is not UTF-8");
        self.refuse_malformed(&Value::Null, &refusal)?;
        let Phase::Serving(workspace) = &mut self.phase else {
            return Ok(());
        };
        let lost = workspace.lose_step(uri, &refusal.reason);
        lost.or_else(|refusal| self.warn(refusal.reason))
    }

    /// Tells the user of a notification that failed, since it has no response to say so in.
    fn warn(&mut self, message: String) -> io::Result<()> {
        let kind = MessageType::Warning;
        self.notify("window/showMessage", ShowMessageParams { kind, message })
    }

    fn respond(&mut self, Request { id, method, params }: Request) -> io::Result<()> {
        let answered = if self.inbox.has_cancelled(&id) {
            Err(Refusal::new(ErrorCode::RequestCanceled, "cancelled"))
        } else {
            self.publish_diagnostics()?;
            self.answer(&method, params)
        };
        let response = match answered {
            Ok(result) => Response {
                id,
                response_result: Ok(result),
            },
            Err(refusal) => Response::new_err(id, refusal.code as i32, refusal.reason),
        };
        Message::from(response).write(&mut self.output)
    }

    fn answer(&mut self, method: &str, params: Value) -> Result<Value, Refusal> {
        let refuse = |code, reason| Err(Refusal::new(code, reason));
        match (&self.phase, method) {
            (Phase::Uninitialised, "initialize") if !params.is_object() => {
                refuse(ErrorCode::InvalidParams, "expected an object")
            }
            (Phase::Uninitialised, "initialize") => {
                let (unit, answer) = capabilities::negotiate(&params);
                self.phase = Phase::Serving(Workspace::new(self.setup, unit));
                Ok(answer)
            }
            (Phase::Uninitialised, _) => {
                refuse(ErrorCode::ServerNotInitialized, "`initialize` comes first")
            }
            (Phase::Serving(_), "initialize") => {
                refuse(ErrorCode::InvalidRequest, "`initialize` comes only once")
            }
            (Phase::Serving(_), "shutdown") => {
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            (Phase::Serving(workspace), _) => {
                contained(|| Question { workspace, params }.answer(method))
                    .unwrap_or_else(|reason| Err(Refusal::new(ErrorCode::InternalError, reason)))
            }
            (Phase::ShutDown, _) => refuse(
                ErrorCode::InvalidRequest,
                "only `exit` comes after `shutdown`",
            ),
        }
    }

    /// A [`Response`] cannot have the null `id` that this may need.
    fn refuse_malformed(&mut self, id: &Value, refusal: &Refusal) -> io::Result<()> {
        let error = json!({ "code": refusal.code as i32, "message": refusal.reason });
        let response = json!({ "jsonrpc": "2.0", "id": id, "error": error });
        frames::write(&mut self.output, &response.to_string())
    }

    fn publish_diagnostics(&mut self) -> io::Result<()> {
        if let Phase::Serving(workspace) = &mut self.phase {
            for published in workspace.refresh_diagnostics() {
                self.notify("textDocument/publishDiagnostics", published)?;
            }
        }
        Ok(())
    }

    fn notify(&mut self, method: &str, params: impl Serialize) -> io::Result<()> {
        Message::from(Notification::new(method.to_owned(), params)).write(&mut self.output)
    }
}

/// A request about one document.
struct Question<'a> {
    workspace: &'a Workspace<'a>,
    params: Value,
}

impl Question<'_> {
    fn answer(self, method: &str) -> Result<Value, Refusal> {
        match method {
            "textDocument/hover" => self.by(navigation::hover),
            "textDocument/definition" => self.by(navigation::definition),
            "textDocument/references" => self.by(navigation::references),
            "textDocument/documentHighlight" => self.by(navigation::highlights),
            "textDocument/documentSymbol" => self.by(navigation::symbols),
            "textDocument/semanticTokens/full" => self.by(colours::of_whole),
            "textDocument/semanticTokens/range" => self.by(colours::of_range),
            "textDocument/codeAction" => self.by(actions::code_actions),
            "textDocument/prepareRename" => self.by_fallible(rename::prepare),
            "textDocument/rename" => self.by_fallible(rename::rename),
            "textDocument/formatting" => self.by_fallible(formatting::format),
            _ => Err(Refusal::new(
                ErrorCode::MethodNotFound,
                format!("there is no method `{method}`"),
            )),
        }
    }

    fn by<Params: DeserializeOwned, Answer: Serialize>(
        self,
        handler: impl FnOnce(&Document<'_>, Params) -> Answer,
    ) -> Result<Value, Refusal> {
        self.by_fallible(|document, params| Ok(handler(document, params)))
    }

    /// Of a document that is not being served, nothing is known.
    fn by_fallible<Params: DeserializeOwned, Answer: Serialize>(
        self,
        handler: impl FnOnce(&Document<'_>, Params) -> Result<Answer, Refusal>,
    ) -> Result<Value, Refusal> {
        let document = self.workspace.document(&self.params)?;
        let params = parameters(self.params)?;
        let answer = document.map(|document| handler(document, params));
        Ok(json!(answer.transpose()?))
    }
}
