//! Earlier lemmas, on the traces of a later property. One that is proved is true of all executions, so it changes
//! nothing to make it a premise about the outermost block.

use htsl_core::{Atom, Binding, Formula, Property, Specification, Term, Var, with_stack};

/// A lemma is used for at most this many choices of traces.
const MOST_USES: usize = 24;
/// Each use of a lemma that is no invariant makes the formula's automaton larger.
const MOST_TEMPORAL_USES: usize = 4;

/// The names of the `proved` lemmas that serve the first `outermost` traces of `property`, and what they say of those.
pub(crate) fn proved(
    specification: &Specification,
    property: &Property,
    outermost: usize,
    proved: &[String],
) -> (Vec<String>, Vec<Formula>) {
    let programs = &specification.programs;
    // A copy that is made for the later property only has further cells, unless it has a further execution.
    let suits = |own: &Binding, wanted: &Binding| {
        own.program == wanted.program
            || own.ranges_like(wanted)
                && !programs[wanted.program].auxiliary
                && programs[own.program].idle.is_none()
    };
    let (mut names, mut known) = (Vec::new(), Vec::new());
    let lemmas = property.lemmas.iter().filter_map(|index| specification.properties.get(*index));
    for lemma in lemmas.filter(|lemma| proved.contains(&lemma.name)) {
        let mut uses = uses(lemma, &property.prefix[..outermost], suits);
        // A choice that takes one trace twice says least.
        uses.sort_by_key(|traces| (1..traces.len()).any(|place| traces[..place].contains(&traces[place])));
        if !matches!(&lemma.body, Formula::Globally(inner) if matches!(**inner, Formula::Atom(_))) {
            uses.truncate(MOST_TEMPORAL_USES);
        }
        names.extend((!uses.is_empty()).then(|| lemma.name.clone()));
        for traces in uses {
            let mut formula = lemma.body.clone();
            rename(&mut formula, lemma, &traces);
            known.push(formula);
        }
    }
    (names, known)
}

/// The ways to take one of `bindings` for each trace of `lemma`, where the first `suits` the second.
pub(crate) fn uses<'a>(
    lemma: &Property,
    bindings: &'a [Binding],
    suits: impl Fn(&Binding, &Binding) -> bool,
) -> Vec<Vec<&'a str>> {
    let mut uses = vec![Vec::new()];
    for wanted in &lemma.prefix {
        let alike: Vec<&str> =
            bindings.iter().filter(|own| suits(own, wanted)).map(|own| own.trace.as_str()).collect();
        let longer =
            uses.iter().flat_map(|earlier| alike.iter().map(move |name| [&earlier[..], &[*name]].concat()));
        uses = longer.take(MOST_USES).collect();
    }
    uses
}

/// `term` with `traces` in place of those of `lemma`.
pub(crate) fn renamed(term: Term, lemma: &Property, traces: &[&str]) -> Term {
    term.map_variables(|var| moved(var, lemma, traces).term())
}

fn moved(var: Var, lemma: &Property, traces: &[&str]) -> Var {
    let place = lemma.prefix.iter().position(|binding| var.trace() == Some(&binding.trace));
    place.map_or(var, |place| var.on_trace(traces[place]))
}

fn rename(formula: &mut Formula, lemma: &Property, traces: &[&str]) {
    let within = |part: &mut Formula| with_stack(|| rename(part, lemma, traces));
    match formula {
        Formula::Atom(Atom::Predicate(term)) => *term = renamed(*term, lemma, traces),
        Formula::Atom(Atom::Update { cell, value }) => {
            (*cell, *value) = (moved(*cell, lemma, traces), renamed(*value, lemma, traces));
        }
        Formula::And(parts) | Formula::Or(parts) => parts.iter_mut().for_each(within),
        Formula::Not(part) | Formula::Next(part) | Formula::Finally(part) | Formula::Globally(part) => {
            within(part)
        }
        Formula::Iff(left, right)
        | Formula::Until(left, right)
        | Formula::WeakUntil(left, right)
        | Formula::Release(left, right) => [left, right].into_iter().for_each(|part| within(part)),
    }
}
