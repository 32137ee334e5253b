//! Decides a CTL formula under fairness, and finds the run that shows why it is false.
//!
//! As in NuSMV, a path is an infinite fair one, and a formula must be true in each initial state that has such a path.
//! So only the reachable states with one matter.

use feasibility::{Budget, Stop};
use htsl_core::internal::{Ctl, CtlNode};
use htsl_problem::Problem;
use htsl_problem::finding::{Branching, Fact};

use super::diagram::Diagram;
use super::model::{Encoding, Model, Shared};
use super::relation::{Relation, State};
use super::{PATIENCE, run_along};
use crate::meter::{Meter, Method, most_bytes};

/// Decides `formula` for the first trace of `problem`. It gives up if a fairness condition has a premise.
pub fn decide(problem: &Problem, formula: &Ctl, shared: &Shared, budget: &Budget) -> Result<Branching, Stop> {
    decide_with(PATIENCE, problem, formula, shared, budget)
}

pub(crate) fn decide_with(
    patience: usize,
    problem: &Problem,
    formula: &Ctl,
    shared: &Shared,
    budget: &Budget,
) -> Result<Branching, Stop> {
    if problem.traces[0].fairness.iter().any(|condition| !condition.premise.is_true()) {
        return Err(Stop::GaveUp);
    }
    let encoding = Encoding::new(&problem.traces[0], formula, &shared.atoms, budget)?;
    let when_full =
        Stop::because("the decision diagrams are too large; try smaller ranges, or more `--memory`");
    let meter = Meter::new(budget, most_bytes(problem, Method::Branching), when_full);
    let Model { relation, goals, fair, initial } = Model::new(&encoding, shared, patience, &meter)?;
    if initial.is_empty() {
        return Ok(Branching::NoExecution);
    }

    budget.report("the diagrams hold every reachable state, but not yet the formula");
    let Encoding { circuit, steps, atoms, .. } = encoding;
    let atoms = relation.diagrams(circuit.gates.list(), &atoms)?;
    let truth = Truth::new(formula, atoms, &relation, &fair, &goals)?;
    let failing = initial.minus(&truth.states[formula.root()])?;
    if failing.is_empty() {
        return Ok(Branching::Holds);
    }
    budget.report("the formula is false, but the run that shows it is not found yet");
    let (mut path, mut facts) = (vec![relation.pick(&relation.initial()?)?.0], Vec::new());
    let (end, for_ever) = truth.show(failing, &mut path, &mut facts)?;
    // Even a finite path goes on into an execution, which can be replayed.
    let last_step = for_ever.is_none().then_some(path.len() - 1);
    let loop_start = relation.lasso(&end, for_ever.unwrap_or(&fair), &goals, &mut path)?;
    Ok(Branching::Fails { run: run_along(&path, loop_start, &circuit, &steps, budget)?, facts, last_step })
}

/// Where each part of a formula is true.
struct Truth<'t, 'a> {
    formula: &'t Ctl,
    relation: &'t Relation<'a>,
    /// For each node, the fair states in which it is true. For `EF p` within a formula `!EF p`, they are all or none.
    states: Vec<Diagram<'a>>,
}

impl<'t, 'a> Truth<'t, 'a> {
    fn new(
        formula: &'t Ctl,
        atoms: Vec<Diagram<'a>>,
        relation: &'t Relation<'a>,
        fair: &Diagram<'a>,
        goals: &[Diagram<'a>],
    ) -> Result<Self, Stop> {
        let (mut atoms, mut states) = (atoms.into_iter(), Vec::<Diagram>::new());
        let is_negated_whole =
            |index: usize| matches!(formula.nodes[index + 1..], [CtlNode::Not(operand)] if operand == index);
        for (index, node) in formula.nodes.iter().enumerate() {
            states.push(match *node {
                CtlNode::Atom(_) => atoms.next().ok_or_else(|| Stop::fault("an atom is lost"))?.and(fair)?,
                CtlNode::Not(operand) => fair.minus(&states[operand])?,
                CtlNode::And([one, other]) => states[one].and(&states[other])?,
                CtlNode::Next(operand) => relation.sources(&states[operand], None)?.and(fair)?,
                // Some initial state leads to each fair one, so it does not matter which.
                CtlNode::Until([within, goal])
                    if is_negated_whole(index) && fair.minus(&states[within])?.is_empty() =>
                {
                    if states[goal].is_empty() { &states[goal] } else { fair }.clone()
                }
                CtlNode::Until([within, goal]) => relation.until(&states[within], states[goal].clone())?,
                CtlNode::Globally(operand) => {
                    relation.fair_states(states[operand].clone(), goals, |_, _| {})?
                }
            });
        }
        Ok(Truth { formula, relation, states })
    }

    /// Follows the formula down from the initial states `here`, in which it is false, as far as one path can show why.
    /// Gives the states that may end `path`, and those that it must then stay in for ever, if any.
    fn show(
        &self,
        mut here: Diagram<'a>,
        path: &mut Vec<State>,
        facts: &mut Vec<Fact>,
    ) -> Result<(Diagram<'a>, Option<&Diagram<'a>>), Stop> {
        let Truth { formula, relation, states } = self;
        let has_path = has_path(formula);
        let (mut node, mut is_true) = (formula.root(), false);
        loop {
            if formula.texts[node].is_some() {
                facts.push(Fact { step: path.len() - 1, node, is_true });
            }
            match (formula.nodes[node], is_true) {
                (CtlNode::Not(operand), _) => (node, is_true) = (operand, !is_true),
                // The later one may be the conclusion of an implication.
                (CtlNode::And([one, other]), true) => {
                    node = if has_path[one][1] && !has_path[other][1] { one } else { other }
                }
                (CtlNode::And(mut operands), false) => {
                    // A condition on the state is shown at once.
                    operands
                        .sort_by_key(|operand| (has_path[*operand] != [false; 2], !has_path[*operand][0]));
                    let without_first = here.minus(&states[operands[0]])?;
                    (node, here) = if without_first.is_empty() {
                        (operands[1], here)
                    } else {
                        (operands[0], without_first)
                    };
                }
                (CtlNode::Next(operand), true) => {
                    let (state, source) = relation.pick(&relation.preimage(&states[operand])?.and(&here)?)?;
                    path.push(state);
                    (node, here) = (operand, relation.image(&source)?.and(&states[operand])?);
                }
                (CtlNode::Until([_, goal]), true) => {
                    (node, here) = (
                        goal,
                        relation.relabelled(&relation.walk(here, &states[goal], &states[node], path)?)?,
                    );
                }
                (CtlNode::Globally(_), true) => return Ok((here, Some(&states[node]))),
                _ => return Ok((here, None)),
            }
        }
    }
}

/// For each node, whether some steps may help to show that it is false, and that it is true.
fn has_path(formula: &Ctl) -> Vec<[bool; 2]> {
    let mut known: Vec<[bool; 2]> = Vec::new();
    for node in &formula.nodes {
        known.push(match *node {
            CtlNode::Atom(_) => [false, false],
            CtlNode::Not(operand) => [known[operand][1], known[operand][0]],
            CtlNode::And([one, other]) => [0, 1].map(|truth| known[one][truth] || known[other][truth]),
            CtlNode::Next(_) | CtlNode::Until(_) | CtlNode::Globally(_) => [false, true],
        });
    }
    known
}
