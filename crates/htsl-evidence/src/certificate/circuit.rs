//! A proof about a circuit as an SMT-LIB script. It is propositional: `sN` is a latch, `iN` an input and `gN` a gate.

use htsl_problem::circuit::{Bit, CircuitProof, Gate, cone};

const HEAD: &str = "\
; No run of the circuit meets all its goals infinitely often. The certificate is valid if every answer is `unsat`.
; A run stays in invariant1. With each goal that it meets in turn it enters the next stage, and the last is empty.
(set-info :smt-lib-version 2.6)
(set-logic QF_UF)
";

pub(super) fn script(proof: &CircuitProof) -> String {
    let mut script = Script { proof, text: HEAD.to_owned() };
    script.declare_step();
    let invariant = script.define("invariant1", proof.invariant);
    let mut stages = Vec::new();
    for (number, stage) in (1..).zip(&proof.stages) {
        stages.push(script.define(&format!("stage{number}"), stage.states));
    }

    script.refute(
        "The first state, in which every latch is clear, is in the invariant.",
        &[not(&invariant.first)],
    );
    script.text += "\n; All that follows is about a step from the invariant.\n";
    script.text += &format!("(assert {})\n", invariant.now);
    for constraint in &proof.constraints {
        script.text += &format!("(assert {})\n", script.name(*constraint));
    }
    script.refute("It stays in the invariant.", &[not(&invariant.next)]);
    let mut before = "true";
    for (index, (stage, set)) in proof.stages.iter().zip(&stages).enumerate() {
        let (number, goal) = (index + 1, script.name(stage.goal));
        if number == stages.len() {
            script.refute(
                "It does not meet the goal that would lead on from there.",
                &[before.to_owned(), goal],
            );
        } else {
            let meaning = format!("If it meets the goal, it enters stage {number} from the one before.");
            script.refute(&meaning, &[before.to_owned(), goal, not(&set.next)]);
            script.refute(&format!("It does not leave stage {number}."), &[set.now.clone(), not(&set.next)]);
        }
        before = &set.now;
    }
    script.text
}

struct Script<'a> {
    proof: &'a CircuitProof,
    text: String,
}

/// The formulas that say that some states hold the first state, the one before a step, and the one after it.
struct Set {
    first: String,
    now: String,
    next: String,
}

impl Script<'_> {
    fn declare_step(&mut self) {
        let proof = self.proof;
        let latches = proof.latches.iter().flat_map(|latch| [latch.now, latch.next]);
        let goals = proof.stages.iter().map(|stage| stage.goal);
        self.text += "; One step:\n";
        for index in cone(&proof.gates, latches.chain(goals).chain(proof.constraints.iter().copied())) {
            let name = self.name(Bit::of_gate(index));
            if let Some(formula) = self.formula(index) {
                self.text += &format!("(define-fun {name} () Bool {formula})\n");
            } else if proof.gates[index] != Gate::False {
                self.text += &format!("(declare-const {name} Bool)\n");
            }
        }
    }

    /// Defines `states` as a function of the latches that it reads.
    fn define(&mut self, function: &str, states: Bit) -> Set {
        let gates = &self.proof.gates;
        let (mut latches, mut depths) = (Vec::new(), vec![0; gates.len()]);
        // The gates of one depth share a `let`, which keeps the nesting low.
        let mut lets: Vec<String> = Vec::new();
        for index in cone(gates, [states]) {
            if let Gate::Latch(latch) = gates[index] {
                latches.push(self.proof.latches[latch]);
            } else if let Some(formula) = self.formula(index) {
                let depth =
                    gates[index].operands().iter().map(|operand| depths[operand.gate()]).max().unwrap_or(0);
                depths[index] = depth + 1;
                lets.resize(lets.len().max(depth + 1), String::new());
                lets[depth] += &format!("(g{index} {formula})");
            }
        }
        let parameters: Vec<String> =
            latches.iter().map(|latch| format!("({} Bool)", self.name(latch.now))).collect();
        let opened: String = lets.iter().map(|bindings| format!("(let ({bindings})\n  ")).collect();
        let (result, closed) = (self.name(states), ")".repeat(lets.len()));
        self.text +=
            &format!("(define-fun {function} ({}) Bool\n  {opened}{result}{closed})\n", parameters.join(" "));
        let applied = |arguments: Vec<Bit>| {
            let names: Vec<String> = arguments.into_iter().map(|bit| self.name(bit)).collect();
            if names.is_empty() { function.to_owned() } else { format!("({function} {})", names.join(" ")) }
        };
        Set {
            first: applied(vec![Bit::FALSE; latches.len()]),
            now: applied(latches.iter().map(|latch| latch.now).collect()),
            next: applied(latches.iter().map(|latch| latch.next).collect()),
        }
    }

    /// Adds the obligation that `conditions` do not all hold.
    fn refute(&mut self, meaning: &str, conditions: &[String]) {
        let assertions: String =
            conditions.iter().map(|condition| format!("(assert {condition})\n")).collect();
        self.text += &format!("\n; {meaning}\n(push 1)\n{assertions}(check-sat)\n(pop 1)\n");
    }

    /// What a gate computes from others, unless it reads none.
    fn formula(&self, index: usize) -> Option<String> {
        match self.proof.gates[index] {
            Gate::And([one, other]) => Some(format!("(and {} {})", self.name(one), self.name(other))),
            Gate::Ite(operands) => Some(format!("(ite {})", operands.map(|bit| self.name(bit)).join(" "))),
            Gate::False | Gate::Input | Gate::Latch(_) => None,
        }
    }

    fn name(&self, bit: Bit) -> String {
        let name = match self.proof.gates[bit.gate()] {
            Gate::False => return bit.is_negated().to_string(),
            Gate::Input => format!("i{}", bit.gate()),
            Gate::Latch(latch) => format!("s{latch}"),
            Gate::And(_) | Gate::Ite(_) => format!("g{}", bit.gate()),
        };
        if bit.is_negated() { not(&name) } else { name }
    }
}

fn not(formula: &str) -> String {
    format!("(not {formula})")
}
