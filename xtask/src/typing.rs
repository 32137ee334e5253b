//! `cargo xtask typing`: how soon the language server's diagnostics follow an edit of a long file.

use std::io::{BufReader, Write};
use std::path::PathBuf;
use std::process::{ChildStdin, ChildStdout, Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

use crate::cargo;

const URI: &str = "untitled:long.htsl";

/// It is typed a character at a time, so most of the texts on the way have an error.
const TYPED: &str = "if amount > 0 { log0[total0] := amount + 1; }";

/// What stands on the lines where it is typed.
const INDENT: &str = "    ";

#[derive(clap::Args)]
pub struct Options {
    /// The length of the file
    #[arg(long, default_value_t = 2000)]
    lines: usize,
    /// Fail if more than one edit in ten takes longer than this many milliseconds
    #[arg(long, value_name = "MS")]
    limit: Option<f64>,
    /// Use this executable instead of making a release build
    #[arg(long, value_name = "PATH")]
    htsl: Option<PathBuf>,
}

pub fn run(options: &Options) -> Result<()> {
    let htsl = match &options.htsl {
        Some(path) => path.clone(),
        None => cargo::build_release(&[])?.executable,
    };
    let mut child = Command::new(htsl).arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let (input, output) = child.stdin.take().zip(child.stdout.take()).context("the server has no pipes")?;
    let mut server = Server { input, output: BufReader::new(output) };
    server.ask("initialize", json!({"capabilities": {}}))?;
    server.tell("initialized", json!({}))?;

    let text = model(options.lines);
    server.tell("textDocument/didOpen", json!({"textDocument": {"uri": URI, "version": 0, "text": text}}))?;
    ensure!(server.diagnostic_count()? == 0, "the generated file has an error");
    let gaps: Vec<usize> =
        text.lines().enumerate().filter(|(_, line)| *line == INDENT).map(|(at, _)| at).collect();
    let (mut times, mut broken) = (Vec::new(), 0);
    for line in [gaps[0], gaps[gaps.len() / 2], gaps[gaps.len() - 1]] {
        for (character, letter) in TYPED.char_indices() {
            let position = json!({"line": line, "character": INDENT.len() + character});
            let change = json!({"range": {"start": position, "end": position}, "text": letter});
            let document = json!({"uri": URI, "version": times.len() + 1});
            let start = Instant::now();
            server.tell(
                "textDocument/didChange",
                json!({"textDocument": document, "contentChanges": [change]}),
            )?;
            let count = server.diagnostic_count()?;
            times.push(start.elapsed().as_secs_f64() * 1000.0);
            ensure!(
                (count == 0) == (character + 1 == TYPED.len()),
                "{count} errors after `{}`",
                &TYPED[..=character]
            );
            broken += usize::from(count > 0);
        }
    }
    server.ask("shutdown", Value::Null)?;
    server.tell("exit", Value::Null)?;
    ensure!(child.wait()?.success(), "the server failed");

    times.sort_by(f64::total_cmp);
    let [median, most, slowest] = [50, 90, 100].map(|percent| times[(times.len() - 1) * percent / 100]);
    println!("{} edits of {} lines, {broken} of them with an error", times.len(), text.lines().count());
    println!("median {median:.1} ms, nine in ten within {most:.1} ms, slowest {slowest:.1} ms");
    ensure!(options.limit.is_none_or(|limit| most <= limit), "that is over the limit");
    Ok(())
}

/// One program of threads and procedures, with properties, of at least so many lines. Each procedure has a blank line.
fn model(lines: usize) -> String {
    let (mut declarations, mut calls, mut properties) = (String::new(), String::new(), String::new());
    for n in 0..lines.div_ceil(16).max(1) {
        declarations += &format!(
            "  cell total{n}, limit{n}: int;
  cell log{n}: [int]int;
  // Books an amount, and keeps the total within its limit.
  proc book{n}(amount: int) {{
    var room = limit{n} - total{n};
{INDENT}
    if amount > room && room >= 0 {{
      limit{n} := max(limit{n}, 2 * amount + total{n});
    }} else if amount < 0 {{
      return;
    }}
    for i in 0..3 {{ log{n}[i] := log{n}[i + 1]; }}
    total{n} += amount;
  }}
"
        );
        calls += &format!("      atomic {{ book{n}(request + me); }}\n");
        properties += &format!(
            "property within{n}: forall A, B. G same(A, B: request) -> G total{n}[A] <= limit{n}[B];\n"
        );
    }
    format!(
        "program ledger {{\n  input request: int;\n{declarations}  par me in 0..1 {{\n    loop {{\n{calls}    }}\n  }}\n}}\n{properties}"
    )
}

struct Server {
    input: ChildStdin,
    output: BufReader<ChildStdout>,
}

impl Server {
    fn ask(&mut self, method: &str, params: Value) -> Result<()> {
        Message::from(Request::new(0.into(), method.to_owned(), params)).write(&mut self.input)?;
        while !matches!(self.next()?, Message::Response(_)) {}
        Ok(())
    }

    fn tell(&mut self, method: &str, params: Value) -> Result<()> {
        Message::from(Notification::new(method.to_owned(), params)).write(&mut self.input)?;
        Ok(self.input.flush()?)
    }

    /// Of the next list of diagnostics.
    fn diagnostic_count(&mut self) -> Result<usize> {
        loop {
            if let Message::Notification(notification) = self.next()?
                && let Some(diagnostics) = notification.params["diagnostics"].as_array()
            {
                return Ok(diagnostics.len());
            }
        }
    }

    fn next(&mut self) -> Result<Message> {
        Message::read(&mut self.output)?.context("the server has ended")
    }
}
