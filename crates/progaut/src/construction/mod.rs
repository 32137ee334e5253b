//! The construction of *Automata-Based Software Model Checking of Hyperproperties* (Finkbeiner, Frenkel,
//! Hofmann and Lohse), one definition a file.

mod combine;
mod combined_product;
mod difference;
mod flatten;
mod infeasible_cycles;
mod k_infeasibility;
mod limits;
mod projection;
mod self_composition;
mod step_automaton;
mod steps;
#[cfg(test)]
mod tests;

pub use combine::combine;
pub use combined_product::combined_product;
pub use difference::difference;
pub use flatten::flatten;
pub use infeasible_cycles::remove_infeasible_cycles;
pub use k_infeasibility::remove_k_infeasibility;
pub use limits::{GaveUp, Limits};
pub use projection::project;
pub use self_composition::self_composition;
pub use step_automaton::{Letter, StepAutomaton};
pub use steps::{Approximation, steps};
