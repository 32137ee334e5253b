//! Reads the files that the command line names, and picks properties and programs from them.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use htsl_syntax::{Diagnostic, MAX_FILE_BYTES, Property, SourceFile, Specification};
use hypercheck::Refusal;

use crate::Failure;

/// A specification and the text that it came from.
pub struct Input {
    pub specification: Specification,
    /// What spans and [`Program::file`](htsl_syntax::Program::file) index; `--formula` is the last.
    pub files: Vec<SourceFile>,
    has_formula: bool,
}

impl Input {
    /// Reads each path once, however often it is named. `formula` becomes the last property.
    pub fn load(paths: &[PathBuf], formula: Option<&str>) -> Result<Input, Failure> {
        let (mut files, mut problems) = (Vec::new(), Vec::new());
        for (index, path) in paths.iter().enumerate() {
            if !paths[..index].contains(path) {
                read(path).map_or_else(|problem| problems.push(problem), |file| files.push(file));
            }
        }
        if !problems.is_empty() {
            return Err(Failure::Input(problems, files));
        }
        let formula = formula.map(|text| SourceFile::new("--formula", text));
        let loaded = htsl_syntax::load(&files, formula.as_ref());
        let has_formula = formula.is_some();
        files.extend(formula);
        match loaded {
            Ok(specification) => Ok(Input { specification, files, has_formula }),
            Err(diagnostics) => Err(Failure::Input(diagnostics, files)),
        }
    }

    /// The properties called `names` and that of `--formula`; without either, all. None is one that the
    /// checker refuses.
    pub fn properties(&self, names: &[String]) -> Result<Vec<&Property>, Failure> {
        let all = &self.specification.properties;
        if all.is_empty() {
            let example = "add one, such as `property ends: F done;`, or give one with --formula";
            return Err(Diagnostic::error(None, "there is no property to check").with_help(example).into());
        }
        let known: Vec<&str> = all.iter().map(|property| property.name.as_str()).collect();
        let unknown = names.iter().filter(|name| !known.contains(&name.as_str()));
        let mut problems: Vec<Diagnostic> = unknown.map(|name| no_such("property", name, &known)).collect();
        let is_selected = |index: usize| match self.has_formula {
            true => index + 1 == all.len() || names.contains(&all[index].name),
            false => names.is_empty() || names.contains(&all[index].name),
        };
        let selected: Vec<&Property> =
            (0..all.len()).filter(|index| is_selected(*index)).map(|index| &all[index]).collect();
        problems.extend(selected.iter().filter_map(|property| {
            let problem = Diagnostic::error(property.span, Refusal::of(property)?.to_string());
            Some(problem.with_help("the prefix may be `forall … exists …` or `exists … forall …`"))
        }));
        if problems.is_empty() { Ok(selected) } else { Err(Failure::Input(problems, self.files.clone())) }
    }

    /// The property called `name`, that of `--formula`, or the only one.
    pub fn property(&self, name: Option<&String>) -> Result<&Property, Failure> {
        match self.properties(name.map_or(&[], std::slice::from_ref))?[..] {
            [only] => Ok(only),
            ref several => {
                let known: Vec<&str> = several.iter().map(|property| property.name.as_str()).collect();
                Err(choose_one("property", &known).into())
            }
        }
    }

    /// The index of the program called `name`, or of the only one.
    pub fn program(&self, name: Option<&str>) -> Result<usize, Diagnostic> {
        let known: Vec<&str> = self.specification.programs.iter().map(|each| each.name.as_str()).collect();
        match (name, known.len()) {
            (_, 0) => Err(Diagnostic::error(None, "there is no program")),
            (Some(name), _) => {
                known.iter().position(|each| *each == name).ok_or_else(|| no_such("program", name, &known))
            }
            (None, 1) => Ok(0),
            (None, _) => Err(choose_one("program", &known)),
        }
    }
}

/// The complaint that `--property` or `--program` is needed.
fn choose_one(kind: &str, known: &[&str]) -> Diagnostic {
    Diagnostic::error(None, format!("there is more than one {kind}"))
        .with_help(format!("choose with --{kind} among {}", listed(known)))
}

fn no_such(kind: &str, name: &str, known: &[&str]) -> Diagnostic {
    let nearest = known.iter().map(|each| (strsim::damerau_levenshtein(each, name), each)).min();
    let help = match nearest {
        Some((distance, nearest)) if distance <= name.chars().count().div_ceil(3) => {
            format!("did you mean `{nearest}`?")
        }
        _ => format!("choose among {}", listed(known)),
    };
    Diagnostic::error(None, format!("there is no {kind} `{name}`")).with_help(help)
}

fn listed(names: &[&str]) -> String {
    const MOST_LISTED: usize = 12;
    let quoted = names.iter().take(MOST_LISTED).map(|name| format!("`{name}`"));
    quoted.chain((names.len() > MOST_LISTED).then(|| "…".to_owned())).collect::<Vec<_>>().join(", ")
}

fn read(path: &Path) -> Result<SourceFile, Diagnostic> {
    // One byte past the limit is enough for a refusal, even of a stream that never ends.
    let limit = MAX_FILE_BYTES as u64 + 1;
    let mut bytes = Vec::new();
    let (name, result) = if path == Path::new("-") {
        ("<stdin>".to_owned(), io::stdin().take(limit).read_to_end(&mut bytes))
    } else {
        (
            path.display().to_string(),
            File::open(path).and_then(|file| file.take(limit).read_to_end(&mut bytes)),
        )
    };
    result.map_err(|error| {
        let cause = match error.kind() {
            io::ErrorKind::NotFound => "there is no such file".to_owned(),
            io::ErrorKind::IsADirectory => "it is a directory".to_owned(),
            _ => error.to_string(),
        };
        Diagnostic::error(None, format!("cannot read `{name}`: {cause}"))
    })?;
    SourceFile::decode(&name, &bytes)
}
