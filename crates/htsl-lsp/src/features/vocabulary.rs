//! The words that the language itself brings.

pub const ITEM_KEYWORDS: &[&str] = &[
    "program",
    "automaton",
    "property",
    "const",
    "enum",
    "param",
    "function",
    "def",
    "record",
    "proc",
    "axiom",
    "lemma",
    "import",
];

#[rustfmt::skip]
pub const STATEMENT_KEYWORDS: &[&str] = &[
    "cell", "input", "now", "requires", "fair", "def", "proc", "initial", "var", "assume", "skip", "observe", "await",
    "if", "else", "choose", "when", "while", "loop", "for", "break", "continue", "return", "par", "and", "atomic",
    "where", "select", "assert", "invariant", "decreases", "ref",
];

pub const FORMULA_KEYWORDS: &[&str] = &["forall", "exists", "using", "decreases", "per change", "deadlocked"];

pub const EXPRESSION_KEYWORDS: &[&str] = &["true", "false", "done", "in"];

pub const TYPES: &[&str] = &["bool", "int", "real", "bv8", "bv16", "bv32", "bv64", "seq", "set"];

/// A use of each built-in function, and its meaning.
pub const FUNCTIONS: &[(&str, &str)] = &[
    ("ite(c, a, b)", "`a` if `c`, else `b`"),
    ("abs(a)", "the absolute value"),
    ("min(a, b)", "the lesser"),
    ("max(a, b)", "the greater"),
    ("to_real(n)", "the `int` as a `real`"),
    ("to_int(a)", "the greatest `int` not above a `real`, or the unsigned value of a bit-vector"),
    ("to_signed(b)", "the two's-complement value of a bit-vector"),
    ("to_bv8(a)", "an `int` or a bit-vector, modulo 2⁸; there is one for each width"),
    ("bvand(a, b)", "bitwise and"),
    ("bvor(a, b)", "bitwise or"),
    ("bvxor(a, b)", "bitwise exclusive or"),
    ("bvnot(a)", "bitwise not"),
    ("bvshl(a, n)", "the left shift"),
    ("bvlshr(a, n)", "the right shift that fills with zeros"),
    ("bvashr(a, n)", "the right shift that keeps the sign"),
    ("bvslt(a, b)", "`<` in two's complement"),
    ("bvsle(a, b)", "`<=` in two's complement"),
    ("fill(e)", "an array with `e` everywhere"),
    ("len(q)", "the length of a sequence"),
    ("push(q, e)", "adds `e` at the back"),
    ("pop(q)", "takes from the front, and waits while the sequence is empty"),
    ("insert(s, e)", "makes `e` a member"),
    ("remove(s, e)", "makes `e` no member"),
    ("pick(s)", "any member, which stays; waits while there is none"),
    ("all(i in low..high: p)", "whether `p` is true for each `i`"),
    ("any(i in low..high: p)", "whether `p` is true for some `i`"),
    ("count(i in low..high: p)", "for how many `i` it is true"),
    ("sum(i in low..high: e)", "the sum of `e` over `i`"),
    ("at(label)", "whether the next move of some thread lies in a block with that label"),
    ("same(A, B: x, y)", "`x[A] = x[B] && y[A] = y[B]`"),
    ("prev(e)", "`e` one position earlier"),
    ("once(p)", "whether `p` was true at some position from 0 to now"),
    ("historically(p)", "whether `p` was true at each position from 0 to now"),
    ("since(p, q)", "whether `q` was true at some position, and `p` at all later ones"),
];

/// The name in one of the uses of [`FUNCTIONS`].
pub fn function_name(usage: &str) -> &str {
    usage.split('(').next().unwrap_or(usage)
}
