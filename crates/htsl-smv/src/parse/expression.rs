//! NuSMV's expressions, by precedence climbing.

use htsl_core::{Diagnostic, MAX_NESTING, MAX_TEMPORAL_NESTING, with_stack};

use super::lexer::{Class, Tokens};
use super::tree::{Expr, Kind, Operator, Paths, too_deep};

const GREATEST_BRANCHING_BOUND: usize = 100_000;

/// Whether `G` and `U`, or `AG` and their like, are operators. Otherwise they are names.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Logic {
    State,
    Temporal,
    Branching,
}

/// How tightly operators bind.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Implication,
    Equivalence,
    Conditional,
    Disjunction,
    Conjunction,
    Until,
    Comparison,
    Inclusion,
    Union,
    Range,
    Shift,
    Sum,
    Product,
    Concatenation,
    Primary,
}

type Parsed<'a> = Result<Expr<'a>, Diagnostic>;

/// The operator, its level, and that of its right operand.
fn infix(text: &str, logic: Logic) -> Option<(Operator, Level, Level)> {
    use Operator::*;
    let operator = match (text, logic) {
        ("->", _) => return Some((Implies, Level::Implication, Level::Implication)),
        ("<->", _) => return Some((Iff, Level::Equivalence, Level::Conditional)),
        ("?", _) => return Some((Case, Level::Conditional, Level::Conditional)),
        ("xnor", _) => Iff,
        ("|", _) => Or,
        ("xor", _) => Xor,
        ("&", _) => And,
        ("U", Logic::Temporal) => Until,
        ("V", Logic::Temporal) => Release,
        ("S", Logic::Temporal) => Since,
        ("T", Logic::Temporal) => Triggered,
        ("=", _) => Equal,
        ("!=", _) => Unequal,
        ("<", _) => Less,
        ("<=", _) => AtMost,
        (">", _) => Greater,
        (">=", _) => AtLeast,
        ("in", _) => In,
        ("union", _) => Union,
        ("..", _) => Range,
        ("<<", _) => ShiftLeft,
        (">>", _) => ShiftRight,
        ("+", _) => Add,
        ("-", _) => Subtract,
        ("*", _) => Multiply,
        ("/", _) => Divide,
        ("mod", _) => Modulo,
        ("::", _) => Concatenate,
        _ => return None,
    };
    let (level, right) = match operator {
        Iff | Or | Xor => (Level::Disjunction, Level::Conjunction),
        And => (Level::Conjunction, Level::Until),
        Until | Release | Since | Triggered => (Level::Until, Level::Comparison),
        In => (Level::Inclusion, Level::Union),
        Union => (Level::Union, Level::Range),
        Range => (Level::Range, Level::Shift),
        ShiftLeft | ShiftRight => (Level::Shift, Level::Sum),
        Add | Subtract => (Level::Sum, Level::Product),
        Multiply | Divide | Modulo => (Level::Product, Level::Concatenation),
        Concatenate => (Level::Concatenation, Level::Primary),
        _ => (Level::Comparison, Level::Inclusion),
    };
    Some((operator, level, right))
}

fn temporal_prefix(text: &str) -> Option<Operator> {
    Some(match text {
        "X" => Operator::Next,
        "F" => Operator::Finally,
        "G" => Operator::Globally,
        "Y" => Operator::Yesterday,
        "Z" => Operator::WeakYesterday,
        "O" => Operator::Once,
        "H" => Operator::Historically,
        _ => return None,
    })
}

/// The operator of CTL that `text` starts, and whether a range follows it at once.
fn quantified_prefix(text: &str) -> Option<(Paths, Operator, bool)> {
    let (paths, rest) = match text.split_at_checked(1)? {
        ("A", rest) => (Paths::All, rest),
        ("E", rest) => (Paths::Some, rest),
        _ => return None,
    };
    let operator = match rest {
        "" => Operator::Until,
        "X" => Operator::Next,
        "F" | "BF" => Operator::Finally,
        "G" | "BG" => Operator::Globally,
        _ => return None,
    };
    Some((paths, operator, rest.starts_with('B')))
}

/// The function, and how many arguments it has if that is fixed.
fn function(name: &str) -> Option<(Operator, Option<usize>)> {
    Some(match name {
        "next" => (Operator::NextValue, Some(1)),
        "abs" => (Operator::Abs, Some(1)),
        "min" => (Operator::Min, Some(2)),
        "max" => (Operator::Max, Some(2)),
        "count" => (Operator::Count, None),
        "floor" => (Operator::Floor, Some(1)),
        "bool" => (Operator::ToBoolean, Some(1)),
        "toint" => (Operator::ToInteger, Some(1)),
        "word1" => (Operator::Word1, Some(1)),
        "signed" => (Operator::Signed, Some(1)),
        "unsigned" => (Operator::Unsigned, Some(1)),
        "swconst" => (Operator::SignedConstant, Some(2)),
        "uwconst" => (Operator::UnsignedConstant, Some(2)),
        "extend" => (Operator::Extend, Some(2)),
        "resize" => (Operator::Resize, Some(2)),
        "sizeof" => (Operator::SizeOf, Some(1)),
        _ => return None,
    })
}

