//! Global variables as the cells of a program.

use std::sync::Arc;

use htsl_core::{Compound, Declaration, Op, Record, Role, Sort, Source, Term, Type, Var, is_reserved};
use htsl_ir::{Definition, Program, SourceType, SymbolId};
use htsl_machine::Watched;
use htsl_words::{Sign, limits};
use rustc_hash::FxHashSet;

/// A variable with more numbers in it is no cell.
const MOST_NUMBERS: u64 = 1024;

/// A number or a `bool` in a global, or those in the elements of an array.
pub struct Column {
    pub declaration: Declaration,
    /// `None` for a `bool`.
    pub sign: Option<Sign>,
    /// The lengths of the arrays around it, the outermost first.
    counts: Vec<u64>,
    /// Its values, as indices into the list of watched places.
    pub places: std::ops::Range<usize>,
}

impl Column {
    pub fn is_scalar(&self) -> bool {
        self.counts.is_empty()
    }

    /// Its value, given one for each of its places.
    pub fn value(&self, mut values: Vec<Term>) -> Term {
        for count in self.counts.iter().rev() {
            let array = |elements: &[Term]| {
                let zeros = Sort::array(Sort::Int, elements[0].sort()).zero().into();
                let store = |array, (index, element): (usize, &Term)| {
                    Term::simplified(Op::Store, &[array, Term::int(index), *element])
                };
                elements.iter().enumerate().fold(zeros, store)
            };
            values = values.chunks(*count as usize).map(array).collect();
        }
        values[0]
    }
}

/// What one column is made of.
struct Layout {
    sign: Option<Sign>,
    length: u64,
    counts: Vec<u64>,
    offsets: Vec<u64>,
}

/// `ty` without what is no number, and its columns. `None` if nothing is left, or too much.
fn shape(name: &str, ty: &SourceType) -> Option<(Type, Vec<Layout>)> {
    let scalar = |of: Sort, sign, length| {
        (of.into(), vec![Layout { sign, length, counts: Vec::new(), offsets: vec![0] }])
    };
    match ty {
        SourceType::Boolean => Some(scalar(Sort::Bool, None, 1)),
        SourceType::Integer { bytes: bytes @ 1..=16, is_signed } => {
            Some(scalar(Sort::Int, Some(if *is_signed { Sign::Signed } else { Sign::Unsigned }), *bytes))
        }
        SourceType::Array { count: count @ 1..=MOST_NUMBERS, stride, element } => {
            let (of, mut layouts) = shape(name, element)?;
            if layouts.iter().map(|layout| layout.offsets.len() as u64 * count).sum::<u64>() > MOST_NUMBERS {
                return None;
            }
            for layout in &mut layouts {
                let starts = (0..*count).map(|index| index.saturating_mul(*stride));
                layout.offsets = starts.flat_map(|start| moved(&layout.offsets, start)).collect();
                layout.counts.insert(0, *count);
            }
            Some((Type::array(Type::INT, of), layouts))
        }
        SourceType::Struct(members) => {
            let (mut fields, mut layouts) = (Vec::new(), Vec::new());
            for (field, start, ty) in members {
                let Some((of, own)) = shape(&format!("{name}.{field}"), ty) else { continue };
                fields.push((unreserved(field), of));
                layouts.extend(
                    own.into_iter().map(|own| Layout { offsets: moved(&own.offsets, *start), ..own }),
                );
            }
            let record = Record::new(format!("struct of {name}"), fields);
            (!layouts.is_empty()).then(|| (Type::Record(record.into()), layouts))
        }
        _ => None,
    }
}

fn moved(offsets: &[u64], distance: u64) -> Vec<u64> {
    offsets.iter().map(|offset| offset.saturating_add(distance)).collect()
}

fn unreserved(name: &str) -> String {
    if is_reserved(name) { format!("{name}_") } else { name.to_owned() }
}

/// The columns of the globals that have a name in the source, and the places of all. None is called as one of `taken`.
pub fn columns(program: &Program, taken: &[&str]) -> (Vec<Column>, Vec<Watched>) {
    let (mut columns, mut watched) = (Vec::new(), Vec::new());
    let mut taken: FxHashSet<String> = taken.iter().map(|name| (*name).to_owned()).collect();
    for (global, symbol) in (0..).map(SymbolId).zip(&program.symbols) {
        let Definition::Global(htsl_ir::Global { source: Some((name, ty)), size, .. }) = &symbol.definition
        else {
            continue;
        };
        let Some((of, layouts)) = shape(name, ty) else { continue };
        if layouts
            .iter()
            .any(|own| own.offsets.iter().any(|offset| offset.saturating_add(own.length) > *size))
        {
            continue;
        }
        let mut name = unreserved(name);
        while !taken.insert(name.clone()) {
            name.push('_');
        }
        let typed = of.column_names(&name).into_iter().zip(of.columns());
        let variables: Vec<Var> = typed.map(|(name, of)| Var::new(&name, of.sort())).collect();
        let whole = of.is_compound().then(|| Arc::new(Compound::new(name, of, variables.clone())));
        for (var, Layout { sign, length, counts, offsets }) in variables.into_iter().zip(layouts) {
            let mut declaration = Declaration::new(var, Role::Cell, Source::Any);
            declaration.column_of.clone_from(&whole);
            declaration.bounds =
                sign.filter(|_| counts.is_empty()).map(|sign| limits(length as u8 * 8, sign));
            let places = watched.len()..watched.len() + offsets.len();
            watched.extend(offsets.into_iter().map(|offset| Watched { global, offset, length }));
            columns.push(Column { declaration, sign, counts, places });
        }
    }
    (columns, watched)
}
