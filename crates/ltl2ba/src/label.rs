//! Edge labels: Boolean functions of the atoms, in disjunctive normal form.

/// A satisfiable disjunction of conjunctions of literals.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label {
    cubes: Vec<Vec<Literal>>,
}

/// An atom or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal {
    /// The number from [`Ltl::Atom`](crate::Ltl::Atom).
    pub atom: usize,
    /// Whether the atom must be true.
    pub positive: bool,
}

/// Simplification is at least quadratic, so longer labels stay as they are.
const MOST_CUBES_SIMPLIFIED: usize = 256;

impl Label {
    /// The disjuncts, each sorted by atom and naming no atom twice. `true` is one empty cube.
    pub fn cubes(&self) -> &[Vec<Literal>] {
        &self.cubes
    }

    /// Whether the letter that gives each atom the value `atom(number)` satisfies the label.
    pub fn holds(&self, atom: impl Fn(usize) -> bool) -> bool {
        self.cubes.iter().any(|cube| cube.iter().all(|literal| atom(literal.atom) == literal.positive))
    }

    /// The disjunction of at least one cube, none of which names an atom twice.
    pub(crate) fn new(mut cubes: Vec<Vec<Literal>>) -> Label {
        cubes.iter_mut().for_each(|cube| cube.sort_unstable());
        if cubes.len() <= MOST_CUBES_SIMPLIFIED {
            while simplify(&mut cubes) {}
        }
        cubes.sort_unstable();
        cubes.dedup();
        Label { cubes }
    }
}

/// One pass of `c ∨ cd = c` and `cx ∨ cd¬x = cx ∨ cd`. Says whether anything changed.
fn simplify(cubes: &mut Vec<Vec<Literal>>) -> bool {
    let mut changed = false;
    for long in (0..cubes.len()).rev() {
        for short in (0..cubes.len()).filter(|&short| short != long) {
            let mut missing =
                cubes[short].iter().filter(|literal| cubes[long].binary_search(literal).is_err());
            match (missing.next().copied(), missing.next()) {
                (None, _) => {
                    cubes.swap_remove(long);
                    changed = true;
                    break;
                }
                (Some(Literal { atom, positive }), None) => {
                    if let Ok(index) = cubes[long].binary_search(&Literal { atom, positive: !positive }) {
                        cubes[long].remove(index);
                        changed = true;
                    }
                }
                _ => {}
            }
        }
    }
    changed
}
