//! The loop: one message at a time, and the diagnostics whenever no message waits.

use std::collections::BTreeSet;
use std::io;
use std::path::PathBuf;
use std::time::Duration;

use crossbeam_channel::RecvTimeoutError;
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::checks::{COMMANDS, Checks, Settings};
use crate::client::Client;
use crate::features::{completion, diagnostics, formatting, hover, navigation, outline, rename};
use crate::project::Project;
use crate::protocol::{CommandParams, DocumentParams, Uri};
use crate::text::Text;
use crate::workspace::Workspace;

/// How often the checks that run are looked at.
const POLL_INTERVAL: Duration = Duration::from_millis(25);

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(60);

pub fn run(connection: &Connection, htsl: PathBuf) -> io::Result<()> {
    let (id, params) = connection.initialize_start().map_err(io::Error::other)?;
    let about = json!({"name": "htsl", "version": env!("CARGO_PKG_VERSION")});
    let answer = json!({"capabilities": capabilities(), "serverInfo": about});
    connection.initialize_finish(id, answer).map_err(io::Error::other)?;
    let seconds = params["initializationOptions"]["timeout"].as_f64().filter(|seconds| *seconds > 0.0);
    let timeout =
        seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()).unwrap_or(DEFAULT_TIMEOUT);
    let mut server = Server {
        client: Client::new(connection.sender.clone(), params["capabilities"].clone()),
        workspace: Workspace::new(read::<Uri>(params["rootUri"].clone()).ok().and_then(|root| root.path())),
        checks: Checks::new(Settings { htsl, timeout }),
        unpublished: BTreeSet::new(),
    };
    loop {
        server.unpublished.extend(server.checks.poll(&server.client));
        if connection.receiver.is_empty() {
            server.publish();
        }
        let wait = if server.checks.are_running() { POLL_INTERVAL } else { Duration::MAX };
        match connection.receiver.recv_timeout(wait) {
            Ok(Message::Request(request)) if request.method == "shutdown" => {
                // An editor may end the process as soon as it has the answer.
                drop(server);
                shut_down(connection, request);
                return Ok(());
            }
            Ok(Message::Request(request)) => server.answer(request),
            Ok(Message::Notification(notification)) if notification.method != "exit" => {
                server.note(notification)
            }
            Ok(Message::Response(_)) | Err(RecvTimeoutError::Timeout) => {}
            Ok(Message::Notification(_)) | Err(RecvTimeoutError::Disconnected) => {
                return Err(io::Error::other("the editor has left without a `shutdown`"));
            }
        }
    }
}

/// Answers `shutdown`, and waits for `exit`. Messages that were on their way may still come between the two.
fn shut_down(connection: &Connection, shutdown: Request) {
    let _ = connection.sender.send(Response::new_ok(shutdown.id, ()).into());
    for message in &connection.receiver {
        match message {
            Message::Notification(notification) if notification.method == "exit" => break,
            Message::Request(late) => {
                let refusal = Response::new_err(
                    late.id,
                    ErrorCode::InvalidRequest as i32,
                    "the server has shut down".to_owned(),
                );
                let _ = connection.sender.send(refusal.into());
            }
            _ => {}
        }
    }
}

fn capabilities() -> Value {
    const INCREMENTAL: u8 = 2;
    json!({
        "positionEncoding": "utf-16",
        "textDocumentSync": {"openClose": true, "change": INCREMENTAL},
        "hoverProvider": true,
        "definitionProvider": true,
        "referencesProvider": true,
        "renameProvider": {"prepareProvider": true},
        "completionProvider": {"triggerCharacters": ["."]},
        "documentSymbolProvider": true,
        "documentFormattingProvider": true,
        "codeLensProvider": {},
        "codeActionProvider": true,
        "executeCommandProvider": {"commands": COMMANDS},
    })
}

struct Server {
    client: Client,
    workspace: Workspace,
    checks: Checks,
    /// The documents whose diagnostics the editor has yet to get.
    unpublished: BTreeSet<Uri>,
}

/// Why a request has no result.
struct Refusal(ErrorCode, String);

impl From<String> for Refusal {
    fn from(message: String) -> Refusal {
        Refusal(ErrorCode::RequestFailed, message)
    }
}

