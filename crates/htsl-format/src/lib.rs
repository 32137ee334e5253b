//! Lays out the text of an `.htsl` file. Only the blanks between its tokens and comments change.
//!
//! It works on tokens and brackets, not on the tree, so most new syntax needs no rule here.
//!
//! ```
//! use htsl_syntax::SourceFile;
//!
//! let source = SourceFile::new("clock.htsl", "program clock{cell t:int;loop{t++;}} // ticks");
//! let formatted = htsl_format::format(&source)?;
//! assert_eq!(formatted, "program clock {\n  cell t: int;\n  loop { t++; }\n} // ticks\n");
//! # Ok::<(), htsl_syntax::Diagnostic>(())
//! ```

mod breaks;
mod lines;
mod piece;
mod spacing;

use htsl_syntax::editor::{lexemes, syntax_error};
use htsl_syntax::{Diagnostic, SourceFile};

use crate::breaks::Blocks;

/// A block on a line that is wider than this is opened up.
const WIDTH: usize = 120;

/// The text of `source`, laid out. Its lines end in `\n`. Formatting the result changes nothing.
///
/// # Errors
///
/// The first syntax error, whose span has the file index 0. Names and types are not checked.
pub fn format(source: &SourceFile) -> Result<String, Diagnostic> {
    let mut pieces = piece::pieces(source.text());
    if !pieces.is_empty()
        && let Some(error) = syntax_error(source)
    {
        return Err(error);
    }
    spacing::space(&mut pieces);
    let mut blocks = Blocks::new(&pieces);
    let text = loop {
        blocks.break_lines(&mut pieces);
        let lines = lines::lay_out(&pieces);
        let mut has_opened = false;
        for line in lines.iter().filter(|line| line.code_width() > WIDTH) {
            has_opened |= blocks.open_outermost(line.pieces.clone());
        }
        if !has_opened {
            break lines::text(&lines);
        }
    };
    let words = |text| lexemes(0, text).into_iter().map(|lexeme| (lexeme.class, lexeme.word));
    if !words(source.text()).eq(words(&text)) {
        let message = format!("internal error: formatting would change the tokens of `{}`", source.name());
        return Err(Diagnostic::error(None, message).with_help("please report it"));
    }
    Ok(text)
}
