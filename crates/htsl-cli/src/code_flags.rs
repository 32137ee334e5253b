//! The flags of `htsl check` for C, Rust and LLVM IR. The doc comments here are the text of `--help`.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueHint};
use htsl_code::Claim;

#[derive(Args)]
#[command(next_help_heading = "For C, Rust and LLVM IR")]
pub struct CodeFlags {
    /// What to check; may be repeated [default: safe, and constant-time if a secret is marked]
    #[arg(long, value_name = "NAME", value_parser = claim())]
    pub claim: Vec<Claim>,

    /// The function at which a run starts [default: main]
    #[arg(long, value_name = "NAME")]
    pub entry: Option<String>,

    /// Take signed integers to be unbounded; for C that is not optimised
    #[arg(long)]
    pub exact_integers: bool,

    /// Write the first counterexample as C, or as Rust if the name ends in `.rs`
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub replay: Option<PathBuf>,

    /// Also write the violations and cautions as SARIF
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub sarif: Option<PathBuf>,

    /// What follows `--`
    #[arg(skip)]
    pub compiler_flags: Vec<OsString>,
}

fn claim() -> impl TypedValueParser<Value = Claim> {
    PossibleValuesParser::new(Claim::ALL.map(Claim::name))
        .try_map(|name| Claim::ALL.into_iter().find(|claim| claim.name() == name).ok_or("no such claim"))
}

/// Takes the compiler's flags out of `words`: those after a `--` that follows a file of code. Elsewhere `--` only ends
/// the options.
pub fn split_off_compiler_flags(words: &mut Vec<OsString>) -> Vec<OsString> {
    let Some(dashes) = words.iter().position(|word| word == "--") else { return Vec::new() };
    if !words[..dashes].iter().skip(1).any(|word| htsl_compile::Kind::of(word.as_ref()).is_some()) {
        return Vec::new();
    }
    words.drain(dashes..).skip(1).collect()
}
