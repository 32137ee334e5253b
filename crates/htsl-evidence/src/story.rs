//! What happens in each step of a trace, in the user's words: who moves, and through which call or branch.
//!
//! The trace's moves are made again a statement at a time, since an argument may last for only a part of an edge.

use std::collections::BTreeSet;

use htsl_core::internal::Passage;
use htsl_core::{Action, Program, Site, Source, SourceMap, Term, Thread, Type, Value, Var};
use progaut::symbolic::Valuation;
use progaut::{Move, ProgramAutomaton, Statement};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::messages::{Message, Post};
use crate::traces::Trace;

/// A turn names at most this many calls or branches.
const MOST_DEEDS: usize = 4;

/// Gives the text of the value that has these columns.
pub type Show = fn(&[Value], &Type) -> String;

/// The first steps of a trace.
#[derive(Default)]
pub struct Story {
    /// How many steps it tells.
    pub steps: usize,
    pub turns: Vec<Turn>,
    pub messages: Vec<Message>,
    /// Each variable with each step whose value for it a later step reads.
    pub carried: FxHashSet<(Var, usize)>,
}

/// The moves that one thread makes in a row, within one step.
pub struct Turn {
    pub step: usize,
    /// An index into [`Program::threads`].
    pub thread: Option<usize>,
    /// Which thread of a family it is.
    pub member: Option<Value>,
    /// Its outermost calls; or else its branches; or else its only statement; or else nothing.
    pub deeds: String,
    /// The line of the first of these, or else that on which it ends.
    pub line: u32,
    /// The lines of the program's own file that it runs, within an `atomic` too.
    pub lines: BTreeSet<u32>,
}

impl Trace {
    /// `program` is the one that this is a run of.
    #[doc(hidden)]
    pub fn story(&self, program: &Program, show: Show) -> Story {
        let automaton = progaut::lower(program);
        let mut teller = Teller::new(&automaton, program, show);
        for next in self.moves() {
            let Some(edge) = automaton.graph().edge_weight(next.edge) else { break };
            if teller.story.steps == self.step_count() {
                break;
            }
            teller.take(next);
            if edge.observes {
                teller.end_turn();
                let step = teller.story.steps;
                let agrees = |(slot, var): (usize, &Var)| teller.value(*var) == *self.value(step, slot);
                if !self.variables().iter().enumerate().all(agrees) {
                    break;
                }
                teller.story.steps += 1;
            }
        }
        let mut story = teller.story;
        story.turns.retain(|turn| turn.step < story.steps);
        story.messages = teller.post.messages;
        story.messages.retain(|message| message.to < story.turns.len());
        story
    }
}

/// The turns that `moves` make from any `state` of `program`, and the state after them.
pub(crate) fn of_moves<'m>(
    program: &Program,
    state: &Valuation,
    moves: impl Iterator<Item = &'m Move>,
    show: Show,
) -> (Vec<Turn>, Valuation) {
    let automaton = progaut::lower(program);
    let mut teller = Teller::new(&automaton, program, show);
    teller.state.extend(automaton.variables().iter().map(|var| (*var, (state.get(*var), 0))));
    for next in moves {
        teller.take(next);
        teller.draft.iter_mut().for_each(|draft| _ = draft.lines.insert(automaton.graph()[next.edge].line));
    }
    teller.end_turn();
    (teller.story.turns, teller.state.into_iter().map(|(var, (value, _))| (var, value)).collect())
}

impl Turn {
    /// Who moves, over which lines, and what tells most of it.
    pub(crate) fn sentence(&self, program: &Program) -> String {
        let name = |thread: usize| {
            format!("thread {}, ", thread_name(&program.threads[thread], self.member.as_ref()))
        };
        let lines: Vec<String> = self.lines.iter().map(u32::to_string).collect();
        let place = if lines.len() > 1 {
            format!("lines {}", lines.join(" "))
        } else {
            format!("line {}", self.line)
        };
        let colon = if self.deeds.is_empty() { "" } else { ": " };
        format!("{}{place}{colon}{}", self.thread.map(name).unwrap_or_default(), self.deeds)
    }
}

/// A family is named after its index, for which this puts `member`.
pub fn thread_name(thread: &Thread, member: Option<&Value>) -> String {
    let Some((family, member)) = thread.family.zip(member) else { return thread.name.clone() };
    let part = |part: &str| if part == family.index.name() { member.to_string() } else { part.to_owned() };
    thread.name.split('.').map(part).collect::<Vec<_>>().join(".")
}

