//! What depends on where the output goes: colour, width, the progress line and the log.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::time::{Duration, Instant};

use htsl_report::Layout;
use htsl_report::style::{FAINT, shortened};
use log::LevelFilter;

/// Applies `--color` and `--verbose` to the whole process.
pub fn set_up(color: clap::ColorChoice, verbosity: u8) {
    match color {
        clap::ColorChoice::Auto => {}
        clap::ColorChoice::Always => anstream::ColorChoice::Always.write_global(),
        clap::ColorChoice::Never => anstream::ColorChoice::Never.write_global(),
    }
    if verbosity > 0 && log::set_boxed_logger(Box::new(Logger { start: Instant::now() })).is_ok() {
        log::set_max_level(if verbosity == 1 { LevelFilter::Debug } else { LevelFilter::Trace });
    }
}

/// Standard output for styled text; the styles are dropped where colour is off. The caller flushes it.
pub fn styled_output() -> impl Write {
    BufWriter::new(anstream::stdout())
}

/// Standard output for data. The caller flushes it.
pub fn plain_output() -> impl Write {
    BufWriter::with_capacity(1 << 16, io::stdout())
}

/// Writes `bytes` to standard output as they are.
pub fn print_data(bytes: &[u8]) -> io::Result<()> {
    let mut out = plain_output();
    out.write_all(bytes)?;
    out.flush()
}

/// Writes styled text to standard error. A failure there has nowhere to be reported.
pub fn print_to_error(text: &str) {
    let _ = anstream::stderr().write_all(text.as_bytes());
}

/// The layout that fits standard output.
pub fn layout() -> Layout {
    let mut layout = Layout::default();
    layout.width = width_of(io::stdout());
    layout
}

/// How many columns a line of standard error may take.
pub fn error_width() -> usize {
    width_of(io::stderr())
}

fn width_of(stream: impl std::os::fd::AsFd) -> usize {
    terminal_size::terminal_size_of(stream).map_or(Layout::default().width, |(width, _)| width.0.into())
}

/// A line on a terminal's standard error that says how far a long job is. Dropping it wipes it.
pub struct ProgressLine<'a> {
    subject: &'a str,
    enabled: bool,
    drawn: String,
}

impl<'a> ProgressLine<'a> {
    /// A job that ends sooner shows nothing.
    const DELAY: Duration = Duration::from_millis(500);
    const WIPE: &'static str = "\r\x1b[K";

    pub fn new(subject: &'a str) -> ProgressLine<'a> {
        let enabled = io::stderr().is_terminal()
            && log::max_level() == LevelFilter::Off
            && std::env::var_os("TERM").is_none_or(|term| term != "dumb");
        ProgressLine { subject, enabled, drawn: String::new() }
    }

    pub fn show(&mut self, elapsed: Duration, state: &str) {
        if !self.enabled || elapsed < Self::DELAY {
            return;
        }
        let line = format!("{}: {} s  {state}", self.subject, elapsed.as_secs());
        let line = shortened(&line, error_width().saturating_sub(1));
        if line != self.drawn {
            let _ = io::stderr().write_all(format!("{}{line}", Self::WIPE).as_bytes());
            self.drawn = line;
        }
    }
}

impl Drop for ProgressLine<'_> {
    fn drop(&mut self) {
        if !self.drawn.is_empty() {
            let _ = io::stderr().write_all(Self::WIPE.as_bytes());
        }
    }
}

struct Logger {
    start: Instant,
}

impl log::Log for Logger {
    /// The `z3` crate logs every term that it builds.
    fn enabled(&self, metadata: &log::Metadata) -> bool {
        !metadata.target().starts_with("z3")
    }

    fn log(&self, record: &log::Record) {
        if self.enabled(record.metadata()) {
            let (seconds, module) = (self.start.elapsed().as_secs_f64(), record.target());
            print_to_error(&format!("{FAINT}{seconds:7.3} {module}:{FAINT:#} {}\n", record.args()));
        }
    }

    fn flush(&self) {}
}
