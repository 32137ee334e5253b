//! Operations on formulas that the searches share.

mod atoms;
mod cube;
mod eliminate;
mod skolem;
mod unroll;

pub(crate) use atoms::{atoms, comparison, constant_ranges, is_product, number_term, small_ranges};
pub use cube::Cube;
pub use eliminate::{Elimination, eliminate};
pub use skolem::skolem_terms;
pub use unroll::Unrolling;

#[cfg(test)]
mod tests;
