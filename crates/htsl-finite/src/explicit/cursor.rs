//! Goes through the successors of several traces like an odometer: by observations, and within those by states.

#[derive(Clone, Copy)]
pub struct Successor {
    pub state: u32,
    pub observation: u32,
    /// The state that stands for it from here on.
    pub future: u32,
}

/// A stretch of one trace's successors that have the same observation, and one of them.
#[derive(Clone, Copy)]
pub struct Cursor {
    pub start: usize,
    end: usize,
    pub at: usize,
}

impl Cursor {
    pub fn from(options: &[Successor], start: usize) -> Cursor {
        let alike =
            options[start..].iter().take_while(|option| option.observation == options[start].observation);
        Cursor { start, end: start + alike.count(), at: start }
    }

    /// Moves on within the stretch, and says whether that was without a carry.
    pub fn next_option(&mut self) -> bool {
        self.at = if self.at + 1 < self.end { self.at + 1 } else { self.start };
        self.at > self.start
    }

    /// Moves to the next stretch, and says whether that was without a carry.
    pub fn next_observation(&mut self, options: &[Successor]) -> bool {
        *self = Cursor::from(options, self.end % options.len());
        self.start > 0
    }
}
