//! One step of one program as gates, and the way back from their values to moves.
//!
//! The latches hold the location and the variables that are live between steps. An integer among them needs
//! bounds: those that its front end promises, or else ones that a step plainly keeps.

use feasibility::{Budget, Stop};
use htsl_syntax::{IBig, Sort, Source, Value, Var};
use progaut::{EdgeIndex, Liveness, Move, NodeIndex, ProgramAutomaton, Statement};
use rustc_hash::FxHashMap;

use super::blast::{Bits, Blaster, Valuation, unsuitable};
use super::circuit::Circuit;
use super::gates::Bit;
use super::words::{self, Number, Word};
use htsl_problem::Quantified;

/// How often bounds may widen before they count as unbounded.
const MOST_WIDENINGS: usize = 6;

/// The edges of a step, each before those that may follow it.
#[derive(Clone)]
pub struct Step(Vec<Taken>);

#[derive(Clone)]
struct Taken {
    edge: EdgeIndex,
    when: Bit,
    choices: Vec<Chosen>,
}

#[derive(Clone)]
enum Chosen {
    /// Nothing reads it.
    Fixed(Value),
    Free(Sort, Bits),
}

type Bounds = FxHashMap<Var, (IBig, IBig)>;

/// A way to be somewhere: when that is so, and with what values.
type Arrival = (Bit, Valuation);

impl Step {
    /// Adds the program of `trace` to `circuit`. Also gives the values after the step, of `observed` among others.
    pub fn add(
        circuit: &mut Circuit,
        trace: &Quantified,
        observed: &[Var],
        budget: &Budget,
    ) -> Result<(Step, Valuation), Stop> {
        let automaton = &*trace.automaton;
        let liveness = Liveness::of_values(automaton, observed);
        let graph = automaton.graph();
        let mut positions: Vec<NodeIndex> = graph
            .edge_indices()
            .filter(|edge| graph[*edge].observes)
            .map(|edge| automaton.target(edge))
            .collect();
        positions.sort();
        positions.dedup();
        let is_kept = |var: &Var| positions.iter().any(|at| liveness.is_live(*at, *var));
        let kept: Vec<Var> = automaton.variables().iter().copied().filter(is_kept).collect();
        let builder = Builder {
            automaton,
            liveness,
            observed,
            order: silent_order(automaton)?,
            positions,
            kept,
            budget,
        };
        let mut bounds: Bounds =
            trace.bounds.iter().filter_map(|(var, bounds)| Some((*var, bounds.clone()?))).collect();
        let promised = bounds.clone();
        for _ in 0..MOST_WIDENINGS {
            let mut attempt = circuit.clone();
            let (step, after) = builder.build(&mut attempt, &bounds)?;
            let before = bounds.clone();
            for var in builder.kept.iter().filter(|var| !promised.contains_key(var)) {
                if let Some(Bits::Number(Number { least, greatest, .. })) = after.get(var) {
                    let (low, high) = bounds.entry(*var).or_insert((least.clone(), greatest.clone()));
                    (*low, *high) = (least.min(low).clone(), greatest.max(high).clone());
                }
            }
            if bounds == before {
                *circuit = attempt;
                return Ok((step, after));
            }
        }
        Err(unsuitable())
    }

    /// The moves of the step in which the gates have these values.
    pub fn moves<'a>(&'a self, values: &'a [bool]) -> impl Iterator<Item = Move> + 'a {
        let value = |chosen: &Chosen| match chosen {
            Chosen::Fixed(value) => value.clone(),
            Chosen::Free(sort, bits) => bits.value(*sort, values),
        };
        let taken = self.0.iter().filter(|taken| taken.when.within(values));
        taken.map(move |taken| Move { edge: taken.edge, choices: taken.choices.iter().map(value).collect() })
    }
}

struct Builder<'a> {
    automaton: &'a ProgramAutomaton,
    liveness: Liveness,
    observed: &'a [Var],
    order: Vec<NodeIndex>,
    /// The locations at which a step can end.
    positions: Vec<NodeIndex>,
    /// The variables that are live at one of those.
    kept: Vec<Var>,
    budget: &'a Budget,
}

