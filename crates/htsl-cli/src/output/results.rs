//! Hands each result of a check to standard output, the page and the folder of certificates.
//!
//! A failure of one of these costs the others nothing.

use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

use htsl_core::{Diagnostic, Property};
use htsl_report::{JsonWriter, Layout, Page, Report, Subject, TextWriter};

use super::certificates::Certificates;
use super::destination::Destination;
use crate::arguments::Check;
use crate::status::{Failure, Status};
use crate::{diagnostics, terminal};

/// The name of a result that stands for all properties. No property can have it.
const ALL_PROPERTIES: &str = "(all)";

pub struct Results<'a> {
    printer: Printer<'a>,
    page: Option<(PagePlace, Page<'a>)>,
    certificates: Option<Certificates<'a>>,
    /// Why standard output takes no more.
    cut_off: Option<io::Error>,
    file_errors: Vec<Diagnostic>,
}

enum Printer<'a> {
    Text(TextWriter<'a, Box<dyn Write>>),
    Json(JsonWriter<'a, Box<dyn Write>>),
    /// Standard output is for the page.
    Silent,
}

/// Where `--html` sends the page.
pub enum PagePlace {
    StandardOutput,
    File(Destination),
}

impl<'a> Results<'a> {
    pub fn new(
        arguments: &Check,
        subject: &'a Subject,
        page: Option<PagePlace>,
        certificates: Option<Certificates<'a>>,
    ) -> Results<'a> {
        let printer = if prints_page(arguments) {
            Printer::Silent
        } else if arguments.json {
            Printer::Json(JsonWriter::new(Box::new(terminal::plain_output()), subject))
        } else {
            Printer::Text(TextWriter::new(Box::new(terminal::styled_output()), subject, layout(arguments)))
        };
        let page = page.map(|place| (place, Page::new(subject)));
        Results { printer, page, certificates, cut_off: None, file_errors: Vec::new() }
    }

    /// Whether standard output has failed.
    pub fn is_cut_off(&self) -> bool {
        self.cut_off.is_some()
    }

    pub fn add(&mut self, property: &Property, report: &Report, time: Duration) {
        if let Some((_, page)) = &mut self.page {
            page.add(property, report, time);
        }
        if let Some(certificates) = &self.certificates
            && let Err(error) = certificates.write(property, &report.certificates)
        {
            self.file_errors.push(error);
        }
        self.print(&property.name, &property.warnings, report, time);
    }

    /// Prints one result in place of those of all the properties.
    pub fn add_for_all(&mut self, report: &Report, time: Duration) {
        self.print(ALL_PROPERTIES, &[], report, time);
    }

    fn print(&mut self, name: &str, warnings: &[Diagnostic], report: &Report, time: Duration) {
        if self.is_cut_off() {
            return;
        }
        self.cut_off = match &mut self.printer {
            Printer::Text(writer) => writer.add_named(name, report, time).err(),
            Printer::Json(writer) => writer.add_named(name, warnings, report, time).err(),
            Printer::Silent => None,
        };
    }

    /// Writes what is left, says what could not be written, and gives the exit status. `status` is that of the verdicts.
    pub fn finish(mut self, status: Status) -> Status {
        // The page comes first, since a reader of standard output may keep this process waiting.
        match self.page {
            Some((PagePlace::File(file), page)) => {
                self.file_errors.extend(file.write(page.finish().as_bytes()).err())
            }
            Some((PagePlace::StandardOutput, page)) => {
                self.cut_off = terminal::print_data(page.finish().as_bytes()).err()
            }
            None => {}
        }
        if self.cut_off.is_none() {
            self.cut_off = match self.printer {
                Printer::Text(writer) => writer.finish().err(),
                Printer::Json(writer) => writer.finish().err(),
                Printer::Silent => None,
            };
        }
        diagnostics::print(&self.file_errors, &[]);
        let is_whole = self.file_errors.is_empty() && self.cut_off.is_none();
        if let Some(error) = self.cut_off
            && Failure::Output(error).report() == Status::ClosedPipe
        {
            return Status::ClosedPipe;
        }
        if status == Status::Success && !is_whole { Status::Unwritten } else { status }
    }
}

impl PagePlace {
    /// `None` without `--html`.
    pub fn claim(arguments: &Check) -> Result<Option<PagePlace>, Diagnostic> {
        let Some(path) = &arguments.html else { return Ok(None) };
        if !prints_page(arguments) {
            return Ok(Some(PagePlace::File(Destination::claim(path, &arguments.files)?)));
        }
        if arguments.json {
            return Err(Diagnostic::error(None, "the page and the JSON cannot both go to standard output")
                .with_help("give --html a file, such as `report.html`"));
        }
        Ok(Some(PagePlace::StandardOutput))
    }
}

/// Whether the page takes the place of the text.
pub fn prints_page(arguments: &Check) -> bool {
    arguments.html.as_deref() == Some(Path::new("-"))
}

pub fn layout(arguments: &Check) -> Layout {
    let mut layout = terminal::layout();
    (layout.whole, layout.explain) = (arguments.all_steps, arguments.explain);
    layout
}
