//! A `program` or an `automaton` as a whole.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use htsl_expand::{Code, Labelled, Plan, Stand, ThreadPlan};
use htsl_parse::ast;

use super::assertions::{Assertion, Checking};
use super::globals::Callable;
use super::hints::{Offers, Placed};
use super::labels::Label;
use super::locals::Locals;
use super::mentions::mentioned_by;
use super::property::Claim;
use super::scope::{Frame, Home, Member, Owner, Variable};
use super::{Checked, Checker, TakenNames, Typed, closing_brace};
use crate::{Body, Call, Fairness, Names, Op, Origin, Program, Role, SourceMap, Span, Term, Type, Var};

/// The names of one program, and what its properties must know of its expansion.
#[derive(Default)]
pub struct ProgramScope<'a> {
    pub name: &'a str,
    /// Whether it is from another front end.
    pub is_foreign: bool,
    pub members: FxHashMap<&'a str, Member<'a>>,
    pub callables: FxHashMap<&'a str, Callable<'a>>,
    /// The labels of a program, or the locations of an automaton.
    pub labels: FxHashMap<&'a str, Label>,
    /// How often the text declares a local of each name.
    pub local_names: FxHashMap<&'a str, usize>,
    /// `None` where the program cannot deadlock.
    pub deadlocked: Option<Var>,
    /// The cell that an automaton's `labels` read, unless the automaton has it already.
    pub untracked_location: Option<Var>,
    /// The parameters and functions that it has cells for, as ascending indices.
    pub unknowns: Vec<usize>,
    pub frozen: FxHashSet<Var>,
    pub(super) taken: TakenNames,
    pub names: Names,
    /// The work that its expansion took.
    pub size: usize,
    pub offers: Offers,
    /// Where it has an `assert`.
    pub checking: Option<Checking>,
}

/// What is gathered while the text of one program is checked.
#[derive(Default)]
pub struct Workspace<'a> {
    /// Whether the present expression is in the declaration of a variable.
    pub is_declaring: bool,
    /// Whether it may use `at`.
    pub knows_places: bool,
    /// Whether it is only claimed or required, and never decides a move.
    pub is_claiming: bool,
    /// Whether an `observe` has been written out.
    pub observes: bool,
    /// By the file and the offset of their conditions.
    pub assertions: BTreeMap<(usize, usize), Assertion>,
    pub placed: Vec<Placed<'a>>,
    /// The hints that stand first in a loop, each with that loop.
    pub starts_of_loops: FxHashMap<Span, Span>,
    /// The least and the greatest value of each input and enum.
    pub ranges: FxHashMap<Var, (Term, Term)>,
    pub(super) taken: TakenNames,
    pub locals: Locals,
    pub threads: Vec<ThreadPlan>,
    pub(super) thread_names: TakenNames,
    /// Each labelled block that has been written out, with the index of the nearest `par i` around it.
    pub(super) labelled: Vec<(&'a str, Option<Typed>, Labelled)>,
    /// The places of the names of the procedures that have been checked for all arguments.
    pub checked_procedures: FxHashSet<Span>,
    /// The names that the body of each procedure assigns, by the place of its name.
    pub assigned_in: FxHashMap<Span, FxHashSet<&'a str>>,
    pub frozen: FxHashSet<Var>,
    /// The cells of the parameters and functions that the text mentions, whether or not a run can get there.
    pub unknowns: FxHashSet<Var>,
    pub source_map: SourceMap,
    /// The innermost call that is being written out.
    pub call: Option<Call>,
}

