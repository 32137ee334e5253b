//! Uses equations to do with fewer choices and fewer variables. The runs stay the same, and still unfold.

use std::collections::{BTreeMap, BTreeSet};

use htsl_core::{Linear, Op, RBig, Sort, Substitution, Term, Var};
use rustc_hash::FxHashMap;

use super::{System, Transition, is_choice};

/// Each round may make further conjuncts into equations.
const MOST_ROUNDS: usize = 4;
const LARGEST_SOLUTION: u32 = 64;

impl Transition {
    /// The transition with each choice made that a conjunct of its guard leaves only one value.
    pub fn with_equations_solved(&self) -> Transition {
        let mut transition = self.clone();
        for _ in 0..MOST_ROUNDS {
            let mut solved: Vec<(Var, Term)> = Vec::new();
            let conjuncts =
                if transition.choices().is_empty() { Vec::new() } else { transition.guard().conjuncts() };
            for conjunct in conjuncts.into_iter().filter(|conjunct| solution(*conjunct).is_some()) {
                let earlier = |var: Var| {
                    solved.iter().find(|(own, _)| *own == var).map_or(var.term(), |(_, term)| *term)
                };
                let Some((choice, term)) = solution(conjunct.map_variables(earlier)) else { continue };
                solved
                    .iter_mut()
                    .filter(|(_, other)| other.mentions(choice))
                    .for_each(|(_, other)| *other = other.substitute(choice, term));
                solved.push((choice, term));
            }
            if solved.is_empty() {
                break;
            }
            transition = transition.resolved(solved);
        }
        transition
    }
}

/// A choice, and the one term for it with which `conjunct` is true.
fn solution(conjunct: Term) -> Option<(Var, Term)> {
    let (atom, positive) = conjunct.literal();
    let as_choice = |term: Term| term.as_var().filter(|var| is_choice(*var));
    if let Some(choice) = as_choice(atom) {
        return Some((choice, positive.into()));
    }
    let (Some(Op::Eq), &[left, right], ..=LARGEST_SOLUTION) = (atom.op(), atom.arguments(), atom.size())
    else {
        return None;
    };
    let solutions: Vec<(Var, Term)> = match left.sort() {
        Sort::Bool => [(left, right), (right, left)]
            .into_iter()
            .filter_map(|(own, other)| Some((as_choice(own)?, other.signed(positive))))
            .collect(),
        _ if !positive => return None,
        sort if sort.is_number() => {
            let sum = Linear::of(left - right);
            let isolated = |(summand, factor): &(Term, RBig)| {
                let rest = Linear::of(*summand) - sum.clone() * &(RBig::ONE / factor);
                (sort == Sort::Real || rest.is_integral()).then_some(())?;
                Some((as_choice(*summand)?, rest.to_term(sort)))
            };
            sum.summands().iter().filter_map(isolated).collect()
        }
        _ => [(left, right), (right, left)]
            .into_iter()
            .filter_map(|(own, other)| Some((as_choice(own)?, other)))
            .collect(),
    };
    solutions.into_iter().filter(|(choice, term)| !term.mentions(*choice)).max_by_key(|(choice, _)| *choice)
}

/// For each variable that is known to equal a constant or a lesser variable, the least such term.
type Equalities = BTreeMap<Var, Term>;

impl System {
    /// The same runs, with [the equations of each link solved](Transition::with_equations_solved).
    pub fn with_equations_solved(&self) -> System {
        self.map_links(|_, link| Some(link.with(link.transition.with_equations_solved())))
    }

    /// The same runs, where variables that are equal at a location are all read as one of them. Those that
    /// are `observed` after each link keep their values.
    ///
    /// Variables are equal after a link that gives them the same term. So two traces that enter a deterministic
    /// stretch with equal values leave it with equal values, whatever it computes.
    pub fn with_equal_variables_merged(&self, observed: &[Var]) -> System {
        let (variables, live) = (self.variables(), self.live_variables_throughout(observed));
        let mut known: Vec<Option<Equalities>> = vec![None; self.location_count()];
        known[System::ENTRY] = Some(variables.iter().map(|var| (*var, var.sort().zero().into())).collect());
        let reading = |known: &Option<Equalities>| -> Substitution {
            known.iter().flatten().map(|(var, term)| (*var, *term)).collect()
        };
        let mut pending = BTreeSet::from([System::ENTRY]);
        while let Some(at) = pending.pop_first() {
            let mut merged = reading(&known[at]);
            for link in self.links_from(at) {
                if merged.apply(link.transition.guard()).is_false() {
                    continue;
                }
                // Variables stay together if they were so far, and get the same value now.
                let mut first: FxHashMap<(Option<Term>, Term), Var> = FxHashMap::default();
                let mut after = Equalities::new();
                for &var in &live[link.target] {
                    let value = merged.apply(link.transition.next_value(var));
                    let so_far = known[link.target]
                        .as_ref()
                        .map(|earlier| earlier.get(&var).copied().unwrap_or_else(|| var.term()));
                    let least = *first.entry((so_far, value)).or_insert(var);
                    if value.as_value().is_some() && so_far.is_none_or(|so_far| so_far == value) {
                        after.insert(var, value);
                    } else if least != var {
                        after.insert(var, least.term());
                    }
                }
                if known[link.target].as_ref() != Some(&after) {
                    known[link.target] = Some(after);
                    pending.insert(link.target);
                }
            }
        }
        let system = self.map_links(|_, link| {
            let copies = known[link.source].iter().flatten().filter(|_| link.source != System::ENTRY);
            Some(link.with(
                Transition::new(true.into(), copies.map(|(var, term)| (*var, *term))).then(&link.transition),
            ))
        });
        let live = system.live_variables_throughout(observed);
        system.map_links(|_, link| {
            let matters = |var: Var| live[link.target].binary_search(&var).is_ok() || observed.contains(&var);
            Some(link.with(link.transition.keeping(matters)))
        })
    }
}