struct Teller<'a> {
    automaton: &'a ProgramAutomaton,
    program: &'a Program,
    map: &'a SourceMap,
    show: Show,
    post: Post,
    /// What the prologue assigns, and no statement does.
    prologue: FxHashSet<Var>,
    /// Each value, with the step in which it was assigned.
    state: FxHashMap<Var, (Value, usize)>,
    reads: FxHashMap<Term, Vec<Var>>,
    /// For each thread, the calls around its last statement.
    callers: FxHashMap<Mover, Vec<Site>>,
    draft: Option<Draft>,
    story: Story,
}

/// A thread, and which one of its family.
type Mover = (Option<usize>, Option<Value>);

/// The turn that is under way.
#[derive(Default)]
struct Draft {
    mover: Mover,
    line: u32,
    lines: BTreeSet<u32>,
    edges: usize,
    site: Option<Site>,
    /// The most telling so far, all of one rank.
    deeds: Vec<(Site, String)>,
    rank: Option<Rank>,
}

/// The least tells most. The number is how many calls are around it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Call(usize),
    Alternative(usize),
    Test,
}

impl<'a> Teller<'a> {
    fn new(automaton: &'a ProgramAutomaton, program: &'a Program, show: Show) -> Teller<'a> {
        let assigned = |action: &Action| if let Action::Assign(var, _) = action { Some(*var) } else { None };
        Teller {
            automaton,
            program,
            show,
            map: &program.source_map,
            post: Post::new(program),
            prologue: program.prologue.iter().filter_map(assigned).collect(),
            state: FxHashMap::default(),
            reads: FxHashMap::default(),
            callers: FxHashMap::default(),
            draft: None,
            story: Story::default(),
        }
    }

    fn value(&self, var: Var) -> Value {
        value_in(&self.state, var)
    }

    fn take(&mut self, next: &Move) {
        let (automaton, map) = (self.automaton, self.map);
        let (mut statements, mut choices) = (automaton.effect(next.edge), next.choices.iter());
        let site = automaton.site(next.edge);
        let thread = automaton.thread(next.edge);
        let index = thread.and_then(|thread| self.program.threads[thread].family).map(|family| family.index);
        // A move of a family starts by choosing its thread.
        let chooses = |statement| matches!(statement, Statement::Assign(var, _) if Some(var) == index);
        let choice = automaton.effect(next.edge).position(chooses);
        for statement in statements.by_ref().take(choice.map_or(0, |place| place + 1)) {
            self.run(statement, &mut choices);
        }
        let mover = (thread, index.map(|index| self.value(index)));
        if automaton.source(next.edge) != automaton.entry() && (site.is_some() || self.draft.is_none()) {
            self.continue_turn(mover.clone(), site, automaton.graph()[next.edge].line);
        }
        for passage in site.and_then(|site| map.route(site)).unwrap_or_default() {
            let mut left = passage.assignments;
            while left > 0
                && let Some(statement) = statements.next()
            {
                let assigned = self.run(statement, &mut choices);
                left -= usize::from(assigned.is_some_and(|var| !self.prologue.contains(&var)));
            }
            self.settle();
            self.pass(passage, &mover);
        }
        for statement in statements {
            self.run(statement, &mut choices);
        }
        self.settle();
    }

    /// Adds an edge to the turn that is under way, or to a new one if another thread moves.
    fn continue_turn(&mut self, mover: Mover, site: Option<Site>, line: u32) {
        if self.draft.as_ref().is_some_and(|draft| draft.mover != mover && draft.site.is_some()) {
            self.end_turn();
        }
        let draft = self.draft.get_or_insert_default();
        (draft.mover, draft.site, draft.line) = (mover, site, line);
        draft.edges += usize::from(site.is_some());
    }

    fn settle(&mut self) {
        self.post.settle(self.story.turns.len(), &|var| value_in(&self.state, var));
    }

    /// Gives the variable that it assigns.
    fn run<'v>(
        &mut self,
        statement: Statement,
        choices: &mut impl Iterator<Item = &'v Value>,
    ) -> Option<Var> {
        let now = self.story.steps;
        for term in statement.terms() {
            for var in self.reads.entry(term).or_insert_with(|| term.variables()) {
                if let Some((_, step)) = self.state.get(var).filter(|(_, step)| *step < now) {
                    self.story.carried.insert((*var, *step));
                }
            }
        }
        let (var, source) = match statement {
            Statement::Assign(var, source) => (var, source),
            Statement::Assume(condition) => {
                self.post.note_test(condition, self.story.turns.len(), &|var| value_in(&self.state, var));
                return None;
            }
        };
        self.post.note_assignment(var);
        let value = match source {
            Source::Term(term) => term.evaluate(&|var| self.value(var)),
            Source::Any | Source::Within(..) => {
                choices.next().map_or_else(|| var.sort().zero(), Value::clone)
            }
        };
        self.state.insert(var, (value, now));
        Some(var)
    }

    /// Notes what is worth telling of a passage that has just run.
    fn pass(&mut self, passage: &Passage, mover: &Mover) {
        let (map, line) = (self.map, self.own_line(passage.site));
        if let Some(draft) = &mut self.draft {
            draft.lines.extend(line);
        }
        let mut callers: Vec<Site> = map.calls(passage.site).map(|(_, caller)| caller).collect();
        callers.reverse();
        let earlier = self.callers.insert(mover.clone(), callers.clone()).unwrap_or_default();
        // A call without arguments is no move, so it shows only when its body runs.
        for (depth, caller) in callers.iter().enumerate() {
            if let Some((procedure, [])) = map.call_at(*caller)
                && earlier.get(depth) != Some(caller)
            {
                self.note(Rank::Call(depth), *caller, |_| format!("{procedure}()"));
            }
        }
        if let Some((procedure, arguments)) = map.call_at(passage.site) {
            self.note(Rank::Call(callers.len()), passage.site, |teller| {
                let shown = arguments.iter().map(|argument| match &argument.value {
                    Some((columns, of)) => {
                        let values = columns.iter().map(|column| column.evaluate(&|var| teller.value(var)));
                        (teller.show)(&values.collect::<Vec<_>>(), of)
                    }
                    None => argument.name.clone(),
                });
                format!("{procedure}({})", shown.collect::<Vec<_>>().join(", "))
            });
        } else if let Some(outcome) = passage.outcome {
            let keyword = keyword_before(map, passage.site);
            let rank = if keyword == "when " { Rank::Alternative(callers.len()) } else { Rank::Test };
            let is_first = self.draft.as_ref().is_some_and(|draft| draft.deeds.is_empty());
            if rank != Rank::Test || (is_first && !map.text(passage.site).starts_with("loop")) {
                let ending = if outcome { "" } else { ": no" };
                self.note(rank, passage.site, |_| format!("{keyword}{}{ending}", heading(map, passage.site)));
            }
        }
    }

    fn note(&mut self, rank: Rank, site: Site, text: impl FnOnce(&Self) -> String) {
        let Some(mut draft) = self.draft.take() else { return };
        if draft.rank.is_none_or(|best| rank < best) {
            (draft.rank, draft.deeds) = (Some(rank), Vec::new());
        }
        if draft.rank == Some(rank) && draft.deeds.len() <= MOST_DEEDS {
            let text = if draft.deeds.len() < MOST_DEEDS { text(self) } else { "…".to_owned() };
            draft.deeds.push((site, text));
        }
        self.draft = Some(draft);
    }

    fn end_turn(&mut self) {
        let Some(Draft { mover: (thread, member), line, lines, edges, site, deeds, .. }) = self.draft.take()
        else {
            return;
        };
        let line = deeds.first().and_then(|(site, _)| self.own_line(*site)).unwrap_or(line);
        let deeds = match site {
            Some(site) if deeds.is_empty() && edges == 1 => {
                format!("{}{}", keyword_before(self.map, site), heading(self.map, site))
            }
            _ => deeds.into_iter().map(|(_, text)| text).collect::<Vec<_>>().join("; "),
        };
        self.story.turns.push(Turn { step: self.story.steps, thread, member, deeds, line, lines });
    }

    /// `None` in a procedure of another file.
    fn own_line(&self, site: Site) -> Option<u32> {
        (self.map.span(site).file == self.program.file).then(|| self.map.line(site))
    }
}

fn value_in(state: &FxHashMap<Var, (Value, usize)>, var: Var) -> Value {
    state.get(&var).map_or_else(|| var.sort().zero(), |(value, _)| value.clone())
}

/// `if ` or `when ` for the site of a test, which leaves that word out; otherwise empty.
fn keyword_before(map: &SourceMap, site: Site) -> &'static str {
    let before = map.file(site).text()[..map.span(site).start].trim_end();
    let word = before.rsplit(|character: char| !character.is_alphanumeric()).next().unwrap_or_default();
    let is_comment = before.rsplit('\n').next().is_some_and(|line| line.contains("//"));
    ["if ", "when "].into_iter().find(|keyword| keyword.trim_end() == word && !is_comment).unwrap_or_default()
}

/// The first line of what stands at `site`, without what ends it, and without the body of a loop.
fn heading(map: &SourceMap, site: Site) -> &str {
    let mut line = map.text(site).lines().next().unwrap_or_default();
    line = line.split("//").next().unwrap_or(line);
    if ["while ", "loop ", "for ", "choose "].iter().any(|keyword| line.starts_with(keyword)) {
        line = line.split('{').next().unwrap_or(line);
    }
    if line == "}" { "" } else { line.trim_end_matches(['{', ';', ' ']) }
}
