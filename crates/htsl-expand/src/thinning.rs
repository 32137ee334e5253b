//! `per change`: a program whose positions are those of another at which something has changed.
//!
//! The original's steps run silently until one ends with a change. At each position that is shown, the program guesses
//! whether it is the last change. If so, it has *settled*: every later step is shown, and none may change anything. A
//! wrong guess is no execution, for it either meets a false `assume` or never ends another step.

#![allow(missing_docs, reason = "hidden from the documentation")]

use std::collections::BTreeSet;

use htsl_core::{
    Action, AutomatonEdge, Body, Declaration, Origin, Program, Role, Sort, Source, Substitution, Term, Var,
    VarKind,
};

use crate::builder::set;
use crate::taken::TakenNames;

pub struct Thinning {
    /// The variables that must stand still once the program has settled. Each gets a hidden twin that runs on.
    pub shown: Vec<Var>,
    /// New cells, each with the term whose value it has at the last position that was shown before settling.
    pub kept: Vec<(Declaration, Term)>,
    /// That the present state differs from what is kept.
    pub has_changed: Term,
}

/// Thins `program`, whose body must be an automaton. Its locations keep their numbers. Gives each shown variable with
/// its twin.
pub fn thin(program: &mut Program, mut thinning: Thinning, names: &mut TakenNames) -> Vec<(Var, Var)> {
    let twin = |var: &Var| {
        (
            *var,
            Var::of_kind(VarKind::Bookkeeping, &names.fresh(&format!("running({})", var.name())), var.sort()),
        )
    };
    let twins: Vec<(Var, Var)> = thinning.shown.iter().map(twin).collect();
    run_on_twins(program, &mut thinning, &twins);
    show_changes(program, thinning, names);
    twins
}

/// Makes the program work on the twins, and the shown variables cells that are kept.
fn run_on_twins(program: &mut Program, thinning: &mut Thinning, twins: &[(Var, Var)]) {
    let mut renaming: Substitution = twins.iter().map(|(shown, twin)| (*shown, twin.term())).collect();
    let mut rename = |term: Term| renaming.apply(term);
    thinning.has_changed = rename(thinning.has_changed);
    for (cell, term) in &mut thinning.kept {
        *term = rename(*term);
        cell.initial = Source::Term(*term);
    }
    let zero = Declaration::new(Var::done(), Role::Cell, Source::Term(false.into()));
    for &(shown, twin) in twins {
        let position = program.declarations.iter().position(|each| each.var == shown).unwrap_or_else(|| {
            // The built-in `done` has no declaration, and the shown one needs none.
            program.declarations.push(zero.clone());
            program.declarations.len() - 1
        });
        let running = &mut program.declarations[position];
        let mut kept = running.clone();
        (kept.role, kept.initial) = (Role::Cell, Source::Term(twin.term()));
        (running.var, running.column_of) = (twin, None);
        if running.origin != Origin::Counter {
            running.origin = Origin::Hidden;
        }
        thinning.kept.push((kept, twin.term()));
    }
    rename_in(program, &mut rename);
}

