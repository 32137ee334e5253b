//! The engine for long code: it unrolls loops further and further, and between two depths tries to cut them.

use htsl_core::Term;
use htsl_machine::{Event, EventKind, Interrupted, Log, Machine, Oracle, Script};
use htsl_solve::Budget;
use htsl_words::{Run, Terms};
use progaut::symbolic::Valuation;

use crate::goals::{self, FIRST_EFFORT, Goal, Goals};
use crate::judge::{Judge, Pair};
use crate::prover::{Answer, Prover};
use crate::shown::Shown;
use crate::{Caution, CautionKind, Claim, Code, Counterexample, Finding, Verdict, describe, scripts};

/// The first bound on a loop, and by how much it grows.
const ROUNDS: (u32, u32) = (2, 6);
/// How many instructions the first made-up runs get.
const GLANCE: u64 = 100_000;
/// How many faults are tried for a caution.
const MOST_TRIED_FAULTS: usize = 50;

/// What one depth has shown.
enum Depth {
    Decided(Finding),
    /// A loop goes on. The text is the reason to give if nothing better is found.
    Open(String),
}

/// What is known when a depth is not enough, or the solver finds a goal hard.
pub struct Setback {
    /// The reason to give if nothing better is found.
    pub reason: Option<String>,
    /// The caution for a proof by another engine.
    pub fault: Option<Caution>,
}

pub struct Unrolling<'c> {
    code: &'c Code,
    claim: Claim,
    budget: Budget,
    judge: Judge<'c>,
    has_sampled: bool,
    on_setback: &'c dyn Fn(Setback),
}

/// One program, unrolled.
struct Side<'c> {
    machine: Machine<'c>,
    prover: Prover,
    log: Log,
}

impl Side<'_> {
    fn script(&mut self, run: Run, model: &Valuation) -> Script {
        let mut script = Script::default();
        scripts::extend(
            &mut script,
            &mut self.machine.graph,
            &mut self.prover.terms,
            &self.log.events,
            run,
            model,
        );
        script
    }

    fn any(&mut self, is_wanted: fn(&EventKind) -> bool) -> Term {
        goals::any(&mut self.machine.graph, &mut self.prover.terms, &self.log.events, Run::First, is_wanted)
    }

    fn shown(&mut self) -> Shown {
        Shown::new(&mut self.machine, &mut self.prover.terms, &self.log.events, Run::First)
    }
}

/// What has come of a goal.
enum Attempt {
    Impossible,
    Confirmed(Counterexample),
    /// It has a model, but the run on those numbers breaks nothing.
    Spurious,
    Undecided,
}

