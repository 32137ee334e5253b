//! The values that each `*` needs to take, so that no execution is lost.
//!
//! A choice that nothing reads takes one value. An integer that every way on tests against constants takes
//! only the values that pass: a run with another stops there, and so is no execution.

use htsl_syntax::{IBig, Op, Sort, Source, Term, Value, Var};
use progaut::{EdgeIndex, Liveness, ProgramAutomaton, Statement};

/// The most values that one choice may take.
const MOST_VALUES: usize = 1 << 16;
/// How many edges on a test may stand.
const LOOKAHEAD: usize = 16;

/// What is known of one `*`.
pub(super) enum Domain {
    /// Any one value will do.
    Unread,
    /// Integers, perhaps with a least and a greatest one.
    Integers(Option<IBig>, Option<IBig>),
    /// All the values of a type, if they are few.
    Listed(Option<Vec<Value>>),
}

/// The domain of each `*` in the effect of `edge`. Of the initial state, only `remembered` is observed.
pub(super) fn domains(
    automaton: &ProgramAutomaton,
    liveness: &Liveness,
    remembered: &[Var],
    edge: EdgeIndex,
) -> Vec<Domain> {
    if automaton
        .effect(edge)
        .all(|each| !matches!(each, Statement::Assign(_, Source::Any | Source::Within(..))))
    {
        return Vec::new();
    }
    let effect = liveness.effect(automaton, edge);
    let mut location = automaton.target(edge);
    let mut ahead: Vec<Statement> = automaton.effect(edge).collect();
    for _ in 0..LOOKAHEAD {
        let mut edges = automaton.edges_from(location);
        let (Some(only), None) = (edges.next(), edges.next()) else { break };
        ahead.extend(automaton.effect(only));
        location = automaton.target(only);
    }
    let sets_up = automaton.source(edge) == automaton.entry();
    let read_here = if sets_up {
        Term::variables_of(effect.iter().flat_map(|(statement, _)| statement.terms()))
    } else {
        Vec::new()
    };
    let is_read_initially = |var| {
        remembered.contains(&var) || liveness.is_live(automaton.target(edge), var) || read_here.contains(&var)
    };
    let domain = |(place, (statement, matters)): (usize, &(Statement, bool))| match *statement {
        Statement::Assume(_) | Statement::Assign(_, Source::Term(_)) => None,
        Statement::Assign(var, _) if !matters || (sets_up && !is_read_initially(var)) => Some(Domain::Unread),
        Statement::Assign(var, _) if var.sort() == Sort::Int => Some(tested_range(var, &ahead[place + 1..])),
        Statement::Assign(var, _) => Some(Domain::Listed(var.sort().values(MOST_VALUES))),
    };
    effect.iter().enumerate().filter_map(domain).collect()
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
    Domain::Integers(lows.into_iter().max(), highs.into_iter().min())
}

/// A choice has infinitely many values, or too many.
pub(super) struct TooMany;

impl Domain {
    /// The value with this number, if there is one, and how many there are. `range` is the statement's own.
    pub fn value(
        &self,
        number: usize,
        var: Var,
        range: Option<&(Value, Value)>,
    ) -> Result<(Option<Value>, usize), TooMany> {
        match self {
            Domain::Unread => Ok((Some(range.map_or_else(|| var.sort().zero(), |(low, _)| low.clone())), 1)),
            Domain::Listed(values) => {
                values.as_ref().map(|values| (values.get(number).cloned(), values.len())).ok_or(TooMany)
            }
            Domain::Integers(low, high) => {
                let low = low.iter().chain(range.and_then(|(low, _)| low.as_int())).max().ok_or(TooMany)?;
                let high =
                    high.iter().chain(range.and_then(|(_, high)| high.as_int())).min().ok_or(TooMany)?;
                let count = usize::try_from((high - low + IBig::ONE).max(IBig::ZERO)).ok();
                let count = count.filter(|count| *count <= MOST_VALUES).ok_or(TooMany)?;
                Ok(((number < count).then(|| Value::Int(low + IBig::from(number))), count))
            }
        }
    }
}
