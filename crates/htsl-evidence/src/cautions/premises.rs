//! Finds premises, triggers and fairness conditions that are never met, and hints that are false.
//!
//! A premise is never met if no tuple of executions satisfies its *interesting witness* (Beer, Ben-David,
//! Eisner and Rodeh, *Efficient Detection of Vacuity in Temporal Model Checking*, 2001).

use htsl_core::{Atom, Binding, Formula, Op, Quantifier, Specification, Term, with_stack};

use super::caution::{Caution, CautionKind, Existence, Place, Remark};
use super::examples::Examples;
use crate::failure::first_step_without;
use crate::inquiry::{ALLOWANCE, Inquiry};
use crate::truth::subformulas;

/// At most this many premises are tried, and this many conjuncts of one that is never met.
const MOST_PREMISES: usize = 8;

/// The left side of an implication that the body asserts.
struct Premise {
    formula: Formula,
    /// Says that it is met where it counts, along with the premises around it.
    witness: Formula,
    /// The index of the innermost premise around it.
    outer: Option<usize>,
}

/// Reports each outermost premise that is never met, or of which that stays open.
pub(super) fn unmet(inquiry: &Inquiry, examples: &Examples, report: &mut dyn FnMut(Remark)) {
    let mut premises = Vec::new();
    collect(&inquiry.property.body, &|inner| inner, None, &mut premises);
    let prefix = for_all(&inquiry.property.prefix);
    // Each question that stays open leaves half as much for the next, so that together they keep within the share.
    let mut allowance = inquiry.share() / 2;
    let mut answers: Vec<Existence> = Vec::new();
    for Premise { formula, witness, outer } in &premises {
        // What is said of a premise goes for those within it.
        if let Some(outer) = *outer
            && answers[outer] != Existence::Shown
        {
            answers.push(answers[outer]);
            continue;
        }
        let answer = examples.exist(0..prefix.len(), witness, allowance.max(ALLOWANCE));
        answers.push(answer);
        if answer == Existence::NotFound {
            allowance /= 2;
            let text = inquiry.text(formula);
            report(Remark::Doubt(format!(
                "no execution was found on which the premise `{text}` is met, so what follows from it may be untested"
            )));
        }
        if answer != Existence::Refuted {
            continue;
        }
        let culprit = match formula {
            Formula::And(parts) if witness == formula => parts
                .iter()
                .take(MOST_PREMISES)
                .find(|part| inquiry.excludes(&inquiry.specification, &prefix, part)),
            _ => None,
        };
        let text = format!("`{}`", inquiry.text(culprit.unwrap_or(formula)));
        let message = match (witness == formula, outer) {
            (true, _) => format!("the premise {text} is never met, so what follows from it is not tested"),
            (false, None) => {
                format!("{text} is never true where it counts, so what follows from it is not tested")
            }
            (false, Some(_)) => {
                format!(
                    "{text} is never true under the premises before it, so what follows from it is not tested"
                )
            }
        };
        report(Remark::Caution(Caution {
            kind: CautionKind::Vacuous,
            message,
            place: Place::Span(inquiry.property.span),
            path: Vec::new(),
        }));
    }
}

/// Adds the premises in `formula`. `context` turns a claim about its position into one about position 0.
fn collect(
    formula: &Formula,
    context: &dyn Fn(Formula) -> Formula,
    outer: Option<usize>,
    found: &mut Vec<Premise>,
) {
    if found.len() >= MOST_PREMISES {
        return;
    }
    let later = |inner| context(Formula::Finally(Box::new(inner)));
    with_stack(|| match (implication(formula), formula) {
        (Some((premise, conclusion)), _) => {
            // An expanded `all(i …: i != j -> …)` has constant premises, which are meant to be so.
            match constant(&premise) {
                Some(false) => {}
                Some(true) => collect(&conclusion, context, outer, found),
                None => {
                    let index = found.len();
                    found.push(Premise {
                        formula: premise.clone(),
                        witness: context(premise.clone()),
                        outer,
                    });
                    let both = |inner| context(Formula::And(vec![premise.clone(), inner]));
                    collect(&conclusion, &both, Some(index), found);
                }
            }
        }
        (_, Formula::And(parts)) => parts.iter().for_each(|part| collect(part, context, outer, found)),
        (_, Formula::Atom(Atom::Predicate(term))) if term.op() == Some(Op::And) => {
            term.arguments().iter().for_each(|part| collect(&predicate(*part), context, outer, found));
        }
        (_, Formula::Next(inner)) => {
            collect(inner, &|inner| context(Formula::Next(Box::new(inner))), outer, found)
        }
        (_, Formula::Globally(inner) | Formula::Finally(inner)) => collect(inner, &later, outer, found),
        (
            _,
            Formula::Until(left, right) | Formula::WeakUntil(left, right) | Formula::Release(left, right),
        ) => {
            [left, right].into_iter().for_each(|part| collect(part, &later, outer, found));
        }
        _ => {}
    });
}

