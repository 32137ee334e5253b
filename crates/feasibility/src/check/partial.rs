//! The checker behind every proof by invariants and ranks.
//!
//! Searches propose invariants and [steps](ProofStep); only this file believes one, and only once the solver has
//! shown its [obligations](Obligation). A partial proof knows these facts about any accepted run:
//!
//! - at each location, that location's *invariant* holds, for every value of the [indices](super::indices);
//! - the run ends up in one of the [components](PartialProof::components);
//! - from some point on, whenever it takes a link, that link's *tail* condition holds, for some values
//!   of the condition's extra choices.
//!
//! When no component is left, no run is accepted.

use std::collections::BTreeMap;
use std::sync::Arc;

use htsl_core::{Sort, Substitution, Term, Value, Var};
use htsl_solve::{Budget, Solver, Stop};
use progaut::symbolic::{Link, System, Valuation, choice, is_choice};

use super::indices::is_index;
use super::lemmas::Lemmas;
use super::obligation::{Claim, Obligation};
use crate::question::Question;

/// The work that one query of a proof search may take before it counts as undecided.
pub(crate) const QUERY_EFFORT: u64 = 300_000;

/// Extra choices are numbered from here, above those of any transition.
const FIRST_EXTRA: u32 = 1 << 30;

/// Clones go on with steps of their own, and share their invariants.
#[derive(Clone)]
pub(crate) struct PartialProof {
    question: Arc<Question>,
    lemmas: Lemmas,
    /// The lemmas as they were last [read](PartialProof::read_lemmas).
    invariants: Vec<Term>,
    tails: Vec<Term>,
    steps: Vec<ProofStep>,
    extras: u32,
}

/// A term over the state for each location of a component.
pub(crate) type Ranking = BTreeMap<usize, Term>;

/// One step of the argument that follows the invariants.
#[derive(Clone, Debug)]
pub(crate) enum ProofStep {
    /// The condition of the link with this index cannot hold.
    Impossible(usize),
    /// No link raises these numbers or bit-vectors, except among negative numbers. So they fall by one or
    /// more from zero or above only finitely often.
    Rank(Component, Ranking),
    /// No link leaves these regions or meets the goal of the fairness condition with this index there. So a
    /// fair run meets its premise there only finitely often.
    Starve(Component, usize, Ranking),
    /// Some link of the component comes after each.
    Ahead(Component),
    /// Some link of the component came before each.
    Behind(Component),
}

/// The indices of the links within a strongly connected component that has a marked link.
#[derive(Clone, Debug)]
pub(crate) struct Component(Vec<usize>);

impl Component {
    pub(crate) fn links(&self) -> &[usize] {
        &self.0
    }
}

/// Why a proposal is not accepted: it fails on this link, from these values.
pub(crate) struct Failure {
    pub(crate) link: usize,
    pub(crate) model: Valuation,
}

impl Failure {
    /// Whether plain evaluation agrees with the solver that the link leads out of the `proposed` invariants.
    pub(crate) fn is_confirmed(&self, proof: &PartialProof, proposed: &[Term]) -> bool {
        let stronger = proof.strengthened(proposed);
        stronger.is_ok_and(|stronger| {
            self.model.satisfies(proof.preserves(self.link, &stronger).formula(&stronger))
        })
    }
}

impl PartialProof {
    pub(crate) fn new(question: &Question) -> PartialProof {
        PartialProof {
            question: Arc::new(question.clone()),
            lemmas: Lemmas::new(question.system.location_count()),
            invariants: vec![true.into(); question.system.location_count()],
            tails: vec![true.into(); question.system.links().len()],
            steps: Vec::new(),
            extras: FIRST_EXTRA,
        }
    }

    pub(crate) fn question(&self) -> &Question {
        &self.question
    }

    pub(crate) fn system(&self) -> &System {
        &self.question.system
    }

    pub(crate) fn link(&self, index: usize) -> &Link {
        &self.system().links()[index]
    }

    /// The terms of the links and of the invariants.
    pub(crate) fn terms(&self) -> impl Iterator<Item = Term> {
        self.system()
            .links()
            .iter()
            .flat_map(|link| link.transition.terms())
            .chain(self.invariants.iter().copied())
    }

    pub(crate) fn invariants(&self) -> &[Term] {
        &self.invariants
    }

    /// All that is known when an accepted run takes this link late enough.
    pub(crate) fn condition(&self, index: usize) -> Term {
        self.late(Claim::Impossible, index, true.into()).formula(&self.invariants)
    }

    /// What is known of the link's state and choices late in an accepted run, besides its guard.
    pub(crate) fn tail(&self, index: usize) -> Term {
        self.tails[index]
    }

    pub(crate) fn components(&self) -> Vec<Component> {
        let open = |index: &usize| {
            !self.tails[*index].is_false() && !self.invariants[self.link(*index).source].is_false()
        };
        let components = self.system().accepting_components((0..self.tails.len()).filter(open));
        components.into_iter().map(Component).collect()
    }