impl<'c> Unrolling<'c> {
    pub fn new(
        code: &'c Code,
        claim: Claim,
        budget: &Budget,
        on_setback: &'c dyn Fn(Setback),
    ) -> Unrolling<'c> {
        Unrolling {
            code,
            claim,
            budget: budget.clone(),
            judge: Judge::new(code, claim),
            has_sampled: false,
            on_setback,
        }
    }

    pub fn decide(&mut self) -> Result<Finding, Interrupted> {
        if let Some(found) = self.judge.sample(0..2, GLANCE) {
            return Ok(Finding::new(Verdict::Violated(found), "sampling"));
        }
        let mut rounds = ROUNDS.0;
        loop {
            self.budget.report(format!("unrolling loops {rounds} times"));
            match self.unroll(rounds, false)? {
                Depth::Decided(finding) => return Ok(finding),
                Depth::Open(reason) => self.tell_of_setback(Some(reason)),
            }
            if matches!(self.claim, Claim::Safe | Claim::ConstantTime) {
                self.budget.report(format!("no violation within {rounds} rounds of each loop"));
                if let Some(finding) = self.cut(rounds)? {
                    return Ok(finding);
                }
            }
            rounds = rounds.saturating_mul(ROUNDS.1);
        }
    }

    fn tell_of_setback(&self, reason: Option<String>) {
        (self.on_setback)(Setback { reason, fault: self.judge.fault.clone() });
    }

    fn prover(&self, terms: Terms, rounds: u32) -> Prover {
        let mut prover = Prover::new(&self.budget, terms);
        prover.deepest =
            prover.deepest.saturating_add(rounds.saturating_mul(4).try_into().unwrap_or(u16::MAX));
        prover
    }

    fn explore(
        &self,
        program: &'c htsl_ir::Program,
        terms: Terms,
        rounds: u32,
        is_exact: bool,
    ) -> Result<Side<'c>, Interrupted> {
        let (mut machine, mut prover, mut settings) =
            (Machine::new(program), self.prover(terms, rounds), goals::settings(self.claim, rounds));
        settings.is_exact |= is_exact;
        let log = machine.explore(settings, &mut prover)?;
        log::debug!(
            "{rounds} rounds: {} instructions, {} events, {} questions",
            log.instructions,
            log.events.len(),
            prover.questions
        );
        Ok(Side { machine, prover, log })
    }

    fn unroll(&mut self, rounds: u32, is_exact: bool) -> Result<Depth, Interrupted> {
        let mut sides = vec![self.explore(&self.code.first, Terms::default(), rounds, is_exact)?];
        if self.claim == Claim::Equivalent {
            sides.push(self.explore(&self.code.second, Terms::apart(), rounds, is_exact)?);
        }
        let instructions: u64 = sides.iter().map(|side| side.log.instructions).sum();
        let is_doubtful =
            sides[0].log.events.iter().any(|event| goals::is_gap(&event.kind)) || self.claim == Claim::NoLeak;
        if (is_doubtful || Goals::exist(self.claim, &sides[0].log.events) || sides.len() > 1)
            && self.claim != Claim::Terminates
            && !std::mem::replace(&mut self.has_sampled, true)
        {
            let count = if instructions > 4 * GLANCE { 2 } else { 8 };
            if let Some(found) = self.judge.sample(0..count, 2 * instructions + GLANCE) {
                return Ok(Depth::Decided(Finding::new(Verdict::Violated(found), "sampling")));
            }
        }
        let mut gap = None;
        for Side { machine, prover, log } in &mut sides {
            let found = goals::first_gap(&mut machine.graph, prover, &log.events)?;
            gap = gap.or(found.map(|event| goals::reason(machine, event)));
        }
        let is_open = gap.is_some()
            && sides
                .iter()
                .flat_map(|side| &side.log.events)
                .any(|event| matches!(event.kind, EventKind::Bound));
        let doubt = match self.pursue_all(&mut sides, is_open)? {
            Ok(found) => return Ok(Depth::Decided(Finding::new(Verdict::Violated(found), "unrolling"))),
            // Words that wrap where the code has a fault may be to blame.
            Err(Some(_)) if self.claim == Claim::ConstantTime && !is_exact => {
                return self.unroll(rounds, true);
            }
            Err(doubt) => doubt,
        };
        Ok(match gap.or(doubt) {
            Some(reason) if is_open => {
                if rounds == ROUNDS.0 {
                    self.look_for_a_fault(&mut sides[0]);
                }
                Depth::Open(reason)
            }
            Some(reason) => Depth::Decided(Finding::unknown(reason)),
            None => {
                let questions: u64 = sides.iter().map(|side| side.prover.questions).sum();
                let mut finding = Finding::new(Verdict::Holds, "unrolling");
                finding.explanation.push(format!("Every path was followed to its end, in {instructions} instructions and {questions} questions to the solver."));
                finding.cautions = self.cautions(&mut sides[0]);
                Depth::Decided(finding)
            }
        })
    }

    /// A counterexample, or else why some goal is left, if one is.
    fn pursue_all(
        &mut self,
        sides: &mut [Side],
        is_open: bool,
    ) -> Result<Result<Counterexample, Option<String>>, Interrupted> {
        let events = sides[0].log.events.clone();
        let (mut goals, mut whole) = (Goals::new(self.claim, &events), self.goal_of_whole_runs(sides));
        let (mut hard, mut doubt) = (std::collections::VecDeque::new(), None);
        loop {
            let Side { machine, prover, .. } = &mut sides[0];
            let easy =
                whole.take().map_or_else(|| goals.next(&mut machine.graph, prover), |goal| Ok(Some(goal)))?;
            let Some((goal, effort)) = easy.map(|goal| (goal, FIRST_EFFORT)).or_else(|| hard.pop_front())
            else {
                return Ok(Err(doubt));
            };
            let place = describe::location(machine, goal.place)
                .map(|location| format!(" at {location}"))
                .unwrap_or_default();
            if effort > FIRST_EFFORT {
                self.budget.report(format!("the solver is deciding what happens{place}"));
            }
            match self.pursue(sides, goal, effort)? {
                Attempt::Impossible => {}
                Attempt::Confirmed(found) => return Ok(Ok(found)),
                Attempt::Undecided if !is_open && effort < u64::MAX => {
                    // Long code would be no easier as a program.
                    let is_short = sides.iter().all(|side| side.log.instructions <= GLANCE);
                    if is_short
                        && hard.is_empty()
                        && effort == FIRST_EFFORT
                        && self.claim != Claim::ConstantTime
                    {
                        self.look_for_a_fault(&mut sides[0]);
                        self.tell_of_setback(None);
                    }
                    hard.push_back((goal, effort.saturating_mul(8)));
                }
                Attempt::Undecided => {
                    doubt = doubt.or(Some(format!("the solver could not decide what happens{place}")))
                }
                Attempt::Spurious => {
                    let why = "it may rest on unwritten bytes, on addresses, or on an input of more than a mebibyte";
                    doubt = doubt.or(Some(format!(
                        "a violation{place} could be neither ruled out nor shown by a run; {why}"
                    )));
                }
            }
        }
    }

    /// The one goal of `no-leak` or of `equivalent`.
    fn goal_of_whole_runs(&self, sides: &mut [Side]) -> Option<Goal> {
        let place = sides[0].log.events.iter().rfind(|event| goals::is_end(&event.kind))?.place;
        let formula = match sides {
            [old, new] => {
                let differs = old.shown().differs(&new.shown());
                let formula =
                    old.any(goals::is_end) & (new.any(goals::is_fault) | (new.any(goals::is_end) & differs));
                formula & new.prover.terms.axioms(&new.machine.graph, [formula])
            }
            [side] if self.claim == Claim::NoLeak => {
                goals::leak(&mut side.machine, &mut side.prover.terms, &side.log.events)
            }
            _ => return None,
        };
        Some(Goal { formula, place })
    }

    fn pursue(&mut self, sides: &mut [Side], goal: Goal, effort: u64) -> Result<Attempt, Interrupted> {
        let Side { machine, prover, log } = &mut sides[0];
        let mut model = match prover.solve(&machine.graph, goal.formula, effort)? {
            Answer::Satisfied(model) => model,
            Answer::Never => return Ok(Attempt::Impossible),
            Answer::Undecided => return Ok(Attempt::Undecided),
        };
        for most in [64, 1 << 16] {
            let short = [Run::First, Run::Second].map(|run| {
                scripts::short_inputs(&mut machine.graph, &mut prover.terms, &log.events, run, most)
            });
            if let Answer::Satisfied(shorter) =
                prover.solve(&machine.graph, goal.formula & Term::and(short), effort)?
            {
                model = shorter;
                break;
            }
        }
        let instructions: u64 = sides.iter().map(|side| side.log.instructions).sum();
        let scripts: Pair = match sides {
            [old, new] => [old.script(Run::First, &model), new.script(Run::First, &model)],
            _ => [Run::First, Run::Second].map(|run| sides[0].script(run, &model)),
        };
        Ok(self.judge.confirm(scripts, instructions + GLANCE).map_or(Attempt::Spurious, Attempt::Confirmed))
    }

    /// A proof from the facts that hold at the heads of the loops, if they are enough.
    fn cut(&mut self, rounds: u32) -> Result<Option<Finding>, Interrupted> {
        let (mut machine, mut prover) =
            (Machine::new(&self.code.first), self.prover(Terms::default(), rounds));
        let segments = machine.summarise(goals::settings(self.claim, rounds), &mut prover)?;
        log::debug!("{rounds} rounds: {} segments, {} questions", segments.len(), prover.questions);
        for segment in &segments {
            prover.forget_cells();
            let mut goals = Goals::new(self.claim, &segment.events);
            while let Some(goal) = goals.next(&mut machine.graph, &mut prover)? {
                if !matches!(prover.solve(&machine.graph, goal.formula, FIRST_EFFORT)?, Answer::Never) {
                    log::debug!(
                        "the facts at the loops leave a doubt at {:?}",
                        describe::stack(&machine, goal.place)
                    );
                    return Ok(None);
                }
            }
            if let Some(gap) = goals::first_gap(&mut machine.graph, &mut prover, &segment.events)? {
                log::debug!("with the loops cut, {}", goals::reason(&machine, gap));
                return Ok(None);
            }
        }
        let mut finding = Finding::new(Verdict::Holds, "invariants");
        let facts = if self.claim == Claim::Safe {
            "the range of each variable"
        } else {
            "which bytes are alike in both runs"
        };
        finding.explanation.push(format!("It is enough to know {facts} at the heads of these loops:"));
        let heads = segments
            .iter()
            .flat_map(|segment| &segment.exits)
            .filter_map(|exit| describe::location(&machine, exit.place));
        for line in heads.map(|location| format!("  {location}, in {}", location.function)) {
            if !finding.explanation.contains(&line) {
                finding.explanation.push(line);
            }
        }
        finding.cautions = goals::selects(&machine, segments.iter().flat_map(|segment| &segment.events));
        finding.cautions.extend(self.judge.fault.take());
        Ok(Some(finding))
    }

    /// Briefly tries to show the judge a run with a fault.
    fn look_for_a_fault(&mut self, side: &mut Side) {
        let events = side.log.events.clone();
        let faults = events.iter().filter(|event| goals::is_fault(&event.kind) && self.claim != Claim::Safe);
        for event in faults.take(MOST_TRIED_FAULTS) {
            if self.judge.fault.is_some() {
                break;
            }
            if let Ok(Some(model)) = model_of(side, event) {
                let script = side.script(Run::First, &model);
                self.judge.confirm([script.clone(), script], side.log.instructions + GLANCE);
            }
        }
    }

    /// For a claim that holds. The time may run out on them, and then the verdict still stands.
    fn cautions(&mut self, side: &mut Side) -> Vec<Caution> {
        self.look_for_a_fault(side);
        let Side { machine, prover, log } = side;
        let mut cautions = goals::selects(machine, &log.events);
        cautions.extend(self.judge.fault.take());
        let mut ends = log.events.iter().filter(|event| goals::is_end(&event.kind));
        if !self.judge.has_seen_a_run
            && ends.all(|end| prover.may_hold(&mut machine.graph, end.guard, end.guard) == Ok(false))
        {
            let message = "no run gets to the end, so the claim is about nothing; do the assumptions contradict each other?";
            cautions.push(Caution {
                kind: CautionKind::Vacuous,
                message: message.to_owned(),
                location: None,
            });
        }
        cautions
    }
}

/// Values on which `event` happens, if they are easy to find.
fn model_of(
    Side { machine, prover, .. }: &mut Side,
    event: &Event,
) -> Result<Option<Valuation>, Interrupted> {
    let graph = &mut machine.graph;
    if graph.facts(event.guard).depth > prover.deepest
        || !prover.may_hold(graph, event.guard, event.condition)?
    {
        return Ok(None);
    }
    let formula = prover.term(graph, event.guard);
    Ok(if let Answer::Satisfied(model) = prover.solve(graph, formula, FIRST_EFFORT / 8)? {
        Some(model)
    } else {
        None
    })
}
