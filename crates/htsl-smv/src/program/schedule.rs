//! Puts the rules for a new state in an order in which they can be run.
//!
//! Each constraint is tested as soon as it can be, and choices come as late as they can, so that an engine that
//! enumerates does little in vain. A constraint `x = e` on a variable that nothing assigns becomes its assignment.

use std::collections::BTreeSet;

use htsl_core::{Diagnostic, Op, Sort, Source, Span, Term, Var, VarKind};
use rustc_hash::FxHashMap;

use super::rules::{Assignment, Constraint, Rules};
use crate::parse::tree::Role;
use crate::terms::set::Set;
use crate::translate::{Checked, Fault, Variable};

/// One thing to do in making a new state.
#[derive(Clone, Copy)]
pub enum Instruction {
    Assign(Var, Source),
    Require(Term),
    Check(Fault),
}

/// Holds the number of the value that is chosen from a set.
pub fn pick() -> Var {
    Var::of_kind(VarKind::Pick, "#pick", Sort::Int)
}

/// What can be done once some variables have their values. Of those that can, the least goes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Task {
    /// By its index among the conditions.
    Test(usize),
    /// By its index among the assignments.
    Compute(usize),
    /// Gives a variable the value that makes a condition true.
    Solve {
        condition: usize,
        variable: usize,
        value: Term,
    },
    Choose(usize),
    /// Gives a variable any value; those that a condition may yet determine come last.
    Free {
        is_solvable: bool,
        variable: usize,
    },
}

struct Schedule<'a> {
    variables: &'a [Variable],
    indices: FxHashMap<Var, usize>,
    is_set: Vec<bool>,
    /// Each task, and how many variables it still waits for.
    tasks: Vec<(Task, usize)>,
    /// For each variable, the tasks that wait for it.
    waiting: Vec<Vec<usize>>,
    ready: BTreeSet<Task>,
    instructions: Vec<Instruction>,
}

/// Gives a value to each input, and to each variable that `is_new`.
pub fn schedule(
    rules: &Rules,
    variables: &[Variable],
    is_new: impl Fn(&Variable) -> bool,
) -> Checked<Vec<Instruction>> {
    let mut schedule = Schedule {
        variables,
        indices: variables.iter().enumerate().map(|(index, variable)| (variable.var, index)).collect(),
        is_set: variables.iter().map(|variable| !is_new(variable)).collect(),
        tasks: Vec::new(),
        waiting: vec![Vec::new(); variables.len()],
        ready: BTreeSet::new(),
        instructions: Vec::new(),
    };
    let conditions: Vec<Constraint> = rules.constraints.iter().flat_map(conjuncts).collect();
    schedule.plan(&rules.assignments, &conditions)?;
    let mut is_met = vec![false; conditions.len()];
    while let Some(task) = schedule.ready.pop_first() {
        match task {
            Task::Test(index) if !is_met[index] => {
                schedule
                    .instructions
                    .extend(conditions[index].faults.iter().copied().map(Instruction::Check));
                schedule.instructions.push(Instruction::Require(conditions[index].condition));
            }
            Task::Compute(index) | Task::Choose(index) => {
                let Assignment { variable, values, faults, overflows, .. } = &rules.assignments[index];
                schedule.instructions.extend(faults.iter().copied().map(Instruction::Check));
                schedule.assign(*variable, Some(values));
                schedule.instructions.extend(overflows.iter().copied().map(Instruction::Check));
            }
            Task::Solve { condition, variable, value } if !schedule.is_set[variable] => {
                is_met[condition] = true;
                schedule.assign(variable, Some(&Set::One(value)));
                let Variable { var, domain, .. } = &variables[variable];
                let fits = domain
                    .as_ref()
                    .map(|domain| domain.contains(value.as_value().map_or(var.term(), |_| value)));
                schedule.instructions.extend(fits.filter(|fits| !fits.is_true()).map(Instruction::Require));
            }
            Task::Free { variable, .. } if !schedule.is_set[variable] => {
                schedule.assign(variable, variables[variable].domain.as_ref());
            }
            _ => {}
        }
    }
    if let Some(stuck) = schedule.on_a_cycle(&rules.assignments) {
        let message = format!("the value of `{}` depends on itself", variables[stuck.variable].var);
        return Err(Diagnostic::error(stuck.span, message));
    }
    for (index, input) in variables.iter().enumerate().filter(|(_, variable)| variable.role == Role::Input) {
        schedule.assign(index, input.domain.as_ref());
    }
    Ok(schedule.instructions)
}

