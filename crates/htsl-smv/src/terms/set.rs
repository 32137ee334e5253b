//! Sets of values that may depend on the state: `{1, x}`, `0..9`, and a `case` with such results.

use std::rc::Rc;

use htsl_core::{IBig, Op, Sort, Term, with_stack};

use super::{and, apply, at_most, equal, first_of, folded, less, or};

/// Never empty.
#[derive(Clone)]
pub enum Set {
    One(Term),
    /// At least two integers.
    Range(IBig, IBig),
    Union(Rc<Parts<Set>>),
    /// The set of the first arm whose test is true. The last test is.
    Case(Rc<Parts<(Term, Set)>>),
}

pub struct Parts<T> {
    list: Vec<T>,
    size: usize,
}

/// Up to this size, a union does not count a value twice. Each such value would double the work of a step.
const LARGEST_DISTINCT: usize = 16;

impl Set {
    pub fn range(low: IBig, high: IBig) -> Set {
        if low == high { Set::One(Term::int(low)) } else { Set::Range(low, high) }
    }

    /// There must be a part.
    pub fn union(parts: Vec<Set>) -> Set {
        let (mut ranges, mut others, mut result) = (Vec::new(), Vec::new(), Vec::new());
        for part in parts {
            match part.as_range() {
                Some((low, high)) => ranges.push((low.clone(), high.clone())),
                None => others.push(part),
            }
        }
        ranges.sort();
        ranges.dedup_by(|next, kept| {
            let touches = next.0 <= &kept.1 + IBig::ONE;
            if touches && kept.1 < next.1 {
                kept.1 = next.1.clone();
            }
            touches
        });
        result.extend(ranges.into_iter().map(|(low, high)| Set::range(low, high)));
        for other in others {
            let is_small =
                (1..=LARGEST_DISTINCT).contains(&size_of(result.iter().take(LARGEST_DISTINCT + 1)));
            match other {
                Set::One(term) if is_small => {
                    let so_far = Set::joined(result.clone());
                    result.push(other);
                    let arms = vec![(so_far.contains(term), so_far), (true.into(), Set::joined(result))];
                    result = vec![Set::case(arms)];
                }
                _ => result.push(other),
            }
        }
        Set::joined(result)
    }

    fn joined(mut list: Vec<Set>) -> Set {
        if list.len() == 1 {
            return list.swap_remove(0);
        }
        Set::Union(Rc::new(Parts { size: size_of(list.iter()), list }))
    }

    /// There must be an arm. The last is taken if no other is.
    pub fn case(mut list: Vec<(Term, Set)>) -> Set {
        if let Some((test, _)) = list.last_mut() {
            *test = true.into();
        }
        list.retain(|(test, _)| !test.is_false());
        list.truncate(1 + list.iter().position(|(test, _)| test.is_true()).unwrap_or(0));
        if list.len() == 1 {
            return list.swap_remove(0).1;
        }
        let is_single = list.iter().all(|(_, set)| matches!(set, Set::One(_)));
        let set = Set::Case(Rc::new(Parts { size: size_of(list.iter().map(|(_, set)| set)), list }));
        if is_single { Set::One(set.nth(Term::int(0))) } else { set }
    }

    /// The least and the greatest member, if the set is all the integers between two constants.
    pub fn as_range(&self) -> Option<(&IBig, &IBig)> {
        match self {
            Set::One(term) => term.as_int().map(|number| (number, number)),
            Set::Range(low, high) => Some((low, high)),
            _ => None,
        }
    }

    /// The number of its single values and ranges, however many of them are shared.
    pub fn size(&self) -> usize {
        match self {
            Set::One(_) | Set::Range(..) => 1,
            Set::Union(parts) => parts.size,
            Set::Case(arms) => arms.size,
        }
    }

    pub fn contains(&self, value: Term) -> Term {
        self.fold(&|terms| or(terms), &mut |leaf| match leaf {
            Set::Range(low, high) => {
                and([at_most(Term::int(low.clone()), value), at_most(value, Term::int(high.clone()))])
            }
            _ => equal(value, leaf.nth(Term::int(0))),
        })
    }

    /// Whether `test` is true of each single value and each range.
    pub fn all(&self, test: &mut impl FnMut(&Set) -> Term) -> Term {
        self.fold(&|terms| and(terms), test)
    }

    /// The values are numbered from zero up to this.
    pub fn last_number(&self) -> Term {
        let sum = |mut terms: Vec<Term>| {
            terms.push(Term::int(terms.len() - 1));
            folded(Op::Add, &terms)
        };
        self.fold(&sum, &mut |leaf| Term::int(leaf.as_range().map_or(IBig::ZERO, |(low, high)| high - low)))
    }

    /// The value with this number.
    pub fn nth(&self, number: Term) -> Term {
        with_stack(|| match self {
            Set::One(term) => *term,
            Set::Range(low, _) if low.is_zero() => number,
            Set::Range(low, _) => apply(Op::Add, [number, Term::int(low.clone())]),
            Set::Case(arms) => choose(arms.list.iter().map(|(test, set)| (*test, set.nth(number))).collect()),
            Set::Union(parts) => {
                let mut start = Term::int(0);
                let arm = |part: &Set| {
                    let value =
                        part.nth(if start == zero() { number } else { apply(Op::Sub, [number, start]) });
                    start = apply(Op::Add, [start, part.last_number(), Term::int(1)]);
                    (less(number, start), value)
                };
                choose(parts.list.iter().map(arm).collect())
            }
        })
    }

    /// The set with each single value and each range replaced.
    pub fn map<E>(&self, replace: &mut impl FnMut(&Set) -> Result<Set, E>) -> Result<Set, E> {
        with_stack(|| match self {
            Set::Union(parts) => {
                parts.list.iter().map(|part| part.map(replace)).collect::<Result<_, _>>().map(Set::union)
            }
            Set::Case(arms) => {
                let arms = arms.list.iter().map(|(test, set)| Ok((*test, set.map(replace)?)));
                arms.collect::<Result<_, _>>().map(Set::case)
            }
            _ => replace(self),
        })
    }

    fn fold(&self, join: &impl Fn(Vec<Term>) -> Term, leaf: &mut impl FnMut(&Set) -> Term) -> Term {
        with_stack(|| match self {
            Set::Union(parts) => join(parts.list.iter().map(|part| part.fold(join, leaf)).collect()),
            Set::Case(arms) => {
                choose(arms.list.iter().map(|(test, set)| (*test, set.fold(join, leaf))).collect())
            }
            _ => leaf(self),
        })
    }
}

// Sets nest deeper than the derived recursion could follow.
impl<T> Drop for Parts<T> {
    fn drop(&mut self) {
        with_stack(|| self.list.clear());
    }
}

fn zero() -> Term {
    super::zero(Sort::Int)
}

fn size_of<'a>(sets: impl Iterator<Item = &'a Set>) -> usize {
    sets.map(Set::size).fold(0, usize::saturating_add)
}

/// The result of the first arm whose test is true, or else of the last.
fn choose(mut arms: Vec<(Term, Term)>) -> Term {
    let otherwise = arms.pop().map_or(false.into(), |(_, result)| result);
    first_of(arms.into_iter(), otherwise)
}