impl<'a> Checker<'a> {
    /// Adds `written` to the programs. `None` if the type of some variable is unknown.
    pub(super) fn program(&mut self, written: &'a ast::Program<'a>) -> Option<()> {
        let (index, budget) = (self.scopes.len(), self.budget);
        self.globals.programs.insert(&written.name.text, index);
        self.begin_scope(&written.name.text);
        let mut program = Program::new(&*written.name.text, Vec::new(), Body::Structured(Vec::new()));
        (program.file, program.line, program.last_line) =
            (written.span.file, self.line(written.span), self.line(closing_brace(written.span)));
        self.declare_members(written, &mut program)?;
        match &written.body {
            ast::Body::Structured(_) => self.structured(written, &mut program),
            ast::Body::Automaton { initial, edges } => {
                self.automaton(initial, edges, &mut program);
                program.declarations.append(&mut self.workspace.locals.declarations);
                self.conditions(written, &mut program);
                self.scope().offers = self.finish(written, &mut program, &[]);
            }
        }
        self.frame = Frame::default();
        let Workspace { taken, frozen, .. } = std::mem::take(&mut self.workspace);
        let size = budget - self.budget;
        let scope = self.scope();
        (scope.taken, scope.frozen, scope.size, scope.names) =
            (taken, frozen, size, Names::of_program(&program));
        self.programs.push(program);
        self.try_definitions(written);
        Some(())
    }

    fn begin_scope(&mut self, name: &'a str) {
        self.frame = Frame::new(Home::Program(Owner { program: self.scopes.len(), trace: None }));
        self.scopes.push(ProgramScope { name, ..ProgramScope::default() });
        self.workspace = Workspace {
            taken: self.globals.taken_names(),
            source_map: SourceMap::new(Arc::clone(&self.sources)),
            ..Workspace::default()
        };
    }

