//! Expressions as text, with the parentheses that they were written with and those that they need.

use htsl_core::internal::Level;
use htsl_core::with_stack;

use super::Printer;
use crate::ast::{Binary, Expr, ExprKind, Junction, Sign, Unary};

impl Printer {
    pub(super) fn expr(&mut self, expr: &Expr<'_>) -> &mut Self {
        self.operand(expr, Level::Iff)
    }

    /// Keeps the writer's parentheses, and adds those that a place at `place` needs.
    pub(super) fn operand(&mut self, expr: &Expr<'_>, place: Level) -> &mut Self {
        let pairs = (expr.parentheses as usize).max(usize::from(level(expr) < place));
        self.put(&"(".repeat(pairs));
        with_stack(|| self.bare(expr));
        self.put(&")".repeat(pairs))
    }

    fn bare(&mut self, expr: &Expr<'_>) {
        match &expr.kind {
            ExprKind::Bool(value) => self.put(&value.to_string()),
            ExprKind::Integer(number) => self.put(&number.to_string()),
            ExprKind::Decimal(decimal) => self.put(decimal.text),
            ExprKind::Name(name) => {
                self.names
                    .iter_mut()
                    .for_each(|names| names.push(self.text.len()..self.text.len() + name.len()));
                self.put(name)
            }
            ExprKind::Unary(op, operand) => self
                .put(op.symbol())
                .put(if op.is_temporal() { " " } else { "" })
                .operand(operand, level(expr)),
            ExprKind::Binary(op, left, right) => {
                let (left_place, right_place) = match level(expr) {
                    Level::Iff => (Level::Iff, Level::Implication),
                    Level::Implication => (Level::Disjunction, Level::Implication),
                    Level::Until => (Level::Modal, Level::Until),
                    Level::Comparison if is_negated_sum(right) => (Level::Sum, Level::Modal),
                    Level::Comparison => (Level::Sum, Level::Sum),
                    _ => (Level::Product, Level::Signed),
                };
                self.operand(left, left_place).put(" ").put(op.symbol()).put(" ").operand(right, right_place)
            }
            ExprKind::Junction(junction, operands) => {
                let place = if *junction == Junction::And { Level::Until } else { Level::Conjunction };
                let separator = format!(" {} ", junction.symbol());
                self.list(operands, &separator, |printer, operand| printer.operand(operand, place))
            }
            ExprKind::Sum(summands) => {
                for (position, (sign, summand)) in summands.iter().enumerate() {
                    let symbol = if *sign == Sign::Plus { " + " } else { " - " };
                    self.put(if position == 0 { "" } else { symbol }).operand(summand, Level::Product);
                }
                self
            }
            ExprKind::Index(array, index) => {
                self.operand(array, Level::Primary).put("[").expr(index).put("]")
            }
            ExprKind::Field(record, field) => self.operand(record, Level::Primary).put(".").put(&field.text),
            ExprKind::Construction(construction) => {
                self.operand(&construction.record, Level::Primary).put("(");
                self.list(&construction.fields, ", ", |printer, (name, value)| {
                    printer.put(&name.text).put(": ").expr(value)
                })
                .put(")")
            }
            ExprKind::Call(function, arguments) => {
                self.operand(function, Level::Primary).put("(").exprs(arguments).put(")")
            }
            ExprKind::Over(over) => {
                self.operand(&over.function, Level::Primary).put("(").domain(&over.index, &over.domain);
                self.put(": ").expr(&over.body).put(")")
            }
            ExprKind::Same(same) => {
                self.operand(&same.function, Level::Primary).put("(").exprs(&same.traces);
                self.put(": ").exprs(&same.members).put(")")
            }
            ExprKind::Array(elements) => self
                .put("[")
                .list(elements, ", ", |printer, element| printer.operand(element, Level::Sum))
                .put("]"),
            ExprKind::Update(cell, value) => {
                self.put("[").operand(cell, Level::Primary).put(" <- ").expr(value).put("]")
            }
        };
    }
}

/// Whether `expr` may stand as it is on the right of a comparison, as in `a == !b`.
fn is_negated_sum(mut expr: &Expr<'_>) -> bool {
    while let (ExprKind::Unary(Unary::Not, operand), 0) = (&expr.kind, expr.parentheses) {
        expr = operand;
    }
    expr.parentheses > 0 || level(expr) >= Level::Sum
}

fn level(expr: &Expr<'_>) -> Level {
    match &expr.kind {
        ExprKind::Binary(Binary::Iff, ..) => Level::Iff,
        ExprKind::Binary(Binary::Implies | Binary::LeadsTo, ..) => Level::Implication,
        ExprKind::Junction(Junction::Or, _) => Level::Disjunction,
        ExprKind::Junction(Junction::And, _) => Level::Conjunction,
        ExprKind::Binary(op, ..) if op.is_until() => Level::Until,
        ExprKind::Binary(op, ..) if op.is_arithmetic() => Level::Product,
        ExprKind::Binary(..) => Level::Comparison,
        ExprKind::Unary(Unary::Minus, _) => Level::Signed,
        ExprKind::Unary(..) => Level::Modal,
        ExprKind::Sum(_) => Level::Sum,
        _ => Level::Primary,
    }
}
