//! A `program` or an `automaton` as a whole.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::globals::Callable;
use super::labels::Label;
use super::locals::Locals;
use super::property::Claim;
use super::scope::{Frame, Home, Member, Owner, Variable};
use super::{Checker, TakenNames, Typed, closing_brace};
use crate::expand::{self, Code, Plan, ThreadPlan};
use crate::parse::ast;
use crate::{
    Action, Body, Call, Fairness, Names, Origin, Program, Role, Source, SourceMap, Span, StatementKind, Term,
    Test, Type, Var,
};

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
}

/// What is gathered while the text of one program is checked.
#[derive(Default)]
pub struct Workspace<'a> {
    /// Whether the present expression is in the declaration of a variable.
    pub is_declaring: bool,
    /// Whether it is in a `fair`.
    pub is_in_fairness: bool,
    pub(super) taken: TakenNames,
    pub locals: Locals,
    pub threads: Vec<ThreadPlan>,
    pub(super) thread_names: TakenNames,
    /// Each labelled block that has been written out, with the index of the nearest `par i` around it.
    pub(super) labelled: Vec<(&'a str, Option<Typed>)>,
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
        self.scopes.push(ProgramScope { name: &written.name.text, ..ProgramScope::default() });
        self.workspace = Workspace {
            taken: self.globals.taken_names(),
            source_map: SourceMap::new(Arc::clone(&self.sources)),
            ..Workspace::default()
        };
        self.frame = Frame::new(Home::Program(Owner { program: index, trace: None }));
        let mut program = Program::new(&*written.name.text, Vec::new(), Body::Structured(Vec::new()));
        (program.file, program.line, program.last_line) =
            (written.span.file, self.line(written.span), self.line(closing_brace(written.span)));
        self.declare_members(written, &mut program)?;
        match &written.body {
            ast::Body::Structured(statements) => self.structured(written, statements, &mut program),
            ast::Body::Automaton { initial, edges } => self.automaton(initial, edges, &mut program),
        }
        self.conditions(written, &mut program);
        self.frame = Frame::default();
        self.finish(program, budget - self.budget);
        self.try_definitions(written);
        Some(())
    }

    /// The scope of the program that is being checked.
    pub(super) fn scope(&mut self) -> &mut ProgramScope<'a> {
        let last = self.scopes.len() - 1;
        &mut self.scopes[last]
    }

    fn structured(
        &mut self,
        written: &'a ast::Program<'a>,
        statements: &'a [ast::Statement<'a>],
        program: &mut Program,
    ) {
        self.workspace.threads.push(ThreadPlan::main(program.line));
        self.workspace.thread_names.take("main");
        let code: Vec<Code> = self.block(statements, &super::statement::Context::default());
        // A procedure mentions something only where it is called.
        let unknowns = self.workspace.unknowns.clone();
        procedures(written).for_each(|procedure| self.try_procedure(procedure));
        self.workspace.unknowns = unknowns;
        let is_observe = |statement: &ast::Statement<'_>| {
            matches!(statement.kind, ast::StatementKind::Action(ast::Action::Observe))
        };
        let plan = Plan {
            observes: all_statements(written).any(is_observe),
            start: self.site(Span { end: written.name.span.end, ..written.span }),
            end: self.site(closing_brace(written.span)),
            threads: std::mem::take(&mut self.workspace.threads),
            labelled: self.workspace.labelled.iter().map(|(label, _)| (*label).to_owned()).collect(),
        };
        program.declarations.append(&mut self.workspace.locals.declarations);
        program.source_map = Arc::new(std::mem::take(&mut self.workspace.source_map));
        let exposed = expand::expand(&code, &plan, &mut self.workspace.taken, program);
        self.scope().deadlocked = exposed.deadlocked;
        for ((label, index), is_at) in
            std::mem::take(&mut self.workspace.labelled).into_iter().zip(exposed.at)
        {
            self.scope().labels.entry(label).or_default().add(index, is_at);
        }
    }

    /// `requires` and `fair`.
    fn conditions(&mut self, written: &'a ast::Program<'a>, program: &mut Program) {
        let can_end = matches!(written.body, ast::Body::Structured(_));
        for declaration in &written.declarations {
            match declaration {
                ast::Declaration::Requires(condition) => {
                    program.requires.extend(self.attempt(|checker| checker.condition(condition)))
                }
                ast::Declaration::Fair { goal, premise } => {
                    self.workspace.is_in_fairness = true;
                    let fairness = self.attempt(|checker| {
                        let (line, goal) = (checker.line(goal.span), checker.condition(goal)?);
                        let premise =
                            premise.as_ref().map(|premise| checker.condition(premise)).transpose()?;
                        let goal = if can_end {
                            Term::apply(crate::Op::Or, [goal, Var::done().term()])
                        } else {
                            goal
                        };
                        Ok(Fairness::new(premise, goal, line))
                    });
                    self.workspace.is_in_fairness = false;
                    program.fairness.extend(fairness);
                }
                _ => {}
            }
        }
    }

    /// Gives `program` the parameters that its text mentions, takes away the locals that no term does, and adds it to the list.
    fn finish(&mut self, mut program: Program, size: usize) {
        let mentioned: FxHashSet<Var> = Term::variables_of(terms(&program)).into_iter().collect();
        let temporaries = std::mem::take(&mut self.workspace.locals.declarations);
        program.declarations.extend(temporaries);
        program.declarations.retain(|each| {
            !matches!(each.origin, Origin::Local | Origin::LoopEnd | Origin::Hidden)
                || mentioned.contains(&each.var)
        });
        if let Some(location) =
            self.scope().untracked_location.take_if(|location| mentioned.contains(location))
        {
            expand::track_location(&mut program, location);
        }
        let unknowns = self.globals.unknowns_among(self.workspace.unknowns.iter().copied());
        self.globals.add_unknowns(&mut program, &unknowns);
        let Workspace { taken, frozen, .. } = std::mem::take(&mut self.workspace);
        let scope = self.scope();
        (scope.unknowns, scope.taken, scope.frozen, scope.size) = (unknowns, taken, frozen, size);
        scope.names = Names::of_program(&program);
        self.programs.push(program);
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
            let variable = Variable { var, of: declaration.written_type.clone(), is_input, declared: None };
            scope
                .members
                .extend(declaration.origin.is_column().then_some((var.name(), Member::Variable(variable))));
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

/// The built-in `done`.
pub fn done<'a>(declared: Span) -> Member<'a> {
    Member::Variable(Variable { var: Var::done(), of: Type::BOOL, is_input: false, declared: Some(declared) })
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

/// Every term that `program` reads, and every variable that it assigns.
fn terms(program: &Program) -> Vec<Term> {
    let mut actions = program.prologue.clone();
    let mut terms = program.requires.clone();
    let mut blocks = Vec::new();
    match &program.body {
        Body::Structured(statements) => blocks.push(statements),
        Body::Automaton { edges, .. } => actions.extend(edges.iter().flat_map(|edge| &edge.actions)),
    }
    let condition = |test: &Test| if let Test::Condition(condition) = test { Some(*condition) } else { None };
    while let Some(block) = blocks.pop() {
        for statement in block {
            match &statement.kind {
                StatementKind::Action(action) => actions.push(*action),
                StatementKind::If { branches, otherwise } => {
                    terms.extend(branches.iter().filter_map(|branch| condition(&branch.test)));
                    blocks.extend(branches.iter().map(|branch| &branch.body).chain([otherwise]));
                }
                StatementKind::While(test, body) => {
                    terms.extend(condition(test));
                    blocks.push(body);
                }
                StatementKind::Break | StatementKind::Continue | StatementKind::Return => {}
            }
        }
    }
    let mut sources: Vec<Source> =
        program.declarations.iter().map(|declaration| declaration.initial).collect();
    for action in actions {
        match action {
            Action::Assign(var, source) => sources.extend([Source::Term(var.term()), source]),
            Action::Assume(condition) => terms.push(condition),
            Action::Skip | Action::Observe => {}
        }
    }
    for source in sources {
        match source {
            Source::Term(term) => terms.push(term),
            Source::Within(low, high) => terms.extend([low, high]),
            Source::Any => {}
        }
    }
    terms.extend(
        program.fairness.iter().flat_map(|fairness| fairness.premise.into_iter().chain([fairness.goal])),
    );
    terms
}