impl<'a> Tokens<'a> {
    pub fn expression(&mut self, logic: Logic) -> Parsed<'a> {
        self.expression_from(Level::Implication, logic)
    }

    /// An expression with no operator looser than `loosest` outside brackets.
    pub fn expression_from(&mut self, loosest: Level, logic: Logic) -> Parsed<'a> {
        self.depth += 1;
        if self.depth > 2 * MAX_NESTING {
            return Err(too_deep(self.span));
        }
        let mut left = with_stack(|| self.operand(logic))?;
        while let Some((operator, _, right)) =
            infix(self.text, logic).filter(|(_, level, _)| *level >= loosest)
        {
            self.advance()?;
            left = if operator == Operator::Case {
                let then = with_stack(|| self.expression(logic))?;
                let colon = self.span;
                self.expect(":")?;
                let otherwise = with_stack(|| self.expression_from(right, logic))?;
                let span = left.span.to(otherwise.span);
                let operands = vec![left, then, Expr::new(Kind::Boolean(true), colon)?, otherwise];
                Expr::new(Kind::Apply(operator, operands), span)?
            } else if matches!(operator, Operator::Until | Operator::Since) && self.text == "[" {
                let bounds = self.window()?;
                let goal = with_stack(|| self.expression_from(right, logic))?;
                let span = left.span.to(goal.span);
                Expr::new(Kind::Bounded(operator, bounds, vec![left, goal]), span)?
            } else {
                Expr::binary(operator, left, with_stack(|| self.expression_from(right, logic))?)?
            };
        }
        self.depth -= 1;
        Ok(left)
    }

    fn operand(&mut self, logic: Logic) -> Parsed<'a> {
        let start = self.span;
        if logic == Logic::Branching
            && let Some(prefix) = quantified_prefix(self.text)
            && (prefix.1 != Operator::Until || self.following() == "[")
        {
            let kind = self.quantified(prefix)?;
            return Expr::new(kind, start.to(self.last));
        }
        let kind = match (self.text, temporal_prefix(self.text).filter(|_| logic == Logic::Temporal)) {
            (_, Some(operator)) => self.temporal(operator)?,
            ("!" | "-" | "+", _) => {
                let sign = self.advance()?.text;
                let operand = self.expression_from(Level::Primary, logic)?;
                match (sign, &operand.kind) {
                    ("+", Kind::Integer(number)) => Kind::Integer(number.clone()),
                    ("-", Kind::Integer(number)) => Kind::Integer(-number),
                    ("+", _) => return Err(Diagnostic::error(start, "expected an expression, found `+`")),
                    ("-", _) => Kind::Apply(Operator::Negate, vec![operand]),
                    _ => Kind::Apply(Operator::Not, vec![operand]),
                }
            }
            _ => {
                let primary = self.primary(logic)?;
                return self.selections(primary);
            }
        };
        Expr::new(kind, start.to(self.last))
    }

    fn temporal(&mut self, operator: Operator) -> Result<Kind<'a>, Diagnostic> {
        self.advance()?;
        let may_have_bounds =
            !matches!(operator, Operator::Next | Operator::Yesterday | Operator::WeakYesterday);
        let bounds = if may_have_bounds && self.text == "[" { Some(self.window()?) } else { None };
        let operands = vec![self.expression_from(Level::Comparison, Logic::Temporal)?];
        Ok(match bounds {
            Some(bounds) => Kind::Bounded(operator, bounds, operands),
            None => Kind::Apply(operator, operands),
        })
    }

    /// `[low, high]`
    fn window(&mut self) -> Result<[usize; 2], Diagnostic> {
        self.expect("[")?;
        let bounds = self.bounds(",", MAX_TEMPORAL_NESTING / 2 - 1)?;
        self.expect("]").map(|()| bounds)
    }

    fn quantified(
        &mut self,
        (paths, operator, is_bounded): (Paths, Operator, bool),
    ) -> Result<Kind<'a>, Diagnostic> {
        self.advance()?;
        let range = |tokens: &mut Self| tokens.bounds("..", GREATEST_BRANCHING_BOUND);
        if operator != Operator::Until {
            let bounds = if is_bounded { Some(range(self)?) } else { None };
            let operands = vec![self.expression_from(Level::Comparison, Logic::Branching)?];
            return Ok(Kind::Quantified { paths, operator, bounds, operands });
        }
        let opening = self.advance()?.span;
        let left = self.expression(Logic::Branching)?;
        let bounds = if self.eat("BU")? { Some(range(self)?) } else { self.expect("U").map(|()| None)? };
        let operands = vec![left, self.expression(Logic::Branching)?];
        self.close("]", opening).map(|()| Kind::Quantified { paths, operator, bounds, operands })
    }

    fn bounds(&mut self, separator: &str, greatest: usize) -> Result<[usize; 2], Diagnostic> {
        let low = self.bound(0, greatest)?;
        self.expect(separator)?;
        Ok([low, self.bound(low, greatest)?])
    }

    fn bound(&mut self, least: usize, greatest: usize) -> Result<usize, Diagnostic> {
        let bound = self.text.parse().ok().filter(|bound| (least..=greatest).contains(bound));
        let bound = bound.ok_or_else(|| self.expected(&format!("a bound from {least} to {greatest}")))?;
        self.advance().map(|_| bound)
    }

    fn primary(&mut self, logic: Logic) -> Parsed<'a> {
        let start = self.span;
        let kind = match self.text {
            _ if self.class == Class::Number => self.number()?,
            "TRUE" | "FALSE" => Kind::Boolean(self.advance()?.text == "TRUE"),
            "self" => self.advance().map(|_| Kind::Itself)?,
            "(" => {
                self.advance()?;
                let mut inner = self.expression(logic)?;
                self.close(")", start)?;
                inner.span = start.to(self.last);
                return Ok(inner);
            }
            "{" => Kind::Apply(Operator::Union, self.list("}", logic)?),
            "[" => Kind::Apply(Operator::Array, self.list("]", logic)?),
            "case" => self.case(logic)?,
            name if self.is_name() || name == "next" => {
                self.advance()?;
                if self.text == "(" || name == "next" { self.call(name, logic)? } else { Kind::Name(name) }
            }
            _ => return Err(self.expected("an expression")),
        };
        Expr::new(kind, start.to(self.last))
    }

    fn call(&mut self, name: &str, logic: Logic) -> Result<Kind<'a>, Diagnostic> {
        let span = self.last;
        let Some((operator, count)) = function(name) else {
            let error = Diagnostic::error(span, format!("there is no function `{name}`"));
            return Err(match temporal_prefix(name) {
                Some(_) => {
                    error.with_help("a temporal operator may stand only in an `LTLSPEC`, or outside braces")
                }
                None if quantified_prefix(name).is_some() => {
                    error.with_help("an operator of CTL may stand only in a `CTLSPEC`")
                }
                None => error,
            });
        };
        if self.text != "(" {
            return Err(self.expected("`(`"));
        }
        let arguments = self.list(")", logic)?;
        match count.filter(|count| *count != arguments.len()) {
            Some(1) => Err(Diagnostic::error(span, format!("`{name}` takes one argument"))),
            Some(count) => Err(Diagnostic::error(span, format!("`{name}` takes {count} arguments"))),
            None => Ok(Kind::Apply(operator, arguments)),
        }
    }

    /// From an opening bracket: one or more expressions with commas between them.
    pub fn list(&mut self, closing: &str, logic: Logic) -> Result<Vec<Expr<'a>>, Diagnostic> {
        let opening = self.advance()?.span;
        let mut items = vec![self.expression(logic)?];
        while self.eat(",")? {
            items.push(self.expression(logic)?);
        }
        self.close(closing, opening).map(|()| items)
    }

    fn close(&mut self, closing: &str, opening: htsl_core::Span) -> Result<(), Diagnostic> {
        if self.eat(closing)? {
            return Ok(());
        }
        Err(self.expected(&format!("`{closing}`")).with_related(opening, "to close this"))
    }

    fn case(&mut self, logic: Logic) -> Result<Kind<'a>, Diagnostic> {
        let opening = self.advance()?.span;
        let mut operands = Vec::new();
        while operands.is_empty() || !(self.text == "esac" || self.is_at_section()) {
            for end in [":", ";"] {
                operands.push(self.expression(logic)?);
                self.expect(end)?;
            }
        }
        self.close("esac", opening).map(|()| Kind::Apply(Operator::Case, operands))
    }

    /// `.field`, `[index]` and `[high:low]` after `owner`.
    pub fn selections(&mut self, mut owner: Expr<'a>) -> Parsed<'a> {
        loop {
            let start = owner.span;
            let kind = if self.eat(".")? {
                let field = if self.class == Class::Number { self.advance()? } else { self.name()? };
                Kind::Field(Box::new(owner), field.text)
            } else if self.text == "[" {
                let opening = self.advance()?.span;
                let index = self.expression(Logic::State)?;
                let low = if self.eat(":")? { Some(self.expression(Logic::State)?) } else { None };
                self.close("]", opening)?;
                match low {
                    Some(low) => Kind::Apply(Operator::Bits, vec![owner, index, low]),
                    None => Kind::Index(Box::new(owner), Box::new(index)),
                }
            } else {
                return Ok(owner);
            };
            owner = Expr::new(kind, start.to(self.last))?;
        }
    }
}
