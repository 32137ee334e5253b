//! Judges the annotations of one system, from the cheapest answer to the best.

use std::ops::Range;

use feasibility::{Budget, Event, Feasibility, Question, Solver, Stop, Witness};
use htsl_core::Term;
use htsl_problem::Problem;
use htsl_problem::annotated::{Annotated, Annotation, Subject};
use progaut::symbolic::{Abandoned, Valuation};

use super::breach::Breach;
use super::{Board, HintState, Judgement, small};
use crate::recording::Recording;

/// The work for one query, and for the search for a run that breaks one hint.
const EFFORT: u64 = 300_000;
const REFUTATION: u64 = 60_000;
/// Without a hint, a system of more links is left alone.
const MOST_LINKS: usize = 200;
const MOST_MOVES: usize = 20_000;

/// Posts a judgement on each annotation of `traces` that `is_wanted`.
pub(super) fn judge(
    problem: &Problem,
    traces: Range<usize>,
    is_wanted: &dyn Fn(Subject) -> bool,
    board: &Board,
    budget: &Budget,
) -> Result<(), Stop> {
    let mut annotated = problem.annotated(traces.clone(), budget)?;
    if !problem.has_hints() && annotated.system.links().len() > MOST_LINKS {
        return Ok(());
    }
    let mut judge =
        Judge { problem, traces, board, is_wanted, solver: Solver::new(budget)?.with_effort(EFFORT) };
    let mut known = vec![true.into(); annotated.system.location_count()];
    let mut doubtful = judge.induction(&annotated, &known, &annotated.annotations)?;
    // A false hint would keep any other, so the rest are judged again without it.
    let mut tried = vec![Subject::Claim];
    while let Some(annotation) = doubtful.iter().find(|each| !tried.contains(&each.subject)).cloned() {
        tried.push(annotation.subject);
        if judge.refutes(&annotated, &annotation)? {
            annotated.annotations.retain(|other| other.subject != annotation.subject);
            doubtful = judge.induction(&annotated, &known, &annotated.annotations)?;
        }
    }
    // The user need not write down what the provers find at once: without the hints, and then with them.
    let plain = annotated.plain_candidates();
    if !doubtful.is_empty() {
        known = feasibility::inductive_part(&annotated.system, &plain, budget)?;
        doubtful = judge.induction(&annotated, &known, &doubtful)?;
    }
    if !doubtful.is_empty() && problem.has_hints() {
        let assumed = annotated.assumed()?;
        let implied = feasibility::inductive_part(&assumed.system, &assumed.candidates, budget)?;
        doubtful = judge.induction(&assumed, &implied, &doubtful)?;
    }
    let is_kept = |each: &&Annotation| doubtful.iter().all(|other| other.subject != each.subject);
    let kept: Vec<&Annotation> = annotated.annotations.iter().filter(is_kept).collect();
    if !doubtful.is_empty() && !kept.is_empty() && plain != annotated.candidates {
        known = feasibility::inductive_part(&annotated.system, &annotated.candidates, budget)?;
    }
    for annotation in kept {
        let failures = known.iter().enumerate().map(|(at, known)| *known & !annotated.says(annotation, at));
        if doubtful.is_empty() || judge.excludes_all(failures)? {
            judge.post(annotation, HintState::Proved.into());
        }
    }
    Ok(())
}

struct Judge<'a> {
    problem: &'a Problem,
    traces: Range<usize>,
    board: &'a Board,
    is_wanted: &'a dyn Fn(Subject) -> bool,
    solver: Solver,
}

