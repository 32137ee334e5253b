//! `invariant` and `decreases` in a program. They are checked once its places are known, so that they can use `at`.

use htsl_expand::{CodeKind, Stand};
use htsl_parse::ast::{self, Expr, StatementKind};
use htsl_parse::print;
use rustc_hash::FxHashSet;

use super::globals::Callable;
use super::scope::Frame;
use super::statement::Context;
use super::{Checked, Checker, check_arity};
use crate::{Diagnostic, Family, Hint, Program, Rank, Span, Term, Type, Var};

/// An `invariant` or a `decreases`, as it is written.
#[derive(Clone, Copy)]
pub struct Offer<'a> {
    is_rank: bool,
    exprs: &'a [Expr<'a>],
    /// The whole statement.
    span: Span,
}

/// An offer among the statements, with the names that it sees.
pub struct Placed<'a> {
    offer: Offer<'a>,
    frame: Frame<'a>,
    family: Option<Family>,
}

/// What a program offers each of its properties, over variables without a trace.
#[derive(Clone, Default)]
pub struct Offers {
    pub hints: Vec<Hint>,
    pub ranks: Vec<Rank>,
}

impl Offers {
    /// The same with `change` applied to each term, at stations on `trace`.
    pub fn on_trace(mut self, trace: &str, mut change: impl FnMut(Term) -> Term) -> Offers {
        let hints =
            self.hints.iter_mut().map(|hint| (vec![&mut hint.term, &mut hint.claim], &mut hint.station));
        let ranks = self.ranks.iter_mut().map(|rank| (rank.terms.iter_mut().collect(), &mut rank.station));
        for (terms, station) in hints.chain(ranks) {
            terms.into_iter().for_each(|term| *term = change(*term));
            if let Some(station) = station {
                (station.trace, station.condition) = (trace.to_owned(), change(station.condition));
            }
        }
        self
    }
}

