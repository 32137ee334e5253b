//! The one place that races the searches on a question, with the shares of [the table](crate::racers).

use htsl_core::{Sort, Var};
use htsl_solve::{Budget, Clue, Search, Stop, Technique};
use progaut::symbolic::System;

use crate::check::{Feasibility, PartialProof, Proof, Witness};
use crate::engines::clauses::Indices;
use crate::engines::explorer::{Walks, small_arrays};
use crate::engines::{drift, induction, spacer, splits, templates, unrolling};
use crate::passes::{cases, scalars, sizes, tables, words};
use crate::question::{Question, Task};
use crate::racers::{AFTER_OPENING, FIRST_WALKS, FOR_A_RELATION, Racer, WELL_ALIGNED};

/// With no more variables than these, all linear, the invariants are left to find which are equal.
const FEW_VARIABLES: usize = 6;
/// The effort for plain induction before any pass, and on each view. A query that takes long there is likely to be
/// the one that proves it all.
const QUICK_INDUCTION: u64 = 30_000;
const PATIENT_INDUCTION: u64 = 5_000_000;
const MOST_DIMENSIONS: usize = 4;
const MOST_MERGED_LINKS: usize = 3_000;

type Prover = fn(PartialProof, &Budget) -> Result<Proof, Stop>;
type Refuter = fn(&System, &Budget) -> Result<Witness, Stop>;

const PROVERS: [(Racer, Prover); 8] = [
    (Racer::Clauses, |proof, budget| templates::by_clauses(proof, Indices::Ground, budget)),
    (Racer::QuantifiedClauses, |proof, budget| templates::by_clauses(proof, Indices::Quantified, budget)),
    (Racer::Spacer, spacer::prove),
    (Racer::Induction, induction::prove),
    (Racer::Templates, templates::prove),
    (Racer::Splits, splits::prove),
    (Racer::Control, by_control),
    (Racer::Selectors, |proof, budget| {
        race_provers(&cases::by_selectors(&proof, budget)?, &PROVERS[..5], budget)
    }),
];

impl Question {
    /// Decides whether there is such a run, by a race of [`prove`](Question::prove) against simulation and unrolling.
    pub fn check(&self, budget: &Budget) -> Result<Feasibility, Stop> {
        self.race(true, budget)
    }

    /// The same without the provers, for a caller that runs those itself.
    #[doc(hidden)]
    pub fn refute(&self, budget: &Budget) -> Result<Feasibility, Stop> {
        self.race(false, budget)
    }

    fn race(&self, has_provers: bool, budget: &Budget) -> Result<Feasibility, Stop> {
        let question = self.reduced();
        log::trace!("is a run accepted by:\n{:?}", question.system);
        if question.system.links().is_empty() {
            return question.prove(budget).map(Feasibility::Empty);
        }
        let system = question.with_flags();
        let task = if cases::guesses(&system).is_empty() { question.task() } else { Task::FairRun };
        let mut walks = Walks::new(&system, templates::with_hints);
        if budget.allows(Technique::Simulation)
            && let Some(witness) = walks.search_for(FIRST_WALKS, budget)?
        {
            log::debug!("{} has an effect", Technique::Simulation);
            return shortened(walks, witness, budget);
        }
        let has_relation = question.is_relational;
        let refuters = refuters(&system, walks, task, has_relation);
        let factor = if has_relation && task == Task::FairRun { FOR_A_RELATION } else { 1.0 };
        let refute = move |budget: &Budget| {
            budget.race(vec![Search::new(|budget| budget.race(refuters)).with_share(factor)])
        };
        if !has_provers {
            return refute(budget);
        }
        budget.race(vec![
            Racer::Provers.running_for(task, move |budget| question.prove(budget).map(Feasibility::Empty)),
            Racer::Refuters.running_for(task, refute),
        ])
    }

    /// Searches for a proof that there is no such run. It is quicker on a [reduced](Question::reduced) question.
    pub fn prove(&self, budget: &Budget) -> Result<Proof, Stop> {
        let Some(coarse) = tables::by_ranges(self) else { return self.prove_in_views(budget) };
        let given = self.clone();
        budget.race(vec![
            Racer::Scalars.running(move |budget| coarse.prove_in_views(budget)),
            Racer::AsGiven.running(move |budget| given.prove_in_views(budget)),
        ])
    }

