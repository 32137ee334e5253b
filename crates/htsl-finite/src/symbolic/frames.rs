//! IC3's frames: for each number of steps, cubes of states that are not reached within that many.

use std::rc::Rc;

use feasibility::{Budget, Stop};
use htsl_problem::circuit::{Bit, Gate};

use crate::circuit::sat::{Lit, Sat};
use crate::circuit::sequential::Circuit;

/// A solver starts afresh after this many queries, since each leaves a variable and perhaps more gates behind.
const QUERIES_PER_SOLVER: usize = 300;

/// The states in which all these latches, or their negations, are true. It is sorted.
pub type Cube = Rc<[Bit]>;

pub enum Outcome {
    Possible,
    /// With a part of the cube that cannot be entered either, and that is not initial.
    Impossible(Cube),
}

pub struct Frames<'a> {
    circuit: &'a Circuit,
    budget: &'a Budget,
    most_bytes: usize,
    /// Frame 0 is the initial state. A later one is outside its own cubes and those of all after it.
    frames: Vec<Frame<'a>>,
    /// For each gate, the last call of [`predecessor`](Self::predecessor) that has visited it.
    visits: Vec<u64>,
    calls: u64,
}

#[derive(Default)]
struct Frame<'a> {
    cubes: Vec<Cube>,
    solver: Option<Sat<'a>>,
    queries: usize,
}

