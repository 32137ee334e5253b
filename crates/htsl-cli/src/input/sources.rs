//! Reads the files of a command line, and sorts them by their language.

use std::path::{Path, PathBuf};

use htsl_core::{Diagnostic, MAX_FILE_BYTES, SourceFile};
use htsl_smv::Format;
use rustc_hash::FxHashSet;

use super::bytes;
use super::code::{self, Compiled};
use crate::status::Failure;
use crate::worker::Limits;

/// The other fields index `files`.
pub struct Sources {
    pub files: Vec<SourceFile>,
    /// How many `.htsl` files there are. They come first.
    pub texts: usize,
    /// Those from this index on are only imported.
    pub first_imported: usize,
    /// `--formula`, if it is in their language. It follows them.
    pub option: Option<usize>,
    /// The NuSMV models, each as often as it is named.
    pub models: Vec<usize>,
    /// The formulas in a dialect of `.hq` files.
    pub formulas: Vec<usize>,
    pub code: Vec<Compiled>,
}

impl Sources {
    pub fn read(paths: &[PathBuf], formula: Option<&str>, limits: Limits) -> Result<Sources, Failure> {
        let (mut read_files, mut problems) = (Vec::new(), Vec::new());
        for (index, path) in paths.iter().enumerate() {
            if !paths[..index].contains(path) {
                match read(path) {
                    Ok(file) => read_files.push((Format::of(&file), Some(path), file)),
                    Err(problem) => problems.push(problem),
                }
            }
        }
        if !problems.is_empty() {
            return Err(Failure::Input(problems, Vec::new()));
        }
        read_files.sort_by_key(|(format, ..)| format.is_some());
        let named = read_files.iter().filter(|(format, ..)| format.is_none());
        let named: Vec<(PathBuf, SourceFile)> =
            named.filter_map(|(_, path, file)| Some(((*path)?.clone(), file.clone()))).collect();
        let first_imported = named.len();
        let (text_paths, mut text_files) = with_imports(named)?;
        let mut code = Vec::new();
        for (index, (path, text)) in text_paths.iter().zip(&text_files).enumerate() {
            let compiled = code::compile_all(index, path, text, limits);
            code.extend(compiled.map_err(|error| Failure::Input(vec![error], text_files.clone()))?);
        }
        let imported = text_files.split_off(first_imported);
        let texts = first_imported + imported.len();
        read_files.extend(imported.into_iter().map(|file| (None, None, file)));
        let has_models = read_files.iter().any(|(format, ..)| *format == Some(Format::Model));
        // No formula of the `.htsl` language has these.
        let is_dialect = |text: &str| {
            text.contains(['"', '{']) || text.starts_with("Forall ") || text.starts_with("Exists ")
        };
        let format =
            formula.filter(|text| has_models && is_dialect(text.trim_start())).map(|_| Format::Formula);
        read_files.extend(formula.map(|text| (format, None, SourceFile::new("--formula", text))));
        read_files.sort_by_key(|(format, ..)| format.is_some());
        let model =
            |path| read_files.iter().position(|each| (each.0, each.1) == (Some(Format::Model), Some(path)));
        Ok(Sources {
            code,
            texts,
            first_imported,
            option: formula.filter(|_| format.is_none()).map(|_| texts),
            models: paths.iter().filter_map(model).collect(),
            formulas: (0..read_files.len())
                .filter(|index| read_files[*index].0 == Some(Format::Formula))
                .collect(),
            files: read_files.into_iter().map(|(.., file)| file).collect(),
        })
    }
}

/// The `named` files, and then those that they import at any remove, each once and with its path.
fn with_imports(named: Vec<(PathBuf, SourceFile)>) -> Result<(Vec<PathBuf>, Vec<SourceFile>), Failure> {
    let identity = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let mut seen: FxHashSet<PathBuf> = named.iter().map(|(path, _)| identity(path)).collect();
    let mut index = 0;
    let (mut paths, mut files): (Vec<PathBuf>, Vec<SourceFile>) = named.into_iter().unzip();
    while let Some(importing) = files.get(index).cloned() {
        for (name, span) in htsl_syntax::imports(index, &importing) {
            // A lone `-` would be standard input.
            let name = if name == "-" { "./-" } else { name };
            let path = paths[index].parent().unwrap_or(Path::new("")).join(name);
            if seen.insert(identity(&path)) {
                let file = read(&path).map_err(|mut error| {
                    error.span = Some(span);
                    Failure::Input(vec![error], files.clone())
                })?;
                files.push(file);
                paths.push(path);
            }
        }
        index += 1;
    }
    Ok((paths, files))
}

fn read(path: &Path) -> Result<SourceFile, Diagnostic> {
    let (name, bytes) = bytes::read(path, MAX_FILE_BYTES as u64)?;
    SourceFile::decode(&name, &bytes)
}
