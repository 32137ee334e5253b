//! Terms over variables whose types have names for their values: enums, counters and functions.

use super::Printer;
use crate::print::{Level, Printed};
use crate::{Op, Origin, Term, Type, Value};

/// A larger enum's values are not listed.
const MOST_LISTED: usize = 64;

/// That `subject` has one of some values of its type.
pub struct Membership {
    subject: Term,
    of: Type,
    /// For each value of the type, in order, whether it is one of them.
    allowed: Vec<bool>,
}

impl Printer<'_> {
    /// `term`, whose constants have the names that the type `of` gives them.
    pub(super) fn typed(&mut self, term: Term, of: Option<&Type>) -> Printed {
        match (of, term.as_value(), term.op(), term.arguments()) {
            (Some(of @ (Type::Enum(_) | Type::Array(_))), Some(value), ..) => {
                Printed::new(Level::Primary, of.show(value))
            }
            (Some(of @ Type::Signed(_)), Some(value), ..) => Printed::new(Level::Signed, of.show(value)),
            (Some(Type::Enum(_)), _, Some(Op::Ite), &[test, then, otherwise]) => {
                // An element of an arbitrary array is confined to its enum where it is read.
                if then.op() == Some(Op::Select) && otherwise == Term::int(0) && self.admits_all(test, then) {
                    return self.term(then);
                }
                let [test, then, otherwise] =
                    [(test, None), (then, of), (otherwise, of)].map(|(part, of)| self.part(part, of).text);
                Printed::new(Level::Primary, format!("ite({test}, {then}, {otherwise})"))
            }
            _ => self.plain(term),
        }
    }

    /// Whether `test` only says that `subject` is some value of its type.
    fn admits_all(&self, test: Term, subject: Term) -> bool {
        let is_trivial = |part: &Term| {
            self.membership(*part)
                .is_some_and(|each| each.subject == subject && !each.allowed.contains(&false))
        };
        test.op() == Some(Op::And) && test.arguments().iter().all(is_trivial)
    }

    /// `array[index]`, or `f(x, y)` for a function.
    pub(super) fn read(&mut self, array: Term, index: Term) -> Printed {
        let (mut base, mut reads) = (array, vec![(array, index)]);
        while let (Some(Op::Select), &[inner, index]) = (base.op(), base.arguments()) {
            base = inner;
            reads.push((inner, index));
        }
        let is_call =
            base.as_var().and_then(|var| self.names.origin(var)) == Some(Origin::Function(reads.len()));
        reads.truncate(if is_call { reads.len() } else { 1 });
        let array = self.term(if is_call { base } else { array }).at(Level::Primary);
        let indices: Vec<String> =
            reads.into_iter().rev().map(|(array, index)| self.index(array, index)).collect();
        let indices = indices.join(", ");
        Printed::new(
            Level::Primary,
            if is_call { format!("{array}({indices})") } else { format!("{array}[{indices}]") },
        )
    }

    /// `array[index := element]`
    pub(super) fn written(&mut self, array: Term, index: Term, element: Term) -> Printed {
        let of = self.names.type_of(array).and_then(|of| of.parts()).map(|(_, element)| element);
        let (whole, index, element) = (
            self.term(array).at(Level::Primary),
            self.index(array, index),
            self.part(element, of.as_ref()).text,
        );
        Printed::new(Level::Primary, format!("{whole}[{index} := {element}]"))
    }

    fn index(&mut self, array: Term, index: Term) -> String {
        let of = self.names.type_of(array).and_then(|of| of.parts()).map(|(index, _)| index);
        self.part(index, of.as_ref()).text
    }

    /// What `term` says, if it compares a value of an enum or a counter with a constant.
    pub(super) fn membership(&self, term: Term) -> Option<Membership> {
        let (atom, positive) = term.literal();
        let (op @ (Op::Eq | Op::Le | Op::Lt), &[left, right]) = (atom.op()?, atom.arguments()) else {
            return None;
        };
        let (subject, constant) = if left.as_int().is_some() { (right, left) } else { (left, right) };
        let (of, constant) = (self.names.type_of(subject)?, constant.as_value()?);
        let Type::Enum(enumeration) = &of else { return None };
        let is_complete = of.enum_values().is_some() || self.is_bookkeeping(subject);
        let values = enumeration.values().map(|(number, _)| Value::Int(number.into()));
        let allows = |value: Value| {
            op.evaluate(
                2,
                |side| if atom.arguments()[side] == subject { value.clone() } else { constant.clone() },
            )
            .is_true()
                == positive
        };
        let allowed = (is_complete && values.len() <= MOST_LISTED).then(|| values.map(allows).collect())?;
        Some(Membership { subject, of, allowed })
    }

    fn is_bookkeeping(&self, subject: Term) -> bool {
        matches!(
            subject.as_var().and_then(|var| self.names.origin(var)),
            Some(Origin::Counter | Origin::Hidden)
        )
    }

    /// Takes the memberships out of the `parts` of the junction `op`, and joins those of one subject.
    pub(super) fn memberships(&self, op: Op, parts: &mut Vec<Term>) -> Vec<Membership> {
        let mut joined: Vec<Membership> = Vec::new();
        parts.retain(|part| {
            let is_spelled = self.names.spelling(*part).or(self.names.spelling(part.literal().0)).is_some();
            let Some(next) = self.membership(*part).filter(|_| !is_spelled) else { return true };
            match joined.iter_mut().find(|known| known.subject == next.subject) {
                Some(known) => {
                    let pairs = known.allowed.iter_mut().zip(next.allowed);
                    pairs.for_each(|(known, next)| {
                        *known = if op == Op::And { *known && next } else { *known || next }
                    });
                }
                None => joined.push(next),
            }
            false
        });
        joined.retain(|each| each.allowed.contains(&(op != Op::And)));
        joined
    }

    /// By the values that it allows, or by the others if those are fewer.
    pub(super) fn member(&mut self, Membership { subject, of, allowed }: Membership) -> Printed {
        let Type::Enum(enumeration) = &of else { return self.term(subject) };
        let positive = 2 * allowed.iter().filter(|allowed| **allowed).count() <= allowed.len();
        let listed = enumeration.values().zip(allowed).filter(|(_, allowed)| *allowed == positive);
        let names: Vec<&str> = listed.map(|((_, name), _)| name).collect();
        let (text, relation) = (self.term(subject).at(Level::Sum), if positive { "=" } else { "!=" });
        let each = || names.iter().map(|name| format!("{text} {relation} {name}")).collect::<Vec<_>>();
        match names.len() {
            0 => Printed::new(Level::Primary, (!positive).to_string()),
            1 => Printed::new(Level::Comparison, each().concat()),
            _ if self.is_bookkeeping(subject) => Printed::new(
                Level::Comparison,
                format!("{text} {}in {{{}}}", if positive { "" } else { "not " }, names.join(", ")),
            ),
            _ if positive => Printed::new(Level::Disjunction, each().join(" || ")),
            _ => Printed::new(Level::Conjunction, each().join(" && ")),
        }
    }
}
