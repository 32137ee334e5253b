//! A small editor with one document in hand.

use std::io::{BufReader, PipeReader, PipeWriter, Write, pipe};
use std::path::Path;

use lsp_server::Message;
use serde_json::{Value, json};

pub struct Editor {
    input: PipeWriter,
    output: BufReader<PipeReader>,
    pub uri: String,
    pub text: String,
    /// The latest of the document in hand.
    diagnostics: Vec<Value>,
}

impl Editor {
    pub fn new() -> Editor {
        let ((server_input, input), (output, server_output)) = (pipe().unwrap(), pipe().unwrap());
        std::thread::spawn(|| htsl_lsp::serve(server_input, server_output, "htsl".into()));
        let (uri, output) = ("untitled:test".to_owned(), BufReader::new(output));
        let mut editor = Editor { input, output, uri, text: String::new(), diagnostics: Vec::new() };
        editor.request("initialize", json!({"capabilities": {}})).unwrap();
        editor.notify("initialized", json!({}));
        editor
    }

    pub fn with(text: &str) -> Editor {
        let mut editor = Editor::new();
        editor.open(text);
        editor
    }

    pub fn open(&mut self, text: &str) {
        self.text = text.to_owned();
        self.notify(
            "textDocument/didOpen",
            json!({"textDocument": {"uri": self.uri, "version": 1, "text": text}}),
        );
    }

    pub fn replace(&mut self, bytes: std::ops::Range<usize>, new: &str) {
        let range = json!({"start": self.position(bytes.start), "end": self.position(bytes.end)});
        let changes = json!([{"range": range, "text": new}]);
        self.notify(
            "textDocument/didChange",
            json!({"textDocument": {"uri": self.uri}, "contentChanges": changes}),
        );
        self.text.replace_range(bytes, new);
    }

    pub fn send(&mut self, body: &str) {
        write!(self.input, "Content-Length: {}\r\n\r\n{body}", body.len()).unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(&json!({"method": method, "params": params}).to_string());
    }

    pub fn request(&mut self, method: &str, params: Value) -> Result<Value, String> {
        self.send(&json!({"id": 1, "method": method, "params": params}).to_string());
        loop {
            match Message::read(&mut self.output).unwrap() {
                Some(Message::Response(response)) => {
                    return response.response_result.map_err(|error| error.message);
                }
                Some(Message::Notification(note)) if note.params["uri"] == self.uri => {
                    self.diagnostics = note.params["diagnostics"].as_array().unwrap().clone();
                }
                Some(_) => {}
                None => panic!("the server has crashed at `{method}` for {params} of:\n{}", self.text),
            }
        }
    }

    /// Asks for `feature` at this byte. A rename is to `new_name`.
    pub fn ask(&mut self, feature: &str, offset: usize, new_name: &str) -> Result<Value, String> {
        let position = self.position(offset);
        let params = json!({
            "textDocument": {"uri": self.uri},
            "position": position,
            "range": {"start": position, "end": position},
            "newName": new_name,
            "context": {"includeDeclaration": true},
        });
        self.request(&format!("textDocument/{feature}"), params)
    }

    /// Each as the text that it points at, and the first line of its message.
    pub fn diagnostics(&mut self) -> Vec<(String, String)> {
        // The server sends them before it answers anything.
        self.request("nothing", Value::Null).unwrap_err();
        let entry = |found: &Value| {
            let message = found["message"].as_str().unwrap().lines().next().unwrap();
            (self.text[self.bytes(&found["range"])].to_owned(), message.to_owned())
        };
        self.diagnostics.iter().map(entry).collect()
    }

    /// The text after `edits`, which are in order.
    pub fn edited(&self, edits: &Value) -> String {
        let mut text = self.text.clone();
        for edit in edits.as_array().unwrap().iter().rev() {
            text.replace_range(self.bytes(&edit["range"]), edit["newText"].as_str().unwrap());
        }
        text
    }

    fn position(&self, offset: usize) -> Value {
        let before = &self.text[..offset];
        let line = before.rsplit('\n').next().unwrap();
        json!({"line": before.matches('\n').count(), "character": line.encode_utf16().count()})
    }

    /// Panics unless both ends are places of the text.
    pub fn bytes(&self, range: &Value) -> std::ops::Range<usize> {
        let offset = |position: &Value| {
            let [line, units] = ["line", "character"].map(|key| position[key].as_u64().unwrap() as usize);
            let start: usize = self.text.split('\n').take(line).map(|line| line.len() + 1).sum();
            let units: Vec<u16> =
                self.text[start..].split('\n').next().unwrap().encode_utf16().collect::<Vec<_>>()[..units]
                    .into();
            start + String::from_utf16(&units).unwrap().len()
        };
        let (start, end) = (offset(&range["start"]), offset(&range["end"]));
        assert!(start <= end);
        start..end
    }
}

/// The text of each fixture that loads by itself.
pub fn fixtures() -> Vec<String> {
    let mut pending = vec![Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures")];
    let mut texts = Vec::new();
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "htsl") {
            texts.extend(std::fs::read_to_string(path).ok().filter(|text| htsl_syntax::parse(text).is_ok()));
        }
    }
    texts.sort();
    assert!(texts.len() > 100);
    texts
}
