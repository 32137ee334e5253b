//! Executions with a line for each step of each trace: who moves, what it does, and what changes.

use std::io::{self, Write};

use anstyle::Style;
use unicode_width::UnicodeWidthStr;

use super::{Row, Table};
use crate::changes::{changes, is_idle};
use crate::executions::{Execution, Turn};
use crate::style::{BLAMED, FAINT, PLAIN, STRONG, shortened};

/// The columns before the changes. One that stays empty is left out.
const HEADINGS: [&str; 4] = ["trace", "thread", "line", "does"];

/// A story of more steps than this is shortened. It is longer than a table, since a gap hides what has changed.
const LONGEST_WHOLE: usize = 120;

/// The changes get at least so many columns, however narrow the terminal is.
const LEAST_ROOM: usize = 24;

struct Line {
    /// `None` for the further lines of one step.
    row: Option<Row>,
    /// The step that it belongs to.
    step: Option<usize>,
    cells: [String; 4],
    changes: Vec<(String, Style)>,
}

impl Table<'_> {
    pub(super) fn write_story(&mut self, out: &mut impl Write) -> io::Result<()> {
        self.choose_rows(LONGEST_WHOLE);
        let told = self.rows.iter().filter(|row| !matches!(row, Row::Step(step) if self.can_skip(*step)));
        let lines: Vec<Line> = told.flat_map(|row| self.lines_of(*row)).collect();
        let widths: [usize; 4] = std::array::from_fn(|column| {
            let widest = lines.iter().map(|line| line.cells[column].width()).max().unwrap_or(0);
            if widest == 0 { 0 } else { widest.max(HEADINGS[column].len()) }
        });
        let padded = |cells: [&str; 4]| -> String {
            let shown = cells.into_iter().zip(widths).filter(|(_, width)| *width > 0);
            shown.map(|(cell, width)| format!(" {cell}{} ", " ".repeat(width - cell.width()))).collect()
        };
        let (blank, bar) = (padded([""; 4]), format!("{FAINT}│{FAINT:#}"));
        let second_bar = if blank.is_empty() { "" } else { &bar };
        let room = self.room().saturating_sub(blank.len() + 3).max(LEAST_ROOM);

        let (width, headings) = (self.step_width, padded(HEADINGS));
        writeln!(
            out,
            "    {STRONG}{:>width$}{STRONG:#} {bar}{STRONG}{headings}{STRONG:#}{second_bar} {STRONG}changes{STRONG:#}",
            "step"
        )?;
        let middle =
            if blank.is_empty() { String::new() } else { format!("┼{}", "─".repeat(blank.len())) };
        writeln!(out, "  {FAINT}{}{middle}┼{}{FAINT:#}", "─".repeat(width + 3), "─".repeat(LEAST_ROOM))?;
        for line in &lines {
            let goes_on =
                line.step.is_some_and(|step| self.looping.contains(&step) && step + 1 < self.looping.end);
            let margin = format!("{:1$}", if goes_on { "│" } else { "" }, width + 2);
            let start = match line.row {
                Some(Row::Gap { from, to }) => {
                    self.write_gap(out, from, to)?;
                    continue;
                }
                Some(row) => self.label(row),
                None => margin.clone(),
            };
            write!(out, "  {start} {bar}{}{second_bar}", padded(line.cells.each_ref().map(String::as_str)))?;
            let mut used = 0;
            for (index, (text, style)) in line.changes.iter().enumerate() {
                if used > 0 && used + text.width() + 1 > room {
                    write!(out, "\n  {margin} {bar}{blank}{second_bar}")?;
                    used = 0;
                }
                let comma = if index + 1 < line.changes.len() { "," } else { "" };
                write!(out, " {style}{text}{style:#}{comma}")?;
                used += text.width() + 2;
            }
            writeln!(out)?;
        }
        Ok(())
    }

    fn can_skip(&self, step: usize) -> bool {
        let is_landmark = self.failing_step() == Some(step)
            || (!self.looping.is_empty() && [self.looping.start, self.looping.end - 1].contains(&step));
        !is_landmark
            && !self.layout.whole
            && self.executions.named_traces().all(|(_, trace)| is_idle(trace, step))
    }

    fn lines_of(&self, row: Row) -> Vec<Line> {
        let step = match row {
            Row::Initial => None,
            Row::Step(step) => Some(step),
            Row::Gap { .. } => {
                return vec![Line {
                    row: Some(row),
                    step: None,
                    cells: Default::default(),
                    changes: Vec::new(),
                }];
            }
        };
        let has_several = self.executions.named_traces().nth(1).is_some();
        let mut lines: Vec<Line> = Vec::new();
        for (index, trace) in self.executions.named_traces() {
            let mut turns = step.map_or_else(Vec::new, |step| self.turns(trace, step));
            if turns.is_empty() {
                turns.push(Default::default());
            }
            turns[0][0] = if has_several { self.title(trace) } else { String::new() };
            lines.extend(turns.into_iter().map(|cells| Line { row: None, step, cells, changes: Vec::new() }));
            let is_first = matches!((self.rows[0], step), (Row::Step(_), Some(0)));
            if let Some(last) = lines.last_mut() {
                last.changes = self.changes(index, trace, step.map_or(0, |step| step + 1), is_first);
            }
        }
        if let Some(first) = lines.first_mut() {
            first.row = Some(row);
        }
        lines
    }

    /// The cells for each turn of `step`.
    fn turns(&self, trace: &Execution, step: usize) -> Vec<[String; 4]> {
        const MOST_TURNS: usize = 8;
        if self.subject.is_model(trace.program) {
            return Vec::new();
        }
        let widest = if self.layout.whole { usize::MAX } else { (self.room() / 3).max(LEAST_ROOM) };
        let cells = |turn: &Turn| {
            let thread = turn.thread.as_ref().map_or("", |(_, name)| name);
            [String::new(), thread.to_owned(), turn.line.to_string(), shortened(&turn.deeds, widest)]
        };
        match trace.turns_in(step) {
            [] => {
                let thread = trace.thread_ending(step).unwrap_or_default().to_owned();
                vec![[String::new(), thread, trace.lines[step].to_string(), String::new()]]
            }
            turns if turns.len() > MOST_TURNS && !self.layout.whole => {
                let (earlier, last) = turns.split_at(turns.len() + 1 - MOST_TURNS);
                let gap = [String::new(), String::new(), String::new(), format!("({} turns)", earlier.len())];
                [gap].into_iter().chain(last.iter().map(cells)).collect()
            }
            turns => turns.iter().map(cells).collect(),
        }
    }

    /// A model has no initial state, so its step 0 `is_first` and gives all values.
    fn changes(&self, index: usize, trace: &Execution, row: usize, is_first: bool) -> Vec<(String, Style)> {
        let failure = self.executions.failure.as_ref();
        let shown = changes(trace, if is_first { 0 } else { row }).into_iter().map(|change| {
            let is_blamed = failure.is_some_and(|failure| failure.blames(index, row, &change.variable.name));
            (change.text(|value| self.value_text(value)), if is_blamed { BLAMED } else { PLAIN })
        });
        shown.collect()
    }
}
