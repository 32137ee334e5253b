//! Hands loops with no bound, and hard questions, to the general engines: the code becomes a program, and the claim a property.

mod lemmas;
mod lowering;

use std::time::{Duration, Instant};

use htsl_core::{Atom, Binding, Formula, Property, Quantifier, Specification, Term, Var};
use htsl_machine::{BEYOND_128_BITS, EventKind, Interrupted, Machine, Script, Segment, Source};
use htsl_solve::{Budget, Limits, Stop, supervise};
use htsl_words::{Run, Terms};
use hypercheck::{Continuation, Options, Technique, Trace, Traces};
use progaut::symbolic::Valuation;

use self::lowering::{Ending, Lowering, Steps, segment_cell};
use crate::judge::Judge;
use crate::prover::Prover;
use crate::{Claim, Code, Counterexample, Finding, Verdict, describe, goals, scripts};

/// A loop with more open rounds is cut.
const ROUNDS: u32 = 2;
/// How long the run of a counterexample may be.
const MOST_INSTRUCTIONS: u64 = 20_000_000;
/// How long a run that is said never to end is followed.
const ENDLESS: u64 = 100_000;
/// The engines stop this much early, so that what they say of their progress still arrives.
const REPORTING_TIME: Duration = Duration::from_millis(100);
const TRACES: [&str; 2] = ["A", "B"];

/// One program, with its loops cut.
struct Side<'c> {
    machine: Machine<'c>,
    segments: Vec<Segment>,
    lowering: Lowering,
}

pub fn decide(code: &Code, claim: Claim, options: &Options) -> Finding {
    let (code, mut options, start) = (code.clone(), options.clone(), Instant::now());
    let limits = Limits { timeout: options.timeout, jobs: std::num::NonZeroUsize::MIN };
    let work = move |budget: &Budget| {
        let mut sides =
            vec![Side::new(&code.first, Terms::default(), claim, budget).map_err(|_| Stop::Cancelled)?];
        if claim == Claim::Equivalent {
            sides.push(Side::new(&code.second, Terms::apart(), claim, budget).map_err(|_| Stop::Cancelled)?);
        }
        (options.timeout, options.review) =
            (options.timeout.saturating_sub(start.elapsed() + REPORTING_TIME), false);
        // Its advice is about hints, which code cannot take.
        options.without.push(Technique::Advice.name().to_owned());
        Ok(ask_the_engines(&code, claim, &mut sides, &options))
    };
    supervise(limits, &mut |_| {}, work).unwrap_or_else(Finding::unknown)
}

impl<'c> Side<'c> {
    fn new(
        program: &'c htsl_ir::Program,
        terms: Terms,
        claim: Claim,
        budget: &Budget,
    ) -> Result<Side<'c>, Interrupted> {
        let (mut machine, settings) = (Machine::new(program), goals::settings(claim, ROUNDS));
        let segments = machine.summarise(settings, &mut Prover::new(budget, Terms::default()))?;
        let steps = if settings.counts_marks { Steps::Whole } else { Steps::Segments };
        let lowering = Lowering::new(&mut machine, terms, &segments, steps);
        Ok(Side { machine, segments, lowering })
    }

    /// The inputs of `trace`, as far as it shows them, and the segments that it runs.
    fn script(&mut self, trace: &Trace) -> (Script, Vec<usize>) {
        let (mut script, mut run) = (Script::default(), Vec::new());
        let column = |var: Var| trace.variables().iter().position(|own| *own == var);
        for step in 0..trace.step_count() {
            let value = |(index, var): (usize, &Var)| {
                let row = if self.lowering.automaton.cells.contains(var) {
                    step.checked_sub(1)
                } else {
                    Some(step)
                };
                (*var, row.map_or(trace.initial(index), |row| trace.value(row, index)).clone())
            };
            let model: Valuation = trace.variables().iter().enumerate().map(value).collect();
            if [Ending::Normal, Ending::Fault, Ending::Gap]
                .iter()
                .any(|ending| model.get(ending.var()).is_true())
            {
                break;
            }
            let number = column(segment_cell())
                .and_then(|index| usize::try_from(trace.value(step, index).as_int()?).ok());
            let number = number.unwrap_or(0);
            let events = &self.segments[number].events;
            scripts::extend(
                &mut script,
                &mut self.machine.graph,
                &mut self.lowering.terms,
                events,
                Run::First,
                &model,
            );
            run.push(number);
        }
        (script, run)
    }

    /// Why the machine does not follow some run.
    fn gap(&self) -> Option<String> {
        let gap = self
            .segments
            .iter()
            .flat_map(|segment| &segment.events)
            .find(|event| goals::is_gap(&event.kind))?;
        Some(goals::reason(&self.machine, gap))
    }
}

fn ask_the_engines(code: &Code, claim: Claim, sides: &mut [Side], options: &Options) -> Finding {
    if sides
        .iter()
        .flat_map(|side| &side.segments)
        .flat_map(|segment| &segment.exits)
        .any(|exit| exit.follows_output())
    {
        return Finding::unknown("outputs are only compared if they follow every loop that has no bound");
    }
    let specification = specification(claim, sides);
    log::trace!("{specification:#?}");
    let outcome = match hypercheck::check(&specification, &specification.properties[0], options) {
        Ok(outcome) => outcome,
        Err(refusal) => return Finding::unknown(refusal.to_string()),
    };
    let verdict = match (outcome.verdict, &outcome.traces) {
        (hypercheck::Verdict::Holds, _) => Verdict::Holds,
        (hypercheck::Verdict::Unknown(reason), _) => Verdict::Unknown(reason),
        (hypercheck::Verdict::Violated, traces) => {
            match traces.as_ref().and_then(|traces| confirm(code, claim, sides, traces)) {
                Some(found) => Verdict::Violated(found),
                None => Verdict::Unknown(sides.iter().find_map(Side::gap).unwrap_or_else(|| {
                    "the general engines found a violation that no run of the code confirms".to_owned()
                })),
            }
        }
    };
    let explanation = if verdict == Verdict::Holds { outcome.explanation } else { Vec::new() };
    Finding { explanation, ..Finding::new(verdict, outcome.engine.name()) }
}