    fn prove_in_views(&self, budget: &Budget) -> Result<Proof, Stop> {
        // A view would lose the user's hints, or blur them.
        let mut proof = PartialProof::new(self);
        templates::try_hints(&mut proof, QUICK_INDUCTION, budget)?;
        if let Some(whole) = proof.finished() {
            return Ok(whole);
        }
        let mut views = Vec::new();
        if self.is_safety && !self.fairness.is_empty() {
            let unfair = Question { fairness: Vec::new(), ..self.clone() };
            views.push(Racer::Unfair.running(move |budget| unfair.reduced().prove(budget)));
        }
        let with_scalars = with_scalars(self, budget)?;
        let with_integers = words::with_integers(with_scalars.as_ref().unwrap_or(self));
        let any_size = sizes::with_parameters(self);
        let counted =
            if self.task() == Task::Safety { self.system.with_counted_loops_unrolled() } else { None };
        let counted = counted.map(|system| self.about(system).reduced());
        for (racer, view) in [
            (Racer::Guesses, cases::by_guesses(self, budget)?),
            (Racer::AnySize, any_size),
            (Racer::Scalars, with_scalars),
            (Racer::Integers, with_integers),
            (Racer::Counted, counted),
        ] {
            views.extend(
                view.map(|view| racer.running_for(self.task(), move |budget| prove_aligned(&view, budget))),
            );
        }
        if views.is_empty() {
            return prove_aligned(self, budget);
        }
        let given = self.clone();
        views.push(Racer::AsGiven.running(move |budget| prove_aligned(&given, budget)));
        budget.race(views)
    }
}

/// Searches for a run by simulation alone. It has the links of `system`, and their choices.
#[doc(hidden)]
pub fn simulate(system: &System, budget: &Budget) -> Result<Witness, Stop> {
    let [mut walks, mut scopes] = [(); 2].map(|()| Walks::new(system, templates::with_hints));
    budget.race(vec![
        Racer::Walks
            .running_for(Task::Safety, move |budget| walks.search_for(u64::MAX, budget)?.ok_or(Stop::GaveUp)),
        Racer::Scopes.running_for(Task::Safety, move |budget| scopes.search_scopes(budget)),
    ])
}

fn refuters(system: &System, mut walks: Walks, task: Task, has_relation: bool) -> Vec<Search<Feasibility>> {
    let unrolled = system.clone();
    let mut searches = vec![
        Racer::Unrolling.running_for(task, move |budget| unrolling::search(&unrolled, budget)),
        Racer::Walks.running_for(task, move |budget| {
            let witness = walks.search_for(u64::MAX, budget)?.ok_or(Stop::GaveUp)?;
            shortened(walks, witness, budget)
        }),
    ];
    let mut others: Vec<(Racer, Refuter)> =
        vec![(if has_relation { Racer::Scopes.on_a_relation() } else { Racer::Scopes }, |system, budget| {
            Walks::new(system, templates::with_hints).search_scopes(budget)
        })];
    if has_relation {
        others.extend([
            (Racer::DriftByUnrolling, drift::by_unrolling as Refuter),
            (Racer::DriftByWalks, drift::by_walking),
        ]);
    }
    for (racer, refute) in others {
        let system = system.clone();
        searches
            .push(racer.running_for(task, move |budget| refute(&system, budget).map(Feasibility::NonEmpty)));
    }
    searches
}

fn shortened(mut walks: Walks, witness: Witness, budget: &Budget) -> Result<Feasibility, Stop> {
    if !witness.is_worth_shortening() {
        return Ok(Feasibility::NonEmpty(witness));
    }
    let allowance = budget.spent().clamp(2_000, 100_000);
    budget.race(vec![
        Racer::Shortening
            .running(move |budget| walks.shortened(witness, allowance, budget).map(Feasibility::NonEmpty)),
    ])
}

