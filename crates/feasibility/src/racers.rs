//! The one table that says what runs, when, and with what share of the time.
//!
//! The races nest: the engines, the *views* that passes make of an engine's question, and the searches on one view.
//! Each race divides its time among those that still run, by their shares. So one more view costs the refuters nothing.

use htsl_solve::{Budget, Search, Stop, Technique};

use progaut::symbolic::System;

use crate::question::Task;

/// A row of the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the table says what each is")]
pub enum Racer {
    Enumeration,
    Circuit,
    Diagrams,
    Product,
    Prefixes,
    Game,
    Executions,
    Copies,
    Strategies,
    Construction,
    Advice,
    Reports,
    Hinted,
    AllPrefixes,
    Plays,
    LinearForms,
    AllForms,
    LoopRounds(u8),
    InStep,
    Lookahead,
    Prophecy,
    Guess(u8),
    LockStep,
    OutdoneLockStep,
    AllOrders,
    OwnPace,
    Provers,
    Refuters,
    Modes,
    ClosedForms,
    LikelyOrder,
    Strides,
    InARow,
    AsGiven,
    Scalars,
    Integers,
    Counted,
    AnySize,
    Guesses,
    Unfair,
    Opening,
    Templates,
    Clauses,
    GroundClauses,
    QuantifiedClauses,
    FinalCheck,
    Spacer,
    Induction,
    Splits,
    Control,
    ControlOfRelation,
    Selectors,
    SelectorsOfRelation,
    SpacerOfRelation,
    ScopesOfRelation,
    Unrolling,
    Walks,
    Scopes,
    AnyWay,
    Shortening,
    DriftByUnrolling,
    DriftByWalks,
}

/// The work that a search leaves to the others before it starts, in units of about a microsecond.
const AT_ONCE: u64 = 0;
const SOON: u64 = 40_000;
const LATER: u64 = 150_000;

/// The work that walks get before any solver is started.
pub(crate) const FIRST_WALKS: u64 = 600;
/// For safety, the other provers leave the opening this much work.
pub(crate) const AFTER_OPENING: u64 = 30_000;
/// Where the types bound all variables, the finite engine mostly decides before a solver has started. The others then
/// leave it this much work, and get this part of their shares.
pub const AFTER_FINITE: (u64, f64) = (500_000, 0.2);
/// Where they do not, enumeration mostly wins within this much work or never.
pub const STAMINA_OF_ENUMERATION: u64 = 300_000;
/// On a table of modes, the plain product only takes time from the split by modes, and leaves it this much work.
pub const AFTER_MODES: u64 = 600_000;
/// Where a step is a relation, runs are hard to find, and the refuters of a fair run get so many times their share.
pub(crate) const FOR_A_RELATION: f64 = 6.5;
/// The most by which a view's share grows because many of its variables turn out to be equal.
pub(crate) const WELL_ALIGNED: f64 = 6.0;

/// The part of its share that an order of moves keeps. A good one makes a small system.
pub fn share_by_size(system: &System) -> f64 {
    (40.0 / system.links().len() as f64).sqrt().clamp(0.15, 1.0)
}

