//! The value of [`Op::Every`] in a state, by quantifier elimination with test points.
//!
//! Once the variables have their values, each array is a finite table. As a function of the bound value, each number in
//! a [decidable](Term::is_decidable) body then follows one of finitely many lines, within each residue class of the
//! divisors. Truth can change only where two lines that are compared cross, or where an index crosses an entry of its
//! table. So it is enough to try the values at and next to those points.

use std::collections::BTreeSet;

use dashu_base::{Gcd, UnsignedAbs};
use rustc_hash::FxHashMap;

use super::{ArrayValue, Op, Sort, Term, Value, binder};
use crate::{IBig, RBig, UBig, with_stack};

/// A bound value may be divided by at most this, since each residue is tried.
const LARGEST_DIVISOR: u8 = 64;

impl Term {
    /// Whether [`evaluate`](Self::evaluate) can compute this [`Op::Every`]; on any other it may panic.
    ///
    /// The bound value may be an index, be compared, added and chosen by an `ite`, be multiplied by what does not depend on
    /// it, and, as an `int`, be divided by a constant of up to 64. It may not bound a `sum`, nor be stored in an array.
    pub fn is_decidable(self) -> bool {
        let &[bound, body] = self.arguments() else { return false };
        Fragment { levels: bound.0.open_levels, known: FxHashMap::default() }.dependence(body).is_some()
    }
}

/// How a term depends on the values that are quantified.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Dependence {
    None,
    /// It has finitely many values.
    Stepwise,
    Linear,
}

struct Fragment {
    /// One bit for the level of each quantified value.
    levels: u32,
    known: FxHashMap<Term, Option<Dependence>>,
}

impl Fragment {
    /// `None` outside the fragment.
    fn dependence(&mut self, term: Term) -> Option<Dependence> {
        let Some(op) = term.op().filter(|_| term.0.open_levels & self.levels != 0) else {
            return Some(Dependence::None);
        };
        if let Some(known) = self.known.get(&term) {
            return *known;
        }
        let dependence = with_stack(|| self.of_application(op, term));
        self.known.insert(term, dependence);
        dependence
    }

    fn of_application(&mut self, op: Op, term: Term) -> Option<Dependence> {
        if let (true, &[bound, ref ends @ .., body]) = (op.is_binder(), term.arguments()) {
            let ends = ends.iter().map(|end| self.dependence(*end)).collect::<Option<Vec<_>>>()?;
            let levels = match op {
                Op::All | Op::Sum if ends == [Dependence::None; 2] => self.levels & !bound.0.open_levels,
                Op::All | Op::Every => self.levels | bound.0.open_levels,
                _ => return None,
            };
            let within = Fragment { levels, known: FxHashMap::default() }.dependence(body)?;
            return Some(within.max(Dependence::Stepwise));
        }
        if op == Op::Bound {
            return Some(Dependence::Linear);
        }
        let parts = term.arguments().iter().map(|part| self.dependence(*part)).collect::<Option<Vec<_>>>()?;
        let most = parts.iter().copied().max()?;
        let is_small = |divisor: &Term| {
            divisor.constant_value().and_then(|value| value.to_rational()).is_some_and(|divisor| {
                term.sort() == Sort::Real || divisor.numerator().unsigned_abs() <= UBig::from(LARGEST_DIVISOR)
            })
        };
        match op {
            Op::Store | Op::Fill => None,
            Op::Eq | Op::Le | Op::Lt | Op::Select => Some(Dependence::Stepwise),
            _ if most != Dependence::Linear => Some(most),
            Op::Add | Op::Sub | Op::Neg | Op::Ite => Some(most),
            Op::Mul if parts.iter().filter(|part| **part != Dependence::None).count() == 1 => Some(most),
            Op::Div | Op::Rem if term.arguments().last().is_some_and(is_small) => Some(most),
            _ => None,
        }
    }
}

/// The value of a closed Boolean term without variables.
pub(super) fn is_true(term: Term) -> bool {
    without_binders(term).is_true()
}

/// The normal form of `term`, which has no variables, with its binders eliminated or written out.
fn without_binders(term: Term) -> Term {
    term.rewrite(&mut FxHashMap::default(), &mut |part| {
        let op = part.op().filter(|op| op.is_binder())?;
        Some(with_stack(|| match *part.arguments() {
            [bound, body] => for_every(bound, without_binders(body)),
            [bound, low, high, body] if !part.is_closed() => {
                let (low, high) = (without_binders(low), without_binders(high));
                let (Some(low), Some(high)) = (low.as_int(), high.as_int()) else {
                    return for_every(bound, bound.within(low, high).implies(without_binders(body)));
                };
                let instance = |index| without_binders(part.instance(Term::int(index)));
                let instances = binder::integers(low.clone(), high.clone()).map(instance);
                match op {
                    Op::All => Term::and(instances),
                    _ => instances.fold(body.sort().zero().into(), |sum, instance| sum + instance),
                }
            }
            _ => part.evaluate(&|var| var.sort().zero()).into(),
        }))
    })
}

