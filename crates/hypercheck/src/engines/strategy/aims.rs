//! What an answer may aim for, and the lists of such wishes that are worth a try.

use feasibility::Stop;
use htsl_core::{IBig, Op, Sort, Substitution, Term, Value, Var};
use progaut::symbolic::Transition;

use htsl_problem::arena::Arena;
use htsl_problem::finding::Aim;
use htsl_problem::{Problem, Quantified};

const MOST_ATOMS: usize = 6;

/// `aim` over the state and the choices of `round`. Before the first round there is no state to compare with.
pub(super) fn in_round(aim: Aim, round: &Transition, first: bool) -> Term {
    match aim {
        Aim::Anything => true.into(),
        Aim::Reach(condition) | Aim::Keep(condition) => round.after(condition),
        Aim::AtMost(..) if first => false.into(),
        Aim::AtMost(later, earlier) => round.after(later).at_most(earlier),
    }
}

/// Strategies, the likelier first: keep the user's hints, copy a universal trace with its roles swapped or as it is, keep
/// the claim, make the body's atoms true or false or at least nearer to it, do just anything, stay a little above or
/// below the copy, or mirror it.
pub(super) fn strategies(problem: &Problem, arena: &Arena) -> Vec<Vec<Aim>> {
    let (universal, existential) = (arena.universal.variables(), arena.existential.variables());
    let copy = |trace: &str, offset: i8| {
        let twin = |var: &Var| Some((*var, var.on_trace(trace))).filter(|(_, twin)| universal.contains(twin));
        let shifted = |(var, twin): (Var, Var)| match Value::from_integer(offset.into(), var.sort()) {
            Some(offset) => Some(var.term().equals(twin.term() + offset.into())),
            None => (offset == 0).then(|| var.term().equals(twin.term())),
        };
        let equations: Vec<Term> = existential.iter().filter_map(twin).filter_map(shifted).collect();
        let each = equations.iter().take(MOST_ATOMS).filter(|_| equations.len() > 1).copied();
        [Term::and(equations.iter().copied())].into_iter().chain(each).map(Aim::Reach).collect::<Vec<_>>()
    };
    let copies = |offset: i8| problem.universal().iter().map(move |trace| copy(&trace.name, offset));
    let mirror = |trace: &str, sort: Sort| {
        let twins =
            existential.iter().filter(|var| var.sort() == sort).map(|var| (*var, var.on_trace(trace)));
        let opposite = |twin: Term| if sort == Sort::Bool { !twin } else { -twin };
        let equations = twins
            .filter(|(_, twin)| universal.contains(twin))
            .map(|(var, twin)| var.term().equals(opposite(twin.term())));
        vec![Aim::Reach(Term::and(equations))]
    };
    let mirrors = problem
        .universal()
        .iter()
        .flat_map(|trace| [Sort::Bool, Sort::Int].map(|sort| mirror(&trace.name, sort)));
    let influenced = |condition: &&Term| condition.variables().iter().any(|var| existential.contains(var));
    let atoms: Vec<Term> = problem.conditions.iter().filter(influenced).take(MOST_ATOMS).copied().collect();
    let in_turn = |literals: &[Term]| {
        let together = Aim::Reach(Term::and(literals.iter().copied()));
        let alone = literals.iter().filter(|_| literals.len() > 1).map(|literal| Aim::Reach(*literal));
        [together]
            .into_iter()
            .chain(alone)
            .chain(literals.iter().flat_map(|literal| approach(*literal)))
            .collect::<Vec<_>>()
    };
    let opposites: Vec<Term> = atoms.iter().map(|atom| !*atom).collect();
    let hints: Vec<Term> = problem.hints.iter().filter(influenced).copied().collect();
    let hinted = (!hints.is_empty())
        .then(|| [[&hints[..], &atoms].concat(), hints].map(|all| vec![Aim::Keep(Term::and(all))]));
    let swapped = |pairs: Vec<(Var, Var)>| {
        vec![Aim::Keep(Term::and(pairs.into_iter().map(|(own, twin)| own.term().equals(twin.term()))))]
    };
    let mut all: Vec<Vec<Aim>> = (hinted.into_iter().flatten())
        .chain(super::roles::swaps(&problem.conditions, &universal, &existential).into_iter().map(swapped))
        .chain(copies(0))
        .chain(problem.lasting_claim().map(|claim| vec![Aim::Keep(claim)]))
        .chain([in_turn(&atoms), in_turn(&opposites), Vec::new()])
        .chain(copies(1))
        .chain(copies(-1))
        .chain(mirrors)
        .collect();
    all.extend(atoms.iter().chain(&opposites).map(|literal| in_turn(&[*literal])));
    let pairs = atoms.iter().flat_map(|one| opposites.iter().map(move |other| [*one, *other]));
    all.extend(pairs.filter(|[one, other]| *one != !*other).take(2 * MOST_ATOMS).map(|pair| in_turn(&pair)));
    let mut distinct = Vec::new();
    for mut wishes in all {
        wishes.retain(|wish| !matches!(wish, Aim::Reach(condition) if condition.as_value().is_some()));
        if !distinct.contains(&wishes) {
            distinct.push(wishes);
        }
    }
    distinct
}

