//! The connectives, the temporal operators and update terms. A formula's atoms are as large as they can be.

use std::borrow::Cow;

use super::data::Data;
use super::expression::array_parts;
use super::scope::{Demand, Found, Member};
use super::{Checked, Checker, Typed};
use crate::{Atom, Diagnostic, Formula, MAX_TEMPORAL_NESTING, Op, Span, Term, Type};
use htsl_parse::ast::{Binary, Expr, ExprKind, Junction, Unary, too_deep};

/// A generated formula may repeat one doubtful grouping thousands of times.
const MOST_WARNINGS: usize = 5;

/// What an expression turns out to be.
#[derive(Clone)]
pub enum Meaning {
    Value(Typed),
    /// A value whose type is compound.
    Compound(Data),
    Formula(Temporal),
}

/// A formula with a temporal operator or an update term.
#[derive(Clone)]
pub struct Temporal {
    formula: Formula,
    /// The most operators above an atom.
    height: usize,
    /// The number of operators and atoms.
    size: usize,
}

impl Meaning {
    /// The work of copying it.
    pub fn size(&self) -> usize {
        match self {
            Meaning::Value(_) => 0,
            Meaning::Compound(data) => data.columns.len(),
            Meaning::Formula(temporal) => temporal.size,
        }
    }

    /// The value, for a place at `span` that takes no formula.
    pub(super) fn into_data(self, span: Span) -> Checked<Data> {
        if let Meaning::Compound(data) = self { Ok(data) } else { self.into_value(span).map(Data::from) }
    }

    /// Whether it is the same at every position and for every parameter.
    pub fn is_constant(&self) -> bool {
        match self {
            Meaning::Value(typed) => typed.term.is_constant(),
            Meaning::Compound(data) => data.is_constant(),
            Meaning::Formula(_) => false,
        }
    }

    /// The value, for a place at `span` that takes neither a formula nor a compound value.
    pub(super) fn into_value(self, span: Span) -> Checked<Typed> {
        match self {
            Meaning::Value(typed) => Ok(typed),
            Meaning::Compound(data) => {
                Err(Diagnostic::error(span, format!("expected a number, found `{}`", data.of)))
            }
            Meaning::Formula(_) => {
                let message = "a temporal operator or an update term may stand only under Boolean connectives and temporal operators";
                Err(Diagnostic::error(span, message)
                    .with_help("compare formulas with `<->`, and choose between them with `&&` and `||`"))
            }
        }
    }

    /// The formula that it is; `None` for a value that is no `bool`.
    pub fn as_formula(&self) -> Option<Cow<'_, Formula>> {
        match self {
            Meaning::Value(typed) if typed.of == Type::BOOL => {
                Some(Cow::Owned(Formula::Atom(Atom::Predicate(typed.term))))
            }
            Meaning::Value(_) | Meaning::Compound(_) => None,
            Meaning::Formula(temporal) => Some(Cow::Borrowed(&temporal.formula)),
        }
    }

    pub fn into_formula(self) -> Formula {
        self.into_temporal().formula
    }

    fn into_temporal(self) -> Temporal {
        match self {
            Meaning::Value(typed) => Temporal::atom(Atom::Predicate(typed.term)),
            Meaning::Compound(_) => unreachable!("the operands of a formula are Boolean"),
            Meaning::Formula(temporal) => temporal,
        }
    }

    /// Joins Boolean `operands`. Those that are values make one atom, in the place of the first.
    pub fn junction(junction: Junction, operands: Vec<Meaning>, span: Span) -> Checked<Meaning> {
        let (mut parts, mut terms, mut first_term) = (Vec::new(), Vec::new(), None);
        let (mut height, mut size) = (0, 2);
        let mut add = |formula: Formula| match formula {
            Formula::Atom(Atom::Predicate(term)) => {
                first_term.get_or_insert(parts.len());
                terms.push(term);
            }
            other => parts.push(other),
        };
        for operand in operands {
            let operand = operand.into_temporal();
            size += operand.size;
            match (junction, operand.formula) {
                // An implication stays whole.
                (Junction::Or, Formula::Or(inner)) if matches!(inner[..], [Formula::Not(_), _]) => {
                    height = height.max(operand.height + 1);
                    add(Formula::Or(inner));
                }
                (Junction::And, Formula::And(inner)) | (Junction::Or, Formula::Or(inner)) => {
                    height = height.max(operand.height);
                    inner.into_iter().for_each(&mut add);
                }
                (_, other) => {
                    height = height.max(operand.height + 1);
                    add(other);
                }
            }
        }
        let term = match terms[..] {
            [] => (junction == Junction::And).into(),
            [only] => only,
            _ => Term::apply(if junction == Junction::And { Op::And } else { Op::Or }, terms),
        };
        if parts.is_empty() {
            return Ok(Meaning::Value(term.into()));
        }
        if let Some(position) = first_term {
            parts.insert(position, Formula::Atom(Atom::Predicate(term)));
        }
        let formula = match parts.pop() {
            Some(only) if parts.is_empty() => only,
            last => {
                parts.extend(last);
                if junction == Junction::And { Formula::And(parts) } else { Formula::Or(parts) }
            }
        };
        Temporal { formula, height, size }.within_limit(span)
    }
}

