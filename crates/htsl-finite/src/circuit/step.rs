//! One step of one program as gates, and the way back from their values to moves.
//!
//! The latches hold the location and the variables that are live between steps. An integer among them needs
//! bounds: those that its front end promises, or else ones that a step plainly keeps.

use feasibility::{Budget, Stop};
use htsl_problem::Quantified;
use htsl_problem::circuit::{Bit, Gate};
use htsl_syntax::{IBig, Sort, Source, Value, Var};
use petgraph::algo::toposort;
use petgraph::visit::EdgeFiltered;
use progaut::{EdgeIndex, Liveness, Move, NodeIndex, ProgramAutomaton, Statement};
use rustc_hash::FxHashMap;

use super::blast::{Bits, Blaster, Valuation};
use super::gates::Gates;
use super::sequential::Circuit;
use super::words::{self, Number, Word};

/// How often bounds may widen before they count as unbounded.
const MOST_WIDENINGS: usize = 6;

/// The edges of a step, each before those that may follow it.
pub struct Step(Vec<Taken>);

struct Taken {
    edge: EdgeIndex,
    when: Bit,
    /// What must hold if it is taken.
    guards: Vec<Bit>,
    choices: Vec<Chosen>,
}

enum Chosen {
    /// Nothing reads it.
    Fixed(Value),
    Free(Sort, Bits),
}

type Bounds = FxHashMap<Var, (IBig, IBig)>;

/// A way to be somewhere: when that is so, and with what values.
type Arrival = (Bit, Valuation);

/// The variables that are read at positions, and those of them that need latches even if the program does not.
pub struct Wanted<'a> {
    pub observed: &'a [Var],
    pub held: &'a [Var],
}

impl Step {
    /// Adds the program of `trace` to `circuit`. Also gives the latches, and the values after the step.
    /// `started` is clear in the first step alone.
    pub fn add(
        circuit: &mut Circuit,
        started: Bit,
        trace: &Quantified,
        Wanted { observed, held }: Wanted,
        budget: &Budget,
    ) -> Result<(Step, [Valuation; 2]), Stop> {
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
        let is_kept =
            |var: &Var| held.contains(var) || positions.iter().any(|at| liveness.is_live(*at, *var));
        let kept: Vec<Var> = automaton.variables().iter().copied().filter(is_kept).collect();
        let silent = EdgeFiltered::from_fn(graph, |edge| !edge.weight().observes);
        let order = toposort(&silent, None).map_err(|_| Stop::GaveUp)?;
        let builder = Builder { automaton, liveness, observed, order, positions, kept, started, budget };
        let mut bounds: Bounds =
            trace.bounds.iter().filter_map(|(var, bounds)| Some((*var, bounds.clone()?))).collect();
        let promised = bounds.clone();
        for _ in 0..MOST_WIDENINGS {
            let mut attempt = circuit.clone();
            let (step, [latches, after]) = builder.build(&mut attempt, &bounds)?;
            let before = bounds.clone();
            for var in builder.kept.iter().filter(|var| !promised.contains_key(var)) {
                if let Some(Bits::Number(Number { least, greatest, .. })) = after.get(var) {
                    let (low, high) = bounds.entry(*var).or_insert((least.clone(), greatest.clone()));
                    (*low, *high) = (least.min(low).clone(), greatest.max(high).clone());
                }
            }
            if bounds == before {
                *circuit = attempt;
                return Ok((step, [latches, after]));
            }
        }
        Err(Stop::GaveUp)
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
    /// The locations, each before those that a silent edge leads to from it.
    order: Vec<NodeIndex>,
    /// The locations at which a step can end.
    positions: Vec<NodeIndex>,
    /// The variables that are live at one of those, or wanted.
    kept: Vec<Var>,
    started: Bit,
    budget: &'a Budget,
}

impl Builder<'_> {
    fn build(&self, circuit: &mut Circuit, bounds: &Bounds) -> Result<(Step, [Valuation; 2]), Stop> {
        let automaton = self.automaton;
        let counter = circuit.latches(words::width(&self.positions.len().saturating_sub(1).into()));
        let code = |place: usize| words::constant(&place.into(), counter.len());
        let mut held = Valuation::default();
        for var in &self.kept {
            let latches = latches_for(*var, bounds, circuit)?;
            circuit.gates.named.push(((*var, 0), latches.word().to_vec()));
            held.insert(*var, latches);
        }
        let mut arrivals: Vec<Option<Arrival>> = vec![None; automaton.graph().node_count()];
        let zero = |var: &Var| Some((*var, Bits::constant(&var.sort().zero()).ok()?));
        let zeros = automaton.variables().iter().filter_map(zero).collect();
        arrivals[automaton.entry().index()] = Some((!self.started, zeros));
        let (mut taken, mut end, mut choices) = (Vec::new(), None, FxHashMap::default());
        let mut next_counter: Word = code(0);
        for at in self.order.iter().copied() {
            let mut arrival = arrivals[at.index()].take();
            if let Ok(place) = self.positions.binary_search(&at) {
                let is_here = circuit.gates.are_equal(&counter, &code(place));
                let start = (circuit.gates.and(self.started, is_here), held.clone());
                merge(&mut arrival, start, |var| self.liveness.is_live(at, var), circuit);
            }
            let Some((reached, valuation)) = arrival else { continue };
            let (mut edges, mut valuations) = (Vec::new(), Vec::new());
            for edge in automaton.edges_from(at) {
                let mut blaster = Blaster::new(&mut circuit.gates, valuation.clone(), self.budget);
                edges.push(self.run(edge, &mut blaster, &mut choices)?);
                valuations.push(blaster.valuation);
            }
            circuit.require(reached, Bit::TRUE.signed(!edges.is_empty()));
            let selections = select(&edges, &mut circuit.gates);
            for ((mut edge, valuation), is_selected) in edges.into_iter().zip(valuations).zip(selections) {
                edge.when = circuit.gates.and(reached, is_selected);
                for guard in &edge.guards {
                    let is_met = circuit.gates.or(!is_selected, *guard);
                    circuit.require(reached, is_met);
                }
                let target = automaton.target(edge.edge);
                let is_live = |var: Var| self.liveness.is_live(target, var);
                if automaton.graph()[edge.edge].observes {
                    let place = self.positions.binary_search(&target).unwrap_or_default();
                    next_counter = circuit.gates.either(edge.when, &code(place), &next_counter);
                    let matters = |var| is_live(var) || self.observed.contains(&var);
                    merge(&mut end, (edge.when, valuation), matters, circuit);
                } else {
                    merge(&mut arrivals[target.index()], (edge.when, valuation), is_live, circuit);
                }
                taken.push(edge);
            }
        }
        let after = end.map_or(Valuation::default(), |(_, after)| after);
        let is_somewhere = circuit.gates.is_at_most(&counter, &code(self.positions.len().saturating_sub(1)));
        circuit.require(self.started, is_somewhere.signed(!self.positions.is_empty()));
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
        Ok((Step(taken), [held, after]))
    }

