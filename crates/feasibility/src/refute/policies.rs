//! Seeded random ways to make a link's choices, biased towards the values that its tests single out.

use htsl_core::{ArrayValue, IBig, Linear, Op, Sort, Term, Value, Var};
use htsl_solve::atoms::{atoms, comparison, constant_ranges};
use progaut::symbolic::{System, is_choice};
use rustc_hash::FxHashMap;

const MOST_BOUNDARIES: usize = 24;

/// A source of decisions for the links of one system.
#[derive(Clone)]
pub struct Policies {
    random: fastrand::Rng,
    /// For each link, its choices.
    choices: Vec<Vec<Choice>>,
    constants: Vec<IBig>,
    /// Numbers are drawn from about this far around zero.
    spread: i64,
    /// Whether a chosen array has some entries, rather than being zero.
    tables: bool,
}

#[derive(Clone)]
struct Choice {
    var: Var,
    /// Terms over the state and the earlier choices at which some test changes its outcome.
    boundaries: Vec<Term>,
    /// The constant range that the guard demands.
    low: Option<IBig>,
    high: Option<IBig>,
    /// The truth value that the guard demands.
    demanded: Option<bool>,
}

impl Policies {
    /// The same system always gives the same sequence of decisions.
    pub fn new(system: &System) -> Policies {
        let choices = system.links().iter().map(|link| {
            let later = system.links_from(link.target).map(|next| next.transition.guard());
            let later = atoms(later)
                .into_iter()
                .filter(|atom| atom.size() <= 24 && !atom.variables().into_iter().any(is_choice));
            let mut successor = link.transition.successor();
            let later: Vec<Term> = later
                .take(if link.transition.choices().is_empty() { 0 } else { 64 })
                .map(|atom| successor.apply(atom))
                .collect();
            let mut choices: Vec<Choice> = link
                .transition
                .choices()
                .iter()
                .map(|var| Choice {
                    var: *var,
                    boundaries: Vec::new(),
                    low: None,
                    high: None,
                    demanded: None,
                })
                .collect();
            if !choices.is_empty() {
                atoms(link.transition.terms().chain(later))
                    .into_iter()
                    .for_each(|atom| note_boundary(&mut choices, atom));
                let mut ranges = constant_ranges(link.transition.guard());
                let literals: FxHashMap<Term, bool> =
                    link.transition.guard().conjuncts().into_iter().map(Term::literal).collect();
                for choice in &mut choices {
                    choice.demanded = literals.get(&choice.var.term()).copied();
                    (choice.low, choice.high) = ranges.remove(&choice.var).unwrap_or_default();
                }
            }
            choices
        });
        let mut constants = Vec::new();
        Term::walk(system.links().iter().flat_map(|link| link.transition.terms()), |term| {
            constants.extend(term.as_value().and_then(Value::to_rational).map(|number| number.floor()));
            true
        });
        Policies {
            random: fastrand::Rng::with_seed(1),
            choices: choices.collect(),
            constants,
            spread: 2,
            tables: false,
        }
    }

    /// Draws how far numbers spread from now on.
    pub fn vary(&mut self) {
        self.spread = [1, 2, 3, 6, 12, 40, 150, 2_000][self.random.usize(..8)];
    }

    /// The numbers that the system names.
    pub(crate) fn constants(&self) -> &[IBig] {
        &self.constants
    }

    /// Like [`vary`](Self::vary), with numbers that often coincide.
    pub(crate) fn vary_slightly(&mut self) {
        self.spread = [1, 2, 2, 3, 3, 4, 6, 15][self.random.usize(..8)];
    }

    /// Chosen arrays have some entries from now on.
    pub(crate) fn fill_tables(&mut self) {
        self.tables = true;
    }

    pub(crate) fn random(&mut self) -> &mut fastrand::Rng {
        &mut self.random
    }

