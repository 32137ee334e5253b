//! A variable for each element in use of a small array. The other elements get any values at every step, so the result
//! has the runs of the given system and more, and serves proofs.

use std::collections::{BTreeMap, BTreeSet};

use htsl_core::{Op, Sort, Term, Value, Var, VarKind, with_stack};
use progaut::symbolic::{Transition, choice, is_choice};
use rustc_hash::FxHashMap;

use crate::question::Question;

/// The new choices of a link are numbered from here, above those of any other pass.
const FIRST_CHOICE: u32 = 1 << 27;

/// `question` with a variable for each of the given elements of each array; `None` if a fairness condition reads others.
pub(crate) fn with_scalars(question: &Question, small: &BTreeMap<Var, BTreeSet<Value>>) -> Option<Question> {
    let mut cells: BTreeMap<Var, Vec<(Term, Var)>> = BTreeMap::new();
    let mut meanings = Vec::new();
    for (array, indices) in small {
        for index in indices.iter().cloned().map(Term::from) {
            let element = Term::simplified(Op::Select, &[array.term(), index]);
            let cell = Var::of_kind(VarKind::Ghost, &format!("{}[{index}]", array.name()), element.sort())
                .with_copy(array.copy());
            let cell = array.trace().map_or(cell, |trace| cell.on_trace(trace));
            cells.entry(*array).or_default().push((index, cell));
            meanings.push((cell, element));
        }
    }
    let system = question.system.map_links(|_, link| {
        let mut reader = Reader::new(&cells, link.transition.choices());
        let mut updates = Vec::new();
        for (var, value) in link.transition.updates() {
            let value = reader.rewrite(*value);
            match cells.get(var) {
                Some(own) => {
                    updates.extend(own.iter().map(|(index, cell)| (*cell, reader.read(value, *index))))
                }
                None => updates.push((*var, value)),
            }
        }
        Some(link.with(Transition::new(reader.rewrite(link.transition.guard()), updates)))
    });
    question.translated(system, meanings, |term| Reader::new(&cells, &[]).rewrite(term))
}

/// Rewrites the terms of one link.
struct Reader {
    results: FxHashMap<Term, Term>,
    reads: FxHashMap<[Term; 2], Term>,
    last_choice: u32,
}

impl Reader {
    /// Each small array becomes a chosen one, with its cells stored into it.
    fn new(cells: &BTreeMap<Var, Vec<(Term, Var)>>, choices: &[Var]) -> Reader {
        let last_choice = choices.iter().map(|own| own.copy()).fold(FIRST_CHOICE, u32::max);
        let mut reader = Reader { results: FxHashMap::default(), reads: FxHashMap::default(), last_choice };
        for (array, own) in cells {
            let store =
                |inner, (index, cell): &(Term, Var)| Term::apply(Op::Store, [inner, *index, cell.term()]);
            let whole = own.iter().fold(reader.any(array.sort()), store);
            reader.results.insert(array.term(), whole);
        }
        reader
    }

    fn any(&mut self, sort: Sort) -> Term {
        self.last_choice += 1;
        choice(self.last_choice, sort).term()
    }

    fn rewrite(&mut self, term: Term) -> Term {
        let (Some(op), None) = (term.op(), self.results.get(&term)) else {
            return self.results.get(&term).copied().unwrap_or(term);
        };
        let parts: Vec<Term> =
            with_stack(|| term.arguments().iter().map(|part| self.rewrite(*part)).collect());
        let result = match parts[..] {
            [array, index] if op == Op::Select && term.is_closed() && array != term.arguments()[0] => {
                self.read(array, index)
            }
            _ if parts == term.arguments() => term,
            _ => Term::simplified(op, &parts),
        };
        self.results.insert(term, result);
        result
    }

    /// `array[index]`, through the stores and branches of `array`. An element of a chosen array is a choice.
    fn read(&mut self, array: Term, index: Term) -> Term {
        if let Some(known) = self.reads.get(&[array, index]) {
            return *known;
        }
        let plain = Term::simplified(Op::Select, &[array, index]);
        let element = with_stack(|| match (array.op(), array.arguments()) {
            (Some(Op::Store), &[_, written, element]) if written == index => element,
            (Some(Op::Store), &[inner, written, element]) => {
                written.equals(index).ite(element, self.read(inner, index))
            }
            (Some(Op::Ite), &[test, then, otherwise]) => {
                test.ite(self.read(then, index), self.read(otherwise, index))
            }
            _ if array.as_var().is_some_and(is_choice) => self.any(plain.sort()),
            _ => plain,
        });
        self.reads.insert([array, index], element);
        element
    }
}
