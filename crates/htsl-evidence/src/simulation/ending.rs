//! How a simulation ends.

/// How many edges in a row without the end of a step count as spinning.
pub const LONGEST_STEP: usize = 200_000;

/// Why a simulation has no more steps. Each line is a source line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// It has as many as were asked for.
    Enough,
    /// The program has ended.
    Done,
    /// No statement could be run at this line.
    Stuck(u32),
    /// No step ended within [`LONGEST_STEP`] edges; the last of them was on this line.
    Spins(u32),
    /// A number grew beyond 65,536 bits on this line.
    Overgrown(u32),
}
