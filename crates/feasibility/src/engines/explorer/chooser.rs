//! The choices of one link. Each is made only once its value is needed, and made again if the guard then fails.

use std::sync::Arc;

use htsl_core::{Sort, Value, Var};
use progaut::symbolic::Transition;
use rustc_hash::FxHashMap;

use super::code::{Code, Datum, Id, Inputs, Memo};
use super::forks::Forks;
use super::policies::{Choice, Decision, Policies, moved, number};
use super::stepper::{Policy, State, Taken};

/// A number from a wider range gets only this many values each time that it is needed.
const DRAWS: usize = 2;
const NARROW: u8 = 8;

/// A link, ready to be evaluated.
pub(super) struct Compiled {
    guard: Id,
    /// The new value of each variable that is live at the target.
    values: Vec<Id>,
    /// By slot, the place of each choice among those of the link.
    places: FxHashMap<usize, usize>,
    /// For each choice and each of its boundaries: one below, at it, and one above.
    near: Vec<Vec<[Id; 3]>>,
    /// For each choice, an array that is read at it.
    arrays: Vec<Option<Id>>,
    forks: Forks,
    /// For each Boolean choice and each of its values, the most Booleans that have been needed after it. In a chain
    /// of alternatives that are no forks, the odds by these make each about equally likely.
    later: Vec<[usize; 2]>,
}

impl Compiled {
    /// `live` are the variables that are live after `transition`.
    pub(super) fn new(
        transition: &Transition,
        choices: &[Choice],
        live: &[Var],
        code: &mut Code,
    ) -> Compiled {
        let mut near = Vec::new();
        for choice in choices {
            let around =
                |(_, boundary): &(_, _)| [-1, 0, 1].map(|nudge| code.compile(moved(*boundary, nudge)));
            near.push(choice.boundaries.iter().map(around).collect());
        }
        Compiled {
            guard: code.compile(transition.guard()),
            values: live.iter().map(|var| code.compile(transition.next_value(*var))).collect(),
            places: choices.iter().map(|choice| code.slot(choice.var)).zip(0..).collect(),
            near,
            arrays: choices.iter().map(|choice| Some(code.compile(choice.array?))).collect(),
            forks: Forks::of(transition.guard(), transition.choices(), code),
            later: vec![[0; 2]; choices.len()],
        }
    }
}

/// Makes the choices of one link as the evaluation asks for them, depth first.
pub(super) struct Chooser<'a> {
    state: &'a State,
    places: &'a [Option<u32>],
    link: usize,
    compiled: &'a mut Compiled,
    policies: &'a mut Policies,
    policy: &'a mut Policy,
    /// For each choice, its value, if it has one now.
    made: Vec<Option<Datum>>,
    open: Vec<OpenChoice>,
    /// The [odds](Forks::odds) in this state, once they have been needed.
    odds: Vec<Option<[f64; 2]>>,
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
        if let Some(value) = self.state.value(self.places, slot) {
            return value;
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
                rest = self.options(place, code, memo);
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

impl<'a> Chooser<'a> {
    /// `places` has, by slot, the place of each variable in `state`. The first choices follow `policy`.
    pub(super) fn new(
        state: &'a State,
        places: &'a [Option<u32>],
        link: usize,
        compiled: &'a mut Compiled,
        policies: &'a mut Policies,
        policy: &'a mut Policy,
    ) -> Chooser<'a> {
        policy.resize(compiled.near.len(), None);
        let (made, open, odds) = (vec![None; policy.len()], Vec::new(), Vec::new());
        Chooser { state, places, link, compiled, policies, policy, made, open, odds }
    }

    /// The values after the link, if its guard holds with the present choices.
    pub(super) fn next_values(&mut self, code: &Code, memo: &mut Memo) -> Option<Arc<[Datum]>> {
        code.evaluate(self.compiled.guard, memo, self).is_true().then(|| {
            let places = 0..self.compiled.values.len();
            places.map(|place| code.evaluate(self.compiled.values[place], memo, self)).collect()
        })
    }

    /// The values of the Boolean choice at `place` that are worth a try; the last is tried first.
    fn truths(&mut self, place: usize, code: &Code, memo: &mut Memo) -> Vec<bool> {
        let Chooser { state, places, link, compiled, policies, odds, made, .. } = self;
        if odds.is_empty() {
            let mut read = |slot: usize| {
                state.value(places, slot).unwrap_or_else(|| Datum::of(&code.variables[slot].sort().zero()))
            };
            *odds = compiled.forks.odds(
                made.len(),
                |test| code.evaluate(test, memo, &mut read).is_true(),
                |alternative, is_new| policies.weight(*link, alternative, is_new),
            );
        }
        let first = match odds[place] {
            Some([_, 0.0]) => return vec![false],
            Some([0.0, _]) => return vec![true],
            Some([if_false, if_true]) => policies.random.f64() * (if_false + if_true) >= if_false,
            None => {
                let [if_false, if_true] = compiled.later[place];
                let even = policies.random.usize(..if_false + if_true + 2) > if_false;
                policies.leaning(*link, place).unwrap_or(even)
            }
        };
        vec![!first, first]
    }

    /// Decisions for the choice at `place`; the last is tried first.
    fn options(&mut self, place: usize, code: &Code, memo: &mut Memo) -> Vec<Decision> {
        let choice = &self.policies.choices[self.link][place];
        let mut options: Vec<Decision> = match (choice.var.sort(), &choice.range) {
            (Sort::Bool, _) if choice.demanded.is_none() => {
                let truths = self.truths(place, code, memo).into_iter();
                return truths.map(|truth| Decision::Constant(Value::Bool(truth))).collect();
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
    pub(super) fn backtrack(&mut self, memo: &mut Memo) -> bool {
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

    pub(super) fn taken(&mut self) -> Taken {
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
