//! What to tell the user should a property stay unknown: which hints are proved, which are false, and which move
//! breaks each of the others, or the claim.

mod advice;
mod breach;
mod judge;
mod small;

use std::sync::{Mutex, PoisonError};

use feasibility::{Budget, Stop};
use htsl_core::Span;
use htsl_problem::Problem;
use htsl_problem::annotated::Subject;

pub use self::breach::{Breach, Telling};
use crate::traces::Trace;

/// How a hint stands, where its property is unknown.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct HintReport {
    /// What it is.
    pub kind: HintKind,
    /// How it is written; for the claim, the property's name is enough, and this is empty.
    pub text: String,
    /// Where.
    pub span: Span,
    /// What is known of it.
    pub state: HintState,
    /// For a false one, the steps that each trace has completed when it fails, if there are any.
    pub path: Vec<Trace>,
    /// For one that is false or not inductive, the state in which it fails.
    #[doc(hidden)]
    pub breach: Option<Breach>,
}

/// What a [`HintReport`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum HintKind {
    /// An `invariant`, or what follows `using`.
    Invariant,
    /// What follows `decreases`.
    Rank,
    /// The `p` of a property `G p`. Without hints it is reported only where it is not inductive.
    Claim,
}

/// What is known of a hint, on the runs that meet the property's premises. The worse comes later.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum HintState {
    /// It is true.
    Proved,
    /// Each move keeps it, given the other hints and the claim; but not all of those are proved.
    Kept,
    /// Nothing is known: time or the solver gave out, or it is about a partner or about a rank of many threads.
    Open,
    /// One move breaks it from a state that meets all hints. No run was found that gets there.
    NotInductive,
    /// A run breaks it.
    False,
}

impl HintKind {
    /// Its name in reports.
    pub fn name(self) -> &'static str {
        match self {
            HintKind::Invariant => "invariant",
            HintKind::Rank => "rank",
            HintKind::Claim => "claim",
        }
    }
}

impl HintState {
    /// Its name in reports, such as `not-inductive`.
    pub fn name(self) -> &'static str {
        match self {
            HintState::Proved => "proved",
            HintState::Kept => "kept",
            HintState::Open => "open",
            HintState::NotInductive => "not-inductive",
            HintState::False => "false",
        }
    }
}

/// What has been found out about one copy of a hint.
#[derive(Clone)]
struct Judgement {
    state: HintState,
    breach: Option<Breach>,
    path: Vec<Trace>,
}

impl From<HintState> for Judgement {
    fn from(state: HintState) -> Judgement {
        Judgement { state, breach: None, path: Vec::new() }
    }
}

/// The judgements so far. Each is posted as soon as it is there, so that a time-out loses none.
#[doc(hidden)]
#[derive(Default)]
pub struct Board(Mutex<Vec<(Subject, Judgement)>>);

impl Board {
    /// Judges the hints and the claim of `problem`.
    pub fn fill(&self, problem: &Problem, budget: &Budget) -> Result<(), Stop> {
        let has_own_cuts = |trace: usize| problem.universal_count > 1 && problem.has_stations(trace);
        let is_first = |trace: usize| {
            let own = &problem.traces[trace].automaton;
            problem.traces[..trace].iter().all(|earlier| !std::sync::Arc::ptr_eq(&earlier.automaton, own))
        };
        let trace_of = |subject: Subject| {
            let station = match subject {
                Subject::Hint(number) => problem.offered_hints[number].station.as_ref(),
                Subject::Rank(number) => problem.offered_ranks[number].station.as_ref(),
                Subject::Claim => None,
            };
            problem.traces.iter().position(|trace| station.is_some_and(|own| own.trace == trace.name))
        };
        for trace in (0..problem.universal_count).filter(|trace| has_own_cuts(*trace) && is_first(*trace)) {
            let is_own = |subject: Subject| trace_of(subject) == Some(trace);
            if subjects(problem).any(is_own) {
                judge::judge(problem, trace..trace + 1, &is_own, self, budget)?;
            }
        }
        let is_left = |subject: Subject| !trace_of(subject).is_some_and(has_own_cuts);
        judge::judge(problem, 0..problem.universal_count, &is_left, self, budget)
    }

    fn post(&self, subject: Subject, judgement: Judgement) {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        all.retain(|(other, _)| *other != subject);
        all.push((subject, judgement));
    }

    fn judgement(&self, subject: Subject) -> Option<Judgement> {
        let all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        all.iter().find(|(own, _)| *own == subject).map(|(_, judgement)| judgement.clone())
    }

    /// One report for each hint of the text, which is that of its worst copy, and then one on the claim.
    /// `claim` is the place of the property.
    pub fn reports(&self, problem: &Problem, claim: Span) -> Vec<HintReport> {
        let has_news = |state: HintState| {
            state == HintState::NotInductive || problem.has_hints() && problem.invariance().is_some()
        };
        let mut reports: Vec<(HintReport, bool)> = Vec::new();
        for subject in subjects(problem) {
            let (kind, text, span) = match subject {
                Subject::Hint(number) => {
                    let hint = &problem.offered_hints[number];
                    (HintKind::Invariant, hint.text.clone(), hint.span)
                }
                Subject::Rank(number) => {
                    let rank = &problem.offered_ranks[number];
                    (HintKind::Rank, rank.text.clone(), rank.span)
                }
                Subject::Claim => (HintKind::Claim, String::new(), claim),
            };
            let judgement = self.judgement(subject);
            let is_judged = judgement.is_some();
            let Judgement { state, breach, path } = judgement.unwrap_or_else(|| HintState::Open.into());
            let report = HintReport { kind, text, span, state, path, breach };
            match reports.iter_mut().find(|(other, _)| (other.kind, other.span) == (kind, span)) {
                Some(known) if is_judged && (!known.1 || known.0.state < state) => *known = (report, true),
                Some(_) => {}
                None if kind == HintKind::Claim && !has_news(state) => {}
                None => reports.push((report, is_judged)),
            }
        }
        reports
            .sort_by_key(|(report, _)| (report.kind == HintKind::Claim, report.span.file, report.span.start));
        reports.into_iter().map(|(report, _)| report).collect()
    }

    /// What the judgements so far say of why `problem` is unknown.
    pub fn advice(&self, problem: &Problem) -> Option<String> {
        advice::sentence(problem, &self.reports(problem, Span::default()))
    }
}

fn subjects(problem: &Problem) -> impl Iterator<Item = Subject> {
    let hints = (0..problem.offered_hints.len()).map(Subject::Hint);
    hints.chain((0..problem.offered_ranks.len()).map(Subject::Rank)).chain([Subject::Claim])
}
