//! One file a subcommand.

mod check;
mod check_code;
mod checker;
mod code_doubts;
mod completions;
mod fmt;
mod graph;
mod lsp;
mod model_errors;
mod simulate;

pub use self::check::check;
pub use self::completions::completions;
pub use self::fmt::fmt;
pub use self::graph::graph;
pub use self::lsp::lsp;
pub use self::simulate::simulate;
