//! Reads the files that the command line names, and picks properties and programs from them.

pub mod bytes;
pub mod code;
pub mod script;
mod sources;
mod values;

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::PathBuf;

use htsl_code::Stepped;
use htsl_core::{Diagnostic, Property, Specification};
use htsl_report::Subject;
use htsl_smv::{Claims, FaultCheck};
use htsl_syntax::Loader;

use self::sources::Sources;
use crate::arguments::Constants;
use crate::status::Failure;
use crate::worker::{self, Limits};

/// What the files of a command line hold.
pub struct Input {
    pub subject: Subject,
    /// What must be decided of NuSMV models before their properties mean anything.
    pub fault_checks: Vec<FaultCheck>,
    /// The programs that are read from C or Rust.
    pub code: Vec<Stepped>,
    /// What is about no one property.
    warnings: Vec<Diagnostic>,
    has_formula: bool,
}

impl Input {
    /// Reads each path once, however often it is named. `formula` becomes the last property.
    ///
    /// The limits apply once the files are read, since what writes to standard input may take its time.
    pub fn load(
        paths: &[PathBuf],
        formula: Option<&str>,
        constants: &Constants,
        limits: Limits,
    ) -> Result<Input, Failure> {
        let (sources, has_formula, constants) =
            (Sources::read(paths, formula, limits)?, formula.is_some(), constants.clone());
        worker::load(limits, move || Input::new(sources, has_formula, &constants))
            .map_err(Failure::Unloaded)?
    }

    fn new(sources: Sources, has_formula: bool, constants: &Constants) -> Result<Input, Failure> {
        let Sources { mut files, texts, first_imported, option, models, formulas, code } = sources;
        let code: Result<Vec<Stepped>, _> = code.into_iter().map(|each| each.translate(&mut files)).collect();
        let code = code.map_err(|error| Failure::Input(vec![error], files.clone()))?;
        let mut subject = Subject::new(Specification::default(), files);
        subject.models = models;
        let mut input = Input { subject, fault_checks: Vec::new(), code, warnings: Vec::new(), has_formula };
        match input.translate(first_imported..texts, option, &formulas, constants) {
            Ok(()) => Ok(input),
            Err(diagnostics) => Err(Failure::Input(diagnostics, input.subject.files)),
        }
    }

    /// `imported` are the last of the `.htsl` files. The other arguments are as in [`Sources`].
    fn translate(
        &mut self,
        imported: Range<usize>,
        option: Option<usize>,
        formulas: &[usize],
        constants: &Constants,
    ) -> Result<(), Vec<Diagnostic>> {
        let texts = imported.end;
        let name = |file: usize| self.subject.files[file].name();
        let refuse =
            |message: String, help: &str| Err(vec![Diagnostic::error(None, message).with_help(help)]);
        let other_property = option.or((texts > 0).then_some(0));
        let claims = match (formulas, other_property) {
            ([], None) => Claims::Specifications,
            ([], Some(_)) => Claims::Elsewhere,
            ([first, ..], _) if self.subject.models.is_empty() => {
                let help = "name the model too, as in `htsl check model.smv formula.hq`";
                return refuse(format!("the formula in `{}` needs a NuSMV model", name(*first)), help);
            }
            ([only], None) => Claims::Formula(*only),
            ([first, others @ ..], other) => {
                let second = others.first().copied().or(other).unwrap_or(*first);
                let help = "an `.hq` formula is checked with its models alone";
                return refuse(
                    format!("`{}` cannot be given together with `{}`", name(*first), name(second)),
                    help,
                );
            }
        };
        if !matches!(claims, Claims::Elsewhere) && !constants.definitions.is_empty() {
            return refuse(
                "`-D` replaces a `const`, and a NuSMV model has none".to_owned(),
                "edit the model's `DEFINE`",
            );
        }
        let mut loader = Loader::default();
        loader.imported_from(imported.start);
        constants.definitions.iter().for_each(|(name, value)| _ = loader.define(name, value));
        if !self.subject.models.is_empty() {
            let translation = htsl_smv::load(&self.subject.files, &self.subject.models, claims)?;
            let properties = &translation.specification.properties;
            self.subject.invariants =
                translation.invariants.iter().map(|index| properties[*index].name.clone()).collect();
            (self.subject.specification, self.fault_checks) =
                (translation.specification, translation.fault_checks);
            match self.subject.specification.properties.first_mut() {
                Some(first) => first.warnings.extend(translation.warnings),
                None => self.warnings = translation.warnings,
            }
        }
        if matches!(claims, Claims::Elsewhere) {
            self.subject.specification.programs.drain(..).for_each(|program| _ = loader.program(program));
            self.code.iter().for_each(|code| _ = loader.program(code.program.clone()));
            self.subject.specification =
                loader.load(&self.subject.files[..texts], option.map(|file| &self.subject.files[file]))?;
        }
        Ok(())
    }

    /// The properties that `names` has by name or by number, and that of `--formula`; without either, all.
    pub fn properties(&self, names: &[String]) -> Result<Vec<&Property>, Failure> {
        let all = &self.subject.specification.properties;
        if all.is_empty() {
            let example = match self.subject.models[..] {
                [] => "add one, such as `property ends: F done;`, or give one with --formula",
                _ => "add an `LTLSPEC`, a `CTLSPEC` or an `INVARSPEC`, name an `.hq` file, or give --formula",
            };
            let error = Diagnostic::error(None, "there is no property to check").with_help(example);
            return Err(Failure::Input([&self.warnings[..], &[error]].concat(), self.subject.files.clone()));
        }
        let known: Vec<&str> = all.iter().map(|property| property.name.as_str()).collect();
        let by_number =
            |name: &String| Some(all.get(name.parse::<usize>().ok()?.checked_sub(1)?)?.name.clone());
        let names: Vec<String> =
            names.iter().map(|name| by_number(name).unwrap_or_else(|| name.clone())).collect();
        let unknown = names.iter().filter(|name| !known.contains(&name.as_str()));
        let problems: Vec<Diagnostic> = unknown.map(|name| no_such("property", name, &known)).collect();
        let is_selected = |index: usize| match self.has_formula {
            true => index + 1 == all.len() || names.contains(&all[index].name),
            false => names.is_empty() || names.contains(&all[index].name),
        };
        let selected: Vec<&Property> =
            (0..all.len()).filter(|index| is_selected(*index)).map(|index| &all[index]).collect();
        if problems.is_empty() {
            Ok(selected)
        } else {
            Err(Failure::Input(problems, self.subject.files.clone()))
        }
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

    /// For the names that `--show` has.
    pub fn refuse_unknown_variables(&self, names: &[String]) -> Result<(), Diagnostic> {
        match names.iter().find(|name| !self.subject.has_variable(name)) {
            Some(name) => {
                let known: BTreeSet<&str> = self.subject.variable_names().collect();
                Err(no_such("variable", name, &Vec::from_iter(known)))
            }
            None => Ok(()),
        }
    }

    /// The index of the program called `name`, or of the only one.
    pub fn program(&self, name: Option<&str>) -> Result<usize, Diagnostic> {
        let own = self.subject.specification.programs.iter().filter(|each| !each.auxiliary);
        let known: Vec<&str> = own.map(|each| each.name.as_str()).collect();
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
