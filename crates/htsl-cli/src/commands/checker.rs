//! Checks one property after another, each in a worker of its own, and keeps what serves the later ones.

use std::sync::Arc;

use htsl_core::Property;
use htsl_report::Report;
use hypercheck::{CheckEvent, Options, Shared, StoredModel, Verdict};

use super::code_doubts::CodeDoubts;
use crate::input::Input;
use crate::worker::{self, Limits, Supervisor};

pub struct Checker<'a> {
    input: &'a Input,
    selected: &'a [&'a Property],
    /// They name the lemmas that are proved so far.
    options: Options,
    limits: Limits,
    supervisor: Supervisor,
    tried_lemmas: Vec<&'a str>,
    /// The decision diagrams of a model, which a worker has handed back.
    diagrams: Option<Arc<StoredModel>>,
    code_doubts: CodeDoubts,
}

impl<'a> Checker<'a> {
    pub fn new(
        input: &'a Input,
        selected: &'a [&'a Property],
        options: Options,
        limits: Limits,
    ) -> Checker<'a> {
        let (tried_lemmas, diagrams, code_doubts) = Default::default();
        Checker {
            input,
            selected,
            options,
            limits,
            supervisor: Supervisor::new(limits),
            tried_lemmas,
            diagrams,
            code_doubts,
        }
    }

    /// The result of `property`. A lemma that it may use is checked first, even if that is not selected.
    pub fn report(&mut self, property: &'a Property) -> Report {
        let input = self.input;
        for lemma in property.lemmas.iter().map(|index| &input.subject.specification.properties[*index]) {
            if !self.tried_lemmas.contains(&&*lemma.name) {
                self.check(lemma);
            }
        }
        self.check(property)
    }

    fn check(&mut self, property: &'a Property) -> Report {
        let about_code = self.code_doubts.of(property, self.input, &self.options, self.limits);
        let mut report = match about_code.iter().find_map(|doubts| doubts.reason.clone()) {
            Some(reason) => Report::unknown(self.options.engine, reason),
            None => {
                let shared = Shared::new(property, self.selected, self.diagrams.clone());
                let (report, found) =
                    in_a_worker(&self.supervisor, self.input, property, &shared, &self.options);
                self.diagrams = found.map(Arc::new).or(self.diagrams.take());
                report
            }
        };
        report.warnings.extend(about_code.iter().filter_map(|doubts| doubts.warning.clone()));
        if property.is_lemma {
            self.tried_lemmas.push(&property.name);
            self.options
                .proved_lemmas
                .extend((report.verdict == Verdict::Holds).then(|| property.name.clone()));
        }
        report
    }
}

/// Also gives what the worker has found for later properties.
fn in_a_worker(
    supervisor: &Supervisor,
    input: &Input,
    property: &Property,
    shared: &Shared,
    options: &Options,
) -> (Report, Option<StoredModel>) {
    let mut decided = None;
    let answer = supervisor.run_keeping(&property.name, &mut decided, |parent| {
        let observer = &mut |event: CheckEvent| match event {
            CheckEvent::Progress(text) => parent.progress(text),
            CheckEvent::Decided(outcome) => {
                parent.finishing();
                parent.provisional((Report::new(outcome, property, &input.subject), None));
            }
            _ => {}
        };
        let report = match hypercheck::check_sharing(
            &input.subject.specification,
            property,
            shared,
            options,
            observer,
        ) {
            Ok(outcome) => Report::new(&outcome, property, &input.subject),
            Err(refusal) => Report::unknown(options.engine, refusal.to_string()),
        };
        (report, shared.found())
    });
    let (mut report, found) = match (answer, decided) {
        (Ok(answer), _) => answer,
        (Err(stopped), None) => (Report::unknown(options.engine, stopped.to_string()), None),
        (Err(stopped), Some((mut report, _))) => {
            let fault = if stopped.is_crash() { "internal error: " } else { "" };
            report
                .warnings
                .push(format!("{fault}the search for cautions and causes ended early: {}", stopped.cause()));
            (report, None)
        }
    };
    if let Verdict::Unknown(reason) = &mut report.verdict {
        worker::name_system_limit(reason);
    }
    (report, found)
}