impl Schedule<'_> {
    fn plan(&mut self, assignments: &[Assignment], conditions: &[Constraint]) -> Checked<()> {
        let mut is_free: Vec<bool> =
            self.variables.iter().map(|variable| variable.role != Role::Input).collect();
        for (index, assignment) in assignments.iter().enumerate() {
            is_free[assignment.variable] = false;
            let task = if matches!(assignment.values, Set::One(_)) {
                Task::Compute(index)
            } else {
                Task::Choose(index)
            };
            self.add(task, terms(assignment), assignment.span)?;
        }
        let mut is_solvable = vec![false; self.variables.len()];
        for (index, Constraint { condition, faults, span }) in conditions.iter().enumerate() {
            self.add(
                Task::Test(index),
                faults.iter().map(|fault| fault.when).chain([*condition]).collect(),
                *span,
            )?;
            for (var, value) in solutions(*condition).into_iter().filter(|_| faults.is_empty()) {
                if let Some(&variable) = self.indices.get(&var).filter(|variable| is_free[**variable]) {
                    is_solvable[variable] = true;
                    self.add(Task::Solve { condition: index, variable, value }, vec![value], *span)?;
                }
            }
        }
        let free = (0..self.variables.len()).filter(|variable| is_free[*variable]);
        self.ready.extend(free.map(|variable| Task::Free { is_solvable: is_solvable[variable], variable }));
        Ok(())
    }

    fn add(&mut self, task: Task, reads: Vec<Term>, span: Span) -> Checked<()> {
        let awaited = self.unset(reads);
        if let Some(input) =
            awaited.iter().map(|index| &self.variables[*index]).find(|each| each.role == Role::Input)
        {
            return Err(Diagnostic::error(span, format!("the input `{}` cannot be read here", input.var))
                .with_related(input.span, "declared here")
                .with_help(
                    "an input belongs to a step: read it in `TRANS` or `next(x) :=`, and outside `next(…)`",
                ));
        }
        awaited.iter().for_each(|variable| self.waiting[*variable].push(self.tasks.len()));
        self.tasks.push((task, awaited.len()));
        self.ready.extend(awaited.is_empty().then_some(task));
        Ok(())
    }

    /// The variables of `terms` that have no value yet.
    fn unset(&self, terms: Vec<Term>) -> Vec<usize> {
        let variables =
            Term::variables_of(terms).into_iter().filter_map(|var| self.indices.get(&var).copied());
        variables.filter(|variable| !self.is_set[*variable]).collect()
    }

    /// Gives the variable one of `values`, or without them any of its sort.
    fn assign(&mut self, variable: usize, values: Option<&Set>) {
        let source = match values {
            None => Source::Any,
            Some(Set::One(term)) => Source::Term(*term),
            Some(Set::Range(low, high)) => Source::Within(Term::int(low.clone()), Term::int(high.clone())),
            Some(set) => {
                self.instructions
                    .push(Instruction::Assign(pick(), Source::Within(Term::int(0), set.last_number())));
                Source::Term(set.nth(pick().term()))
            }
        };
        self.instructions.push(Instruction::Assign(self.variables[variable].var, source));
        self.is_set[variable] = true;
        for index in std::mem::take(&mut self.waiting[variable]) {
            let (task, missing) = &mut self.tasks[index];
            *missing -= 1;
            self.ready.extend((*missing == 0).then_some(*task));
        }
    }

    /// An assignment that waits for its own result, if any could not be run.
    fn on_a_cycle<'r>(&self, assignments: &'r [Assignment]) -> Option<&'r Assignment> {
        let mut stuck: FxHashMap<usize, &Assignment> = assignments
            .iter()
            .filter(|each| !self.is_set[each.variable])
            .map(|each| (each.variable, each))
            .collect();
        let mut at = *stuck.keys().min()?;
        while let Some(assignment) = stuck.remove(&at) {
            at = self.unset(terms(assignment)).first().copied().unwrap_or(at);
        }
        assignments.iter().find(|each| each.variable == at)
    }
}

fn terms(assignment: &Assignment) -> Vec<Term> {
    let values = [assignment.values.last_number(), assignment.values.nth(pick().term())];
    assignment.faults.iter().map(|fault| fault.when).chain(values).collect()
}

/// A constraint that can fail stays whole, so that no part of it hides the fault.
fn conjuncts(constraint: &Constraint) -> Vec<Constraint> {
    if !constraint.faults.is_empty() {
        return vec![constraint.clone()];
    }
    constraint
        .condition
        .conjuncts()
        .into_iter()
        .map(|condition| Constraint { condition, ..constraint.clone() })
        .collect()
}

/// The ways to read `condition` as `variable = value`.
fn solutions(condition: Term) -> Vec<(Var, Term)> {
    let (atom, positive) = condition.literal();
    match (atom.op(), atom.arguments()) {
        (Some(Op::Eq), &[left, right]) if positive || left.sort() == Sort::Bool => {
            [(left, right), (right, left)]
                .into_iter()
                .filter_map(|(side, value)| Some((side.as_var()?, value.signed(positive))))
                .collect()
        }
        _ => atom.as_var().map(|var| (var, positive.into())).into_iter().collect(),
    }
}
