//! Runs the code on numbers, and says whether those runs break the claim. Every counterexample that ends comes from here.

use htsl_ir::{Program, SourceType};
use htsl_machine::{Event, EventKind, Leak, Log, Machine, Pattern, Place, Script, Source};

use crate::{Caution, CautionKind, Claim, Code, Counterexample, Run, describe};

/// The scripts of two runs. A claim about one run only reads the first.
pub type Pair = [Script; 2];

pub struct Judge<'c> {
    code: &'c Code,
    claim: Claim,
    /// The first fault that a run has had, for a claim that is not about faults.
    pub fault: Option<Caution>,
    /// Whether some run has ended, or had a fault, or gone on for as long as it was followed.
    pub has_seen_a_run: bool,
}

/// An output: its bytes, how many declassifications come before it, and its place.
type Output = (Option<Vec<u8>>, u32, Place);

impl<'c> Judge<'c> {
    pub fn new(code: &'c Code, claim: Claim) -> Judge<'c> {
        Judge { code, claim, fault: None, has_seen_a_run: false }
    }

    /// Tries the made-up inputs with these numbers.
    pub fn sample(
        &mut self,
        numbers: std::ops::Range<u64>,
        most_instructions: u64,
    ) -> Option<Counterexample> {
        numbers.into_iter().find_map(|number| {
            let (public, secrets) = match number {
                0 => (Pattern::Small(0), [Pattern::Random(1), Pattern::Random(2)]),
                1 => (Pattern::Zeros, [Pattern::Zeros, Pattern::Random(1)]),
                2 => (Pattern::Ones, [Pattern::Ones, Pattern::Small(1)]),
                _ if number % 2 == 0 => {
                    (Pattern::Small(number), [Pattern::Small(number), Pattern::Small(number + 1)])
                }
                _ => (Pattern::Random(number), [Pattern::Random(number), Pattern::Random(number + 1)]),
            };
            self.confirm(
                secrets.map(|secret| Script { public, secret, ..Script::default() }),
                most_instructions,
            )
        })
    }

    /// The counterexample that `scripts` are, once they agree on all that the claim wants them to.
    pub fn confirm(&mut self, scripts: Pair, most_instructions: u64) -> Option<Counterexample> {
        let [first, second] = self.aligned(scripts);
        let mut machine = Machine::new(&self.code.first);
        let log = machine.run(&first, most_instructions);
        self.note(&machine, &log, most_instructions);
        match self.claim {
            Claim::Safe => faulty(&mut machine, &log),
            Claim::Terminates => None,
            Claim::ConstantTime | Claim::NoLeak => {
                let other = machine.run(&second, most_instructions);
                self.note(&machine, &other, most_instructions);
                if self.claim == Claim::NoLeak {
                    leak(&mut machine, [&log, &other])
                } else {
                    parting(&mut machine, [&log, &other])
                }
            }
            Claim::Equivalent => {
                end(&log)?;
                let mut new_machine = Machine::new(&self.code.second);
                let new_log = new_machine.run(&second, most_instructions);
                if let Some(found) = faulty(&mut new_machine, &new_log) {
                    return Some(Counterexample {
                        message: format!("the first ends, but in the second {}", found.message),
                        ..found
                    });
                }
                let place = end(&new_log)?;
                let outputs = [outputs(&mut machine, &log), outputs(&mut new_machine, &new_log)];
                let number = first_difference(&outputs, u32::MAX)?;
                let inputs =
                    [describe::inputs(&mut machine, &log), describe::inputs(&mut new_machine, &new_log)];
                Some(differing_output(&new_machine, place, &outputs, number, inputs))
            }
        }
    }

    /// Gives both scripts whatever either says of a source that the runs share.
    fn aligned(&self, [mut first, mut second]: Pair) -> Pair {
        let mut shared = vec![Source::Argument, Source::Public, Source::Allocator];
        if self.claim == Claim::Equivalent {
            shared.push(Source::Secret);
            second.secret = first.secret;
            // The objects of two programs do not correspond.
            first.inputs.remove(&Source::Chance);
            first.addresses.clear();
        }
        for source in shared {
            let (own, other) =
                (first.inputs.entry(source).or_default(), second.inputs.entry(source).or_default());
            for (own, other) in own.iter_mut().zip(other.iter()) {
                own.listed.splice(0..0, other.listed.iter().copied());
            }
            own.extend(other.iter().skip(own.len()).cloned());
            other.clone_from(own);
        }
        second.inputs.insert(Source::Chance, first.inputs.get(&Source::Chance).cloned().unwrap_or_default());
        (second.addresses, second.public) = (first.addresses.clone(), first.public);
        [first, second]
    }

    fn note(&mut self, machine: &Machine, log: &Log, most_instructions: u64) {
        let last = log.events.last();
        self.has_seen_a_run |= log.instructions >= most_instructions || end(log).is_some();
        if let Some(Event { kind: EventKind::Fault(fault), place, .. }) = last {
            self.has_seen_a_run = true;
            let what = describe::fault(machine, fault, *place);
            let message = format!(
                "on some run {what}, and `{}` says nothing of what follows; check `safe`",
                self.claim
            );
            let location = describe::location(machine, *place);
            self.fault.get_or_insert(Caution { kind: CautionKind::Fault, message, location });
        }
    }
}

/// Where the run ends, if it does so without a fault.
fn end(log: &Log) -> Option<Place> {
    log.events.last().filter(|last| matches!(last.kind, EventKind::End)).map(|last| last.place)
}

fn faulty(machine: &mut Machine, log: &Log) -> Option<Counterexample> {
    let Some(Event { kind: EventKind::Fault(fault), place, .. }) = log.events.last() else { return None };
    let runs = vec![Run { inputs: describe::inputs(machine, log), outcome: None }];
    Some(Counterexample {
        message: describe::fault(machine, fault, *place),
        stack: describe::stack(machine, *place),
        runs,
    })
}

/// The first observation in which two runs differ, unless they differ in something declassified before.
fn parting(machine: &mut Machine, logs: [&Log; 2]) -> Option<Counterexample> {
    let mut pairs = logs[0].observations.iter().zip(&logs[1].observations);
    let (first, second) =
        pairs.find(|(first, second)| first.word != second.word || first.place != second.place)?;
    let leak = first.leak.filter(|_| first.place == second.place && first.leak == second.leak)?;
    let (what, verb) = match leak {
        Leak::Branch => ("a branch", "goes to"),
        Leak::Address => ("an address", "touches"),
        Leak::Length => ("a length", "has the length"),
        Leak::Division => ("an operand of a division", "has the operand"),
    };
    let mut runs = Vec::new();
    for (log, word, way) in [(logs[0], first.word, "one"), (logs[1], second.word, "another")] {
        let outcome = match machine.graph.value(word) {
            Some(_) if leak == Leak::Branch => format!("goes {way} way"),
            _ => format!("{verb} {}", describe::word(machine, word)),
        };
        runs.push(Run { inputs: describe::inputs(machine, log), outcome: Some(outcome) });
    }
    let message = format!("{what}{} depends on a secret", describe::library_function(machine, first.place));
    Some(Counterexample { message, stack: describe::stack(machine, first.place), runs })
}

fn outputs(machine: &mut Machine, log: &Log) -> Vec<Output> {
    let output = |event: &Event| match &event.kind {
        EventKind::Output { releases, data, .. } => {
            Some((describe::bytes(machine, data), *releases, event.place))
        }
        _ => None,
    };
    log.events.iter().filter_map(output).collect()
}

/// The number of the first output that differs, unless in both runs it follows the declassification `released`.
fn first_difference(outputs: &[Vec<Output>; 2], released: u32) -> Option<usize> {
    (0..outputs[0].len().max(outputs[1].len())).find(|number| {
        let both = [outputs[0].get(*number), outputs[1].get(*number)];
        let differs = match both {
            [Some((first, ..)), Some((second, ..))] => first.is_some() && second.is_some() && first != second,
            _ => true,
        };
        differs && both.into_iter().flatten().any(|(_, releases, _)| *releases <= released)
    })
}

fn leak(machine: &mut Machine, logs: [&Log; 2]) -> Option<Counterexample> {
    let (_, place) = end(logs[0]).zip(end(logs[1]))?;
    let [first, second] = logs.map(|log| {
        let release = |event: &Event| match &event.kind {
            EventKind::Release(_, data) => Some(describe::bytes(machine, data)),
            _ => None,
        };
        log.events.iter().filter_map(release).collect::<Vec<_>>()
    });
    let released = first.iter().zip(&second).position(|(first, second)| first != second);
    let outputs = logs.map(|log| outputs(machine, log));
    let number = first_difference(&outputs, released.map_or(u32::MAX, |number| number as u32))?;
    let inputs = logs.map(|log| describe::inputs(machine, log));
    let place = outputs[0].get(number).map_or(place, |(.., own)| *own);
    Some(differing_output(machine, place, &outputs, number, inputs))
}

/// `machine` has made the second run. `fallback` is the place to show if that has no such output.
fn differing_output(
    machine: &Machine,
    fallback: Place,
    outputs: &[Vec<Output>; 2],
    number: usize,
    inputs: [Vec<crate::Input>; 2],
) -> Counterexample {
    let is_result = has_result(machine.program) && outputs.iter().all(|own| own.len() == number + 1);
    let is_signed =
        matches!(machine.program.entry_function().result_type, SourceType::Integer { is_signed: true, .. });
    let run = |(inputs, outputs): (_, &Vec<Output>)| {
        let outcome = match outputs.get(number).and_then(|(bytes, ..)| bytes.as_ref()) {
            None => "shows nothing more".to_owned(),
            Some(bytes) => match describe::as_number(bytes, is_signed).filter(|_| is_result) {
                Some(result) => format!("ends with {result}"),
                None => {
                    format!("shows {}", bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>())
                }
            },
        };
        Run { inputs, outcome: Some(outcome) }
    };
    let place = outputs[1].get(number).map_or(fallback, |(.., place)| *place);
    let message =
        if is_result { "the results differ".to_owned() } else { format!("output {} differs", number + 1) };
    Counterexample {
        message,
        stack: describe::stack(machine, place),
        runs: inputs.into_iter().zip(outputs).map(run).collect(),
    }
}

fn has_result(program: &Program) -> bool {
    !program.entry_function().results.is_empty()
}
