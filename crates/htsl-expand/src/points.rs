//! Code as a graph: a point wherever a move is due, and an arc for each way to make it.
//!
//! What is no move, such as a `break` or entering a block, leaves no point. A `par` is a fork that starts its threads and
//! sends its own thread on to the point after it, whose moves then wait until those threads have finished.

use std::ops::Index;

use crate::code::{Code, CodeKind};
use crate::plan::Plan;
use htsl_core::internal::Passage;
use htsl_core::{Action, Site, Source, SourceMap, Term, Test, with_stack};

const MOST_COPIED_PASSAGES: usize = 8;

pub struct Points {
    all: Vec<Point>,
    pub start: usize,
    /// The points that a run may reach, each before those that only it leads to.
    pub reachable: Vec<usize>,
    /// The end of each thread.
    pub ends: Vec<usize>,
    /// For each labelled block, the one around it.
    outer_labels: Vec<Option<usize>>,
    /// Each point that was made for a hint, with the point whose moves it has.
    twins: Vec<(usize, usize)>,
    /// The hints after which their thread makes no move of its own.
    pub stranded: Vec<usize>,
    checks_assertions: bool,
}

pub struct Point {
    pub kind: PointKind,
    pub thread: usize,
    /// Within an `atomic`, that of the block.
    pub site: Site,
    own_site: Site,
    /// The innermost labelled block around it.
    pub label: Option<usize>,
    /// The threads that must have finished before a move from here.
    pub joins: Vec<usize>,
    pub arcs: Vec<Arc>,
    /// How many arcs and forks lead here from reachable points.
    pub entrances: usize,
    /// The hints that a thread passes on its way here.
    pub hints: Vec<usize>,
}

#[derive(Clone)]
pub enum PointKind {
    /// A move starts here, once the condition of its `await` is true.
    Due(Option<Term>),
    /// Within an `atomic`.
    WithinMove,
    /// A `par`: the first points of its threads, and the point after it.
    Fork {
        starts: Vec<usize>,
        next: usize,
    },
    End,
}

#[derive(Clone)]
pub struct Arc {
    pub actions: Vec<Action>,
    /// Whether the move is an `observe`.
    pub observes: bool,
    pub target: usize,
    /// It has the place of the point that the arc leaves, and the arc's route.
    pub site: Site,
    route: Vec<Passage>,
}

/// What surrounds a statement.
#[derive(Clone, Copy)]
struct Around {
    thread: usize,
    label: Option<usize>,
    /// The site of the `atomic`.
    atomic: Option<Site>,
    after_loop: usize,
    loop_test: usize,
    after_call: usize,
}

impl Point {
    pub fn is_within_move(&self) -> bool {
        matches!(self.kind, PointKind::WithinMove)
    }

    /// The condition of its `await`, unless that is plainly true.
    pub fn awaited(&self) -> Option<Term> {
        match self.kind {
            PointKind::Due(condition) => condition.map(decided).filter(|condition| !condition.is_true()),
            _ => None,
        }
    }

    fn successors(&self) -> Vec<usize> {
        match &self.kind {
            PointKind::Fork { starts, next } => starts.iter().chain([next]).copied().collect(),
            _ => self.arcs.iter().map(|arc| arc.target).collect(),
        }
    }
}

impl Index<usize> for Points {
    type Output = Point;
    fn index(&self, point: usize) -> &Point {
        &self.all[point]
    }
}

impl Points {
    pub fn new(code: &[Code], plan: &Plan, map: &mut SourceMap) -> Points {
        let (ends, outer_labels) = ((0..plan.threads.len()).collect(), vec![None; plan.labelled.len()]);
        let mut points = Points {
            all: Vec::new(),
            start: 0,
            reachable: Vec::new(),
            ends,
            outer_labels,
            twins: Vec::new(),
            stranded: Vec::new(),
            checks_assertions: !plan.failures.is_empty(),
        };
        let around =
            |thread| Around { thread, label: None, atomic: None, after_loop: 0, loop_test: 0, after_call: 0 };
        (0..plan.threads.len()).for_each(|thread| _ = points.add(PointKind::End, plan.end, around(thread)));
        points.start = points.block(code, 0, around(0));
        for (twin, original) in std::mem::take(&mut points.twins) {
            points.all[twin].arcs = points[original].arcs.clone();
        }
        points.explore();
        points.join_arcs_within_moves();
        points.explore();
        for point in &mut points.all {
            // A move of a family starts by choosing its thread.
            let choices = usize::from(plan.threads[point.thread].family.is_some() && !point.is_within_move());
            for arc in &mut point.arcs {
                arc.route[0].assignments += choices;
                arc.site = map.add_route(point.site, std::mem::take(&mut arc.route));
            }
        }
        points
    }

    pub fn count(&self) -> usize {
        self.all.len()
    }

