mod branching;
mod oracle;
mod random;
pub(crate) mod terms;

/// The number of random cases: `HTSL_FUZZ_CASES`, or else `usual`.
fn cases(usual: u64) -> u64 {
    std::env::var("HTSL_FUZZ_CASES").map_or(usual, |text| text.parse().unwrap())
}
