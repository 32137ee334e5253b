//! What the user offers towards a proof, as terms on the property's traces. None of it is trusted.

use htsl_core::{Atom, Formula, Property, Specification, Term, with_stack};

/// A lemma is offered for at most this many choices of traces.
const MOST_USES: usize = 24;

/// The conjuncts of the hints of `property`, and of what its lemmas claim or offer at every position.
pub(crate) fn invariants(specification: &Specification, property: &Property) -> Vec<Term> {
    let mut terms: Vec<Term> = property.hints.iter().map(|hint| hint.term).collect();
    for lemma in property.lemmas.iter().filter_map(|index| specification.properties.get(*index)) {
        let offered: Vec<Term> =
            lemma.hints.iter().map(|hint| hint.term).chain(lasting(&lemma.body)).collect();
        for traces in uses(lemma, property) {
            let own =
                |name: &str| Some(traces[lemma.prefix.iter().position(|binding| binding.trace == name)?]);
            let renamed = |term: &Term| {
                term.map_variables(|var| {
                    var.trace().and_then(own).map_or(var, |name| var.on_trace(name)).term()
                })
            };
            terms.extend(offered.iter().map(renamed));
        }
    }
    let mut seen = rustc_hash::FxHashSet::default();
    terms
        .into_iter()
        .flat_map(|term| term.normalised().conjuncts())
        .filter(|term| seen.insert(*term))
        .collect()
}

/// The ways to take a trace of `property` for each trace of `lemma`.
fn uses<'a>(lemma: &Property, property: &'a Property) -> Vec<Vec<&'a str>> {
    let mut uses = vec![Vec::new()];
    for binding in &lemma.prefix {
        let alike: Vec<&str> = property
            .prefix
            .iter()
            .filter(|own| own.ranges_like(binding))
            .map(|own| own.trace.as_str())
            .collect();
        let longer =
            uses.iter().flat_map(|earlier| alike.iter().map(move |name| [&earlier[..], &[*name]].concat()));
        uses = longer.take(MOST_USES).collect();
    }
    uses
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
