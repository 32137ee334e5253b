//! What an engine has shown, as data. The words for it are made in `htsl-evidence`.

use std::num::NonZeroUsize;
use std::sync::Arc;

use feasibility::{Event, Proof, Witness};
use htsl_core::{Term, Var};
use progaut::Move;
use progaut::symbolic::{Abandoned, Transition};

use crate::circuit::CircuitProof;
use crate::copies::Model;

/// What an engine has shown of a [`Problem`](super::Problem)'s statement.
pub enum Finding {
    Proved(Argument),
    /// Nobody believes the run before it is replayed.
    Refuted(Run, NoPartner),
}

/// What has been shown of a CTL formula.
pub enum Branching {
    Holds,
    /// It holds since no initial state has a fair path.
    NoExecution,
    /// `facts` go from the whole formula down. They need the run up to `last_step`, or else all of it.
    Fails {
        run: Run,
        facts: Vec<Fact>,
        last_step: Option<usize>,
    },
}

/// The truth of a node of a CTL formula at a step of a run.
pub struct Fact {
    pub step: usize,
    pub node: usize,
    pub is_true: bool,
}

/// Why the statement is true.
#[derive(Clone)]
pub enum Argument {
    /// This many combinations of states were all checked.
    Enumerated(usize),
    /// An invariant of so many clauses over the bits of the state allows no run more fair rounds than these.
    Inductive { clauses: usize, rounds: usize, proof: Arc<CircuitProof> },
    /// Decision diagrams show that no reachable state has a violating run. Small ones are kept as a proof.
    Diagrams(Option<Arc<CircuitProof>>),
    /// No run violates the body, with a proof for each [case](super::cases::Case).
    Empty(Vec<Proof>),
    /// Each existential trace is made of the universal ones given for it.
    Copies(Vec<Model>, Box<Argument>),
    /// A strategy that always has an answer, and under which no play violates the body.
    Strategy { rules: Vec<Rule>, answers: Proof, wins: Proof, lookahead: usize, has_prophecies: bool },
    /// A strategy that keeps every play within the winning regions.
    Game { won: WonGame, lookahead: usize },
}

impl Argument {
    /// The proofs by invariants and ranks within it.
    pub fn proofs_mut(&mut self) -> Vec<&mut Proof> {
        match self {
            Argument::Empty(proofs) => proofs.iter_mut().collect(),
            Argument::Copies(_, rest) => rest.proofs_mut(),
            Argument::Strategy { answers, wins, .. } => vec![answers, wins],
            Argument::Enumerated(_)
            | Argument::Inductive { .. }
            | Argument::Diagrams(_)
            | Argument::Game { .. } => Vec::new(),
        }
    }
}

/// One line of a strategy.
#[derive(Clone)]
pub struct Rule {
    pub place: String,
    pub aim: Option<Aim>,
    /// The universal step that it answers.
    pub step: Transition,
    /// The existential step.
    pub answer: Transition,
    /// A term for each choice of the answer, over the state and the choices of the step.
    pub decisions: Vec<(Var, Term)>,
}

/// A condition on one round.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aim {
    Anything,
    /// That this holds after the round.
    Reach(Term),
    /// The same, where it has held before the round. The strategy has no answer elsewhere.
    Keep(Term),
    /// That the first term is no greater after the round than the second was before.
    AtMost(Term, Term),
}

#[derive(Clone)]
pub struct WonGame {
    /// For each position, its name and the states from which the existential side wins. The first is `true`.
    pub regions: Vec<(String, Term)>,
    pub rounds: Vec<Round>,
    pub rules: Vec<Rule>,
}

/// A universal step from a position, with the replies of which one always leads to a winning state.
#[derive(Clone)]
pub struct Round {
    pub position: usize,
    pub guard: Term,
    /// Both steps with the answer's choices made, restricted to one edge of the body's automaton, and its target.
    pub replies: Vec<(Transition, usize)>,
}

impl Round {
    /// Where no reply is right. `wins` says that the state after some transition, if any, wins at a position.
    pub fn unanswered(&self, mut wins: impl FnMut(usize, Option<&Transition>) -> Term) -> Term {
        let replies: Vec<Term> =
            self.replies.iter().map(|(both, next)| both.guard() & wins(*next, Some(both))).collect();
        Term::and([wins(self.position, None), self.guard, !Term::or(replies)])
    }
}

/// Why the existential traces have nothing to match a counterexample.
pub enum NoPartner {
    /// There are no such traces.
    NotInQuestion,
    NoExecution,
    /// The last partner fails by this step.
    FailsBy(usize),
    /// All were tried, and each fails in the long run.
    InTheLongRun,
    /// The product of the run with the partners is empty.
    Proved(Proof),
    /// The automata construction shows it, with this window and these rounds of cycle removal.
    Statements(NonZeroUsize, usize),
}

pub type Receive<'a> = &'a mut dyn FnMut(Event) -> Result<(), Abandoned>;
type Tell = dyn Fn(Receive) -> Result<(), Abandoned> + Send;

/// The moves of the universal traces, for ever.
pub struct Run {
    /// What holds before each round.
    pub condition: Term,
    /// Tells of the moves and rounds until the receiver has had enough.
    pub events: Box<Tell>,
}

impl Run {
    /// The moves of `stem` and then those of `cycle` for ever. Each move has the index of its trace; `cycle`
    /// must restore all that is live and take the same number of steps on each.
    pub fn lasso(stem: Vec<(usize, Move)>, cycle: Vec<(usize, Move)>) -> Run {
        let play = |moves: &[(usize, Move)], receive: Receive| {
            moves.iter().try_for_each(|(trace, next)| receive(Event::Move(*trace, next.clone())))
        };
        let events = move |receive: Receive| {
            play(&stem, receive)?;
            loop {
                receive(Event::Round(0))?;
                play(&cycle, receive)?;
            }
        };
        Run { condition: true.into(), events: Box::new(events) }
    }
}

impl From<Witness> for Run {
    fn from(witness: Witness) -> Run {
        Run {
            condition: witness.condition(),
            events: Box::new(move |receive| witness.unfold(receive).map(|never| match never {})),
        }
    }
}
