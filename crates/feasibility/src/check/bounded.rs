//! Proofs about paths of a bounded length. Each becomes a system in which those paths are single links, so that it
//! is checked, explained and certified like any other.

use std::convert::Infallible;

use htsl_core::{Term, Var, VarKind};
use htsl_solve::{Budget, Solver, Stop, Unrolling};
use progaut::symbolic::{Link, System, Transition, choice, is_choice, location_variable};

use super::indices::without_indices;
use super::partial::PartialProof;
use super::proof::Proof;

/// The proof that no run of `system` is accepted, if none takes `depth` links.
pub(crate) fn all_runs_are_short(system: &System, depth: usize, budget: &Budget) -> Result<Proof, Stop> {
    let any_link = system.any_link(location_variable(""));
    let mut path = Unrolling::from_zero("#exhausted").naming_large_values();
    let possible = chosen(Term::and((0..depth).map(|_| path.take(&any_link)).collect::<Vec<_>>()));
    let name = |long: &bool| {
        if *long { "the end of a run that is longer than all".to_owned() } else { "entry".to_owned() }
    };
    let Ok(unrolled) = System::explore(false, name, |long| {
        Ok::<_, Infallible>(vec![(
            Transition::assume(if *long { true.into() } else { possible }),
            *long,
            true,
        )])
    });
    let mut proof = PartialProof::new(&unrolled.into());
    proof.add_invariants(
        &[true.into(), false.into()][..proof.invariants().len()],
        &mut Solver::new(budget)?,
    )?;
    proof.finished().ok_or_else(|| Stop::fault("the checker finds a run where an unrolling had none"))
}

/// `formula` with a choice for each unknown of an unrolling.
fn chosen(formula: Term) -> Term {
    let mut count = 0;
    let choices = formula.variables().into_iter().filter(|var| var.kind() == VarKind::Unknown).map(|var| {
        count += 1;
        (var, choice(count, var.sort()).term())
    });
    choices.collect::<htsl_core::Substitution>().apply(formula)
}

/// Induction over several links (Sheeran, Singh and Stålmarck, FMCAD 2000).
///
/// An accepted run enters an open component, by a *fatal* link. Take a shortest path that ends with one. In its
/// earlier states no fatal link can be taken, with whatever choices. It has fewer than k other links, or else its last
/// k start in some state that meets the invariants. So it is enough to rule out these two kinds of path.
pub(crate) struct Lookback {
    proof: PartialProof,
    /// Any link that is not fatal, taken from a state that meets the invariants, and where no fatal one is possible.
    harmless: Transition,
    /// That a fatal link is possible. Its choices are variables that never change.
    fatal: Term,
}

impl Lookback {
    pub(crate) fn new(proof: &PartialProof) -> Lookback {
        let proof = &proof.without_steps();
        let (system, location) = (proof.system(), location_variable(""));
        let mut is_open = vec![false; system.location_count()];
        for link in proof.components().iter().flat_map(|component| component.links()) {
            is_open[proof.link(*link).source] = true;
        }
        let is_at = |at: usize| location.term().equals(Term::int(at));
        let known = |at: usize| is_at(at) & without_indices(proof.invariants()[at]);
        let matters = proof.matters();
        let before = Term::or((0..is_open.len()).filter(|at| matters[*at] && !is_open[*at]).map(known));
        let enters = |link: &&Link| is_open[link.target] && !is_open[link.source];
        let shared = |var: Var| match is_choice(var) {
            true => Var::of_kind(VarKind::Ghost, "#fatal", var.sort()).with_copy(var.copy()).term(),
            false => var.term(),
        };
        let possible = |link: &Link| is_at(link.source) & link.transition.guard().map_variables(shared);
        let fatal = before & Term::or(system.links().iter().filter(enters).map(possible));
        let harmless = system.any_link(location).restricted(before & !fatal);
        Lookback { proof: proof.clone(), harmless, fatal }
    }

    /// A path that is at the entry.
    fn at_entry(&self) -> Unrolling {
        let mut path = Unrolling::from_zero("#first").naming_large_values();
        let variables = self.fatal.variables().into_iter();
        path.take(&Transition::havoc(variables.filter(|var| *var != location_variable(""))));
        path
    }

    /// A path that is in any state.
    pub(crate) fn anywhere(&self) -> Unrolling {
        let mut path = Unrolling::from_zero("#last").naming_large_values();
        path.take(&Transition::havoc(self.harmless.reads().iter().copied().chain(self.fatal.variables())));
        path
    }

    /// Lengthens `path` by a link that is not fatal, and gives the condition for that.
    pub(crate) fn lengthen(&self, path: &mut Unrolling) -> Term {
        path.take(&self.harmless)
    }

    /// That a fatal link can follow `path`.
    pub(crate) fn ends_fatally(&self, path: &Unrolling) -> Term {
        path.at(path.depth(), self.fatal)
    }

    /// The proof by induction over `k` links, if both kinds of path are impossible.
    pub(crate) fn proof(&self, k: usize, solver: &mut Solver) -> Result<Option<Proof>, Stop> {
        let (mut first, mut last) = (self.at_entry(), self.anywhere());
        let (mut start, mut end, mut paths) = (Term::from(true), Term::from(true), Vec::new());
        for _ in 0..k {
            paths.push(start & self.ends_fatally(&first));
            start = start & self.lengthen(&mut first);
            end = end & self.lengthen(&mut last);
        }
        paths.push(end & self.ends_fatally(&last));
        // The links of the system stay, unmarked, so that the invariants which the paths assume are checked too.
        let system = self.proof.system();
        let name = |key: &Option<usize>| key.map_or("a violation", |at| system.name(at)).to_owned();
        let mut invariants = Vec::new();
        let Ok(paths_as_links) = System::explore(Some(System::ENTRY), name, |key| {
            invariants.push(key.map_or(false.into(), |at| self.proof.invariants()[at]));
            let Some(at) = *key else {
                return Ok::<_, Infallible>(vec![(Transition::assume(true.into()), true, None)]);
            };
            let mut links: Vec<_> = system
                .links_from(at)
                .map(|link| (link.transition.clone(), false, Some(link.target)))
                .collect();
            if at == System::ENTRY {
                links.extend(paths.iter().map(|path| (Transition::assume(chosen(*path)), false, None)));
            }
            Ok(links)
        });
        let mut question = self.proof.question().about(paths_as_links);
        question.scope.push(format!(
            "by induction over {k} transitions: a first violation would come within the first {k}, or after {k} that \
             keep the invariants and the claim"
        ));
        let mut proof = PartialProof::new(&question);
        proof.add_invariants(&invariants, solver)?;
        Ok(proof.finished())
    }
}