/// The two sides of `a -> b`, which is stored as `!a || b`.
fn implication(formula: &Formula) -> Option<(Formula, Formula)> {
    match formula {
        Formula::Or(parts) => match &parts[..] {
            [Formula::Not(premise), conclusion] => Some(((**premise).clone(), conclusion.clone())),
            _ => None,
        },
        Formula::Atom(Atom::Predicate(term)) => match (term.op()?, term.arguments()) {
            (Op::Or, [negated, conclusion]) if negated.op() == Some(Op::Not) => {
                Some((predicate(negated.arguments()[0]), predicate(*conclusion)))
            }
            _ => None,
        },
        _ => None,
    }
}

fn constant(formula: &Formula) -> Option<bool> {
    let Formula::Atom(Atom::Predicate(term)) = formula else { return None };
    term.normalised().as_value().map(|value| value.is_true())
}

/// For a program without an execution: its `fair` conditions that no run meets.
pub(super) fn unmet_fairness(inquiry: &Inquiry, binding: &Binding) -> Vec<Caution> {
    let program = &inquiry.specification.programs[binding.program];
    let mut unfair = program.clone();
    unfair.fairness.clear();
    let alone = Specification::new(vec![unfair], Vec::new());
    let prefix = [Binding::new(Quantifier::Forall, &binding.trace, 0)];
    let is_excluded = |formula| inquiry.excludes(&alone, &prefix, &formula);
    if program.fairness.is_empty() || is_excluded(Formula::And(Vec::new())) {
        return Vec::new();
    }
    let conditions = program.fairness.iter().filter(|each| each.premise.is_none() && each.thread.is_none());
    let unmet = conditions.take(MOST_PREMISES).filter(|fairness| {
        let goal = predicate(fairness.goal.map_variables(|var| var.on_trace(&binding.trace).term()));
        is_excluded(Formula::Globally(Box::new(Formula::Finally(Box::new(goal)))))
    });
    let caution = |line| Caution {
        kind: CautionKind::Vacuous,
        message: format!("no run of `{}` meets the fairness condition at line {line}", program.name),
        place: Place::Line { file: program.file, line },
        path: Vec::new(),
    };
    unmet.map(|fairness| caution(fairness.line)).collect()
}

/// Reports each hint on the outermost block that is false on traces which meet the body's premises.
pub(super) fn false_hints(inquiry: &Inquiry, report: &mut dyn FnMut(Caution)) {
    let prefix = for_all(&inquiry.property.prefix[..inquiry.problem.universal_count]);
    let is_outer = |term: Term| {
        term.variables().iter().all(|var| prefix.iter().any(|each| var.trace() == Some(&each.trace)))
    };
    let (mut premises, mut rest) = (Vec::new(), inquiry.property.body.clone());
    while let Some((premise, conclusion)) = implication(&rest).filter(|_| !inquiry.property.hints.is_empty())
    {
        premises.push(premise);
        rest = conclusion;
    }
    premises.retain(|premise| {
        subformulas(premise).into_iter().all(|part| match *part {
            Formula::Atom(Atom::Predicate(term)) => is_outer(term),
            Formula::Atom(Atom::Update { cell, value }) => is_outer(cell.term()) && is_outer(value),
            _ => true,
        })
    });
    for hint in inquiry.property.hints.iter().filter(|hint| is_outer(hint.term)) {
        let fails = Formula::Finally(Box::new(Formula::Not(Box::new(predicate(hint.term)))));
        let witness = Formula::And(premises.iter().cloned().chain([fails]).collect());
        let Some(mut traces) = inquiry.example(&prefix, &witness) else { continue };
        let step = first_step_without(Atom::Predicate(hint.term), &traces);
        step.into_iter().for_each(|step| traces.traces.iter_mut().for_each(|trace| trace.truncate(step + 1)));
        let when = step.map_or("in the end".to_owned(), |step| format!("at step {step}"));
        let message =
            format!("the hint `{}` is false {when} of some execution, so it was of no use", hint.text);
        report(Caution {
            kind: CautionKind::Hint,
            message,
            place: Place::Span(hint.span),
            path: traces.traces,
        });
    }
}

fn for_all(prefix: &[Binding]) -> Vec<Binding> {
    prefix.iter().map(|binding| Binding::new(Quantifier::Forall, &binding.trace, binding.program)).collect()
}

fn predicate(term: Term) -> Formula {
    Formula::Atom(Atom::Predicate(term))
}
