//! The cells that stand for locals, and for values that one statement keeps for a moment.
//!
//! A local is set before it is read, so two of one name, type and thread share a cell unless both are in scope at once.

use rustc_hash::FxHashMap;

use super::Checker;
use super::statement::Context;
use crate::{Declaration, Origin, Role, Sort, Source, Type, Var, VarKind};

/// The name of a thread, and the name and type of a local.
type Key = (String, String, Type);

#[derive(Default)]
pub struct Locals {
    /// The cells that are not yet in the program.
    pub declarations: Vec<Declaration>,
    pools: FxHashMap<Key, Pool>,
    /// The locals that are in scope in the present call and in its callers, the innermost last.
    live: Vec<Key>,
    temporaries: FxHashMap<Sort, Pool>,
}

#[derive(Default)]
struct Pool {
    cells: Vec<Var>,
    in_use: usize,
}

impl Pool {
    fn take(&mut self, declare: impl FnOnce(usize) -> Var) -> Var {
        if self.in_use == self.cells.len() {
            self.cells.push(declare(self.in_use));
        }
        self.in_use += 1;
        self.cells[self.in_use - 1]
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
            declared(
                &mut self.declarations,
                &format!("#{sort} temporary {number}"),
                sort.into(),
                Origin::Hidden,
            )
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
    pub(super) fn local_cell(&mut self, name: &str, of: &Type, context: &Context) -> Var {
        self.pooled_cell(name, of, Origin::Local, context)
    }

    /// The cell for the upper end of a `for` over `index`.
    pub(super) fn loop_end_cell(&mut self, index: &str, context: &Context) -> Var {
        self.pooled_cell(&format!("last({index})"), &Type::INT, Origin::LoopEnd, context)
    }

    fn pooled_cell(&mut self, name: &str, of: &Type, origin: Origin, context: &Context) -> Var {
        let is_unique = self.scope().local_names.get(name) == Some(&1) && !context.is_repeated;
        let workspace = &mut self.workspace;
        let thread = &workspace.threads[context.thread].name;
        let key = (thread.clone(), name.to_owned(), of.clone());
        workspace.locals.live.push(key.clone());
        workspace.locals.pools.entry(key).or_default().take(|_| {
            let wanted =
                if context.thread == 0 || is_unique { name.to_owned() } else { format!("{name}@{thread}") };
            declared(&mut workspace.locals.declarations, &workspace.taken.fresh(&wanted), of.clone(), origin)
        })
    }
}

fn declared(declarations: &mut Vec<Declaration>, name: &str, of: Type, origin: Origin) -> Var {
    let kind = if origin == Origin::Hidden { VarKind::Temporary } else { VarKind::Program };
    let var = Var::of_kind(kind, name, of.sort());
    let cell = Declaration::new(var, Role::Cell, Source::Term(var.sort().zero().into()));
    declarations.push(cell.standing_for(origin, of));
    var
}
