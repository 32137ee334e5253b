//! A state in which a hint is false, and the move that leads there, in the user's names.

use std::ops::Range;

use htsl_core::{Declaration, IBig, Names, Op, Origin, Program, Term, Value, Var, with_stack};
use htsl_problem::Problem;
use htsl_problem::annotated::{Annotation, Subject};
use progaut::symbolic::{Link, System, Valuation};
use progaut::{Move, Statement};

use crate::legible::show;
use crate::story::{self, Show};

/// The indices of an `all` are searched this far for the one at which it fails.
const MOST_INDICES: i32 = 64;
/// A longer part of a hint is not quoted.
const LONGEST_PART: usize = 160;

/// How a hint fails.
#[derive(Clone, Debug)]
pub struct Breach {
    /// The variables that matter, on their traces: before the moves, or where there are none, as it fails.
    state: Vec<(Var, Value)>,
    /// Those of them that decide the way which the moves take, and that it fails.
    pub(super) deciding: Vec<(Var, Value)>,
    /// Each with the number of its trace.
    moves: Vec<(usize, Move)>,
    /// What is wrong afterwards, where the hint's own text does not say it.
    failure: Option<String>,
}

/// A [`Breach`] as text.
#[derive(Default)]
pub struct Telling {
    /// The name and the value of each variable that matters.
    pub before: Vec<(String, String)>,
    /// A line for each turn.
    pub moves: Vec<String>,
    /// The variables that have changed.
    pub after: Vec<(String, String)>,
    /// The part of the hint that is then false, or what has become of the rank.
    pub failure: Option<String>,
}

impl Breach {
    /// `link` leads from `model` out of `annotation`, of which it makes `after` false.
    pub(super) fn by_link(
        problem: &Problem,
        traces: &Range<usize>,
        annotation: &Annotation,
        link: &Link,
        model: &Valuation,
        after: Term,
    ) -> Breach {
        let (mut moves, mut next) = (Vec::new(), model.clone());
        _ = link.transition.unfold(&mut model.clone(), model, &mut |trace, next| {
            moves.push((trace.max(traces.start), next));
            Ok(())
        });
        link.transition.take(&mut next, model);
        let mut cube = feasibility::Cube::new(model);
        cube.require(!after);
        let values = |mut variables: Vec<Var>| {
            variables.sort();
            variables.into_iter().map(|var| (var, model.get(var))).collect()
        };
        let deciding = Term::variables_of(cube.literals().iter().copied());
        let mut used = deciding.clone();
        for (trace, next) in &moves {
            let own = &problem.traces[*trace];
            let read = Term::variables_of(own.automaton.effect(next.edge).flat_map(Statement::terms));
            used.extend(read.into_iter().map(|var| var.on_trace(&own.name)));
        }
        let mut read = Term::variables_of(link.transition.terms().chain([after, annotation.term]));
        // The locals of the threads that stand still would only distract.
        read.retain(|var| problem.names.origin(*var) != Some(Origin::Local) || used.contains(var));
        read.retain(|_| link.source != System::ENTRY);
        Breach {
            state: values(read),
            deciding: values(deciding),
            moves,
            failure: failure(problem, annotation, &next),
        }
    }

    /// A run has reached `state`, where `annotation` is false.
    pub(super) fn in_state(problem: &Problem, annotation: &Annotation, state: &Valuation) -> Breach {
        Breach {
            state: annotation.term.variables().into_iter().map(|var| (var, state.get(var))).collect(),
            deciding: Vec::new(),
            moves: Vec::new(),
            failure: failure(problem, annotation, state),
        }
    }

