//! `at(label)` and `at(label, i)`.

use rustc_hash::FxHashMap;

use super::scope::{Demand, Owner};
use super::{Checked, Checker, Typed};
use crate::{Diagnostic, Family, Op, Span, Term, Type};
use htsl_parse::ast::Expr;

/// The blocks that share a label, each as the condition that some thread's next move lies in it.
#[derive(Default)]
pub struct Label {
    blocks: Vec<Term>,
    /// Those with a `par i` around them, by the value of `i`.
    by_index: FxHashMap<Term, Vec<Term>>,
    /// The type of the first such `i`.
    index_type: Option<Type>,
    /// Those whose nearest `par i` is a family.
    in_families: Vec<(Family, Term)>,
}

impl Label {
    /// Adds a block that a thread of `family` is in if `is_at`. `index` is that of the nearest `par i`.
    pub(super) fn add(&mut self, index: Option<Typed>, family: Option<Family>, is_at: Term) {
        let is_any_at = family.map_or(is_at, |family| family.any(is_at));
        self.blocks.push(is_any_at);
        let Some(index) =
            index.filter(|index| *self.index_type.get_or_insert_with(|| index.of.clone()) == index.of)
        else {
            return;
        };
        match family {
            Some(family) if index.term == family.index.term() => self.in_families.push((family, is_at)),
            _ => self.by_index.entry(index.term).or_default().push(is_any_at),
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
        if self.claim.is_none() && !self.workspace.knows_places || self.demand != Demand::Anything {
            return Err(Diagnostic::error(
                span,
                "`at` may stand only in a property or a `fair`, or in a hint",
            )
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
        let Label { by_index, in_families, .. } = &self.scopes[owner.program].labels[name];
        let mut cases: Vec<Term> = match index.constant_value() {
            Some(value) => by_index.get(&value.into()).map(|blocks| any(blocks)).into_iter().collect(),
            None => by_index
                .iter()
                .map(|(value, blocks)| Term::apply(Op::Eq, [index, *value]) & any(blocks))
                .collect(),
        };
        for (family, is_at) in in_families {
            cases.push(owner.read_family(*family).one(index.normalised(), owner.read(*is_at)));
        }
        self.spend(cases.len(), span).map(|()| Term::or(cases).into())
    }
}
