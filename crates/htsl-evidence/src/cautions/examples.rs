//! Whether some executions satisfy a formula: by random runs where they show it, and else by the engines.

use std::ops::Range;

use htsl_core::{Binding, Formula, Quantifier};

use super::caution::Existence;
use super::sampler::{self, Subject};
use super::shape::Shape;
use crate::inquiry::{Answer, Inquiry};

pub(super) struct Examples<'a> {
    inquiry: &'a Inquiry<'a>,
    /// For the first trace of each program, its index and the program's shape.
    shapes: Vec<(usize, Shape)>,
}

impl<'a> Examples<'a> {
    pub(super) fn new(inquiry: &'a Inquiry) -> Examples<'a> {
        let shape = |trace: usize| (trace, Shape::of(&inquiry.problem.traces[trace].automaton));
        Examples { inquiry, shapes: inquiry.first_traces().map(shape).collect() }
    }

    pub(super) fn shape(&self, trace: usize) -> &Shape {
        let first = self.inquiry.first_like(trace);
        &self.shapes[self.shapes.partition_point(|(own, _)| *own < first)].1
    }

    /// Whether some executions for the traces with these indices satisfy `formula`. The engines get `allowance`.
    pub(super) fn exist(&self, traces: Range<usize>, formula: &Formula, allowance: u64) -> Existence {
        let inquiry = self.inquiry;
        let subject = |trace: usize| Subject {
            name: &inquiry.property.prefix[trace].trace,
            program: inquiry.program(trace),
            automaton: &inquiry.problem.traces[trace].automaton,
            shape: self.shape(trace),
        };
        if sampler::satisfies(&traces.clone().map(subject).collect::<Vec<_>>(), formula) {
            return Existence::Shown;
        }
        log::debug!("no random run satisfies `{}`", inquiry.text(formula));
        let for_all = |binding: &Binding| Binding::new(Quantifier::Forall, &binding.trace, binding.program);
        let prefix: Vec<Binding> = inquiry.property.prefix[traces].iter().map(for_all).collect();
        match inquiry.ask(&inquiry.specification, &prefix, formula, allowance) {
            Answer::Example(_) => Existence::Shown,
            Answer::Excluded => Existence::Refuted,
            Answer::Open => Existence::NotFound,
        }
    }
}
