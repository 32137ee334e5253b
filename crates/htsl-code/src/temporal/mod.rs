//! Code as a program of the core language, for any temporal property: `program name from "file.c";`.
//!
//! An existential trace needs exactly the code's runs. So nothing here is approximated, and what cannot be exact is a
//! reason to give no verdict.

mod globals;
mod translation;

use std::path::{Path, PathBuf};
use std::time::Instant;

use htsl_core::{
    Action, Atom, AutomatonEdge, Binding, Body, Declaration, Formula, Origin, Program, Property, Quantifier,
    Role, Sort, Source, Specification, Term, Var,
};
use htsl_machine::{Interrupted, Machine, Oracle, Place};
use htsl_words::{Graph, Word};
use hypercheck::Options;
use serde::{Deserialize, Serialize};

use self::translation::Translation;
use crate::automaton::Automaton;
use crate::{Claim, Code, Location, Verdict, goals};

/// A loop with more open rounds is cut.
const ROUNDS: u32 = 1;
/// The search for a fault gets one part in so many of the time.
const PARTS_OF_TIME: u32 = 10;

/// Code whose steps end at its calls of `htsl_observe`.
pub struct Stepped {
    /// Its runs. The lines are those of [`file`](Self::file).
    pub program: Program,
    /// The source of the entry.
    pub file: PathBuf,
    code: Code,
    has_fault: bool,
    /// The reason to give if the program may set its cell [`lost`].
    gap: Option<String>,
    is_exact: bool,
}

/// What stands in the way of a verdict about some code, or may make it mislead.
#[derive(Default, Serialize, Deserialize)]
pub struct Doubts {
    /// Why there can be no verdict.
    pub reason: Option<String>,
    /// A fault that some run has.
    pub warning: Option<String>,
}

/// The cell that is true once the machine has stopped following a run.
fn lost() -> Var {
    Var::new("is'lost", Sort::Bool)
}

/// Takes every path to be possible, which the guards of the edges then decide. So loading starts no solver.
struct EveryPath;

impl Oracle for EveryPath {
    fn may_hold(&mut self, _: &mut Graph, _: Word, _: Word) -> Result<bool, Interrupted> {
        Ok(true)
    }

    fn advance(&mut self, _: u64) -> Result<(), Interrupted> {
        Ok(())
    }

    fn forget_cells(&mut self) {}
}

impl Stepped {
    /// `code` as the program `name`. The error is a message.
    pub fn new(name: &str, code: &Code) -> Result<Stepped, String> {
        let faulted = Var::new("faulted", Sort::Bool);
        let (columns, watched) = globals::columns(&code.first, &[faulted.name()]);
        let (mut machine, place_count) = (Machine::new(&code.first), watched.len());
        machine.watched = Some(watched);
        let segments =
            machine.summarise(goals::settings(Claim::Safe, ROUNDS), &mut EveryPath).unwrap_or_default();
        if segments.is_empty() || segments.iter().any(|segment| segment.first_values.len() != place_count) {
            return Err("the global variables have no initial values".to_owned());
        }
        let home = code.first.site(code.first.entry_function().blocks[0].instructions[0].1);
        let line = |machine: &Machine, place: Place| {
            let mut sites = machine.stack(place).into_iter();
            sites.find(|site| site.file == home.file && site.line > 0).unwrap_or(home).line
        };
        let mut translation = Translation::new(&mut machine, &segments, &columns);
        let (first_values, edges) = (translation.first_values(), translation.edges([faulted, lost()], line));
        let numbers = translation.numbers;

        let assigned = edges.iter().flat_map(|edge| &edge.assignments).chain(&first_values);
        let cells = assigned.map(|(cell, _)| *cell).chain([Var::done()]).collect();
        let automaton = Automaton { edges, cells };
        let flags = [Var::done(), faulted, lost()].into_iter().filter(|flag| automaton.cells.contains(flag));
        let kept = automaton.cone(first_values.iter().map(|(cell, _)| *cell).chain(flags).map(Var::term));
        let is_exact = kept.iter().all(|var| automaton.is_exact(*var, numbers.variable(*var)))
            && first_values.iter().all(|(_, value)| value.variables().is_empty());
        let values = |var| {
            numbers
                .range(var)
                .map_or(Source::Any, |(low, high)| Source::Within(Term::int(low), Term::int(high)))
        };
        let (mut body, mut variables) = automaton.body(&kept, values);
        mention_done(&mut body);

        let mut declarations = Vec::new();
        for (column, (var, value)) in columns.into_iter().zip(first_values) {
            let mut declaration = column.declaration;
            declaration.initial = if is_exact { Source::Term(value) } else { Source::Any };
            declarations.push(declaration);
            variables.remove(&var);
        }
        variables.remove(&Var::done());
        for (var, like) in variables {
            let mut declaration = Declaration::new(var, Role::Cell, Source::Term(var.sort().zero().into()));
            let column = declarations.iter().find(|column| column.var == like);
            declaration.bounds = column.map_or(numbers.range(like), |column| column.bounds.clone());
            declaration.origin = if var == faulted { Origin::Declared } else { Origin::Hidden };
            declarations.push(declaration);
        }
        let mut program = Program::new(name, declarations, body);
        (program.line, program.last_line) = (home.line, home.line);
        let gap =
            segments.iter().flat_map(|segment| &segment.events).find(|event| goals::is_gap(&event.kind));
        Ok(Stepped {
            program,
            file: Path::new(&*home.folder).join(&*home.file),
            code: code.clone(),
            has_fault: kept.contains(&faulted),
            gap: gap.filter(|_| kept.contains(&lost())).map(|gap| goals::reason(&machine, gap)),
            is_exact,
        })
    }

