//! `.hq` files. What a token is depends on the dialect and the place, so this reads characters.

use htsl_core::{Diagnostic, MAX_NESTING, MAX_TRACES, Quantifier, SourceFile, Span, UBig, with_stack};

use super::dialect::{BRACES, Dialect, Grammar, STARS, Side, is_comment, is_usual};
use super::expression::Logic;
use super::lexer::{Class, Tokens, described, run, shortened, word_width};
use super::tree::{Dashes, Expr, HyperFormula, Kind, Name, Operator, too_deep};

/// A generated formula may repeat one doubtful grouping thousands of times.
const MOST_WARNINGS: usize = 5;

/// The formula of `source`, which has the index `file`. What is easily misread goes to `warnings`.
pub fn formula<'a>(
    file: usize,
    source: &'a SourceFile,
    warnings: &mut Vec<Diagnostic>,
) -> Result<HyperFormula<'a>, Diagnostic> {
    let text = source.text();
    let last = Span { file, start: 0, end: 0 };
    let mut reader = Reader { text, dialect: Dialect::of(text), at: 0, last, depth: 0, warnings };
    reader.skip_blanks();
    if reader.rest().is_empty() {
        return Err(Diagnostic::error(None, format!("`{}` has no formula", source.name())));
    }
    let start = reader.here();
    let prefix = reader.prefix()?;
    let span = start.to(reader.last);
    let body = reader.expression(Place::Formula, 0)?.expr;
    if !reader.rest().is_empty() {
        return Err(reader.expected("an operator"));
    }
    Ok(HyperFormula { prefix, span, body })
}

/// Whether the first word of `text` is a quantifier.
pub fn starts_formula(text: &str) -> bool {
    let first = text.lines().filter(|line| !is_comment(line)).flat_map(str::split_whitespace).next();
    first.is_some_and(|word| word.eq_ignore_ascii_case("forall") || word.eq_ignore_ascii_case("exists"))
}

struct Reader<'a, 'w> {
    text: &'a str,
    dialect: Dialect,
    /// Where the next token starts.
    at: usize,
    last: Span,
    depth: usize,
    warnings: &'w mut Vec<Diagnostic>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Formula,
    Braces,
    Stars,
}

/// An expression, and its top operator unless brackets hide it.
struct Operand<'a> {
    expr: Expr<'a>,
    exposed: Option<Operator>,
}

