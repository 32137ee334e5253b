//! Printing terms in the language's own syntax, the way a person would write them.
//!
//! The text means what the term means, but is arranged for reading: summands and conjuncts are ordered by
//! their variables, a negated comparison is flipped, and subtracted summands change sides. Some forms that
//! only proofs use have no syntax: `a[i := v]`, `map(e in a: body)`, array constants, and the places of threads.

mod calls;
mod named;
mod sums;

use std::fmt;

use dashu_base::{Abs, BitTest};

use self::calls::{as_function, with_shifts};
use self::sums::{Summand, balanced, summands};
use super::{Kind, Op, Sort, Term, Value, Var};
use crate::print::{Level, Printed};
use crate::{Names, RBig, Type, UBig, with_stack};

/// A term that shares its parts can be exponentially long as text, so `…` stands for the nodes past this many.
const MOST_NODES: usize = 4000;

/// Larger terms are not searched for the variables to order them by.
const LARGEST_ORDERED: u32 = 200;

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.printed(Traces::Shown).text)
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Whether variables print as `x[A]` or as `x`.
#[derive(Clone, Copy, PartialEq, Eq)]
#[doc(hidden)]
pub enum Traces {
    Shown,
    Hidden,
}

impl Term {
    #[doc(hidden)]
    pub fn printed(self, traces: Traces) -> Printed {
        self.printed_with(traces, &Names::default(), None)
    }

    pub(crate) fn printed_with(self, traces: Traces, names: &Names, of: Option<&Type>) -> Printed {
        Printer { traces, names, whole: self, nodes_left: MOST_NODES, mark_reals: false }.part(self, of)
    }
}

