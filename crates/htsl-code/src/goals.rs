//! What must be impossible for a claim to hold, given the events of some paths.

use htsl_core::Term;
use htsl_machine::{Data, Event, EventKind, Interrupted, Machine, Oracle, Place, Settings};
use htsl_words::{Graph, Run, Terms};
use rustc_hash::FxHashSet;

use crate::prover::{Answer, Prover};
use crate::shown::Shown;
use crate::{Caution, CautionKind, Claim, describe};

/// The work that a goal gets at first.
pub const FIRST_EFFORT: u64 = 400_000;

/// A formula whose models may break the claim.
#[derive(Clone, Copy)]
pub struct Goal {
    pub formula: Term,
    pub place: Place,
}

/// How the machine is to run for `claim`.
pub fn settings(claim: Claim, rounds: u32) -> Settings {
    let is_in_step = claim == Claim::ConstantTime;
    Settings {
        rounds,
        is_exact: !is_in_step,
        logs_faults: true,
        is_in_step,
        counts_marks: matches!(claim, Claim::NoLeak | Claim::Equivalent),
    }
}

/// Makes the goals of `safe` and of `constant-time`, an event at a time.
pub struct Goals<'e> {
    claim: Claim,
    events: std::slice::Iter<'e, Event>,
    releases: Vec<&'e Event>,
    seen: FxHashSet<(htsl_words::Word, htsl_words::Word)>,
}

impl<'e> Goals<'e> {
    pub fn new(claim: Claim, events: &'e [Event]) -> Goals<'e> {
        Goals { claim, events: events.iter(), releases: Vec::new(), seen: FxHashSet::default() }
    }

    /// Whether any event gives one.
    pub fn exist(claim: Claim, events: &[Event]) -> bool {
        events.iter().any(|event| match event.kind {
            EventKind::Fault(_) => claim == Claim::Safe,
            EventKind::Observation(..) => true,
            _ => false,
        })
    }

    pub fn next(&mut self, graph: &mut Graph, prover: &mut Prover) -> Result<Option<Goal>, Interrupted> {
        for event in self.events.by_ref() {
            let formula = match event.kind {
                EventKind::Fault(_)
                    if self.claim == Claim::Safe
                        && prover.may_hold(graph, event.guard, event.condition)? =>
                {
                    prover.term(graph, event.guard)
                }
                EventKind::Release(..) => {
                    self.releases.push(event);
                    continue;
                }
                EventKind::Observation(_, word) if self.seen.insert((event.guard, word)) => {
                    let terms = &mut prover.terms;
                    let differs = !alike(graph, terms, word);
                    if differs.is_false() {
                        continue;
                    }
                    let released: Vec<Term> =
                        self.releases.iter().map(|release| agreement(graph, terms, release)).collect();
                    both(graph, terms, event.guard) & differs & Term::and(released)
                }
                _ => continue,
            };
            return Ok(Some(Goal { formula, place: event.place }));
        }
        Ok(None)
    }
}

fn both(graph: &mut Graph, terms: &mut Terms, bit: htsl_words::Word) -> Term {
    terms.of(graph, bit, Run::First) & terms.of(graph, bit, Run::Second)
}

fn alike(graph: &mut Graph, terms: &mut Terms, word: htsl_words::Word) -> Term {
    terms.of(graph, word, Run::First).equals(terms.of(graph, word, Run::Second))
}

/// That two runs agree on what `release` declassifies, if both get there.
fn agreement(graph: &mut Graph, terms: &mut Terms, release: &Event) -> Term {
    let EventKind::Release(_, Data::Words(words)) = &release.kind else { return true.into() };
    let agree = Term::and(words.iter().map(|word| alike(graph, terms, *word)).collect::<Vec<Term>>());
    both(graph, terms, release.guard).implies(agree)
}

/// That one of the events of which `is_wanted` is true happens.
pub fn any(
    graph: &mut Graph,
    terms: &mut Terms,
    events: &[Event],
    run: Run,
    is_wanted: fn(&EventKind) -> bool,
) -> Term {
    let wanted = events.iter().filter(|event| is_wanted(&event.kind));
    Term::or(wanted.map(|event| terms.of(graph, event.guard, run)).collect::<Vec<Term>>())
}

pub fn is_end(kind: &EventKind) -> bool {
    matches!(kind, EventKind::End)
}

pub fn is_fault(kind: &EventKind) -> bool {
    matches!(kind, EventKind::Fault(_))
}

/// Whether the machine has stopped following a run.
pub fn is_gap(kind: &EventKind) -> bool {
    matches!(kind, EventKind::Unsupported(_) | EventKind::Bound)
}

/// The goal of `no-leak`.
pub fn leak(machine: &mut Machine, terms: &mut Terms, events: &[Event]) -> Term {
    let graph = &machine.graph;
    let has_secret = |data: &Data| match data {
        Data::Words(words) => words.iter().any(|word| graph.facts(*word).is_secret),
        Data::Array { .. } => true,
    };
    let may_differ = |event: &Event| match &event.kind {
        EventKind::Output { data, .. } => has_secret(data) || graph.facts(event.guard).is_secret,
        _ => false,
    };
    if !events.iter().any(may_differ) {
        return false.into();
    }
    let [first, second] = [Run::First, Run::Second].map(|run| Shown::new(machine, terms, events, run));
    let graph = &mut machine.graph;
    any(graph, terms, events, Run::First, is_end)
        & any(graph, terms, events, Run::Second, is_end)
        & first.leaks(&second)
}

/// The first of `events` at which the machine may have stopped following a run. Something unsupported comes before a bound.
pub fn first_gap<'e>(
    graph: &mut Graph,
    prover: &mut Prover,
    events: &'e [Event],
) -> Result<Option<&'e Event>, Interrupted> {
    let mut gaps: Vec<&Event> = events.iter().filter(|event| is_gap(&event.kind)).collect();
    gaps.sort_by_key(|event| matches!(event.kind, EventKind::Bound));
    for event in gaps {
        if !prover.may_hold(graph, event.guard, event.condition)? {
            continue;
        }
        let is_shallow = graph.facts(event.guard).depth <= prover.deepest.saturating_mul(8);
        let formula = if is_shallow { prover.term(graph, event.guard) } else { true.into() };
        if !matches!(prover.solve(graph, formula, FIRST_EFFORT)?, Answer::Never) {
            return Ok(Some(event));
        }
    }
    Ok(None)
}

