//! The policy that takes any link that it can. After a violation of safety any way to go on will do, and that a program
//! never blocks is mostly far easier to show than that it keeps to one cycle.

use std::collections::BTreeMap;

use htsl_core::{Op, Term};
use htsl_solve::{Budget, Cube, Solver, Stop, eliminate};
use progaut::symbolic::{Link, System};

const MOST_LINKS: usize = 40;
const MOST_CASES: usize = 200;
const EFFORT: u64 = 20_000;

pub(super) struct AnyWay {
    /// The links, with choices that make each possible wherever some do.
    pub(super) links: Vec<Link>,
    /// Guesses at invariants: that a thread can move whenever it is at a certain place.
    pub(super) hints: Vec<Term>,
}

impl AnyWay {
    /// The policy for the links that can follow `location`. It gives up if they are many.
    pub(super) fn from(system: &System, location: usize, budget: &Budget) -> Result<AnyWay, Stop> {
        let (mut reached, mut given) = (vec![location], Vec::new());
        for place in 0.. {
            let Some(&at) = reached.get(place) else { break };
            for link in system.links_from(at) {
                reached.extend((!reached.contains(&link.target)).then_some(link.target));
                given.push(link);
            }
            if given.len() > MOST_LINKS {
                return Err(Stop::GaveUp);
            }
        }
        let (mut solver, mut links, mut hints) =
            (Solver::new(budget)?.with_effort(EFFORT), Vec::new(), Vec::new());
        for link in given {
            let ways =
                eliminate(&mut solver, link.transition.guard(), link.transition.choices(), MOST_CASES)?;
            if !ways.cases.is_empty() {
                links.push(link.with(link.transition.resolved(ways.witnesses())));
                hints.extend(at_each_place(ways.condition(), &mut solver)?);
            }
        }
        Ok(AnyWay { links, hints })
    }
}

/// For each test of a variable for one value in `possible`, that it implies one of the cases which have it; and for
/// each such variable, that it has one of those values.
fn at_each_place(possible: Term, solver: &mut Solver) -> Result<Vec<Term>, Stop> {
    let (mut unseen, mut cases) = (possible, BTreeMap::<Term, Term>::new());
    for _ in 0..MOST_CASES {
        let Some(model) = solver.solve(unseen)? else { break };
        let mut cube = Cube::new(&model);
        cube.require(possible);
        let case = Term::and(cube.literals().iter().copied());
        let is_place = |test: &&Term| test.op() == Some(Op::Eq) && test.arguments()[0].as_var().is_some();
        for place in cube.literals().iter().filter(is_place) {
            cases.entry(*place).and_modify(|known| *known = *known | case).or_insert(case);
        }
        unseen = unseen & !case;
    }
    let mut places = BTreeMap::<Term, Term>::new();
    for place in cases.keys() {
        places.entry(place.arguments()[0]).and_modify(|known| *known = *known | *place).or_insert(*place);
    }
    Ok(cases.into_iter().map(|(place, cases)| place.implies(cases)).chain(places.into_values()).collect())
}
