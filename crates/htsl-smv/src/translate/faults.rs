//! The conditions under which an expression has no value: a `case` without a true arm, a division by zero.
//!
//! They collect in the scope while an expression is translated. What guards a part also guards its faults.

use htsl_core::{Span, Term, Var};
use indexmap::IndexMap;

use super::{Checked, Scope};
use crate::terms::{and, or};

/// A place where evaluation can go wrong.
#[derive(Clone, Debug)]
pub struct Site {
    pub span: Span,
    pub message: String,
    /// The variable that gets a value outside its type, and where that is declared.
    pub overflows: Option<(Var, Span)>,
}

#[derive(Clone, Copy)]
pub struct Fault {
    /// An index into [`Scope::sites`].
    pub site: usize,
    pub when: Term,
}

/// The conjunction of the tests that lead to a part. It is built only if the part has a fault.
#[derive(Default)]
pub struct Guard(Vec<Term>);

impl Guard {
    pub fn add(&mut self, test: Term) {
        self.0.push(test);
    }

    pub fn term(&mut self) -> Term {
        let all = and(self.0.drain(..));
        self.0.push(all);
        all
    }
}

impl Scope<'_> {
    /// Notes that the expression at `span` has no value `when` that is true.
    pub(super) fn fails(&mut self, when: Term, span: Span, message: &str) {
        let when = self.intervals.unless_impossible(when);
        if !when.is_false() {
            self.faults.push(Fault { site: self.sites.len(), when });
            self.sites.push(Site { span, message: message.to_owned(), overflows: None });
        }
    }

    /// Translates a part that is evaluated only where `guard` is true.
    pub(super) fn guarded<T>(
        &mut self,
        guard: impl FnOnce() -> Term,
        part: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        let first = self.faults.len();
        let result = part(self)?;
        if self.faults.len() > first {
            let guard = guard();
            self.faults[first..].iter_mut().for_each(|fault| fault.when = and([guard, fault.when]));
        }
        Ok(result)
    }

    /// The result of `translate`, with its faults, one for each site.
    pub(super) fn apart<T>(
        &mut self,
        translate: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<(T, Vec<Fault>)> {
        let first = self.faults.len();
        let result = translate(self);
        let mut by_site: IndexMap<usize, Vec<Term>> = IndexMap::new();
        for fault in self.faults.drain(first..) {
            by_site.entry(fault.site).or_default().push(fault.when);
        }
        Ok((result?, by_site.into_iter().map(|(site, whens)| Fault { site, when: or(whens) }).collect()))
    }

    /// The result of translating a whole expression, with the faults that cannot be ruled out.
    pub fn whole<T>(&mut self, translate: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<(T, Vec<Fault>)> {
        let (result, mut faults) = self.apart(translate)?;
        faults.retain(|fault| !self.intervals.unless_impossible(fault.when).is_false());
        Ok((result, faults))
    }
}