    /// For each location, whether a path leads from it to a component.
    pub(crate) fn matters(&self) -> Vec<bool> {
        self.system().reaching(self.components().iter().map(|component| self.link(component.0[0]).source))
    }

    /// The same invariants, with no step yet.
    pub(super) fn without_steps(&self) -> PartialProof {
        PartialProof { tails: vec![true.into(); self.tails.len()], steps: Vec::new(), ..self.clone() }
    }

    pub(super) fn steps(&self) -> &[ProofStep] {
        &self.steps
    }

    /// Takes in what the other provers of this question have shown, and says whether that is anything new.
    pub(crate) fn read_lemmas(&mut self) -> bool {
        let all = self.lemmas.all();
        std::mem::replace(&mut self.invariants, all) != self.invariants
    }

    /// Adds `proposed` to the invariants, unless some link does not preserve it.
    pub(crate) fn add_invariants(
        &mut self,
        proposed: &[Term],
        solver: &mut Solver,
    ) -> Result<Option<Failure>, Stop> {
        let stronger = self.strengthened(proposed)?;
        let is_new =
            |index: &usize| stronger[self.link(*index).target] != self.invariants[self.link(*index).target];
        let obligations = (0..self.tails.len()).filter(is_new).map(|index| self.preserves(index, &stronger));
        let failure = first_failure(obligations, &stronger, solver)?;
        if failure.is_none() {
            self.lemmas.add(&stronger);
            self.invariants = stronger;
        }
        Ok(failure)
    }

    /// Applies `step`, unless one of its obligations fails.
    pub(crate) fn add_step(&mut self, step: ProofStep, solver: &mut Solver) -> Result<Option<Failure>, Stop> {
        let mut narrowed = self.clone();
        let failure = first_failure(narrowed.assume(step)?, &self.invariants, solver)?;
        if failure.is_none() {
            *self = narrowed;
        }
        Ok(failure)
    }

    /// Drops the link if its condition cannot hold. Otherwise gives values that satisfy it, if the
    /// solver has any.
    pub(crate) fn probe(&mut self, index: usize, solver: &mut Solver) -> Result<Option<Valuation>, Stop> {
        let answer = Stop::tolerate(solver.solve(self.condition(index)))?;
        if let Some(None) = answer {
            self.assume(ProofStep::Impossible(index))?;
        }
        Ok(answer.flatten())
    }

    /// What must be shown for `invariants` and `steps` to prove that `question` has no run; `None` if
    /// even that would not do.
    pub(super) fn obligations(
        question: &Question,
        invariants: &[Term],
        steps: &[ProofStep],
    ) -> Option<Vec<Obligation>> {
        let mut proof = PartialProof::new(question);
        proof.invariants = proof.strengthened(invariants).ok()?;
        let stated = |index: &usize| !proof.invariants[proof.link(*index).target].is_true();
        let links = (0..proof.tails.len()).filter(stated);
        let mut all: Vec<Obligation> = links.map(|index| proof.preserves(index, &proof.invariants)).collect();
        for step in steps {
            if let ProofStep::Rank(own, _)
            | ProofStep::Starve(own, ..)
            | ProofStep::Ahead(own)
            | ProofStep::Behind(own) = step
            {
                let is_within = |index: &usize| own.0.contains(index);
                let straddles =
                    |links: &Component| links.0.iter().any(is_within) && !links.0.iter().all(is_within);
                if proof.components().iter().any(straddles) {
                    return None;
                }
            }
            all.extend(proof.assume(step.clone()).ok()?);
        }
        proof.components().is_empty().then_some(all)
    }

    fn strengthened(&self, proposed: &[Term]) -> Result<Vec<Term>, Stop> {
        let variables = Term::variables_of(proposed.iter().copied());
        if proposed.len() != self.invariants.len() || variables.into_iter().any(is_choice) {
            return Err(Stop::fault("an invariant is malformed"));
        }
        let mut stronger: Vec<Term> =
            self.invariants.iter().zip(proposed).map(|(known, new)| *known & *new).collect();
        stronger[System::ENTRY] = true.into();
        Ok(stronger)
    }

    fn preserves(&self, index: usize, invariants: &[Term]) -> Obligation {
        let link = self.link(index);
        Obligation::new(Claim::Preserves, index, link, link.transition.guard(), invariants)
    }

    /// That an accepted run does not take this link late with `condition` true.
    fn late(&self, claim: Claim, index: usize, condition: Term) -> Obligation {
        let link = self.link(index);
        let all = Term::and([link.transition.guard(), self.tails[index], condition]);
        Obligation::new(claim, index, link, all, &self.invariants)
    }

