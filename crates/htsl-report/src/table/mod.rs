//! Executions as a table: the traces side by side, a row a step, and then how they go on.
//!
//! A table that is too long keeps its two ends, the start of its loop and its notable steps. One that
//! is too wide first leaves out the variables that never change and the locals that no later step reads. If that is not
//! enough it becomes a [`story`].

mod grid;
mod interleaving;
mod story;

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::ops::Range;

use anstyle::Style;
use unicode_width::UnicodeWidthStr;

use self::grid::{Column, Group, write_line, write_wrapped};
use self::interleaving::interleavings;
use crate::datum::Datum;
use crate::executions::{Drift, Execution, Executions, History, Parameter, Sequel};
use crate::failure::Failure;
use crate::layout::Layout;
use crate::style::{BAD, BLAMED, CHANGED, FAINT, PLAIN, STRONG, shortened};
use crate::subject::Subject;

/// A table of more steps than this is shortened.
const LONGEST_WHOLE: usize = 40;

/// How many steps a shortened table keeps at each end.
const KEPT_AT_ENDS: usize = 6;

/// The most columns that a value takes in a table that is not printed whole.
const WIDEST_VALUE: usize = 48;

/// Writes the table, indented by two spaces.
pub fn write_executions(
    out: &mut impl Write,
    executions: &Executions,
    subject: &Subject,
    layout: Layout,
) -> io::Result<()> {
    let mut table = Table::new(executions, subject, layout);
    let parameters = table.parameters();
    write_wrapped(out, "With", &parameters, layout.width)?;
    if executions.named_traces().next().is_none() {
        return Ok(());
    } else if !parameters.is_empty() {
        writeln!(out)?;
    }
    let (constants, interleavings) = match table.fitting_groups() {
        Some((mut groups, constants)) => {
            table.add_source_text(&mut groups);
            table.write_grid(out, &groups)?;
            (constants, interleavings(executions, &table.steps(), layout))
        }
        None => {
            table.write_story(out)?;
            (Vec::new(), Vec::new())
        }
    };
    let mut sequel = table.sequel();
    sequel.extend(executions.failure.iter().flat_map(Failure::sentences));
    if !constants.is_empty() || !interleavings.is_empty() || !sequel.is_empty() {
        writeln!(out)?;
    }
    write_wrapped(out, "Throughout:", &constants, layout.width)?;
    interleavings.iter().try_for_each(|(label, moves)| write_wrapped(out, label, moves, layout.width))?;
    sequel.iter().try_for_each(|line| writeln!(out, "  {line}"))
}

/// Whether [`write_executions`] tells a story in place of a table.
pub fn is_story(executions: &Executions, subject: &Subject, layout: Layout) -> bool {
    Table::new(executions, subject, layout).fitting_groups().is_none()
}

/// What another rendering takes from the table.
pub struct Captions {
    pub titles: Vec<String>,
    pub looping: Range<usize>,
    pub sequel: Vec<String>,
}

pub fn captions(executions: &Executions, subject: &Subject) -> Captions {
    let table = Table::up_to(executions.step_count(), executions, subject, Layout::default());
    let titles: Vec<String> = executions.named_traces().map(|(_, trace)| table.title(trace)).collect();
    let lists = [("With".to_owned(), table.parameters())].into_iter().chain(interleavings(
        executions,
        &table.steps(),
        table.layout,
    ));
    let sentences = lists
        .filter(|(_, items)| !items.is_empty())
        .map(|(label, items)| format!("{label} {}.", items.join(", ")));
    let sequel = sentences.chain(table.sequel().into_iter().filter(|_| !titles.is_empty())).collect();
    Captions { titles, sequel, looping: table.looping }
}

struct Table<'a> {
    executions: &'a Executions,
    subject: &'a Subject,
    layout: Layout,
    rows: Vec<Row>,
    /// How many steps it speaks of. Those after a failure may not matter.
    count: usize,
    /// The steps of the loop, or of its first round.
    looping: Range<usize>,
    step_width: usize,
}

#[derive(Clone, Copy)]
enum Row {
    Initial,
    Step(usize),
    /// The steps `from..to` are left out.
    Gap {
        from: usize,
        to: usize,
    },
}

