//! CTL formulas. Each operator is spelled out in `EX`, `EU` and `EG`, and a formula that LTL can say is also given so.

use htsl_core::internal::{Ctl, CtlNode};
use htsl_core::{Diagnostic, Formula, MAX_TEMPORAL_NESTING, SourceFile, Term, Var, with_stack};

use super::operators::misplaced_temporal;
use super::temporal::{Monitor, atom, junction, not};
use super::{Checked, Frame, Instance, Scope};
use crate::MAX_FLAT_SIZE;
use crate::parse::tree::{Expr, Kind, Operator, Paths, Role};
use crate::parse::{on_one_line, shortened};
use crate::terms::{Renaming, and};

/// Translates one `CTLSPEC`. A part is known by the index of its node.
pub struct Branching<'s, 'a> {
    scope: &'s mut Scope<'a>,
    monitor: &'s mut Monitor,
    instance: Instance,
    source: &'a SourceFile,
    nodes: Vec<CtlNode>,
    texts: Vec<Option<String>>,
}

/// An LTL formula that says what a CTL formula does.
pub enum Linear {
    /// Of all paths from a state.
    All(Formula),
    /// Of some path from it.
    Some(Formula),
}

impl<'s, 'a> Branching<'s, 'a> {
    pub fn new(
        scope: &'s mut Scope<'a>,
        monitor: &'s mut Monitor,
        instance: Instance,
        source: &'a SourceFile,
    ) -> Self {
        Branching { scope, monitor, instance, source, nodes: Vec::new(), texts: Vec::new() }
    }

    /// The formula about `trace`, and the same in LTL without a trace, if it is known to have that form.
    pub fn claim(mut self, expr: &'a Expr<'a>, trace: &str) -> Checked<(Ctl, Option<Linear>)> {
        let root = self.formula(expr)?;
        let mut paths = AllPaths::new(&self.nodes);
        let linear = match paths.formula(root, true, 0) {
            Some(formula) => Some(Linear::All(formula)),
            None => paths.formula(root, false, 0).map(|formula| Linear::Some(not(formula))),
        };
        let (mut renaming, on_trace) = (Renaming::default(), |var: Var| var.on_trace(trace));
        for node in &mut self.nodes {
            if let CtlNode::Atom(term) = node {
                *term = renaming.apply(*term, &on_trace);
            }
        }
        let inputs = self.scope.variables.iter().filter(|variable| variable.role == Role::Input);
        let inputs = inputs.map(|input| on_trace(input.var)).collect();
        Ok((Ctl { nodes: self.nodes, texts: self.texts, inputs, is_linear: linear.is_some() }, linear))
    }

    /// Its node is the last.
    fn formula(&mut self, expr: &'a Expr<'a>) -> Checked<usize> {
        let node = match &expr.kind {
            _ if !expr.is_temporal => self.atom(expr)?,
            Kind::Apply(operator, operands) => return self.connective(*operator, operands, expr),
            Kind::Quantified { paths, operator, bounds, operands } => {
                if self.nodes.len().saturating_add(bounds.map_or(0, |[_, high]| high.saturating_mul(8)))
                    > MAX_FLAT_SIZE
                {
                    let message =
                        format!("this temporal formula is too large: the limit is {MAX_FLAT_SIZE} operators");
                    return Err(Diagnostic::error(expr.span, message));
                }
                let operands = self.operands(operands)?;
                self.temporal(*paths, *operator, *bounds, &operands)
            }
            _ => return Err(misplaced_temporal(expr.span)),
        };
        self.texts[node] = Some(shortened(&on_one_line(self.source.excerpt(expr.span))));
        Ok(node)
    }

