//! What the tests of this crate share.

use std::num::NonZeroUsize;
use std::time::Duration;

use progaut::symbolic::{Encoding, System};

use crate::{Budget, Limits, Stop, supervise};

/// The system of the automaton with this body. It accepts a run exactly when the automaton does not terminate.
pub(crate) fn system(body: &str) -> System {
    let specification = htsl_syntax::parse(&format!("automaton a {{ {body} }}")).expect("a valid automaton");
    System::encode(&progaut::lower(&specification.programs[0]), &Encoding::default()).reduced()
}

/// The system of `while guard { body }` over the integers x, y and z, which start anywhere.
pub(crate) fn while_loop(guard: &str, bodies: &[&str]) -> System {
    let edges: String = bodies.iter().map(|body| format!("q -> q {{ assume {guard}; {body} }}")).collect();
    system(&format!("cell x, y, z: int = *; initial q; {edges}"))
}

/// Runs `work` on one job, with a time-out that no test comes near.
pub(crate) fn run<T: Send + 'static>(
    work: impl FnOnce(&Budget) -> Result<T, Stop> + Send + 'static,
) -> Result<T, String> {
    supervise(Limits { timeout: Duration::from_secs(600), jobs: NonZeroUsize::MIN }, &mut |_| {}, work)
}