fn show_changes(program: &mut Program, thinning: Thinning, names: &mut TakenNames) {
    let mut flag = |program: &mut Program, name: &str| {
        let var = Var::of_kind(VarKind::Bookkeeping, &names.fresh(name), Sort::Bool);
        let cell = Declaration::new(var, Role::Cell, Source::Term(false.into()));
        program.declarations.push(cell.standing_for(Origin::Hidden, Sort::Bool.into()));
        var
    };
    let (started, settled) = (flag(program, "started"), flag(program, "settled"));
    let start_of_step = std::mem::take(&mut program.prologue);
    let mut end_of_step = inputs_as_cells(program);
    // Fairness sees the silent positions too.
    let mut conditions = std::mem::take(&mut program.fairness);
    for condition in conditions.iter_mut().flat_map(|each| each.premise.iter_mut().chain([&mut each.goal])) {
        let met = flag(program, "met");
        program.prologue.push(set(met, false));
        end_of_step.push(set(met, met.term() | *condition));
        *condition = met.term();
    }
    program.fairness = conditions;
    let keep: Vec<Action> = thinning.kept.iter().map(|(cell, term)| set(cell.var, *term)).collect();
    program
        .declarations
        .extend(thinning.kept.into_iter().map(|(cell, _)| cell).filter(|cell| cell.var != Var::done()));

    let (is_moving, changed) = (Action::Assume(!settled.term()), thinning.has_changed);
    let guess = [set(started, true), Action::Assign(settled, Source::Any), Action::Observe];
    let verdicts = [
        [&[is_moving, Action::Assume(!started.term() | changed)], &keep[..], &guess].concat(),
        vec![is_moving, Action::Assume(started.term() & !changed)],
        vec![Action::Assume(settled.term()), Action::Assume(!changed), Action::Observe],
    ];
    let Body::Automaton { locations, initial, edges } = &mut program.body else { return };
    split_at_steps(locations, edges);
    let mut added = |like: usize| {
        locations.push(locations[like].clone());
        locations.len() - 1
    };
    let ending = edges.iter().filter(|edge| edge.actions.last() == Some(&Action::Observe));
    let between_steps: BTreeSet<usize> =
        ending.map(|edge| edge.target).chain(initial.iter().copied()).collect();
    let (mut judged_at, mut more) = (std::collections::BTreeMap::new(), Vec::new());
    for location in between_steps {
        let mut start = location;
        if !start_of_step.is_empty() {
            start = added(location);
            more.push(AutomatonEdge::new(start, location, start_of_step.clone(), program.line));
            initial.iter_mut().filter(|first| **first == location).for_each(|first| *first = start);
        }
        judged_at.insert(location, (None, start));
    }
    for edge in edges.iter_mut().filter(|edge| edge.actions.last() == Some(&Action::Observe)) {
        let Some((judge, start)) = judged_at.get_mut(&edge.target) else { continue };
        edge.target = *judge.get_or_insert_with(|| {
            let judge = added(*start);
            more.extend(
                verdicts.iter().map(|actions| AutomatonEdge::new(judge, *start, actions.clone(), edge.line)),
            );
            judge
        });
        edge.actions.pop();
        edge.actions.extend(&end_of_step);
        if program.starts_at_position_zero && initial.contains(&edge.source) {
            // Position −1 repeats what this edge leads to.
            edge.actions.extend(&keep);
        }
    }
    edges.extend(more);
}

/// Makes each input a cell, and gives the actions that choose their new values.
fn inputs_as_cells(program: &mut Program) -> Vec<Action> {
    let mut choices = Vec::new();
    for declaration in &mut program.declarations {
        let Some(values) = declaration.input_values() else { continue };
        choices.push(Action::Assign(declaration.var, values));
        if let (Role::Input { range: Some(range) }, Sort::Int) = (&declaration.role, declaration.var.sort()) {
            declaration.bounds = Some(range.clone());
        }
        declaration.role = Role::Cell;
    }
    choices
}

/// Leaves an `observe` only at the end of an edge, and one wherever a step ends.
fn split_at_steps(locations: &mut Vec<String>, edges: &mut Vec<AutomatonEdge>) {
    if !edges.iter().any(|edge| edge.actions.contains(&Action::Observe)) {
        edges.iter_mut().for_each(|edge| edge.actions.push(Action::Observe));
    }
    for mut edge in std::mem::take(edges) {
        while let Some(position) = edge.actions.iter().position(|action| *action == Action::Observe)
            && position + 1 < edge.actions.len()
        {
            let mut first = edge.clone();
            edge.actions = first.actions.split_off(position + 1);
            locations.push(format!("line {}", edge.line));
            (first.target, edge.source) = (locations.len() - 1, locations.len() - 1);
            edges.push(first);
        }
        edges.push(edge);
    }
}

/// Applies a renaming of variables to all of `program` but the declared variables themselves.
fn rename_in(program: &mut Program, rename: &mut impl FnMut(Term) -> Term) {
    fn in_source(source: &mut Source, rename: &mut impl FnMut(Term) -> Term) {
        match source {
            Source::Term(term) => *term = rename(*term),
            Source::Within(low, high) => (*low, *high) = (rename(*low), rename(*high)),
            Source::Any => {}
        }
    }
    let edges = if let Body::Automaton { edges, .. } = &mut program.body { &mut edges[..] } else { &mut [] };
    for action in edges.iter_mut().flat_map(|edge| &mut edge.actions).chain(&mut program.prologue) {
        match action {
            Action::Assign(var, source) => {
                *var = rename(var.term()).as_var().unwrap_or(*var);
                in_source(source, rename);
            }
            Action::Assume(condition) => *condition = rename(*condition),
            Action::Skip | Action::Observe => {}
        }
    }
    for declaration in &mut program.declarations {
        in_source(&mut declaration.initial, rename);
    }
    let fairness =
        program.fairness.iter_mut().flat_map(|each| each.premise.iter_mut().chain([&mut each.goal]));
    for condition in fairness.chain(&mut program.requires) {
        *condition = rename(*condition);
    }
    for counter in
        program.threads.iter_mut().flat_map(|each| each.counter.iter_mut().chain(&mut each.counters))
    {
        *counter = rename(counter.term()).as_var().unwrap_or(*counter);
    }
}
