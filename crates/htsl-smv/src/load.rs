//! The way in: texts to a [`Translation`].

use std::path::Path;
use std::sync::Arc;

use htsl_core::internal::{Logic, identifier};
use htsl_core::{Diagnostic, SourceFile, SourceMap, Specification};

use crate::parse::tree::{HyperFormula, Module};
use crate::program::rules::Behaviour;
use crate::program::{Blueprint, Runs};
use crate::specifications::{Specified, specifications};
use crate::translate::Scope;
use crate::translate::temporal::Monitor;
use crate::translate::types::Symbols;
use crate::{FaultCheck, parse, properties};

/// Where the properties come from.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Claims {
    /// Each model's own: first all `LTLSPEC`s and `INVARSPEC`s, and then those in other logics, which may not be
    /// [linear](htsl_core::Property::is_linear).
    Specifications,
    /// The `.hq` formula in the file with this index.
    Formula(usize),
    /// None of these files. The programs get [definitions](htsl_core::Program::definitions) for `.htsl` properties.
    Elsewhere,
}

/// Models and their properties in the core language.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Translation {
    /// A program for each distinct model, named after its file, and the properties. An `INVARSPEC` is about an
    /// auxiliary program, whose runs stop anywhere and then repeat their last state.
    pub specification: Specification,
    /// The indices of the properties that are `INVARSPEC`s.
    pub invariants: Vec<usize>,
    /// One for each model whose text alone does not rule out an error. Decide these first.
    pub fault_checks: Vec<FaultCheck>,
    /// What is easily misread.
    pub warnings: Vec<Diagnostic>,
}

pub(crate) struct Model<'a> {
    pub name: String,
    pub source: &'a SourceFile,
    pub scope: Scope<'a>,
    pub monitor: Monitor,
}

/// Reads the NuSMV models in the `files` with the indices `models`. For a formula there is one model for all its
/// traces, or one for each in order; an index may come more than once. Spans index `files`.
///
/// # Errors
///
/// The first syntax error of each file; or, if there is none, the first few other errors. The warnings so far come
/// before them, since a misread grouping often shows as an error.
///
/// # Panics
///
/// If an index is not one of `files`.
pub fn load(files: &[SourceFile], models: &[usize], claims: Claims) -> Result<Translation, Vec<Diagnostic>> {
    let mut warnings = Vec::new();
    match parse_and_translate(files, models, claims, &mut warnings) {
        Ok(translation) => Ok(Translation { warnings, ..translation }),
        Err(errors) => Err([warnings, errors].concat()),
    }
}

fn parse_and_translate(
    files: &[SourceFile],
    given: &[usize],
    claims: Claims,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Translation, Vec<Diagnostic>> {
    let distinct: indexmap::IndexSet<usize> = given.iter().copied().collect();
    let mut errors = Vec::new();
    let mut modules_of = |file: usize| parse::modules(file, &files[file]).map_err(|error| errors.push(error));
    let parsed: Vec<Vec<Module>> = distinct.iter().filter_map(|file| modules_of(*file).ok()).collect();
    let formula = match claims {
        Claims::Formula(file) => {
            parse::formula(file, &files[file], warnings).map_err(|error| errors.push(error)).ok()
        }
        _ => None,
    };
    if !errors.is_empty() {
        return Err(errors);
    }

    let symbols = Symbols::of(parsed.iter().flatten());
    let (mut models, mut behaviours) = (Vec::new(), Vec::new());
    for (file, modules) in distinct.iter().zip(&parsed) {
        let (source, mut monitor) = (&files[*file], Monitor::default());
        let mut scope = Scope::of_model(modules, &symbols).map_err(|error| vec![error])?;
        behaviours.push(Behaviour::of(&mut scope, &mut monitor, source)?);
        models.push(Model { name: unused_name(source, &models), source, scope, monitor });
    }

    let mut translation = Translation {
        specification: Specification::default(),
        invariants: Vec::new(),
        fault_checks: Vec::new(),
        warnings: Vec::new(),
    };
    if let Some(formula) = &formula {
        let given = given.iter().filter_map(|file| distinct.get_index_of(file)).collect();
        let property = bound_models(formula, given).and_then(|bound| {
            properties::hyperproperty((formula, &files[formula.span.file]), &mut models, &bound, &symbols)
        });
        translation.specification.properties.push(property.map_err(|error| vec![error])?);
    }
    let shared_files: Arc<[SourceFile]> = files.into();
    let (count, mut auxiliary, mut in_other_logics) = (models.len(), Vec::new(), Vec::new());
    for (index, (mut model, behaviour)) in models.into_iter().zip(behaviours).enumerate() {
        let specified = match claims {
            Claims::Specifications => specifications(&mut model).map_err(|error| vec![error])?,
            _ => Vec::new(),
        };
        let blueprint =
            Blueprint::new(&model.scope, behaviour, &model.monitor).map_err(|error| vec![error])?;
        let main = parsed[index].iter().find(|module| module.name.text == "main");
        let mut map = SourceMap::new(Arc::clone(&shared_files));
        let main = map.add_site(main.unwrap_or(&parsed[index][0]).name.span, None);
        let map = Arc::new(map);
        let program = |runs| blueprint.program(&model.name, runs, main, &map);
        let mut variants = vec![(Runs::Fair, index)];
        for Specified { mut property, runs } in specified {
            let known = variants.iter().find(|(each, _)| *each == runs).map(|(_, place)| *place);
            let place = known.unwrap_or(count + auxiliary.len());
            if known.is_none() {
                variants.push((runs, place));
                auxiliary.push(program(runs));
            }
            property.prefix.iter_mut().for_each(|binding| binding.program = place);
            if count > 1 {
                property.name = format!("{}.{}", model.name, property.name);
            }
            let properties = &mut translation.specification.properties;
            translation.invariants.extend((runs == Runs::Finite).then_some(properties.len()));
            if matches!(property.logic, Logic::Linear) { properties } else { &mut in_other_logics }
                .push(property);
        }
        if blueprint.has_faults() {
            translation.fault_checks.push(FaultCheck::new(program(Runs::Faulty), model.scope.sites.clone()));
        }
        let mut program = program(Runs::Fair);
        if matches!(claims, Claims::Elsewhere) {
            program.definitions = properties::definitions(&mut model.scope);
        }
        translation.specification.programs.push(program);
    }
    translation.specification.programs.extend(auxiliary);
    translation.specification.properties.extend(in_other_logics);
    Ok(translation)
}

/// The model of each quantifier.
fn bound_models(formula: &HyperFormula<'_>, given: Vec<usize>) -> Result<Vec<usize>, Diagnostic> {
    match (given.len(), formula.prefix.len()) {
        (1, traces) => Ok(vec![given[0]; traces]),
        (models, traces) if models == traces => Ok(given),
        (models, traces) => {
            let plural = if traces == 1 { "" } else { "s" };
            Err(Diagnostic::error(
                formula.span,
                format!("there are {models} models for {traces} quantifier{plural}"),
            )
            .with_help("give one model for all traces, or one for each in the order of the quantifiers"))
        }
    }
}

fn unused_name(source: &SourceFile, others: &[Model<'_>]) -> String {
    let stem = Path::new(source.name()).file_stem().unwrap_or_default().to_string_lossy();
    let mut name = identifier(&stem);
    while others.iter().any(|other| other.name == name) {
        name.push('\'');
    }
    name
}
