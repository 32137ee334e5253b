//! What the tests of this crate share.

use std::num::NonZeroUsize;
use std::time::Duration;

use crate::{Budget, Limits, Stop, supervise};

/// Runs `work` on one job, with a time-out that no test comes near.
pub(crate) fn run<T: Send + 'static>(
    work: impl FnOnce(&Budget) -> Result<T, Stop> + Send + 'static,
) -> Result<T, String> {
    supervise(Limits { timeout: Duration::from_secs(600), jobs: NonZeroUsize::MIN }, &mut |_| {}, work)
}
