//! Seeded random ways to make a link's choices, biased towards the values that its tests single out.

use std::hash::{BuildHasher, Hash};

use htsl_core::{ArrayValue, IBig, Linear, Op, Sort, Term, Value, Var};
use htsl_solve::atoms::{atoms, comparison, constant_ranges};
use progaut::symbolic::{Link, System, is_choice};
use rustc_hash::{FxBuildHasher, FxHashMap};

const MOST_BOUNDARIES: usize = 24;

/// A source of decisions for the links of one system.
#[derive(Clone)]
pub struct Policies {
    pub(crate) random: fastrand::Rng,
    /// For each link, its choices.
    pub(super) choices: Vec<Vec<Choice>>,
    pub(super) constants: Vec<IBig>,
    /// Numbers are drawn from about this far around zero.
    pub(super) spread: i64,
    /// Whether a chosen array has some entries, rather than being zero.
    pub(super) fills_tables: bool,
    /// Decides which way each branch leans for now, if any does.
    mood: Option<u64>,
    /// By how much an alternative is preferred that has just become possible.
    momentum: f64,
    /// Whether numbers are mostly positive for now and tables mostly alike, with which loops go on for longer.
    is_generous: bool,
}

#[derive(Clone)]
pub(super) struct Choice {
    pub(super) var: Var,
    /// Tests, each with the term over the state and the earlier choices at which it changes its outcome.
    pub(super) boundaries: Vec<(Term, Term)>,
    /// The constant range that the guard demands.
    pub(super) range: (Option<IBig>, Option<IBig>),
    /// The truth value that the guard demands.
    pub(super) demanded: Option<bool>,
    /// An array that is read at it, over the state and the earlier choices.
    pub(super) array: Option<Term>,
    /// Whether it is made at the start of a run.
    is_initial: bool,
    /// A variable that gets its value. The choices for one variable lean the same way on all links.
    receiver: Option<Var>,
}

/// A way to make one choice.
#[derive(Clone, PartialEq)]
pub(super) enum Decision {
    Constant(Value),
    /// The boundary with this index, moved by so much.
    Near(usize, i8),
}

impl Policies {
    /// The same system always gives the same sequence of decisions.
    pub fn new(system: &System) -> Policies {
        let mut constants = Vec::new();
        Term::walk(system.links().iter().flat_map(|link| link.transition.terms()), |term| {
            constants.extend(term.as_value().and_then(Value::to_rational).map(|number| number.floor()));
            true
        });
        let choices = system.links().iter().map(|link| choices(link, system)).collect();
        Policies {
            random: fastrand::Rng::with_seed(1),
            choices,
            constants,
            spread: 2,
            fills_tables: false,
            mood: None,
            momentum: 1.0,
            is_generous: false,
        }
    }

    /// Draws how far numbers spread from now on.
    pub fn vary(&mut self) {
        self.spread = [1, 2, 3, 6, 12, 40, 150, 2_000][self.random.usize(..8)];
    }

    /// Like [`vary`](Self::vary), with numbers that often coincide. It also draws how the branches lean.
    pub(super) fn vary_slightly(&mut self) {
        self.spread = [1, 2, 2, 3, 3, 4, 6, 15][self.random.usize(..8)];
        self.is_generous = self.random.u8(..4) == 0;
        self.vary_branches();
    }

    /// Draws how the branches lean, and for how long a thread goes on alone.
    pub(super) fn vary_branches(&mut self) {
        self.mood = self.random.bool().then(|| self.random.u64(..));
        self.momentum = [1.0, 4.0, 16.0, 64.0][self.random.usize(..4)];
    }

    /// The weight of an alternative of the link. One that has just become possible is mostly the next move of the
    /// thread that has moved. Races show where one thread runs on while another is held up at some move.
    pub(super) fn weight(&self, link: usize, alternative: usize, is_new: bool) -> f64 {
        let own = self.whim((link, alternative)).map_or(1.0, |whim| [0.01, 0.15, 1.0, 1.0, 1.0, 6.0][whim]);
        if is_new && own >= 1.0 { own * self.momentum } else { own }
    }

    /// A number below 6 that is the same for `subject` as long as the mood lasts.
    fn whim(&self, subject: impl Hash) -> Option<usize> {
        Some(fastrand::Rng::with_seed(self.mood? ^ FxBuildHasher.hash_one(subject)).usize(..6))
    }