impl Temporal {
    fn atom(atom: Atom) -> Temporal {
        Temporal { formula: Formula::Atom(atom), height: 0, size: 1 }
    }

    fn under(self, operator: fn(Box<Formula>) -> Formula) -> Temporal {
        Temporal { formula: operator(Box::new(self.formula)), height: self.height + 1, size: self.size + 1 }
    }

    fn beside(self, right: Temporal, operator: fn(Box<Formula>, Box<Formula>) -> Formula) -> Temporal {
        let (height, size) = (self.height.max(right.height) + 1, self.size + right.size + 1);
        Temporal { formula: operator(Box::new(self.formula), Box::new(right.formula)), height, size }
    }

    fn implies(self, conclusion: Temporal) -> Temporal {
        self.under(Formula::Not).beside(conclusion, |left, right| Formula::Or(vec![*left, *right]))
    }

    fn within_limit(self, span: Span) -> Checked<Meaning> {
        if self.height > MAX_TEMPORAL_NESTING {
            return Err(too_deep(span, "this temporal formula is", MAX_TEMPORAL_NESTING));
        }
        Ok(Meaning::Formula(self))
    }
}

impl<'a> Checker<'a> {
    /// `!`, `G`, `F` or `X`.
    pub(super) fn prefixed(&mut self, op: Unary, operand: &'a Expr<'a>, span: Span) -> Checked<Meaning> {
        if op.is_temporal() {
            self.admit_temporal(&format!("`{}`", op.symbol()), span)?;
        }
        let operator = match op {
            Unary::Globally => Formula::Globally,
            Unary::Finally => Formula::Finally,
            Unary::Next => Formula::Next,
            Unary::Not | Unary::Minus => Formula::Not,
        };
        match self.meaning_of_type(operand, &Type::BOOL)? {
            Meaning::Value(typed) if op == Unary::Not => {
                Ok(Meaning::Value(Term::apply(Op::Not, [typed.term]).into()))
            }
            operand => operand.into_temporal().under(operator).within_limit(span),
        }
    }

    /// `<->`, `->`, `~>`, `U`, `W` or `R`.
    pub(super) fn connective(
        &mut self,
        op: Binary,
        operands: [&'a Expr<'a>; 2],
        span: Span,
    ) -> Checked<Meaning> {
        if !matches!(op, Binary::Iff | Binary::Implies) {
            self.admit_temporal(&format!("`{}`", op.symbol()), span)?;
        }
        if !op.is_until() {
            operands.iter().for_each(|operand| self.warn_of_grouping(operand, op.symbol()));
        }
        let left = self.meaning_of_type(operands[0], &Type::BOOL)?;
        let right = self.meaning_of_type(operands[1], &Type::BOOL)?;
        if let (Meaning::Value(left), Meaning::Value(right), Binary::Iff | Binary::Implies) =
            (&left, &right, op)
        {
            return Ok(Meaning::Value(Typed::from(match op {
                Binary::Iff => Term::apply(Op::Eq, [left.term, right.term]),
                _ => Term::apply(Op::Or, [Term::apply(Op::Not, [left.term]), right.term]),
            })));
        }
        let (left, right) = (left.into_temporal(), right.into_temporal());
        let whole = match op {
            Binary::Until => left.beside(right, Formula::Until),
            Binary::WeakUntil => left.beside(right, Formula::WeakUntil),
            Binary::Release => left.beside(right, Formula::Release),
            Binary::Iff => left.beside(right, Formula::Iff),
            Binary::LeadsTo => left.implies(right.under(Formula::Finally)).under(Formula::Globally),
            _ => left.implies(right),
        };
        whole.within_limit(span)
    }

