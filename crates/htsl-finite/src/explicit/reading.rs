//! Splits the formula's atoms into what they read of each trace.
//!
//! A *sight* is a largest part of an atom that is about one trace. States with the same sights look alike to the
//! formula, whatever their variables hold.

use htsl_syntax::{Atom, Term, Var, with_stack};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use htsl_problem::Quantified;

/// What is read of one trace at a position. The terms have no trace.
#[derive(Clone, Default)]
pub struct Reading {
    pub sights: IndexSet<Sight, FxBuildHasher>,
    /// The premise, if any, and the goal of each fairness condition. All are among the sights.
    pub fairness: Vec<(Option<Term>, Term)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Sight {
    Now(Term),
    /// The term's value one position earlier.
    Before(Term),
}

impl Sight {
    pub fn term(self) -> Term {
        let (Sight::Now(term) | Sight::Before(term)) = self;
        term
    }
}

/// The atoms over one variable for each sight.
pub struct Split {
    pub readings: Vec<Reading>,
    pub conditions: Vec<Term>,
}

impl Split {
    pub fn new(atoms: &[Atom], traces: &[Quantified]) -> Split {
        let mut splitter = Splitter {
            names: traces.iter().map(|trace| trace.name.as_str()).collect(),
            owners: FxHashMap::default(),
            untraced: FxHashMap::default(),
            split: Split { readings: vec![Reading::default(); traces.len()], conditions: Vec::new() },
        };
        let (mut now, mut before) = Default::default();
        for atom in atoms {
            let condition = match *atom {
                Atom::Predicate(term) => splitter.over_sights(term, Sight::Now, &mut now),
                Atom::Update { cell, value } => {
                    let cell = splitter.over_sights(cell.term(), Sight::Now, &mut now);
                    cell.equals(splitter.over_sights(value, Sight::Before, &mut before))
                }
            };
            splitter.split.conditions.push(condition);
        }
        for (reading, trace) in splitter.split.readings.iter_mut().zip(traces) {
            for condition in &trace.fairness {
                let [premise, goal] =
                    [condition.premise, condition.goal].map(|term| untraced(term, &mut splitter.untraced));
                let premise = Some(premise).filter(|premise| !premise.is_true());
                reading.sights.extend(premise.into_iter().chain([goal]).map(Sight::Now));
                reading.fairness.push((premise, goal));
            }
        }
        splitter.split
    }

    /// What stands for a sight of this trace in the conditions.
    pub fn variable(&self, trace: usize, sight: Sight) -> Var {
        let number = self.readings[trace].sights.get_index_of(&sight).unwrap_or_default();
        Var::new(&format!("#sight{trace}.{number}"), sight.term().sort())
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Owner {
    Nobody,
    Trace(usize),
    Several,
}

struct Splitter<'a> {
    names: Vec<&'a str>,
    owners: FxHashMap<Term, Owner>,
    untraced: FxHashMap<Term, Term>,
    split: Split,
}

impl Splitter<'_> {
    fn over_sights(
        &mut self,
        term: Term,
        when: fn(Term) -> Sight,
        known: &mut FxHashMap<Term, Term>,
    ) -> Term {
        replaced(term, known, &mut |part| match self.owner(part) {
            Owner::Nobody => Some(part),
            Owner::Trace(trace) if part.is_closed() => {
                let sight = when(untraced(part, &mut self.untraced));
                self.split.readings[trace].sights.insert(sight);
                Some(self.split.variable(trace, sight).term())
            }
            _ => None,
        })
    }

    fn owner(&mut self, term: Term) -> Owner {
        if let Some(var) = term.as_var() {
            return self
                .names
                .iter()
                .position(|name| var.trace() == Some(name))
                .map_or(Owner::Nobody, Owner::Trace);
        }
        if let Some(owner) = self.owners.get(&term) {
            return *owner;
        }
        let join = |so_far: Owner, argument: &Term| match (so_far, with_stack(|| self.owner(*argument))) {
            (Owner::Nobody, owner) | (owner, Owner::Nobody) => owner,
            (one, other) if one == other => one,
            _ => Owner::Several,
        };
        let owner = term.arguments().iter().fold(Owner::Nobody, join);
        *self.owners.entry(term).or_insert(owner)
    }
}

fn untraced(term: Term, known: &mut FxHashMap<Term, Term>) -> Term {
    replaced(term, known, &mut |leaf| leaf.as_var().map(|var| var.without_trace().term()))
}

/// Like [`Term::rewrite`], but much quicker, since it does not simplify.
fn replaced(
    term: Term,
    known: &mut FxHashMap<Term, Term>,
    replace: &mut impl FnMut(Term) -> Option<Term>,
) -> Term {
    if let Some(result) = known.get(&term) {
        return *result;
    }
    let result = replace(term).unwrap_or_else(|| {
        let Some(op) = term.op() else { return term };
        let arguments = term.arguments().iter().map(|argument| replaced(*argument, known, replace));
        Term::apply(op, with_stack(|| arguments.collect::<Vec<_>>()))
    });
    *known.entry(term).or_insert(result)
}
