//! A model's own specifications as properties.

use std::sync::Arc;

use htsl_core::internal::Logic;
use htsl_core::{Binding, Diagnostic, Formula, Property, Quantifier, Quotes, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::load::Model;
use crate::parse::on_one_line;
use crate::parse::tree::{Claim, ClaimBody, Expr, Item, Role};
use crate::program::Runs;
use crate::terms::{Renaming, and, equal};
use crate::translate::branching::{Branching, Linear};
use crate::translate::temporal::{Temporal, atom};
use crate::translate::{Checked, Instance};

/// A property whose traces are of program 0, and the runs that it is about.
pub struct Specified {
    pub property: Property,
    pub runs: Runs,
}

/// The specifications of `model`: its `LTLSPEC`s and `INVARSPEC`s, and then the others, each in the order of the file.
pub fn specifications(model: &mut Model<'_>) -> Checked<Vec<Specified>> {
    let mut claims: Vec<(Instance, &Claim)> = Vec::new();
    for (instance, item) in &model.scope.items {
        if let Item::Claim(claim) = item {
            claims.push((*instance, claim));
        }
    }
    claims.sort_by_key(|(_, claim)| (stem(claim) != "spec", claim.keyword.span.start));
    let (mut names, mut counts, mut specified) = (FxHashSet::default(), FxHashMap::default(), Vec::new());
    for (owner, claim) in claims {
        let count: &mut usize = counts.entry(stem(claim)).or_default();
        *count += 1;
        let written =
            claim.name.as_ref().and_then(Expr::written_name).map(|name| model.scope.full_name(owner, &name));
        let mut name = written.unwrap_or_else(|| format!("{}{count}", stem(claim)));
        while !names.insert(name.clone()) {
            if stem(claim) == "spec" {
                return Err(Diagnostic::error(
                    claim.keyword.span,
                    format!("two specifications are called `{name}`"),
                ));
            }
            name.push('\'');
        }
        let instance =
            claim.context.as_ref().map_or(Ok(owner), |context| model.scope.instance(context, owner))?;
        let mut property =
            Property::new(name, vec![Binding::new(Quantifier::Forall, &model.name, 0)], atom(false.into()));
        (property.quantified, property.span) = (false, claim.keyword.span);
        property.line = model.source.line_of(claim.keyword.span.start);
        property.written =
            Some(format!("{} {}", claim.keyword.text, on_one_line(model.source.excerpt(claim.span))));
        let runs = fill(&mut property, claim, instance, model)?;
        specified.push(Specified { property, runs });
    }
    Ok(specified)
}

/// What a specification without a name is called, before its number.
fn stem(claim: &Claim<'_>) -> &'static str {
    match claim.body {
        ClaimBody::Invariant(_) | ClaimBody::Linear(_) => "spec",
        ClaimBody::Branching(_) => "ctl",
        ClaimBody::Unchecked if claim.keyword.text == "COMPUTE" => "compute",
        ClaimBody::Unchecked => "psl",
    }
}

/// Gives `property` the meaning of `claim`, which stands in `instance`.
fn fill<'a>(
    property: &mut Property,
    claim: &'a Claim<'a>,
    instance: Instance,
    model: &mut Model<'a>,
) -> Checked<Runs> {
    let temporal = Temporal::new(&mut model.scope, &mut model.monitor, instance, model.source);
    let ((body, quotes), runs) = match &claim.body {
        ClaimBody::Invariant(expr) => (temporal.invariant(expr)?, Runs::Finite),
        ClaimBody::Linear(expr) => (temporal.claim(expr)?, Runs::Fair),
        ClaimBody::Branching(parsed) => {
            return fill_branching(property, parsed.as_ref().map_err(Diagnostic::clone)?, instance, model);
        }
        ClaimBody::Unchecked => {
            let advice = match claim.keyword.text {
                "COMPUTE" => "claim a bound with `ABF` or `ABG` in a `CTLSPEC`",
                _ => "write it as an `LTLSPEC` or a `CTLSPEC`",
            };
            property.logic = Logic::Unchecked(format!("`{}` is not supported; {advice}", claim.keyword.text));
            return Ok(Runs::Fair);
        }
    };
    (property.body, property.quotes) = on_trace(body, quotes, &model.name);
    Ok(runs)
}

fn fill_branching<'a>(
    property: &mut Property,
    expr: &'a Expr<'a>,
    instance: Instance,
    model: &mut Model<'a>,
) -> Checked<Runs> {
    let branching = Branching::new(&mut model.scope, &mut model.monitor, instance, model.source);
    let (formula, linear) = branching.claim(expr, &model.name)?;
    property.logic = Logic::Branching(Arc::new(formula));
    match linear {
        Some(Linear::All(body)) => property.body = on_trace(body, Quotes::default(), &model.name).0,
        // For each execution there is such a one from the same state.
        Some(Linear::Some(body)) => {
            let other = format!("{}'", model.name);
            let state = model.scope.variables.iter().filter(|variable| variable.role != Role::Input);
            let same = state
                .map(|each| equal(each.var.on_trace(&model.name).term(), each.var.on_trace(&other).term()));
            property.body = Formula::And(vec![atom(and(same)), on_trace(body, Quotes::default(), &other).0]);
            property.prefix.push(Binding::new(Quantifier::Exists, other, 0));
        }
        None => {}
    }
    let Some(goal) = model
        .scope
        .items
        .iter()
        .find_map(|(_, item)| if let Item::Compassion(_, goal) = item { Some(goal) } else { None })
    else {
        return Ok(Runs::Fair);
    };
    let warning = Diagnostic::warning(property.span, "as in NuSMV, CTL takes no account of `COMPASSION`");
    property
        .warnings
        .push(warning.with_related(goal.span, "this is ignored").with_help("an `LTLSPEC` respects it"));
    Ok(Runs::Just)
}

fn on_trace(mut body: Formula, mut quotes: Quotes, trace: &str) -> (Formula, Quotes) {
    let mut renaming = Renaming::default();
    let mut rename = |term: Term| renaming.apply(term, &|var| var.on_trace(trace));
    body.map_predicates(&mut rename);
    quotes.map_predicates(&mut rename);
    (body, quotes)
}
