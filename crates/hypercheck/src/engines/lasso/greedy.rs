//! Greedy policies: raise one number if that can be done, or else the next, and so on.

use feasibility::{Budget, Solver, Stop, eliminate};
use htsl_core::{Term, Var};
use progaut::symbolic::{Link, System};
use rustc_hash::FxHashSet;

const MOST_WISHES: usize = 3;
const MOST_CASES: usize = 12;
const EFFORT: u64 = 50_000;
const DRAWS: usize = 8;

/// A number, and whether it is to rise or to fall.
type Wish = (Var, bool);

/// A seeded source of greedy policies for one system.
pub(super) struct Greedy {
    system: System,
    /// The numbers whose new values depend on a choice.
    steered: Vec<Var>,
    random: fastrand::Rng,
    seen: FxHashSet<Vec<Wish>>,
}

impl Greedy {
    pub(super) fn new(system: &System) -> Greedy {
        let steers = |link: &Link, var: Var| {
            let value = link.transition.next_value(var);
            value.mentions(var) && link.transition.choices().iter().any(|choice| value.mentions(*choice))
        };
        let mut steered = system.variables();
        steered.retain(|var| var.sort().is_number() && system.links().iter().any(|link| steers(link, *var)));
        Greedy {
            system: system.clone(),
            steered,
            random: fastrand::Rng::with_seed(1),
            seen: FxHashSet::default(),
        }
    }

    /// How many policies it has given.
    pub(super) fn count(&self) -> usize {
        self.seen.len()
    }

    /// The system under a new policy. It has some of the runs of the whole.
    pub(super) fn next(&mut self, budget: &Budget) -> Result<Option<System>, Stop> {
        let Some(wishes) = (0..DRAWS).find_map(|_| self.draw()) else { return Ok(None) };
        let mut solver = Solver::new(budget)?.with_effort(EFFORT);
        let links = self.system.links().iter().map(|link| resolved(link, &wishes, &mut solver));
        let links: Vec<Link> = links.collect::<Result<_, _>>()?;
        Ok(Some(self.system.map_links(|index, _| Some(links[index].clone())).trimmed()))
    }

    fn draw(&mut self) -> Option<Vec<Wish>> {
        self.random.shuffle(&mut self.steered);
        let wishes: Vec<Wish> =
            self.steered.iter().take(MOST_WISHES).map(|var| (*var, self.random.u8(..4) > 0)).collect();
        (!wishes.is_empty() && self.seen.insert(wishes.clone())).then_some(wishes)
    }
}

/// `link` with choices that meet the first of `wishes` that can be met.
fn resolved(link: &Link, wishes: &[Wish], solver: &mut Solver) -> Result<Link, Stop> {
    let step = &link.transition;
    if link.source == System::ENTRY {
        return Ok(link.clone());
    }
    let is_met = |&(var, rises): &Wish| {
        let (before, after) = (var.term(), step.next_value(var));
        if rises { before.less_than(after) } else { after.less_than(before) }
    };
    let mut all = feasibility::Elimination::default();
    for goal in wishes.iter().map(is_met).chain([Term::from(true)]) {
        let cases = solver.scoped(|solver| {
            solver.assert(!all.condition())?;
            eliminate(solver, step.guard() & goal, step.choices(), MOST_CASES)
        })?;
        all.cases.extend(cases.cases);
    }
    Ok(link.with(step.resolved(all.witnesses())))
}