    /// Applies `step`, and gives what must be shown for that.
    fn assume(&mut self, step: ProofStep) -> Result<Vec<Obligation>, Stop> {
        let mut obligations = Vec::new();
        match &step {
            ProofStep::Impossible(index) => {
                obligations.push(self.late(Claim::Impossible, *index, true.into()));
                self.tails[*index] = false.into();
            }
            ProofStep::Rank(component, ranking) => {
                let sort = ranking.values().next().map_or(Sort::Bool, |rank| rank.sort());
                if !sort.is_number() && !matches!(sort, Sort::BitVec(_)) {
                    return Err(Stop::fault("a ranking function is no number"));
                }
                for &index in component.links() {
                    let (before, after) = self.around(index, ranking, sort)?;
                    let rises = before.less_than(after) & Term::from(sort.zero()).at_most(after);
                    obligations.push(self.late(Claim::DoesNotRaise, index, rises));
                    self.tails[index] = self.tails[index] & !falls(before, after);
                }
            }
            ProofStep::Starve(component, condition, regions) => {
                let fairness = self.question.fairness[*condition];
                for &index in component.links() {
                    let (before, after) = self.around(index, regions, Sort::Bool)?;
                    let [premise, goal] =
                        [fairness.premise, fairness.goal].map(|term| self.link(index).transition.after(term));
                    obligations.push(self.late(Claim::Starves, index, before & (goal | !after)));
                    self.tails[index] = self.tails[index] & !(before & premise);
                }
            }
            ProofStep::Ahead(component) => self.look_ahead(component),
            ProofStep::Behind(component) => self.look_behind(component),
        }
        self.steps.push(step);
        Ok(obligations)
    }

    /// The value of `terms` before and after the link, if they are terms of this type over the state.
    fn around(&self, index: usize, terms: &Ranking, sort: Sort) -> Result<(Term, Term), Stop> {
        let Link { source, target, transition, .. } = self.link(index);
        let is_state = |var: Var| !is_choice(var) && !is_index(var);
        let at = |location: &usize| {
            let term = terms
                .get(location)
                .filter(|term| term.sort() == sort && term.variables().into_iter().all(is_state));
            term.copied().ok_or_else(|| Stop::fault("a ranking function or a region is malformed"))
        };
        Ok((at(source)?, transition.after(at(target)?)))
    }

    fn look_ahead(&mut self, component: &Component) {
        let known = self.clone();
        for &index in component.links() {
            let link = known.link(index);
            let next = component.links().iter().filter(|next| known.link(**next).source == link.target);
            let possible =
                Term::or(next.map(|next| known.link(*next).transition.guard() & known.tails[*next]));
            let mut apart = self.extras_for(possible.variables().into_iter().filter(|var| is_choice(*var)));
            self.tails[index] = known.tails[index] & link.transition.after(apart.apply(possible));
        }
    }

    fn look_behind(&mut self, component: &Component) {
        let known = self.clone();
        for &index in component.links() {
            let mut ways = Vec::new();
            for &earlier in component
                .links()
                .iter()
                .filter(|earlier| known.link(**earlier).target == known.link(index).source)
            {
                let (updates, condition) =
                    (known.link(earlier).transition.updates(), known.condition(earlier));
                let choices = Term::variables_of(updates.values().copied().chain([condition]))
                    .into_iter()
                    .filter(|var| is_choice(*var));
                let mut before = self.extras_for(updates.keys().copied().chain(choices));
                let results: Vec<Term> =
                    updates.iter().map(|(var, value)| var.term().equals(before.apply(*value))).collect();
                ways.push(Term::and(results) & before.apply(condition));
            }
            self.tails[index] = known.tails[index] & Term::or(ways);
        }
    }

    fn extras_for(&mut self, variables: impl Iterator<Item = Var>) -> Substitution {
        let fresh = |var: Var| {
            self.extras += 1;
            (var, choice(self.extras, var.sort()).term())
        };
        variables.map(fresh).collect()
    }
}

/// A solver for the queries of a proof search.
pub(crate) fn solver(budget: &Budget) -> Result<Solver, Stop> {
    Ok(Solver::new(budget)?.with_effort(QUERY_EFFORT))
}

pub(super) fn first_failure(
    obligations: impl IntoIterator<Item = Obligation>,
    invariants: &[Term],
    solver: &mut Solver,
) -> Result<Option<Failure>, Stop> {
    for obligation in obligations {
        if let Some(model) = obligation.failure(invariants, solver)? {
            return Ok(Some(Failure { link: obligation.link, model }));
        }
    }
    Ok(None)
}

/// Whether a rank falls by one or more, from zero or above.
pub(crate) fn falls(before: Term, after: Term) -> Term {
    match before.sort() {
        Sort::Int => Term::int(0).at_most(before) & after.less_than(before),
        Sort::Real => {
            Term::from(Sort::Real.zero()).at_most(before)
                & (after + Value::Real(1.into()).into()).at_most(before)
        }
        _ => after.less_than(before),
    }
}
