//! Columns of styled text, and how a line of them is written.

use std::io::{self, Write};

use anstyle::Style;
use unicode_width::UnicodeWidthStr;

use crate::style::FAINT;

/// The columns of one trace.
pub struct Group {
    pub title: String,
    pub columns: Vec<Column>,
}

/// A heading and a cell for each row, all padded to `width`.
pub struct Column {
    pub heading: String,
    pub cells: Vec<(String, Style)>,
    pub width: usize,
}

impl Group {
    /// With the bar on its left and the spaces between its columns.
    pub fn width(&self) -> usize {
        let columns: usize = self.columns.iter().map(|column| column.width + 1).sum();
        1 + columns.max(self.title.width() + 2)
    }
}

/// Writes `start` and then each group's cells behind a bar, with no spaces at the end of the line.
pub fn write_line<'a>(
    out: &mut impl Write,
    start: &str,
    groups: &[Group],
    cells: impl Iterator<Item = Vec<(&'a str, Style)>>,
) -> io::Result<()> {
    write!(out, "  {start}")?;
    let mut owed_spaces = 1;
    for (group, cells) in groups.iter().zip(cells) {
        write!(out, "{}{FAINT}│{FAINT:#}", " ".repeat(owed_spaces))?;
        owed_spaces = 0;
        let mut used = 1;
        for (text, style) in cells {
            let visible = text.trim_end();
            used += 1 + text.width();
            owed_spaces += 1;
            if !visible.is_empty() {
                write!(out, "{}{style}{visible}{style:#}", " ".repeat(std::mem::take(&mut owed_spaces)))?;
            }
            owed_spaces += text.len() - visible.len();
        }
        owed_spaces += group.width().saturating_sub(used);
    }
    writeln!(out)
}

/// Writes `label` and the comma-separated `items` on as many lines as it takes; nothing if there are none.
pub fn write_wrapped(out: &mut impl Write, label: &str, items: &[String], width: usize) -> io::Result<()> {
    let mut line = format!("  {label}");
    for (index, item) in items.iter().enumerate() {
        if index > 0 && line.width() + item.width() + 2 > width {
            writeln!(out, "{line}")?;
            line = "   ".to_owned();
        }
        line += &format!(" {item}{}", if index + 1 < items.len() { ',' } else { '.' });
    }
    if items.is_empty() { Ok(()) } else { writeln!(out, "{line}") }
}
