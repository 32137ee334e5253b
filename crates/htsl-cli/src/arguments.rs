//! The command line's grammar. The doc comments here are the text of `--help`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{
    ArgAction, Args, ColorChoice, CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum, ValueHint,
};
use hypercheck::{Engine, Options, Technique};

use crate::code_flags::{CodeFlags, split_off_compiler_flags};
use crate::worker::Limits;

/// Parses this process's arguments. On `--help`, `--version` or bad usage it prints and exits.
pub fn parse() -> Arguments {
    let mut words = std::env::args_os().collect();
    let compiler_flags = split_off_compiler_flags(&mut words);
    let matches = command().get_matches_from(words);
    let mut arguments = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    if let Command::Check(check) = &mut arguments.command {
        check.code.compiler_flags = compiler_flags;
    }
    arguments
}

/// The grammar, with a version that names the native libraries.
pub fn command() -> clap::Command {
    let (solver, translator) = (hypercheck::solver_name(), hypercheck::translator_name());
    let version = format!("{}\nsolver: {solver}\nLTL translator: {translator}", env!("CARGO_PKG_VERSION"));
    Arguments::command().version(&*version.leak())
}

/// Checks temporal hyperproperties of infinite-state programs
#[derive(Parser)]
#[command(name = "htsl", max_term_width = 100)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,

    /// Log what the engines do on standard error; repeat for more detail
    #[arg(short, long, global = true, action = ArgAction::Count, display_order = 100)]
    pub verbose: u8,

    /// When to use colour; `auto` follows the terminal and NO_COLOR
    #[arg(long, global = true, value_name = "WHEN", default_value_t, display_order = 100)]
    pub color: ColorChoice,
}

