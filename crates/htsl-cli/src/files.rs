//! The files that a check writes beside its standard output: the page and the certificates.
//!
//! Their places are tried before anything is checked, and a later failure stops no check.

use std::fs::{self, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use htsl_report::{Page, Report};
use htsl_syntax::{Diagnostic, Property};

use crate::arguments::Check;
use crate::input::Input;

const CERTIFICATE_ENDING: &str = ".smt2";

pub struct Files<'a> {
    page: Option<(&'a Path, Page<'a>)>,
    certificates: Option<&'a Path>,
    first_error: Option<io::Error>,
}

impl<'a> Files<'a> {
    pub fn prepare(arguments: &'a Check, input: &'a Input) -> Result<Files<'a>, Diagnostic> {
        let refusal = |path: &Path, why: &dyn ToString| {
            Diagnostic::error(None, format!("cannot write `{}`: {}", path.display(), why.to_string()))
        };
        if let Some(folder) = &arguments.certificate {
            fs::create_dir_all(folder).map_err(|error| refusal(folder, &error))?;
        }
        if let Some(path) = &arguments.html {
            let is_same = |file: &PathBuf| matches!((file.canonicalize(), path.canonicalize()), (Ok(one), Ok(other)) if one == other);
            let is_source = path
                .extension()
                .is_some_and(|ending| ["htsl", "smv", "hq"].iter().any(|known| ending == *known));
            if is_source || arguments.files.iter().any(is_same) {
                return Err(refusal(path, &"that names a source file")
                    .with_help("--html takes the page to write, such as `report.html`"));
            }
            OpenOptions::new().append(true).create(true).open(path).map_err(|error| refusal(path, &error))?;
        }
        let page = arguments.html.as_deref().map(|path| (path, Page::new(&input.subject)));
        Ok(Files { page, certificates: arguments.certificate.as_deref(), first_error: None })
    }

    pub fn add(&mut self, property: &Property, report: &Report, time: Duration) {
        if let Some((_, page)) = &mut self.page {
            page.add(property, report, time);
        }
        if let Some(folder) = self.certificates {
            let written = write_certificates(folder, &property.name, &report.certificates);
            self.first_error = self.first_error.take().or(written.map_err(about(folder)).err());
        }
    }

    pub fn finish(self) -> io::Result<()> {
        if let Some((path, page)) = self.page {
            fs::write(path, page.finish()).map_err(about(path))?;
        }
        self.first_error.map_or(Ok(()), Err)
    }
}

/// Writes `PROPERTY.PART.smt2` for each part. Those of an earlier check go, since they prove something else.
fn write_certificates(folder: &Path, property: &str, parts: &[(String, String)]) -> io::Result<()> {
    let safe = |byte: u8| match byte {
        b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_' | b'-' => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    let start = property.bytes().map(safe).collect::<String>() + ".";
    for entry in fs::read_dir(folder)? {
        let name = entry?.file_name();
        let part = name.to_str().and_then(|name| name.strip_prefix(&start)?.strip_suffix(CERTIFICATE_ENDING));
        if part.is_some_and(|part| !part.contains('.')) {
            fs::remove_file(folder.join(name))?;
        }
    }
    parts.iter().try_for_each(|(part, text)| {
        fs::write(folder.join(format!("{start}{part}{CERTIFICATE_ENDING}")), text)
    })
}

fn about(path: &Path) -> impl FnOnce(io::Error) -> io::Error {
    move |error| io::Error::other(format!("{}: {error}", path.display()))
}