fn specification(claim: Claim, sides: &mut [Side]) -> Specification {
    let predicate = |term| Box::new(Formula::Atom(Atom::Predicate(term)));
    let is = |ending: Ending, trace: usize| ending.var().on_trace(TRACES[trace]).term();
    let (last, mut visible, mut frozen) = (sides.len() - 1, Vec::new(), Vec::new());
    for side in sides.iter() {
        visible.extend(&side.lowering.visible);
        frozen.extend(&side.lowering.frozen);
    }
    for list in [&mut visible, &mut frozen] {
        list.sort();
        list.dedup();
    }
    for side in sides.iter_mut() {
        side.lowering.automaton.cells.extend(visible.iter().chain(&frozen));
        (side.lowering.visible, side.lowering.frozen) = (visible.clone(), frozen.clone());
    }
    let alike = |var: &Var| var.on_trace(TRACES[0]).term().equals(var.on_trace(TRACES[1]).term());
    let (traces, body) = match claim {
        Claim::Safe => (1, Formula::Globally(predicate(!is(Ending::Fault, 0) & !is(Ending::Gap, 0)))),
        Claim::Terminates => (1, Formula::Finally(predicate(is(Ending::Normal, 0) | is(Ending::Fault, 0)))),
        _ => {
            let is_secret =
                |var: &&Var| sides[0].lowering.terms.variable(**var).is_some_and(|own| own.facts.is_secret);
            let shared = frozen.iter().filter(|var| claim == Claim::Equivalent || !is_secret(var));
            let mut is_right = Term::and(visible.iter().map(alike));
            if claim == Claim::NoLeak {
                is_right = is_right | is(Ending::Fault, 1);
            }
            let always =
                Formula::Globally(predicate(!is(Ending::Gap, 0) & is(Ending::Normal, 0).implies(is_right)));
            (2, Formula::Or(vec![*predicate(!Term::and(shared.map(alike))), always]))
        }
    };
    let prefix =
        (0..traces).map(|trace| Binding::new(Quantifier::Forall, TRACES[trace], trace.min(last))).collect();
    let programs =
        sides.iter().zip(["first", "second"]).map(|(side, name)| side.lowering.program(name)).collect();
    Specification::new(programs, vec![Property::new(claim.name(), prefix, body)])
}

fn confirm(code: &Code, claim: Claim, sides: &mut [Side], traces: &Traces) -> Option<Counterexample> {
    if claim == Claim::Terminates {
        return endless_run(&mut sides[0], traces);
    }
    let (first, _) = sides[0].script(traces.traces.first()?);
    let (second, _) = sides.last_mut()?.script(traces.traces.last()?);
    Judge::new(code, claim).confirm([first, second], MOST_INSTRUCTIONS)
}

/// No run on numbers can show that it never ends, so this rests on the lowering being exact.
fn endless_run(side: &mut Side, traces: &Traces) -> Option<Counterexample> {
    let trace = traces.traces.first()?;
    let (script, run) = side.script(trace);
    if !side.lowering.is_exact() || run.len() < trace.step_count() {
        return None;
    }
    let lost = trace.variables().iter().position(|var| *var == Ending::Gap.var())?;
    if trace.value(trace.step_count() - 1, lost).is_true() {
        return None;
    }
    let (Continuation::Repeats { loop_start: start } | Continuation::Recurs { round_start: start, .. }) =
        traces.continuation;
    let head = *run.get(start..)?.iter().filter(|number| **number > 0).min()?;
    let exit = side.segments.iter().flat_map(|segment| &segment.exits).find(|exit| exit.target == head)?;

    let mut machine = Machine::new(side.machine.program);
    let mut log = machine.run(&script, ENDLESS);
    // Past its script, the run is no longer the one that was found.
    let mut left: rustc_hash::FxHashMap<Source, usize> =
        script.inputs.iter().map(|(source, given)| (*source, given.len())).collect();
    let is_unscripted = |event: &htsl_machine::Event| match event.kind {
        EventKind::Input { source, .. } => {
            let left = left.entry(source).or_default();
            std::mem::replace(left, left.saturating_sub(1)) == 0
        }
        _ => false,
    };
    let has_outgrown = matches!(log.events.last().map(|last| &last.kind), Some(EventKind::Unsupported(what)) if what == BEYOND_128_BITS);
    let (message, scripted) = match log.events.iter().position(is_unscripted) {
        Some(scripted) => ("this loop need never end; these are its first inputs", scripted),
        None if log.instructions >= ENDLESS || has_outgrown => ("this loop never ends", log.events.len()),
        None => return None,
    };
    log.events.truncate(scripted);
    let runs = vec![crate::Run { inputs: describe::inputs(&mut machine, &log), outcome: None }];
    Some(Counterexample {
        message: message.to_owned(),
        stack: describe::stack(&side.machine, exit.place),
        runs,
    })
}
