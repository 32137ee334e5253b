//! The results of claims about C and Rust, as text, JSON, a page and SARIF.

mod json;
mod page;
mod sarif;
mod text;

use std::time::Duration;

use htsl_code::{Claim, Finding, Giver, Input, Verdict};

pub use self::json::json;
pub use self::page::page;
pub use self::sarif::sarif;
pub use self::text::write_text;

/// What has been found out about one claim.
#[allow(missing_docs)]
pub struct Checked {
    pub claim: Claim,
    pub finding: Finding,
    pub time: Duration,
    /// The line of the source that a counterexample points at, if it can be read.
    pub source_line: Option<String>,
}

fn verdict_word(verdict: &Verdict) -> &'static str {
    match verdict {
        Verdict::Holds => "holds",
        Verdict::Violated(_) => "violated",
        Verdict::Unknown(_) => "unknown",
    }
}

fn giver_word(giver: Giver) -> &'static str {
    match giver {
        Giver::Argument => "argument",
        Giver::Public => "public",
        Giver::Secret => "secret",
        Giver::Allocator => "allocator",
    }
}

fn hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

fn is_failed_allocation(input: &Input) -> bool {
    input.giver == Giver::Allocator && input.bytes.first().is_some_and(|byte| byte % 2 == 1)
}
