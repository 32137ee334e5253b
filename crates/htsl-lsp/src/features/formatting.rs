//! `htsl fmt`, as an edit.

use htsl_syntax::Span;

use crate::protocol::TextEdit;
use crate::text::Text;

/// One edit of the lines between the first and the last that change. A text with a syntax error gets none, since an
/// editor may ask at each save.
pub fn edits(text: &Text) -> Option<Vec<TextEdit>> {
    let (old, new) = (text.as_str(), htsl_format::format(&text.source).ok()?);
    if old == new {
        return Some(Vec::new());
    }
    let start = common_length(old.split_inclusive('\n'), new.split_inclusive('\n'));
    let kept =
        common_length(old[start..].split_inclusive('\n').rev(), new[start..].split_inclusive('\n').rev());
    let range = text.range(Span { file: 0, start, end: old.len() - kept });
    Some(vec![TextEdit { range, new_text: new[start..new.len() - kept].to_owned() }])
}

fn common_length<'a>(old: impl Iterator<Item = &'a str>, new: impl Iterator<Item = &'a str>) -> usize {
    old.zip(new).take_while(|(old, new)| old == new).map(|(line, _)| line.len()).sum()
}
