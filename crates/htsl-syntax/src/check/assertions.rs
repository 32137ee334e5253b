//! `assert` in a program, and the property that none fails.
//!
//! That property is about a second expansion of the program, in which a failure sets a cell and ends all else.

use htsl_expand::CodeKind;
use htsl_parse::ast::Expr;

use super::auxiliary::add_idle_execution;
use super::hints::Offers;
use super::quotes::on_one_line;
use super::scope::Owner;
use super::{Checked, Checker};
use crate::{Atom, Binding, Formula, Op, Program, Property, Quantifier, Sort, Span, Term, Var, VarKind};

/// One `assert` of the text, however often it is written out.
#[derive(Clone, Copy)]
pub struct Assertion {
    /// The place of its condition.
    span: Span,
    pub failure: Var,
}

/// The second expansion of a program.
pub struct Checking {
    pub program: Program,
    pub assertions: Vec<Assertion>,
    pub offers: Offers,
}

impl<'a> Checker<'a> {
    pub(super) fn assertion(&mut self, condition: &'a Expr<'a>) -> Checked<CodeKind> {
        let (term, span) = (self.claiming(|checker| checker.condition(condition))?, condition.span);
        let (line, workspace) = (self.line(span), &mut self.workspace);
        let assertion = workspace.assertions.entry((span.file, span.start)).or_insert_with(|| {
            let name = workspace.taken.fresh(&format!("failed(line {line})"));
            Assertion { span, failure: Var::of_kind(VarKind::Bookkeeping, &name, Sort::Bool) }
        });
        Ok(CodeKind::Assert(term, assertion.failure))
    }

    /// The property that no program fails an assertion, if one has any. `names` are those of the other properties.
    pub(super) fn assertions(&mut self, names: &[&str]) -> Option<Property> {
        let each = self
            .scopes
            .iter_mut()
            .enumerate()
            .filter_map(|(index, scope)| Some((index, scope.checking.take()?)));
        let each: Vec<(usize, Checking)> = each.collect();
        let (span, is_alone) = (each.first()?.1.assertions[0].span, each.len() == 1);
        let mut name = "assertions".to_owned();
        while names.contains(&&*name) {
            name.push('\'');
        }
        let mut property = Property::new(name, Vec::new(), predicate(true.into()));
        let (mut all_hold, mut texts) = (Vec::new(), Vec::new());
        for (index, Checking { mut program, assertions, offers }) in each {
            let (scope, name) = (&self.scopes[index], self.scopes[index].name);
            let mut missing = self.globals.unknowns_among(self.globals.axiomatised.iter().copied());
            missing.retain(|unknown| !scope.unknowns.contains(unknown));
            self.globals.add_unknowns(&mut program, &missing);
            if !is_alone {
                // One program's failure must show even if another has no run at all.
                add_idle_execution(&mut program);
            }
            let owner = Owner { program: index, trace: Some(name) };
            for Assertion { span, failure } in assertions {
                let (holds, text) =
                    (!owner.read(failure.term()), on_one_line(&self.sources[span.file], span));
                property.quotes.note(&predicate(holds), span, || text.clone());
                texts.push(format!("assert {text}"));
                all_hold.push(holds);
            }
            let Offers { hints, ranks } = offers.on_trace(name, |term| owner.read(term));
            property.hints.extend(hints);
            property.ranks.extend(ranks);
            let mut binding = Binding::new(Quantifier::Forall, name, index);
            (binding.program, program.auxiliary) = (self.programs.len(), true);
            property.prefix.push(binding);
            self.programs.push(program);
        }
        let all_hold = if let [only] = all_hold[..] { only } else { Term::apply(Op::And, all_hold) };
        property.body = Formula::Globally(Box::new(predicate(all_hold)));
        (property.line, property.span, property.quantified) = (self.line(span), span, !is_alone);
        (property.written, property.is_assertions) = (Some(texts.join("; ")), true);
        Some(property)
    }
}

fn predicate(term: Term) -> Formula {
    Formula::Atom(Atom::Predicate(term))
}