    /// For each labelled block, the disjunction of what `direct` lists for it and for the blocks within it.
    pub fn gathered(&self, mut direct: Vec<Vec<Term>>, plan: &Plan) -> Vec<Term> {
        let mut gathered = vec![false.into(); direct.len()];
        // A block is numbered before those within it.
        for label in (0..direct.len()).rev() {
            gathered[label] = Term::or(std::mem::take(&mut direct[label]));
            if let Some(outer) = self.outer_labels[label] {
                direct[outer].push(plan.labelled[outer].sees(gathered[label], plan.labelled[label].family));
            }
        }
        gathered
    }

    fn add(&mut self, kind: PointKind, site: Site, around: Around) -> usize {
        let Around { thread, label, .. } = around;
        let (own_site, site) = (site, around.atomic.unwrap_or(site));
        self.all.push(Point {
            kind,
            thread,
            site,
            own_site,
            label,
            joins: Vec::new(),
            arcs: Vec::new(),
            entrances: 0,
            hints: Vec::new(),
        });
        self.all.len() - 1
    }

    /// A point at which a statement starts, without its arcs.
    fn statement_point(&mut self, site: Site, around: Around) -> usize {
        self.add(
            if around.atomic.is_some() { PointKind::WithinMove } else { PointKind::Due(None) },
            site,
            around,
        )
    }

    fn connect(&mut self, source: usize, actions: &[Action], target: usize) {
        self.connect_by(source, actions, target, None);
    }

    /// Adds an arc, unless it plainly cannot be taken. `test` is the place and the outcome of the one that it makes.
    fn connect_by(&mut self, source: usize, actions: &[Action], target: usize, test: Option<(Site, bool)>) {
        let mut kept = Vec::new();
        for action in actions {
            match *action {
                Action::Assume(condition) if decided(condition).is_false() => return,
                Action::Assume(condition) if decided(condition).is_true() => {}
                Action::Skip | Action::Observe => {}
                other => kept.push(other),
            }
        }
        let site = test.map_or(self.all[source].own_site, |(site, _)| site);
        let assignments = kept.iter().filter(|action| matches!(action, Action::Assign(..))).count();
        self.all[source].arcs.push(Arc {
            site,
            route: vec![Passage { site, assignments, outcome: test.map(|(_, outcome)| outcome) }],
            actions: kept,
            observes: actions.contains(&Action::Observe),
            target,
        });
    }

    fn test(&mut self, source: usize, test: Test, [then, otherwise]: [usize; 2]) {
        for (target, outcome) in [(then, true), (otherwise, false)] {
            let condition =
                if let Test::Condition(condition) = test { condition.signed(outcome) } else { true.into() };
            self.connect_by(
                source,
                &[Action::Assume(condition)],
                target,
                Some((self.all[source].own_site, outcome)),
            );
        }
    }

    fn one_move(&mut self, actions: &[Action], site: Site, next: usize, around: Around) -> usize {
        let point = self.statement_point(site, around);
        self.connect(point, actions, next);
        point
    }

    /// The point from which `code` runs and then goes on at `next`.
    fn block(&mut self, code: &[Code], next: usize, around: Around) -> usize {
        with_stack(|| {
            code.iter().rev().fold(next, |next, each| self.statement(&each.kind, each.site, next, around))
        })
    }

