//! Declarations: types are resolved, first values and ranges evaluated, and defaults filled in.

use rustc_hash::FxHashMap;

use super::Checker;
use super::scope::{Scope, Variable, Variables};
use crate::parse::ast;
use crate::{Declaration, Diagnostic, IBig, MAX_BIT_WIDTH, Role, Sort, Source, Term, Value, Var};

impl Checker<'_> {
    /// `None` if the type of some variable is unknown.
    pub(super) fn declarations<'p>(
        &mut self,
        program: &'p ast::Program<'p>,
    ) -> Option<(Vec<Declaration>, Variables<'p>)> {
        let groups = program.declarations.iter().filter_map(|declaration| match declaration {
            ast::Declaration::Variables(group) => Some(group),
            ast::Declaration::Requires(_) => None,
        });
        self.refuse_repeats("variable", groups.clone().flat_map(|group| &group.names));

        let done = Variable { var: Var::done(), is_input: false, declared: program.name.span };
        let mut by_name = FxHashMap::from_iter([("done", done)]);
        let mut declarations = Vec::new();
        let mut all_typed = true;
        for group in groups {
            let Some(sort) = self.attempt(|| sort(&group.sort)) else {
                all_typed = false;
                continue;
            };
            let start = self.attempt(|| role_and_first_value(group, sort));
            for name in &group.names {
                let var = Var::new(&name.text, sort);
                let is_input = matches!(group.role, ast::Role::Input(_));
                by_name.entry(&name.text).or_insert(Variable { var, is_input, declared: name.span });
                declarations
                    .extend(start.clone().map(|(role, initial)| Declaration::new(var, role, initial)));
            }
        }
        all_typed.then_some((declarations, Variables { program: &program.name.text, by_name }))
    }
}

fn sort(written: &ast::Type<'_>) -> Result<Sort, Diagnostic> {
    let name = match written {
        ast::Type::Array { index, element, .. } => return Ok(Sort::array(sort(index)?, sort(element)?)),
        ast::Type::Named(name) => name,
    };
    let is_number = |digits: &&str| !digits.is_empty() && digits.bytes().all(|digit| digit.is_ascii_digit());
    match (&*name.text, name.text.strip_prefix("bv").filter(is_number)) {
        ("bool", _) => Ok(Sort::Bool),
        ("int", _) => Ok(Sort::Int),
        ("real", _) => Ok(Sort::Real),
        (_, Some(digits)) => match digits.parse() {
            Ok(width @ 1..=MAX_BIT_WIDTH) => Ok(Sort::BitVec(width)),
            _ => Err(Diagnostic::error(name.span, format!("a bit-vector has 1 to {MAX_BIT_WIDTH} bits"))),
        },
        (other, None) => Err(Diagnostic::error(name.span, format!("`{other}` is not a type"))
            .with_closest(other, ["bool", "int", "real"])
            .or_help("the types are `bool`, `int`, `real`, `bv8` and other widths, and `[index]element`")),
    }
}

fn role_and_first_value(group: &ast::Variables<'_>, sort: Sort) -> Result<(Role, Source), Diagnostic> {
    let first = match &group.value {
        None => None,
        Some(value) => Some(match Scope::Constant.source(value, sort)? {
            Source::Term(term) => Source::Term(constant(term).into()),
            Source::Within(low, high) => Source::Within(constant(low).into(), constant(high).into()),
            Source::Any => Source::Any,
        }),
    };
    let or_zero = || first.unwrap_or_else(|| Source::Term(sort.zero().into()));
    let range = match &group.role {
        ast::Role::Cell => return Ok((Role::Cell, or_zero())),
        ast::Role::Input(None) => return Ok((Role::Input { range: None }, or_zero())),
        ast::Role::Input(Some(range)) => range,
    };
    let (low, high) = Scope::Constant.range(range, sort)?;
    let (low, high) = (integer(low), integer(high));
    if low > high {
        return Err(Diagnostic::error(range.span(), format!("the range {low}..{high} of an input is empty"))
            .with_help("the lower end comes first, and both ends are included"));
    }
    let written = match &group.value {
        Some(ast::Source::Expr(value)) => value.span,
        Some(ast::Source::Within(values)) => values.span(),
        Some(ast::Source::Any) | None => range.span(),
    };
    let first = match first {
        None => Source::Term(Term::int(low.clone())),
        Some(Source::Any) => Source::Within(Term::int(low.clone()), Term::int(high.clone())),
        Some(given) => given,
    };
    if let Source::Term(least @ greatest) | Source::Within(least, greatest) = first {
        let (least, greatest) = (integer(least), integer(greatest));
        if least > greatest {
            return Err(Diagnostic::error(
                written,
                format!("the range {least}..{greatest} of an input is empty"),
            ));
        }
        if least < low || greatest > high {
            let outside = if least < low { least } else { greatest };
            let message = format!("the first value {outside} lies outside the input's range");
            return Err(Diagnostic::error(written, message).with_related(range.span(), "the range"));
        }
    }
    Ok((Role::Input { range: Some((low, high)) }, first))
}

/// The value of a term from [`Scope::Constant`], which has no variables.
fn constant(term: Term) -> Value {
    term.evaluate(&|var| var.sort().zero())
}

fn integer(term: Term) -> IBig {
    constant(term).as_int().cloned().unwrap_or_default()
}