    /// The value that a Boolean choice is to try first, if it leans to one this time. A walk in which some branches
    /// hardly occur gets further in the others, as with no time-out in a protocol (Groce et al., *Swarm Testing*, 2012).
    pub(super) fn leaning(&mut self, link: usize, place: usize) -> Option<bool> {
        let own = match self.choices[link][place].receiver {
            Some(var) => self.whim((var.name(), var.trace()))?,
            None => self.whim((link, place))?,
        };
        (own < 4 && self.random.u8(..8) > 0).then_some(own < 2)
    }

    /// A term over the state for each choice of the link with this index.
    pub fn decide(&mut self, link: usize) -> Vec<(Var, Term)> {
        let decisions: Vec<_> =
            (0..self.choices[link].len()).map(|place| Some(self.draw(link, place))).collect();
        self.terms(link, &decisions)
    }

    /// The `decisions` on the choices of the link, as terms over the state. A choice that has none is zero.
    pub(super) fn terms(&self, link: usize, decisions: &[Option<Decision>]) -> Vec<(Var, Term)> {
        let mut terms: Vec<(Var, Term)> = Vec::new();
        for (Choice { var, boundaries, .. }, decision) in self.choices[link].iter().zip(decisions) {
            let term = match decision {
                None => var.sort().zero().into(),
                Some(Decision::Constant(value)) => value.clone().into(),
                Some(Decision::Near(boundary, nudge)) => {
                    let earlier = |var: Var| terms.binary_search_by_key(&var, |(choice, _)| *choice).ok();
                    let term = moved(boundaries[*boundary].1, *nudge);
                    term.map_variables(|var| earlier(var).map_or(var.term(), |index| terms[index].1))
                }
            };
            terms.push((*var, term));
        }
        terms
    }

    pub(super) fn draw(&mut self, link: usize, place: usize) -> Decision {
        let (choice, random, spread) = (&self.choices[link][place], &mut self.random, self.spread);
        let (sort, (low, high)) = (choice.var.sort(), &choice.range);
        let constant = |value: IBig| Decision::Constant(number(value, sort));
        if let (Some(low), Some(high)) = (low, high)
            && let Ok(width @ 0..) = i64::try_from(high - low)
            && (width < 8 || random.bool())
        {
            let is_end = width >= 8 && random.bool();
            return constant(low + if is_end { width * random.i64(0..=1) } else { random.i64(0..=width) });
        }
        let nudge = [0, 0, 1, -1][random.usize(..4)];
        let drawn: IBig = match (sort, random.u8(..8)) {
            (Sort::Bool, _) => {
                return Decision::Constant(Value::Bool(choice.demanded.unwrap_or_else(|| random.bool())));
            }
            (Sort::Array(_), _) if self.fills_tables => {
                return Decision::Constant(table(sort, spread, self.is_generous, random));
            }
            (Sort::Array(_), _) => return Decision::Constant(sort.zero()),
            (_, 1..) if self.is_generous && choice.is_initial => random.i64(1..=spread + 2).into(),
            // Such a number is often a size, or the index that a claim is about.
            (_, 5..) if choice.is_initial && self.fills_tables => random.i64(0..=8).into(),
            (_, 0..4) if !choice.boundaries.is_empty() => {
                return Decision::Near(random.usize(..choice.boundaries.len()), nudge);
            }
            (_, 4) if !self.constants.is_empty() => {
                &self.constants[random.usize(..self.constants.len())] + nudge
            }
            (_, 5) => random.i64(0..=spread).into(),
            _ => random.i64(-spread..=spread).into(),
        };
        match (low, high) {
            (Some(low), _) if drawn < *low => constant(low + random.i64(0..spread)),
            (_, Some(high)) if drawn > *high => constant(high - random.i64(0..spread)),
            _ => constant(drawn),
        }
    }
}

/// `boundary`, plus `nudge` if it is a number.
pub(super) fn moved(boundary: Term, nudge: i8) -> Term {
    match Value::from_integer(nudge.into(), boundary.sort()) {
        Some(amount) if nudge != 0 => boundary + amount.into(),
        _ => boundary,
    }
}

pub(super) fn number(number: IBig, sort: Sort) -> Value {
    let is_odd = number.trailing_zeros() == Some(0);
    Value::from_integer(number, sort)
        .unwrap_or_else(|| if sort == Sort::Bool { Value::Bool(is_odd) } else { sort.zero() })
}

