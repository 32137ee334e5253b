//! Lassos whose every number changes by a constant amount from round to round, at each place in the round.
//!
//! Such a run never repeats a state, and its steps may be given as relations. For linear guards it is found by
//! one query without quantifiers: each variable gets a *drift*, and a comparison that is true in the first
//! round stays true if its drift points the right way. A real may also have a part that *decays*, by half each
//! round; then a comparison must hold in the limit too. The witness is checked afterwards like any other.

use std::sync::Arc;

use htsl_solve::atoms::comparison;
use htsl_syntax::{Linear, Op, Sort, Substitution, Term, Value, Var, with_stack};
use progaut::symbolic::{Link, System, Transition, Valuation, location_variable, mark_variable};
use rustc_hash::FxHashMap;

use super::witness::{Position, Step, Witness};
use crate::{Budget, Solver, Stop};

const EFFORT: u64 = 1_000_000;

/// How a number moves. In round n it is its first value, plus n drifts, minus 1 - 1/2ⁿ of its decay.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Motion {
    Drift,
    Decay,
}

/// Searches for a lasso with these `motions`.
pub(super) fn search(system: &System, motions: &'static [Motion], budget: &Budget) -> Result<Witness, Stop> {
    let location = location_variable("");
    let any_link = system.any_link(location);
    let mut search = Search {
        variables: any_link.reads().to_vec(),
        any_link,
        location,
        choices: Vec::new(),
        marks: Vec::new(),
        copies: FxHashMap::default(),
        lasting: Lasting { motions, formulas: FxHashMap::default(), changes: FxHashMap::default() },
        solver: Solver::new(budget)?.with_effort(EFFORT),
    };
    let moves = |choice: &Var| motions.iter().all(|motion| motion.suits(choice.sort()));
    if !system
        .links()
        .iter()
        .any(|link| link.source != System::ENTRY && link.transition.choices().iter().any(moves))
    {
        return Err(Stop::because(""));
    }
    loop {
        // A stem can mostly be made longer, and showing that a depth is just too small is the hardest query.
        (0..search.choices.len() / 4).try_for_each(|_| search.deepen().map(drop))?;
        let closes = search.deepen()?;
        if let Some(model) = Stop::tolerate(search.solver.solve(closes))?.flatten()
            && let Some(witness) = Stop::tolerate(search.witness(&model))?.flatten()
        {
            return Ok(witness);
        }
    }
}

struct Search {
    any_link: Transition,
    location: Var,
    variables: Vec<Var>,
    /// For each link taken, its choices with their copies.
    choices: Vec<Vec<(Var, Var)>>,
    /// For each link taken, whether it is marked.
    marks: Vec<Term>,
    copies: FxHashMap<(Var, usize), Var>,
    lasting: Lasting,
    solver: Solver,
}

/// Stands for the depth of the copies that hold the state where the loop starts.
const START: usize = usize::MAX;

/// Whether the link with this number belongs to the loop.
fn in_loop(depth: usize) -> Term {
    if depth == 0 { false.into() } else { Var::new("#looping", Sort::Bool).with_copy(depth as u32).term() }
}

impl Search {
    fn copy(&mut self, var: Var, depth: usize) -> Var {
        let number = self.copies.len() as u32;
        *self.copies.entry((var, depth)).or_insert_with(|| Var::new("#at", var.sort()).with_copy(number))
    }

