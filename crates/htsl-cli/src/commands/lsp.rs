//! `htsl lsp`: the language server, on standard input and output.

use std::io;

use crate::diagnostics;
use crate::status::Status;

pub fn lsp() -> Status {
    let htsl = std::env::current_exe().unwrap_or_else(|_| "htsl".into());
    match htsl_lsp::serve(io::stdin(), io::stdout(), htsl) {
        Ok(()) => Status::Success,
        Err(error) => {
            diagnostics::print_error(error.to_string());
            // The protocol asks for 1.
            Status::Violated
        }
    }
}
