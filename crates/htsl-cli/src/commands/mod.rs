//! One file a subcommand.

mod check;
mod completions;
mod graph;
mod model_errors;
mod simulate;

pub use self::check::check;
pub use self::completions::completions;
pub use self::graph::graph;
pub use self::simulate::simulate;