    /// The doubts that are left when nothing has been searched.
    pub fn first_doubts(&self) -> Doubts {
        let inexact = "what the code does may depend on an address, or on a long copy of unknown length, and a \
                       program cannot say that exactly";
        let reason = if self.is_exact { self.gap.as_deref() } else { Some(inexact) };
        Doubts { reason: reason.map(|reason| format!("in `{}`, {reason}", self.program.name)), warning: None }
    }

    /// Whether [`doubts`](Self::doubts) has anything to search for.
    pub fn needs_search(&self) -> bool {
        self.is_exact && (self.has_fault || self.gap.is_some())
    }

    /// Tries to show that no run gets to what has no exact meaning, and then looks briefly for a fault.
    pub fn doubts(&self, options: &Options) -> Doubts {
        let (mut brief, start) = (options.clone(), Instant::now());
        if !self.is_exact || (self.gap.is_some() && !self.is_never_lost(options)) {
            return self.first_doubts();
        }
        brief.timeout = options.timeout.saturating_sub(start.elapsed()) / PARTS_OF_TIME;
        let verdict =
            self.has_fault.then(|| crate::check(&self.code, Claim::Safe, &brief, &mut |_| {}).verdict);
        let Some(Verdict::Violated(found)) = verdict else { return Doubts::default() };
        let place = Location::principal(&found.stack).map(|place| format!(" at {place}")).unwrap_or_default();
        let warning = format!(
            "on some run of `{}`, {}{place}; the run then stands still for ever, with `faulted` set",
            self.program.name, found.message
        );
        Doubts { reason: None, warning: Some(warning) }
    }

    fn is_never_lost(&self, options: &Options) -> bool {
        let is_followed = Formula::Atom(Atom::Predicate(!lost().on_trace("A").term()));
        let prefix = vec![Binding::new(Quantifier::Forall, "A", 0)];
        let property = Property::new("followed", prefix, Formula::Globally(Box::new(is_followed)));
        let specification = Specification::new(vec![self.program.clone()], vec![property]);
        hypercheck::check(&specification, &specification.properties[0], options)
            .is_ok_and(|outcome| outcome.verdict == hypercheck::Verdict::Holds)
    }
}

/// A property only knows `done` of a program that assigns it, so code that never ends sets it to false.
fn mention_done(body: &mut Body) {
    let Body::Automaton { edges, .. } = body else { return };
    for AutomatonEdge { actions, .. } in edges.iter_mut().filter(|edge| edge.source == 0) {
        actions.insert(0, Action::Assign(Var::done(), Source::Term(false.into())));
    }
}
