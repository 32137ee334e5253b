//! The untyped tree as text: parsing the result gives the same tree, apart from its spans.

use super::Level;
use crate::parse::ast::{
    Action, Binary, Body, Branch, Declaration, Expr, ExprKind, Item, Junction, Name, Program, Property,
    Range, Role, Sign, Source, Statement, StatementKind, Type, Unary,
};
use crate::with_stack;

/// Deeper blocks are indented no further, so that the text stays linear in the tree.
const DEEPEST_INDENT: usize = 20;

pub fn items(items: &[Item<'_>]) -> String {
    let mut printer = Printer::default();
    for (position, item) in items.iter().enumerate() {
        printer.put(if position == 0 { "" } else { "\n" });
        match item {
            Item::Program(program) => printer.program(program),
            Item::Property(property) => printer.property(property),
        };
        printer.put("\n");
    }
    printer.text
}

#[derive(Default)]
struct Printer {
    text: String,
    indent: usize,
}

impl Printer {
    fn put(&mut self, text: &str) -> &mut Self {
        self.text.push_str(text);
        self
    }

    fn line(&mut self) -> &mut Self {
        self.text.push('\n');
        self.text.extend(std::iter::repeat_n("  ", self.indent.min(DEEPEST_INDENT)));
        self
    }

    fn list<T>(
        &mut self,
        parts: &[T],
        separator: &str,
        each: impl for<'p> Fn(&'p mut Self, &T) -> &'p mut Self,
    ) -> &mut Self {
        for (position, part) in parts.iter().enumerate() {
            each(self.put(if position == 0 { "" } else { separator }), part);
        }
        self
    }

    fn names(&mut self, names: &[Name<'_>]) -> &mut Self {
        self.list(names, ", ", |printer, name| printer.put(&name.text))
    }

    fn property(&mut self, property: &Property<'_>) -> &mut Self {
        self.put("property ").put(&property.name.text).put(": ");
        for binder in &property.claim.prefix {
            self.put(&binder.quantifier.to_string()).put(" ").names(&binder.traces);
            if let Some(program) = &binder.program {
                self.put(" in ").put(&program.text);
            }
            self.put(". ");
        }
        self.expr(&property.claim.body).put(";")
    }

    fn program(&mut self, program: &Program<'_>) -> &mut Self {
        let keyword = if matches!(program.body, Body::Structured(_)) { "program " } else { "automaton " };
        self.put(keyword).put(&program.name.text).put(" {").indent += 1;
        for declaration in &program.declarations {
            self.line().declaration(declaration).put(";");
        }
        match &program.body {
            Body::Structured(statements) => self.statements(statements),
            Body::Automaton { initial, edges } => {
                self.line().put("initial ").names(initial).put(";");
                for edge in edges {
                    self.line().put(&edge.source.text).put(" -> ").put(&edge.target.text).put(" { ");
                    for action in &edge.actions {
                        self.action(action).put("; ");
                    }
                    self.put("}");
                }
            }
        }
        self.indent -= 1;
        self.line().put("}")
    }

    fn declaration(&mut self, declaration: &Declaration<'_>) -> &mut Self {
        let group = match declaration {
            Declaration::Requires(condition) => return self.put("requires ").expr(condition),
            Declaration::Variables(group) => group,
        };
        let keyword = if matches!(group.role, Role::Cell) { "cell " } else { "input " };
        self.put(keyword).names(&group.names).put(": ").sort(&group.sort);
        if let Role::Input(Some(range)) = &group.role {
            self.range(range);
        }
        match &group.value {
            Some(value) => self.put(" = ").source(value),
            None => self,
        }
    }

    fn sort(&mut self, sort: &Type<'_>) -> &mut Self {
        match sort {
            Type::Named(name) => self.put(&name.text),
            Type::Array { index, element, .. } => self.put("[").sort(index).put("]").sort(element),
        }
    }

    fn range(&mut self, range: &Range<'_>) -> &mut Self {
        self.put(" in ").operand(&range.low, Level::Sum).put("..").operand(&range.high, Level::Sum)
    }

    fn source(&mut self, source: &Source<'_>) -> &mut Self {
        match source {
            Source::Expr(expr) => self.expr(expr),
            Source::Any => self.put("*"),
            Source::Within(range) => self.put("*").range(range),
        }
    }

    fn action(&mut self, action: &Action<'_>) -> &mut Self {
        match action {
            Action::Assign(name, source) => self.put(&name.text).put(" := ").source(source),
            Action::Store { array, index, element } => {
                self.put(&array.text).put("[").expr(index).put("] := ").expr(element)
            }
            Action::Count(name, sign) => {
                self.put(&name.text).put(if *sign == Sign::Plus { "++" } else { "--" })
            }
            Action::Assume(condition) => self.put("assume ").expr(condition),
            Action::Assert(_, condition) => self.put("assert ").expr(condition),
            Action::Skip => self.put("skip"),
            Action::Observe => self.put("observe"),
        }
    }

    fn statements(&mut self, statements: &[Statement<'_>]) {
        for statement in statements {
            self.line();
            match &statement.kind {
                StatementKind::Action(action) => self.action(action).put(";"),
                StatementKind::If(branches, otherwise) => {
                    self.list(branches, " else ", |printer, branch| printer.put("if ").branch(branch));
                    if otherwise.is_empty() { &mut *self } else { self.put(" else").block(otherwise) }
                }
                StatementKind::While(branch) => self.put("while ").branch(branch),
                StatementKind::Loop(body) => self.put("loop").block(body),
                StatementKind::Break => self.put("break;"),
                StatementKind::Continue => self.put("continue;"),
                StatementKind::Return => self.put("return;"),
            };
        }
    }

    fn branch(&mut self, branch: &Branch<'_>) -> &mut Self {
        match &branch.test {
            Some(test) => self.expr(test).block(&branch.body),
            None => self.put("*").block(&branch.body),
        }
    }

    fn block(&mut self, statements: &[Statement<'_>]) -> &mut Self {
        self.put(" {").indent += 1;
        with_stack(|| self.statements(statements));
        self.indent -= 1;
        self.line().put("}")
    }

    fn expr(&mut self, expr: &Expr<'_>) -> &mut Self {
        self.operand(expr, Level::Iff)
    }

    /// Keeps the writer's parentheses, and adds those that a place at `place` needs.
    fn operand(&mut self, expr: &Expr<'_>, place: Level) -> &mut Self {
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
            ExprKind::Name(name) => self.put(name),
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
            ExprKind::Call(function, arguments) => {
                self.put(&function.text)
                    .put("(")
                    .list(arguments, ", ", |printer, argument| printer.expr(argument));
                self.put(")")
            }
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
        ExprKind::Binary(Binary::Implies, ..) => Level::Implication,
        ExprKind::Junction(Junction::Or, _) => Level::Disjunction,
        ExprKind::Junction(Junction::And, _) => Level::Conjunction,
        ExprKind::Binary(op, ..) if op.is_temporal() => Level::Until,
        ExprKind::Binary(op, ..) if op.is_arithmetic() => Level::Product,
        ExprKind::Binary(..) => Level::Comparison,
        ExprKind::Unary(Unary::Minus, _) => Level::Signed,
        ExprKind::Unary(..) => Level::Modal,
        ExprKind::Sum(_) => Level::Sum,
        _ => Level::Primary,
    }
}
