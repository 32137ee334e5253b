//! What commit 3869207 offers beyond commit 14b7218.

mod feasibility;
mod htsl_smv;
mod htsl_solve;
mod htsl_syntax;
mod hypercheck;
mod native_wheel;
mod progaut;