impl Server {
    fn note(&mut self, Notification { method, params }: Notification) {
        if method == "window/workDoneProgress/cancel" {
            return self.checks.cancel(&params["token"], &self.client);
        }
        let Ok(DocumentParams { text_document: document, content_changes, .. }) = read(params) else {
            return;
        };
        let changed = match (method.as_str(), self.workspace.text(&document.uri)) {
            ("textDocument/didOpen", _) => {
                self.workspace.set(Text::new(document.uri, &document.text), document.version)
            }
            ("textDocument/didChange", Some(text)) => {
                let text = content_changes.iter().fold(text.clone(), |text, change| text.changed(change));
                self.workspace.set(text, document.version)
            }
            ("textDocument/didClose", _) => self.workspace.close(&document.uri),
            _ => return,
        };
        for uri in changed {
            self.checks.forget(&uri, &self.client);
            self.unpublished.insert(uri);
        }
    }

    fn publish(&mut self) {
        for uri in std::mem::take(&mut self.unpublished) {
            let mut found = Vec::new();
            if let Some(project) = self.workspace.project(&uri) {
                found = diagnostics::diagnostics(project);
                found.extend(self.checks.diagnostics(project));
            }
            let mut params = json!({"uri": uri, "diagnostics": found});
            if let Some(version) = self.workspace.version(&uri) {
                params["version"] = version.into();
            }
            self.client.notify("textDocument/publishDiagnostics", params);
        }
    }

    fn answer(&mut self, Request { id, method, params }: Request) {
        // A stream of requests must not hold the diagnostics back, and most need the same work.
        self.publish();
        let result = match method.strip_prefix("textDocument/") {
            Some(feature) => self.about_document(feature, params),
            None if method == "workspace/executeCommand" => self.execute(params),
            None => Err(no_such_method(&method)),
        };
        self.client.send(match result {
            Ok(result) => Response::new_ok(id, result),
            Err(Refusal(code, message)) => Response::new_err(id, code as i32, message),
        });
    }

    fn about_document(&self, feature: &str, params: Value) -> Result<Value, Refusal> {
        let DocumentParams { text_document, position, range, new_name, context, .. } = read(params)?;
        let project = project_of(&self.workspace, &text_document.uri)?;
        Ok(match feature {
            "hover" => json!(hover::hover(project, position)),
            "definition" => json!(navigation::definition(project, position)),
            "references" => {
                json!(navigation::references(&self.workspace, project, position, context.include_declaration))
            }
            "prepareRename" => json!(rename::prepare(project, position)?),
            "rename" => json!({"changes": rename::rename(&self.workspace, project, position, &new_name)?}),
            "completion" => json!(completion::completions(project, position)),
            "documentSymbol" => json!(outline::outline(project)),
            "formatting" => json!(formatting::edits(project.main())),
            "codeLens" => {
                let commands = self.checks.commands(project).into_iter();
                commands.map(|(range, command)| json!({"range": range, "command": command})).collect()
            }
            // For the editors that have no lenses.
            "codeAction" => {
                let commands = self.checks.commands(project).into_iter();
                commands
                    .filter(|(own, _)| own.touches_lines_of(range))
                    .map(|(_, command)| json!(command))
                    .collect()
            }
            _ => return Err(no_such_method(feature)),
        })
    }

    fn execute(&mut self, params: Value) -> Result<Value, Refusal> {
        let params: CommandParams = read(params)?;
        let uri = params.arguments.0.clone();
        self.checks.execute(params, project_of(&self.workspace, &uri)?, &self.client)?;
        self.client.refresh_lenses();
        self.unpublished.insert(uri);
        Ok(Value::Null)
    }
}

fn read<T: DeserializeOwned>(params: Value) -> Result<T, Refusal> {
    serde_json::from_value(params).map_err(|error| Refusal(ErrorCode::InvalidParams, error.to_string()))
}

fn project_of<'a>(workspace: &'a Workspace, uri: &Uri) -> Result<&'a Project, Refusal> {
    Ok(workspace.project(uri).ok_or_else(|| format!("`{}` is not open", uri.name()))?)
}

fn no_such_method(method: &str) -> Refusal {
    Refusal(ErrorCode::MethodNotFound, format!("the server has no `{method}`"))
}
