//! `par` and `atomic`. The text of a `par i` is checked once for each thread, or once for a whole [`Family`].

use super::data::cells;
use super::procedure::Returning;
use super::range::Indices;
use super::scope::Demand;
use super::statement::{Context, Looping};
use super::{Checked, Checker, Typed};
use crate::{Diagnostic, Family, MAX_THREADS, Origin, Span, Term, Type};
use htsl_expand::{Code, CodeKind, ThreadPlan};
use htsl_parse::ast::{self, Scheduling};

impl<'a> Checker<'a> {
    /// `par { … } and { … }`
    pub(super) fn par(
        &mut self,
        scheduling: Scheduling,
        threads: &'a [ast::Thread<'a>],
        span: Span,
        context: &Context,
    ) -> Checked<CodeKind> {
        self.admit_threads(threads.len(), span, context)?;
        let started = threads.iter().map(|thread| {
            self.workspace.threads[context.thread].blocks_started += 1;
            let name = self.workspace.threads[context.thread].blocks_started.to_string();
            let context = self.start_thread(&name, scheduling, thread.span, context)?;
            Ok((context.thread, self.block(&thread.body, &context)))
        });
        started.collect::<Checked<_>>().map(CodeKind::Par)
    }

    /// `par i in … { … }`
    pub(super) fn par_over(
        &mut self,
        scheduling: Scheduling,
        indexed: &'a ast::Indexed<'a>,
        span: Span,
        context: &Context,
    ) -> Checked<CodeKind> {
        let indices = self.demanding(Demand::Rigid, |checker| checker.indices(&indexed.domain))?;
        let Some(count) = indices.count() else {
            return self.family(scheduling, indexed, &indices, span, context);
        };
        self.admit_threads(count, indexed.domain.span(), context)?;
        let body = |checker: &mut Self, offset: usize, context: Context| -> Vec<Code> {
            let context = Context { index: Some(indices.nth(offset)), is_repeated: true, ..context };
            checker.with_fixed(&indexed.index, indices.nth(offset), |checker| {
                checker.block(&indexed.body, &context)
            })
        };
        if count == 0 {
            self.discarding_threads(|checker, unused| {
                drop(body(checker, 0, within_thread(unused.thread, context)))
            });
        }
        let (mut threads, errors) = (Vec::new(), self.errors.len());
        for offset in 0..count {
            let index = indices.nth(offset);
            let name = index.term.as_value().map(|value| index.of.show(value)).unwrap_or_default();
            let context = self.start_thread(&name, scheduling, span, context)?;
            threads.push((context.thread, body(self, offset, context)));
            // The other threads would only repeat the errors of this one.
            if self.errors.len() > errors {
                break;
            }
        }
        Ok(CodeKind::Par(threads))
    }

    /// A `par i` whose ends are no constants.
    fn family(
        &mut self,
        scheduling: Scheduling,
        indexed: &'a ast::Indexed<'a>,
        Indices { low, high, .. }: &Indices,
        span: Span,
        context: &Context,
    ) -> Checked<CodeKind> {
        if Term::variables_of([*low, *high]).iter().any(|var| !self.globals.unknown_by_var.contains_key(var))
        {
            return Err(Diagnostic::error(
                indexed.domain.span(),
                "expected a constant or a parameter at each end",
            )
            .with_help("for any number of threads, declare `param n: int;`"));
        }
        if context.family.is_some() {
            let message = "any number of threads cannot each start any number of threads";
            return Err(Diagnostic::error(indexed.domain.span(), message)
                .with_help("give one of the two `par`s constant ends"));
        }
        let name = self.workspace.taken.fresh(&indexed.index.text);
        let cell = cells(&name, &Type::INT, Origin::Local, &mut self.workspace.taken).remove(0);
        let (family, index) =
            (Family::new(cell.var, low.normalised(), high.normalised()), Typed::from(cell.var.term()));
        self.workspace.locals.declarations.push(cell);
        let context = Context {
            family: Some(family),
            index: Some(index.clone()),
            is_repeated: true,
            ..context.clone()
        };
        let context = self.start_thread(&name, scheduling, span, &context)?;
        let body = self.with_fixed(&indexed.index, index, |checker| checker.block(&indexed.body, &context));
        Ok(CodeKind::Par(vec![(context.thread, body)]))
    }

    fn admit_threads(&self, count: usize, span: Span, context: &Context) -> Checked<()> {
        context.refuse_in_atomic("a `par`", span, "start the threads outside the block")?;
        if count.saturating_add(self.workspace.threads.len() - 1) <= MAX_THREADS {
            return Ok(());
        }
        Err(Diagnostic::error(span, format!("this program has too many threads: the limit is {MAX_THREADS}"))
            .with_help("most faults show with two or three threads; make their number a `const`"))
    }

    /// Adds a thread that the present one starts, and gives the context of its statements.
    fn start_thread(
        &mut self,
        name: &str,
        scheduling: Scheduling,
        span: Span,
        context: &Context,
    ) -> Checked<Context> {
        self.admit_threads(1, span, context)?;
        self.spend(1, span)?;
        let parent = &self.workspace.threads[context.thread].name;
        let name = self.workspace.thread_names.fresh(&if context.thread == 0 {
            name.to_owned()
        } else {
            format!("{parent}.{name}")
        });
        let is_fair = scheduling == Scheduling::Fair;
        self.workspace.threads.push(ThreadPlan {
            name,
            parent: Some(context.thread),
            is_fair,
            family: context.family,
            ..ThreadPlan::main(self.line(span))
        });
        Ok(within_thread(self.workspace.threads.len() - 1, context))
    }

    /// Runs `check` in a thread that is forgotten afterwards, with those that it starts: for text that never runs.
    pub(super) fn discarding_threads(&mut self, check: impl FnOnce(&mut Self, &Context)) {
        let thread = self.workspace.threads.len();
        self.workspace.threads.push(ThreadPlan { name: "#unused".to_owned(), ..ThreadPlan::main(0) });
        check(self, &Context { thread, ..Context::default() });
        self.workspace.threads.truncate(thread);
    }

    pub(super) fn atomic(
        &mut self,
        body: &'a [ast::Statement<'a>],
        span: Span,
        context: &Context,
    ) -> Checked<CodeKind> {
        let keyword = Span { end: span.start + "atomic".len(), ..span };
        let first = body.iter().find(|statement| self.as_offer(statement).is_none());
        let first_in_atomic = first.filter(|_| context.atomic.is_none()).map(|first| first.span);
        let context =
            Context { atomic: context.atomic.or(Some(keyword)), first_in_atomic, ..context.clone() };
        let (mut code, mut guard) = (self.block(body, &context), None);
        if let Some(first) = code.iter_mut().find(|each| !matches!(each.kind, CodeKind::Hint(_))) {
            first.kind = match std::mem::replace(&mut first.kind, CodeKind::Break) {
                CodeKind::Waiting(condition, statement) => {
                    guard = Some(condition);
                    *statement
                }
                other => other,
            };
        }
        Ok(CodeKind::Atomic(guard, code))
    }
}

fn within_thread(thread: usize, outer: &Context) -> Context {
    let looping =
        if outer.looping == Looping::Nowhere { Looping::Nowhere } else { Looping::OutsideTheThread };
    Context { thread, looping, returning: Returning::Refused, ..outer.clone() }
}

pub fn leaves_thread(word: &str, span: Span) -> Diagnostic {
    Diagnostic::error(span, format!("`{word}` cannot leave a thread"))
        .with_help("let the thread reach the end of its block, and set a flag that is tested after the `par`")
}
