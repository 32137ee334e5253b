//! What a property adds around its body and to its programs, so that the core needs no parameters and no past.
//!
//! Each trace has its own cells for the parameters, and the body says that they agree. That moves a condition on an outer
//! block of quantifiers under the inner ones, which is the same only if those range over something. So an inner program
//! that may have no execution gets an [idle](Program::idle) one, which its own block then leaves out.

use std::collections::BTreeMap;

use super::past::Guess;
use super::property::Claim;
use super::{Checked, Checker};
use crate::{
    Action, Atom, AutomatonEdge, Binding, Body, Declaration, Formula, Op, Origin, Program, Quantifier,
    RigidValue, Role, Sort, Source, Span, Term, Var, VarKind,
};

impl Checker<'_> {
    pub(super) fn rigid_values(
        &self,
        claim: &Claim<'_>,
        prefix: &[Binding],
        unknowns: &[usize],
    ) -> Vec<RigidValue> {
        let unknown = |index: &usize| {
            let var = self.globals.unknowns[*index].cell.var;
            let reads = |binding: &&Binding| {
                self.scopes
                    .get(binding.program)
                    .is_some_and(|scope| scope.unknowns.binary_search(index).is_ok())
            };
            let copies = prefix[1..].iter().filter(reads).map(|binding| var.on_trace(&binding.trace));
            RigidValue::new(var.on_trace(&prefix[0].trace), copies.collect())
        };
        unknowns
            .iter()
            .map(unknown)
            .chain(claim.values.iter().map(|var| RigidValue::new(*var, Vec::new())))
            .collect()
    }

    /// Binds each trace whose program needs more cells to a copy that has them.
    pub(super) fn add_auxiliary_programs(
        &mut self,
        claim: &Claim<'_>,
        prefix: &mut [Binding],
        unknowns: &[usize],
        idle: &[usize],
        span: Span,
    ) -> Checked<()> {
        let host = prefix[0].program;
        let mut copies: BTreeMap<usize, usize> =
            prefix.iter().map(|binding| (binding.program, binding.program)).collect();
        for (original, copy) in &mut copies {
            let scope = self.scopes.get(*original);
            let has = |index: &&usize| scope.is_some_and(|scope| scope.unknowns.binary_search(index).is_ok());
            let missing: Vec<usize> =
                unknowns.iter().filter(|index| *original == host && !has(index)).copied().collect();
            let ghosts = claim.ghosts.get(original).filter(|ghosts| !ghosts.is_empty());
            let tracker =
                scope.and_then(|scope| scope.untracked_location).filter(|_| claim.located.contains(original));
            if scope.is_some()
                && missing.is_empty()
                && ghosts.is_none()
                && tracker.is_none()
                && !idle.contains(original)
            {
                continue;
            }
            let mut program = scope.map_or_else(
                || holder_of_values(span, self.line(span)),
                |_| self.programs[*original].clone(),
            );
            self.spend(scope.map_or(0, |scope| scope.size / COPIED_PER_UNIT), span)?;
            self.globals.add_unknowns(&mut program, &missing);
            tracker.into_iter().for_each(|location| crate::expand::track_location(&mut program, location));
            ghosts.into_iter().for_each(|ghosts| ghosts.add_to(&mut program));
            if idle.contains(original) {
                add_idle_execution(&mut program);
            }
            *copy = self.programs.len();
            program.auxiliary = true;
            self.programs.push(program);
        }
        prefix.iter_mut().for_each(|binding| binding.program = copies[&binding.program]);
        Ok(())
    }
}

/// Copying this many statements and operators counts like expanding one.
const COPIED_PER_UNIT: usize = 16;

/// A program with one execution and no variable.
fn holder_of_values(span: Span, line: u32) -> Program {
    let edges = vec![AutomatonEdge::new(0, 0, vec![Action::Observe], line)];
    let body = Body::Automaton { locations: vec!["any step".to_owned()], initial: vec![0], edges };
    let mut program = Program::new("values", Vec::new(), body);
    (program.file, program.line, program.last_line) = (span.file, line, line);
    program
}

/// `body` under what each block of quantifiers must meet: that its copies of the parameters agree, that its
/// guesses are right, and that none of its traces is idle. That is a premise for `forall` and a demand for `exists`.
pub fn constrained(
    mut body: Formula,
    prefix: &[Binding],
    values: &[RigidValue],
    guesses: &[Guess],
    idle: &[usize],
) -> Formula {
    for block in prefix.chunk_by(|one, next| one.quantifier == next.quantifier).rev() {
        let is_own = |var: &Var| block.iter().any(|binding| var.trace() == Some(&binding.trace));
        let agreements = values.iter().flat_map(|value| {
            value
                .copies
                .iter()
                .filter(|copy| is_own(copy))
                .map(|copy| Term::apply(Op::Eq, [value.var.term(), copy.term()]))
        });
        let busy = block
            .iter()
            .filter(|binding| idle.contains(&binding.program))
            .map(|binding| !idle_flag().on_trace(&binding.trace).term());
        let all =
            |terms: Vec<Term>| (!terms.is_empty()).then(|| Formula::Atom(Atom::Predicate(Term::and(terms))));
        let right =
            all(guesses.iter().filter(|guess| is_own(&guess.var)).map(|guess| guess.is_right).collect());
        let conditions = all(agreements.chain(busy).collect())
            .into_iter()
            .chain(right.map(|right| Formula::Globally(Box::new(right))));
        for condition in conditions.rev() {
            body = match block[0].quantifier {
                Quantifier::Forall => Formula::Or(vec![Formula::Not(Box::new(condition)), body]),
                Quantifier::Exists => Formula::And(vec![condition, body]),
            };
        }
    }
    body
}

/// The programs that need an idle execution: those that are first bound inside a block whose parameters may fail to agree.
pub fn idle_programs(prefix: &[Binding], values: &[RigidValue]) -> Vec<usize> {
    // A trace of the first trace's program can always agree, by being that trace.
    let may_disagree = |binding: &Binding| {
        binding.program != prefix[0].program
            && values.iter().flat_map(|value| &value.copies).any(|copy| copy.trace() == Some(&binding.trace))
    };
    let Some(first) = prefix.iter().position(may_disagree) else { return Vec::new() };
    let block_end = first
        + prefix[first..].iter().take_while(|binding| binding.quantifier == prefix[first].quantifier).count();
    let (outer, inner) = prefix.split_at(block_end);
    let may_be_empty = |binding: &&Binding| {
        !binding.holds_only_values && outer.iter().all(|bound| bound.program != binding.program)
    };
    inner.iter().filter(may_be_empty).map(|binding| binding.program).collect()
}

fn idle_flag() -> Var {
    Var::of_kind(VarKind::Bookkeeping, "#idle", Sort::Bool)
}

fn add_idle_execution(program: &mut Program) {
    let flag = Declaration::new(idle_flag(), Role::Cell, Source::Term(false.into()));
    program.declarations.push(flag.standing_for(Origin::Hidden, Sort::Bool.into()).frozen());
    // Its variables are zero, whatever has been promised of them.
    program.declarations.iter_mut().for_each(|declaration| declaration.bounds = None);
    program
        .fairness
        .iter_mut()
        .for_each(|fairness| fairness.goal = Term::apply(Op::Or, [fairness.goal, idle_flag().term()]));
    program.idle = Some(idle_flag());
}