    /// `traces` has the name and the program of each trace of the property.
    pub fn told(&self, traces: &[(&str, &Program)], names: &Names, show: Show) -> Telling {
        let mut telling = Telling { failure: self.failure.clone(), ..Telling::default() };
        for (number, &(name, program)) in traces.iter().enumerate() {
            let own = self.state.iter().filter(|(var, _)| var.trace() == Some(name));
            let before: Valuation = own.map(|(var, value)| (var.without_trace(), value.clone())).collect();
            let moves = self.moves.iter().filter(|(trace, _)| *trace == number).map(|(_, next)| next);
            let (turns, after) = story::of_moves(program, &before, moves, show);
            let who = if traces.len() > 1 { format!("{name}, ") } else { String::new() };
            telling.moves.extend(turns.iter().map(|turn| format!("{who}{}", turn.sentence(program))));
            let matters = |var: &Var| self.state.iter().any(|(own, _)| *own == var.on_trace(name));
            let has_changed = |var: &Var| before.get(*var) != after.get(*var) && !self.moves.is_empty();
            let entry = |declaration: &Declaration, state: &Valuation, is_listed: &dyn Fn(&Var) -> bool| {
                let (var, shown) = (declaration.var, names.term(declaration.var.on_trace(name).term()));
                let (shown, of, columns) = match &declaration.column_of {
                    Some(whole) => {
                        (shown.replacen(var.name(), &whole.name, 1), &whole.of, &whole.columns[..])
                    }
                    None => (shown, &declaration.written_type, std::slice::from_ref(&declaration.var)),
                };
                let values: Vec<Value> = columns.iter().map(|column| state.get(*column)).collect();
                (columns[0] == var && columns.iter().any(is_listed)).then(|| (shown, show(&values, of)))
            };
            // All traces have the parameters of the first.
            let is_listed = |each: &&Declaration| {
                let is_rigid = matches!(each.origin, Origin::Parameter | Origin::Function(_));
                let is_index = program
                    .threads
                    .iter()
                    .filter_map(|thread| thread.family)
                    .any(|own| own.index == each.var);
                is_shown(each.origin)
                    && !is_index
                    && !(is_rigid
                        && self
                            .state
                            .iter()
                            .any(|(var, _)| *var == each.var.on_trace(traces[0].0) && number > 0))
            };
            for declaration in program.declarations.iter().filter(is_listed) {
                let known =
                    entry(declaration, &before, &matters).filter(|known| !telling.before.contains(known));
                telling.before.extend(known);
                telling.after.extend(entry(declaration, &after, &has_changed));
            }
        }
        telling
    }
}

fn is_shown(origin: Origin) -> bool {
    !matches!(origin, Origin::Hidden | Origin::Deadlocked)
}

fn failure(problem: &Problem, annotation: &Annotation, state: &Valuation) -> Option<String> {
    if let Subject::Rank(number) = annotation.subject {
        let values = |terms: Vec<Term>| {
            let texts: Vec<String> = terms.into_iter().map(|term| state.evaluate(term).to_string()).collect();
            if let [only] = &texts[..] { only.clone() } else { format!("({})", texts.join(", ")) }
        };
        let earlier = values(annotation.earlier.iter().map(|var| var.term()).collect());
        let now = values(problem.offered_ranks[number].terms.clone());
        return Some(format!("the rank goes from {earlier} to {now}, and must fall from 0 or above"));
    }
    let part = false_part(annotation.term, state);
    let is_hidden = |var: &Var| {
        !problem.names.origin(*var).is_none_or(is_shown) || problem.names.compound(*var).is_some()
    };
    let text = show(problem, part);
    let tells = part != annotation.term && !part.is_false() && !part.variables().iter().any(is_hidden);
    (tells && text.len() <= LONGEST_PART).then(|| format!("`{text}` is false"))
}

/// The conjunct or the instance that makes `formula` false in `state`.
fn false_part(formula: Term, state: &Valuation) -> Term {
    let from =
        |low: &IBig| (0..MOST_INDICES).map(|offset| Term::int(low + IBig::from(offset))).collect::<Vec<_>>();
    let parts: Vec<Term> = match (formula.op(), formula.arguments()) {
        (Some(Op::And), parts) => parts.to_vec(),
        (Some(Op::Or), parts) => {
            return Term::or(parts.iter().map(|part| with_stack(|| false_part(*part, state))));
        }
        (Some(Op::All), &[_, low, ..]) => {
            let indices = state.evaluate(low).as_int().map(from).unwrap_or_default();
            indices.into_iter().map(|index| formula.instance(index)).collect()
        }
        (Some(Op::Every), &[bound, _]) if bound.sort() == htsl_core::Sort::Int => {
            let indices = [from(&IBig::ZERO), from(&IBig::from(-MOST_INDICES))].concat();
            indices.into_iter().map(|index| formula.instance(index)).collect()
        }
        _ => Vec::new(),
    };
    parts
        .into_iter()
        .find(|part| !state.satisfies(*part))
        .map_or(formula, |part| with_stack(|| false_part(part, state)))
}
