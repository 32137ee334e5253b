//! Text to an untyped tree. A file gives its tree or its first syntax error.

pub mod ast;
mod errors;
mod lexer;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, reason = "generated code")]
    grammar,
    "/parse/grammar.rs"
);

use self::lexer::Lexer;
use crate::{Diagnostic, MAX_FILE_BYTES, SourceFile};

/// The programs and properties of `source`, whose spans get the index `file`.
pub fn items(file: usize, source: &SourceFile) -> Result<Vec<ast::Item<'_>>, Diagnostic> {
    let parsed = grammar::FileParser::new().parse(file, tokens(file, source)?);
    parsed.map_err(|error| errors::explain(file, source.text(), error))
}

/// A property without its keyword and name.
pub fn claim(file: usize, source: &SourceFile) -> Result<ast::Claim<'_>, Diagnostic> {
    let parsed = grammar::LoneClaimParser::new().parse(file, tokens(file, source)?);
    parsed.map_err(|error| errors::explain(file, source.text(), error))
}

fn tokens(file: usize, source: &SourceFile) -> Result<Lexer<'_>, Diagnostic> {
    if source.text().len() > MAX_FILE_BYTES {
        return Err(crate::source::too_large(source.name()));
    }
    if source.text().chars().all(lexer::is_blank) {
        return Err(Diagnostic::error(None, format!("`{}` is empty", source.name())));
    }
    Ok(Lexer::new(file, source.text()))
}

/// Advice for a name such as `GF`, which Spot would read as two operators.
pub fn spaced_operators(name: &str) -> Option<String> {
    let operators = name.len() <= 16 && name.chars().all(|letter| matches!(letter, 'G' | 'F' | 'X'));
    let letters = || name.chars().map(String::from).collect::<Vec<_>>().join(" ");
    operators.then(|| format!("put spaces between temporal operators: `{}`", letters()))
}

/// Whether `word` is one that the language does not allow as a name.
pub fn is_reserved(word: &str) -> bool {
    lexer::RESERVED.contains(&word)
}