#[derive(Subcommand)]
pub enum Command {
    /// Decide whether properties hold
    #[command(after_help = "\
Exit status:
  0  every property holds
  1  some property is violated
  2  bad input or bad usage
  3  none is violated, some is unknown
  4  none is violated or unknown, but an output could not be written")]
    Check(Box<Check>),
    /// Print a seeded random run of a program, a row a step
    Simulate(Simulate),
    /// Draw a program, a formula's automaton or a stage of the automata construction
    Graph(Graph),
    /// Lay out `.htsl` files in place; only blanks change
    Fmt(Fmt),
    /// Serve an editor on standard input and output, by the Language Server Protocol
    Lsp {
        /// Changes nothing; some editors pass it
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Print a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub struct Check {
    /// Files of programs and properties, which share one name space, or NuSMV models and an `.hq` formula; `-` is standard input.
    /// Or C, Rust, LLVM IR and `Cargo.toml`, with the compiler's flags last, after `--`
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,

    #[command(flatten)]
    pub constants: Constants,

    /// Check only this property, by its name or its number from 1; may be repeated
    #[arg(short, long, value_name = "NAME")]
    pub property: Vec<String>,

    /// Check this formula instead of the files' properties
    #[arg(short, long, value_name = "TEXT", allow_hyphen_values = true)]
    pub formula: Option<String>,

    /// Print why a property holds: invariants, ranking functions, the strategy
    #[arg(long)]
    pub explain: bool,

    /// Search longer for cautions, and let one turn exit status 0 into 3
    #[arg(long)]
    pub deny_cautions: bool,

    /// Print every step of a long trace, and those after a failure
    #[arg(long)]
    pub all_steps: bool,

    /// Show only these variables in traces; JSON keeps all
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    pub show: Vec<String>,

    /// Print the results as one JSON object
    #[arg(long)]
    pub json: bool,

    /// Also write the results as one self-contained page; `-` prints it in place of the text
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub html: Option<PathBuf>,

    /// Write each proof into this folder, as SMT-LIB files that any solver can check
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub certificate: Option<PathBuf>,

    #[command(flatten)]
    pub limits: LimitFlags,

    /// How many threads work at once; with 1, the same input gives the same evidence [default: all cores]
    #[arg(short, long, value_name = "N", value_parser = positive)]
    pub jobs: Option<NonZeroUsize>,

    /// Which engine runs; `auto` runs all that suit the property
    #[arg(long, value_name = "NAME", default_value = "auto", value_parser = engine())]
    pub engine: Engine,

    /// The automata engine's window for removing infeasible steps [default: raised until the time is up]
    #[arg(short, value_name = "K", value_parser = positive)]
    pub k: Option<NonZeroUsize>,

    /// The automata engine's rounds of removing infeasible cycles [default: raised until the time is up]
    #[arg(long, value_name = "ROUNDS")]
    pub cycle_rounds: Option<usize>,

    /// Techniques not to use, for measuring what they win
    #[arg(long, value_name = "NAMES", value_delimiter = ',', hide = true, value_parser = technique)]
    pub without: Vec<String>,

    #[command(flatten)]
    pub code: CodeFlags,
}

#[derive(Args)]
pub struct Simulate {
    /// Files of programs, or NuSMV models; `-` is standard input
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,

    #[command(flatten)]
    pub constants: Constants,

    /// The program to run, if there are several
    #[arg(long, value_name = "NAME")]
    pub program: Option<String>,

    /// How many steps to run [default: 20, or as many as --follow has]
    #[arg(short = 'n', long, value_name = "N")]
    pub steps: Option<u32>,

    /// Follow a trace that `check --json` or `simulate --json` has written, or only some of its values; `-` is standard input
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub follow: Option<PathBuf>,

    /// The trace to follow, if the file has several [default: the first]
    #[arg(long, value_name = "NAME", requires = "follow")]
    pub trace: Option<String>,

    /// The same seed gives the same run
    #[arg(short, long, value_name = "N", default_value_t = 0)]
    pub seed: u64,

    /// Show only these variables; JSON keeps all
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    pub show: Vec<String>,

    /// Print the run as one JSON object
    #[arg(long)]
    pub json: bool,

    #[command(flatten)]
    pub limits: LimitFlags,
}

#[derive(Args)]
pub struct Graph {
    /// Files of programs and properties, which share one name space, or NuSMV models and an `.hq` formula; `-` is standard input
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,

    #[command(flatten)]
    pub constants: Constants,

    /// What to draw [default: program, or formula if a property is named]
    #[arg(short, long)]
    pub stage: Option<Stage>,

    /// The program to draw, if there are several
    #[arg(long, value_name = "NAME")]
    pub program: Option<String>,

    /// The property to draw, if there are several
    #[arg(short, long, value_name = "NAME", conflicts_with = "formula")]
    pub property: Option<String>,

    /// Draw this formula instead of a property of the files
    #[arg(short, long, value_name = "TEXT", allow_hyphen_values = true)]
    pub formula: Option<String>,

    /// SVG needs Graphviz; HOA is for the formula [default: the output's extension, or dot]
    #[arg(long)]
    pub format: Option<Format>,

    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,

    /// The window for removing infeasible steps [default: 1]
    #[arg(short, value_name = "K", value_parser = positive)]
    pub k: Option<NonZeroUsize>,

    /// The rounds of removing infeasible cycles [default: 0]
    #[arg(long, value_name = "ROUNDS")]
    pub cycle_rounds: Option<usize>,

    #[command(flatten)]
    pub limits: LimitFlags,
}

#[derive(Args)]
pub struct Fmt {
    /// The files; `-` formats standard input to standard output
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,

    /// Change nothing, but list the files that are not formatted; exit status 1 if there are any
    #[arg(long)]
    pub check: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Stage {
    Program,
    Formula,
    Product,
    Pruned,
    Projected,
    Difference,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    #[value(alias = "gv")]
    Dot,
    Svg,
    Hoa,
}

#[derive(Args, Clone)]
pub struct Constants {
    /// Give a `const` of the files another value; may be repeated
    #[arg(short = 'D', long = "define", value_name = "NAME=VALUE", value_parser = definition)]
    pub definitions: Vec<(String, String)>,
}

fn definition(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("write a name, `=` and a value, as in `N=5`")?;
    Ok((name.trim().to_owned(), value.to_owned()))
}

#[derive(Args)]
pub struct LimitFlags {
    /// Give up after this long; `check` allows it to loading, and to each property
    #[arg(short, long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true,
          default_value = &*Options::default().timeout.as_secs_f64().to_string().leak())]
    timeout: Duration,

    /// Give up beyond this much memory, such as 500M or 8G; a bare number is MiB
    #[arg(short, long, value_name = "SIZE", value_parser = size, default_value = "4G")]
    memory: u64,
}

impl LimitFlags {
    pub fn limits(&self) -> Limits {
        Limits { time: self.timeout, memory_bytes: self.memory }
    }
}

fn engine() -> impl TypedValueParser<Value = Engine> {
    PossibleValuesParser::new(Engine::ALL.iter().map(|engine| engine.name())).try_map(|name| {
        Engine::ALL.iter().copied().find(|engine| engine.name() == name).ok_or("no such engine")
    })
}

fn technique(text: &str) -> Result<String, String> {
    if Technique::named(text).is_some() {
        return Ok(text.to_owned());
    }
    Err(format!("expected one of {}", Technique::all().map(Technique::name).collect::<Vec<_>>().join(", ")))
}

fn positive(text: &str) -> Result<NonZeroUsize, &'static str> {
    text.parse().map_err(|_| "expected a whole number from 1 up")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    /// Ten years stand for any longer time, so that adding one to a clock cannot overflow.
    const LONGEST: f64 = 10.0 * 365.0 * 24.0 * 3600.0;
    match text.strip_suffix('s').unwrap_or(text).parse::<f64>() {
        Ok(seconds) if seconds > 0.0 => Ok(Duration::from_secs_f64(seconds.min(LONGEST))),
        _ => Err("expected a number of seconds above 0, such as 10 or 0.5"),
    }
}

fn size(text: &str) -> Result<u64, &'static str> {
    const EXPECTED: &str = "expected a size above 0, such as 500M or 8G";
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = match unit.to_ascii_lowercase().as_str() {
        "k" | "kb" | "kib" => 1_u64 << 10,
        "" | "m" | "mb" | "mib" => 1 << 20,
        "g" | "gb" | "gib" => 1 << 30,
        "t" | "tb" | "tib" => 1 << 40,
        _ => return Err(EXPECTED),
    };
    match number.trim().parse::<f64>() {
        Ok(number) if number > 0.0 => Ok((number * unit as f64) as u64),
        _ => Err(EXPECTED),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_binary_units_and_default_to_mebibytes() {
        assert_eq!(size("500"), Ok(500 << 20));
        assert_eq!(size("1.5 GiB"), Ok(3 << 29));
        assert_eq!(size("64mb"), Ok(64 << 20));
        for bad in ["", "0", "-1G", "G", "4 potatoes", "nan"] {
            assert!(size(bad).is_err(), "{bad}");
        }
    }

    #[test]
    fn times_take_fractions_and_never_overflow_a_clock() {
        assert_eq!(seconds("0.25"), Ok(Duration::from_millis(250)));
        assert_eq!(seconds("10s"), Ok(Duration::from_secs(10)));
        assert!(std::time::Instant::now().checked_add(seconds("1e300").unwrap()).is_some());
        for bad in ["", "0", "-1", "nan", "soon"] {
            assert!(seconds(bad).is_err(), "{bad}");
        }
    }
}
