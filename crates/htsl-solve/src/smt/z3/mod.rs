//! The FFI edge: a Z3 context behind a safe interface.
//!
//! Solvers and terms go through `z3-sys`, since the `z3` crate's wrappers panic when a call fails and tie a
//! context to one thread.
//!
//! Every `unsafe` block here rests on the same facts. A [`Context`] is used through `&mut`, so by one
//! thread at a time. Every Z3 object that it handles is its own and has a reference that it holds: ASTs
//! until the context ends, solvers until they are deleted. Z3's error handler is off, so a failed call
//! returns and leaves a code, which is read after each call that can fail.

mod pages;
mod read;
mod write;

use std::ffi::{CStr, c_char};
use std::sync::Once;
use std::time::Duration;

use htsl_core::{Op, Sort, Term};
use rustc_hash::FxHashMap;
use z3_link as _;
use z3_sys::*;

pub(super) use self::read::Fidelity;
use super::clauses::Generalisation;
use crate::{Budget, Stop};

/// Spacer would make solvers of their own for each relation, at some megabytes each.
const SPACER_CONTEXTS: u32 = 6;
const OLDER_SIMPLEX: u32 = 2;

pub(super) struct Context {
    raw: Z3_context,
    asts: FxHashMap<Term, Z3_ast>,
    /// The variables of the constants made so far.
    constants: FxHashMap<Z3_ast, Term>,
    sorts: FxHashMap<Sort, Z3_sort>,
    solvers: FxHashMap<Handle, Z3_solver>,
    solvers_made: usize,
    /// The number of the unknown function that stands for each binder's operator and body.
    bodies: FxHashMap<(Op, Term, Term), usize>,
    steps: u64,
}

// SAFETY: Z3 allows a context to move between threads as long as only one uses it at a time.
unsafe impl Send for Context {}

/// Names a solver of a context.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Handle(usize);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Logic {
    General,
    /// The same with the older solver for arithmetic.
    Linear,
    Horn(Generalisation),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Answer {
    Satisfiable,
    Unsatisfiable,
    /// The steps or the time ran out.
    Unfinished,
    /// More steps would not help.
    Undecided,
}

/// A running query, for another thread to end.
struct Query(Z3_context, Z3_solver);

// SAFETY: the pointers are only passed to `Z3_solver_interrupt`, which is meant for other threads.
unsafe impl Send for Query {}

impl Query {
    fn interrupt(&self) {
        // SAFETY: `Context::check` keeps both alive for as long as `Budget::watched` may call this.
        unsafe { Z3_solver_interrupt(self.0, self.1) };
    }
}

/// The version of Z3 in use.
pub fn solver_name() -> String {
    let version = ::z3::full_version();
    format!("Z3 {}", version.split_whitespace().find(|word| word.contains('.')).unwrap_or(version))
}

/// # Safety
/// `text` is null or a C string.
unsafe fn owned(text: *const c_char) -> String {
    if text.is_null() {
        return String::new();
    }
    // SAFETY: by the caller.
    unsafe { CStr::from_ptr(text) }.to_string_lossy().into_owned()
}

impl Context {
    pub(super) fn new() -> Option<Context> {
        static CONFIGURE: Once = Once::new();
        // Z3 would replace the process's Ctrl-C handler during each query, and print its warnings.
        CONFIGURE.call_once(|| {
            ["ctrl_c", "warning"].into_iter().for_each(|name| ::z3::set_global_param(name, "false"))
        });
        pages::advise();
        // SAFETY: the configuration outlives the call that reads it.
        let raw = unsafe {
            let configuration = Z3_mk_config()?;
            let raw = Z3_mk_context_rc(configuration);
            Z3_del_config(configuration);
            Z3_set_error_handler(raw?, None);
            raw?
        };
        Some(Context {
            raw,
            asts: FxHashMap::default(),
            constants: FxHashMap::default(),
            sorts: FxHashMap::default(),
            solvers: FxHashMap::default(),
            solvers_made: 0,
            bodies: FxHashMap::default(),
            steps: 0,
        })
    }

    /// `result`, unless the call that gave it failed.
    fn checked<T>(&self, result: Option<T>) -> Result<T, Stop> {
        // SAFETY: see the module's header.
        let code = unsafe { Z3_get_error_code(self.raw) };
        match result {
            Some(result) if code == ErrorCode::Ok => Ok(result),
            // SAFETY: see the module's header; the message is a C string.
            _ => Err(Stop::because(format!("Z3 failed: {}", unsafe {
                owned(Z3_get_error_msg(self.raw, code))
            }))),
        }
    }

