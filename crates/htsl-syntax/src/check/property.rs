//! Properties: the prefix is bound to programs, and the body split into a temporal skeleton and atoms.

use super::scope::{Programs, Scope, Trace};
use crate::parse::ast::{self, Binary, Expr, ExprKind, Junction, Unary, too_deep};
use crate::{
    Atom, Binding, Diagnostic, Formula, MAX_TEMPORAL_NESTING, MAX_TRACES, Property, Quantifier, Span,
    with_stack,
};

/// A generated formula may repeat one doubtful grouping thousands of times.
const MOST_WARNINGS: usize = 5;

pub fn check(
    property: &ast::Property<'_>,
    line: u32,
    programs: &Programs<'_>,
) -> Result<Property, Diagnostic> {
    let ast::Claim { prefix: binders, body } = &property.claim;
    let span = binders.iter().map(|binder| binder.span).reduce(Span::to).unwrap_or(property.name.span);
    if programs.all.is_empty() {
        return Err(Diagnostic::error(span, "there is no program for this property to speak of")
            .with_help("add a `program` or an `automaton`, or give the file that has it as well"));
    }
    let (mut prefix, traces) = bind(binders, programs)?;
    let scope = match &programs.all[..] {
        _ if !binders.is_empty() => Scope::Traces(&traces),
        [only] => {
            prefix.push(Binding {
                quantifier: Quantifier::Forall,
                trace: only.program.to_owned(),
                program: 0,
                written_in: None,
                holds_only_values: false,
            });
            Scope::OnlyTrace(only)
        }
        several => {
            let help = format!("start with `forall A in {}.` and write `x[A]` for `x`", several[0].program);
            return Err(Diagnostic::error(span, "with several programs, a property needs quantifiers")
                .with_help(help));
        }
    };
    let mut skeleton = Skeleton { scope, warnings: Vec::new() };
    let body = skeleton.formula(body, 0)?;
    let (name, quantified) = (property.name.text.to_string(), !binders.is_empty());
    Ok(Property { quantified, line, span, warnings: skeleton.warnings, ..Property::new(name, prefix, body) })
}

fn bind<'a>(
    binders: &'a [ast::Binder<'a>],
    programs: &'a Programs<'a>,
) -> Result<(Vec<Binding>, Vec<Trace<'a>>), Diagnostic> {
    let (mut prefix, mut traces) = (Vec::new(), Vec::new());
    let mut names: Vec<&ast::Name<'_>> = Vec::new();
    for binder in binders {
        let program = program_of(binder, programs)?;
        for name in &binder.traces {
            if let Some(first) = names.iter().find(|first| first.text == name.text) {
                return Err(Diagnostic::error(
                    name.span,
                    format!("the trace `{}` is bound twice", name.text),
                )
                .with_related(first.span, "first bound here"));
            }
            if names.len() == MAX_TRACES {
                let message = format!("this property binds too many traces: the limit is {MAX_TRACES}");
                return Err(Diagnostic::error(name.span, message));
            }
            names.push(name);
            let written_in = binder.program.as_ref().map(|program| program.text.to_string());
            prefix.push(Binding {
                quantifier: binder.quantifier,
                trace: name.text.to_string(),
                program,
                written_in,
                holds_only_values: false,
            });
            traces.push(Trace { name: &name.text, variables: &programs.all[program] });
        }
    }
    for name in names {
        if let Some(variable) = traces.iter().find_map(|trace| trace.variables.by_name.get(&*name.text)) {
            return Err(Diagnostic::error(
                name.span,
                format!("the trace `{}` is named like a variable", name.text),
            )
            .with_related(variable.declared, "the variable")
            .with_help(
                "quantifiers range over executions, not over values; give the trace a name of its own",
            ));
        }
    }
    Ok((prefix, traces))
}

fn program_of(binder: &ast::Binder<'_>, programs: &Programs<'_>) -> Result<usize, Diagnostic> {
    let names = programs.all.iter().map(|variables| variables.program);
    let listed = || format!("`{}`", names.clone().take(8).collect::<Vec<_>>().join("`, `"));
    match &binder.program {
        None if programs.all.len() == 1 => Ok(0),
        None => Err(Diagnostic::error(binder.span, "with several programs, a quantifier must name its own")
            .with_help(format!("add `in` and one of {}", listed()))),
        Some(name) => programs.by_name.get(&*name.text).copied().ok_or_else(|| {
            Diagnostic::error(name.span, format!("there is no program `{}`", name.text))
                .with_closest(&name.text, names.clone())
                .or_help(format!("the files declare {}", listed()))
        }),
    }
}

/// Builds the [`Formula`] of one property.
struct Skeleton<'a> {
    scope: Scope<'a>,
    warnings: Vec<Diagnostic>,
}

