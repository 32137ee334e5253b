//! The successors of a concrete state. A choice is made only once its value is needed, and made again if the guard
//! then fails.

use std::collections::BTreeSet;
use std::sync::Arc;

use htsl_core::{Sort, Value, Var};
use htsl_solve::{Budget, Stop};
use progaut::symbolic::{System, Valuation};
use rustc_hash::FxHashMap;

use super::code::{Code, Datum, Id, Inputs, Memo};
use super::policies::{Choice, Decision, Policies, moved, number};
use crate::check::Step;
use crate::control::control_variables;

/// A run ends when a number has this many binary digits.
const LONGEST_NUMBER: usize = 600;
/// Or when an array has this many entries more than the system's largest number, of those up to `LARGEST_SIZE`.
const SPARE_ENTRIES: usize = 160;
const LARGEST_SIZE: usize = 20_000;
/// A number from a wider range gets only this many values each time that it is needed.
const DRAWS: usize = 2;
const NARROW: u8 = 8;

/// A location, and the values of the variables that are live there.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct State {
    pub(crate) at: usize,
    pub(crate) values: Arc<[Datum]>,
}

/// A link, by its index, with the values of the choices that were needed.
#[derive(Clone)]
pub(crate) struct Taken {
    pub(crate) link: usize,
    pub(crate) choices: Box<[(Var, Datum)]>,
}

/// For each choice of a link, how it is made, if it has been needed.
pub(super) type Policy = Vec<Option<Decision>>;

