//! The values that each `*` needs to take, so that no execution is lost.
//!
//! A choice that nothing reads takes one value. An integer that every way on tests against constants takes
//! only the values that pass: a run with another stops there, and so is no execution.

use htsl_syntax::{IBig, Op, Sort, Source, Term, Value, Var};
use progaut::{EdgeIndex, Liveness, ProgramAutomaton, Statement};

use super::codes::{Code, is_small};

/// The most values that one choice may take.
pub const MOST_VALUES: usize = 1 << 16;
/// How many edges on a test may stand.
const LOOKAHEAD: usize = 16;
/// A range of no more values is not worth a search for tests.
const FEW_VALUES: usize = 64;

/// What is known of one `*`, besides its own range.
pub enum Domain {
    /// Any one value will do.
    Unread,
    /// Booleans, integers or bit-vectors, perhaps with a least and a greatest one.
    Numbers(Option<Code>, Option<Code>),
    /// All the values of a type, if they are few.
    Listed(Option<Vec<Value>>),
}

/// The statements of `edge` that matter and all its choices, each choice with its domain. Of the initial state,
/// only `remembered` is observed.
pub fn effect(
    automaton: &ProgramAutomaton,
    liveness: &Liveness,
    remembered: &[Var],
    edge: EdgeIndex,
) -> Vec<(Statement, Option<Domain>)> {
    let effect = liveness.effect(automaton, edge);
    let mut location = automaton.target(edge);
    let mut ahead: Vec<Statement> = automaton.effect(edge).collect();
    let chooses =
        ahead.iter().any(|each| matches!(each, Statement::Assign(_, Source::Any | Source::Within(..))));
    for _ in (0..LOOKAHEAD).filter(|_| chooses) {
        let mut edges = automaton.edges_from(location);
        let (Some(only), None) = (edges.next(), edges.next()) else { break };
        ahead.extend(automaton.effect(only));
        location = automaton.target(only);
    }
    let sets_up = automaton.source(edge) == automaton.entry();
    let read_here =
        Term::variables_of(effect.iter().filter(|_| sets_up).flat_map(|(statement, _)| statement.terms()));
    let is_read_initially = |var| {
        remembered.contains(&var) || liveness.is_live(automaton.target(edge), var) || read_here.contains(&var)
    };
    let with_domain = |(place, &(statement, matters)): (usize, &(Statement, bool))| {
        let domain = match statement {
            Statement::Assume(_) | Statement::Assign(_, Source::Term(_)) => {
                return matters.then_some((statement, None));
            }
            Statement::Assign(var, _) if !matters || (sets_up && !is_read_initially(var)) => Domain::Unread,
            Statement::Assign(var, source) => match var.sort() {
                Sort::Int if has_few_values(source) => Domain::Numbers(None, None),
                Sort::Int => tested_range(var, &ahead[place + 1..]),
                Sort::Bool => Domain::Numbers(Some(0), Some(1)),
                Sort::BitVec(width) => Domain::Numbers(Some(0), (width < 61).then(|| (1 << width) - 1)),
                sort => Domain::Listed(sort.values(MOST_VALUES)),
            },
        };
        Some((statement, Some(domain)))
    };
    effect.iter().enumerate().filter_map(with_domain).collect()
}

fn has_few_values(source: Source) -> bool {
    let Source::Within(low, high) = source else { return false };
    low.as_int().zip(high.as_int()).is_some_and(|(low, high)| high - low < FEW_VALUES.into())
}

fn tested_range(var: Var, following: &[Statement]) -> Domain {
    let (mut lows, mut highs) = (Vec::new(), Vec::new());
    for statement in following {
        match *statement {
            Statement::Assign(assigned, _) if assigned == var => break,
            Statement::Assume(condition) if condition.mentions(var) => {
                for (atom, positive) in condition.normalised().conjuncts().into_iter().map(Term::literal) {
                    let (Some(op), &[left, right]) = (atom.op(), atom.arguments()) else { continue };
                    let Some(bound) = right.as_int().filter(|_| left == var.term()) else { continue };
                    match (op, positive) {
                        (Op::Le, true) => highs.push(bound.clone()),
                        (Op::Le, false) => lows.push(bound + IBig::ONE),
                        (Op::Eq, true) => {
                            [&mut lows, &mut highs].into_iter().for_each(|all| all.push(bound.clone()))
                        }
                        _ => {}
                    }
                }
            }
            _ => {}
        }
    }
    let small = |end: IBig| i64::try_from(end).ok().filter(|end| is_small(*end));
    Domain::Numbers(lows.into_iter().max().and_then(small), highs.into_iter().min().and_then(small))
}