struct Printer<'a> {
    traces: Traces,
    names: &'a Names,
    whole: Term,
    nodes_left: usize,
    /// Whether `1` must be `1.0`, because nothing around it shows its type.
    mark_reals: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Relation {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Printer<'_> {
    fn term(&mut self, term: Term) -> Printed {
        self.part(term, None)
    }

    /// `term`, in a place that may tell its type.
    fn part(&mut self, term: Term, of: Option<&Type>) -> Printed {
        let Some(nodes_left) = self.nodes_left.checked_sub(1) else {
            return Printed::new(Level::Primary, "…");
        };
        self.nodes_left = nodes_left;
        let (atom, positive) = term.literal();
        if let Some(text) = self.names.spelling(term) {
            return Printed::new(Level::Primary, text);
        } else if let Some(text) = self.names.spelling(atom).filter(|_| !positive) {
            return Printed::new(Level::Modal, format!("!{text}"));
        }
        let own = if of.is_none() && term.op() == Some(Op::Ite) { self.names.type_of(term) } else { None };
        with_stack(|| self.typed(term, of.or(own.as_ref())))
    }

    fn plain(&mut self, term: Term) -> Printed {
        match term.kind() {
            Kind::Value(value) => self.value(value),
            Kind::Var(var) if self.traces == Traces::Hidden || self.names.is_shared(*var) => {
                Printed::new(Level::Primary, var.without_trace().to_string())
            }
            Kind::Var(var) => Printed::new(Level::Primary, var.to_string()),
            Kind::Apply(op, arguments) => self.application(term, *op, arguments),
        }
    }

    fn value(&self, value: &Value) -> Printed {
        let text = match value {
            Value::Real(number) => real(number, self.mark_reals),
            _ => value.to_string(),
        };
        let level = match value {
            Value::Real(_) if text.contains('/') => Level::Product,
            _ if text.starts_with('-') => Level::Signed,
            _ => Level::Primary,
        };
        Printed::new(level, text)
    }

    fn application(&mut self, term: Term, op: Op, arguments: &[Term]) -> Printed {
        if let Some(membership) = self.membership(term) {
            return self.member(membership);
        }
        if let Some((relation, left, right)) = as_comparison(term) {
            return self.comparison(relation, left, right);
        }
        match (op, arguments) {
            (Op::And | Op::Or, []) => self.value(&Value::Bool(op == Op::And)),
            (Op::And | Op::Or, _) => {
                let (level, symbol) =
                    if op == Op::And { (Level::Conjunction, " && ") } else { (Level::Disjunction, " || ") };
                let mut parts = arguments.to_vec();
                // A normal lower bound is a negation, and so comes before the upper one.
                parts.sort_by_cached_key(|part| (order(*part), part.literal().1));
                let memberships = self.memberships(op, &mut parts);
                let mut named: Vec<Printed> = memberships.into_iter().map(|each| self.member(each)).collect();
                if parts.is_empty() && named.len() <= 1 {
                    return named.pop().unwrap_or_else(|| self.value(&Value::Bool(op == Op::And)));
                }
                let mut texts: Vec<String> = named.into_iter().map(|each| each.at(level)).collect();
                texts.extend((!parts.is_empty()).then(|| self.list(&parts, symbol, |_| level)));
                Printed::new(level, texts.join(symbol))
            }
            (Op::Not, &[inner]) if inner.op() == Some(Op::SignedLe) => {
                self.call("bvslt", &[inner.arguments()[1], inner.arguments()[0]])
            }
            (Op::Not, &[inner]) => {
                Printed::new(Level::Modal, format!("!{}", self.term(inner).at(Level::Primary)))
            }
            (Op::Add | Op::Sub | Op::Neg, _) => self.sum(summands(term)),
            (Op::Mul, _) if Summand::of(term).subtracted => self.sum(summands(term)),
            (Op::Mul, _) => {
                let mut factors = arguments.to_vec();
                factors.sort_by_cached_key(|factor| order(*factor));
                let place = |factor: Term| if is_product(factor) { Level::Product } else { Level::Signed };
                Printed::new(Level::Product, self.list(&factors, " * ", place))
            }
            (Op::Div | Op::Rem, &[left, right]) => {
                let (left, right) = (self.term(left).at(Level::Product), self.term(right).at(Level::Signed));
                Printed::new(
                    Level::Product,
                    format!("{left} {} {right}", if op == Op::Div { '/' } else { '%' }),
                )
            }
            (Op::Select, &[array, index]) => self.read(array, index),
            (Op::Store, &[array, index, element]) => self.written(array, index, element),
            (Op::Bound, _) => Printed::new(Level::Primary, self.bound_name(term)),
            (Op::Sum | Op::All | Op::Map, &[bound, ref middle @ .., body]) => {
                let name = if op == Op::Sum {
                    "sum"
                } else if op == Op::All {
                    "all"
                } else {
                    "map"
                };
                let (bound, middle) = (self.bound_name(bound), self.list(middle, "..", |_| Level::Sum));
                Printed::new(Level::Primary, format!("{name}({bound} in {middle}: {})", self.term(body).text))
            }
            (Op::Every, &[bound, body]) => {
                let (name, body) = (self.bound_name(bound), self.term(body).text);
                Printed::new(Level::Primary, format!("all({name} in {}: {body})", bound.sort()))
            }
            (Op::ToBits, &[operand, zero]) => {
                Printed::new(Level::Primary, format!("to_{}({})", zero.sort(), self.term(operand).text))
            }
            (Op::Fill, &[element, _]) => {
                Printed::new(Level::Primary, format!("fill({})", self.term(element).text))
            }
            (Op::Ite, _) => match as_function(term) {
                Some((name, operands)) => self.call(name, &operands),
                None => self.call("ite", arguments),
            },
            (Op::Extract | Op::Concat | Op::ZeroExtend | Op::SignExtend, _) => self.term(with_shifts(term)),
            (Op::ToReal, _) => self.call("to_real", arguments),
            (Op::ToInt | Op::Unsigned, _) => self.call("to_int", arguments),
            (Op::BvAnd, _) => self.call("bvand", arguments),
            (Op::BvOr, _) => self.call("bvor", arguments),
            (Op::BvXor, _) => self.call("bvxor", arguments),
            (Op::BvNot, _) => self.call("bvnot", arguments),
            (Op::BvShl, _) => self.call("bvshl", arguments),
            (Op::BvLshr, _) => self.call("bvlshr", arguments),
            (Op::BvAshr, _) => self.call("bvashr", arguments),
            (Op::SignedDiv, _) => self.call("bvsdiv", arguments),
            (Op::SignedRem, _) => self.call("bvsrem", arguments),
            (Op::SignedLe, _) => self.call("bvsle", arguments),
            // These have the wrong number of arguments.
            (
                Op::Not
                | Op::Eq
                | Op::Le
                | Op::Lt
                | Op::Div
                | Op::Rem
                | Op::Select
                | Op::Store
                | Op::ToBits
                | Op::Fill
                | Op::Sum
                | Op::All
                | Op::Every
                | Op::Map,
                _,
            ) => self.call("malformed", arguments),
        }
    }

    fn call(&mut self, name: &str, arguments: &[Term]) -> Printed {
        Printed::new(Level::Primary, format!("{name}({})", self.list(arguments, ", ", |_| Level::Iff)))
    }

    /// A name for each level that no variable of the whole term has, nor a value of an enum.
    fn bound_name(&self, bound: Term) -> String {
        let level = bound.level();
        let mut name =
            ["i", "j", "k"].get(level).map_or_else(|| format!("i{level}"), |name| (*name).to_owned());
        let variables = self.whole.variables();
        while variables.iter().any(|var| var.name() == name) || self.names.has_value(&name) {
            name.push('\'');
        }
        name
    }

    fn list(&mut self, parts: &[Term], separator: &str, place: impl Fn(Term) -> Level) -> String {
        let mut texts = Vec::new();
        for &part in parts {
            let last = self.nodes_left == 0;
            texts.push(self.term(part).at(place(part)));
            if last {
                break;
            }
        }
        texts.join(separator)
    }

    fn sum(&mut self, mut summands: Vec<Summand>) -> Printed {
        let is_constant = |summand: &Summand| summand.magnitude.as_value().is_some();
        summands.sort_by_cached_key(|summand| {
            (is_constant(summand), summand.subtracted, order(summand.magnitude))
        });
        // `3 - x` reads better than `-x + 3`.
        if let Some(added) = summands.iter().position(|summand| !summand.subtracted) {
            summands[..=added].rotate_right(1);
        }
        let Some((first, others)) = summands.split_first() else { return Printed::new(Level::Primary, "0") };
        let mut printed = self.term(first.magnitude);
        if first.subtracted {
            printed = match printed.level {
                Level::Product if is_product(first.magnitude) || is_constant(first) => {
                    Printed::new(Level::Product, format!("-{}", printed.text))
                }
                _ => Printed::new(Level::Signed, format!("-{}", printed.at(Level::Primary))),
            };
        }
        if others.is_empty() {
            return printed;
        }
        let mut text = printed.at(Level::Sum);
        for summand in others {
            let last = self.nodes_left == 0;
            text += if summand.subtracted { " - " } else { " + " };
            text += &self.term(summand.magnitude).at(Level::Product);
            if last {
                break;
            }
        }
        Printed::new(Level::Sum, text)
    }

    fn comparison(&mut self, relation: Relation, left: Term, right: Term) -> Printed {
        let (relation, left, right) = match (left.as_value(), right.as_value()) {
            (Some(_), None) => (relation.mirrored(), right, left),
            (None, None)
                if matches!(relation, Relation::Equal | Relation::Unequal) && order(right) < order(left) =>
            {
                (relation, right, left)
            }
            _ => (relation, left, right),
        };
        let of = self.names.type_of(left).or_else(|| self.names.type_of(right));
        let sort = left.sort();
        let mark_reals = sort == Sort::Real && !shows_type(left) && !shows_type(right);
        let outer_marking = std::mem::replace(&mut self.mark_reals, mark_reals);
        let (relation, left, right) = match right.as_value().and_then(Value::to_rational) {
            Some(bound)
                if sort.is_number() && !mark_reals && of.is_none() && self.names.spelling(left).is_none() =>
            {
                let (relation, left, right) = balanced(relation, left, bound);
                (relation, self.sum(left), self.sum(right))
            }
            _ => (relation, self.part(left, of.as_ref()), self.part(right, of.as_ref())),
        };
        self.mark_reals = outer_marking;
        if sort == Sort::Bool && relation == Relation::Equal && left.level.min(right.level) < Level::Primary {
            let (left, right) = (left.at(Level::Implication), right.at(Level::Implication));
            return Printed::new(Level::Iff, format!("{left} <-> {right}"));
        }
        let (left, right) = (left.at(Level::Sum), right.at(Level::Sum));
        Printed::new(Level::Comparison, format!("{left} {} {right}", relation.symbol()))
    }
}

