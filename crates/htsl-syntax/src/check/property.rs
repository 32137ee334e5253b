//! Properties: the body and the hints.

use std::cell::Cell;
use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::auxiliary::{constrained, idle_programs};
use super::data::Data;
use super::past::{Ghosts, Guess};
use super::scope::{Frame, Home, Local, Member, Owner};
use super::{Checked, Checker};
use crate::{Binding, Diagnostic, Hint, Property, Quotes, Rank, Span, Substitution, Term, Type, Var};
use htsl_parse::ast::{self, Junction};
use htsl_parse::print;

/// The property that is being checked.
#[derive(Clone, Default)]
pub struct Claim<'a> {
    /// What its quantifiers bind.
    pub bound: FxHashMap<&'a str, Local<'a>>,
    /// The traces that it names.
    pub traces: Vec<Owner<'a>>,
    /// The trace of a property that names none.
    pub implied: Option<Owner<'a>>,
    /// Every trace that a cell may lie on, outermost first, with its program or else [`NO_PROGRAM`].
    pub hosts: Vec<(&'static str, usize)>,
    /// The cells of the quantified values, on their traces.
    pub values: Vec<Var>,
    /// The cells of the parameters and functions that its text mentions, on the first host.
    unknowns: FxHashSet<Var>,
    /// The arguments of `per change`, by trace.
    pub changes: FxHashMap<&'a str, Vec<Data>>,
    /// By program.
    pub ghosts: BTreeMap<usize, Ghosts>,
    pub guesses: Vec<Guess>,
    /// The automata whose locations it reads.
    pub located: FxHashSet<usize>,
    pub warnings: Vec<Diagnostic>,
    /// How often the text has had something that the formula will not show as it was written.
    pub expansions: usize,
    pub spellings: Vec<(Term, String)>,
    pub quotes: Quotes,
    /// The expression whose check began last.
    pub reading: Span,
    /// Each `a[i]` that is a whole array on a trace whose name looks like that of an index, with that name.
    pub doubtful_reads: Vec<(Span, &'a str)>,
    /// Whether an error was about a name or a trace.
    pub lacked_context: Cell<bool>,
}

/// In place of a program's index, for a trace that only holds values.
pub const NO_PROGRAM: usize = usize::MAX;

impl<'a> Claim<'a> {
    /// For trying out a `def`, with `owner` as every trace.
    pub fn on_trial(owner: Option<Owner<'a>>) -> Claim<'a> {
        let host =
            |owner: Owner<'a>| (super::prefix::interned(owner.trace.unwrap_or_default()), owner.program);
        let hosts = vec![owner.map_or(("", NO_PROGRAM), host)];
        Claim { traces: owner.into_iter().collect(), implied: owner, hosts, ..Claim::default() }
    }

    /// The cell of a parameter or a function, on the trace that holds it.
    pub fn mention_unknown(&mut self, var: Var) -> Var {
        let var = var.on_trace(self.hosts[0].0);
        self.unknowns.insert(var);
        var
    }
}

impl<'a> Checker<'a> {
    pub(super) fn property(&mut self, property: &'a ast::Property<'a>) -> Checked<Property> {
        self.frame = Frame::new(Home::Property);
        self.claim = Some(Claim::default());
        let checked = self.claimed(property);
        (self.frame, self.claim) = (Frame::default(), None);
        checked
    }

    fn claimed(&mut self, property: &'a ast::Property<'a>) -> Checked<Property> {
        let ast::Claim { prefix: binders, body, hints, ranks } = &property.claim;
        let span = binders.iter().map(|binder| binder.span).reduce(Span::to).unwrap_or(property.name.span);
        let mut prefix = self.bind(binders, span)?;
        let body = self
            .meaning_of_type(body, &Type::BOOL)
            .map_err(|error| self.blame_doubtful_read(error))?
            .into_formula();
        let is_expanded =
            self.claim.as_ref().is_some_and(|claim| claim.expansions > 0 || !claim.values.is_empty());
        let unknowns = self.needed_unknowns(&prefix);
        // No part of a hint is a part of the body.
        let quotes = std::mem::take(&mut self.claim.get_or_insert_default().quotes);
        let mut offered = Vec::new();
        for hint in hints {
            let terms = self.offered(std::slice::from_ref(hint), &Type::BOOL, &prefix, &unknowns)?;
            offered.extend(terms.map(|terms| Hint::new(terms[0], print::expression(hint), hint.span)));
        }
        let mut hints = offered;
        let mut rank = self.offered(ranks, &Type::INT, &prefix, &unknowns)?;
        let mut claim = Claim { quotes, ..self.claim.take().unwrap_or_default() };
        // The outermost trace of a property that starts with `exists` is there for the parameters.
        if prefix[0].holds_only_values && prefix[0].quantifier != binders[0].quantifier && unknowns.is_empty()
        {
            prefix.remove(0);
        }
        let values = self.rigid_values(&claim, &prefix, &unknowns);
        let mut at_positions = at_positions(&claim);
        let idle = idle_programs(&prefix, &values);
        let mut body = constrained(body, &prefix, &values, &claim.guesses, &idle);
        if let Some(substitution) = &mut at_positions {
            body.map_predicates(&mut |term| substitution.apply(term));
            claim.quotes.map_predicates(&mut |term| substitution.apply(term));
            let offered = hints.iter_mut().flat_map(|hint| [&mut hint.term, &mut hint.claim]);
            offered.chain(rank.iter_mut().flatten()).for_each(|term| *term = substitution.apply(*term));
            claim.spellings.iter_mut().for_each(|(term, _)| *term = substitution.apply(*term));
        }
        let mut checked = Property::new(&*property.name.text, prefix, body);
        checked.quantified = claim.implied.is_none();
        (checked.line, checked.span) = (self.line(property.span), span);
        (checked.hints, checked.is_lemma) = (hints, property.is_lemma);
        checked.ranks.extend(rank.map(|terms| {
            let (text, span) = super::hints::text_of(ranks);
            Rank::new(terms, text, span)
        }));
        self.add_auxiliary_programs(&claim, &mut checked, &unknowns, &idle)?;
        checked.warnings = claim.warnings;
        checked.takes_hints = true;
        checked.quotes = claim.quotes;
        checked.spellings = claim.spellings;
        checked.spellings.retain(|(term, _)| super::spelling::is_expansion(*term, &claim.ghosts));
        checked.written = (is_expanded || !values.is_empty()).then(|| print::claim(&property.claim));
        checked.values = values;
        Ok(checked)
    }

    /// The parameters and functions that the property's text so far, or one of its programs, mentions.
    fn needed_unknowns(&self, prefix: &[Binding]) -> Vec<usize> {
        let of_programs = prefix
            .iter()
            .filter_map(|binding| self.scopes.get(binding.program))
            .flat_map(|scope| &scope.unknowns);
        let of_programs = of_programs.map(|index| self.globals.unknowns[*index].rigid.columns[0]);
        self.globals.unknowns_among(
            self.claim.iter().flat_map(|claim| claim.unknowns.iter().copied()).chain(of_programs),
        )
    }

    /// The terms of a hint or a rank, each of the type `of`. `None` if they would bring in a parameter, and so change
    /// what the property says.
    fn offered(
        &mut self,
        exprs: &'a [ast::Expr<'a>],
        of: &Type,
        prefix: &[Binding],
        unknowns: &[usize],
    ) -> Checked<Option<Vec<Term>>> {
        let Some(first) = exprs.first() else { return Ok(None) };
        let (before, mut terms) = (self.claim.clone(), Vec::new());
        for expr in exprs {
            let typed = self.meaning_of_type(expr, of)?.into_value(expr.span).map_err(|_| {
                Diagnostic::error(expr.span, "a hint cannot have a future operator or an update term")
                    .with_help("write what is true at every position, without the `G`")
            })?;
            terms.push(typed.term);
        }
        if self.needed_unknowns(prefix) == unknowns {
            return Ok(Some(terms));
        }
        let message = "this hint is left out: it has a parameter or a function that neither the formula nor a program mentions";
        self.claim = before;
        self.claim.iter_mut().for_each(|claim| claim.warnings.push(Diagnostic::warning(first.span, message)));
        Ok(None)
    }

    /// `same(A, B: x, y)`
    pub(super) fn same(&mut self, same: &'a ast::Same<'a>) -> Checked<Term> {
        let usage = "write `same(A, B: x, y)`, with traces before the colon and a program's names after it";
        if same.function.as_name().is_none_or(|name| name != "same" || self.find_callable(name).is_some()) {
            return Err(Diagnostic::error(
                same.function.span,
                "only the built-in `same` takes a colon among its arguments",
            )
            .with_help(
                "a range is written as in `all(i in 0..9: p)`, and equality on traces as `same(A, B: x, y)`",
            ));
        }
        self.admit_temporal("`same`", same.function.span)?;
        self.note_expansion();
        let owners = same.traces.iter().map(|trace| self.trace(trace)).collect::<Checked<Vec<_>>>()?;
        if owners.len() < 2 {
            return Err(
                Diagnostic::error(same.traces[0].span, "`same` compares two or more traces").with_help(usage)
            );
        }
        let mut equalities = Vec::new();
        for member in &same.members {
            let span = member.span;
            let name = member.as_name().ok_or_else(|| {
                Diagnostic::error(span, "expected the name of a variable or a `def`").with_help(usage)
            })?;
            let first = self.name_on_trace((name, span, owners[0]), None)?.into_data(span)?;
            for owner in &owners[1..] {
                let other = self.name_on_trace((name, span, *owner), Some(&first.of))?.into_data(span)?;
                if other.of != first.of {
                    let message =
                        format!("`{name}` is `{}` in one program and `{}` in another", first.of, other.of);
                    return Err(
                        Diagnostic::error(span, message).with_help("compare them with `=` and a conversion")
                    );
                }
                self.spend(1, span)?;
                equalities.push(super::temporal::Meaning::Value(self.equal(&first, &other, span)?.into()));
            }
        }
        Ok(super::temporal::Meaning::junction(Junction::And, equalities, same.function.span)?
            .into_value(same.function.span)?
            .term)
    }

    /// The cell that `term`, the left side of an update term, is.
    pub(super) fn updated_cell(&self, term: Term, span: Span) -> Checked<Var> {
        let member = term.as_var().and_then(|var| {
            let (_, program) =
                self.claim.as_ref()?.hosts.iter().find(|(trace, _)| var.trace() == Some(trace))?;
            Some((var, self.scopes.get(*program)?.members.get(var.name())?))
        });
        match member {
            Some((var, Member::Variable(variable))) if !variable.is_input => Ok(var),
            Some((var, Member::Variable(variable))) => {
                let error = Diagnostic::error(
                    span,
                    format!("`{}` is an input, and an update term needs a cell", var.name()),
                )
                .with_help(format!("write `{} = prev(e)`", var.name()));
                Err(variable
                    .declared
                    .into_iter()
                    .fold(error, |error, declared| error.with_related(declared, "declared as an input here")))
            }
            _ => {
                self.note_lack_of_context();
                Err(Diagnostic::error(
                    span,
                    "the left side of an update term must be a cell, or an element of one",
                )
                .with_help("for any other value, write `x = prev(e)`"))
            }
        }
    }

    /// Notes that the present property has something that its formula will not show as it was written.
    pub(super) fn note_expansion(&mut self) {
        self.claim.iter_mut().for_each(|claim| claim.expansions += 1);
    }

    /// Whether `var`, on a trace of the present property, never changes.
    pub(super) fn is_rigid(&self, var: Var) -> bool {
        self.claim.as_ref().is_some_and(|claim| {
            let program =
                claim.hosts.iter().find(|(trace, _)| var.trace() == Some(trace)).map(|(_, program)| *program);
            let scope = program.and_then(|program| self.scopes.get(program));
            claim.unknowns.contains(&var)
                || claim.values.contains(&var)
                || scope.is_some_and(|scope| scope.frozen.contains(&var.without_trace()))
        })
    }

    /// What the present property adds to `program`.
    pub(super) fn ghosts(&mut self, program: usize) -> &mut Ghosts {
        let names = || {
            self.scopes.get(program).map_or_else(|| self.globals.taken_names(), |scope| scope.taken.clone())
        };
        let ghosts = &mut self.claim.get_or_insert_default().ghosts;
        ghosts.entry(program).or_insert_with(|| Ghosts::new(names()))
    }
}

/// What every position from 0 on knows, if the property has a ghost that tells position −1 apart.
fn at_positions(claim: &Claim<'_>) -> Option<Substitution> {
    let started = claim
        .hosts
        .iter()
        .filter_map(|(trace, program)| Some(claim.ghosts.get(program)?.started?.on_trace(trace)));
    let facts: Vec<(Var, Term)> = started.map(|var| (var, true.into())).collect();
    (!facts.is_empty()).then(|| facts.into_iter().collect())
}
