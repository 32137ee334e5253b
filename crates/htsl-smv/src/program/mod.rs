//! A model as an automaton of the core language.
//!
//! One edge makes the first state, and a loop makes each later one. The loop first copies the variables to
//! hidden cells, so that every rule can read the old state and, as far as it is made, the new one.

pub mod rules;
mod schedule;

use std::sync::Arc;

use htsl_core::{
    Action, AutomatonEdge, Body, Declaration, Fairness, Origin, Program, Role, Site, Sort, Source, SourceMap,
    StepReading, Term, Var, VarKind,
};
use rustc_hash::FxHashMap;

use self::rules::Behaviour;
use self::schedule::{Instruction, pick, schedule};
use crate::parse::tree;
use crate::terms::{and, equal, ite, or, zero};
use crate::translate::temporal::Monitor;
use crate::translate::types::Type;
use crate::translate::{Checked, Fault, Scope, before};

/// Which runs of a model a program has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Runs {
    /// The infinite fair ones.
    Fair,
    /// The infinite ones that are fair but for `COMPASSION`.
    Just,
    /// All finite ones, each followed by its last state for ever.
    Finite,
    /// The same, and they go on into a fault, which [`fault`] then names.
    Faulty,
}

/// The number of the site at which something has gone wrong, from 1; before that, 0.
pub fn fault() -> Var {
    Var::of_kind(VarKind::Bookkeeping, "#fault", Sort::Int)
}

/// What the programs of one model are made from.
pub struct Blueprint {
    declarations: Vec<Declaration>,
    /// For the first state and for later ones.
    instructions: [Vec<Instruction>; 2],
    /// What can go wrong in a property's reading of each. That stops no run.
    reading_faults: [Vec<Fault>; 2],
    fairness: Vec<Fairness>,
    sites: usize,
}

impl Blueprint {
    pub fn new(scope: &Scope<'_>, behaviour: Behaviour, monitor: &Monitor) -> Checked<Blueprint> {
        let mut instructions = [
            schedule(&behaviour.first, &scope.variables, |_| true)?,
            schedule(&behaviour.later, &scope.variables, |variable| variable.role != tree::Role::Frozen)?,
        ];
        let mut declarations = Vec::new();
        for variable in &scope.variables {
            let bounds = variable.bounds();
            let initial = bounds.clone().map_or(zero(variable.var.sort()), |(low, _)| Term::int(low));
            let mut declaration = Declaration::new(variable.var, Role::Cell, Source::Term(initial));
            (declaration.written_type, declaration.bounds) = (shown(variable.of, scope), bounds);
            declarations.push(declaration);
        }
        let mut originals = FxHashMap::default();
        if monitor.ghosts.iter().any(|ghost| ghost.judges_step) {
            originals.extend(scope.variables.iter().map(|each| (before(each.var), each.var)));
        }
        let original = |old: Var| originals.get(&old).copied();
        for ghost in &monitor.ghosts {
            let mut declaration = hidden(ghost.var);
            if let (Some([_, condition]), true) = (ghost.values, ghost.judges_step) {
                let (start, end): (Vec<Var>, _) =
                    condition.variables().into_iter().partition(|var| original(*var).is_some());
                declaration.step_reading =
                    Some(StepReading { start: start.into_iter().filter_map(original).collect(), end });
            }
            declarations.push(declaration);
            for (phase, instructions) in instructions.iter_mut().enumerate() {
                let source = ghost.values.map_or(Source::Any, |values| Source::Term(values[phase]));
                instructions.push(Instruction::Assign(ghost.var, source));
            }
        }
        let reading_faults =
            [monitor.state_faults.clone(), [&monitor.step_faults[..], &monitor.state_faults].concat()];
        Ok(Blueprint {
            declarations,
            instructions,
            reading_faults,
            fairness: behaviour.fairness,
            sites: scope.sites.len(),
        })
    }

    pub fn has_faults(&self) -> bool {
        self.instructions.iter().flatten().any(|instruction| matches!(instruction, Instruction::Check(_)))
            || !self.reading_faults[1].is_empty()
    }

