//! Joins an automaton's acceptance and the fairness of some traces into one Büchi condition.
//!
//! A run meets the conditions in turn, again and again. Where it waits for a goal that has a premise, it may
//! instead give the premise up, which must then never hold again.

/// One bit of [`Progress::given_up`] stands for each.
pub const MOST_PREMISES: usize = 64;

/// A fairness condition, by its trace and the numbers of its sights.
pub struct Demand {
    pub trace: usize,
    pub goal: usize,
    /// With its bit.
    pub premise: Option<(usize, u64)>,
}

#[derive(Clone, Copy)]
pub struct Progress {
    pub given_up: u64,
    /// How many conditions have been met: that of the automaton, and then the demands. With all, the run accepts.
    pub met: u32,
}

impl Progress {
    /// Tells `next` of each way on, at a position where the automaton `accepts` or not, and `holds` gives a trace's sight.
    pub fn advance(
        mut self,
        accepts: bool,
        demands: &[Demand],
        holds: impl Fn(usize, usize) -> bool,
        mut next: impl FnMut(Progress),
    ) {
        let is_broken = |demand: &Demand| {
            demand.premise.is_some_and(|(sight, bit)| self.given_up & bit != 0 && holds(demand.trace, sight))
        };
        if self.given_up != 0 && demands.iter().any(is_broken) {
            return;
        }
        if self.met == 0 || self.met as usize > demands.len() {
            self.met = accepts.into();
        }
        while let Some(demand) = self.met.checked_sub(1).and_then(|index| demands.get(index as usize)) {
            match demand.premise {
                _ if holds(demand.trace, demand.goal) => {}
                Some((_, bit)) if self.given_up & bit != 0 => {}
                Some((sight, bit)) if !holds(demand.trace, sight) => {
                    next(self);
                    self.given_up |= bit;
                }
                _ => break,
            }
            self.met += 1;
        }
        next(self);
    }
}