    /// Runs the statements of `edge`. `choices` counts those for each variable that is not kept.
    fn run(
        &self,
        edge: EdgeIndex,
        blaster: &mut Blaster,
        choices: &mut FxHashMap<Var, usize>,
    ) -> Result<Taken, Stop> {
        let mut taken = Taken { edge, when: Bit::FALSE, guards: Vec::new(), choices: Vec::new() };
        self.budget.spend(1 + blaster.valuation.len() as u64 / 4)?;
        for (statement, matters) in self.liveness.effect(self.automaton, edge) {
            match statement {
                Statement::Assume(condition) => taken.guards.push(blaster.condition(condition)?),
                Statement::Assign(_, Source::Term(_)) if !matters => {}
                Statement::Assign(var, Source::Term(term)) => {
                    let bits = blaster.bits(term)?;
                    blaster.assign(var, bits);
                }
                Statement::Assign(var, source) if !matters && !statement.may_block() => {
                    let least =
                        if let Source::Within(low, _) = source { low.as_value().cloned() } else { None };
                    taken.choices.push(Chosen::Fixed(least.unwrap_or_else(|| var.sort().zero())));
                }
                Statement::Assign(var, source) => {
                    let first = blaster.gates.list().len();
                    let (bits, exists) = blaster.choose(var.sort(), source)?;
                    let list = blaster.gates.list();
                    let inputs = (first..list.len())
                        .filter(|gate| list[*gate] == Gate::Input)
                        .map(Bit::of_gate)
                        .collect();
                    let count = choices.entry(var).or_default();
                    *count += usize::from(!self.kept.contains(&var));
                    blaster.gates.named.push(((var, *count), inputs));
                    taken.guards.push(exists);
                    taken.choices.push(Chosen::Free(var.sort(), bits.clone()));
                    blaster.assign(var, bits);
                }
            }
        }
        Ok(taken)
    }
}

/// For each of the edges from one location, that it is the one to take. Inputs say so, unless a test does.
///
/// So the next state hardly depends on the guards, which only say whether the step exists.
fn select(edges: &[Taken], gates: &mut Gates) -> Vec<Bit> {
    if let [then, otherwise] = edges {
        let tests = [then, otherwise].map(|edge| gates.all(edge.guards.iter().copied()));
        if tests[0] == !tests[1] {
            return tests.into();
        }
    }
    // Each input splits the cases so far in two, until there is one for each edge.
    let inputs = gates.inputs(words::width(&edges.len().saturating_sub(1).into()));
    let mut selections = vec![Bit::TRUE];
    for input in inputs {
        for place in 0..selections.len().min(edges.len() - selections.len()) {
            selections.push(gates.and(selections[place], input));
            selections[place] = gates.and(selections[place], !input);
        }
    }
    selections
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
        Sort::Real | Sort::Array(_) => return Err(Stop::GaveUp),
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
