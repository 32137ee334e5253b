//! An interpreter of the surface language that follows the manual word for word, and uses nothing of the crates.
//! A thread is a stack of what it has yet to do, and a `par` is an entry of that stack that holds its threads.

use std::collections::{BTreeSet, HashSet};

use crate::graph::{Edge, Graph, Position};
use crate::memory::{Address, Binding, Memory, Scope, members, popped, pushed, read, stored};
use crate::tree::{Block, LABELS, Number, Place, Program, Statement, Target};

#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    main: Thread,
    memory: Memory,
    starts_step: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Thread {
    identity: u64,
    stack: Vec<Work>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Work {
    /// The statements of a block from this position on.
    Run(Block, usize, Scope),
    /// The test of the loop at this position; for a `for`, with its index and its upper end.
    Test(Block, usize, Scope, Option<(i64, i64)>),
    LeaveLabel(usize, Option<i64>),
    LeaveAtomic,
    /// With whether there is a result, and where it goes.
    LeaveCall(bool, Option<Address>),
    Join(Vec<Thread>, bool),
}

/// The thread and the memory after a move, whether it was an `observe`, and the threads that count as having moved.
struct Moved {
    thread: Thread,
    memory: Memory,
    observes: bool,
    movers: Vec<u64>,
}

fn initial(program: &Program, checks_assertions: bool) -> State {
    let main = Thread { identity: 1, stack: vec![Work::Run(program.body, 0, Scope::default())] };
    let memory = stored(Memory::new(), CHECKS, checks_assertions.into());
    State { main: main.settled(program), memory, starts_step: true }
}

/// `None` if there are too many states.
pub fn graph(program: &Program) -> Option<Graph> {
    Graph::explore(initial(program, false), |state| successors(program, state))
}

/// Whether some run reaches a false `assert`. `None` if there are too many states.
pub fn fails_assertion(program: &Program) -> Option<bool> {
    let has_failed = std::cell::Cell::new(false);
    let graph = Graph::explore(initial(program, true), |state| {
        has_failed.set(has_failed.get() || read(&state.memory, FAILED) == 1);
        if has_failed.get() { Vec::new() } else { successors(program, state) }
    });
    graph.map(|_| has_failed.get())
}

/// 1 if a false `assert` is to end its thread and set [`FAILED`].
const CHECKS: Address = Address::Cell("checks");
const FAILED: Address = Address::Cell("failed");

/// The obligation of `fair p;`. Those of threads are their identities.
const DECLARED_FAIRNESS: u64 = 0;

fn successors(program: &Program, state: &State) -> Vec<Edge<State>> {
    let with_input = |memory: &Memory, is_due: bool| -> Vec<Memory> {
        if is_due {
            [0, 1].map(|key| stored(memory.clone(), Address::Cell("key"), key)).to_vec()
        } else {
            vec![memory.clone()]
        }
    };
    let mut edges = Vec::new();
    for memory in with_input(&state.memory, state.starts_step && program.input_is_now == Some(true)) {
        let mut waiting = BTreeSet::new();
        state.main.owed_a_move(program, &memory, &mut waiting);
        let (done, deadlocked) = (state.main.stack.is_empty(), state.main.is_blocked(program, &memory));
        let moves = match done || deadlocked {
            true => vec![Moved { thread: state.main.clone(), memory, observes: true, movers: Vec::new() }],
            false => state.main.moves(program, &memory),
        };
        for Moved { thread, mut memory, observes, movers } in moves {
            let live = thread.addresses();
            memory.retain(|address, value| {
                *value != 0 && (!matches!(address, Address::Local(..)) || live.contains(address))
            });
            let starts_step = observes || !program.has_observe();
            for memory in with_input(&memory, starts_step && program.input_is_now == Some(false)) {
                let mut owed: BTreeSet<u64> =
                    waiting.iter().filter(|thread| !movers.contains(thread)).copied().collect();
                let is_fair =
                    program.fair.as_ref().is_none_or(|goal| done || Scope::default().holds(goal, &memory));
                owed.extend((!(starts_step && is_fair)).then_some(DECLARED_FAIRNESS));
                let position = starts_step.then(|| position(&thread, &memory, [done, deadlocked]));
                edges.push(Edge {
                    target: State { main: thread.clone(), memory, starts_step },
                    position,
                    owed,
                });
            }
        }
    }
    edges
}

fn position(main: &Thread, memory: &Memory, flags: [bool; 2]) -> Position {
    let cells = [
        Address::Cell("x"),
        Address::Cell("y"),
        Address::Element(0),
        Address::Element(1),
        Address::Cell("key"),
        Address::Cell("r.last"),
        Address::Length,
        Address::Queued(0),
        Address::Member(0),
        Address::Member(1),
    ];
    let labels = (0..LABELS.len()).flat_map(|label| [main.is_at(label, None), main.is_at(label, Some(1))]);
    cells
        .iter()
        .map(|cell| memory.get(cell).copied().unwrap_or(0))
        .chain(flags.into_iter().chain(labels).map(i64::from))
        .collect()
}

impl Thread {
    /// The thread after everything that is no move.
    fn settled(mut self, program: &Program) -> Thread {
        while let Some(top) = self.stack.last().cloned() {
            match top {
                Work::Run(block, position, _) if position == program.blocks[block].len() => {
                    drop(self.stack.pop())
                }
                Work::LeaveLabel(..) | Work::LeaveAtomic | Work::LeaveCall(false, _) => {
                    drop(self.stack.pop())
                }
                Work::Join(threads, _) if threads.iter().all(|thread| thread.stack.is_empty()) => {
                    drop(self.stack.pop())
                }
                Work::Run(block, position, scope) => {
                    let mut next = self.advanced();
                    if !next.enter(program, &program.blocks[block][position], scope) {
                        break;
                    }
                    self = next;
                }
                Work::Test(..) | Work::LeaveCall(true, _) | Work::Join(..) => break,
            }
        }
        self
    }

    /// The thread past the statement that is next in its block.
    fn advanced(&self) -> Thread {
        let mut next = self.clone();
        match next.stack.last_mut() {
            Some(Work::Run(_, position, _)) => *position += 1,
            _ => drop(next.stack.pop()),
        }
        next
    }

    /// Runs `statement` and tells so, if it is no move.
    fn enter(&mut self, program: &Program, statement: &Statement, scope: Scope) -> bool {
        let started = |number: usize, body: Block, scope: Scope| {
            let identity = self.identity.wrapping_mul(1_000_003).wrapping_add((body * 4 + number) as u64);
            Thread { identity, stack: vec![Work::Run(body, 0, scope)] }.settled(program)
        };
        match statement {
            Statement::Labelled(label, body) => {
                self.stack.extend([Work::LeaveLabel(*label, scope.thread_index), Work::Run(*body, 0, scope)])
            }
            Statement::Par { is_fair, threads } => {
                let threads = threads.iter().map(|body| started(0, *body, scope.clone())).collect();
                self.stack.push(Work::Join(threads, *is_fair));
            }
            Statement::ParOver { is_fair, last, body, .. } => {
                let thread = |i: i64| {
                    started(
                        i as usize,
                        *body,
                        Scope { thread_index: Some(i), ..scope.with("i", Binding::Index(i)) },
                    )
                };
                let threads = (0..=*last).map(thread).collect();
                self.stack.push(Work::Join(threads, *is_fair));
            }
            Statement::Call(procedure, arguments, target) if arguments.is_empty() => {
                drop(self.call(program, *procedure, target, &scope))
            }
            Statement::Invariant(_) => {}
            Statement::Break => drop(self.unwind(|work| matches!(work, Work::Test(..)))),
            Statement::Continue => {
                let test = self.unwind(|work| matches!(work, Work::Test(..)));
                self.stack.extend(test);
            }
            Statement::Return(None) => drop(self.unwind(|work| matches!(work, Work::LeaveCall(..)))),
            _ => return false,
        }
        true
    }

    /// Takes entries off the stack, up to and including the first that is wanted.
    fn unwind(&mut self, is_wanted: impl Fn(&Work) -> bool) -> Option<Work> {
        std::iter::from_fn(|| self.stack.pop()).find(is_wanted)
    }

    /// Adds a local to the block that is running.
    fn declare(&mut self, name: &'static str) -> Address {
        let height = self.stack.len();
        let Some(Work::Run(_, _, scope)) = self.stack.last_mut() else { panic!("no block is running") };
        let address = Address::Local(self.identity, height, scope.names.len());
        *scope = scope.with(name, Binding::At(address));
        address
    }

    /// Enters a procedure, and gives the addresses of its arguments.
    fn call(&mut self, program: &Program, procedure: usize, target: &Target, scope: &Scope) -> Vec<Address> {
        let procedure = &program.procedures[procedure];
        let target = match target {
            Target::Nothing => None,
            Target::Existing(name) => Some(scope.address(&Place::Name(name), &Memory::new())),
            Target::New(name) => Some(self.declare(name)),
        };
        let inner = Scope { names: Vec::new(), thread_index: scope.thread_index };
        self.stack
            .extend([Work::LeaveCall(procedure.has_result, target), Work::Run(procedure.body, 0, inner)]);
        procedure.arguments.iter().map(|name| self.declare(name)).collect()
    }

    fn is_blocked(&self, program: &Program, memory: &Memory) -> bool {
        match self.stack.last() {
            Some(Work::Join(threads, _)) => {
                threads.iter().all(|thread| thread.stack.is_empty() || thread.is_blocked(program, memory))
            }
            Some(Work::Run(block, position, scope)) => {
                let first = match &program.blocks[*block][*position] {
                    Statement::Atomic(body) => program.blocks[*body].first(),
                    other => Some(other),
                };
                match first {
                    Some(Statement::Await(condition)) => !scope.holds(condition, memory),
                    Some(Statement::Select(branches)) => {
                        !branches.iter().any(|(test, _)| scope.holds(test, memory))
                    }
                    Some(Statement::Pop(_)) => read(memory, Address::Length) == 0,
                    Some(Statement::Pick(_)) => members(memory).is_empty(),
                    _ => false,
                }
            }
            _ => false,
        }
    }

    /// Adds the threads of each `fair par` that are neither finished nor blocked.
    fn owed_a_move(&self, program: &Program, memory: &Memory, owed: &mut BTreeSet<u64>) {
        let Some(Work::Join(threads, is_fair)) = self.stack.last() else { return };
        for thread in threads.iter().filter(|thread| !thread.stack.is_empty()) {
            owed.extend((*is_fair && !thread.is_blocked(program, memory)).then_some(thread.identity));
            thread.owed_a_move(program, memory, owed);
        }
    }

    fn is_at(&self, label: usize, index: Option<i64>) -> bool {
        self.stack.iter().any(|work| match work {
            Work::LeaveLabel(own, own_index) => *own == label && (index.is_none() || index == *own_index),
            Work::Join(threads, _) => threads.iter().any(|thread| thread.is_at(label, index)),
            _ => false,
        })
    }

    fn addresses(&self) -> Vec<Address> {
        let of_work = |work: &Work| match work {
            Work::Run(_, _, scope) | Work::Test(_, _, scope, _) => scope
                .names
                .iter()
                .filter_map(
                    |(_, binding)| if let Binding::At(address) = binding { Some(*address) } else { None },
                )
                .collect(),
            Work::Join(threads, _) => threads.iter().flat_map(Thread::addresses).collect(),
            _ => Vec::new(),
        };
        self.stack.iter().flat_map(of_work).collect()
    }

    /// Every way to make the next move.
    fn moves(&self, program: &Program, memory: &Memory) -> Vec<Moved> {
        let mut moves = Vec::new();
        if let Some(Work::Join(threads, is_fair)) = self.stack.last() {
            for (number, thread) in threads.iter().enumerate() {
                for mut moved in thread.moves(program, memory) {
                    let (mut threads, mut whole) = (threads.clone(), self.advanced());
                    threads[number] = moved.thread;
                    whole.stack.push(Work::Join(threads, *is_fair));
                    moved.movers.push(self.identity);
                    moves.push(Moved { thread: whole.settled(program), ..moved });
                }
            }
            return moves;
        }
        let observes = matches!(self.stack.last(), Some(Work::Run(block, position, _)) if matches!(program.blocks[*block][*position], Statement::Observe));
        let (mut pending, mut seen) = (self.after_statement(program, memory), HashSet::new());
        while let Some((thread, memory)) = pending.pop() {
            let thread = thread.settled(program);
            if !thread.stack.contains(&Work::LeaveAtomic) {
                moves.push(Moved { thread, memory, observes, movers: vec![self.identity] });
            } else if seen.insert((thread.clone(), memory.clone())) {
                pending.extend(thread.after_statement(program, &memory));
            }
        }
        moves
    }

    /// What the next simple statement, test, call or result leads to.
    fn after_statement(&self, program: &Program, memory: &Memory) -> Vec<(Thread, Memory)> {
        let mut next = self.advanced();
        let (block, position, scope, counting) = match self.stack.last().cloned() {
            Some(Work::Run(block, position, scope)) => (block, position, scope, None),
            Some(Work::Test(block, position, scope, counting)) => (block, position, scope, counting),
            Some(Work::LeaveCall(_, target)) => {
                return vec![(
                    next,
                    target.into_iter().fold(memory.clone(), |memory, at| stored(memory, at, 0)),
                )];
            }
            _ => return Vec::new(),
        };
        let then = |work: Vec<Work>| {
            (
                Thread { stack: [self.advanced().stack, work].concat(), identity: self.identity },
                memory.clone(),
            )
        };
        let run = |body: &Block| Work::Run(*body, 0, scope.clone());
        match &program.blocks[block][position] {
            Statement::Assign(pairs, condition) => {
                let mut memories = vec![memory.clone()];
                for (place, value) in pairs {
                    let (address, values) = (
                        scope.address(place, memory),
                        value.as_ref().map_or(vec![0, 1], |value| vec![scope.value(value, memory)]),
                    );
                    memories = memories
                        .iter()
                        .flat_map(|each| values.iter().map(|value| stored(each.clone(), address, *value)))
                        .collect();
                }
                memories
                    .retain(|after| condition.as_ref().is_none_or(|condition| scope.holds(condition, after)));
                memories.into_iter().map(|after| (next.clone(), after)).collect()
            }
            Statement::Local(name, value) => {
                let after = stored(
                    memory.clone(),
                    next.declare(name),
                    value.as_ref().map_or(0, |value| scope.value(value, memory)),
                );
                vec![(next, after)]
            }
            Statement::Assume(condition) | Statement::Await(condition) if !scope.holds(condition, memory) => {
                Vec::new()
            }
            Statement::If(test, yes, no) => scope
                .outcomes(test, memory)
                .into_iter()
                .map(|passes| then(vec![run(if passes { yes } else { no })]))
                .collect(),
            Statement::Choose(branches, otherwise) => {
                let mut open: Vec<&Block> = branches
                    .iter()
                    .filter(|(test, _)| scope.holds(test, memory))
                    .map(|(_, body)| body)
                    .collect();
                open.extend(otherwise.as_ref().filter(|_| open.is_empty()));
                open.into_iter().map(|body| then(vec![run(body)])).collect()
            }
            Statement::Select(branches) => branches
                .iter()
                .filter(|(test, _)| scope.holds(test, memory))
                .map(|(_, body)| then(vec![run(body)]))
                .collect(),
            Statement::Assert(condition) if read(memory, CHECKS) == 1 && !scope.holds(condition, memory) => {
                vec![(Thread { stack: Vec::new(), ..next }, stored(memory.clone(), FAILED, 1))]
            }
            Statement::Push(value) => vec![(next, pushed(memory, scope.value(value, memory)))],
            Statement::Pop(_) if read(memory, Address::Length) == 0 => Vec::new(),
            Statement::Pop(place) => {
                vec![(
                    next,
                    stored(popped(memory), scope.address(place, memory), read(memory, Address::Queued(0))),
                )]
            }
            Statement::Membership(value, is_member) => {
                vec![(
                    next,
                    stored(
                        memory.clone(),
                        Address::Member(scope.value(value, memory) % 2),
                        (*is_member).into(),
                    ),
                )]
            }
            Statement::Pick(place) => {
                let picked =
                    |member| (next.clone(), stored(memory.clone(), scope.address(place, memory), member));
                members(memory).into_iter().map(picked).collect()
            }
            Statement::While(test, body) => {
                let again = || vec![Work::Test(block, position, scope.clone(), None), run(body)];
                scope
                    .outcomes(test, memory)
                    .into_iter()
                    .map(|passes| then(if passes { again() } else { Vec::new() }))
                    .collect()
            }
            Statement::For(name, low, high, body) => {
                let (index, last) = counting.map_or_else(
                    || (scope.value(low, memory), scope.value(high, memory)),
                    |(index, last)| (index + 1, last),
                );
                let again = vec![
                    Work::Test(block, position, scope.clone(), Some((index, last))),
                    Work::Run(*body, 0, scope.with(name, Binding::Index(index))),
                ];
                vec![then(if index <= last { again } else { Vec::new() })]
            }
            Statement::Atomic(body) => vec![then(vec![Work::LeaveAtomic, run(body)])],
            Statement::Call(procedure, arguments, target) => {
                let (addresses, mut after) = (next.call(program, *procedure, target, &scope), memory.clone());
                let has_ref = program.procedures[*procedure].has_ref;
                for (address, argument) in addresses.into_iter().zip(arguments).skip(has_ref.into()) {
                    after = stored(after, address, scope.value(argument, memory));
                }
                if let (true, Number::Read(place), Some(Work::Run(_, _, inner))) =
                    (has_ref, &arguments[0], next.stack.last_mut())
                {
                    inner.names[0].1 = Binding::At(scope.address(place, memory));
                }
                vec![(next, after)]
            }
            Statement::Return(Some(value)) => match next.unwind(|work| matches!(work, Work::LeaveCall(..))) {
                Some(Work::LeaveCall(_, Some(target))) => {
                    vec![(next, stored(memory.clone(), target, scope.value(value, memory)))]
                }
                _ => vec![(next, memory.clone())],
            },
            _ => vec![(next, memory.clone())],
        }
    }
}