    /// Takes one more link, and gives the condition for the loop to end after it.
    fn deepen(&mut self) -> Result<Term, Stop> {
        let (depth, link, variables) = (self.choices.len(), self.any_link.clone(), self.variables.clone());
        let choices: Vec<(Var, Var)> =
            link.choices().iter().map(|choice| (*choice, self.copy(*choice, depth))).collect();
        let mut now =
            |var: Var| if depth == 0 { var.sort().zero().into() } else { self.copy(var, depth).term() };
        let state: Vec<(Var, Term)> = variables.iter().map(|var| (*var, now(*var))).collect();
        let mut here: Substitution = state
            .iter()
            .copied()
            .chain(choices.iter().map(|(choice, copy)| (*choice, copy.term())))
            .collect();
        let (mut taken, mut starts, mut closes) = (vec![here.apply(link.guard())], Vec::new(), Vec::new());
        for (var, value) in state {
            let (next, start) = (self.copy(var, depth + 1).term(), self.copy(var, START).term());
            taken.push(next.equals(here.apply(link.next_value(var))));
            starts.push(start.equals(value));
            let mut later = start;
            for &motion in self.lasting.motions.iter().filter(|motion| motion.suits(var.sort())) {
                let [at_end, at_start, own] =
                    [next, start, value].map(|term| self.lasting.change(motion, term).0);
                starts.push(at_start.equals(own));
                later = if motion == Motion::Drift { later + at_start } else { later - half(at_start) };
                closes.push(at_end.equals(if motion == Motion::Drift { at_start } else { half(at_start) }));
                closes.extend((var == self.location).then(|| at_start.equals(Term::int(0))));
            }
            closes.push(next.equals(later));
        }
        let (taken, marked) = (Term::and(taken), here.apply(link.next_value(mark_variable())));
        let (looping, was_looping) = (in_loop(depth), in_loop(depth.saturating_sub(1)));
        let lasts = if depth == 0 { true.into() } else { self.lasting.of(taken) };
        self.solver.budget().spend(200 + 2 * link.size() as u64)?;
        self.solver.assert(Term::and([
            taken,
            was_looping.implies(looping),
            looping.implies(lasts),
            (looping & !was_looping).implies(Term::and(starts)),
        ]))?;
        self.marks.push(if depth == 0 { false.into() } else { looping & self.lasting.of(marked) });
        self.choices.push(choices);
        Ok(Term::and(closes) & Term::or(self.marks.iter().copied()))
    }

    /// The run in which each choice of round n is the first one plus n times its drift.
    fn witness(&mut self, model: &Valuation) -> Result<Option<Witness>, Stop> {
        let Some(start) = (0..self.choices.len()).find(|depth| model.satisfies(in_loop(*depth))) else {
            return Ok(None);
        };
        if !self.marks[start..].iter().any(|mark| model.satisfies(*mark)) {
            return Ok(None);
        }
        let (round, decayed) = (Var::new("#round", Sort::Int), Var::new("#decayed", Sort::Real));
        let motions = self.lasting.motions;
        let mut moving = |copy: Var| {
            let count = if copy.sort() == Sort::Real {
                Term::simplified(Op::ToReal, &[round.term()])
            } else {
                round.term()
            };
            let own = motions.iter().filter(|motion| motion.suits(copy.sort()));
            own.fold(Term::from(model.get(copy)), |value, motion| {
                let amount = model.evaluate(self.lasting.change(*motion, copy.term()).0).into();
                if *motion == Motion::Drift {
                    value + count * amount
                } else {
                    value - decayed.term() * amount
                }
            })
        };
        let mut parts = Vec::new();
        for (choices, mark) in self.choices.iter().zip(&self.marks).skip(start) {
            parts.push(
                self.any_link.resolved(
                    choices.iter().map(|(choice, copy)| (*choice, moving(*copy))).collect::<Vec<_>>(),
                ),
            );
            parts.extend(model.satisfies(*mark).then(|| Transition::assume(mark_variable().term())));
        }
        let [zero, one] = [0, 1].map(|number| Term::from(Value::Real(number.into())));
        parts.push(Transition::new(
            true.into(),
            [(round, round.term() + Term::int(1)), (decayed, half(one + decayed.term()))],
        ));
        let state = self.variables.iter().map(|var| var.term().equals(moving(self.copies[&(*var, START)])));
        let ghosts =
            [Term::int(0).at_most(round.term()), zero.at_most(decayed.term()), decayed.term().less_than(one)];
        let set = Term::and(state.chain(ghosts).collect::<Vec<_>>());
        let mut position = Position::default();
        let step = |choices: &Vec<(Var, Var)>| {
            let choices = choices.iter().map(|(choice, copy)| (*choice, model.get(*copy))).collect();
            Step::of_any_link(&self.any_link, self.location, &mut position, Arc::new(choices))
        };
        let stem: Vec<Step> = self.choices[..start].iter().map_while(step).collect();
        let here = self.location.term().equals(Term::int(position.at));
        let cycle = Transition::sequence(&parts);
        let cycle = Link {
            source: position.at,
            target: position.at,
            transition: cycle.restricted(here & cycle.after(here)),
            marked: true,
        };
        Witness::recurring(&stem, cycle, set, &mut Solver::new(self.solver.budget())?.with_effort(EFFORT))
    }
}

