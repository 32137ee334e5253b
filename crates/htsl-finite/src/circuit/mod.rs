//! A property without alternation as a sequential circuit, whose fair runs are its counterexamples.
//!
//! It takes programs whose live variables are Booleans, bit-vectors and bounded integers, and whose steps have no loops.

pub mod blast;
pub mod gates;
pub mod product;
pub mod sat;
pub mod sequential;
mod step;
pub mod words;
