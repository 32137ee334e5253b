//! Gathers reachable states, and drops the cubes that they refute.

use htsl_solve::Stop;
use progaut::symbolic::{Link, Valuation};

use super::Learner;
use super::sheet::Row;
use crate::engines::explorer::{Datum, State};

const FIRST_SAMPLING: u64 = 10_000;
/// This part of the later work goes to further samples, until there are enough.
const SAMPLING_SHARE: u64 = 4;
/// Most searches end within this much work. One that does not then samples for so much more.
const EASY_WORK: u64 = 60_000;
const FURTHER_SAMPLING: u64 = 50_000;
const SAMPLING_AFTER_A_WRONG_GUESS: u64 = 5_000;
const MOST_SAMPLES: usize = 20_000;

impl Learner {
    /// Walks until the samples have had their part of the work `so_far`.
    pub(super) fn sample(&mut self, so_far: u64) -> Result<(), Stop> {
        let at_first = FIRST_SAMPLING * (1 + self.proof.question().threads.len() as u64 / 3);
        let due = at_first + so_far / SAMPLING_SHARE + so_far.saturating_sub(EASY_WORK).min(FURTHER_SAMPLING);
        while self.sampled < due
            && self.tables.iter().map(|table| table.samples.len()).sum::<usize>() < MOST_SAMPLES
        {
            let before = self.budget.spent();
            let samples = match (self.cubes.next_goal(), self.sampler.stepper.policies.random.u8(..3)) {
                (Some(goal), 0) => self.sampler.walk_to(self.proof.link(goal.link).source)?,
                (_, ..2) => self.sampler.walk()?,
                _ => self.sampler.walk_from_the_novel()?,
            };
            self.take_in(samples)?;
            self.sampled += 5 + self.budget.spent() - before;
        }
        Ok(())
    }

    /// Takes `link` from the reachable `state` into the cube `reached`, which has to go.
    pub(super) fn follow(
        &mut self,
        mut state: Valuation,
        link: &Link,
        choices: &Valuation,
        reached: Option<usize>,
    ) -> Result<(), Stop> {
        let cube = reached.ok_or(Stop::GaveUp)?;
        if !link.transition.take(&mut state, choices) || !state.satisfies(self.cubes.get(cube).term) {
            return Err(Stop::false_model());
        }
        self.drop_wrong(vec![cube]);
        let (table, sample) =
            (&mut self.tables[link.target], self.sampler.stepper.state(link.target, &state));
        let indices =
            self.pool.indices.iter().map(|(index, _)| (*index, Datum::of(&state.get(*index)))).collect();
        let row = Row { sample: table.samples.len(), indices };
        let later = self.sampler.walk_from(sample.clone())?;
        self.take_in([sample].into_iter().chain(later).collect())?;
        self.tables[link.target].add_rows(vec![row], &self.pool, &mut self.sampler.stepper);
        Ok(())
    }

    /// Adds samples, and drops each cube that holds one.
    fn take_in(&mut self, samples: Vec<State>) -> Result<(), Stop> {
        let (stepper, mut wrong) = (&mut self.sampler.stepper, Vec::new());
        for state in samples {
            let (at, table) = (state.at, &mut self.tables[state.at]);
            let mut leaving = self.marked.iter().filter(|link| self.proof.link(**link).source == at);
            if leaving.any(|link| stepper.valuation(&state).satisfies(self.proof.condition(*link))) {
                return Err(Stop::GaveUp);
            }
            table.samples.push(state);
            for (number, cube) in self.cubes.at(at) {
                let last = table.samples.len() - 1;
                if !wrong.contains(&number)
                    && table.matching(last, &cube.pattern, &self.pool.kinds, stepper).is_some()
                {
                    wrong.push(number);
                }
            }
            stepper.pay(1, &self.budget)?;
        }
        self.drop_wrong(wrong);
        Ok(())
    }

    fn drop_wrong(&mut self, wrong: Vec<usize>) {
        for cube in wrong.iter().map(|number| self.cubes.get(*number)) {
            log::trace!("{} drops {}", self.budget, cube.term);
            self.wrong_guesses += 1;
            self.sampled = self.sampled.saturating_sub(SAMPLING_AFTER_A_WRONG_GUESS);
            self.pool.blame(&cube.guessed);
        }
        self.cubes.remove(wrong);
    }
}