/// Strategies for `ahead`, where the next universal step is known: within what the body allows, copy a universal
/// trace, or else be where it goes next.
pub(super) fn with_lookahead(problem: &Problem, arena: &Arena, ahead: &Arena) -> Result<Vec<Vec<Aim>>, Stop> {
    let (universal, existential) = (arena.universal.variables(), arena.existential.variables());
    let mut in_round = ahead.in_round();
    let labels = problem.satisfying()?.edges.iter().flatten().map(|(label, _)| *label);
    let demanded = in_round.apply(Term::or(labels));
    let follow = |trace: &Quantified| {
        let twins = existential.iter().map(|var| (*var, var.on_trace(&trace.name)));
        let next = Term::and(
            twins
                .filter(|(_, twin)| universal.contains(twin))
                .map(|(var, twin)| var.term().equals(twin.term())),
        );
        let wishes = [in_round.apply(next), next, true.into()].map(|wish| Aim::Reach(demanded & wish));
        (!next.is_true() && !demanded.is_true()).then(|| wishes.into())
    };
    Ok(problem.universal().iter().filter_map(follow).collect())
}

/// The plain strategies, with each aim about what the universal traces will be `in_the_end`.
pub(super) fn with_prophecies(
    problem: &Problem,
    arena: &Arena,
    in_the_end: &mut Substitution,
) -> Vec<Vec<Aim>> {
    let mut foretold = |aim: &Aim| match *aim {
        Aim::Anything => Aim::Anything,
        Aim::Reach(condition) => Aim::Reach(in_the_end.apply(condition)),
        Aim::Keep(condition) => Aim::Keep(in_the_end.apply(condition)),
        Aim::AtMost(later, earlier) => Aim::AtMost(in_the_end.apply(later), in_the_end.apply(earlier)),
    };
    let changed =
        |plain: Vec<Aim>| Some(plain.iter().map(&mut foretold).collect()).filter(|new| *new != plain);
    let keeps_the_claim = problem.lasting_claim().map(|claim| vec![Aim::Keep(claim)]);
    let plain =
        strategies(problem, arena).into_iter().filter(|plain| Some(plain) != keeps_the_claim.as_ref());
    plain.filter_map(changed).collect()
}

/// Wishes that the comparisons in `condition` get nearer to holding, or at least no further from it.
fn approach(condition: Term) -> Vec<Aim> {
    let distance = |part: Term| {
        let (atom, positive) = part.literal();
        let (Some(Op::Eq | Op::Le | Op::Lt), &[sum, bound]) = (atom.op(), atom.arguments()) else {
            return None;
        };
        sum.sort().is_number().then_some(())?;
        let excess = sum - bound;
        match (atom.op()?, positive) {
            (Op::Eq, true) => Some(sum.at_most(bound).ite(-excess, excess)),
            (Op::Le | Op::Lt, _) => Some(if positive { excess } else { -excess }),
            _ => None,
        }
    };
    let distances: Vec<Term> = condition.conjuncts().into_iter().filter_map(distance).take(2).collect();
    let one = |sort: Sort| Term::from(Value::from_integer(IBig::ONE, sort).unwrap_or_else(|| sort.zero()));
    let nearer = distances.iter().map(|distance| Aim::AtMost(*distance, *distance - one(distance.sort())));
    nearer.chain(distances.iter().map(|distance| Aim::AtMost(*distance, *distance))).collect()
}