fn is_alphanumeric(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

impl<'a> Reader<'a, '_> {
    fn prefix(&mut self) -> Result<Vec<(Quantifier, Name<'a>)>, Diagnostic> {
        let mut prefix: Vec<(Quantifier, Name)> = Vec::new();
        loop {
            let keyword = self.rest().get(..6).unwrap_or_default().to_ascii_lowercase();
            let quantifier = match &*keyword {
                "forall" if self.binds_after(6) => Quantifier::Forall,
                "exists" if self.binds_after(6) => Quantifier::Exists,
                _ if self.rest().starts_with(['A', 'E'])
                    && self.rest()[1..].starts_with(char::is_whitespace) =>
                {
                    return Err(self.foreign_quantifier());
                }
                _ if prefix.is_empty() => return Err(self.expected("a quantifier such as `forall A.`")),
                _ => return Ok(prefix),
            };
            self.take(6);
            let trace = self.trace()?;
            if let Some((_, first)) = prefix.iter().find(|(_, first)| first.text == trace.text) {
                return Err(Diagnostic::error(
                    trace.span,
                    format!("the trace `{}` is bound twice", trace.text),
                )
                .with_related(first.span, "first bound here"));
            }
            if prefix.len() == MAX_TRACES {
                let message = format!("this property binds too many traces: the limit is {MAX_TRACES}");
                return Err(Diagnostic::error(trace.span, message));
            }
            prefix.push((quantifier, trace));
            self.expect(".")?;
        }
    }

    /// Whether the keyword of this length is no part of a variable's name.
    fn binds_after(&self, length: usize) -> bool {
        self.rest()[length..].starts_with(char::is_whitespace)
    }

    fn foreign_quantifier(&self) -> Diagnostic {
        match self.dialect {
            Dialect::AutoHyper1 | Dialect::AutoHyper2 => {
                Diagnostic::error(self.here(), "quantified propositions (HyperQPTL) are not supported")
                    .with_help("quantify over a model that has one free Boolean variable")
            }
            Dialect::HyperQb1 | Dialect::HyperQb2 => asynchronous(self.here()),
        }
    }

    /// An expression whose operators all hold their left side more tightly than `floor`.
    fn expression(&mut self, place: Place, floor: u8) -> Result<Operand<'a>, Diagnostic> {
        self.depth += 1;
        if self.depth > 2 * MAX_NESTING {
            return Err(too_deep(self.here()));
        }
        let mut left = with_stack(|| self.operand(place))?;
        while let Some(&(spelling, operator, _, hold)) = (self.grammar(place).infix.iter())
            .find(|(spelling, ..)| self.rest().starts_with(spelling))
            .filter(|(_, _, hold, _)| *hold > floor)
        {
            self.take(spelling.len());
            let right = with_stack(|| self.expression(place, hold))?;
            self.check_grouping((spelling, operator), &left, Side::Left);
            self.check_grouping((spelling, operator), &right, Side::Right);
            left = Operand { expr: Expr::binary(operator, left.expr, right.expr)?, exposed: Some(operator) };
        }
        self.depth -= 1;
        Ok(left)
    }

    fn grammar(&self, place: Place) -> &'static Grammar {
        match place {
            Place::Formula => self.dialect.grammar(),
            Place::Braces => &BRACES,
            Place::Stars => &STARS,
        }
    }

    fn check_grouping(&mut self, (spelling, outer): (&str, Operator), operand: &Operand<'a>, side: Side) {
        let Some(inner) = operand.exposed else { return };
        // `(!p) = q` is `!(p = q)`.
        let is_harmless = (outer, inner) == (Operator::Equal, Operator::Not) && !operand.expr.is_temporal;
        if !is_harmless && !is_usual(outer, inner, side) {
            let message = format!(
                "{} reads all this as one operand of `{spelling}`, which the usual grouping does not",
                self.dialect.name()
            );
            self.warn(Diagnostic::warning(operand.expr.span, message).with_help("add parentheses"));
        }
    }

    fn warn(&mut self, warning: Diagnostic) {
        if self.warnings.len() < MOST_WARNINGS {
            self.warnings.push(warning);
        }
    }

    fn operand(&mut self, place: Place) -> Result<Operand<'a>, Diagnostic> {
        let start = self.here();
        if self.eat("(") {
            let mut expr = self.expression(place, 0)?.expr;
            self.expect(")").map_err(|error| error.with_related(start, "to close this"))?;
            expr.span = start.to(self.last);
            return Ok(Operand { expr, exposed: None });
        }
        let word = &self.rest()[..run(self.rest(), is_alphanumeric)];
        if matches!(word, "true" | "false" | "TRUE" | "FALSE") && !self.is_at_traced_name() {
            let expr =
                Expr::new(Kind::Boolean(word.eq_ignore_ascii_case("true")), self.take(word.len()).span)?;
            return Ok(Operand { expr, exposed: None });
        }
        let prefix =
            self.grammar(place).prefix.iter().find(|(spelling, ..)| self.rest().starts_with(spelling));
        match prefix.filter(|_| !(self.dialect == Dialect::HyperQb1 && self.is_at_traced_name())) {
            Some(&(spelling, operator, hold)) => {
                self.take(spelling.len());
                let opens = self.rest().starts_with('(');
                let operand = self.expression(place, hold)?;
                // `F(p) = F(q)` reads like calls.
                let exposed = (!opens || operand.exposed.is_some()).then_some(operator);
                self.check_grouping((spelling, operator), &operand, Side::Right);
                let expr = Expr::new(Kind::Apply(operator, vec![operand.expr]), start.to(self.last))?;
                Ok(Operand { expr, exposed })
            }
            None => Ok(Operand { expr: self.atom(place)?, exposed: None }),
        }
    }

    fn atom(&mut self, place: Place) -> Result<Expr<'a>, Diagnostic> {
        let (start, rest) = (self.here(), self.rest());
        let is_autohyper = matches!(self.dialect, Dialect::AutoHyper1 | Dialect::AutoHyper2);
        let takes_values = place != Place::Formula || self.dialect == Dialect::HyperQb2;
        let kind = match (rest.bytes().next().unwrap_or_default(), self.dialect, place) {
            (b'0'..=b'9', ..) if takes_values => {
                let digits = self.take(run(rest, |byte| byte.is_ascii_digit()));
                Kind::Integer(digits.text.parse().unwrap_or_default())
            }
            (b'0' | b'1', ..) => Kind::Boolean(self.take(1).text == "1"),
            (b'#', Dialect::HyperQb2, _) if rest.starts_with("#b") => {
                let constant = self.take(2 + run(&rest[2..], |byte| matches!(byte, b'0' | b'1')));
                let width = word_width(constant.text.len() - 2)
                    .map_err(|problem| Diagnostic::error(start, problem))?;
                Kind::Word {
                    width,
                    signed: false,
                    bits: UBig::from_str_radix(&constant.text[2..], 2).unwrap_or_default(),
                }
            }
            (b'"', Dialect::AutoHyper2, _) => {
                let length =
                    rest[1..].find('"').ok_or_else(|| Diagnostic::error(start, "this name never ends"))?;
                let name = Expr::new(
                    Kind::FullName(&rest[1..=length], Dashes::Literal),
                    self.take(length + 2).span,
                )?;
                self.expect("_")?;
                Kind::OnTrace(Box::new(name), self.trace()?)
            }
            (b'{', Dialect::AutoHyper2, Place::Formula) => return self.enclosed(Place::Braces, "}"),
            (b'*', Dialect::HyperQb1, Place::Formula) => return self.enclosed(Place::Stars, "*"),
            (b'{', Dialect::AutoHyper1, _) => {
                let left = self.nusmv_atom()?;
                return if self.eat("=") {
                    Expr::binary(Operator::Equal, left, self.nusmv_atom()?)
                } else {
                    Ok(left)
                };
            }
            _ if !is_autohyper && self.is_at_traced_name() => self.traced_name()?,
            (b'A'..=b'Z' | b'a'..=b'z' | b'_', ..) if takes_values => {
                Kind::Name(self.take(run(rest, is_alphanumeric)).text)
            }
            _ => return Err(self.expected(if place == Place::Formula { "a formula" } else { "a value" })),
        };
        Expr::new(kind, start.to(self.last))
    }

    fn enclosed(&mut self, place: Place, closing: &str) -> Result<Expr<'a>, Diagnostic> {
        let start = self.take(1).span;
        let mut expr = self.expression(place, 0)?.expr;
        self.expect(closing).map_err(|error| error.with_related(start, "to close this"))?;
        expr.span = start.to(self.last);
        Ok(expr)
    }

    /// `{expression}_A`
    fn nusmv_atom(&mut self) -> Result<Expr<'a>, Diagnostic> {
        let start = self.here();
        if !self.rest().starts_with('{') {
            return Err(self.expected("`{`"));
        }
        let mut tokens = Tokens::new(self.text, Span { start: start.end, end: self.text.len(), ..start })?;
        let expr = tokens.expression(Logic::State)?;
        if tokens.class == Class::End || tokens.text != "}" {
            return Err(tokens.expected("`}`").with_related(start, "to close this"));
        }
        self.take(tokens.span.end - self.at);
        self.expect("_")?;
        let trace = self.trace()?;
        Expr::new(Kind::OnTrace(Box::new(expr), trace), start.to(trace.span))
    }

    /// The length of the name that comes next, with its numeric indices.
    fn name_length(&self) -> usize {
        let rest = self.rest();
        let is_part = |byte: u8| is_alphanumeric(byte) || b".$-".contains(&byte);
        let mut length = if rest.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_') {
            run(rest, is_part)
        } else {
            return 0;
        };
        while let Some(index) = rest[length..].strip_prefix('[') {
            let digits = run(index, |byte| byte.is_ascii_digit() || byte == b'-');
            let Some(after) = index[digits..].strip_prefix(']').filter(|_| digits > 0) else { break };
            length = rest.len() - after.len() + run(after, is_part);
        }
        length
    }

    fn is_at_traced_name(&self) -> bool {
        let length = self.name_length();
        length > 0 && self.rest()[length..].trim_start().starts_with('[')
    }

    /// `x[A]`
    fn traced_name(&mut self) -> Result<Kind<'a>, Diagnostic> {
        let name = self.take(self.name_length());
        let dashes = if self.dialect == Dialect::HyperQb1 { Dashes::MayBeDots } else { Dashes::Literal };
        self.expect("[")?;
        let trace = self.trace()?;
        self.expect("]")?;
        if self.rest().starts_with('[') {
            return Err(asynchronous(self.here()));
        }
        Ok(Kind::OnTrace(Box::new(Expr::new(Kind::FullName(name.text, dashes), name.span)?), trace))
    }

    fn trace(&mut self) -> Result<Name<'a>, Diagnostic> {
        match run(self.rest(), is_alphanumeric) {
            0 => Err(self.expected("the name of a trace")),
            length => Ok(self.take(length)),
        }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// The next character.
    fn here(&self) -> Span {
        let length = self.rest().chars().next().map_or(0, char::len_utf8);
        Span { start: self.at, end: self.at + length, ..self.last }
    }

    fn take(&mut self, length: usize) -> Name<'a> {
        let text = &self.rest()[..length];
        self.last = Span { start: self.at, end: self.at + length, ..self.last };
        self.at += length;
        self.skip_blanks();
        Name { text, span: self.last }
    }

    fn skip_blanks(&mut self) {
        loop {
            let rest = self.rest().trim_start();
            let start = self.text.len() - rest.len();
            let starts_line = self.at == 0 || self.text[self.at..start].contains('\n');
            self.at = start;
            let line = if starts_line { rest.lines().next().unwrap_or_default() } else { return };
            if !is_comment(line) {
                if !(self.dialect == Dialect::HyperQb1 && line.contains('#')) {
                    return;
                }
                let span = Span { start, end: start + line.len(), ..self.last };
                self.warn(Diagnostic::warning(span, "HyperQB 1 drops this whole line, because it has a `#`"));
            }
            self.at += line.len();
        }
    }

    fn eat(&mut self, text: &str) -> bool {
        self.rest().starts_with(text) && !self.take(text.len()).text.is_empty()
    }

    fn expect(&mut self, text: &str) -> Result<(), Diagnostic> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let word = &self.rest()[..run(self.rest(), is_alphanumeric)];
        let error = match self.rest().chars().next() {
            None => Diagnostic::error(self.last, format!("expected {what} after this")),
            Some(first) => {
                let found = if word.is_empty() { described(first) } else { format!("`{}`", shortened(word)) };
                let span = Span { end: self.here().end.max(self.at + word.len()), ..self.here() };
                Diagnostic::error(span, format!("expected {what}, found {found}"))
            }
        };
        let example = match self.dialect {
            Dialect::AutoHyper2 => r#"forall A. exists B. G ("p"_A -> {"x"_A = "x"_B + 1})"#,
            Dialect::AutoHyper1 => "forall A. exists B. G ({x > 1}_A -> {x}_A = {x}_B)",
            Dialect::HyperQb2 => "Forall A . Exists B . G (~p[A] | (x[A] = x[B]))",
            Dialect::HyperQb1 => r"forall A. exists B. G (~p[A] \/ *x[A] = x[B]*)",
        };
        error.with_help(format!("this is read in the dialect of {}, as in `{example}`", self.dialect.name()))
    }
}

fn asynchronous(span: Span) -> Diagnostic {
    Diagnostic::error(span, "the trajectories of asynchronous HyperLTL (A-HLTL) are not supported")
}
