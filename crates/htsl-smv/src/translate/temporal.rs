//! Temporal formulas. The core has no past operators and no `next`, so hidden cells keep track of those.

use htsl_core::{
    Atom, Diagnostic, Formula, MAX_TEMPORAL_NESTING, Quotes, Sort, SourceFile, Span, Term, Var, with_stack,
};
use rustc_hash::FxHashMap;

use super::operators::misplaced_temporal;
use super::{Checked, Fault, Frame, Instance, Scope, before};
use crate::MAX_FLAT_SIZE;
use crate::parse::tree::{Expr, Kind, Operator, Role};
use crate::parse::{on_one_line, shortened};
use crate::terms::{Renaming, and, equal, or};

/// What a model must keep track of for the sake of its properties.
#[derive(Default)]
pub struct Monitor {
    /// Each may read those before it.
    pub ghosts: Vec<Ghost>,
    /// What can go wrong in reading a state, and in reading a step.
    pub state_faults: Vec<Fault>,
    pub step_faults: Vec<Fault>,
    /// How many ghosts are named after each text.
    uses: FxHashMap<String, usize>,
}

/// A hidden Boolean cell.
pub struct Ghost {
    pub var: Var,
    /// Its value at position 0 and after each step. Without them it is free.
    pub values: Option<[Term; 2]>,
    /// Whether it stands for a condition on the step that leads to its position.
    pub judges_step: bool,
}

/// Translates one property.
pub struct Temporal<'s, 'a> {
    scope: &'s mut Scope<'a>,
    monitor: &'s mut Monitor,
    instance: Instance,
    /// The file, and the part of it that is being translated.
    source: &'a SourceFile,
    place: Span,
    /// That each free ghost says what it stands for.
    premises: Vec<Formula>,
    size: usize,
    quotes: Quotes,
}

pub fn atom(term: Term) -> Formula {
    Formula::Atom(Atom::Predicate(term))
}

fn as_term(formula: &Formula) -> Option<Term> {
    if let Formula::Atom(Atom::Predicate(term)) = formula { Some(*term) } else { None }
}

pub fn not(formula: Formula) -> Formula {
    as_term(&formula).map_or_else(|| Formula::Not(formula.into()), |term| atom(!term))
}

/// The conjunction or disjunction, with its atoms joined into one.
pub fn junction(operator: Operator, parts: Vec<Formula>) -> Formula {
    let terms: Vec<Term> = parts.iter().filter_map(as_term).collect();
    let joined =
        (!terms.is_empty()).then(|| atom(if operator == Operator::And { and(terms) } else { or(terms) }));
    let mut parts: Vec<Formula> =
        joined.into_iter().chain(parts.into_iter().filter(|part| as_term(part).is_none())).collect();
    match (parts.len(), operator) {
        (1, _) => parts.swap_remove(0),
        (_, Operator::And) => Formula::And(parts),
        _ => Formula::Or(parts),
    }
}

impl<'s, 'a> Temporal<'s, 'a> {
    pub fn new(
        scope: &'s mut Scope<'a>,
        monitor: &'s mut Monitor,
        instance: Instance,
        source: &'a SourceFile,
    ) -> Self {
        Temporal {
            scope,
            monitor,
            instance,
            source,
            place: Span::default(),
            premises: Vec::new(),
            size: 0,
            quotes: Quotes::default(),
        }
    }

    /// An `LTLSPEC`, or the body of a hyperproperty, which has no past operator.
    pub fn claim(mut self, expr: &'a Expr<'a>) -> Checked<(Formula, Quotes)> {
        let claim = self.formula(expr, 0)?;
        let premises = std::mem::take(&mut self.premises);
        let whole = junction(Operator::Or, premises.into_iter().map(not).chain([claim]).collect());
        self.quote(&whole, expr.span);
        Ok((whole, self.quotes))
    }

    /// An `INVARSPEC`, for runs that may stop anywhere. If it reads a step, it is judged after each.
    pub fn invariant(mut self, expr: &'a Expr<'a>) -> Checked<(Formula, Quotes)> {
        let (term, frame) = self.condition(expr)?;
        let mut inputs = self.scope.variables.iter().filter(|variable| variable.role == Role::Input);
        let term = match frame {
            Frame::Before => self.step_ghost(term),
            Frame::Now if inputs.any(|input| term.mentions(input.var)) => self.step_ghost(earlier(term)),
            Frame::Now => term,
        };
        self.quote(&atom(term), expr.span);
        Ok((Formula::Globally(atom(term).into()), self.quotes))
    }

