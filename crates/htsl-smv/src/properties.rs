//! Properties from outside a model: a formula over traces, and what an `.htsl` file may read.

use htsl_core::internal::identifier;
use htsl_core::{Binding, Definition, Diagnostic, Property, Quantifier, SourceFile, Term, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::load::Model;
use crate::parse::tree::{Expr, HyperFormula, Kind, Name};
use crate::program::shown;
use crate::terms::Renaming;
use crate::terms::set::Set;
use crate::translate::temporal::{Monitor, Temporal};
use crate::translate::types::{Symbols, Typed};
use crate::translate::{Checked, Frame, Instance, Scope};

/// The property that `formula` states. `bound` has the index in `models` for each of its quantifiers.
pub fn hyperproperty<'a>(
    (formula, source): (&'a HyperFormula<'a>, &'a SourceFile),
    models: &mut [Model<'a>],
    bound: &[usize],
    symbols: &'a Symbols,
) -> Checked<Property> {
    let mut scope = Scope::new(symbols, symbols.names());
    let mut renamings: FxHashMap<&str, Renaming> = FxHashMap::default();
    let mut pending = vec![&formula.body];
    while let Some(expr) = pending.pop() {
        match &expr.kind {
            Kind::Apply(_, operands) => pending.extend(operands.iter().rev()),
            Kind::OnTrace(inner, trace) => {
                let Model { scope: own, monitor, .. } = &mut models[bound[place(formula, *trace)?]];
                let (value, faults) = own.whole(|own| own.evaluate(inner, Instance::MAIN.at(Frame::Now)))?;
                monitor.state_faults.extend(faults);
                let renaming = renamings.entry(trace.text).or_default();
                let mut rename = |term| renaming.apply(term, &|var: Var| var.on_trace(trace.text));
                scope.on_traces.insert(expr.span, renamed(&value, inner, &mut rename)?);
            }
            Kind::Name(name) if symbols.number(name).is_none() => {
                return Err(Diagnostic::error(expr.span, format!("`{name}` is no symbol, and has no trace")));
            }
            _ => {}
        }
    }
    let (body, quotes) =
        Temporal::new(&mut scope, &mut Monitor::default(), Instance::MAIN, source).claim(&formula.body)?;
    let binding = |((quantifier, trace), model): (&(Quantifier, Name), &usize)| {
        Binding::new(*quantifier, trace.text, *model)
    };
    let mut property =
        Property::new("formula", formula.prefix.iter().zip(bound).map(binding).collect(), body);
    (property.span, property.quotes) = (formula.span, quotes);
    Ok(property)
}

fn place(formula: &HyperFormula<'_>, trace: Name<'_>) -> Checked<usize> {
    formula.prefix.iter().position(|(_, bound)| bound.text == trace.text).ok_or_else(|| {
        Diagnostic::error(trace.span, format!("no quantifier binds the trace `{}`", trace.text))
            .with_related(formula.span, "the quantifiers")
    })
}

fn renamed(value: &Typed, expr: &Expr<'_>, rename: &mut impl FnMut(Term) -> Term) -> Checked<Typed> {
    match value {
        Typed::Values(of, Set::One(term)) => Ok(of.with(rename(*term)).into()),
        Typed::Values(..) => Err(Diagnostic::error(expr.span, "expected one value, found a set")),
        Typed::Array(first, elements) => {
            let elements = elements.iter().map(|element| renamed(element, expr, rename));
            Ok(Typed::Array(first.clone(), elements.collect::<Checked<_>>()?))
        }
    }
}

/// What an `.htsl` property may read besides the variables whose names it can spell.
pub fn definitions(scope: &mut Scope<'_>) -> Vec<Definition> {
    let readable = scope.readable();
    let mut taken: FxHashSet<String> = readable.iter().map(|(name, _)| name.clone()).collect();
    let mut definitions = Vec::new();
    for (full, value) in readable {
        let Typed::Values(of, Set::One(term)) = value else { continue };
        let (name, of) = (identifier(&full), shown(of, scope));
        if name != full && taken.insert(name.clone()) {
            definitions.push(Definition::new(name, term, of.clone()));
        }
        // The language can spell `done`, though it is reserved; the model's own hides the built-in one.
        let is_spelled = identifier(&full) == full || full == Var::done().name();
        if is_spelled && term.as_var().is_none_or(|var| var.name() != full) {
            definitions.push(Definition::new(full, term, of));
        }
    }
    definitions
}
