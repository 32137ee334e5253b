//! `.htsl` text to an untyped [tree](ast), and [back](mod@print). A file gives its tree or its first syntax error.
//!
//! This crate resolves no name and knows no type. It serves `htsl-syntax`, and may change in any release.

#[doc(hidden)]
#[allow(missing_docs, reason = "the grammar says what each part is")]
pub mod ast;
mod errors;
#[doc(hidden)]
pub mod habits;
#[doc(hidden)]
pub mod lexer;
#[doc(hidden)]
pub mod print;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, reason = "generated code")]
    grammar,
    "/grammar.rs"
);

use self::lexer::{Lexer, Token};
use htsl_core::{Diagnostic, MAX_FILE_BYTES, SourceFile, Span};

/// The items of `source`, whose spans get the index `file`.
#[doc(hidden)]
pub fn items(file: usize, source: &SourceFile) -> Result<Vec<ast::Item<'_>>, Diagnostic> {
    let tokens = tokens(file, source)?;
    let parsed = grammar::FileParser::new().parse(file, tokens.clone());
    parsed.map_err(|error| errors::explain(file, source.text(), tokens, error))
}

/// A property without its keyword and name.
#[doc(hidden)]
pub fn claim(file: usize, source: &SourceFile) -> Result<ast::Claim<'_>, Diagnostic> {
    let tokens = tokens(file, source)?.within_item();
    let parsed = grammar::LoneClaimParser::new().parse(file, tokens.clone());
    parsed.map_err(|error| errors::explain(file, source.text(), tokens, error))
}

/// The value of a constant that is given from outside.
#[doc(hidden)]
pub fn expression(file: usize, source: &SourceFile) -> Result<ast::Expr<'_>, Diagnostic> {
    let ast::Claim { prefix, body, hints, ranks } = claim(file, source)?;
    if prefix.is_empty() && hints.is_empty() && ranks.is_empty() {
        return Ok(body);
    }
    Err(Diagnostic::error(body.span, "expected a constant expression, found a property"))
}

/// The paths after `import`, found without parsing.
#[doc(hidden)]
pub fn imports(file: usize, source: &SourceFile) -> Vec<(&str, Span)> {
    let mut follows_import = false;
    let path = |(start, token, end)| {
        let is_imported = std::mem::replace(&mut follows_import, token == Token::Fixed("import"));
        match token {
            Token::Path(path) if is_imported => Some((path, Span { file, start, end })),
            _ => None,
        }
    };
    if !source.text().contains("import") {
        return Vec::new();
    }
    Lexer::new(file, source.text()).map_while(Result::ok).filter_map(path).collect()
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