    fn quote(&mut self, formula: &Formula, span: Span) {
        self.quotes.note(formula, span, || on_one_line(self.source.excerpt(span)));
    }

    /// A condition on a state; or, if it has `next`, on the step from [`Frame::Before`].
    fn condition(&mut self, expr: &'a Expr<'a>) -> Checked<(Term, Frame)> {
        (self.scope.met_next, self.place) = (false, expr.span);
        self.scope.reading = Some((expr.span, Vec::new()));
        let read = self.scope.whole(|scope| scope.condition(expr, self.instance.at(Frame::Now)));
        let (_, conditions) = self.scope.reading.take().unwrap_or_default();
        match read {
            Ok((term, faults)) => {
                // Where several texts fold to one term, the outermost is quoted.
                for (condition, span) in conditions.into_iter().rev() {
                    self.quote(&atom(condition), span);
                }
                self.monitor.state_faults.extend(faults);
                Ok((term, Frame::Now))
            }
            Err(_) if self.scope.met_next => {
                let (term, faults) =
                    self.scope.whole(|scope| scope.condition(expr, self.instance.at(Frame::Before)))?;
                let mut inputs = self.scope.variables.iter().filter(|variable| variable.role == Role::Input);
                if let Some(input) = inputs.find(|input| term.mentions(input.var)) {
                    return Err(Diagnostic::error(
                        expr.span,
                        format!("the input `{}` has no `next` value", input.var),
                    ));
                }
                self.monitor.step_faults.extend(faults);
                Ok((term, Frame::Before))
            }
            Err(error) => Err(error),
        }
    }

    /// `depth` is the number of operators above the result.
    fn formula(&mut self, expr: &'a Expr<'a>, depth: usize) -> Checked<Formula> {
        self.grow(1, depth, expr.span)?;
        let formula = self.unquoted(expr, depth)?;
        self.quote(&formula, expr.span);
        Ok(formula)
    }

    fn unquoted(&mut self, expr: &'a Expr<'a>, depth: usize) -> Checked<Formula> {
        let (operator, operands) = match &expr.kind {
            _ if !expr.is_temporal => {
                return Ok(match self.condition(expr)? {
                    (term, Frame::Now) => atom(term),
                    (term, Frame::Before) => {
                        let after_step = atom(self.step_ghost(term));
                        self.quote(&after_step, expr.span);
                        Formula::Next(after_step.into())
                    }
                });
            }
            Kind::Bounded(operator, bounds, operands) => {
                return self.bounded((*operator, *bounds, expr.span), operands, depth);
            }
            Kind::Apply(operator, operands) => (*operator, operands),
            _ => return Err(misplaced_temporal(expr.span)),
        };
        use Operator::*;
        if !matches!(operator, Not | And | Or | Implies | Iff | Xor | Equal | Unequal)
            && !operator.is_temporal()
        {
            return Err(misplaced_temporal(expr.span));
        }
        let parts = operands.iter().map(|operand| with_stack(|| self.formula(operand, depth + 1)));
        let mut parts: Vec<Formula> = parts.collect::<Checked<_>>()?;
        self.place = expr.span;
        if matches!(operator, And | Or) {
            return Ok(junction(operator, parts));
        }
        // An operator with one operand has it on its right.
        let [right, left] = [(); 2].map(|()| parts.pop().unwrap_or(atom(true.into())));
        Ok(match operator {
            Not => not(right),
            Implies => junction(Or, vec![not(left), right]),
            Iff | Equal => iff(left, right),
            Xor | Unequal => not(iff(left, right)),
            Next => Formula::Next(right.into()),
            Finally => Formula::Finally(right.into()),
            Globally => Formula::Globally(right.into()),
            Until => Formula::Until(left.into(), right.into()),
            WeakUntil => Formula::WeakUntil(left.into(), right.into()),
            Release => Formula::Release(left.into(), right.into()),
            StrongRelease => not(Formula::WeakUntil(not(left).into(), not(right).into())),
            _ => {
                let operands = [self.in_state(left), self.in_state(right)];
                atom(self.past(operator, operands))
            }
        })
    }

    fn past(&mut self, operator: Operator, [left, right]: [Term; 2]) -> Term {
        self.ghost(|last| match operator {
            Operator::Yesterday => [false.into(), earlier(right)],
            Operator::WeakYesterday => [true.into(), earlier(right)],
            Operator::Historically => [right, and([right, last])],
            Operator::Triggered => [right, and([right, or([left, last])])],
            _ => [right, or([right, and([left, last])])],
        })
    }

