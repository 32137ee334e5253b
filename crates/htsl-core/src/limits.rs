//! How large an input may be. Past a limit it is refused with a diagnostic.

/// The most bytes in one file.
pub const MAX_FILE_BYTES: usize = 32 * 1024 * 1024;

/// The most levels in one expression, and the most blocks around one statement. A chain of `&&`, of
/// `||`, of `+` and `-`, or of `else if` is one level, however long it is.
pub const MAX_NESTING: usize = 10_000;

/// The most operators above an atom of a [`Formula`](crate::Formula).
pub const MAX_TEMPORAL_NESTING: usize = 1_000;

/// The most levels of arrays in one type.
pub const MAX_TYPE_NESTING: usize = 32;

/// The most traces that one property binds.
pub const MAX_TRACES: usize = 64;

/// The most ranges with variable ends around one expression.
pub const MAX_BINDER_NESTING: usize = 32;

/// The most threads that the text of one program starts, in all its `par`s and calls together.
pub const MAX_THREADS: usize = 1_000;

/// The most values in a range with constant ends, under `all`, `any`, `count` or `sum`.
pub const MAX_RANGE: usize = 100_000;

/// The most procedures, `def`s and constants that are expanded one within the other.
pub const MAX_CALL_NESTING: usize = 200;

/// The most statements and operators by which expanding calls, `def`s, threads and ranges may lengthen the files.
pub const MAX_EXPANSION: usize = 1_000_000;

/// The most bits in a product that is computed while loading.
pub const MAX_CONSTANT_BITS: usize = 1 << 20;

/// The widest bit-vector type is `bv512`.
pub const MAX_BIT_WIDTH: u16 = 512;

/// The most [columns](crate::Type::columns) of one type.
pub const MAX_COLUMNS: usize = 1_000;