impl<'a> Checker<'a> {
    /// The hint that `statement` is. With parentheses it looks like a call, and is one if there is such a procedure.
    pub(super) fn as_offer(&self, statement: &'a ast::Statement<'a>) -> Option<Offer<'a>> {
        let (is_rank, exprs) = match &statement.kind {
            StatementKind::Invariant(claim) => (false, std::slice::from_ref(claim)),
            StatementKind::Decreases(rank) => (true, &rank[..]),
            StatementKind::Action(ast::Action::Call(name, arguments))
                if matches!(&*name.text, "invariant" | "decreases")
                    && !matches!(self.find_callable(&name.text), Some((_, Callable::Procedure(_)))) =>
            {
                (name.text == "decreases", &arguments[..])
            }
            _ => return None,
        };
        Some(Offer { is_rank, exprs, span: statement.span })
    }

    /// The claims of the `invariant`s before the first statement of `program`, and the statements after those.
    pub(super) fn global_invariants(
        &self,
        program: &'a ast::Program<'a>,
    ) -> (Vec<&'a Expr<'a>>, &'a [ast::Statement<'a>]) {
        let declared = program.declarations.iter().filter_map(|declaration| match declaration {
            ast::Declaration::Invariant(claim) => Some(claim),
            _ => None,
        });
        let mut claims: Vec<&Expr<'_>> = declared.collect();
        let ast::Body::Structured(statements) = &program.body else { return (claims, &[]) };
        let mut rest = &statements[..];
        while let Some(Offer { is_rank: false, exprs: [claim], .. }) =
            rest.first().and_then(|first| self.as_offer(first))
        {
            claims.push(claim);
            rest = &rest[1..];
        }
        (claims, rest)
    }

    /// If `statement` is a loop, notes where a `decreases` may stand in it.
    pub(super) fn note_start_of_loop(&mut self, statement: &'a ast::Statement<'a>) {
        let body = match &statement.kind {
            StatementKind::While(ast::Branch { body, .. }) | StatementKind::Loop(body) => body,
            StatementKind::For(indexed) => &indexed.body,
            _ => return,
        };
        let leading: Vec<Offer<'a>> = body.iter().map_while(|each| self.as_offer(each)).collect();
        self.workspace.starts_of_loops.extend(leading.iter().map(|offer| (offer.span, statement.span)));
    }

    pub(super) fn placed(&mut self, offer: Offer<'a>, context: &Context) -> Checked<CodeKind> {
        if offer.is_rank && !self.workspace.starts_of_loops.contains_key(&offer.span) {
            return Err(Diagnostic::error(offer.span, "`decreases` stands first in the body of a loop")
                .with_help(
                    "write `while test { decreases e; … }`, or `property name: formula decreases e;`",
                ));
        }
        if !offer.is_rank || offer.exprs.is_empty() {
            check_arity(
                if offer.is_rank { "decreases" } else { "invariant" },
                offer.span,
                1,
                offer.exprs.len(),
            )?;
        }
        self.spend(self.frame.mark(), offer.span)?;
        self.workspace.placed.push(Placed { offer, frame: self.frame.clone(), family: context.family });
        Ok(CodeKind::Hint(self.workspace.placed.len() - 1))
    }

    /// What `written` offers, once it has become `program` and its hints have come to lie at `stands`.
    pub(super) fn offers(
        &mut self,
        written: &'a ast::Program<'a>,
        program: &Program,
        stands: &[Stand],
    ) -> Offers {
        let declared: FxHashSet<Var> =
            program.declarations.iter().map(|each| each.var).chain([Var::done()]).collect();
        let mut offers = Offers::default();
        for claim in self.global_invariants(written).0 {
            let offer = Offer { is_rank: false, exprs: std::slice::from_ref(claim), span: claim.span };
            if let Some(terms) = self.offered_terms(offer, &declared) {
                offers.hints.push(Hint::new(terms[0], print::expression(claim), claim.span));
            }
        }
        let placed = std::mem::take(&mut self.workspace.placed);
        let mut terms = Vec::new();
        for each in &placed {
            let outer = std::mem::replace(&mut self.frame, each.frame.clone());
            terms.push(self.offered_terms(each.offer, &declared));
            self.frame = outer;
        }
        for stand in stands {
            let Placed { offer, family, .. } = placed[stand.hint];
            match (&terms[stand.hint], &stand.station) {
                (Some(terms), Some(station)) if offer.is_rank => {
                    let (text, span) = text_of(offer.exprs);
                    let mut rank = Rank::new(terms.clone(), text, span);
                    rank.station = Some(station.clone());
                    rank.loop_span = self.workspace.starts_of_loops.get(&offer.span).copied();
                    offers.ranks.push(rank);
                }
                (Some(terms), Some(station)) => {
                    let (text, span) = text_of(offer.exprs);
                    let holds = stand.is_there.implies(terms[0].normalised());
                    let mut hint = Hint::new(family.map_or(holds, |family| family.all(holds)), text, span);
                    (hint.claim, hint.station) = (terms[0], Some(station.clone()));
                    offers.hints.push(hint);
                }
                (_, None) => self.warn(
                    Diagnostic::warning(
                        offer.span,
                        "this hint is left out: no move of its thread comes next",
                    )
                    .with_help("put it before a statement other than `par`"),
                ),
                (None, Some(_)) => {}
            }
        }
        self.workspace.placed = placed;
        offers
    }

    /// `None` after an error, and for an offer that reads what is not `declared`.
    fn offered_terms(&mut self, offer: Offer<'a>, declared: &FxHashSet<Var>) -> Option<Vec<Term>> {
        let of = if offer.is_rank { Type::INT } else { Type::BOOL };
        let terms = self.attempt(|checker| {
            checker.knowing_places(|checker| {
                checker.claiming(|checker| {
                    offer.exprs.iter().map(|expr| checker.term(expr, &of)).collect::<Checked<Vec<Term>>>()
                })
            })
        })?;
        let missing: Vec<Var> =
            Term::variables_of(terms.clone()).into_iter().filter(|var| !declared.contains(var)).collect();
        if !self.globals.unknowns_among(missing.iter().copied()).is_empty() {
            let message =
                "this hint is left out: it has a parameter or a function that the program does not mention";
            self.warn(Diagnostic::warning(offer.span, message));
        }
        missing.is_empty().then_some(terms)
    }
}

/// How one or more expressions are written, and where.
pub fn text_of(exprs: &[Expr<'_>]) -> (String, Span) {
    let texts: Vec<String> = exprs.iter().map(print::expression).collect();
    (texts.join(", "), exprs[0].span.to(exprs[exprs.len() - 1].span))
}