impl<'a> Table<'a> {
    fn new(executions: &'a Executions, subject: &'a Subject, layout: Layout) -> Table<'a> {
        let settled_by = executions.failure.as_ref().and_then(|failure| failure.settled_by);
        let count = settled_by.filter(|_| !layout.whole).map_or(usize::MAX, |step| step + 1);
        Table::up_to(count.min(executions.step_count()), executions, subject, layout)
    }

    fn up_to(count: usize, executions: &'a Executions, subject: &'a Subject, layout: Layout) -> Table<'a> {
        let looping = match executions.sequel {
            _ if count < executions.step_count() => 0..0,
            Sequel::Open => 0..0,
            Sequel::Repeats { loop_start } => loop_start..count,
            Sequel::Recurs { round_start, round_length, .. } => round_start..round_start + round_length,
        };
        let step_width = (count.to_string().len() + "✗ ".width()).max("start".len());
        let mut table = Table { executions, subject, layout, rows: Vec::new(), count, looping, step_width };
        table.choose_rows(LONGEST_WHOLE);
        table
    }

    /// Keeps every step if there are at most `most`.
    fn choose_rows(&mut self, most: usize) {
        let (count, executions) = (self.count, self.executions);
        let mut kept: BTreeSet<usize> = BTreeSet::new();
        if self.layout.whole || count <= most {
            kept.extend(0..count);
        } else {
            kept.extend((0..KEPT_AT_ENDS).chain(count - KEPT_AT_ENDS..count));
            let landmarks = [self.looping.start, self.looping.end].into_iter().chain(self.failing_step());
            for step in executions.notable_steps.iter().copied().chain(landmarks) {
                kept.extend(step.saturating_sub(2)..count.min(step + 2));
            }
        }
        let has_start = !executions.traces.iter().all(|trace| self.subject.is_model(trace.program));
        self.rows = Vec::from_iter(has_start.then_some(Row::Initial));
        let mut next = 0;
        for step in kept {
            match step - next {
                0 => {}
                1 => self.rows.push(Row::Step(next)),
                _ => self.rows.push(Row::Gap { from: next, to: step }),
            }
            self.rows.push(Row::Step(step));
            next = step + 1;
        }
    }

    fn failing_step(&self) -> Option<usize> {
        self.executions.failure.as_ref()?.step
    }

    /// What is left for the groups beside the indentation, the loop's bracket and the step.
    fn room(&self) -> usize {
        self.layout.width.saturating_sub(self.step_width + 5)
    }

    /// The columns, and the equations of the variables that are listed apart. `None` if no table fits.
    fn fitting_groups(&self) -> Option<(Vec<Group>, Vec<String>)> {
        let fitting = |is_shown: &dyn Fn(&History) -> bool| {
            let mut shown = self
                .executions
                .traces
                .iter()
                .flat_map(|trace| &trace.variables)
                .filter(|each| is_shown(each));
            if shown.any(|history| self.cuts_an_array(history)) {
                return None;
            }
            Some(self.groups(is_shown))
                .filter(|groups| groups.iter().map(Group::width).sum::<usize>() <= self.room())
        };
        let has_column =
            |history: &History| history.is_shown() && (!history.built_in || self.varies(history));
        match fitting(&|history| history.is_picked.unwrap_or(has_column(history))) {
            Some(groups) => Some((groups, Vec::new())),
            None => Some((fitting(&|history| self.varies(history))?, self.constants())),
        }
    }

    /// Whether it has a change that is worth telling.
    fn varies(&self, history: &History) -> bool {
        let mut rows = history.changes[1..].iter().map(|(row, _)| *row).take_while(|row| *row <= self.count);
        rows.any(|row| history.is_told_in(row))
    }

    fn cuts_an_array(&self, history: &History) -> bool {
        let is_cut = |step: usize| match history.at(step + 1).0 {
            datum @ (Datum::Array(_) | Datum::Record(_) | Datum::Sequence(_) | Datum::Set(_)) => {
                datum.to_string().width() > WIDEST_VALUE
            }
            _ => false,
        };
        !self.layout.whole && self.varies(history) && self.steps().into_iter().any(is_cut)
    }

    fn groups(&self, is_shown: impl Fn(&History) -> bool) -> Vec<Group> {
        let failure = self.executions.failure.as_ref();
        let group = |(index, trace): (usize, &Execution)| {
            let lines = self.column("line ", |row| match row {
                0 => (String::new(), FAINT),
                _ => (format!("{} ", trace.lines[row - 1]), FAINT),
            });
            let thread = |row: usize| {
                row.checked_sub(1).and_then(|step| trace.thread_ending(step)).unwrap_or_default()
            };
            let threads = (!trace.threads.is_empty())
                .then(|| self.column("thread ", |row| (format!("{} ", thread(row)), PLAIN)));
            let values = trace.variables.iter().filter(|history| is_shown(history)).map(|history| {
                self.column(&format!("{} ", history.name), |row| {
                    let (datum, has_changed) = history.at(row);
                    let (mark, style) = if has_changed { ("*", CHANGED) } else { (" ", PLAIN) };
                    let is_blamed = failure.is_some_and(|failure| failure.blames(index, row, &history.name));
                    (self.value_text(datum) + mark, if is_blamed { BLAMED } else { style })
                })
            });
            let values: Vec<Column> = values.collect();
            let lines = (values.is_empty() || !self.subject.is_model(trace.program)).then_some(lines);
            Group {
                title: self.title(trace),
                columns: threads.into_iter().chain(lines).chain(values).collect(),
            }
        };
        self.executions.named_traces().map(group).collect()
    }

    /// A right-aligned column. `cell` takes 0 for the initial state and `n + 1` for step `n`.
    fn column(&self, heading: &str, cell: impl Fn(usize) -> (String, Style)) -> Column {
        let cells = self.rows.iter().map(|row| match row {
            Row::Initial => cell(0),
            Row::Step(step) => cell(step + 1),
            Row::Gap { .. } => (String::new(), PLAIN),
        });
        let mut cells: Vec<_> = cells.collect();
        let width = cells.iter().map(|(text, _)| text.width()).fold(heading.width(), usize::max);
        let padded = |text: &str| " ".repeat(width - text.width()) + text;
        cells.iter_mut().for_each(|(text, _)| *text = padded(text));
        Column { heading: padded(heading), cells, width }
    }

    fn value_text(&self, datum: &Datum) -> String {
        shortened(&datum.to_string(), if self.layout.whole { usize::MAX } else { WIDEST_VALUE })
    }

    /// The trace's name, with its program and its file where there is a choice of those.
    fn title(&self, trace: &Execution) -> String {
        let programs = &self.subject.specification.programs;
        let program = &programs[trace.program];
        let mut title = trace.name.clone();
        if programs.iter().filter(|each| !each.auxiliary).count() > 1 && program.name != trace.name {
            title += &format!(" in {}", program.name);
        }
        if programs.iter().any(|other| !other.auxiliary && other.file != program.file) {
            title += &format!(" ({})", self.subject.files[program.file].name());
        }
        title
    }

    /// Beside a single trace, adds the text of each step's line if there is room and the lines differ.
    fn add_source_text(&self, groups: &mut Vec<Group>) {
        let ([trace], [group]) = (&self.executions.traces[..], &groups[..]) else { return };
        let room = self.room().saturating_sub(group.width() + 3).min(60);
        let program = &self.subject.specification.programs[trace.program];
        if room < 20
            || trace.lines[..self.count]
                .iter()
                .all(|line| *line == trace.lines[0] || *line == program.last_line)
        {
            return;
        }
        let file = &self.subject.files[program.file];
        let source: Vec<&str> = file.text().lines().collect();
        let cells = self.rows.iter().map(|row| {
            let Row::Step(step) = row else { return (String::new(), PLAIN) };
            let text = source.get((trace.lines[*step] as usize).wrapping_sub(1)).unwrap_or(&"");
            let is_deadlock = !trace.threads.is_empty() && trace.thread_ending(*step).is_none();
            (shortened(if is_deadlock { "(every thread waits)" } else { text.trim() }, room), FAINT)
        });
        let cells: Vec<_> = cells.collect();
        let width = cells.iter().map(|(text, _)| text.width()).fold("source".len(), usize::max);
        let columns = vec![Column { heading: "source".to_owned(), cells, width }];
        groups.push(Group { title: String::new(), columns });
    }

    fn parameters(&self) -> Vec<String> {
        let cases = self.executions.parameters().into_iter().flat_map(Parameter::cases);
        cases.map(|(name, value)| format!("{name} = {}", self.value_text(value))).collect()
    }

    fn steps(&self) -> Vec<usize> {
        self.rows
            .iter()
            .filter_map(|row| if let Row::Step(step) = row { Some(*step) } else { None })
            .collect()
    }

    fn constants(&self) -> Vec<String> {
        let mut equations = Vec::new();
        for trace in &self.executions.traces {
            for history in
                trace.variables.iter().filter(|history| history.is_told_in(0) && !self.varies(history))
            {
                let name = self.variable_name(&trace.name, &history.name);
                equations.push(format!("{name} = {}", self.value_text(history.at(0).0)));
            }
        }
        equations
    }

    /// `x[A]`, or `x` where the trace is named after its program.
    fn variable_name(&self, trace: &str, variable: &str) -> String {
        match &self.executions.traces[..] {
            [only] if self.subject.specification.programs[only.program].name == trace => variable.to_owned(),
            _ => format!("{variable}[{trace}]"),
        }
    }

    fn write_grid(&self, out: &mut impl Write, groups: &[Group]) -> io::Result<()> {
        let width = self.step_width;
        let titles = groups.iter().map(|group| vec![(group.title.as_str(), STRONG)]);
        write_line(out, &format!("  {:width$}", ""), groups, titles)?;
        let headings = groups
            .iter()
            .map(|group| group.columns.iter().map(|column| (column.heading.as_str(), STRONG)).collect());
        write_line(out, &format!("  {STRONG}{:>width$}{STRONG:#}", "step"), groups, headings)?;
        let rules: String =
            groups.iter().map(|group| format!("┼{}", "─".repeat(group.width() - 1))).collect();
        writeln!(out, "  {FAINT}{}{rules}{FAINT:#}", "─".repeat(width + 3))?;
        for (index, row) in self.rows.iter().enumerate() {
            if let Row::Gap { from, to } = *row {
                self.write_gap(out, from, to)?;
                continue;
            }
            let cells = groups.iter().map(|group| {
                let cells = group.columns.iter().map(|column| &column.cells[index]);
                cells.map(|(text, style)| (text.as_str(), *style)).collect()
            });
            write_line(out, &self.label(*row), groups, cells)?;
        }
        Ok(())
    }

    /// What stands left of a row: the loop's bracket and the step.
    fn label(&self, row: Row) -> String {
        let width = self.step_width;
        let Row::Step(step) = row else { return format!("  {:>width$}", "start") };
        if self.failing_step() == Some(step) {
            format!("{}{BAD}{:>width$}{BAD:#}", self.bracket(step), format!("✗ {step}"))
        } else {
            format!("{}{step:>width$}", self.bracket(step))
        }
    }

    fn write_gap(&self, out: &mut impl Write, from: usize, to: usize) -> io::Result<()> {
        let (bracket, count, width) = (self.bracket(from), to - from, self.step_width);
        writeln!(out, "  {bracket}{:>width$} {FAINT}┆ {count} steps left out{FAINT:#}", "⋮")
    }

    /// The part of the loop's bracket that stands beside `step`.
    fn bracket(&self, step: usize) -> &'static str {
        match (step == self.looping.start, step + 1 == self.looping.end) {
            _ if !self.looping.contains(&step) => "  ",
            (true, true) => "↻ ",
            (true, false) => "┌→",
            (false, true) => "└─",
            (false, false) => "│ ",
        }
    }

    /// Sentences on what follows the last row.
    fn sequel(&self) -> Vec<String> {
        let (first, last) = (self.looping.start, self.looping.end.saturating_sub(1));
        let (steps, ending) = match self.looping.len() {
            1 => (format!("Step {first}"), "s"),
            2 => (format!("Steps {first} and {last}"), ""),
            _ => (format!("Steps {first} to {last}"), ""),
        };
        match &self.executions.sequel {
            Sequel::Open => Vec::new(),
            _ if self.count < self.executions.step_count() => {
                vec![format!(
                    "Nothing after step {} matters; --all-steps shows how it goes on.",
                    self.count - 1
                )]
            }
            Sequel::Repeats { .. } => vec![format!("{steps} repeat{ending} for ever.")],
            Sequel::Recurs { condition, drift, .. } => {
                let mut lines =
                    vec![format!("{steps} make{ending} the first round of a loop that goes on for ever.")];
                lines.extend(drift.iter().map(|drift| self.drift_sentence(drift)));
                lines.extend(
                    condition.iter().map(|condition| format!("Before each round, `{condition}` holds.")),
                );
                lines
            }
        }
    }

    fn drift_sentence(&self, drift: &Drift) -> String {
        let name = self.variable_name(&drift.trace, &drift.variable);
        let amount = drift.amount.to_string();
        match amount.strip_prefix('-') {
            Some(size) => format!("`{name}` falls by {size} each round shown."),
            None => format!("`{name}` rises by {amount} each round shown."),
        }
    }
}