impl Builder<'_> {
    fn build(&self, circuit: &mut Circuit, bounds: &Bounds) -> Result<(Step, Valuation), Stop> {
        let automaton = self.automaton;
        let counter = circuit.latches(words::width(&self.positions.len().saturating_sub(1).into()));
        let code = |place: usize| words::constant(&place.into(), counter.len());
        let mut held = Valuation::default();
        for var in &self.kept {
            held.insert(*var, latches_for(*var, bounds, circuit)?);
        }
        let mut arrivals: Vec<Option<Arrival>> = vec![None; automaton.graph().node_count()];
        let zero = |var: &Var| Some((*var, Bits::constant(&var.sort().zero()).ok()?));
        let zeros = automaton.variables().iter().filter_map(zero).collect();
        arrivals[automaton.entry().index()] = Some((!circuit.started, zeros));
        let (mut taken, mut end) = (Vec::new(), None);
        let mut next_counter: Word = code(0);
        for at in self.order.iter().copied() {
            let mut arrival = arrivals[at.index()].take();
            if let Ok(place) = self.positions.binary_search(&at) {
                let is_here = circuit.gates.are_equal(&counter, &code(place));
                let start = (circuit.gates.and(circuit.started, is_here), held.clone());
                merge(&mut arrival, start, |var| self.liveness.is_live(at, var), circuit);
            }
            let Some((reached, valuation)) = arrival else { continue };
            let mut outcomes = Vec::new();
            for edge in automaton.edges_from(at) {
                outcomes
                    .push(self.run(edge, Blaster::new(&mut circuit.gates, valuation.clone(), self.budget))?);
            }
            // An edge that can be taken is, if an input says so or no later one can.
            let mut open = reached;
            let mut later_can = vec![Bit::FALSE];
            outcomes.iter().rev().for_each(|(each, _)| {
                later_can.push(circuit.gates.or(each.when, later_can[later_can.len() - 1]))
            });
            later_can.pop();
            for ((mut edge, valuation), others) in outcomes.into_iter().zip(later_can.into_iter().rev()) {
                let declines = if others == Bit::FALSE { others } else { circuit.gates.inputs(1)[0] };
                let passes = circuit.gates.and(declines, others);
                edge.when = circuit.gates.all([open, edge.when, !passes]);
                open = circuit.gates.and(open, !edge.when);
                let target = automaton.target(edge.edge);
                let is_live = |var: Var| self.liveness.is_live(target, var);
                if automaton.graph()[edge.edge].observes {
                    let place = self.positions.binary_search(&target).unwrap_or_default();
                    next_counter = circuit.gates.either(edge.when, &code(place), &next_counter);
                    merge(
                        &mut end,
                        (edge.when, valuation),
                        |var| is_live(var) || self.observed.contains(&var),
                        circuit,
                    );
                } else {
                    merge(&mut arrivals[target.index()], (edge.when, valuation), is_live, circuit);
                }
                taken.push(edge);
            }
        }
        let (ends, after) = end.unwrap_or((Bit::FALSE, Valuation::default()));
        circuit.require(ends);
        circuit.connect(&counter, &next_counter);
        for (var, latches) in &held {
            let next = match (latches, after.get(var)) {
                (Bits::Number(kept), Some(Bits::Number(new))) => {
                    circuit.gates.relative(new, &kept.least, kept.above.len())
                }
                (_, new) => new.map_or(Word::new(), |new| new.word().to_vec()),
            };
            circuit.connect(latches.word(), &next);
        }
        Ok((Step(taken), after))
    }

    /// The edge, with the condition on which it can be taken, and the values after it.
    fn run(&self, edge: EdgeIndex, mut blaster: Blaster) -> Result<(Taken, Valuation), Stop> {
        let mut taken = Taken { edge, when: Bit::TRUE, choices: Vec::new() };
        self.budget.spend(1 + blaster.valuation.len() as u64 / 4)?;
        for (statement, matters) in self.liveness.effect(self.automaton, edge) {
            let passes = match statement {
                Statement::Assume(condition) => blaster.condition(condition)?,
                Statement::Assign(_, Source::Term(_)) if !matters => continue,
                Statement::Assign(var, source) if !matters && !statement.may_block() => {
                    let least =
                        if let Source::Within(low, _) = source { low.as_value().cloned() } else { None };
                    taken.choices.push(Chosen::Fixed(least.unwrap_or_else(|| var.sort().zero())));
                    continue;
                }
                Statement::Assign(var, source) => {
                    let (bits, exists) = blaster.choose(var.sort(), source)?;
                    taken.choices.extend(
                        (!matches!(source, Source::Term(_))).then(|| Chosen::Free(var.sort(), bits.clone())),
                    );
                    blaster.assign(var, bits);
                    exists
                }
            };
            taken.when = blaster.gates.and(taken.when, passes);
        }
        Ok((taken, blaster.valuation))
    }
}

/// An integer without bounds has no value yet, so it gets no bits.
fn latches_for(var: Var, bounds: &Bounds, circuit: &mut Circuit) -> Result<Bits, Stop> {
    Ok(match var.sort() {
        Sort::Bool => Bits::Word(circuit.latches(1)),
        Sort::BitVec(width) => Bits::Word(circuit.latches(width.into())),
        Sort::Int => {
            let (least, greatest) = bounds.get(&var).cloned().unwrap_or_default();
            Bits::Number(Number {
                above: circuit.latches(words::width(&(&greatest - &least))),
                least,
                greatest,
            })
        }
        Sort::Real | Sort::Array(_) => return Err(unsuitable()),
    })
}

/// Adds another way to get somewhere, which excludes the earlier ones.
fn merge(
    known: &mut Option<Arrival>,
    (when, valuation): Arrival,
    matters: impl Fn(Var) -> bool,
    circuit: &mut Circuit,
) {
    let (reached, merged) = known.get_or_insert((Bit::FALSE, Valuation::default()));
    *reached = circuit.gates.or(*reached, when);
    for (var, new) in valuation.into_iter().filter(|(var, _)| matters(*var)) {
        let bits = merged.get(&var).map_or(new.clone(), |old| circuit.gates.either_bits(when, &new, old));
        merged.insert(var, bits);
    }
}

/// The locations, each before those that a silent edge leads to from it.
fn silent_order(automaton: &ProgramAutomaton) -> Result<Vec<NodeIndex>, Stop> {
    let graph = automaton.graph();
    let silent = |at: NodeIndex| {
        automaton.edges_from(at).filter(|edge| !graph[*edge].observes).map(|edge| automaton.target(edge))
    };
    let mut incoming = vec![0_usize; graph.node_count()];
    graph.node_indices().flat_map(silent).for_each(|target| incoming[target.index()] += 1);
    let mut ready: Vec<NodeIndex> = graph.node_indices().filter(|at| incoming[at.index()] == 0).collect();
    let mut order = Vec::new();
    while let Some(at) = ready.pop() {
        order.push(at);
        for target in silent(at) {
            incoming[target.index()] -= 1;
            ready.extend((incoming[target.index()] == 0).then_some(target));
        }
    }
    if order.len() == graph.node_count() { Ok(order) } else { Err(unsuitable()) }
}
