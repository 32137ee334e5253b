//! A `decreases` as an invariant: ghosts remember the rank at one visit, and at the next it must have fallen.

use htsl_core::{Rank, Site, Sort, Span, Term, Var, VarKind};
use progaut::EdgeIndex;
use progaut::symbolic::Transition;

use super::{Annotation, Subject, node_of};
use crate::Quantified;
use crate::invariance::Wait;

pub(crate) struct RankGhosts {
    number: usize,
    terms: Vec<Term>,
    earlier: Vec<Var>,
    /// Whether there has been a visit since the loop was entered, or since the wait began.
    is_set: Var,
}

impl RankGhosts {
    /// For `rank`, which has this index among the property's.
    pub(crate) fn new(number: usize, rank: &Rank) -> RankGhosts {
        let ghost = |name: &str, sort| Var::of_kind(VarKind::Ghost, name, sort).with_copy(number as u32);
        RankGhosts {
            number,
            terms: rank.terms.iter().map(|term| term.normalised()).collect(),
            earlier: (0..rank.terms.len()).map(|place| ghost(&format!("#rank{place}"), Sort::Int)).collect(),
            is_set: ghost("#ranked", Sort::Bool),
        }
    }

    pub(crate) fn of_a_loop(&self, rank: &Rank) -> Annotation {
        let is_there = rank.station.as_ref().map_or(true.into(), |station| station.condition.normalised());
        self.annotation((is_there & self.is_set.term()).implies(self.has_fallen()), Some(rank))
    }

    /// Under fairness a step may leave the rank as it is.
    pub(crate) fn of_a_wait(&self, wait: &Wait) -> Annotation {
        let progress = self.has_fallen() | (self.is_unchanged() & wait.is_under_fairness.into());
        self.annotation((self.is_set.term() & !wait.grant).implies(progress), None)
    }

    fn annotation(&self, term: Term, placed: Option<&Rank>) -> Annotation {
        let station = placed.and_then(|rank| rank.station.as_ref());
        let mut annotation = Annotation::new(Subject::Rank(self.number), term, station);
        annotation.earlier.clone_from(&self.earlier);
        annotation
    }

    /// What runs first of all.
    pub(crate) fn at_the_start(&self) -> Transition {
        Transition::new(
            true.into(),
            self.earlier.iter().chain([&self.is_set]).map(|var| (*var, var.sort().zero().into())),
        )
    }

    /// What may hold between two visits.
    pub(crate) fn candidates(&self) -> Vec<Term> {
        let (fallen, unchanged) = (self.has_fallen(), self.is_unchanged());
        let each = self.pairs().flat_map(|(now, earlier)| [now.equals(earlier), now.at_most(earlier)]);
        let bounded = self.earlier.iter().map(|earlier| Term::int(0).at_most(earlier.term()));
        let all = each.chain(bounded).chain([fallen, fallen | unchanged]);
        all.map(|candidate| self.is_set.term().implies(candidate)).collect()
    }

    /// What the ghosts of a loop's `rank` do before `trace` takes `edge`.
    pub(crate) fn before_edge(&self, rank: &Rank, trace: &Quantified, edge: EdgeIndex) -> Option<Transition> {
        let (station, automaton) = (rank.station.as_ref()?, &trace.automaton);
        if automaton.thread(edge).unwrap_or(0) != station.thread {
            return None;
        }
        let is_in_loop = |site: Site| {
            let mut sites = [site].into_iter().chain(trace.source_map.calls(site).map(|(_, caller)| caller));
            sites.any(|site| rank.loop_span.is_some_and(|span| contains(span, trace.source_map.span(site))))
        };
        if !is_in_loop(automaton.site(edge)?) {
            return Some(Transition::new(true.into(), [(self.is_set, false.into())]));
        }
        let is_there = station.condition.normalised();
        (automaton.source(edge) == node_of(station))
            .then(|| self.visit(is_there, self.is_set.term() | is_there))
    }

    pub(crate) fn on_leaving_a_position(&self, wait: &Wait) -> Transition {
        self.visit(true.into(), (self.is_set.term() | wait.request) & !wait.grant)
    }

    fn visit(&self, condition: Term, is_set: Term) -> Transition {
        let noted =
            self.earlier.iter().zip(&self.terms).map(|(var, now)| (*var, condition.ite(*now, var.term())));
        Transition::new(true.into(), noted.chain([(self.is_set, is_set)]))
    }

    fn pairs(&self) -> impl DoubleEndedIterator<Item = (Term, Term)> {
        self.terms.iter().zip(&self.earlier).map(|(now, earlier)| (*now, earlier.term()))
    }

    /// Some term has fallen from zero or above, and none before it has risen.
    fn has_fallen(&self) -> Term {
        self.pairs().rev().fold(false.into(), |later, (now, earlier)| {
            (now.less_than(earlier) & Term::int(0).at_most(earlier)) | (now.at_most(earlier) & later)
        })
    }

    fn is_unchanged(&self) -> Term {
        Term::and(self.pairs().map(|(now, earlier)| now.equals(earlier)))
    }
}

fn contains(outer: Span, inner: Span) -> bool {
    outer.file == inner.file && outer.start <= inner.start && inner.end <= outer.end
}
