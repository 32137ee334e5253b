//! Files that import each other, open in the editor or only on the disk.

use std::fs;

use serde_json::json;

use crate::editor::Editor;

const LIBRARY: &str = "record Pair { left, right: int }\nproc bump(ref a, ref b: int) { a++; b++; }";
const MAIN: &str =
    "import \"a lib.htsl\";\nprogram p { cell x: Pair; bump(x.left, x.right); } property q: G x.left < 2;";

#[test]
fn names_errors_and_renames_reach_across_files() {
    let temporary = tempfile::tempdir().unwrap();
    let folder = temporary.path().canonicalize().unwrap();
    let uri = |name: &str| format!("file://{}/{name}", folder.display());
    fs::write(folder.join("a lib.htsl"), LIBRARY).unwrap();
    fs::write(folder.join("closed.htsl"), MAIN).unwrap();
    let mut editor = Editor::new();
    editor.uri = uri("main.htsl");
    editor.open(MAIN);
    assert_eq!(editor.diagnostics(), []);

    let field = MAIN.find("left").unwrap();
    assert_eq!(editor.ask("definition", field, "").unwrap()[0]["uri"], uri("a%20lib.htsl"));
    assert_eq!(editor.ask("references", field, "").unwrap().as_array().unwrap().len(), 5);
    let changes = &editor.ask("rename", field, "first").unwrap()["changes"];
    for name in ["main.htsl", "closed.htsl"] {
        assert_eq!(editor.edited(&changes[uri(name)]), MAIN.replace("left", "first"));
    }
    assert_eq!(changes[uri("a%20lib.htsl")].as_array().unwrap().len(), 1);

    let broken = json!({"uri": uri("a%20lib.htsl"), "text": LIBRARY.replace("a++", "c++")});
    editor.notify("textDocument/didOpen", json!({"textDocument": broken}));
    let (place, message) = editor.diagnostics().remove(0);
    assert!(place == "\"a lib.htsl\"" && message.starts_with("in `a lib.htsl`: "), "{message}");
    editor.notify("textDocument/didClose", json!({"textDocument": broken}));
    assert_eq!(editor.diagnostics(), []);

    editor.open(&MAIN.replace("a lib", "lost"));
    assert_eq!(editor.diagnostics(), [("\"lost.htsl\"".to_owned(), "cannot read `lost.htsl`".to_owned())]);
}
