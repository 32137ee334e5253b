//! Programs and HyperTSL(T) properties, from text to typed terms.