/// Whether `term` prints as factors with `*` between them, and no sign or `/` outside parentheses.
fn is_product(term: Term) -> bool {
    term.op() == Some(Op::Mul) && !Summand::of(term).subtracted
}

/// Constants first, then by the names of the variables, then the large terms.
fn order(term: Term) -> (bool, Vec<Var>) {
    let large = term.size() > LARGEST_ORDERED;
    let mut variables = if large { Vec::new() } else { term.variables() };
    variables.sort();
    (large, variables)
}

/// Whether a `real` term would be read as one even if its constants looked like integers.
fn shows_type(term: Term) -> bool {
    match term.op() {
        _ if term.size() > LARGEST_ORDERED => false,
        None => term.as_var().is_some(),
        Some(Op::ToReal | Op::Select) => true,
        Some(_) => term.arguments().iter().any(|part| part.sort() == Sort::Real && shows_type(*part)),
    }
}

fn as_comparison(term: Term) -> Option<(Relation, Term, Term)> {
    let (atom, positive) = term.literal();
    let relation = match (atom.op()?, positive) {
        (Op::Eq, true) => Relation::Equal,
        (Op::Eq, false) => Relation::Unequal,
        (Op::Le, true) => Relation::AtMost,
        (Op::Le, false) => Relation::Greater,
        (Op::Lt, true) => Relation::Less,
        (Op::Lt, false) => Relation::AtLeast,
        _ => return None,
    };
    let &[left, right] = atom.arguments() else { return None };
    Some((relation, left, right))
}

