//! What the user offers towards a proof, as terms on the property's traces. None of it is trusted.

use htsl_core::{Atom, Formula, Property, Specification, Term, with_stack};

use crate::lemmas::{renamed, uses};

/// The conjuncts of the hints of `property`, and of what its lemmas claim or offer at every position.
pub(crate) fn invariants(specification: &Specification, property: &Property) -> Vec<Term> {
    // What is said before a loop's body mostly holds at its head too, where the provers cut.
    let offered =
        |property: &Property| Vec::from_iter(property.hints.iter().flat_map(|hint| [hint.term, hint.claim]));
    let mut terms = offered(property);
    for lemma in property.lemmas.iter().filter_map(|index| specification.properties.get(*index)) {
        let offered = [offered(lemma), lasting(&lemma.body)].concat();
        for traces in uses(lemma, &property.prefix, |own, wanted| own.ranges_like(wanted)) {
            terms.extend(offered.iter().map(|term| renamed(*term, lemma, &traces)));
        }
    }
    let mut seen = rustc_hash::FxHashSet::default();
    terms
        .into_iter()
        .flat_map(|term| term.normalised().conjuncts())
        .filter(|term| seen.insert(*term))
        .collect()
}

/// The `p` of each `G p` that `formula` claims, be it under a premise.
fn lasting(formula: &Formula) -> Vec<Term> {
    with_stack(|| match formula {
        Formula::Globally(inner) => Vec::from_iter(predicate(inner)),
        Formula::And(parts) | Formula::Or(parts) => parts.iter().flat_map(lasting).collect(),
        _ => Vec::new(),
    })
}

fn predicate(formula: &Formula) -> Option<Term> {
    let parts = with_stack(|| formula.parts().into_iter().map(predicate).collect::<Option<Vec<Term>>>())?;
    match formula {
        Formula::Atom(Atom::Predicate(term)) => Some(term.normalised()),
        Formula::Not(_) => Some(!parts[0]),
        Formula::And(_) => Some(Term::and(parts)),
        Formula::Or(_) => Some(Term::or(parts)),
        Formula::Iff(..) => Some(parts[0].equals(parts[1])),
        _ => None,
    }
}

/// The terms of the ranks of `property`, the most significant first.
pub(crate) fn ranks(property: &Property) -> Vec<Term> {
    property.ranks.iter().flat_map(|rank| &rank.terms).map(|term| term.normalised()).collect()
}
