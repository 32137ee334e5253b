//! Operations on formulas that the searches share.

mod compact;
mod cube;
mod eliminate;
mod skolem;
mod small;
mod unroll;

pub use compact::compacted;
pub use cube::Cube;
pub use eliminate::{Elimination, eliminate};
pub use skolem::skolem_terms;
pub use small::with_small_numbers;
pub use unroll::Unrolling;

#[cfg(test)]
mod tests;
