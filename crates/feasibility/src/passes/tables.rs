//! A read of a large constant array as any number between its least and its greatest element. The result has the runs of
//! the given system and more, and serves proofs.

use htsl_core::{Op, Term, Value};
use progaut::symbolic::{Transition, choice};
use rustc_hash::FxHashMap;

use crate::question::Question;

const FEWEST_ENTRIES: usize = 64;

/// `question` without such reads, if it has one.
pub(crate) fn by_ranges(question: &Question) -> Option<Question> {
    let mut has_table = false;
    let system = question.system.map_links(|_, link| {
        let mut last_choice = link.transition.choices().iter().map(|own| own.copy()).max().unwrap_or(0);
        let (mut results, mut ranges) = (FxHashMap::default(), Vec::new());
        Term::walk(link.transition.terms(), |read| {
            if let Some((least, greatest)) = range(read) {
                last_choice += 1;
                let element = choice(last_choice, read.sort()).term();
                ranges.push(element.within(least, greatest));
                results.insert(read, element);
            }
            !read.op().is_some_and(Op::is_binder)
        });
        has_table |= !ranges.is_empty();
        let mut rewrite = |term: Term| term.rewrite(&mut results, &mut |_| None);
        let updates: Vec<_> =
            link.transition.updates().iter().map(|(var, value)| (*var, rewrite(*value))).collect();
        Some(link.with(Transition::new(rewrite(link.transition.guard()) & Term::and(ranges), updates)))
    });
    has_table.then(|| question.about(system).reduced())
}

/// The least and the greatest value of `read`, if it reads a number in a large constant array.
fn range(read: Term) -> Option<(Term, Term)> {
    let (Some(Op::Select), &[table, _]) = (read.op(), read.arguments()) else { return None };
    let Value::Array(table) = table.as_value()? else { return None };
    let elements = || table.entries().map(|(_, element)| element).chain([table.default_element()]);
    if !read.sort().is_number() || elements().count() <= FEWEST_ENTRIES {
        return None;
    }
    let least = elements().min_by_key(|element| element.to_rational())?;
    let greatest = elements().max_by_key(|element| element.to_rational())?;
    Some((least.clone().into(), greatest.clone().into()))
}
