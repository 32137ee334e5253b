//! The outputs and declassifications of a run as named terms, so that two runs are compared name by name.

use std::collections::BTreeMap;

use htsl_core::{Op, Sort, Term, Value, Var};
use htsl_machine::{Data, Event, EventKind, Machine};
use htsl_words::{Graph, Run, Terms, Word};

/// The parts of one output or declassification, by their names. A part is zero on a run that does not have it.
pub type Parts = BTreeMap<String, Term>;

#[derive(Default)]
pub struct Shown {
    pub outputs: Vec<Parts>,
    /// For each output, how many declassifications come before it; on a run without it, more than there are.
    releases_before: Vec<Term>,
    /// Each with the condition that it happens. One of unknown length is left out, and so releases nothing.
    releases: Vec<(Term, Parts)>,
}

/// The index at which outputs of unknown length are compared. It may be any.
pub fn probe(graph: &Graph) -> Var {
    Var::new("probe", Sort::BitVec(graph.pointer_width().into()))
}

fn count(number: u32) -> Term {
    Value::BitVec(32, number.into()).into()
}

impl Shown {
    pub fn new(machine: &mut Machine, terms: &mut Terms, events: &[Event], run: Run) -> Shown {
        let (graph, has_exact_integers) = (&mut machine.graph, machine.program.has_exact_integers);
        let parts = |graph: &mut Graph, terms: &mut Terms, data: &Data, run| match data {
            Data::Words(words) if has_exact_integers && words.len() == 1 && graph.width(words[0]) >= 32 => {
                let name = format!("integer{}", graph.width(words[0]));
                Parts::from([
                    (format!("is_{name}"), true.into()),
                    (name, terms.integer(graph, words[0], run)),
                ])
            }
            _ => parts(graph, terms, data, run),
        };
        let mut shown = Shown::default();
        for event in events {
            match &event.kind {
                EventKind::Output { number, releases, data } => {
                    let (guard, index) = (terms.of(graph, event.guard, run), *number as usize);
                    if shown.outputs.len() <= index {
                        shown.outputs.resize(index + 1, Parts::new());
                        shown.releases_before.resize(index + 1, count(u32::MAX));
                    }
                    add(&mut shown.outputs[index], guard, parts(graph, terms, data, run));
                    shown.releases_before[index] = guard.ite(count(*releases), shown.releases_before[index]);
                }
                EventKind::Release(number, data @ Data::Words(_)) => {
                    let (guard, index) = (terms.of(graph, event.guard, run), *number as usize);
                    if shown.releases.len() <= index {
                        shown.releases.resize(index + 1, (false.into(), Parts::new()));
                    }
                    let (happens, known) = &mut shown.releases[index];
                    *happens = *happens | guard;
                    add(known, guard, parts(graph, terms, data, run));
                }
                _ => {}
            }
        }
        shown
    }

    /// That some output differs from that of `other`.
    pub fn differs(&self, other: &Shown) -> Term {
        Term::or(self.differences(other))
    }

    /// That some output differs, and does not in both runs follow a declassification that differs.
    pub fn leaks(&self, other: &Shown) -> Term {
        let both = self.releases.iter().zip(&other.releases);
        let released: Vec<Term> =
            both.map(|((own, parts), (other, others))| *own & *other & differ(parts, others)).collect();
        let leaks = |(index, differs): (usize, Term)| {
            let before = [self, other]
                .map(|shown| shown.releases_before.get(index).copied().unwrap_or(count(u32::MAX)));
            let excuses = |(number, differs): (u32, &Term)| {
                *differs & Term::and(before.map(|before| count(number).less_than(before)))
            };
            differs & !Term::or((0..).zip(&released).map(excuses))
        };
        Term::or(self.differences(other).into_iter().enumerate().map(leaks))
    }

    fn differences(&self, other: &Shown) -> Vec<Term> {
        let (none, indices) = (Parts::new(), 0..self.outputs.len().max(other.outputs.len()));
        indices
            .map(|index| {
                differ(self.outputs.get(index).unwrap_or(&none), other.outputs.get(index).unwrap_or(&none))
            })
            .collect()
    }
}

fn add(known: &mut Parts, guard: Term, parts: Parts) {
    for (name, value) in parts {
        let old = known.entry(name).or_insert(value.sort().zero().into());
        *old = guard.ite(value, *old);
    }
}

fn differ(own: &Parts, other: &Parts) -> Term {
    let differs = |(name, some): (&String, &Term)| {
        let [own, other] =
            [own, other].map(|parts| parts.get(name).copied().unwrap_or(some.sort().zero().into()));
        !own.equals(other)
    };
    Term::or(own.iter().chain(other).map(differs))
}

fn parts(graph: &mut Graph, terms: &mut Terms, data: &Data, run: Run) -> Parts {
    let mut parts = Parts::new();
    match *data {
        Data::Words(ref words) => {
            let mut pieces: Vec<Word> = Vec::new();
            for word in words {
                pieces.extend((0..graph.width(*word) / 8).map(|index| graph.extract(*word, index * 8, 8)));
            }
            let length = pieces.len();
            if length <= 16 {
                pieces = pieces.into_iter().reduce(|low, high| graph.concat(high, low)).into_iter().collect();
            }
            parts.insert(format!("of{length}"), true.into());
            for (index, piece) in pieces.into_iter().enumerate() {
                parts.insert(format!("of{length}_{index}"), terms.of(graph, piece, run));
            }
        }
        Data::Array { array, start, length } => {
            let name = probe(graph).name();
            let width = graph.pointer_width();
            let index = graph.variable(name, htsl_words::Class::Input, width, htsl_words::Facts::any(width));
            let at = graph.binary(htsl_words::Op::Add, start, index);
            let byte = graph.select(array, at);
            let [index, length, byte] = [index, length, byte].map(|word| terms.of(graph, word, run));
            let byte = Term::simplified(Op::Lt, &[index, length]).ite(byte, Sort::BitVec(8).zero().into());
            parts.extend([
                ("any".to_owned(), true.into()),
                ("length".to_owned(), length),
                ("byte".to_owned(), byte),
            ]);
        }
    }
    parts
}