    /// A term over the state for each choice of the link with this index.
    pub fn decide(&mut self, link: usize) -> Vec<(Var, Term)> {
        let mut decisions: Vec<(Var, Term)> = Vec::new();
        for position in 0..self.choices[link].len() {
            let mut term = self.draw(link, position);
            if term.as_value().is_none() {
                let earlier = |var: Var| decisions.binary_search_by_key(&var, |(choice, _)| *choice).ok();
                term = term.map_variables(|var| earlier(var).map_or(var.term(), |index| decisions[index].1));
            }
            decisions.push((self.choices[link][position].var, term));
        }
        decisions
    }

    fn draw(&mut self, link: usize, position: usize) -> Term {
        let (Choice { var, boundaries, low, high, demanded }, random) =
            (&self.choices[link][position], &mut self.random);
        let sort = var.sort();
        let number =
            |number: IBig| Term::from(Value::from_integer(number, sort).unwrap_or_else(|| sort.zero()));
        if let (Some(low), Some(high)) = (low, high)
            && let Ok(width @ 0..) = i64::try_from(high - low)
            && (width < 8 || random.bool())
        {
            return number(
                low + [0, width, random.i64(0..=width), random.i64(0..=width)]
                    [random.usize(..4).max(2 * usize::from(width < 8))],
            );
        }
        let nudge = IBig::from([0, 0, 1, -1][random.usize(..4)]);
        let drawn = match (sort, random.u8(..8)) {
            (Sort::Bool, _) => return demanded.unwrap_or_else(|| random.bool()).into(),
            (Sort::Array(_), _) if self.tables => return table(sort, self.spread, random).into(),
            (Sort::Array(_), _) => return sort.zero().into(),
            (_, 0..4) if !boundaries.is_empty() => {
                boundaries[random.usize(..boundaries.len())] + number(nudge)
            }
            (_, 4) if !self.constants.is_empty() => {
                number(&self.constants[random.usize(..self.constants.len())] + nudge)
            }
            (_, 5) => number(random.i64(0..=self.spread).into()),
            _ => number(random.i64(-self.spread..=self.spread).into()),
        };
        match (drawn.as_int(), low, high) {
            (Some(value), Some(low), _) if value < low => number(low + random.i64(0..self.spread)),
            (Some(value), _, Some(high)) if value > high => number(high - random.i64(0..self.spread)),
            _ => drawn,
        }
    }
}

/// A small value; for an array, at each of the small indices.
fn table(sort: Sort, spread: i64, random: &mut fastrand::Rng) -> Value {
    let number = |number: i64, sort: Sort| {
        Value::from_integer(number.into(), sort)
            .unwrap_or_else(|| if sort == Sort::Bool { Value::Bool(number % 2 != 0) } else { sort.zero() })
    };
    let Sort::Array(array) = sort else { return number(random.i64(-spread / 2..=spread), sort) };
    let mut entries = ArrayValue::constant(array.index, table(array.element, 0, random));
    let span = if matches!(array.element, Sort::Array(_)) { 0..3 } else { -2..random.i64(0..12) };
    for index in span {
        entries = entries.store(number(index, array.index), table(array.element, spread, random));
    }
    entries.into()
}

/// Solves `atom` for the last choice in it.
fn note_boundary(choices: &mut [Choice], atom: Term) {
    let &[left, right] = atom.arguments() else { return };
    let last = (atom.size() <= 64)
        .then(|| atom.variables().into_iter().filter(|var| is_choice(*var)).max())
        .flatten();
    let Some(choice) = last
        .and_then(|last| choices.binary_search_by_key(&last, |choice| choice.var).ok())
        .map(|index| &mut choices[index])
    else {
        return;
    };
    let own = choice.var.term();
    let boundary = if comparison(atom).is_some() {
        let coefficient = Linear::from(Linear::of(left).coefficient(own)).to_term(left.sort());
        (own.sort() == left.sort())
            .then(|| Term::simplified(Op::Div, &[right - left + coefficient * own, coefficient]))
    } else {
        [(left, right), (right, left)].into_iter().find(|(side, _)| *side == own).map(|(_, other)| other)
    };
    let usable = |boundary: &Term| boundary.sort() == own.sort() && !boundary.mentions(choice.var);
    if choice.boundaries.len() < MOST_BOUNDARIES {
        choice.boundaries.extend(boundary.filter(usable));
    }
}
