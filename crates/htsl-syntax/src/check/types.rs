//! Types as they are written, to types.

use htsl_parse::ast::{self, Collection, too_deep};
use htsl_parse::habits::foreign_type;

use super::{Checked, Checker};
use crate::{Diagnostic, MAX_BIT_WIDTH, MAX_COLUMNS, MAX_TYPE_NESTING, Sort, Span, Type};

impl Checker<'_> {
    pub(super) fn resolve_type(&self, written: &ast::Type<'_>) -> Checked<Type> {
        let of = match written {
            ast::Type::Named(name) => return self.named_type(&name.text, name.span),
            ast::Type::Array { index, element, .. } => {
                Type::array(self.key_type(index, "an index")?, self.resolve_type(element)?)
            }
            ast::Type::Collection { kind: Collection::Sequence, element, .. } => {
                Type::Sequence(self.resolve_type(element)?.into())
            }
            ast::Type::Collection { kind: Collection::Set, element, .. } => {
                Type::Set(self.key_type(element, "a member of a set")?.into())
            }
        };
        within_limits(of, written.span())
    }

    pub(super) fn named_type(&self, name: &str, span: Span) -> Checked<Type> {
        if let Some(declared) = self.globals.types.get(name) {
            return Ok(declared.clone());
        }
        match (name, bit_width(name, span)) {
            ("bool", _) => Ok(Type::BOOL),
            ("int", _) => Ok(Type::INT),
            ("real", _) => Ok(Sort::Real.into()),
            (_, Some(width)) => Ok(Sort::BitVec(width?).into()),
            ("trace", None) => {
                Err(Diagnostic::error(span, "only an argument of a top-level `def` can be a `trace`")
                    .with_help(
                        "a quantifier binds a trace without a type: `forall A.` or `forall A in program.`",
                    ))
            }
            (other, None) => {
                let error = Diagnostic::error(span, format!("`{other}` is not a type"));
                Err(match foreign_type(other) {
                    Some(help) => error.with_help(help),
                    None => error
                        .with_closest(other, self.globals.types.keys().copied().chain(["bool", "int", "real"]))
                        .or_help(
                            "the types are `bool`, `int`, `real`, `bv8` and other widths, `[index]element`, `seq T`, \
                             `set T`, enums and records",
                        ),
                })
            }
        }
    }

    /// A type whose equal values have equal columns, as `role` needs.
    pub(super) fn key_type(&self, written: &ast::Type<'_>, role: &str) -> Checked<Type> {
        let of = self.resolve_type(written)?;
        if of.has_sequence() {
            return Err(Diagnostic::error(
                written.span(),
                format!("what has a sequence in it cannot be {role}"),
            )
            .with_help("keep an array and a length in place of the sequence, or such values in a `seq`"));
        }
        if of.columns().iter().any(|column| matches!(column, Type::Array(_))) {
            let message = format!("an array or a set with an enum in its type cannot be {role}");
            return Err(
                Diagnostic::error(written.span(), message).with_help("use `int` in place of the enum here")
            );
        }
        Ok(of)
    }
}

/// `of`, whose parts are within the limits, unless it is too large itself.
pub fn within_limits(of: Type, span: Span) -> Checked<Type> {
    if !of.is_compound() {
        return Ok(of);
    }
    if of.column_count() > MAX_COLUMNS {
        let message =
            format!("this type has too many fields, counting those within: the limit is {MAX_COLUMNS}");
        return Err(Diagnostic::error(span, message));
    }
    if height(&of) > MAX_TYPE_NESTING {
        return Err(too_deep(span, "this type is", MAX_TYPE_NESTING));
    }
    Ok(of)
}

/// The levels of `of`. A record as an index counts once for each of its columns.
fn height(of: &Type) -> usize {
    match of {
        Type::Record(record) => 1 + record.fields().map(|(_, field, _)| height(field)).max().unwrap_or(0),
        Type::Sequence(element) => 1 + height(element),
        Type::Set(member) => member.column_count() + height(member),
        _ => of
            .parts()
            .map_or(0, |(index, element)| index.column_count() + height(&index).max(height(&element))),
    }
}

/// The width that a name such as `bv8` gives; `None` for any other name.
pub fn bit_width(name: &str, span: Span) -> Option<Checked<u16>> {
    let is_number = |digits: &&str| !digits.is_empty() && digits.bytes().all(|digit| digit.is_ascii_digit());
    Some(match name.strip_prefix("bv").filter(is_number)?.parse() {
        Ok(width @ 1..=MAX_BIT_WIDTH) => Ok(width),
        _ => Err(Diagnostic::error(span, format!("a bit-vector has 1 to {MAX_BIT_WIDTH} bits"))),
    })
}
