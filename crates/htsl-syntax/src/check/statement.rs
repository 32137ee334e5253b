//! The statements of a program, as [`Code`].

use htsl_expand::{Code, CodeKind, CountingTests, Guarded, Labelled};
use htsl_parse::ast::{self, StatementKind};

use super::data::Data;
use super::place::Place;
use super::procedure::Returning;
use super::scope::Local;
use super::{Checked, Checker, Typed};
use crate::{Action, Diagnostic, Family, Op, Span, Term, Test, Type, with_stack};

/// What surrounds a statement.
#[derive(Clone, Default)]
pub struct Context {
    /// The thread that runs it, as an index into the workspace's threads.
    pub thread: usize,
    /// Whether other threads may run the same text.
    pub is_repeated: bool,
    /// The `i` of the nearest `par i`.
    pub(super) index: Option<Typed>,
    pub looping: Looping,
    pub returning: Returning,
    /// The start of the outermost `atomic`.
    pub atomic: Option<Span>,
    /// The first statement of that block, which may wait.
    pub first_in_atomic: Option<Span>,
    /// The family that the thread belongs to.
    pub family: Option<Family>,
}

/// Where the nearest loop is.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Looping {
    #[default]
    Nowhere,
    Here,
    OutsideTheThread,
}

impl Context {
    /// Whether the statement at `span` may wait.
    pub fn may_wait(&self, span: Span) -> bool {
        self.atomic.is_none() || self.first_in_atomic == Some(span)
    }

    /// Refuses the statement at `span`, whose keyword is `word`, where nothing may wait.
    pub fn admit_wait(&self, word: &str, span: Span) -> Checked<()> {
        if self.may_wait(span) {
            return Ok(());
        }
        let article = if word == "`await`" { "an" } else { "a" };
        let help = format!("put the {word} first in the block, or end the block before it");
        self.refuse_in_atomic(&format!("{article} {word} after its first statement"), span, &help)
    }

    /// Refuses `what`, which stands at `span`, within an `atomic`.
    pub fn refuse_in_atomic(&self, what: &str, span: Span, help: &str) -> Checked<()> {
        let Some(atomic) = self.atomic else { return Ok(()) };
        Err(Diagnostic::error(
            span,
            format!("an `atomic` block cannot hold {what}, nor call a procedure that does"),
        )
        .with_related(atomic, "the block starts here")
        .with_help(help))
    }
}

