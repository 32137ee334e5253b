//! The cells that stand for locals, and for values that one statement keeps for a moment.
//!
//! A local is set before it is read, so two of one name, type and thread share a cell unless both are in scope at once.

use rustc_hash::FxHashMap;

use super::data::{cells, variables};
use super::place::{Place, Step};
use super::statement::Context;
use super::{Checker, Typed};
use crate::{Declaration, Origin, Role, Sort, Source, Type, Var, VarKind};

/// The name of a thread, and the name and type of a local.
type Key = (String, String, Type);

#[derive(Default)]
pub struct Locals {
    /// The cells that are not yet in the program.
    pub declarations: Vec<Declaration>,
    pools: FxHashMap<Key, Pool<Vec<Var>>>,
    /// The locals that are in scope in the present call and in its callers, the innermost last.
    live: Vec<Key>,
    temporaries: FxHashMap<Sort, Pool<Var>>,
}

struct Pool<T> {
    cells: Vec<T>,
    in_use: usize,
}

impl<T> Default for Pool<T> {
    fn default() -> Pool<T> {
        Pool { cells: Vec::new(), in_use: 0 }
    }
}

impl<T: Clone> Pool<T> {
    fn take(&mut self, declare: impl FnOnce(usize) -> T) -> T {
        if self.in_use == self.cells.len() {
            self.cells.push(declare(self.in_use));
        }
        self.in_use += 1;
        self.cells[self.in_use - 1].clone()
    }
}

impl Locals {
    /// What [`release`](Self::release) goes back to.
    pub fn mark(&self) -> usize {
        self.live.len()
    }

    pub fn release(&mut self, mark: usize) {
        for key in self.live.drain(mark..) {
            self.pools.entry(key).and_modify(|pool| pool.in_use -= 1);
        }
    }

    /// A cell that no move reads before it has set it.
    pub fn temporary(&mut self, sort: Sort) -> Var {
        let declare = |number| {
            let var = Var::of_kind(VarKind::Temporary, &format!("#{sort} temporary {number}"), sort);
            let cell = Declaration::new(var, Role::Cell, Source::Term(sort.zero().into()));
            self.declarations.push(cell.standing_for(Origin::Hidden, sort.into()));
            var
        };
        self.temporaries.entry(sort).or_default().take(declare)
    }

    pub fn release_temporaries(&mut self) {
        self.temporaries.values_mut().for_each(|pool| pool.in_use = 0);
    }
}

impl Checker<'_> {
    /// The cell for a new local of the present thread. It is called `name`, or `name@thread` if other threads may have
    /// one too.
    pub(super) fn local_cell(&mut self, name: &str, of: &Type, context: &Context) -> Place {
        self.pooled_cell(name, of, Origin::Local, context)
    }

    /// A cell for a value that is read once and kept while the present scope lasts.
    pub(super) fn keeping_cell(&mut self, name: &str, of: &Type, context: &Context) -> Place {
        self.pooled_cell(name, of, Origin::LoopEnd, context)
    }

    /// The threads of a family share an array.
    fn pooled_cell(&mut self, name: &str, of: &Type, origin: Origin, context: &Context) -> Place {
        let is_unique = self.scope().local_names.get(name) == Some(&1)
            && (!context.is_repeated || context.family.is_some());
        let whole = if context.family.is_some() { Type::array(Type::INT, of.clone()) } else { of.clone() };
        let workspace = &mut self.workspace;
        let thread = &workspace.threads[context.thread].name;
        let key = (thread.clone(), name.to_owned(), whole.clone());
        workspace.locals.live.push(key.clone());
        let columns = workspace.locals.pools.entry(key).or_default().take(|_| {
            let wanted =
                if context.thread == 0 || is_unique { name.to_owned() } else { format!("{name}@{thread}") };
            let own = cells(&workspace.taken.fresh(&wanted), &whole, origin, &mut workspace.taken);
            workspace.locals.declarations.extend_from_slice(&own);
            variables(&own)
        });
        let place = Place::whole(columns, whole);
        match context.family {
            Some(family) => place.then(Step::Index(Typed::from(family.index.term()).into()), of.clone()),
            None => place,
        }
    }
}
