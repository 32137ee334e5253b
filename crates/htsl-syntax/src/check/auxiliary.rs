//! What a property adds around its body and to its programs, so that the core needs no parameters and no past.
//!
//! Each trace has its own cells for the parameters, and the body says that they agree. That moves a condition on an outer
//! block of quantifiers under the inner ones, which is the same only if those range over something. So an inner program
//! that may have no execution gets an [idle](Program::idle) one, which its own block then leaves out.

use std::collections::BTreeMap;

use super::data::Data;
use super::past::{Ghosts, Guess};
use super::property::Claim;
use super::{Checked, Checker};
use crate::{
    Action, Atom, AutomatonEdge, Binding, Body, Declaration, Formula, Op, Origin, Program, Property,
    Quantifier, RigidValue, Role, Sort, Source, Span, Term, Var, VarKind,
};

impl Checker<'_> {
    pub(super) fn rigid_values(
        &self,
        claim: &Claim<'_>,
        prefix: &[Binding],
        unknowns: &[usize],
    ) -> Vec<RigidValue> {
        let unknown = |(index, var): (&usize, Var)| {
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
            .flat_map(|index| {
                self.globals.unknowns[*index].rigid.columns.iter().map(move |var| (index, *var))
            })
            .map(unknown)
            .chain(claim.values.iter().map(|var| RigidValue::new(*var, Vec::new())))
            .collect()
    }

    /// Binds each trace of `property` whose program needs more cells, or fewer positions, to a copy that has them. Adds
    /// what each program offers.
    pub(super) fn add_auxiliary_programs(
        &mut self,
        claim: &Claim<'_>,
        property: &mut Property,
        unknowns: &[usize],
        idle: &[usize],
    ) -> Checked<()> {
        let (prefix, read) = (property.prefix.clone(), variables_read(property));
        let mut copies: BTreeMap<(usize, &[Term]), Variant> = BTreeMap::new();
        for binding in &prefix {
            let copy = copies.entry((binding.original, &binding.changes)).or_default();
            copy.read.extend(
                read.iter().filter(|var| var.trace() == Some(&binding.trace)).map(|var| var.without_trace()),
            );
            copy.changes = claim.changes.get(&*binding.trace).cloned().unwrap_or_default();
        }
        for ((original, _), copy) in &mut copies {
            let own = self.scopes.get(*original).map_or(&[][..], |scope| &scope.unknowns);
            let hosted = if *original == prefix[0].original { unknowns } else { &[] };
            let missing: Vec<usize> =
                hosted.iter().filter(|index| own.binary_search(index).is_err()).copied().collect();
            self.make_copy(*original, copy, claim, &missing, idle.contains(original), property.span)?;
        }
        for (position, binding) in prefix.iter().enumerate() {
            let copy = &copies[&(binding.original, &binding.changes[..])];
            property.prefix[position].program = copy.index;
            let Some(scope) = self.scopes.get(binding.original) else { continue };
            let running =
                |var: Var| copy.twins.iter().find(|(shown, _)| *shown == var).map_or(var, |(_, twin)| *twin);
            let on_trace =
                |term: Term| term.map_variables(|var| running(var).on_trace(&binding.trace).term());
            let offers = scope.offers.clone().on_trace(&binding.trace, on_trace);
            property.hints.extend(offers.hints);
            property.ranks.extend(offers.ranks);
        }
        Ok(())
    }

    /// Makes `copy` of the program `original`, with the `missing` unknowns, unless the original will do.
    fn make_copy(
        &mut self,
        original: usize,
        copy: &mut Variant,
        claim: &Claim<'_>,
        missing: &[usize],
        needs_idle: bool,
        span: Span,
    ) -> Checked<()> {
        let scope = self.scopes.get(original);
        let ghosts = claim.ghosts.get(&original).filter(|ghosts| !ghosts.is_empty());
        let is_compared =
            |var: &Var| copy.changes.iter().flat_map(|each| &each.columns).any(|term| term.mentions(*var));
        let tracker = scope.and_then(|scope| scope.untracked_location);
        let tracker = tracker.filter(|location| claim.located.contains(&original) || is_compared(location));
        let adds_cells = !missing.is_empty() || ghosts.is_some() || tracker.is_some();
        if scope.is_some() && !adds_cells && !needs_idle && copy.changes.is_empty() {
            copy.index = original;
            return Ok(());
        }
        let mut names = ghosts
            .map(|ghosts| &ghosts.names)
            .or(scope.map(|scope| &scope.taken))
            .cloned()
            .unwrap_or_default();
        let mut program = scope
            .map_or_else(|| holder_of_values(span, self.line(span)), |_| self.programs[original].clone());
        self.spend(scope.map_or(0, |scope| scope.size / COPIED_PER_UNIT), span)?;
        self.globals.add_unknowns(&mut program, missing);
        tracker.into_iter().for_each(|location| htsl_expand::track_location(&mut program, location));
        if !copy.changes.is_empty() {
            copy.read.extend(Term::variables_of(ghosts.into_iter().flat_map(Ghosts::sources)));
            copy.twins = self.thinned(&mut program, &copy.changes, &copy.read, &mut names, span)?;
        }
        ghosts.into_iter().for_each(|ghosts| ghosts.add_to(&mut program));
        if needs_idle {
            add_idle_execution(&mut program);
        }
        (copy.index, program.auxiliary) = (self.programs.len(), true);
        self.programs.push(program);
        Ok(())
    }
}

/// The program of the traces that have one original and one thinning.
#[derive(Default)]
struct Variant {
    index: usize,
    changes: Vec<Data>,
    /// The variables that the property reads on those traces.
    read: Vec<Var>,
    /// Each variable that a thinning holds still, with the twin that runs on.
    twins: Vec<(Var, Var)>,
}

fn variables_read(property: &Property) -> Vec<Var> {
    let mut terms: Vec<Term> = property.hints.iter().map(|hint| hint.term).collect();
    terms.extend(property.ranks.iter().flat_map(|rank| &rank.terms));
    let mut pending = vec![&property.body];
    while let Some(formula) = pending.pop() {
        match formula {
            Formula::Atom(Atom::Predicate(term)) => terms.push(*term),
            Formula::Atom(Atom::Update { cell, value }) => terms.extend([cell.term(), *value]),
            _ => pending.extend(formula.parts()),
        }
    }
    Term::variables_of(terms)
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

pub fn add_idle_execution(program: &mut Program) {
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
