//! Messages to and from bytes.
//!
//! The reader of `lsp_server` gives up at a message that is no valid JSON to Rust. An editor sends one whenever its
//! text holds half a surrogate pair, so this reader mends those, and skips what it still cannot read.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::thread::{self, JoinHandle};

use crossbeam_channel::unbounded;
use lsp_server::{Connection, Message};

/// The thread that writes ends once the connection is dropped and all is sent.
pub fn connect(
    input: impl Read + Send + 'static,
    mut output: impl Write + Send + 'static,
) -> io::Result<(Connection, JoinHandle<()>)> {
    let (sender, outgoing) = unbounded::<Message>();
    let (incoming, receiver) = unbounded();
    let writer = thread::Builder::new().spawn(move || {
        let _ = outgoing.into_iter().try_for_each(|message| message.write(&mut output));
    })?;
    thread::Builder::new().spawn(move || {
        let mut input = BufReader::new(input);
        while let Some(mut body) = read_body(&mut input) {
            mend_surrogates(&mut body);
            let Ok(message) = serde_json::from_str(&String::from_utf8_lossy(&body)) else { continue };
            if incoming.send(message).is_err() {
                break;
            }
        }
    })?;
    Ok((Connection { sender, receiver }, writer))
}

/// `None` at the end of the input, and after a header without a length.
fn read_body(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let mut length = None;
    for line in input.by_ref().lines() {
        let line = line.ok()?;
        match line.split_once(':') {
            Some((name, value)) if name.eq_ignore_ascii_case("content-length") => {
                length = value.trim().parse().ok()
            }
            Some(_) => {}
            None => break,
        }
    }
    let mut body = Vec::new();
    input.take(length?).read_to_end(&mut body).ok()?;
    Some(body)
}

/// Writes `\ufffd` for each escape of a surrogate that has no partner. Both count as one unit in a position.
fn mend_surrogates(json: &mut [u8]) {
    const ESCAPE: usize = r"\ufffd".len();
    let unit = |json: &[u8], at: usize| {
        let digits = json.get(at..at + ESCAPE)?.strip_prefix(br"\u")?;
        u16::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
    };
    let mut at = 0;
    while at < json.len() {
        at += match (json[at], unit(json, at)) {
            (_, Some(0xd800..0xdc00)) if matches!(unit(json, at + ESCAPE), Some(0xdc00..0xe000)) => {
                2 * ESCAPE
            }
            (_, Some(0xd800..0xe000)) => {
                json[at..at + ESCAPE].copy_from_slice(br"\ufffd");
                ESCAPE
            }
            (b'\\', _) => 2,
            _ => 1,
        };
    }
}