    /// Holds on to the AST that a call has just made.
    fn keep(&self, ast: Option<Z3_ast>) -> Result<Z3_ast, Stop> {
        let ast = self.checked(ast)?;
        // SAFETY: see the module's header.
        unsafe { Z3_inc_ref(self.raw, ast) };
        Ok(ast)
    }

    fn solver(&self, handle: Handle) -> Result<Z3_solver, Stop> {
        self.solvers.get(&handle).copied().ok_or_else(|| Stop::because("Z3 has failed before"))
    }

    pub(super) fn new_solver(&mut self, logic: Logic) -> Result<Handle, Stop> {
        // SAFETY: see the module's header.
        let solver = unsafe {
            let solver = self.checked(match logic {
                Logic::General | Logic::Linear => Z3_mk_simple_solver(self.raw),
                Logic::Horn(_) => Z3_mk_solver_for_logic(self.raw, self.symbol(c"HORN")?),
            })?;
            Z3_solver_inc_ref(self.raw, solver);
            solver
        };
        self.solvers_made += 1;
        let handle = Handle(self.solvers_made);
        self.solvers.insert(handle, solver);
        if logic == Logic::Linear {
            // SAFETY: see the module's header.
            self.configure(handle, c"arith.solver", |raw, all, name| unsafe {
                Z3_params_set_uint(raw, all, name, OLDER_SIMPLEX)
            })?;
        }
        if let Logic::Horn(generalisation) = logic {
            // A relation that is inlined or sliced away comes back with quantifiers.
            let off = [c"fp.xform.inline_linear", c"fp.xform.inline_eager", c"fp.xform.slice"]
                .map(|name| (name, false));
            for (name, value) in
                off.into_iter().chain([(c"fp.spacer.global", generalisation == Generalisation::Global)])
            {
                // SAFETY: see the module's header.
                self.configure(handle, name, |raw, all, name| unsafe {
                    Z3_params_set_bool(raw, all, name, value)
                })?;
            }
            // SAFETY: see the module's header.
            self.configure(handle, c"fp.spacer.max_num_contexts", |raw, all, name| unsafe {
                Z3_params_set_uint(raw, all, name, SPACER_CONTEXTS)
            })?;
        }
        Ok(handle)
    }

    pub(super) fn delete_solver(&mut self, handle: Handle) {
        if let Some(solver) = self.solvers.remove(&handle) {
            // SAFETY: see the module's header; the solver has left the table.
            unsafe { Z3_solver_dec_ref(self.raw, solver) };
        }
    }

    fn symbol(&self, name: &CStr) -> Result<Z3_symbol, Stop> {
        // SAFETY: see the module's header.
        self.checked(unsafe { Z3_mk_string_symbol(self.raw, name.as_ptr()) })
    }

    fn configure(
        &self,
        handle: Handle,
        name: &CStr,
        set: impl FnOnce(Z3_context, Z3_params, Z3_symbol),
    ) -> Result<(), Stop> {
        let (solver, name) = (self.solver(handle)?, self.symbol(name)?);
        // SAFETY: see the module's header; the parameters have a reference while they are used.
        unsafe {
            let parameters = self.checked(Z3_mk_params(self.raw))?;
            Z3_params_inc_ref(self.raw, parameters);
            set(self.raw, parameters, name);
            Z3_solver_set_params(self.raw, solver, parameters);
            let result = self.checked(Some(()));
            Z3_params_dec_ref(self.raw, parameters);
            result
        }
    }

    /// Limits each later query of the solver.
    pub(super) fn limit_steps(&mut self, handle: Handle, steps: u64) -> Result<(), Stop> {
        let steps = u32::try_from(steps).unwrap_or(u32::MAX).max(1);
        // SAFETY: see the module's header.
        self.configure(handle, c"rlimit", |raw, all, name| unsafe {
            Z3_params_set_uint(raw, all, name, steps)
        })
    }

    pub(super) fn assert(&mut self, handle: Handle, term: Term) -> Result<(), Stop> {
        let ast = self.ast(term)?;
        self.assert_ast(handle, ast)
    }

    fn assert_ast(&mut self, handle: Handle, ast: Z3_ast) -> Result<(), Stop> {
        // SAFETY: see the module's header.
        unsafe { Z3_solver_assert(self.raw, self.solver(handle)?, ast) };
        self.checked_or_deleted(handle)
    }

    pub(super) fn push(&mut self, handle: Handle) -> Result<(), Stop> {
        // SAFETY: see the module's header.
        unsafe { Z3_solver_push(self.raw, self.solver(handle)?) };
        self.checked_or_deleted(handle)
    }