/// A small value; for an array, at each of the small indices, or if it `is_sparse` at some.
fn table(sort: Sort, spread: i64, is_sparse: bool, random: &mut fastrand::Rng) -> Value {
    let Sort::Array(array) = sort else { return number(random.i64(-spread / 2..=spread).into(), sort) };
    let constant = ArrayValue::constant(array.index, table(array.element, 0, is_sparse, random));
    let span = if matches!(array.element, Sort::Array(_)) { -1..3 } else { -2..random.i64(0..12) };
    let entry = |index: i64| {
        let is_set = !is_sparse || random.u8(..4) == 0;
        is_set.then(|| (number(index.into(), array.index), table(array.element, spread, is_sparse, random)))
    };
    constant.with_entries(span.filter_map(entry)).into()
}

/// The choices of `link`, with what its own tests and those of the next links say of them.
fn choices(link: &Link, system: &System) -> Vec<Choice> {
    let transition = &link.transition;
    if transition.choices().is_empty() {
        return Vec::new();
    }
    let mut ranges = constant_ranges(transition.guard());
    let literals: FxHashMap<Term, bool> =
        transition.guard().conjuncts().into_iter().map(Term::literal).collect();
    let mut arrays: FxHashMap<Var, Term> = FxHashMap::default();
    Term::walk(transition.terms(), |part| {
        if let (Some(Op::Select), &[array, index]) = (part.op(), part.arguments())
            && let Some(choice) = index.as_var().filter(|var| is_choice(*var))
            && array.size() <= 8
            && array.is_closed()
            && array.variables().into_iter().all(|var| !is_choice(var) || var < choice)
        {
            arrays.entry(choice).or_insert(array);
        }
        true
    });
    let mut receivers: FxHashMap<Term, Var> = FxHashMap::default();
    for (var, value) in transition.updates() {
        let branches =
            if value.op() == Some(Op::Ite) { &value.arguments()[1..] } else { std::slice::from_ref(value) };
        receivers.extend(branches.iter().map(|branch| (*branch, *var)));
    }
    let choice = |var: &Var| Choice {
        var: *var,
        boundaries: Vec::new(),
        range: ranges.remove(var).unwrap_or_default(),
        demanded: literals.get(&var.term()).copied(),
        is_initial: link.source == System::ENTRY,
        array: arrays.get(var).copied(),
        receiver: receivers.get(&var.term()).copied(),
    };
    let mut choices: Vec<Choice> = transition.choices().iter().map(choice).collect();
    let mut later = atoms(system.links_from(link.target).map(|next| next.transition.guard()));
    if link.source == System::ENTRY {
        // What is chosen at the start may be tested for one value much later.
        let is_chosen = |atom: &Term| matches!(atom.variables()[..], [var] if transition.next_value(var).as_var().is_some_and(is_choice));
        let all = atoms(system.links().iter().flat_map(|link| link.transition.terms()));
        later.extend(
            all.into_iter()
                .filter(|atom| atom.op() == Some(Op::Eq) && is_chosen(atom) && !later.contains(atom))
                .take(MOST_BOUNDARIES)
                .collect::<Vec<_>>(),
        );
    }
    later.retain(|atom| atom.size() <= 24 && !atom.variables().into_iter().any(is_choice));
    let mut successor = transition.successor();
    for atom in atoms(transition.terms().chain(later.into_iter().take(64).map(|atom| successor.apply(atom))))
    {
        note_boundary(&mut choices, atom);
    }
    choices
}

/// Solves `atom` for the last choice in it.
fn note_boundary(choices: &mut [Choice], atom: Term) {
    let (&[left, right], ..=64) = (atom.arguments(), atom.size()) else { return };
    if atom.op().is_some_and(Op::is_binder) {
        return;
    }
    let Some(last) = atom.variables().into_iter().filter(|var| is_choice(*var)).max() else { return };
    let Ok(place) = choices.binary_search_by_key(&last, |choice| choice.var) else { return };
    let (own, boundaries) = (last.term(), &mut choices[place].boundaries);
    let boundary = if own.sort() != left.sort() || boundaries.len() >= MOST_BOUNDARIES {
        return;
    } else if comparison(atom).is_some() {
        let coefficient = Linear::from(Linear::of(left).coefficient(own)).to_term(left.sort());
        Term::simplified(Op::Div, &[right - left + coefficient * own, coefficient])
    } else if left == own {
        right
    } else {
        left
    };
    if !boundary.mentions(last) {
        boundaries.push((atom, boundary));
    }
}
