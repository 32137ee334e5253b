//! The traces of one block of quantifiers, moving together. Tuples are numbered as they are found.

use feasibility::Stop;
use htsl_syntax::Value;

use super::meter::Meter;
use super::rows::Rows;
use super::space::Space;

/// Tuple 0 comes before everything. With no trace it is the only one, and follows itself.
pub(super) struct Block<'a> {
    pub spaces: Vec<Space<'a>>,
    meter: &'a Meter<'a>,
    tuples: Rows,
    /// A letter is all that the formula reads of one step: each trace's observation, then its memory of the
    /// position before.
    letters: Rows,
}

impl<'a> Block<'a> {
    pub fn new(spaces: Vec<Space<'a>>, meter: &'a Meter<'a>) -> Block<'a> {
        let mut tuples = Rows::new(spaces.len());
        tuples.insert(&vec![0; spaces.len()]);
        Block { letters: Rows::new(2 * spaces.len()), spaces, meter, tuples }
    }

    /// The letter and the target of each step from `tuple`.
    pub fn successors(&mut self, tuple: u32) -> Result<Vec<(u32, u32)>, Stop> {
        let width = self.spaces.len();
        let mut target = self.tuples.get(tuple).to_vec();
        let mut letter = vec![0; 2 * width];
        let mut options = Vec::new();
        for (trace, space) in self.spaces.iter_mut().enumerate() {
            letter[width + trace] = space.memory(target[trace]);
            options.push(space.successors(target[trace])?.to_vec());
        }
        let count = options.iter().fold(1_usize, |count, options| count.saturating_mul(options.len()));
        self.meter.borrow(count.min(u32::MAX as usize) * 16)?;
        let mut successors = Vec::with_capacity(count);
        for mut number in 0..count {
            for (trace, options) in options.iter().enumerate() {
                target[trace] = options[number % options.len()];
                letter[trace] = self.spaces[trace].observation(target[trace]);
                number /= options.len();
            }
            let ((letter, new_letter), (target, new_tuple)) =
                (self.letters.insert(&letter), self.tuples.insert(&target));
            self.meter.work(1)?;
            self.meter.keep(
                usize::from(new_letter) * self.letters.row_bytes()
                    + usize::from(new_tuple) * self.tuples.row_bytes(),
            )?;
            successors.push((letter, target));
        }
        Ok(successors)
    }

    /// The state of each trace.
    pub fn states(&self, tuple: u32) -> &[u32] {
        self.tuples.get(tuple)
    }

    /// What `letter` says of a trace's observed variable, now or at the position before.
    pub fn value(&self, letter: u32, place: Place) -> Value {
        let observation =
            self.letters.get(letter)[usize::from(place.before) * self.spaces.len() + place.trace];
        self.spaces[place.trace].value(observation, place.index)
    }
}

/// Where a letter has the value of a variable.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub trace: usize,
    pub index: usize,
    pub before: bool,
}
