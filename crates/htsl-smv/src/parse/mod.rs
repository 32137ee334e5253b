//! Text to syntax trees. Nothing here knows what a name stands for.

mod dialect;
mod expression;
mod formula;
mod lexer;
mod model;
pub mod tree;

pub use self::formula::{formula, starts_formula};
pub use self::lexer::{on_one_line, shortened, timed, word_width};
pub use self::model::{modules, starts_model};