/// A decimal where a short one is exact, else a fraction.
fn real(number: &RBig, marked: bool) -> String {
    const MOST_PLACES: usize = 12;
    let point = if marked { ".0" } else { "" };
    if number.is_int() {
        return format!("{number}{point}");
    }
    let scaled = |places: usize| number * RBig::from(UBig::from(10_u8).pow(places));
    let short = number.denominator().bit_len() <= 4 * MOST_PLACES;
    let Some(places) = (1..=MOST_PLACES).find(|places| short && scaled(*places).is_int()) else {
        return format!("{}{point}/{}", number.numerator(), number.denominator());
    };
    let digits = format!("{:0>width$}", scaled(places).floor().abs().to_string(), width = places + 1);
    let (whole, fraction) = digits.split_at(digits.len() - places);
    format!("{}{whole}.{fraction}", if *number < RBig::ZERO { "-" } else { "" })
}

impl Relation {
    /// The relation with its sides exchanged.
    fn mirrored(self) -> Relation {
        match self {
            Relation::Less => Relation::Greater,
            Relation::AtMost => Relation::AtLeast,
            Relation::Greater => Relation::Less,
            Relation::AtLeast => Relation::AtMost,
            symmetric => symmetric,
        }
    }

    fn symbol(self) -> &'static str {
        match self {
            Relation::Equal => "=",
            Relation::Unequal => "!=",
            Relation::Less => "<",
            Relation::AtMost => "<=",
            Relation::Greater => ">",
            Relation::AtLeast => ">=",
        }
    }
}
