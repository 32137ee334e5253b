//! The entry point: chooses the translator.

use std::fmt;

use crate::{Buchi, Ltl, tableau};

/// Spot's work doubles with each `G F c` of a conjunction; the built-in translator's does not.
#[cfg(feature = "spot")]
const MOST_FAIRNESS_CONDITIONS_FOR_SPOT: usize = 8;

/// An automaton that accepts exactly the words that satisfy `formula`.
///
/// Time and size are exponential in the formula at worst.
pub fn translate(formula: &Ltl) -> Result<Buchi, TranslationError> {
    #[cfg(feature = "spot")]
    if let Some(spot) = spot_sys::Spot::linked() {
        let by_spot = || crate::spot::translate(spot, formula);
        // Each makes up for the other's refusals. Spot refuses more than 32 eventualities, however
        // simple the formula.
        return if tableau::fairness_condition_count(formula) > MOST_FAIRNESS_CONDITIONS_FOR_SPOT {
            tableau::translate(formula).or_else(|error| by_spot().or(Err(error)))
        } else {
            by_spot().or_else(|error| tableau::translate(formula).or(Err(error)))
        };
    }
    tableau::translate(formula)
}

/// The translator that [`translate`] uses: `Spot` and its version, or `built-in`.
pub fn translator_name() -> String {
    #[cfg(feature = "spot")]
    if let Some(spot) = spot_sys::Spot::linked() {
        return format!("Spot {}", spot.version());
    }
    "built-in".to_owned()
}

/// Why a formula has no automaton.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TranslationError {
    /// The automaton, or the work of finding it, passed the translator's limit.
    TooLarge,
    /// Spot failed, with this message.
    Spot(String),
}

impl fmt::Display for TranslationError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            TranslationError::TooLarge => write!(f, "the formula's automaton is too large"),
            TranslationError::Spot(message) => write!(f, "Spot could not translate the formula: {message}"),
        }
    }
}

impl std::error::Error for TranslationError {}
