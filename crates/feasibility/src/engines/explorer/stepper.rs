//! The successors of a concrete state.

use std::collections::BTreeSet;
use std::sync::Arc;

use htsl_core::Var;
use htsl_solve::{Budget, Stop};
use progaut::symbolic::{System, Valuation};
use rustc_hash::FxHashMap;

use super::chooser::{Chooser, Compiled};
use super::code::{Code, Datum, Id, Memo};
use super::policies::{Choice, Decision, Policies};
use crate::check::Step;
use crate::control::control_variables;

/// A run ends when a number has this many binary digits.
const LONGEST_NUMBER: usize = 600;
/// Or when an array has this many entries more than the system's largest number, of those up to `LARGEST_SIZE`.
const SPARE_ENTRIES: usize = 160;
const LARGEST_SIZE: usize = 20_000;

/// A location, and the values of the variables that are live there.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct State {
    pub(crate) at: usize,
    pub(crate) values: Arc<[Datum]>,
}

impl State {
    /// The value of the variable in `slot`, if it is live. `places` has the place of each among the values, by slot.
    pub(super) fn value(&self, places: &[Option<u32>], slot: usize) -> Option<Datum> {
        Some(self.values[(*places.get(slot)?)? as usize].clone())
    }
}

/// A link, by its index, with the values of the choices that were needed.
#[derive(Clone)]
pub(crate) struct Taken {
    pub(crate) link: usize,
    pub(crate) choices: Box<[(Var, Datum)]>,
}

/// For each choice of a link, how it is made, if it has been needed.
pub(super) type Policy = Vec<Option<Decision>>;

pub(crate) struct Stepper {
    pub(crate) system: System,
    pub(crate) policies: Policies,
    pub(crate) code: Code,
    pub(crate) memo: Memo,
    /// For each location, its live variables.
    pub(crate) live: Vec<Vec<Var>>,
    /// For each location and slot, the variable's place among the live ones.
    places: Vec<Vec<Option<u32>>>,
    links: Vec<Option<Compiled>>,
    /// For each link, how often in a row no way to take it was found.
    failures: Vec<u32>,
    /// For each link from the entry, the ways to take it that a solver has found.
    entrances: FxHashMap<usize, Vec<Policy>>,
    /// The state that the memo is about.
    remembered: Option<State>,
    control: BTreeSet<Var>,
    most_entries: usize,
}

impl Stepper {
    pub(crate) fn new(system: &System, mut live: Vec<Vec<Var>>) -> Stepper {
        // A run starts with no values, and reads zero for what is never set.
        live[System::ENTRY].clear();
        let (policies, mut code) = (Policies::new(system), Code::default());
        let mut places = Vec::new();
        for variables in &live {
            let slots: Vec<usize> = variables.iter().map(|var| code.slot(*var)).collect();
            let mut own = vec![None; code.variables.len()];
            slots.into_iter().zip(0..).for_each(|(slot, place)| own[slot] = Some(place));
            places.push(own);
        }
        let sizes = policies.constants.iter().filter_map(|number| usize::try_from(number).ok());
        let most_entries = SPARE_ENTRIES + sizes.filter(|size| *size <= LARGEST_SIZE).max().unwrap_or(0);
        let (links, failures) = system.links().iter().map(|_| (None, 0)).unzip();
        Stepper {
            system: system.clone(),
            policies,
            code,
            memo: Memo::default(),
            live,
            places,
            links,
            failures,
            entrances: FxHashMap::default(),
            remembered: None,
            control: control_variables(system),
            most_entries,
        }
    }

    /// The successors of `state` by the link with this index that `tries` ways to make its choices give, up to
    /// `most`. The first way follows `policy`, which ends up as the last.
    pub(super) fn successors(
        &mut self,
        state: &State,
        link: usize,
        policy: &mut Policy,
        (most, tries): (usize, usize),
    ) -> Vec<(Taken, State)> {
        let (at, mut found) = (self.system.links()[link].target, Vec::new());
        let Stepper { code, memo, policies, system, live, .. } = self;
        let compiled = self.links[link].get_or_insert_with(|| {
            Compiled::new(&system.links()[link].transition, &policies.choices[link], &live[at], code)
        });
        if self
            .remembered
            .replace(state.clone())
            .is_some_and(|last| last.at == state.at && Arc::ptr_eq(&last.values, &state.values))
        {
            memo.forget(0);
        } else {
            memo.clear();
        }
        let mut chooser = Chooser::new(state, &self.places[state.at], link, compiled, policies, policy);
        for tried in 1..=tries {
            if let Some(values) = chooser.next_values(code, memo) {
                found.push((chooser.taken(), State { at, values }));
            }
            if found.len() == most || tried == tries || memo.is_overdue() || !chooser.backtrack(memo) {
                break;
            }
        }
        self.failures[link] =
            if found.is_empty() { self.failures[link].saturating_add(u32::from(tries > 1)) } else { 0 };
        found
    }