struct Compiled {
    guard: Id,
    /// The new value of each variable that is live at the target.
    values: Vec<Id>,
    /// By slot, the place of each choice among those of the link.
    places: FxHashMap<usize, usize>,
    /// For each choice and each of its boundaries: one below, at it, and one above.
    near: Vec<Vec<[Id; 3]>>,
    /// For each choice, an array that is read at it.
    arrays: Vec<Option<Id>>,
    /// For each Boolean choice and each of its values, the most Booleans that have been needed after it. In a chain
    /// of alternatives, the odds by these make each about equally likely.
    later: Vec<[usize; 2]>,
}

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

    fn compile(&mut self, index: usize) -> Compiled {
        let (link, choices) = (&self.system.links()[index], &self.policies.choices[index]);
        let code = &mut self.code;
        let mut near = Vec::new();
        for choice in choices {
            let around =
                |(_, boundary): &(_, _)| [-1, 0, 1].map(|nudge| code.compile(moved(*boundary, nudge)));
            near.push(choice.boundaries.iter().map(around).collect());
        }
        Compiled {
            guard: code.compile(link.transition.guard()),
            values: self.live[link.target]
                .iter()
                .map(|var| code.compile(link.transition.next_value(*var)))
                .collect(),
            places: choices
                .iter()
                .enumerate()
                .map(|(place, choice)| (code.slot(choice.var), place))
                .collect(),
            near,
            arrays: choices.iter().map(|choice| Some(code.compile(choice.array?))).collect(),
            later: vec![[0; 2]; choices.len()],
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
        let mut compiled = self.links[link].take().unwrap_or_else(|| self.compile(link));
        let (at, mut found) = (self.system.links()[link].target, Vec::new());
        let Stepper { code, memo, policies, .. } = self;
        policy.resize(compiled.near.len(), None);
        if self
            .remembered
            .replace(state.clone())
            .is_some_and(|last| last.at == state.at && Arc::ptr_eq(&last.values, &state.values))
        {
            memo.forget(0);
        } else {
            memo.clear();
        }
        let (places, made, open) = (&self.places[state.at][..], vec![None; policy.len()], Vec::new());
        let mut chooser =
            Chooser { state, places, link, compiled: &mut compiled, policies, policy, made, open };
        for tried in 1..=tries {
            if code.evaluate(chooser.compiled.guard, memo, &mut chooser).is_true() {
                let value = |place: usize| code.evaluate(chooser.compiled.values[place], memo, &mut chooser);
                let values = (0..self.live[at].len()).map(value).collect();
                found.push((chooser.taken(), State { at, values }));
            }
            if found.len() == most || tried == tries || memo.is_overdue() || !chooser.backtrack(memo) {
                break;
            }
        }
        self.links[link] = Some(compiled);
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
        let mut read = |slot: usize| match places.get(slot) {
            Some(Some(place)) => state.values[*place as usize].clone(),
            _ => match others.iter().find(|(var, _)| *var == variables[slot]) {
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

/// Makes the choices of one link as the evaluation asks for them, depth first.
struct Chooser<'a> {
    state: &'a State,
    places: &'a [Option<u32>],
    link: usize,
    compiled: &'a mut Compiled,
    policies: &'a mut Policies,
    policy: &'a mut Policy,
    /// For each choice, its value, if it has one now.
    made: Vec<Option<Datum>>,
    open: Vec<OpenChoice>,
}

struct OpenChoice {
    place: usize,
    /// The decisions that are still to be tried.
    rest: Vec<Decision>,
    /// How many values were known before it.
    known: usize,
}

impl Inputs for Chooser<'_> {
    fn read(&mut self, slot: usize, code: &Code, memo: &mut Memo) -> Datum {
        if let Some(Some(place)) = self.places.get(slot) {
            return self.state.values[*place as usize].clone();
        }
        let Some(&place) = self.compiled.places.get(&slot) else {
            return Datum::of(&code.variables[slot].sort().zero());
        };
        if let Some(value) = &self.made[place] {
            return value.clone();
        }
        if self.open.iter().all(|open| open.place != place) {
            let mut rest = Vec::new();
            if self.policy[place].is_none() {
                rest = self.options(place, memo);
                if let Some(array) = self.compiled.arrays[place] {
                    let array = code.evaluate(array, memo, self);
                    self.prefer_an_entry(place, &mut rest, &array);
                }
                self.policy[place] = rest.pop();
            }
            // The choices that a boundary reads are opened first, so that they outlast this one.
            for decision in rest.clone().into_iter().chain(self.policy[place].clone()) {
                if let Decision::Near(boundary, _) = decision {
                    code.evaluate(self.compiled.near[place][boundary][1], memo, self);
                }
            }
            self.open.push(OpenChoice { place, rest, known: memo.trail.len() });
        }
        let value = match self.policy[place] {
            Some(Decision::Near(boundary, nudge)) => {
                code.evaluate(self.compiled.near[place][boundary][(nudge + 1) as usize], memo, self)
            }
            Some(Decision::Constant(ref value)) => Datum::of(value),
            None => Datum::of(&code.variables[slot].sort().zero()),
        };
        self.made[place].insert(value).clone()
    }
}

impl Chooser<'_> {
    /// Decisions for the choice at `place`; the last is tried first.
    fn options(&mut self, place: usize, memo: &Memo) -> Vec<Decision> {
        let choice = &self.policies.choices[self.link][place];
        let mut options: Vec<Decision> = match (choice.var.sort(), &choice.range) {
            (Sort::Bool, _) if choice.demanded.is_none() => {
                let [if_false, if_true] = self.compiled.later[place];
                let even = self.policies.random.usize(..if_false + if_true + 2) > if_false;
                let first = self.policies.leaning(self.link, place).unwrap_or(even);
                return [!first, first].map(|truth| Decision::Constant(Value::Bool(truth))).into();
            }
            (Sort::Bool | Sort::Array(_), _) => vec![self.policies.draw(self.link, place)],
            (sort, (Some(low), Some(high))) if high - low < NARROW.into() => {
                let values = (0..NARROW).map(|offset| low + offset).filter(|value| value <= high);
                values.map(|value| Decision::Constant(number(value, sort))).collect()
            }
            _ => {
                // The test that asks for the value is the likeliest to need a certain one.
                let asking = choice.boundaries.iter().position(|(atom, _)| Some(*atom) == memo.comparison);
                let drawn = (0..DRAWS).map(|_| self.policies.draw(self.link, place));
                let mut options: Vec<Decision> =
                    asking.map(|index| Decision::Near(index, 0)).into_iter().chain(drawn).collect();
                options.dedup();
                return options;
            }
        };
        self.policies.random.shuffle(&mut options);
        options
    }

    /// Where the choice picks an element of `array`, it mostly tries first one that has been set, as a message that was
    /// sent. The first few indices are its last resort.
    fn prefer_an_entry(&mut self, place: usize, options: &mut Vec<Decision>, array: &Datum) {
        let (sort, random) = (self.policies.choices[self.link][place].var.sort(), &mut self.policies.random);
        let mut first = [0, 1, 2].map(|index| Decision::Constant(number(index.into(), sort))).to_vec();
        first.retain(|option| !options.contains(option));
        random.shuffle(&mut first);
        options.splice(..0, first);
        if let Some((index, _)) = random.choice(array.entries())
            && random.u8(..4) > 0
        {
            let preferred = Decision::Constant(index.to_value(sort));
            options.retain(|option| *option != preferred);
            options.push(preferred);
        }
    }

    /// Goes on to the next way to make the choices, if there is one.
    fn backtrack(&mut self, memo: &mut Memo) -> bool {
        while let Some(OpenChoice { place, rest, known }) = self.open.last_mut() {
            self.policy[*place] = rest.pop();
            self.made[*place] = None;
            if self.policy[*place].is_some() {
                memo.forget(*known);
                return true;
            }
            self.open.pop();
        }
        false
    }

    fn taken(&mut self) -> Taken {
        let (choices, mut booleans) = (&self.policies.choices[self.link], 0);
        for OpenChoice { place, .. } in self.open.iter().rev() {
            if let Some(Decision::Constant(Value::Bool(truth))) = self.policy[*place] {
                let later = &mut self.compiled.later[*place][usize::from(truth)];
                *later = booleans.max(*later);
                booleans += 1;
            }
        }
        let value = |place: usize| Some((choices[place].var, self.made[place].clone()?));
        Taken { link: self.link, choices: self.open.iter().filter_map(|open| value(open.place)).collect() }
    }
}