impl Racer {
    /// The technique that switches it off, its shares for [`Task::Safety`] and [`Task::FairRun`], and its delay.
    #[rustfmt::skip]
    fn row(self) -> (Option<Technique>, [f64; 2], u64) {
        use Technique as T;
        let falling = |place: u8| 1.0 / f64::from(place + 1).powi(2);
        match self {
            // The engines.
            Racer::Enumeration =>          (Some(T::Finite),      [0.2, 0.2],   AT_ONCE),
            Racer::Circuit =>              (Some(T::Finite),      [0.2, 0.2],   5_000),
            Racer::Diagrams =>             (Some(T::Finite),      [0.2, 0.2],   5_000),
            Racer::Product =>              (Some(T::Automata),    [3.0, 3.0],   AT_ONCE),
            Racer::Prefixes =>             (Some(T::Bounded),     [1.0, 1.0],   AT_ONCE),
            Racer::Game =>                 (Some(T::Game),        [1.0, 1.0],   AT_ONCE),
            Racer::Executions =>           (Some(T::Lasso),       [0.7, 0.7],   SOON),
            Racer::Copies =>               (Some(T::Strategy),    [1.0, 1.0],   SOON),
            Racer::Strategies =>           (Some(T::Strategy),    [2.5, 2.5],   SOON),
            Racer::Construction =>         (Some(T::Automata),    [0.1, 0.1],   SOON),
            Racer::Advice =>               (Some(T::Advice),      [0.06, 0.06], 600_000),
            Racer::Reports =>              (Some(T::Advice),      [0.4, 0.4],   LATER),
            Racer::Hinted =>               (Some(T::Automata),    [6.0, 6.0],   AT_ONCE),
            // The views of the engines for alternation.
            Racer::AllPrefixes =>          (None,                 [1.0, 1.0],   AT_ONCE),
            Racer::Plays =>                (Some(T::Simulation),  [0.7, 0.7],   LATER),
            Racer::LinearForms =>          (None,                 [0.2, 0.2],   AT_ONCE),
            Racer::AllForms =>             (None,                 [1.0, 1.0],   AT_ONCE),
            Racer::LoopRounds(level) =>    (None,                 [0.5, 0.5],   [0, 2_000, 50_000, 300_000][usize::from(level.min(3))]),
            Racer::InStep =>               (None,                 [4.0, 4.0],   AT_ONCE),
            Racer::Lookahead =>            (None,                 [1.5, 1.5],   LATER),
            Racer::Prophecy =>             (None,                 [3.0, 3.0],   SOON),
            Racer::Guess(place) =>         (None,                 [falling(place); 2], LATER * u64::from(place)),
            // The two sides of a question, and its split by modes, which has both.
            Racer::Provers =>              (None,                 [1.0, 1.0],   AT_ONCE),
            Racer::Refuters =>             (None,                 [0.33, 0.3],  AT_ONCE),
            Racer::Modes =>                (Some(T::Splits),      [2.0, 2.0],   AT_ONCE),
            // The views of the product that serve proofs.
            Racer::LockStep =>             (None,                 [1.0, 1.0],   AT_ONCE),
            Racer::OutdoneLockStep =>      (None,                 [0.4, 0.4],   AT_ONCE),
            Racer::AllOrders =>            (None,                 [4.0, 4.0],   AT_ONCE),
            Racer::OwnPace =>              (Some(T::Schedules),   [6.0, 6.0],   SOON),
            Racer::ClosedForms =>          (Some(T::ClosedForms), [1.5, 1.5],   AT_ONCE),
            Racer::LikelyOrder =>          (Some(T::Schedules),   [1.0, 1.0],   AT_ONCE),
            Racer::Strides =>              (Some(T::Schedules),   [0.3, 0.3],   AT_ONCE),
            Racer::InARow =>               (Some(T::Schedules),   [0.2, 0.2],   AT_ONCE),
            // The views of one question that serve proofs.
            Racer::AsGiven =>              (None,                 [1.0, 1.0],   AT_ONCE),
            Racer::Scalars =>              (Some(T::Scalars),     [8.0, 8.0],   AT_ONCE),
            Racer::Integers =>             (Some(T::Words),       [0.5, 0.5],   LATER),
            Racer::Counted =>              (Some(T::ClosedForms), [0.6, 0.0],   LATER),
            Racer::AnySize =>              (Some(T::Clauses),     [3.0, 1.5],   AT_ONCE),
            Racer::Guesses =>              (Some(T::Splits),      [4.0, 2.0],   AT_ONCE),
            Racer::Unfair =>               (None,                 [6.0, 6.0],   AT_ONCE),
            // The provers. For a fair run, the others wait for the end of the opening.
            Racer::Opening =>              (None,                 [6.0, 6.0],   AT_ONCE),
            Racer::Templates =>            (Some(T::Templates),   [0.5, 1.0],   AT_ONCE),
            Racer::Clauses =>              (Some(T::Clauses),     [2.0, 0.5],   AT_ONCE),
            Racer::GroundClauses =>        (Some(T::Clauses),     [2.0, 0.5],   AT_ONCE),
            Racer::QuantifiedClauses =>    (Some(T::Clauses),     [2.0, 0.3],   SOON),
            Racer::FinalCheck =>           (None,                 [10.0, 10.0], AT_ONCE),
            Racer::Spacer =>               (Some(T::Spacer),      [0.7, 1.0],   SOON),
            Racer::Induction =>            (Some(T::Induction),   [0.5, 0.0],   2 * SOON),
            Racer::Splits =>               (Some(T::Splits),      [0.3, 1.0] ,  AT_ONCE),
            Racer::Control =>              (Some(T::Splits),      [0.4, 4.0],   AT_ONCE),
            Racer::ControlOfRelation =>    (Some(T::Splits),      [4.0, 4.0],   AT_ONCE),
            Racer::Selectors =>            (Some(T::Splits),      [12.0, 0.0],  AT_ONCE),
            Racer::SelectorsOfRelation =>  (Some(T::Splits),      [30.0, 0.0],  AT_ONCE),
            Racer::SpacerOfRelation =>     (Some(T::Spacer),      [3.0, 1.0],   SOON),
            // The refuters. Once a walk has a run, the rivals have lost.
            Racer::Unrolling =>            (Some(T::Unrolling),   [1.0, 1.0],   AT_ONCE),
            Racer::Walks =>                (Some(T::Simulation),  [0.3, 0.5],   AT_ONCE),
            Racer::Scopes =>               (Some(T::Simulation),  [1.0, 0.2],   SOON / 4),
            Racer::ScopesOfRelation =>     (Some(T::Simulation),  [0.2, 0.2],   SOON / 4),
            Racer::AnyWay =>               (None,                 [8.0, 8.0],   AT_ONCE),
            Racer::Shortening =>           (None,                 [100.0; 2],   AT_ONCE),
            Racer::DriftByUnrolling =>     (Some(T::Drift),       [0.1, 1.0],   LATER),
            Racer::DriftByWalks =>         (Some(T::Drift),       [0.3, 3.0],   LATER),
        }
    }