impl<'a> Frames<'a> {
    pub fn new(circuit: &'a Circuit, most_bytes: usize, budget: &'a Budget) -> Frames<'a> {
        let frames = vec![Frame::default(), Frame::default()];
        Frames { circuit, budget, most_bytes, frames, visits: vec![0; circuit.gates.list().len()], calls: 0 }
    }

    /// The number of the last frame.
    pub fn depth(&self) -> usize {
        self.frames.len() - 1
    }

    /// Whether a step from the frame before `level`, and from outside `cube`, can enter it. It is not initial.
    pub fn step_into(&mut self, cube: &[Bit], level: usize) -> Result<Outcome, Stop> {
        let following: Vec<Bit> = cube.iter().map(|bit| self.next(*bit)).collect();
        let sat = self.solver(level - 1)?;
        let guard = sat.fresh();
        let outside: Vec<Lit> = cube.iter().map(|bit| sat.literal(0, !*bit)).chain([!guard]).collect();
        sat.add_clause(outside);
        let assumptions: Vec<Lit> =
            [guard].into_iter().chain(following.into_iter().map(|bit| sat.literal(0, bit))).collect();
        let outcome = if sat.solve(&assumptions)? {
            Outcome::Possible
        } else {
            let needed =
                cube.iter().zip(&assumptions[1..]).filter(|(_, assumption)| sat.was_needed(**assumption));
            let mut core: Vec<Bit> = needed.map(|(bit, _)| *bit).collect();
            if is_initial(&core) {
                core.extend(cube.iter().find(|bit| !bit.is_negated()));
                core.sort_unstable();
            }
            Outcome::Impossible(core.into())
        };
        sat.add_clause([!guard]);
        Ok(outcome)
    }

    /// Whether `bit` is true where the last step that was found into `level` starts.
    pub fn was_true(&self, bit: Bit, level: usize) -> bool {
        self.frames[level - 1].solver.as_ref().is_some_and(|sat| sat.value(0, bit))
    }

    /// States from which the inputs of the last step that was found into `cube` at `level` also lead there.
    pub fn predecessor(&mut self, cube: &[Bit], level: usize) -> Cube {
        self.calls += 1;
        let gates = self.circuit.gates.list();
        let mut pending: Vec<Bit> =
            cube.iter().map(|bit| self.next(*bit)).chain(self.circuit.constraints.iter().copied()).collect();
        let (mut latches, mut undecided) = (Vec::new(), Vec::new());
        // Where either operand explains a gate's value, the choice waits until all that is forced is known.
        loop {
            let is_free =
                |bit: &Bit| self.visits[bit.gate()] == self.calls || gates[bit.gate()] == Gate::Input;
            let choose = |[one, other]: [Bit; 2]| if is_free(&other) { other } else { one };
            let Some(bit) = pending.pop().or_else(|| undecided.pop().map(choose)) else { break };
            if std::mem::replace(&mut self.visits[bit.gate()], self.calls) == self.calls {
                continue;
            }
            let value = |bit: Bit| self.was_true(bit, level);
            match gates[bit.gate()] {
                Gate::Latch(_) => latches.push(bit.signed(value(bit))),
                Gate::And([one, other]) => match (value(one), value(other)) {
                    (true, true) => pending.extend([one, other]),
                    (false, false) => undecided.push([one, other]),
                    (one_holds, _) => pending.push(if one_holds { other } else { one }),
                },
                Gate::Ite([test, then, otherwise]) => {
                    pending.extend([test, if value(test) { then } else { otherwise }])
                }
                Gate::False | Gate::Input => {}
            }
        }
        latches.sort_unstable();
        latches.into()
    }

    /// The last frame, from `level` on, that a lemma plainly keeps out of `cube`.
    pub fn blocked_to(&self, cube: &[Bit], level: usize) -> Option<usize> {
        (level..self.frames.len())
            .rfind(|level| self.frames[*level].cubes.iter().any(|lemma| is_part(lemma, cube)))
    }

    /// Takes `cube` out of the frames up to `level`.
    pub fn block(&mut self, cube: Cube, level: usize) {
        for frame in &mut self.frames[1..=level] {
            frame.cubes.retain(|weaker| !is_part(&cube, weaker));
            frame.solver.iter_mut().for_each(|sat| exclude(sat, &cube));
        }
        self.frames[level].cubes.push(cube);
    }

    /// Adds a frame and moves lemmas up. If two frames become equal, gives their cubes: an invariant.
    pub fn extend(&mut self) -> Result<Option<Vec<Cube>>, Stop> {
        self.frames.push(Frame::default());
        for level in 1..self.depth() {
            for cube in self.frames[level].cubes.clone() {
                if self.frames[level].cubes.iter().any(|kept| Rc::ptr_eq(kept, &cube))
                    && let Outcome::Impossible(core) = self.step_into(&cube, level + 1)?
                {
                    self.block(core, level + 1);
                }
            }
            if self.frames[level].cubes.is_empty() {
                return Ok(Some(self.frames[level..].iter().flat_map(|frame| frame.cubes.clone()).collect()));
            }
        }
        Ok(None)
    }

    /// What a latch, or its negation, is after the step.
    fn next(&self, bit: Bit) -> Bit {
        match self.circuit.gates.list()[bit.gate()] {
            Gate::Latch(index) => self.circuit.latches[index].next.signed(!bit.is_negated()),
            _ => bit,
        }
    }

    /// The solver for the steps from this frame.
    fn solver(&mut self, level: usize) -> Result<&mut Sat<'a>, Stop> {
        let frame = &mut self.frames[level];
        frame.queries += 1;
        let sat = match frame.solver.take() {
            Some(sat) if !frame.queries.is_multiple_of(QUERIES_PER_SOLVER) => sat,
            _ => self.new_solver(level)?,
        };
        Ok(self.frames[level].solver.insert(sat))
    }

    fn new_solver(&mut self, level: usize) -> Result<Sat<'a>, Stop> {
        let cubes = self.frames.iter().flat_map(|frame| &frame.cubes);
        let cube_bytes: usize = cubes.map(|cube| 48 + 4 * cube.len()).sum();
        if 4 * cube_bytes > self.most_bytes {
            return Err(Stop::GaveUp);
        }
        let solvers = self.frames.iter().flat_map(|frame| &frame.solver);
        if solvers.map(|sat| sat.bytes() + cube_bytes).sum::<usize>() > self.most_bytes {
            self.frames.iter_mut().for_each(|frame| frame.solver = None);
        }
        let mut sat = Sat::new(self.circuit.gates.list(), self.budget);
        sat.add_step(if level == 0 { &self.circuit.latches } else { &[] }, None);
        sat.require_all(0, &self.circuit.constraints);
        self.frames[level..].iter().flat_map(|frame| &frame.cubes).for_each(|cube| exclude(&mut sat, cube));
        Ok(sat)
    }
}

fn exclude(sat: &mut Sat, cube: &[Bit]) {
    sat.require_any(0, cube.iter().map(|bit| !*bit));
}

/// Whether the state with every latch clear is in `cube`.
pub fn is_initial(cube: &[Bit]) -> bool {
    cube.iter().all(|bit| bit.is_negated())
}

fn is_part(part: &[Bit], whole: &[Bit]) -> bool {
    let mut others = whole.iter();
    part.len() <= whole.len() && part.iter().all(|bit| others.find(|other| *other >= bit) == Some(bit))
}
