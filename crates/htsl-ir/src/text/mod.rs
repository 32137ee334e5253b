//! From text to syntax trees. A module is first only [indexed](index), and a line is parsed once the entry reaches it.

pub mod index;
mod lexer;
pub mod tree;

use lalrpop_util::{ParseError, lalrpop_mod};

pub use self::lexer::{Extent, Notes, unescaped};
use self::tree::Line;
use crate::Problem;

lalrpop_mod!(
    #[allow(clippy::all, unused_qualifications)]
    grammar,
    "/text/grammar.rs"
);

/// The tree of an instruction, a function's header, a global or a type, and what is attached to it.
pub fn parse(text: &str, extent: Extent) -> Result<(Line<'_>, Notes), Problem> {
    let (tokens, notes) = lexer::tokens(text, extent)?;
    match grammar::LineParser::new().parse(tokens) {
        Ok(line) => Ok((line, notes)),
        Err(
            ParseError::UnrecognizedToken { token: (start, ..), .. }
            | ParseError::ExtraToken { token: (start, ..) },
        ) => {
            let rest: String = text[start..].chars().take_while(|next| *next != '\n').take(40).collect();
            Err(Problem::invalid(format!("cannot read the IR at `{rest}`")))
        }
        Err(ParseError::User { error }) => Err(Problem::invalid(error)),
        Err(_) => Err(Problem::invalid("the line of IR is cut short")),
    }
}