    fn statement(&mut self, kind: &CodeKind, site: Site, next: usize, around: Around) -> usize {
        match kind {
            CodeKind::Simple(actions) => self.one_move(actions, site, next, around),
            CodeKind::Waiting(condition, statement) => {
                let point = self.statement(statement, site, next, around);
                self.all[point].kind = PointKind::Due(Some(*condition));
                point
            }
            CodeKind::Assert(condition, failure) if self.checks_assertions => {
                let point = self.one_move(&[Action::Assume(*condition)], site, next, around);
                let fail = [Action::Assume(!*condition), Action::Assign(*failure, Source::Term(true.into()))];
                // The edge is cut once it is made, so any target outside the move will do.
                self.connect(point, &fail, self.ends[around.thread]);
                point
            }
            CodeKind::Assert(..) => self.one_move(&[], site, next, around),
            CodeKind::Hint(hint) => self.hinted(*hint, next),
            CodeKind::If(branches, otherwise) => {
                let otherwise = self.block(otherwise, next, around);
                branches.iter().rev().fold(otherwise, |otherwise, branch| {
                    let then = self.block(&branch.body, next, around);
                    let point = self.statement_point(branch.site, around);
                    self.test(point, branch.test, [then, otherwise]);
                    point
                })
            }
            CodeKind::Choose(alternatives) => {
                let point = self.statement_point(site, around);
                for alternative in alternatives {
                    let body = self.block(&alternative.body, next, around);
                    let test = alternative.site.map(|site| (site, true));
                    self.connect_by(point, &[Action::Assume(alternative.condition)], body, test);
                }
                point
            }
            CodeKind::While(test, body) => {
                let head = self.statement_point(site, around);
                let body = self.block(body, head, Around { after_loop: next, loop_test: head, ..around });
                self.test(head, *test, [body, next]);
                head
            }
            CodeKind::For(tests, body) => {
                let (entry, head) = (self.statement_point(site, around), self.statement_point(site, around));
                let body = self.block(body, head, Around { after_loop: next, loop_test: head, ..around });
                for (point, [go_on, leave]) in [(entry, &tests.first), (head, &tests.later)] {
                    self.connect(point, go_on, body);
                    self.connect(point, leave, next);
                }
                entry
            }
            CodeKind::Labelled(label, body) => {
                self.outer_labels[*label] = around.label;
                self.block(body, next, Around { label: Some(*label), ..around })
            }
            CodeKind::Atomic(_, body) if around.atomic.is_some() => self.block(body, next, around),
            CodeKind::Atomic(condition, body) => {
                let body = self.block(body, next, Around { atomic: Some(site), ..around });
                let point = self.add(PointKind::Due(*condition), site, around);
                self.connect(point, &[], body);
                point
            }
            CodeKind::Par(threads) => self.fork(threads, site, next, around),
            CodeKind::Call(body) => self.block(body, next, Around { after_call: next, ..around }),
            CodeKind::Break => around.after_loop,
            CodeKind::Continue => around.loop_test,
            CodeKind::Return(None) => around.after_call,
            CodeKind::Return(Some(actions)) => self.one_move(actions, site, around.after_call, around),
        }
    }

    /// A point with the moves of `next`, at which a thread has just passed `hint`. Other ways may lead to `next` itself.
    fn hinted(&mut self, hint: usize, next: usize) -> usize {
        let Point { kind, thread, site, label, hints, .. } = &self.all[next];
        if matches!(kind, PointKind::Fork { .. }) || matches!(kind, PointKind::End) && self.ends.len() > 1 {
            self.stranded.push(hint);
            return next;
        }
        let (kind, hints) = (kind.clone(), [&[hint], &hints[..]].concat());
        self.all.push(Point {
            kind,
            thread: *thread,
            site: *site,
            own_site: *site,
            label: *label,
            joins: Vec::new(),
            arcs: Vec::new(),
            entrances: 0,
            hints,
        });
        self.twins.push((self.all.len() - 1, next));
        self.all.len() - 1
    }

    fn fork(&mut self, threads: &[(usize, Vec<Code>)], site: Site, next: usize, around: Around) -> usize {
        let mut starts = Vec::new();
        for (thread, body) in threads {
            let end = self.ends[*thread];
            let start = self.block(body, end, Around { thread: *thread, ..around });
            if start != end {
                starts.push(start);
                self.all[next].joins.push(*thread);
            }
        }
        if starts.is_empty() { next } else { self.add(PointKind::Fork { starts, next }, site, around) }
    }

    fn explore(&mut self) {
        self.all.iter_mut().for_each(|point| point.entrances = 0);
        self.reachable.clear();
        let mut pending = vec![self.start];
        while let Some(point) = pending.pop() {
            self.all[point].entrances += 1;
            if self.all[point].entrances == 1 {
                self.reachable.push(point);
                pending.extend(self.all[point].successors().into_iter().rev());
            }
        }
    }

    /// Takes away each point within a move that one arc enters, where that copies no action.
    fn join_arcs_within_moves(&mut self) {
        for point in self.reachable.clone() {
            let mut pending = std::mem::take(&mut self.all[point].arcs);
            pending.reverse();
            while let Some(mut arc) = pending.pop() {
                let target = &mut self.all[arc.target];
                if !target.is_within_move()
                    || !target.hints.is_empty()
                    || target.entrances > 1
                    || target.arcs.len() > 1 && !arc.actions.is_empty()
                {
                    self.all[point].arcs.push(arc);
                } else if target.arcs.len() == 1 {
                    let mut only = target.arcs.remove(0);
                    arc.actions.append(&mut only.actions);
                    arc.route.append(&mut only.route);
                    pending.push(Arc { target: only.target, ..arc });
                } else {
                    // The arc has no action. A story needs only the start of its route, and each branch copies that.
                    let told = arc.route.iter().take(MOST_COPIED_PASSAGES);
                    target.arcs.iter_mut().for_each(|next| _ = next.route.splice(..0, told.clone().copied()));
                    pending.extend(target.arcs.drain(..).rev());
                }
            }
        }
    }
}

/// `true` or `false` for a constant condition, and else the condition.
fn decided(condition: Term) -> Term {
    condition.constant_value().map_or(condition, Term::from)
}