    /// Some successor of `state` by one of `links`, with choices that are drawn afresh.
    pub(crate) fn some_successor(&mut self, state: &State, links: &mut [usize]) -> Option<(Taken, State)> {
        self.drawn_successor(state, links).map(|(successor, _)| successor)
    }

    /// The same, with the way in which its choices were made.
    pub(super) fn drawn_successor(
        &mut self,
        state: &State,
        links: &mut [usize],
    ) -> Option<((Taken, State), Policy)> {
        const TRIES: usize = 56;
        self.policies.random.shuffle(links);
        for is_thorough in [links.len() == 1, true] {
            for &link in links.iter() {
                let tries = if is_thorough || self.is_promising(link) { TRIES } else { 1 };
                let mut policy = self.varied_entrance(link);
                if let Some(successor) = self.successors(state, link, &mut policy, (1, tries)).pop() {
                    return Some((successor, policy));
                }
            }
        }
        None
    }

    /// Often a part of a way to take the link that a solver has found, mostly of the last. Chance may be unlikely to
    /// come near it.
    fn varied_entrance(&mut self, link: usize) -> Policy {
        let (Some(known), random) = (self.entrances.get(&link), &mut self.policies.random) else {
            return Policy::new();
        };
        let chosen = if random.bool() { known.last() } else { random.choice(known) };
        let (mut policy, eighths) = (chosen.cloned().unwrap_or_default(), random.u8(1..=8));
        policy.iter_mut().filter(|_| random.u8(..8) < eighths).for_each(|decision| *decision = None);
        policy
    }

    /// Notes that these `choices` take the link from the entry.
    pub(crate) fn note_entrance(&mut self, link: usize, choices: &Valuation) {
        let decision = |choice: &Choice| Some(Decision::Constant(choices.get(choice.var)));
        let policy = self.policies.choices[link].iter().map(decision).collect();
        self.entrances.entry(link).or_default().push(policy);
    }

    /// Whether the link is worth many tries this time. The link to a bug mostly is not.
    fn is_promising(&mut self, link: usize) -> bool {
        self.policies.random.u32(..=self.failures[link].min(64)) == 0
    }

    /// The value of a node in `state`, with those of the `others` for the variables that are not live there.
    pub(crate) fn evaluate(&mut self, id: Id, state: &State, others: &[(Var, Datum)]) -> Datum {
        let (variables, places) = (&self.code.variables, &self.places[state.at]);
        let mut read = |slot: usize| match state.value(places, slot) {
            Some(value) => value,
            None => match others.iter().find(|(var, _)| *var == variables[slot]) {
                Some((_, value)) => value.clone(),
                None => Datum::of(&variables[slot].sort().zero()),
            },
        };
        self.remembered = None;
        self.memo.clear();
        self.code.evaluate(id, &mut self.memo, &mut read)
    }

    /// Pays for the evaluations so far, and for so much `more` work.
    pub(crate) fn pay(&mut self, more: u64, budget: &Budget) -> Result<(), Stop> {
        budget.spend(self.memo.take_work() + more)
    }

    /// The greatest magnitude of a number in `state` that is no [control](control_variables).
    pub(super) fn magnitude(&self, state: &State) -> u64 {
        let data =
            self.live[state.at].iter().zip(&*state.values).filter(|(var, _)| !self.control.contains(var));
        data.map(|(_, value)| value.magnitude()).max().unwrap_or(0)
    }

    /// Whether some value has grown too large to go on with.
    pub(super) fn is_too_large(&self, state: &State) -> bool {
        state.values.iter().any(|value| match value {
            Datum::Other(value) => value.digits() > LONGEST_NUMBER,
            _ => value.entries().len() >= self.most_entries,
        })
    }

    pub(crate) fn valuation(&self, state: &State) -> Valuation {
        self.live[state.at]
            .iter()
            .zip(&*state.values)
            .map(|(var, value)| (*var, value.to_value(var.sort())))
            .collect()
    }

    pub(crate) fn state(&self, at: usize, values: &Valuation) -> State {
        State { at, values: self.live[at].iter().map(|var| Datum::of(&values.get(*var))).collect() }
    }

    /// `path` in the form that the checker takes.
    pub(super) fn steps<'a>(&self, path: impl IntoIterator<Item = &'a Taken>) -> Vec<Step> {
        let mut known: FxHashMap<&[(Var, Datum)], Arc<Valuation>> = FxHashMap::default();
        let step = |Taken { link, choices }: &'a Taken| {
            let values =
                || Arc::new(choices.iter().map(|(var, value)| (*var, value.to_value(var.sort()))).collect());
            Step {
                link: self.system.links()[*link].clone(),
                choices: Arc::clone(known.entry(choices).or_insert_with(values)),
            }
        };
        path.into_iter().map(step).collect()
    }
}