    /// `main` is the site of `MODULE main` in `map`.
    pub fn program(&self, name: &str, runs: Runs, main: Site, map: &Arc<SourceMap>) -> Program {
        let originals: FxHashMap<Var, Var> =
            self.declarations.iter().map(|each| (before(each.var), each.var)).collect();
        let mut declarations = self.declarations.clone();
        let [mut first, mut later] = [0, 1].map(|phase| self.actions(phase, runs));
        let copies: Vec<(Var, Var)> = Term::variables_of(later.iter().flat_map(terms))
            .into_iter()
            .filter_map(|copy| Some((copy, *originals.get(&copy)?)))
            .collect();
        later.splice(..0, copies.iter().map(|(copy, var)| Action::Assign(*copy, Source::Term(var.term()))));
        // Scratch cells are cleared, so that a state that looks the same is the same.
        let picks = first
            .iter()
            .chain(&later)
            .any(|action| matches!(action, Action::Assign(var, _) if *var == pick()));
        let clear = |var: Var| Action::Assign(var, Source::Term(zero(var.sort())));
        later.extend(copies.iter().map(|(copy, _)| clear(*copy)));
        declarations.extend(copies.iter().map(|(copy, _)| hidden(*copy)));
        if picks {
            [&mut first, &mut later].into_iter().for_each(|actions| actions.push(clear(pick())));
            declarations.push(hidden(pick()));
        }
        if runs == Runs::Faulty {
            later.insert(0, Action::Assume(is_sound()));
            declarations.push(hidden(fault()));
            declarations
                .last_mut()
                .into_iter()
                .for_each(|last| last.bounds = Some((0.into(), self.sites.into())));
        }
        let mut locations = vec!["the start", "any step"];
        let mut edges = vec![(0, 1, first), (1, 1, later)];
        if matches!(runs, Runs::Finite | Runs::Faulty) {
            locations.push("the last step");
            edges.extend([(1, 2, Vec::new()), (2, 2, Vec::new())]);
        }
        let body = Body::Automaton {
            locations: locations.into_iter().map(str::to_owned).collect(),
            initial: vec![0],
            edges: edges
                .into_iter()
                .map(|(from, to, actions)| AutomatonEdge::at(from, to, actions, main, map))
                .collect(),
        };
        let mut program = Program::new(name, declarations, body);
        (program.file, program.line, program.last_line) =
            (map.span(main).file, map.line(main), map.line(main));
        program.source_map = Arc::clone(map);
        program.starts_at_position_zero = true;
        let counts =
            |condition: &&Fairness| runs == Runs::Fair || (runs == Runs::Just && condition.premise.is_none());
        program.fairness = self.fairness.iter().filter(counts).cloned().collect();
        program.auxiliary = runs != Runs::Fair;
        program
    }

    fn actions(&self, phase: usize, runs: Runs) -> Vec<Action> {
        let reading = self.reading_faults[phase]
            .iter()
            .filter(|_| runs == Runs::Faulty)
            .copied()
            .map(Instruction::Check);
        let action = |instruction: Instruction| match (instruction, runs) {
            (Instruction::Assign(var, source), _) => Action::Assign(var, source),
            (Instruction::Require(condition), Runs::Faulty) => Action::Assume(or([condition, !is_sound()])),
            (Instruction::Check(Fault { site, when }), Runs::Faulty) => Action::Assign(
                fault(),
                Source::Term(ite(and([is_sound(), when]), Term::int(site + 1), fault().term())),
            ),
            (Instruction::Require(condition), _) => Action::Assume(condition),
            (Instruction::Check(fault), _) => Action::Assume(!fault.when),
        };
        self.instructions[phase].iter().copied().chain(reading).map(action).collect()
    }
}

/// That nothing has gone wrong.
pub fn is_sound() -> Term {
    equal(fault().term(), Term::int(0))
}

/// How the core shows the values of a type.
pub fn shown(of: Type, scope: &Scope<'_>) -> htsl_core::Type {
    match of {
        Type::Symbolic => scope.symbols.shown.clone(),
        Type::Process => scope.processes.shown(),
        Type::Word { width, signed: true } => htsl_core::Type::Signed(width),
        _ => of.sort().into(),
    }
}

/// A cell that is not shown. An integer is 0 at every position.
fn hidden(var: Var) -> Declaration {
    let mut declaration = Declaration::new(var, Role::Cell, Source::Term(zero(var.sort())));
    declaration.origin = Origin::Hidden;
    declaration.bounds = (var.sort() == Sort::Int).then(Default::default);
    declaration
}

fn terms(action: &Action) -> Vec<Term> {
    match *action {
        Action::Assume(term) | Action::Assign(_, Source::Term(term)) => vec![term],
        Action::Assign(_, Source::Within(low, high)) => vec![low, high],
        _ => Vec::new(),
    }
}