/// Turns a formula about the first round into one that makes it true in all.
struct Lasting {
    motions: &'static [Motion],
    formulas: FxHashMap<Term, Term>,
    changes: FxHashMap<(Motion, Term), (Term, Term)>,
}

impl Lasting {
    fn of(&mut self, formula: Term) -> Term {
        if let Some(known) = self.formulas.get(&formula) {
            return *known;
        }
        let (atom, positive) = formula.literal();
        let lasting = with_stack(|| match (atom.op(), atom.arguments(), comparison(atom)) {
            (Some(op @ (Op::And | Op::Or)), parts, _) => {
                let parts: Vec<Term> = parts.iter().map(|part| self.of(part.signed(positive))).collect();
                if (op == Op::And) == positive { Term::and(parts) } else { Term::or(parts) }
            }
            (Some(Op::Ite), &[test, then, otherwise], _) => {
                (self.of(test) & self.of(then.signed(positive)))
                    | (self.of(!test) & self.of(otherwise.signed(positive)))
            }
            (Some(Op::Eq), &[left, right], _) if left.sort() == Sort::Bool => {
                (self.of(left) & self.of(right.signed(positive)))
                    | (self.of(!left) & self.of(right.signed(!positive)))
            }
            (_, &[sum, bound], Some((Op::Eq, ..))) if !positive => {
                self.of(sum.less_than(bound)) | self.of(bound.less_than(sum))
            }
            (_, &[sum, bound], Some((op, ..))) => {
                let mut parts = vec![formula];
                for &motion in self.motions.iter().filter(|motion| motion.suits(sum.sort())) {
                    let (change, steady) = self.change(motion, sum);
                    let (heading, limit) = if motion == Motion::Drift {
                        (change, sum.sort().zero().into())
                    } else {
                        (sum - change, bound)
                    };
                    let stays = match (op, positive) {
                        (Op::Eq, _) => heading.equals(limit),
                        (_, true) => heading.at_most(limit),
                        (_, false) => limit.at_most(heading),
                    };
                    parts.extend([stays, steady]);
                }
                Term::and(parts)
            }
            _ => formula & self.constant(atom),
        });
        self.formulas.insert(formula, lasting);
        lasting
    }

    /// The drift or the decay of the number `term`, and the condition for that to be right in all rounds.
    fn change(&mut self, motion: Motion, term: Term) -> (Term, Term) {
        if let Some(known) = self.changes.get(&(motion, term)) {
            return *known;
        }
        let (sum, zero) = (Linear::of(term), Term::from(term.sort().zero()));
        let name = if motion == Motion::Drift { "#drift" } else { "#decay" };
        let result = with_stack(|| match (term.as_var(), term.op(), term.arguments()) {
            _ if !motion.suits(term.sort()) => (zero, true.into()),
            (Some(var), ..) => (Var::new(name, var.sort()).with_copy(var.copy()).term(), true.into()),
            (_, Some(Op::Ite), &[test, then, otherwise]) => {
                let [(first, first_steady), (second, second_steady)] =
                    [then, otherwise].map(|branch| self.change(motion, branch));
                (test.ite(first, second), (self.of(test) & first_steady) | (self.of(!test) & second_steady))
            }
            (_, Some(Op::ToReal), &[inner]) => {
                let (change, steady) = self.change(motion, inner);
                (Term::simplified(Op::ToReal, &[change]), steady)
            }
            _ if matches!(sum.summands(), [(only, _)] if *only == term) => (zero, self.constant(term)),
            _ => sum.summands().iter().fold((zero, true.into()), |(total, steady), (summand, factor)| {
                let (change, own) = self.change(motion, *summand);
                (total + (Linear::of(change) * factor).to_term(term.sort()), steady & own)
            }),
        });
        self.changes.insert((motion, term), result);
        result
    }

    /// That no number in `term` moves.
    fn constant(&mut self, term: Term) -> Term {
        let mut parts = Vec::new();
        for var in term.variables() {
            for &motion in self.motions.iter().filter(|motion| motion.suits(var.sort())) {
                parts.push(self.change(motion, var.term()).0.equals(var.sort().zero().into()));
            }
        }
        Term::and(parts)
    }
}

impl Motion {
    fn suits(self, sort: Sort) -> bool {
        sort == Sort::Real || (sort == Sort::Int && self == Motion::Drift)
    }
}

fn half(real: Term) -> Term {
    Term::simplified(Op::Div, &[real, Value::Real(2.into()).into()])
}