    pub(super) fn junction(
        &mut self,
        junction: Junction,
        operands: &'a [Expr<'a>],
        span: Span,
    ) -> Checked<Meaning> {
        let parts = operands.iter().map(|operand| {
            self.warn_of_grouping(operand, junction.symbol());
            self.meaning_of_type(operand, &Type::BOOL)
        });
        Meaning::junction(junction, parts.collect::<Checked<_>>()?, span)
    }

    /// `[target <- value]`
    pub(super) fn update(
        &mut self,
        target: &'a Expr<'a>,
        value: &'a Expr<'a>,
        span: Span,
    ) -> Checked<Meaning> {
        self.admit_temporal("an update term", span)?;
        let (mut whole, mut indices) = (target, Vec::new());
        while let (ExprKind::Index(array, index), None) = (&whole.kind, self.as_name_on_trace(whole)) {
            self.misread_trace(array, index).map_or(Ok(()), Err)?;
            indices.insert(0, &**index);
            whole = array;
        }
        let cell = match self.meaning(whole, None)? {
            Meaning::Compound(cell) if indices.is_empty() => {
                return self.update_of_compound(&cell, whole, value, span);
            }
            Meaning::Compound(_) => return Err(no_update_of_part(target.span)),
            _ if matches!(whole.kind, ExprKind::Field(..)) => return Err(no_update_of_part(target.span)),
            other => other.into_value(whole.span)?,
        };
        let var = self.updated_cell(cell.term, whole.span)?;
        let (mut terms, mut of) = (Vec::new(), cell.of.clone());
        for index in indices {
            self.note_expansion();
            let (index_type, element) = array_parts(&of, whole.span)?;
            terms.push(self.term(index, &index_type)?);
            of = element;
        }
        let value = super::place::with_element(cell.term, &terms, self.term(value, &of)?);
        let atom = if self.is_loose(&cell.of) || self.reads_repeated_start(value) {
            let earlier = self.earlier(Data { columns: vec![value], of: cell.of.clone() }, span)?;
            Atom::Predicate(self.equal(&cell.into(), &earlier, span)?)
        } else {
            Atom::Update { cell: var, value }
        };
        Ok(Meaning::Formula(Temporal::atom(atom)))
    }

    /// `[target <- value]`, where `target` is `cell`.
    fn update_of_compound(
        &mut self,
        cell: &Data,
        target: &'a Expr<'a>,
        value: &'a Expr<'a>,
        span: Span,
    ) -> Checked<Meaning> {
        let is_cell = |found| matches!(found, Some(Member::Variable(variable)) if !variable.is_input);
        let member = match (self.as_name_on_trace(target), target.as_name().and_then(|name| self.find(name)))
        {
            (Some((name, _, owner)), _) => self.scopes[owner.program].members.get(name).cloned(),
            (None, Some(Found::Member(_, member))) => Some(member),
            _ => None,
        };
        if !is_cell(member) {
            return Err(no_update_of_part(target.span));
        }
        let value = self.data_of_type(value, &cell.of)?;
        let earlier = self.earlier(value, span)?;
        Ok(Meaning::Formula(Temporal::atom(Atom::Predicate(self.equal(cell, &earlier, span)?))))
    }

    /// Refuses `what` outside a property.
    pub(super) fn admit_temporal(&self, what: &str, span: Span) -> Checked<()> {
        if self.claim.is_some() && self.demand == Demand::Anything {
            return Ok(());
        }
        Err(Diagnostic::error(span, format!("{what} may stand only in a property"))
            .with_help("a program sees only its present state; keep what it must remember in a cell"))
    }

    /// Warns if `operand`, which stands beside `connective`, is a `U`, `W` or `R` without parentheses.
    fn warn_of_grouping(&mut self, operand: &Expr<'_>, connective: &str) {
        if let (ExprKind::Binary(op, ..), Some(claim)) = (&operand.kind, &mut self.claim)
            && op.is_until()
            && operand.parentheses == 0
            && claim.warnings.len() < MOST_WARNINGS
            && claim.warnings.iter().all(|warning| warning.span != Some(operand.span))
        {
            let op = op.symbol();
            let message = format!("`{op}` stands beside `{connective}` without parentheses");
            claim.warnings.push(Diagnostic::warning(operand.span, message).with_help(format!(
                "here `{op}` binds tighter, as in Spot, but TSL tools group it differently; add parentheses"
            )));
        }
    }
}

fn no_update_of_part(span: Span) -> Diagnostic {
    Diagnostic::error(
        span,
        "with records, sequences and sets, the left side of an update term must be a whole cell",
    )
    .with_help("write `x = prev(e)`")
}