    fn bounded(
        &mut self,
        (operator, [low, high], span): (Operator, [usize; 2], Span),
        operands: &'a [Expr<'a>],
        depth: usize,
    ) -> Checked<Formula> {
        let (size, operand) = (self.size, &operands[operands.len() - 1]);
        // Each step is two or three levels, with one or two operands.
        let (mut parts, levels) = (Vec::new(), (operands.len() + 1) * high + 1);
        for each in operands {
            let part = with_stack(|| self.formula(each, depth + levels))?;
            self.place = span;
            parts.push(if operator.is_past() { atom(self.in_state(part)) } else { part });
        }
        self.grow((self.size - size + 2) * high, depth, operand.span)?;
        let is_universal = matches!(operator, Operator::Globally | Operator::Historically);
        let join = if is_universal { Operator::And } else { Operator::Or };
        let (inner, meanwhile) = (&parts[parts.len() - 1], &parts[..parts.len() - 1]);
        Ok((0..high).rev().fold(inner.clone(), |further, distance| {
            let shifted = match as_term(&further).filter(|_| operator.is_past()) {
                // As in NuSMV 2.6, `H` too is false if its window starts before position 0.
                Some(term) => atom(self.past(Operator::Yesterday, [term; 2])),
                None => Formula::Next(further.into()),
            };
            let shifted = junction(Operator::And, [meanwhile, &[shifted]].concat());
            let rest = if distance < low { shifted } else { junction(join, vec![inner.clone(), shifted]) };
            if operator == Operator::Finally && distance > 0 {
                let (low, high) = (low.saturating_sub(distance), high - distance);
                let text = format!("F [{low}, {high}] {}", on_one_line(self.source.excerpt(operand.span)));
                self.quotes.note_implied(&rest, span, &text);
            }
            rest
        }))
    }

    /// A term that is true where `formula` is. If that depends on the future, a free ghost guesses it.
    fn in_state(&mut self, formula: Formula) -> Term {
        as_term(&formula).unwrap_or_else(|| {
            let var = self.new_ghost();
            self.monitor.ghosts.push(Ghost { var, values: None, judges_step: false });
            self.premises.push(Formula::Globally(iff(atom(var.term()), formula).into()));
            var.term()
        })
    }

    /// A ghost with these values, given its value at the position before.
    fn ghost(&mut self, values: impl FnOnce(Term) -> [Term; 2]) -> Term {
        let var = self.new_ghost();
        self.monitor.ghosts.push(Ghost { var, values: Some(values(before(var).term())), judges_step: false });
        var.term()
    }

    /// A ghost that says whether `condition` held of the step to its position.
    fn step_ghost(&mut self, condition: Term) -> Term {
        let var = self.new_ghost();
        self.monitor.ghosts.push(Ghost { var, values: Some([true.into(), condition]), judges_step: true });
        var.term()
    }

    /// It is named after the text that it stands for, so that an explanation reads.
    fn new_ghost(&mut self) -> Var {
        let text = shortened(&on_one_line(&self.source.text()[self.place.start..self.place.end]));
        let uses = self.monitor.uses.entry(text.clone()).or_default();
        *uses += 1;
        let name = if *uses == 1 { format!("{{{text}}}") } else { format!("{{{text}}}#{uses}") };
        Var::new(&name, Sort::Bool)
    }

    fn grow(&mut self, by: usize, depth: usize, span: Span) -> Checked<()> {
        self.size += by;
        let problem = match () {
            _ if depth > MAX_TEMPORAL_NESTING => {
                format!("nested too deeply: the limit is {MAX_TEMPORAL_NESTING} levels")
            }
            _ if self.size > MAX_FLAT_SIZE => format!("too large: the limit is {MAX_FLAT_SIZE} operators"),
            _ => return Ok(()),
        };
        Err(Diagnostic::error(span, format!("this temporal formula is {problem}")))
    }
}

fn iff(left: Formula, right: Formula) -> Formula {
    match as_term(&left).zip(as_term(&right)) {
        Some((left, right)) => atom(equal(left, right)),
        None => Formula::Iff(left.into(), right.into()),
    }
}

/// What `term` was at the start of the step.
fn earlier(term: Term) -> Term {
    Renaming::default().apply(term, &before)
}
