//! Names every released path with its released type, so that a change which breaks a caller breaks this build.
//!
//! Nothing here runs. `cargo-semver-checks` covers traits, exhaustiveness and attributes, but does not see
//! the types in a signature. Never edit a module to make
//! it compile; a release adds modules for what it adds.

#[allow(dead_code, clippy::type_complexity, reason = "only has to compile")]
mod feasibility_0_1;
#[allow(dead_code, clippy::type_complexity, reason = "only has to compile")]
mod htsl_syntax_0_1;
#[allow(dead_code, clippy::type_complexity, reason = "only has to compile")]
mod hypercheck_0_1;
#[allow(dead_code, clippy::type_complexity, reason = "only has to compile")]
mod ltl2ba_0_1;
#[allow(dead_code, clippy::type_complexity, reason = "only has to compile")]
mod native_wheel_0_1;
#[allow(dead_code, clippy::type_complexity, reason = "only has to compile")]
mod progaut_0_1;
#[allow(dead_code, clippy::type_complexity, reason = "only has to compile")]
mod spot_sys_0_1;

#[allow(dead_code, clippy::type_complexity, reason = "only has to compile")]
mod second;