    fn operands(&mut self, operands: &'a [Expr<'a>]) -> Checked<Vec<usize>> {
        operands.iter().map(|operand| with_stack(|| self.formula(operand))).collect()
    }

    fn atom(&mut self, expr: &'a Expr<'a>) -> Checked<usize> {
        let (term, faults) = self.scope.whole(|scope| scope.condition(expr, self.instance.at(Frame::Now)))?;
        self.monitor.state_faults.extend(faults);
        let mut inputs = self.scope.variables.iter().filter(|variable| variable.role == Role::Input);
        if let Some(input) = inputs.find(|input| term.mentions(input.var)) {
            return Err(Diagnostic::error(expr.span, format!("CTL cannot read the input `{}`", input.var))
                .with_help("an input, like `running`, belongs to a step and not to a state; an `LTLSPEC` may read it"));
        }
        Ok(self.add(CtlNode::Atom(term)))
    }

    fn connective(
        &mut self,
        operator: Operator,
        operands: &'a [Expr<'a>],
        whole: &Expr<'_>,
    ) -> Checked<usize> {
        use Operator::*;
        Ok(match (operator, &self.operands(operands)?[..]) {
            (Not, &[only]) => self.not(only),
            (And, &[first, ref others @ ..]) => others.iter().fold(first, |all, next| self.and(all, *next)),
            (Or, &[first, ref others @ ..]) => others.iter().fold(first, |any, next| self.or(any, *next)),
            (Implies, &[premise, conclusion]) => self.implies(premise, conclusion),
            (Iff | Equal | Xor | Unequal, &[left, right]) => {
                let right = if matches!(operator, Iff | Equal) { right } else { self.not(right) };
                let ways = [self.implies(left, right), self.implies(right, left)];
                self.add(CtlNode::And(ways))
            }
            _ => return Err(misplaced_temporal(whole.span)),
        })
    }

    fn temporal(
        &mut self,
        paths: Paths,
        operator: Operator,
        bounds: Option<[usize; 2]>,
        operands: &[usize],
    ) -> usize {
        let last = operands[operands.len() - 1];
        match (operator, paths, bounds) {
            (Operator::Next, ..) => self.next(paths, last),
            (Operator::Globally, Paths::Some, None) => self.add(CtlNode::Globally(last)),
            (Operator::Globally, ..) | (Operator::Finally, Paths::All, None) => {
                let dual =
                    if operator == Operator::Globally { Operator::Finally } else { Operator::Globally };
                let others = if paths == Paths::All { Paths::Some } else { Paths::All };
                let opposite = self.not(last);
                let exception = self.temporal(others, dual, bounds, &[opposite]);
                self.not(exception)
            }
            (Operator::Finally, ..) => {
                let anything = self.add(CtlNode::Atom(true.into()));
                self.temporal(paths, Operator::Until, bounds, &[anything, last])
            }
            (_, Paths::Some, None) => self.add(CtlNode::Until([operands[0], last])),
            (_, Paths::All, None) => {
                let (waits, stops) = (self.not(last), self.not(operands[0]));
                let neither = self.and(waits, stops);
                let failures =
                    [CtlNode::Until([waits, neither]), CtlNode::Globally(waits)].map(|node| self.add(node));
                let [never_stops, never_waits] = failures.map(|failure| self.not(failure));
                self.and(never_stops, never_waits)
            }
            (_, _, Some([low, high])) => {
                // A node of its own, since a part has one text.
                let opposite = self.not(last);
                let mut rest = self.not(opposite);
                for distance in (0..high).rev() {
                    let later = self.next(paths, rest);
                    let goes_on = self.and(operands[0], later);
                    rest = if distance < low { goes_on } else { self.or(last, goes_on) };
                }
                rest
            }
        }
    }

    fn next(&mut self, paths: Paths, operand: usize) -> usize {
        if paths == Paths::Some {
            return self.add(CtlNode::Next(operand));
        }
        let opposite = self.not(operand);
        let exception = self.add(CtlNode::Next(opposite));
        self.not(exception)
    }

    fn or(&mut self, one: usize, other: usize) -> usize {
        let premise = self.not(one);
        self.implies(premise, other)
    }

    fn implies(&mut self, premise: usize, conclusion: usize) -> usize {
        let opposite = self.not(conclusion);
        let exception = self.and(premise, opposite);
        self.not(exception)
    }

    fn and(&mut self, one: usize, other: usize) -> usize {
        self.add(CtlNode::And([one, other]))
    }

    fn not(&mut self, operand: usize) -> usize {
        self.add(CtlNode::Not(operand))
    }

    fn add(&mut self, node: CtlNode) -> usize {
        self.nodes.push(node);
        self.texts.push(None);
        self.nodes.len() - 1
    }
}

/// Finds the LTL formula that all paths from a state satisfy exactly if a node has some truth there. There is one if
/// each choice between parts is made by a condition on the state (Maidl, 2000).
struct AllPaths<'n> {
    nodes: &'n [CtlNode],
    /// For each node without a temporal operator, what it says.
    conditions: Vec<Option<Term>>,
    size: usize,
}

impl<'n> AllPaths<'n> {
    fn new(nodes: &'n [CtlNode]) -> Self {
        let mut conditions: Vec<Option<Term>> = Vec::new();
        for node in nodes {
            conditions.push(match *node {
                CtlNode::Atom(term) => Some(term),
                CtlNode::Not(operand) => conditions[operand].map(|term| !term),
                CtlNode::And([one, other]) => {
                    conditions[one].zip(conditions[other]).map(|both| and(<[Term; 2]>::from(both)))
                }
                _ => None,
            });
        }
        AllPaths { nodes, conditions, size: 0 }
    }

    /// `depth` is the number of operators above the result.
    fn formula(&mut self, node: usize, is_true: bool, depth: usize) -> Option<Formula> {
        self.size += 1;
        if let Some(condition) = self.conditions[node] {
            return Some(atom(condition.signed(is_true)));
        } else if depth >= MAX_TEMPORAL_NESTING || self.size > MAX_FLAT_SIZE {
            return None;
        }
        let (node, conditions) = (self.nodes[node], &self.conditions);
        let is_chosen_by_state = match node {
            CtlNode::And([one, other]) => conditions[one].or(conditions[other]).is_some(),
            CtlNode::Until([first, _]) | CtlNode::Globally(first) => conditions[first].is_some(),
            _ => true,
        };
        let deeper = depth + usize::from(!matches!(node, CtlNode::Not(_)));
        let mut part = |operand: usize, is_true: bool| with_stack(|| self.formula(operand, is_true, deeper));
        Some(match (node, is_true) {
            (CtlNode::Not(operand), _) => part(operand, !is_true)?,
            (CtlNode::And([one, other]), true) => {
                junction(Operator::And, vec![part(one, true)?, part(other, true)?])
            }
            _ if is_true || !is_chosen_by_state => return None,
            (CtlNode::And([one, other]), _) => {
                junction(Operator::Or, vec![part(one, false)?, part(other, false)?])
            }
            (CtlNode::Next(operand), _) => Formula::Next(part(operand, false)?.into()),
            (CtlNode::Globally(operand), _) => Formula::Finally(part(operand, false)?.into()),
            (CtlNode::Until([within, goal]), _) => match (part(within, false)?, part(goal, false)?) {
                (Formula::Atom(htsl_core::Atom::Predicate(end)), held) if end.is_false() => {
                    Formula::Globally(held.into())
                }
                (end, held) => Formula::Release(end.into(), held.into()),
            },
            (CtlNode::Atom(_), _) => return None,
        })
    }
}