    /// Checks the procedures of the top level, whether or not a program calls them.
    pub(super) fn try_shared_procedures(&mut self, items: &'a [ast::Item<'a>]) {
        self.begin_scope("");
        self.workspace.threads.push(ThreadPlan::main(0));
        for item in items {
            if let ast::Item::Procedure(procedure) = item {
                self.try_procedure(procedure, Home::TopLevel);
            }
        }
        self.scopes.pop();
        (self.frame, self.workspace) = Default::default();
    }

    /// The scope of the program that is being checked.
    pub(super) fn scope(&mut self) -> &mut ProgramScope<'a> {
        let last = self.scopes.len() - 1;
        &mut self.scopes[last]
    }

    fn structured(&mut self, written: &'a ast::Program<'a>, program: &mut Program) {
        self.workspace.threads.push(ThreadPlan::main(program.line));
        self.workspace.thread_names.take("main");
        let code: Vec<Code> =
            self.block(self.global_invariants(written).1, &super::statement::Context::default());
        // A procedure mentions something only where it is called.
        let (unknowns, home) = (self.workspace.unknowns.clone(), self.frame.home);
        procedures(written).for_each(|procedure| self.try_procedure(procedure, home));
        self.workspace.unknowns = unknowns;
        let mut plan = self.plan(written);
        let labels: Vec<_> = std::mem::take(&mut self.workspace.labelled)
            .into_iter()
            .map(|(label, index, block)| {
                plan.labelled.push(block);
                (label, index)
            })
            .collect();
        program.declarations.append(&mut self.workspace.locals.declarations);
        program.source_map = Arc::new(std::mem::take(&mut self.workspace.source_map));
        let expanded = |checker: &mut Self, plan: &Plan, program: &mut Program| {
            let exposed = htsl_expand::expand(&code, plan, &mut checker.workspace.taken, program);
            let scope = checker.scope();
            scope.deadlocked = exposed.deadlocked;
            scope.labels.clear();
            for (((label, index), block), is_at) in labels.iter().zip(&plan.labelled).zip(exposed.at) {
                scope.labels.entry(label).or_default().add(index.clone(), block.family, is_at);
            }
            checker.conditions(written, program);
            checker.finish(written, program, &exposed.stands)
        };
        let assertions: Vec<Assertion> = self.workspace.assertions.values().copied().collect();
        if !assertions.is_empty() && written.span.file < self.first_imported {
            let (mut checking, names) = (program.clone(), self.workspace.taken.clone());
            plan.failures = assertions.iter().map(|assertion| assertion.failure).collect();
            let offers = expanded(self, &plan, &mut checking);
            // An unfair run can fail an assertion too.
            checking.fairness.clear();
            self.scope().checking = Some(Checking { program: checking, assertions, offers });
            (plan.failures, self.workspace.taken) = (Vec::new(), names);
        }
        self.scope().offers = expanded(self, &plan, program);
    }

    /// Without the labelled blocks.
    fn plan(&mut self, written: &'a ast::Program<'a>) -> Plan {
        let is_observe = |statement: &ast::Statement<'_>| {
            matches!(statement.kind, ast::StatementKind::Action(ast::Action::Observe))
        };
        Plan {
            observes: self.workspace.observes || all_statements(written).any(is_observe),
            start: self.site(Span { end: written.name.span.end, ..written.span }),
            end: self.site(closing_brace(written.span)),
            threads: std::mem::take(&mut self.workspace.threads),
            labelled: Vec::new(),
            needs_automaton: self.has_thinning,
            failures: Vec::new(),
        }
    }

    /// `requires` and `fair`.
    fn conditions(&mut self, written: &'a ast::Program<'a>, program: &mut Program) {
        let can_end = matches!(written.body, ast::Body::Structured(_));
        for declaration in &written.declarations {
            match declaration {
                ast::Declaration::Requires(condition) => program
                    .requires
                    .extend(self.attempt(|checker| checker.claiming(|checker| checker.condition(condition)))),
                ast::Declaration::Fair(fair) => {
                    let each = self
                        .attempt(|checker| checker.knowing_places(|checker| checker.fairness(fair, can_end)));
                    program.fairness.extend(each.into_iter().flatten());
                }
                _ => {}
            }
        }
    }

    /// One condition, or one for each value of the index.
    fn fairness(&mut self, fair: &'a ast::Fair<'a>, can_end: bool) -> Checked<Vec<Fairness>> {
        let condition = |checker: &mut Self| {
            let goal = checker.condition(&fair.goal)?;
            let premise = fair.premise.as_ref().map(|premise| checker.condition(premise)).transpose()?;
            let goal = if can_end { Term::apply(Op::Or, [goal, Var::done().term()]) } else { goal };
            Ok(Fairness::new(premise, goal, checker.line(fair.goal.span)))
        };
        let Some((index, domain)) = &fair.over else { return Ok(vec![condition(self)?]) };
        let indices = self.constant_indices(domain)?;
        let count = indices.count().unwrap_or(0);
        // The conditions of an empty range are checked all the same.
        let each = (0..count.max(1)).map(|offset| self.with_fixed(index, indices.nth(offset), condition));
        let mut each = each.collect::<Checked<Vec<Fairness>>>()?;
        each.truncate(count);
        Ok(each)
    }

    /// Gives `program` the parameters that its text mentions, and takes away the locals that no term does. Gives what
    /// it offers.
    fn finish(&mut self, written: &'a ast::Program<'a>, program: &mut Program, stands: &[Stand]) -> Offers {
        let mentioned = mentioned_by(program);
        program.declarations.retain(|each| {
            !matches!(each.origin, Origin::Local | Origin::LoopEnd | Origin::Hidden)
                || mentioned.contains(&each.var)
                || self.workspace.assertions.values().any(|assertion| assertion.failure == each.var)
        });
        let has_invariants = !self.global_invariants(written).0.is_empty();
        if let Some(location) =
            self.scope().untracked_location.take_if(|location| has_invariants || mentioned.contains(location))
        {
            htsl_expand::track_location(program, location);
        }
        // A hint mentions nothing.
        let unknowns = self.workspace.unknowns.clone();
        let indices = self.globals.unknowns_among(unknowns.iter().copied());
        self.globals.add_unknowns(program, &indices);
        self.scope().unknowns = indices;
        let offers = self.offers(written, program, stands);
        self.workspace.unknowns = unknowns;
        offers
    }

    /// Runs `check` on what may range over a whole type.
    pub(super) fn claiming<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.workspace.is_claiming, true);
        let result = check(self);
        self.workspace.is_claiming = outer;
        result
    }

    /// Runs `check` on what may use `at`.
    pub(super) fn knowing_places<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.workspace.knows_places, true);
        let result = check(self);
        self.workspace.knows_places = outer;
        result
    }

    /// Checks each `def` of the last program that its own text does not use, as a property would use it.
    fn try_definitions(&mut self, written: &'a ast::Program<'a>) {
        let owner = Owner { program: self.scopes.len() - 1, trace: Some(&written.name.text) };
        for declaration in &written.declarations {
            if let ast::Declaration::Definition(definition) = declaration
                && !self.globals.used_definitions.contains(&definition.name.span)
            {
                self.claim = Some(Claim::on_trial(Some(owner)));
                self.attempt(|checker| checker.try_definition(Home::Program(owner), definition));
                self.claim = None;
            }
        }
    }

    /// Adds a program from another front end.
    pub(super) fn adopt(&mut self, program: &'a Program) {
        if self.globals.programs.insert(&program.name, self.scopes.len()).is_some() {
            self.report(crate::Diagnostic::error(
                None,
                format!("two programs are called `{}`", program.name),
            ));
        }
        let mut scope = ProgramScope {
            name: &program.name,
            taken: self.globals.taken_names(),
            names: Names::of_program(program),
            is_foreign: true,
            ..ProgramScope::default()
        };
        for declaration in &program.declarations {
            let (var, is_input) = (declaration.var, declaration.role != Role::Cell);
            scope.taken.take(var.name());
            scope.frozen.extend(declaration.frozen.then_some(var));
            let (name, columns, of) = match &declaration.column_of {
                Some(whole) => (whole.name.as_str(), whole.columns.clone(), whole.of.clone()),
                None => (var.name(), vec![var], declaration.written_type.clone()),
            };
            let variable = Variable { columns, of, is_input, declared: None };
            scope
                .members
                .extend(declaration.origin.is_column().then_some((name, Member::Variable(variable))));
        }
        if can_end(program) {
            let variable =
                Variable { columns: vec![Var::done()], of: Type::BOOL, is_input: false, declared: None };
            scope.members.entry("done").or_insert(Member::Variable(variable));
        }
        for definition in &program.definitions {
            scope.members.insert(
                &definition.name,
                Member::Term(Typed { term: definition.term, of: definition.written_type.clone() }),
            );
        }
        self.scopes.push(scope);
        self.programs.push(program.clone());
    }
}

