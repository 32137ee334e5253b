//! Runs the compilers. The code of a `program … from` is compiled while the files are read, and translated with them.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use htsl_code::{Code, Stepped};
use htsl_compile::{Build, Module, Profile};
use htsl_core::{Diagnostic, MAX_FILE_BYTES, SourceFile, Span};

use super::bytes;
use crate::worker::Limits;

/// The compilers get this long, or the time-out if that is longer.
const COMPILE_TIME: Duration = Duration::from_secs(600);

/// The modules of each of `files`. The error is a message.
pub fn compile(
    files: &[PathBuf],
    flags: &[OsString],
    profile: Profile,
    limits: Limits,
) -> Result<Vec<Vec<Module>>, String> {
    let allowed = limits.time.max(COMPILE_TIME);
    htsl_compile::compile(files, &Build { flags, profile, deadline: Instant::now() + allowed }).map_err(
        |failure| match failure {
            htsl_compile::Error::Failed(message) => message,
            htsl_compile::Error::TimeIsUp => {
                format!("the compiler has not finished in {} s", allowed.as_secs())
            }
        },
    )
}

/// What the compilers have made of one `program … from`.
pub struct Compiled {
    name: String,
    span: Span,
    entry: String,
    modules: Vec<Module>,
}

/// Those of the text with the index `file`, which lies at `path`.
pub fn compile_all(
    file: usize,
    path: &Path,
    text: &SourceFile,
    limits: Limits,
) -> Result<Vec<Compiled>, Diagnostic> {
    let (folder, mut all) = (path.parent().unwrap_or(Path::new("")), Vec::new());
    for code in htsl_syntax::code_programs(file, text) {
        let files: Vec<PathBuf> = code.files.iter().map(|name| folder.join(&*name.text)).collect();
        let span = code.files.iter().fold(code.name.span, |span, name| span.to(name.span));
        let modules = compile(&files, &[], Profile::Checked, limits)
            .map_err(|message| Diagnostic::error(span, message))?;
        let entry = code.entry.map_or("main".to_owned(), |entry| entry.text.into_owned());
        all.push(Compiled {
            name: code.name.text.into_owned(),
            span,
            entry,
            modules: modules.into_iter().flatten().collect(),
        });
    }
    Ok(all)
}

impl Compiled {
    /// Adds the source of the entry to `files`, so that a trace can show its lines.
    pub fn translate(self, files: &mut Vec<SourceFile>) -> Result<Stepped, Diagnostic> {
        let translated =
            Code::link(&self.modules, &self.entry).and_then(|code| Stepped::new(&self.name, &code));
        let mut stepped = translated.map_err(|message| Diagnostic::error(self.span, message))?;
        let here = std::env::current_dir().unwrap_or_default();
        let name = stepped.file.strip_prefix(here).unwrap_or(&stepped.file).display().to_string();
        let read =
            stepped.file.is_file().then(|| bytes::read(&stepped.file, MAX_FILE_BYTES as u64).ok()).flatten();
        stepped.program.file = files.len();
        files.push(SourceFile::new(
            name,
            String::from_utf8_lossy(&read.map(|(_, bytes)| bytes).unwrap_or_default()),
        ));
        Ok(stepped)
    }
}
