//! What a name stands for at each place, and what was probably meant when it stands for nothing.

use rustc_hash::FxHashMap;

use crate::diagnostic::closest;
use crate::parse::ast::{Expr, ExprKind};
use crate::parse::spaced_operators;
use crate::{Diagnostic, Span, Var};

/// Where an expression stands.
#[derive(Clone, Copy)]
pub enum Scope<'a> {
    /// In the value or the range of a declaration.
    Constant,
    /// In a statement or a `requires`.
    Program(&'a Variables<'a>),
    /// In a property without quantifiers.
    OnlyTrace(&'a Variables<'a>),
    /// In a property with quantifiers.
    Traces(&'a [Trace<'a>]),
}

/// A bound trace, and the variables of its program.
pub struct Trace<'a> {
    pub name: &'a str,
    pub variables: &'a Variables<'a>,
}

/// The variables of one program, `done` among them.
pub struct Variables<'a> {
    pub program: &'a str,
    pub by_name: FxHashMap<&'a str, Variable>,
}

#[derive(Clone, Copy)]
pub struct Variable {
    pub var: Var,
    pub is_input: bool,
    pub declared: Span,
}

/// The variables of every program, in the order of [`Specification::programs`](crate::Specification).
#[derive(Default)]
pub struct Programs<'a> {
    pub all: Vec<Variables<'a>>,
    pub by_name: FxHashMap<&'a str, usize>,
}

impl<'a> Programs<'a> {
    pub fn push(&mut self, variables: Variables<'a>) {
        self.by_name.entry(variables.program).or_insert(self.all.len());
        self.all.push(variables);
    }
}

impl Variables<'_> {
    pub fn get(&self, name: &str, span: Span) -> Result<Variable, Diagnostic> {
        self.by_name.get(name).copied().ok_or_else(|| {
            Diagnostic::error(span, format!("`{name}` is not declared in `{}`", self.program))
                .with_closest(name, self.by_name.keys().copied().chain(["true", "false"]))
        })
    }
}

impl Scope<'_> {
    /// The variable that `expr` is, on its trace; `None` if `expr` is something else.
    pub fn variable(self, expr: &Expr<'_>) -> Result<Option<Variable>, Diagnostic> {
        let on = |trace: &str, variable: Variable| Variable { var: variable.var.on_trace(trace), ..variable };
        let variable = match (self, &expr.kind) {
            (Scope::Constant, ExprKind::Name(name)) => {
                return Err(Diagnostic::error(
                    expr.span,
                    format!("expected a constant, found the name `{name}`"),
                )
                .with_help("to relate first values, declare them with `= *` and add `requires …;`"));
            }
            (Scope::Program(variables), ExprKind::Name(name)) => variables.get(name, expr.span)?,
            (Scope::OnlyTrace(variables), ExprKind::Name(name)) => {
                on(variables.program, variables.get(name, expr.span)?)
            }
            (Scope::Traces(traces), ExprKind::Name(name)) => {
                return Err(without_trace(name, expr.span, traces));
            }
            (Scope::Traces(traces), ExprKind::Index(base, index)) => {
                let Some(name) = base.as_name() else { return Ok(None) };
                let Some(trace) = index.as_name() else { return Err(without_trace(name, base.span, traces)) };
                let Some(trace) = traces.iter().find(|bound| bound.name == trace) else {
                    return Err(unbound_trace(trace, index.span, traces));
                };
                on(trace.name, trace.variables.get(name, base.span)?)
            }
            (Scope::OnlyTrace(variables), ExprKind::Index(base, index)) => {
                let Some((name, trace)) = base.as_name().zip(index.as_name()) else { return Ok(None) };
                let is_array = matches!(variables.get(name, base.span)?.var.sort(), crate::Sort::Array(_));
                if is_array || variables.by_name.contains_key(trace) {
                    return Ok(None);
                }
                return Err(Diagnostic::error(index.span, format!("the trace `{trace}` is not bound"))
                    .with_help(format!(
                        "start the property with `forall {trace}.`, or write `{name}` alone"
                    )));
            }
            _ => return Ok(None),
        };
        Ok(Some(variable))
    }
}

fn unbound_trace(name: &str, span: Span, traces: &[Trace<'_>]) -> Diagnostic {
    let bound: Vec<String> = traces.iter().map(|trace| format!("`{}`", trace.name)).collect();
    let error = Diagnostic::error(span, format!("the trace `{name}` is not bound"));
    match traces.iter().find(|trace| trace.variables.by_name.contains_key(name)) {
        Some(Trace { name: trace, .. }) => {
            error.with_help(format!("the trace comes first in an array read: `a[{trace}][{name}[{trace}]]`"))
        }
        None => error.with_help(format!("the property binds {}", bound.join(", "))),
    }
}

/// The error for a name that has no `[trace]` in a property with quantifiers.
fn without_trace(name: &str, span: Span, traces: &[Trace<'_>]) -> Diagnostic {
    let owner = |name: &str| traces.iter().find(|trace| trace.variables.by_name.contains_key(name));
    if let Some(trace) = owner(name) {
        return Diagnostic::error(span, format!("`{name}` needs a trace in a property with quantifiers"))
            .with_help(format!("write `{name}[{}]`", trace.name));
    }
    if traces.iter().any(|trace| trace.name == name) {
        return Diagnostic::error(span, format!("`{name}` is a trace, not a value"))
            .with_help(format!("`x[{name}]` is the variable `x` on this trace"));
    }
    let error = Diagnostic::error(span, format!("`{name}` is not declared"));
    let subscripted = traces.iter().find_map(|trace| {
        let stem = name.strip_suffix(trace.name)?;
        let stem = stem.strip_suffix('_').unwrap_or(stem);
        owner(stem).map(|_| (stem, trace.name))
    });
    let misspelt = || {
        let names = traces.iter().flat_map(|trace| trace.variables.by_name.keys().copied());
        closest(name, names).and_then(|meant| Some((meant, owner(meant)?.name)))
    };
    if let Some((stem, trace)) = subscripted {
        error.with_help(format!("write `{stem}[{trace}]`"))
    } else if let Some(help) = spaced_operators(name) {
        error.with_help(help)
    } else if let Some((meant, trace)) = misspelt() {
        error.with_help(format!("did you mean `{meant}[{trace}]`?"))
    } else {
        error.with_closest(name, ["true", "false"])
    }
}