    pub(super) fn pop(&mut self, handle: Handle) -> Result<(), Stop> {
        // SAFETY: see the module's header.
        unsafe { Z3_solver_pop(self.raw, self.solver(handle)?, 1) };
        self.checked_or_deleted(handle)
    }

    /// After a failed change nobody knows what a solver asserts, so it must answer no more.
    fn checked_or_deleted(&mut self, handle: Handle) -> Result<(), Stop> {
        self.checked(Some(())).inspect_err(|_| self.delete_solver(handle))
    }

    /// The answer where the `assumed` flags are true, and the steps that the context has taken since the last one.
    pub(super) fn check(
        &mut self,
        handle: Handle,
        assumed: &[Term],
        budget: &Budget,
        allowed: Duration,
    ) -> Result<(Answer, u64), Stop> {
        let solver = self.solver(handle)?;
        let query = Query(self.raw, solver);
        let flags = assumed.iter().map(|flag| self.ast(*flag)).collect::<Result<Vec<_>, _>>()?;
        // SAFETY: see the module's header; the count is that of the flags.
        let check =
            || unsafe { Z3_solver_check_assumptions(self.raw, solver, flags.len() as u32, flags.as_ptr()) };
        let (answer, interrupted) = budget.watched(allowed, move || query.interrupt(), check);
        let outcome = self.checked(Some(()));
        let reason = match (outcome, answer) {
            (Ok(()), Z3_L_TRUE) => return Ok((Answer::Satisfiable, self.steps_taken(solver)?)),
            (Ok(()), Z3_L_FALSE) => return Ok((Answer::Unsatisfiable, self.steps_taken(solver)?)),
            // SAFETY: see the module's header; the reason is a C string.
            (Ok(()), _) => unsafe { owned(Z3_solver_get_reason_unknown(self.raw, solver)) },
            (Err(failure), _) => failure.to_string(),
        };
        log::trace!("Z3 gives no answer: {reason}");
        let cut_short =
            interrupted || ["cancel", "resource", "interrupt"].iter().any(|word| reason.contains(word));
        Ok((if cut_short { Answer::Unfinished } else { Answer::Undecided }, self.steps_taken(solver)?))
    }

    /// The assumed flags that the last answer, which was "unsatisfiable", has needed.
    pub(super) fn core(&self, handle: Handle) -> Result<Vec<Term>, Stop> {
        // SAFETY: see the module's header; the vector has a reference while it is read, within its size.
        let flags: Vec<Option<Z3_ast>> = unsafe {
            let core = self.checked(Z3_solver_get_unsat_core(self.raw, self.solver(handle)?))?;
            Z3_ast_vector_inc_ref(self.raw, core);
            let places = 0..Z3_ast_vector_size(self.raw, core);
            let flags = places.map(|place| Z3_ast_vector_get(self.raw, core, place)).collect();
            Z3_ast_vector_dec_ref(self.raw, core);
            flags
        };
        let terms: Option<Vec<Term>> =
            flags.into_iter().map(|flag| self.constants.get(&flag?).copied()).collect();
        terms.ok_or_else(|| Stop::because("Z3's core holds what was not assumed"))
    }

    fn steps_taken(&mut self, solver: Z3_solver) -> Result<u64, Stop> {
        // SAFETY: see the module's header; the statistics have a reference while they are read, the
        // indices are below their size, and a key is a C string.
        let total = unsafe {
            let statistics = self.checked(Z3_solver_get_statistics(self.raw, solver))?;
            Z3_stats_inc_ref(self.raw, statistics);
            let is_count = |index: &u32| {
                CStr::from_ptr(Z3_stats_get_key(self.raw, statistics, *index)) == c"rlimit count"
            };
            let index = (0..Z3_stats_size(self.raw, statistics)).rev().find(is_count);
            // Z3 gives the count as a double once it no longer fits in 32 bits.
            let total = index.map(|index| match Z3_stats_is_uint(self.raw, statistics, index) {
                true => Z3_stats_get_uint_value(self.raw, statistics, index).into(),
                false => Z3_stats_get_double_value(self.raw, statistics, index) as u64,
            });
            Z3_stats_dec_ref(self.raw, statistics);
            total.unwrap_or(self.steps)
        };
        Ok(total.saturating_sub(std::mem::replace(&mut self.steps, total)))
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        // SAFETY: nothing uses the context after this, and it frees all that it owns.
        unsafe { Z3_del_context(self.raw) };
    }
}
