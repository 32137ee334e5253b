//! `at(label)` and `at(label, i)`.

use rustc_hash::FxHashMap;

use super::scope::{Demand, Owner};
use super::{Checked, Checker, Typed};
use crate::parse::ast::Expr;
use crate::{Diagnostic, Op, Span, Term, Type};

/// The blocks that share a label, each as the condition that some thread's next move lies in it.
#[derive(Default)]
pub struct Label {
    blocks: Vec<Term>,
    /// Those with a `par i` around them, by the value of `i`.
    by_index: FxHashMap<Term, Vec<Term>>,
    /// The type of the first such `i`.
    index_type: Option<Type>,
}

impl Label {
    pub(super) fn add(&mut self, index: Option<Typed>, is_at: Term) {
        self.blocks.push(is_at);
        if let Some(index) =
            index.filter(|index| *self.index_type.get_or_insert_with(|| index.of.clone()) == index.of)
        {
            self.by_index.entry(index.term).or_default().push(is_at);
        }
    }
}

impl<'a> Checker<'a> {
    /// `at(…)`, or `at[owner](…)`.
    pub(super) fn at(
        &mut self,
        owner: Option<Owner<'a>>,
        arguments: &'a [Expr<'a>],
        span: Span,
    ) -> Checked<Typed> {
        if self.claim.is_none() && !self.workspace.is_in_fairness || self.demand != Demand::Anything {
            return Err(Diagnostic::error(span, "`at` may stand only in a property or a `fair`")
                .with_help("to let a thread know where another is, keep that in a cell"));
        }
        self.note_expansion();
        let Some(owner) = owner.or_else(|| self.implied_owner()) else {
            self.note_lack_of_context();
            let trace = self.visible_traces().first().map_or("A", |(trace, _)| trace);
            return Err(Diagnostic::error(span, "`at` needs a trace in a property with quantifiers")
                .with_help(format!("write `at[{trace}](…)`")));
        };
        let (Some(name), [written] | [written, _]) = (arguments.first().and_then(Expr::as_name), arguments)
        else {
            return Err(Diagnostic::error(span, "`at` takes a label, and perhaps the index of a thread")
                .with_help("write `at(label)` or `at(label, i)`"));
        };
        let scope = &self.scopes[owner.program];
        let Some(label) = scope.labels.get(name) else {
            self.note_lack_of_context();
            return Err(Diagnostic::error(
                written.span,
                format!("`{}` has no label or location `{name}`", scope.name),
            )
            .with_closest(name, scope.labels.keys().copied())
            .or_help(format!("name a block with `{name}: {{ … }}`")));
        };
        let any = |blocks: &[Term]| owner.read(Term::or(blocks.iter().copied()));
        self.claim.iter_mut().for_each(|claim| _ = claim.located.insert(owner.program));
        let Some(index) = arguments.get(1) else {
            let (term, work) = (any(&label.blocks), label.blocks.len());
            return self.spend(work, span).map(|()| term.into());
        };
        let Some(of) = label.index_type.clone() else {
            return Err(Diagnostic::error(
                index.span,
                format!("no `par i` lies around `{name}`, so its threads have no index"),
            )
            .with_help(format!("write `at({name})`, and give each thread's block a label of its own")));
        };
        let index = self.term(index, &of)?;
        let by_index = &self.scopes[owner.program].labels[name].by_index;
        if let Some(value) = index.constant_value() {
            return Ok(by_index.get(&value.into()).map_or(false.into(), |blocks| any(blocks)).into());
        }
        let cases = by_index.iter().map(|(value, blocks)| Term::apply(Op::Eq, [index, *value]) & any(blocks));
        let (term, work) = (Term::or(cases), by_index.len());
        self.spend(work, span).map(|()| term.into())
    }
}