/// Whether a program from another front end says anything of `done`.
fn can_end(program: &Program) -> bool {
    let crate::Body::Automaton { edges, .. } = &program.body else { return false };
    let sets_done =
        |action: &crate::Action| matches!(action, crate::Action::Assign(cell, _) if *cell == Var::done());
    edges.iter().flat_map(|edge| &edge.actions).any(sets_done)
}

/// The built-in `done`.
pub fn done<'a>(declared: Span) -> Member<'a> {
    Member::Variable(Variable {
        columns: vec![Var::done()],
        of: Type::BOOL,
        is_input: false,
        declared: Some(declared),
    })
}

pub fn procedures<'a>(program: &'a ast::Program<'a>) -> impl Iterator<Item = &'a ast::Procedure<'a>> {
    program.declarations.iter().filter_map(|declaration| match declaration {
        ast::Declaration::Procedure(procedure) => Some(procedure),
        _ => None,
    })
}

/// Every statement of the program and of its procedures, at any depth.
pub fn all_statements<'a>(program: &'a ast::Program<'a>) -> impl Iterator<Item = &'a ast::Statement<'a>> {
    let own = match &program.body {
        ast::Body::Structured(statements) => &statements[..],
        ast::Body::Automaton { .. } => &[],
    };
    procedures(program).map(|procedure| &procedure.body[..]).chain([own]).flat_map(ast::Statement::all_in)
}