/// `question` with variables for the elements of its small arrays, if it has such.
fn with_scalars(question: &Question, budget: &Budget) -> Result<Option<Question>, Stop> {
    let mut result: Option<Question> = None;
    for _ in 0..MOST_DIMENSIONS {
        let last = result.as_ref().unwrap_or(question);
        if !last.has_arrays() || !budget.allows(Technique::Scalars) {
            break;
        }
        let small = small_arrays(last, budget)?;
        match scalars::with_scalars(last, &small) {
            Some(next) if !small.is_empty() => result = Some(next),
            _ => break,
        }
    }
    Ok(result)
}

/// Merges the variables that are equal. The more of those its loops have, the better a product is aligned, and the
/// more time it gets beside other views.
fn prove_aligned(question: &Question, budget: &Budget) -> Result<Proof, Stop> {
    let (system, variables) = (&question.system, question.system.variables());
    let is_linear = |var: &Var| var.sort().is_number() || var.sort() == Sort::Bool;
    if !budget.allows(Technique::EqualVariables)
        || system.links().len() > MOST_MERGED_LINKS
        || (variables.len() <= FEW_VARIABLES && variables.iter().all(is_linear))
    {
        return race_provers(question, &PROVERS, budget);
    }
    let merged = question.about(system.with_equal_variables_merged(&question.observed()).trimmed());
    let changes = |system: &System| {
        let cyclic = system.components(0..system.links().len()).concat();
        1.0 + cyclic.iter().map(|index| system.links()[*index].transition.updates().len()).sum::<usize>()
            as f64
    };
    match (changes(system) / changes(&merged.system)).powi(2).min(WELL_ALIGNED) {
        ..1.2 => race_provers(&merged, &PROVERS, budget),
        share => {
            log::debug!("{} has an effect", Technique::EqualVariables);
            budget.race(vec![
                Search::new(move |budget| race_provers(&merged, &PROVERS, budget)).with_share(share),
            ])
        }
    }
}

/// Races `provers` on one store of lemmas.
fn race_provers(question: &Question, provers: &[(Racer, Prover)], budget: &Budget) -> Result<Proof, Stop> {
    let (task, mut proof, mut searches) = (question.task(), PartialProof::new(question), Vec::new());
    if task == Task::FairRun || proof.components().is_empty() {
        templates::try_hints(&mut proof, PATIENT_INDUCTION, budget)?;
        templates::open(&mut proof, budget)?;
        if let Some(whole) = proof.finished() {
            return Ok(whole);
        }
        if !question.is_safety {
            budget.clues().note(Clue::OpenLoop, "");
        }
    } else {
        let mut proof = proof.clone();
        searches.push(Racer::Opening.running_for(task, move |budget| {
            templates::try_hints(&mut proof, PATIENT_INDUCTION, budget)?;
            templates::open(&mut proof, budget)?;
            proof.finished().ok_or(Stop::GaveUp)
        }));
    }
    for &(racer, prove) in provers {
        let racer = if question.is_relational { racer.on_a_relation() } else { racer };
        let racer =
            if racer == Racer::Clauses && question.has_arrays() { Racer::GroundClauses } else { racer };
        if racer.share(task) > 0.0 && (racer != Racer::QuantifiedClauses || question.has_arrays()) {
            let mut proof = proof.clone();
            let search = racer.running_for(task, move |budget| {
                proof.read_lemmas();
                prove(proof, budget)
            });
            searches.push(search.with_delay(if task == Task::Safety {
                AFTER_OPENING + racer.delay()
            } else {
                0
            }));
        }
    }
    // The opening gets its lane last. It ends soon, and a lane that it had to itself would then stay idle.
    let openings = usize::from(task == Task::Safety && !proof.components().is_empty());
    searches.rotate_left(openings);
    budget.race(searches)
}

fn by_control(proof: PartialProof, budget: &Budget) -> Result<Proof, Stop> {
    let question = cases::by_control(&proof, budget)?;
    if question.task() == Task::Safety {
        return race_provers(&question, &PROVERS[..5], budget);
    }
    templates::prove_from_guesses(PartialProof::new(&question), budget)
}