/// That `body`, which has no binder, is true whatever `bound` is. Other bound values may stay open.
fn for_every(bound: Term, body: Term) -> Term {
    let period = IBig::from(period(body, bound, &mut FxHashMap::default()));
    let mut instances = Vec::new();
    for residue in binder::integers(IBig::ZERO, &period - IBig::ONE) {
        let mut lines = Lines { bound, period: period.clone(), residue, known: FxHashMap::default() };
        for point in lines.test_points(body) {
            let instance = binder::replaced(body, bound, point, &mut FxHashMap::default());
            if instance.is_false() {
                return instance;
            }
            instances.push(instance);
        }
    }
    Term::and(instances)
}

/// A number of which, if `bound` goes up by it, each quotient in `term` goes up by a whole number.
fn period(term: Term, bound: Term, known: &mut FxHashMap<Term, UBig>) -> UBig {
    if !term.depends_on(bound) || bound.sort() != Sort::Int {
        return UBig::ONE;
    }
    if let Some(period) = known.get(&term) {
        return period.clone();
    }
    let mut whole = UBig::ONE;
    for part in term.arguments() {
        let own = with_stack(|| period(*part, bound, known));
        whole = &whole / (&whole).gcd(&own) * own;
    }
    if let (Some(Op::Div | Op::Rem), &[dividend, divisor]) = (term.op(), term.arguments())
        && let Some(divisor) = divisor.as_int().filter(|_| is_sloped(dividend, bound))
    {
        whole *= divisor.unsigned_abs().max(UBig::ONE);
    }
    known.insert(term, whole.clone());
    whole
}

/// Whether `bound` occurs in `term` outside all indices and conditions.
fn is_sloped(term: Term, bound: Term) -> bool {
    let mut found = false;
    Term::walk([term], |part| {
        found |= part == bound;
        part.sort().is_number() && part.op() != Some(Op::Select) && part.depends_on(bound)
    });
    found
}

/// `slope * k + offset`, where the offset does not depend on `k`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Line {
    slope: RBig,
    offset: Term,
}

impl Line {
    fn flat(offset: Term) -> Line {
        Line { slope: RBig::ZERO, offset }
    }
}

/// The lines that terms follow where `bound` is `period * k + residue`.
struct Lines {
    bound: Term,
    period: IBig,
    residue: IBig,
    known: FxHashMap<Term, BTreeSet<Line>>,
}

impl Lines {
    /// Values of `bound` among which `body` has each truth value that it has in this residue class.
    fn test_points(&mut self, body: Term) -> BTreeSet<Term> {
        let (bound, mut crossings) = (self.bound, BTreeSet::new());
        Term::walk([body], |part| {
            match (part.op(), part.arguments()) {
                (Some(Op::Eq | Op::Le | Op::Lt), &[left, right])
                    if is_sloped(left, bound) || is_sloped(right, bound) =>
                {
                    crossings.extend(crossings_of(&self.of(left), &self.of(right)));
                }
                (Some(Op::Select), &[array, index]) if is_sloped(index, bound) => {
                    let entries = tables(array).into_iter().flat_map(|table| table.entries());
                    let entries = entries.map(|(at, _)| Line::flat(at.clone().into())).collect();
                    crossings.extend(crossings_of(&self.of(index), &entries));
                }
                _ => {}
            }
            part.depends_on(bound)
        });
        let number = |number: RBig| constant(number, bound.sort());
        let (one, mut points) = (number(RBig::ONE), BTreeSet::from([number(RBig::ZERO)]));
        for &crossing in &crossings {
            points.extend([crossing - one, crossing, crossing + one]);
            if bound.sort() == Sort::Real {
                let half = number(RBig::ONE / RBig::from(2));
                points.extend(crossings.iter().map(|other| (crossing + *other) * half));
            }
        }
        let (period, residue) = (number(self.period.clone().into()), number(self.residue.clone().into()));
        points.into_iter().map(|point| period * point + residue).collect()
    }

