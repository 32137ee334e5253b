//! Renders the findings of [`hypercheck`] as tables, as JSON and as a page.
//!
//! A [`Report`] is the outcome of one check as plain data, in the user's names. It can be serialised, so the
//! process that checks need not be the one that shows. Three writers take reports one by one:
//!
//! | writer | makes |
//! | --- | --- |
//! | [`TextWriter`] | verdicts and tables for a terminal |
//! | [`JsonWriter`] | one JSON object |
//! | [`Page`] | one HTML page that needs nothing else |
//!
//! This crate opens no file and prints nothing.
//!
//! ```
//! use std::time::Duration;
//!
//! use htsl_report::{JsonWriter, Report, Subject};
//! use htsl_core::SourceFile;
//!
//! let text = "program clock { cell hand: int; loop { observe; hand := (hand + 1) % 3; } }
//!             property early: G hand < 2;";
//! let specification = htsl_syntax::parse(text).expect("a valid file");
//! let subject = Subject::new(specification, vec![SourceFile::new("clock.htsl", text)]);
//!
//! let property = &subject.specification.properties[0];
//! let outcome = hypercheck::check(&subject.specification, property, &Default::default())?;
//! let report = Report::new(&outcome, property, &subject);
//!
//! let mut json = Vec::new();
//! let mut writer = JsonWriter::new(&mut json, &subject);
//! writer.add(property, &report, Duration::ZERO)?;
//! writer.finish()?;
//!
//! let json: serde_json::Value = serde_json::from_slice(&json)?;
//! assert_eq!(json["results"][0]["verdict"], "violated");
//! assert_eq!(json["results"][0]["failure"]["step"], 2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod changes;
#[doc(hidden)]
pub mod code;
mod datum;
mod error_path;
mod executions;
mod failure;
mod from_outcome;
mod hints;
mod html;
mod json;
mod lanes;
mod layout;
mod lines_run;
mod report;
mod simulation;
#[doc(hidden)]
pub mod style;
mod subject;
mod table;
mod text;

#[doc(hidden)]
pub use error_path::ErrorPath;
pub use html::Page;
pub use json::JsonWriter;
#[doc(hidden)]
pub use json::write_errors;
pub use layout::Layout;
pub use report::Report;
#[doc(hidden)]
pub use simulation::SimulationReport;
pub use subject::Subject;
pub use text::TextWriter;