impl Skeleton<'_> {
    /// `depth` is the number of operators above the result.
    fn formula(&mut self, expr: &Expr<'_>, depth: usize) -> Result<Formula, Diagnostic> {
        if depth > MAX_TEMPORAL_NESTING {
            return Err(too_deep(expr.span, "this temporal formula is", MAX_TEMPORAL_NESTING));
        }
        let scope = self.scope;
        let predicate = || Ok(Formula::Atom(Atom::Predicate(scope.condition(expr)?)));
        if !expr.temporal {
            return predicate();
        }
        if let ExprKind::Binary(op @ (Binary::Iff | Binary::Implies), left, right) = &expr.kind {
            self.warn_of_grouping(left, op.symbol());
            self.warn_of_grouping(right, op.symbol());
        }
        let mut below = |operand: &Expr<'_>, levels: usize| {
            with_stack(|| self.formula(operand, depth + levels)).map(Box::new)
        };
        Ok(match &expr.kind {
            ExprKind::Unary(Unary::Not, operand) => Formula::Not(below(operand, 1)?),
            ExprKind::Unary(Unary::Next, operand) => Formula::Next(below(operand, 1)?),
            ExprKind::Unary(Unary::Finally, operand) => Formula::Finally(below(operand, 1)?),
            ExprKind::Unary(Unary::Globally, operand) => Formula::Globally(below(operand, 1)?),
            ExprKind::Binary(op, left, right) => match op {
                Binary::Until => Formula::Until(below(left, 1)?, below(right, 1)?),
                Binary::WeakUntil => Formula::WeakUntil(below(left, 1)?, below(right, 1)?),
                Binary::Release => Formula::Release(below(left, 1)?, below(right, 1)?),
                Binary::Iff => Formula::Iff(below(left, 1)?, below(right, 1)?),
                Binary::Implies => Formula::Or(vec![Formula::Not(below(left, 2)?), *below(right, 1)?]),
                _ => predicate()?,
            },
            ExprKind::Junction(junction, _) => self.junction(*junction, expr, depth)?,
            ExprKind::Update(target, value) => self.update(target, value)?,
            _ => predicate()?,
        })
    }

    /// Opens the parentheses of `(a && G b) && c`, and joins the operands that are not temporal in one atom.
    fn junction(
        &mut self,
        junction: Junction,
        whole: &Expr<'_>,
        depth: usize,
    ) -> Result<Formula, Diagnostic> {
        let (mut parts, mut predicates, mut first_predicate) = (Vec::new(), Vec::new(), None);
        let mut pending = vec![whole];
        while let Some(expr) = pending.pop() {
            match &expr.kind {
                _ if !expr.temporal => {
                    first_predicate.get_or_insert(parts.len());
                    predicates.push(expr);
                }
                ExprKind::Junction(inner, operands) if *inner == junction => {
                    pending.extend(operands.iter().rev())
                }
                _ => {
                    self.warn_of_grouping(expr, junction.symbol());
                    parts.push(with_stack(|| self.formula(expr, depth + 1))?);
                }
            }
        }
        if let Some(position) = first_predicate {
            parts
                .insert(position, Formula::Atom(Atom::Predicate(self.scope.junction(junction, predicates)?)));
        }
        Ok(if junction == Junction::And { Formula::And(parts) } else { Formula::Or(parts) })
    }

    fn update(&self, target: &Expr<'_>, value: &Expr<'_>) -> Result<Formula, Diagnostic> {
        let Some(variable) = self.scope.variable(target)? else {
            return Err(Diagnostic::error(
                target.span,
                "the left side of an update term must be a whole cell",
            ));
        };
        let cell = variable.var;
        if variable.is_input {
            let message = format!("`{}` is an input, and an update term needs a cell", cell.name());
            return Err(Diagnostic::error(target.span, message)
                .with_related(variable.declared, "declared as an input here"));
        }
        Ok(Formula::Atom(Atom::Update { cell, value: self.scope.term(value, cell.sort())? }))
    }

    /// Warns if `operand`, which stands beside `connective`, is a `U`, `W` or `R` without parentheses.
    fn warn_of_grouping(&mut self, operand: &Expr<'_>, connective: &str) {
        if let ExprKind::Binary(op, ..) = operand.kind
            && op.is_temporal()
            && operand.parentheses == 0
            && self.warnings.len() < MOST_WARNINGS
        {
            let op = op.symbol();
            let message = format!("`{op}` stands beside `{connective}` without parentheses");
            self.warnings.push(Diagnostic::warning(operand.span, message).with_help(format!(
                "here `{op}` binds tighter, as in Spot, but TSL tools group it differently; add parentheses"
            )));
        }
    }
}
