//! Text to an untyped tree. A file gives its tree or its first syntax error.

pub mod ast;
mod errors;
pub mod lexer;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, reason = "generated code")]
    grammar,
    "/parse/grammar.rs"
);

use self::lexer::Lexer;
use crate::{Diagnostic, MAX_FILE_BYTES, SourceFile};

/// The items of `source`, whose spans get the index `file`.
pub fn items(file: usize, source: &SourceFile) -> Result<Vec<ast::Item<'_>>, Diagnostic> {
    let tokens = tokens(file, source)?;
    let parsed = grammar::FileParser::new().parse(file, tokens.clone());
    parsed.map_err(|error| errors::explain(file, source.text(), tokens, error))
}

/// A property without its keyword and name.
pub fn claim(file: usize, source: &SourceFile) -> Result<ast::Claim<'_>, Diagnostic> {
    let tokens = tokens(file, source)?.within_item();
    let parsed = grammar::LoneClaimParser::new().parse(file, tokens.clone());
    parsed.map_err(|error| errors::explain(file, source.text(), tokens, error))
}

/// The value of a constant that is given from outside.
pub fn expression(file: usize, source: &SourceFile) -> Result<ast::Expr<'_>, Diagnostic> {
    let ast::Claim { prefix, body, hints } = claim(file, source)?;
    if prefix.is_empty() && hints.is_empty() {
        return Ok(body);
    }
    Err(Diagnostic::error(body.span, "expected a constant expression, found a property"))
}

fn tokens(file: usize, source: &SourceFile) -> Result<Lexer<'_>, Diagnostic> {
    if source.text().len() > MAX_FILE_BYTES {
        return Err(htsl_core::internal::too_large(source.name()));
    }
    if source.text().chars().all(lexer::is_blank) {
        return Err(Diagnostic::error(None, format!("`{}` is empty", source.name())));
    }
    Ok(Lexer::new(file, source.text()))
}

/// Advice for a name that is a temporal operator elsewhere: Spot reads `GF` as two, and CTL has `AG` and `EF`.
pub fn foreign_operator(name: &str) -> Option<String> {
    let is_temporal = |text: &str| {
        (1..=16).contains(&text.len()) && text.chars().all(|letter| matches!(letter, 'G' | 'F' | 'X'))
    };
    let spaced = |text: &str| text.chars().map(String::from).collect::<Vec<_>>().join(" ");
    match name.split_at_checked(1)? {
        _ if is_temporal(name) => Some(format!("put spaces between temporal operators: `{}`", spaced(name))),
        ("A", rest) if is_temporal(rest) => Some(format!(
            "`{name}` is CTL; a property is about every execution already, so write `{}`",
            spaced(rest)
        )),
        ("E", rest) if is_temporal(rest) => Some(format!(
            "`{name}` is CTL; for some execution, start the property with `exists A.` and write `{} p[A]`",
            spaced(rest)
        )),
        _ => None,
    }
}