/// The reason of an `unknown` that `gap` causes.
pub fn reason(machine: &Machine, gap: &Event) -> String {
    let place =
        describe::location(machine, gap.place).map(|location| format!(" at {location}")).unwrap_or_default();
    match &gap.kind {
        EventKind::Unsupported(what) => {
            let way = if what.contains("no file defines") {
                "add the file that defines it, or define it in the harness"
            } else if what.contains("unbounded integer") {
                "bound it with `htsl_assume`, or check without --exact-integers"
            } else {
                "build the code's portable version, or keep the run away from there with `htsl_assume`"
            };
            format!("a run may get to {what}{place}, and that has no exact meaning here; {way}")
        }
        _ => format!(
            "the loop or the recursion{place} has no bound that is known; bound it with `htsl_assume`"
        ),
    }
}

/// A caution for each line with a `select` on a secret.
pub fn selects<'e>(machine: &Machine, events: impl IntoIterator<Item = &'e Event>) -> Vec<Caution> {
    let (mut cautions, mut sites) = (Vec::new(), FxHashSet::default());
    for event in events {
        if matches!(event.kind, EventKind::SecretSelect) && sites.insert(event.place.site) {
            let location = describe::location(machine, event.place)
                .map(|location| crate::Location { column: 0, ..location });
            let message =
                "a `select` depends on a secret, and the back end may make a branch or an address of it"
                    .to_owned();
            let caution = Caution { kind: CautionKind::Select, message, location };
            if !cautions.contains(&caution) {
                cautions.push(caution);
            }
        }
    }
    cautions
}
