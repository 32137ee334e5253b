//! The editor: what it can do, and what the server tells it unasked.

use std::cell::Cell;

use crossbeam_channel::Sender;
use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

use crate::protocol::{Severity, Uri};

pub struct Client {
    sender: Sender<Message>,
    capabilities: Value,
    requests_sent: Cell<i32>,
}

/// The token of a progress bar.
#[derive(Clone, PartialEq, Eq)]
pub struct Progress(String);

impl Client {
    pub fn new(sender: Sender<Message>, capabilities: Value) -> Client {
        Client { sender, capabilities, requests_sent: Cell::new(0) }
    }

    /// If the editor has gone, the end of its input stops the server.
    pub fn send(&self, message: impl Into<Message>) {
        let _ = self.sender.send(message.into());
    }

    pub fn notify(&self, method: &str, params: Value) {
        self.send(Notification::new(method.to_owned(), params));
    }

    /// No answer matters to the server.
    fn request(&self, method: &str, params: Value) {
        self.requests_sent.set(self.requests_sent.get().wrapping_add(1));
        self.send(Request::new(self.requests_sent.get().into(), method.to_owned(), params));
    }

    fn can(&self, capability: &str) -> bool {
        self.capabilities.pointer(capability) == Some(&Value::Bool(true))
    }

    pub fn show_message(&self, severity: Severity, message: &str) {
        self.notify("window/showMessage", json!({"type": severity as u8, "message": message}));
    }

    pub fn show_page(&self, page: &Uri) {
        if self.can("/window/showDocument/support") {
            self.request("window/showDocument", json!({"uri": page, "external": true}));
        } else {
            self.show_message(Severity::Information, &format!("The report is {}", page.name()));
        }
    }

    pub fn refresh_lenses(&self) {
        if self.can("/workspace/codeLens/refreshSupport") {
            self.request("workspace/codeLens/refresh", Value::Null);
        }
    }

    /// `None` if the editor shows no progress.
    pub fn begin_progress(&self, title: &str) -> Option<Progress> {
        if !self.can("/window/workDoneProgress") {
            return None;
        }
        let progress = Progress(format!("htsl-check-{}", self.requests_sent.get()));
        self.request("window/workDoneProgress/create", json!({"token": progress.0}));
        self.progress(
            &progress,
            json!({"kind": "begin", "title": title, "cancellable": true, "percentage": 0}),
        );
        Some(progress)
    }

    pub fn report_progress(&self, progress: &Progress, message: &str, percentage: u64) {
        self.progress(progress, json!({"kind": "report", "message": message, "percentage": percentage}));
    }

    pub fn end_progress(&self, progress: &Progress, message: &str) {
        self.progress(progress, json!({"kind": "end", "message": message}));
    }

    fn progress(&self, progress: &Progress, value: Value) {
        self.notify("$/progress", json!({"token": progress.0, "value": value}));
    }
}

impl Progress {
    pub fn has_token(&self, token: &Value) -> bool {
        token.as_str() == Some(&self.0)
    }
}
