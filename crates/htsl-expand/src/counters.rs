//! A thread's counter says which point it is at, and is 0 before its start and at its end.
//!
//! The counters of a [`Family`] are an array. What is said here of one of its threads reads the family's index.

use htsl_core::{Action, Family, Op, Origin, Sort, Source, Term, Thread, Type, Var, with_stack};
use rustc_hash::FxHashMap;

use crate::builder::{Builder, assumed, counter_type, set};
use crate::plan::ThreadPlan;
use crate::points::{PointKind, Points};

/// Past this many moves into one `par`, starting its threads in each would make the automaton too large.
const MOST_ENTRANCES: usize = 4;

/// The threads' counters, and what they say.
pub struct Counters<'a> {
    points: &'a Points,
    plans: &'a [ThreadPlan],
    /// By thread.
    variables: Vec<Option<Var>>,
    /// By point: the counter's value there.
    numbers: Vec<usize>,
    /// By thread: the points other than its end that its counter can be at.
    resting: Vec<Vec<usize>>,
    /// By thread: that it has not been started, or that it and all its own threads have ended.
    pub finished: Vec<Term>,
    /// By thread: that it is finished or blocked.
    pub idle: Vec<Term>,
}

impl<'a> Counters<'a> {
    /// Declares the counters and lists the threads.
    pub fn new(points: &'a Points, builder: &mut Builder<'a>) -> Counters<'a> {
        let plans = &builder.plan.threads;
        let mut counters = Counters {
            points,
            plans,
            variables: Vec::new(),
            numbers: vec![0; points.count()],
            resting: vec![Vec::new(); plans.len()],
            finished: vec![true.into(); plans.len()],
            idle: vec![true.into(); plans.len()],
        };
        for &index in &points.reachable {
            if !matches!(points[index].kind, PointKind::End | PointKind::WithinMove)
                && !counters.is_passed_through(index)
            {
                let resting = &mut counters.resting[points[index].thread];
                resting.push(index);
                counters.numbers[index] = resting.len();
            }
        }
        for (plan, resting) in plans.iter().zip(&counters.resting) {
            let sort = if plan.family.is_some() { Sort::array(Sort::Int, Sort::Int) } else { Sort::Int };
            let counter =
                (!resting.is_empty()).then(|| builder.variable(&format!("thread({})", plan.name), sort));
            counters.variables.push(counter);
            let mut thread = Thread::new(&plan.name, plan.parent, plan.line);
            (thread.last_point, thread.family) = (resting.len(), plan.family);
            *if plan.family.is_some() { &mut thread.counters } else { &mut thread.counter } = counter;
            builder.program.threads.push(thread);
        }
        counters.declare(builder);
        for (thread, plan) in plans.iter().enumerate().rev() {
            let forks = counters.resting[thread].iter().map(|point| (*point, counters.is_void(*point)));
            let void = forks.filter(|(_, is_void)| !is_void.is_false());
            let void = Term::or(void.map(|(point, is_void)| counters.is_ready(point) & is_void));
            counters.finished[thread] = counters.is_ready(points.ends[thread]) | void;
            counters.idle[thread] = counters.idle[thread] & counters.has_no_move(thread);
            if let Some(parent) = plan.parent {
                counters.idle[parent] =
                    counters.idle[parent] & counters.of_all(thread, counters.idle[thread]);
            }
        }
        counters
    }

    fn declare(&self, builder: &mut Builder<'_>) {
        let first_value = |action| {
            if let Action::Assign(var, Source::Term(value)) = action { Some((var, value)) } else { None }
        };
        let initial: FxHashMap<Var, Term> =
            self.entering(self.points.start, 0).into_iter().filter_map(first_value).collect();
        for (counter, resting) in self.variables.iter().zip(&self.resting) {
            let Some(counter) = *counter else { continue };
            let mut on_line = FxHashMap::<u32, usize>::default();
            let names = resting
                .iter()
                .map(|point| builder.program.source_map.line(self.points[*point].site))
                .map(|line| match on_line.entry(line).and_modify(|count| *count += 1).or_insert(1) {
                    1 => format!("line {line}"),
                    count => format!("line {line}.{count}"),
                });
            let mut written_type = counter_type(0, std::iter::once("end".to_owned()).chain(names));
            if counter.sort() != Sort::Int {
                written_type = Type::array(Type::INT, written_type);
            }
            let first = initial.get(&counter).copied().unwrap_or(counter.sort().zero().into());
            builder.declare(counter, first, Origin::Counter, written_type);
        }
    }

    /// The family that `thread` stands for, unless it is only started within one.
    fn own_family(&self, thread: usize) -> Option<Family> {
        let plan = &self.plans[thread];
        plan.family.filter(|_| plan.parent.is_some_and(|parent| self.plans[parent].family.is_none()))
    }

    /// That `condition` is true of `thread`, or of each thread that it stands for.
    fn of_all(&self, thread: usize, condition: Term) -> Term {
        self.own_family(thread).map_or(condition, |family| family.all(condition))
    }

    /// That a thread at `point` ends without another move. Only an empty family can bring that about at a `par`.
    fn is_void(&self, point: usize) -> Term {
        match &self.points[point].kind {
            PointKind::End => true.into(),
            PointKind::Fork { starts, next } => match self.are_void(starts) {
                never if never.is_false() => never,
                are_void => are_void & with_stack(|| self.is_void(*next)),
            },
            PointKind::Due(_) | PointKind::WithinMove => false.into(),
        }
    }

    /// That none of the threads that start at `starts` makes a move.
    fn are_void(&self, starts: &[usize]) -> Term {
        let is_void = |start: &usize| match self.own_family(self.points[*start].thread) {
            Some(family) => family.is_empty(),
            None => with_stack(|| self.is_void(*start)),
        };
        Term::and(starts.iter().map(is_void))
    }

    /// Whether `point` is a `par` whose threads the moves into it start.
    pub fn is_passed_through(&self, point: usize) -> bool {
        let point = &self.points[point];
        matches!(point.kind, PointKind::Fork { .. })
            && point.joins.is_empty()
            && point.entrances <= MOST_ENTRANCES
    }

    fn is_at(&self, point: usize) -> Term {
        let thread = self.points[point].thread;
        let value = match (self.variables[thread], self.plans[thread].family) {
            (None, _) => return true.into(),
            (Some(counter), None) => counter.term(),
            (Some(counters), Some(family)) => Term::apply(Op::Select, [counters.term(), family.index.term()]),
        };
        value.equals(Term::int(self.numbers[point]))
    }

    fn has_joined(&self, point: usize) -> Term {
        Term::and(self.points[point].joins.iter().map(|thread| self.of_all(*thread, self.finished[*thread])))
    }

    /// That the next move of its thread is that from `point`.
    pub fn is_ready(&self, point: usize) -> Term {
        self.is_at(point) & self.has_joined(point)
    }

    /// What every move from `point` starts with.
    pub fn tests(&self, point: usize) -> Vec<Action> {
        let family = self.plans[self.points[point].thread].family;
        let choice =
            family.map(|family| Action::Assign(family.index, Source::Within(family.low, family.high)));
        let conditions =
            [self.is_at(point), self.has_joined(point)].into_iter().chain(self.points[point].awaited());
        choice.into_iter().chain(conditions.filter_map(assumed)).collect()
    }

    /// That `thread` itself cannot move, whatever the threads that it has started can.
    fn has_no_move(&self, thread: usize) -> Term {
        let is_held = |point: &usize| {
            self.is_at(*point)
                & !(self.has_joined(*point) & self.points[*point].awaited().unwrap_or(true.into()))
        };
        Term::or(self.resting[thread].iter().map(is_held).chain([self.is_at(self.points.ends[thread])]))
    }

    /// Whether one of `threads` has an `await`.
    pub fn can_block(&self, threads: std::ops::Range<usize>) -> bool {
        self.resting[threads].iter().flatten().any(|point| self.points[*point].awaited().is_some())
    }

    /// What brings its thread to `point`, in a move of the thread `mover`.
    pub fn entering(&self, point: usize, mover: usize) -> Vec<Action> {
        if self.is_passed_through(point) {
            return self.forking(point, mover);
        }
        let (thread, number) = (self.points[point].thread, Term::int(self.numbers[point]));
        let Some(counter) = self.variables[thread] else { return Vec::new() };
        let value = match (self.plans[thread].family, self.plans[mover].family) {
            (None, _) => number,
            (Some(_), None) => Term::simplified(Op::Fill, &[number, Term::int(0)]),
            (Some(_), Some(family)) => Term::apply(Op::Store, [counter.term(), family.index.term(), number]),
        };
        vec![set(counter, value)]
    }

    /// What starts the threads of `fork`, in a move of the thread `mover`.
    pub fn forking(&self, fork: usize, mover: usize) -> Vec<Action> {
        let PointKind::Fork { starts, next } = &self.points[fork].kind else { return Vec::new() };
        with_stack(|| {
            [next].into_iter().chain(starts).flat_map(|point| self.entering(*point, mover)).collect()
        })
    }

    /// The points whose moves come next when a thread is at `point`, each with the condition for that: `point` itself,
    /// the first ones of a `par`, or those after a `par` that makes no move.
    pub fn first_moves(&self, point: usize) -> Vec<(usize, Term)> {
        with_stack(|| match &self.points[point].kind {
            PointKind::Due(_) => vec![(point, true.into())],
            PointKind::Fork { starts, next } => {
                let mut moves: Vec<_> = starts.iter().flat_map(|start| self.first_moves(*start)).collect();
                let are_void = self.are_void(starts);
                if !are_void.is_false() {
                    moves.extend(
                        self.first_moves(*next)
                            .into_iter()
                            .map(|(first, condition)| (first, condition & are_void)),
                    );
                }
                moves
            }
            PointKind::WithinMove | PointKind::End => Vec::new(),
        })
    }

    /// For each thread, that it counts as started although the silent edge that starts it is yet to be taken.
    pub fn pending(&self) -> Vec<Term> {
        let mut pending = vec![false.into(); self.variables.len()];
        for &fork in self.resting.iter().flatten() {
            let mut below = vec![fork];
            while let Some(point) = below.pop() {
                let PointKind::Fork { starts, .. } = &self.points[point].kind else { continue };
                starts.iter().for_each(|start| pending[self.points[*start].thread] = self.is_ready(fork));
                below.extend(starts);
            }
        }
        pending
    }
}