    /// Lines of which `term`, which is no array, follows one at each `k`.
    fn of(&mut self, term: Term) -> BTreeSet<Line> {
        let Some(op) = term.op().filter(|_| term.depends_on(self.bound)) else {
            return BTreeSet::from([Line::flat(term)]);
        };
        if let Some(lines) = self.known.get(&term) {
            return lines.clone();
        }
        let lines: BTreeSet<Line> = with_stack(|| match (op, term.arguments()) {
            _ if term.sort() == Sort::Bool => [false, true].map(|truth| Line::flat(truth.into())).into(),
            (Op::Bound, _) => [Line {
                slope: self.period.clone().into(),
                offset: constant(self.residue.clone().into(), term.sort()),
            }]
            .into(),
            (Op::Ite, &[_, then, otherwise]) => &self.of(then) | &self.of(otherwise),
            (Op::Select, &[array, _]) => {
                elements(array).map(|element| Line::flat(element.clone().into())).collect()
            }
            (_, arguments) => {
                let mut choices = vec![Vec::new()];
                for argument in arguments {
                    let lines = self.of(*argument);
                    let longer = |choice: &Vec<Line>| -> Vec<Vec<Line>> {
                        lines.iter().map(|line| [&choice[..], std::slice::from_ref(line)].concat()).collect()
                    };
                    choices = choices.iter().flat_map(longer).collect();
                }
                choices.iter().map(|lines| applied(op, lines)).collect()
            }
        });
        self.known.insert(term, lines.clone());
        lines
    }
}

/// The line of `op` on terms that follow `lines`.
fn applied(op: Op, lines: &[Line]) -> Line {
    let offsets: Vec<Term> = lines.iter().map(|line| line.offset).collect();
    let offset = Term::simplified(op, &offsets);
    let Some(sloped) = lines.iter().position(|line| !line.slope.is_zero()) else { return Line::flat(offset) };
    let factor = |line: &Line| {
        assert!(line.slope.is_zero(), "a decidable term is linear");
        line.offset.as_value().and_then(Value::to_rational).expect("a decidable term has constant factors")
    };
    let slope = match (op, lines) {
        (Op::Add, _) => lines.iter().fold(RBig::ZERO, |sum, line| sum + &line.slope),
        (Op::Sub, [left, right]) => &left.slope - &right.slope,
        (Op::Neg, [only]) => -&only.slope,
        (Op::Mul, _) => {
            let others = lines[..sloped].iter().chain(&lines[sloped + 1..]);
            others.fold(lines[sloped].slope.clone(), |product, line| product * factor(line))
        }
        (Op::Div, [_, divisor]) if factor(divisor).is_zero() => RBig::ZERO,
        (Op::Div, [dividend, divisor]) => &dividend.slope / factor(divisor),
        (Op::Rem, [dividend, divisor]) if factor(divisor).is_zero() => dividend.slope.clone(),
        (Op::Rem, _) => RBig::ZERO,
        _ => panic!("a decidable term has no {op:?} on a bound value"),
    };
    Line { slope, offset }
}

/// Each `k` at which one of `left` meets one of `right`; for an `int`, rounded.
fn crossings_of(left: &BTreeSet<Line>, right: &BTreeSet<Line>) -> Vec<Term> {
    let mut crossings = Vec::new();
    for one in left {
        for other in right.iter().filter(|other| other.slope != one.slope) {
            let slope = constant(&one.slope - &other.slope, one.offset.sort());
            crossings.push(Term::simplified(Op::Div, &[other.offset - one.offset, slope]));
        }
    }
    crossings
}

fn constant(number: RBig, sort: Sort) -> Term {
    if sort == Sort::Real { Value::Real(number).into() } else { Term::int(number.floor()) }
}

/// The values that `array` may have.
fn tables(array: Term) -> Vec<&'static ArrayValue> {
    let as_table =
        |value: &'static Value| if let Value::Array(table) = value { Some(&**table) } else { None };
    match (array.op(), array.arguments()) {
        (Some(Op::Ite), &[_, then, otherwise]) => with_stack(|| [tables(then), tables(otherwise)].concat()),
        (Some(Op::Select), &[outer, _]) => elements(outer).filter_map(as_table).collect(),
        (Some(Op::Store | Op::Fill | Op::Map), _) => panic!("a decidable term stores no bound value"),
        _ => array.as_value().and_then(as_table).into_iter().collect(),
    }
}

/// The values that an element of `array` may have.
fn elements(array: Term) -> impl Iterator<Item = &'static Value> {
    let of = |table: &'static ArrayValue| {
        table.entries().map(|(_, element)| element).chain([table.default_element()])
    };
    tables(array).into_iter().flat_map(of)
}