impl Judge<'_> {
    fn post(&self, annotation: &Annotation, judgement: Judgement) {
        if (self.is_wanted)(annotation.subject) {
            self.board.post(annotation.subject, judgement);
        }
    }

    fn excludes_all(&mut self, terms: impl Iterator<Item = Term>) -> Result<bool, Stop> {
        for term in terms {
            if !self.solver.excludes(term)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Posts whether each link of `annotated` keeps each of `annotations`, given all of its own and the `known` invariants. Gives those of
    /// which that is not shown.
    fn induction(
        &mut self,
        annotated: &Annotated,
        known: &[Term],
        annotations: &[Annotation],
    ) -> Result<Vec<Annotation>, Stop> {
        let said = annotated.said_and_implied(&mut self.solver)?;
        let known: Vec<Term> = known.iter().zip(said).map(|(known, said)| *known & said).collect();
        let mut doubtful = Vec::new();
        for annotation in annotations {
            let judgement = self.on_each_link(annotated, &known, annotation)?;
            doubtful.extend((judgement.state != HintState::Kept).then(|| annotation.clone()));
            // A state that an earlier round has found is better than none.
            let is_news =
                judgement.state != HintState::Open || self.board.judgement(annotation.subject).is_none();
            if is_news {
                self.post(annotation, judgement);
            }
        }
        Ok(doubtful)
    }

    fn on_each_link(
        &mut self,
        annotated: &Annotated,
        known: &[Term],
        annotation: &Annotation,
    ) -> Result<Judgement, Stop> {
        let mut state = HintState::Kept;
        for link in annotated.system.links() {
            let before = known[link.source] & link.transition.guard();
            for part in annotated.says(annotation, link.target).conjuncts() {
                let after = link.transition.after(part);
                let breaks = before & !after;
                match Stop::tolerate(self.solver.solve(breaks))? {
                    Some(None) => {}
                    Some(Some(model)) => {
                        let model = small::small_model(breaks, model, &mut self.solver)?;
                        let breach =
                            Breach::by_link(self.problem, &self.traces, annotation, link, &model, after);
                        return Ok(Judgement { breach: Some(breach), ..HintState::NotInductive.into() });
                    }
                    None => state = HintState::Open,
                }
            }
        }
        Ok(state.into())
    }

    /// Posts a run that breaks `annotation`, if one is soon found, and says whether one is.
    fn refutes(&mut self, annotated: &Annotated, annotation: &Annotation) -> Result<bool, Stop> {
        let mut question = Question::from(annotated.breaking(annotation)?.system);
        question.is_safety = true;
        let answer = self.solver.budget().attempt(REFUTATION, move |budget| question.refute(budget))?;
        if let Some(Feasibility::NonEmpty(witness)) = answer
            && let Some(judgement) = self.replay(annotation, &witness)
        {
            self.post(annotation, judgement);
            return Ok(true);
        }
        Ok(false)
    }

    /// `None` for a run that is too long, or that the interpreter does not confirm.
    fn replay(&self, annotation: &Annotation, witness: &Witness) -> Option<Judgement> {
        let traces = &self.problem.traces[self.traces.clone()];
        let mut recordings: Vec<Recording> =
            traces.iter().map(|own| Recording::new(&own.name, &own.automaton)).collect();
        let (mut moves, mut is_complete) = (0, false);
        _ = witness.unfold(&mut |event| match event {
            Event::Move(trace, next) if moves < MOST_MOVES => {
                moves += 1;
                // A lone trace has the number 0 or its own.
                recordings[trace.min(traces.len() - 1)].take(&next).map(drop).map_err(|_| Abandoned)
            }
            other => {
                is_complete = matches!(other, Event::Round(_));
                Err(Abandoned)
            }
        });
        let mut state: Valuation = witness.end_of_stem();
        for (own, recording) in traces.iter().zip(&recordings) {
            let variables = own.automaton.variables().iter().map(|var| var.on_trace(&own.name));
            state.extend(variables.zip(recording.values().iter().cloned()));
        }
        if !is_complete || state.satisfies(annotation.term) {
            return None;
        }
        let mut path: Vec<_> = recordings.into_iter().map(|recording| recording.trace).collect();
        let steps = path.iter().map(|trace| trace.step_count()).min()?;
        path.iter_mut().for_each(|trace| trace.truncate(steps));
        path.retain(|_| steps > 0);
        Some(Judgement {
            state: HintState::False,
            breach: Some(Breach::in_state(self.problem, annotation, &state)),
            path,
        })
    }
}