    /// The work after which its share falls. Those that have such a limit mostly win early or never.
    fn stamina(self, task: Task) -> u64 {
        match (self, task) {
            (Racer::Prefixes, _) => 1_200_000,
            (Racer::Game | Racer::Executions | Racer::AllPrefixes | Racer::Unrolling, _) => 500_000,
            (Racer::Scopes, Task::Safety) => 1_500_000,
            (Racer::GroundClauses, _) => 400_000,
            (Racer::Spacer, Task::Safety) | (Racer::Advice | Racer::Reports, _) => 400_000,
            (Racer::Templates | Racer::Induction | Racer::Splits, Task::Safety) => 200_000,
            (Racer::DriftByUnrolling | Racer::DriftByWalks, Task::Safety) => 200_000,
            (Racer::Opening, Task::Safety) => 150_000,
            _ => u64::MAX,
        }
    }

    /// The row that stands for it where a step is a relation. Concrete states are dear there, and a solver does better.
    pub(crate) fn on_a_relation(self) -> Racer {
        match self {
            Racer::Control => Racer::ControlOfRelation,
            Racer::Selectors => Racer::SelectorsOfRelation,
            Racer::Spacer => Racer::SpacerOfRelation,
            Racer::Scopes => Racer::ScopesOfRelation,
            other => other,
        }
    }

    /// Its share of the time; with none it does not run.
    pub fn share(self, task: Task) -> f64 {
        self.row().1[usize::from(task == Task::FairRun)]
    }

    /// The work that it leaves to the others before it starts.
    pub fn delay(self) -> u64 {
        self.row().2
    }

    /// `work` as this racer, for an engine whose shares do not depend on the task.
    pub fn running<T>(self, work: impl FnOnce(&Budget) -> Result<T, Stop> + Send + 'static) -> Search<T> {
        self.running_for(Task::FairRun, work)
    }

    /// `work` as this racer.
    pub fn running_for<T>(
        self,
        task: Task,
        work: impl FnOnce(&Budget) -> Result<T, Stop> + Send + 'static,
    ) -> Search<T> {
        let search = Search::new(work)
            .with_share(self.share(task))
            .with_delay(self.delay())
            .with_stamina(self.stamina(task));
        match self.row().0 {
            Some(technique) => search.by(technique),
            None => search,
        }
    }
}