impl<'a> Checker<'a> {
    /// Leaves out what has an error.
    pub(super) fn block(&mut self, block: &'a [ast::Statement<'a>], context: &Context) -> Vec<Code> {
        self.scoped(|checker| {
            let checked = block.iter().filter_map(|statement| {
                let kind = checker.attempt(|checker| checker.statement(statement, context))?;
                Some(Code { kind, site: checker.site(statement.span) })
            });
            with_stack(|| checked.collect())
        })
    }

    /// Runs `check`, and ends the scope of the locals that it declares.
    pub(super) fn scoped<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let (names, cells) = (self.frame.mark(), self.workspace.locals.mark());
        let result = check(self);
        self.frame.unwind(names);
        self.workspace.locals.release(cells);
        result
    }

    fn statement(&mut self, statement: &'a ast::Statement<'a>, context: &Context) -> Checked<CodeKind> {
        let span = statement.span;
        self.spend(1, span)?;
        self.workspace.locals.release_temporaries();
        if let Some(offer) = self.as_offer(statement) {
            return self.placed(offer, context);
        }
        let looping = || Context { looping: Looping::Here, ..context.clone() };
        self.note_start_of_loop(statement);
        Ok(match &statement.kind {
            StatementKind::Action(action) => self.simple(action, span, context)?,
            StatementKind::Local(local) => self.local(local, span, context)?,
            StatementKind::Await(condition) => {
                context.admit_wait("`await`", span)?;
                CodeKind::Waiting(self.condition(condition)?, Box::new(CodeKind::Simple(Vec::new())))
            }
            StatementKind::If(branches, otherwise) => {
                let branches = branches.iter().filter_map(|branch| self.branch(branch, context)).collect();
                CodeKind::If(branches, self.block(otherwise, context))
            }
            StatementKind::Choose(branches, otherwise) => {
                self.choose(branches, otherwise.as_deref(), span, context)
            }
            StatementKind::Select(branches, otherwise) => {
                self.select(branches, otherwise.as_deref(), span, context)?
            }
            StatementKind::Invariant(_) | StatementKind::Decreases(_) => {
                unreachable!("a hint has been placed")
            }
            StatementKind::While(branch) => match self.branch(branch, &looping()) {
                Some(Guarded { test, body, .. }) => CodeKind::While(test, body),
                None => CodeKind::Simple(Vec::new()),
            },
            StatementKind::Loop(body) => {
                CodeKind::While(Test::Condition(true.into()), self.block(body, &looping()))
            }
            StatementKind::For(indexed) => self.scoped(|checker| checker.for_loop(indexed, &looping()))?,
            StatementKind::Labelled(label, body) => {
                let block = Labelled { label: label.text.to_string(), family: context.family };
                self.workspace.labelled.push((&label.text, context.index.clone(), block));
                context.refuse_in_atomic("a label", label.span, "put the label around the `atomic`")?;
                CodeKind::Labelled(self.workspace.labelled.len() - 1, self.block(body, context))
            }
            StatementKind::Atomic(body) => self.atomic(body, span, context)?,
            StatementKind::Par(scheduling, threads) => self.par(*scheduling, threads, span, context)?,
            StatementKind::ParOver(scheduling, indexed) => {
                self.par_over(*scheduling, indexed, span, context)?
            }
            StatementKind::Break => jump("break", span, context).map(|()| CodeKind::Break)?,
            StatementKind::Continue => jump("continue", span, context).map(|()| CodeKind::Continue)?,
            StatementKind::Return(result) => self.return_statement(result.as_ref(), span, context)?,
        })
    }

    fn simple(&mut self, action: &'a ast::Action<'a>, span: Span, context: &Context) -> Checked<CodeKind> {
        match action {
            ast::Action::Assert(condition) => return self.assertion(condition),
            ast::Action::Observe => {
                self.workspace.observes = true;
                context.refuse_in_atomic(
                    "an `observe`",
                    span,
                    "observe after the block; a step cannot end within a move",
                )?;
            }
            ast::Action::Call(name, arguments) => return self.call_statement(name, arguments, span, context),
            ast::Action::Assign(targets, values) => {
                if let ([target], Some(call)) = (&targets[..], self.as_call(values)) {
                    let place = self.place(target)?;
                    return self.called(call, Some(place), span, context);
                }
            }
            _ => {}
        }
        self.actions(action).map(CodeKind::Simple)
    }

    /// `var`. Its names are bound even if its value has an error, so that their uses have none.
    fn local(&mut self, local: &'a ast::Local<'a>, span: Span, context: &Context) -> Checked<CodeKind> {
        self.refuse_repeats("local", &local.names);
        let written = local.sort.as_ref().map(|sort| self.resolve_type(sort)).transpose()?;
        let call =
            local.values.as_ref().and_then(|values| self.as_call(values)).filter(|_| local.names.len() == 1);
        let sources = local.values.as_ref().map_or(&[][..], |values| &values.sources);
        let mut places: Vec<Place> = Vec::new();
        for (position, name) in local.names.iter().enumerate() {
            let of = match (&written, &call, sources.get(position)) {
                (Some(of), ..) => of.clone(),
                (_, Some(call), _) => self.result_type(call)?,
                (_, _, Some(ast::Source::Expr(value))) => self.data(value, None)?.of,
                (_, _, Some(ast::Source::Within(range))) => {
                    self.alike(&[&range.low, &range.high], super::expression::Domain::Numbers, None)?.1
                }
                _ => {
                    return Err(Diagnostic::error(
                        name.span,
                        format!("the type of `{}` is not known", name.text),
                    )
                    .with_help(format!(
                        "write one, as in `var {0}: int;` or `var {0}: int = *;`",
                        name.text
                    )));
                }
            };
            self.notes.note_type(name.span, &of);
            self.spend(of.column_count() - 1, name.span)?;
            places.push(self.local_cell(&name.text, &of, context));
        }
        let kind = match call {
            Some(call) => self.called(call, places.first().cloned(), span, context),
            None if sources.is_empty() => Ok(CodeKind::Simple(
                self.stores(places.iter().map(|place| (place, Data::zero(&place.of).columns))),
            )),
            None => self.assigned(&places, sources).map(CodeKind::Simple),
        };
        for (name, place) in local.names.iter().zip(places) {
            self.frame.bind(&name.text, Local::Variable(place));
        }
        let mut kind = kind?;
        if let (CodeKind::Simple(actions), Some(values)) = (&mut kind, &local.values) {
            self.restrict(actions, values)?;
        }
        Ok(kind)
    }

    pub(super) fn branch(&mut self, branch: &'a ast::Branch<'a>, context: &Context) -> Option<Guarded> {
        let test = match &branch.test {
            Some(test) => self.attempt(|checker| checker.condition(test)).map(Test::Condition),
            None => Some(Test::Any),
        };
        let body = self.block(&branch.body, context);
        Some(Guarded { test: test?, body, site: self.site(branch.test_span) })
    }

    fn for_loop(&mut self, indexed: &'a ast::Indexed<'a>, context: &Context) -> Checked<CodeKind> {
        let super::range::Indices { low, high, of } = self.indices(&indexed.domain)?;
        let cell = self.local_cell(&indexed.index.text, &of, context);
        let (index, entered) = (self.read_place(&cell).columns[0], Term::apply(Op::Le, [low, high]));
        let mut start = [vec![Action::Assume(entered)], self.stores([(&cell, vec![low])])].concat();
        let stays =
            |var| self.workspace.frozen.contains(&var) || !self.globals.unknowns_among([var]).is_empty();
        let last = if high.variables().into_iter().all(stays) {
            high
        } else {
            let last = self.keeping_cell(&format!("last({})", indexed.index.text), &Type::INT, context);
            start.extend(self.stores([(&last, vec![high])]));
            self.read_place(&last).columns[0]
        };
        let goes_on = Term::apply(Op::Lt, [index, last]);
        let advance = self.stores([(&cell, vec![Term::apply(Op::Add, [index, Term::int(1)])])]);
        let body = self.with_fixed(&indexed.index, Typed { term: index, of }, |checker| {
            checker.block(&indexed.body, context)
        });
        let tests = CountingTests {
            first: [start, vec![Action::Assume(!entered)]],
            later: [[vec![Action::Assume(goes_on)], advance].concat(), vec![Action::Assume(!goes_on)]],
        };
        Ok(CodeKind::For(Box::new(tests), body))
    }
}

fn jump(word: &str, span: Span, context: &Context) -> Checked<()> {
    match context.looping {
        Looping::Here => Ok(()),
        Looping::Nowhere => Err(Diagnostic::error(span, format!("`{word}` stands outside any loop"))
            .with_help("`return;` ends the program, or the procedure that it stands in")),
        Looping::OutsideTheThread => Err(super::threads::leaves_thread(word, span)),
    }
}
