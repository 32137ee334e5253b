//! How much the text output shows.

/// How much room the text has, and how much of the evidence it shows.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Layout {
    /// How many columns a line of a table may take; 120 by default.
    pub width: usize,
    /// Whether every step and every digit is shown.
    pub whole: bool,
    /// Whether proofs are shown.
    pub explain: bool,
}

impl Default for Layout {
    fn default() -> Layout {
        Layout { width: 120, whole: false, explain: false }
    }
}
