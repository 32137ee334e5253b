//! Sizes and offsets, by a module's data layout.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::text::index::Index;
use crate::text::tree::{Line, Type};
use crate::text::{Extent, parse};
use crate::{MAX_WIDTH, Problem};

/// The most integers in a value that a register holds.
const MAX_LANES: u64 = 4096;
const MAX_TYPE_NESTING: usize = 200;

/// A type, with all that its layout decides.
#[derive(Debug)]
pub struct Shape {
    /// The distance between two in an array.
    pub size: u64,
    pub alignment: u64,
    /// How many integers it is made of; saturates.
    pub lanes: u64,
    pub kind: Kind,
}

#[derive(Debug)]
pub enum Kind {
    Integer(u32),
    Float(u32),
    Pointer(u32),
    Array(u64, Rc<Shape>),
    Vector(u64, Rc<Shape>),
    /// Each field with its offset. `void` has none.
    Struct(Vec<(u64, Rc<Shape>)>),
}

impl Shape {
    /// The bits of a scalar, or of each element of a vector.
    pub fn width(&self) -> Result<u8, Problem> {
        match &self.kind {
            Kind::Integer(width) | Kind::Float(width) | Kind::Pointer(width) if *width <= MAX_WIDTH => {
                Ok(*width as u8)
            }
            Kind::Integer(width) => Err(Problem::unsupported(format!("an integer of {width} bits"))),
            Kind::Vector(_, element) => element.width(),
            _ => Err(Problem::invalid("an aggregate stands where a number belongs")),
        }
    }

    /// The part with this index: its offset, the number of its first lane, and its shape.
    pub fn part(&self, index: u64) -> Result<(u64, u64, &Rc<Shape>), Problem> {
        match &self.kind {
            Kind::Array(count, element) | Kind::Vector(count, element) if index < *count => {
                Ok((index.saturating_mul(element.size), index.saturating_mul(element.lanes), element))
            }
            Kind::Struct(fields) if index < fields.len() as u64 => {
                let (offset, field) = &fields[index as usize];
                let before = fields[..index as usize]
                    .iter()
                    .fold(0, |sum: u64, (_, field)| sum.saturating_add(field.lanes));
                Ok((*offset, before, field))
            }
            _ => Err(Problem::invalid(format!("the type has no part {index}"))),
        }
    }

    /// The offset and the width of each integer in it.
    pub fn scalars(&self) -> Result<Vec<(u64, u8)>, Problem> {
        if self.lanes > MAX_LANES {
            return Err(Problem::unsupported(format!("a value of more than {MAX_LANES} parts")));
        }
        let count = match &self.kind {
            _ if self.lanes == 0 => 0,
            Kind::Array(count, _) | Kind::Vector(count, _) => *count,
            Kind::Struct(fields) => fields.len() as u64,
            _ => return Ok(vec![(0, self.width()?)]),
        };
        let mut scalars = Vec::new();
        for index in 0..count {
            let (start, _, part) = self.part(index)?;
            scalars.extend(part.scalars()?.into_iter().map(|(offset, width)| (start + offset, width)));
        }
        Ok(scalars)
    }

    /// Fails for a vector whose elements lie closer in memory than they would in an array.
    pub fn require_plain_memory(&self) -> Result<(), Problem> {
        match &self.kind {
            Kind::Vector(_, element) if u64::from(element.width()?) != element.size * 8 => {
                Err(Problem::unsupported("a vector of single bits in memory"))
            }
            Kind::Array(_, element) => element.require_plain_memory(),
            Kind::Struct(fields) => fields.iter().try_for_each(|(_, field)| field.require_plain_memory()),
            _ => Ok(()),
        }
    }
}

pub struct Layout<'a> {
    index: &'a Index<'a>,
    pub pointer_width: u32,
    /// The alignments in bytes, by the letter of the data layout and a width.
    alignments: FxHashMap<(char, u32), u64>,
    named: RefCell<FxHashMap<&'a str, Rc<Shape>>>,
}

impl<'a> Layout<'a> {
    pub fn new(index: &'a Index<'a>) -> Result<Layout<'a>, String> {
        let defaults = [(('i', 8), 1), (('i', 16), 2), (('i', 32), 4), (('i', 64), 4), (('p', 64), 8)];
        let (mut alignments, mut pointer_width) = (FxHashMap::from_iter(defaults), 64);
        for rule in index.data_layout.split('-') {
            let mut parts = rule.split(':');
            let head = parts.next().unwrap_or("");
            let numbers: Vec<u32> = parts.map_while(|part| part.parse().ok()).collect();
            let bytes = |bits: u32| u64::from(bits / 8).next_power_of_two();
            match (head.chars().next(), numbers.as_slice()) {
                (Some('E'), _) => {
                    return Err("the target is big-endian, and only little-endian ones are read".to_owned());
                }
                (Some('p'), [width, alignment, ..]) if head == "p" || head == "p0" => {
                    pointer_width = *width;
                    alignments.insert(('p', *width), bytes(*alignment));
                }
                (Some(letter @ ('i' | 'f' | 'v')), [alignment, ..]) => {
                    alignments
                        .extend(head[1..].parse().ok().map(|width| ((letter, width), bytes(*alignment))));
                }
                _ => {}
            }
        }
        if pointer_width != 32 && pointer_width != 64 {
            return Err(format!("pointers have {pointer_width} bits, and only 32 and 64 are read"));
        }
        Ok(Layout { index, pointer_width, alignments, named: RefCell::default() })
    }

    pub fn shape(&self, ty: &Type<'a>) -> Result<Rc<Shape>, Problem> {
        self.nested_shape(ty, 0)
    }

    fn nested_shape(&self, ty: &Type<'a>, depth: usize) -> Result<Rc<Shape>, Problem> {
        if depth > MAX_TYPE_NESTING {
            return Err(Problem::invalid("a type contains itself, or nests too deep"));
        }
        let too_large = || Problem::invalid("a type is larger than the address space");
        let natural = |letter: char, bits: u32| {
            self.alignments
                .get(&(letter, bits))
                .copied()
                .unwrap_or(u64::from(bits.div_ceil(8)).next_power_of_two())
        };
        let (bytes, alignment, lanes, kind) = match ty {
            Type::Integer(0) => return Err(Problem::invalid("an integer has no bits")),
            Type::Integer(width) => {
                (width.div_ceil(8).into(), self.integer_alignment(*width), 1, Kind::Integer(*width))
            }
            Type::Float(width) => (u64::from(width / 8), natural('f', *width), 1, Kind::Float(*width)),
            Type::Pointer => {
                let width = self.pointer_width;
                (u64::from(width / 8), natural('p', width), 1, Kind::Pointer(width))
            }
            Type::Array(count, element) => {
                let element = self.nested_shape(element, depth + 1)?;
                let bytes = element.size.checked_mul(*count).ok_or_else(too_large)?;
                (bytes, element.alignment, element.lanes.saturating_mul(*count), Kind::Array(*count, element))
            }
            Type::Vector(count, element) => {
                let element = self.nested_shape(element, depth + 1)?;
                if element.lanes != 1 || !(1..=MAX_LANES).contains(count) {
                    return Err(Problem::invalid("a vector is empty, too long, or not of scalars"));
                }
                let bits = u32::from(element.width()?) * *count as u32;
                (bits.div_ceil(8).into(), natural('v', bits), *count, Kind::Vector(*count, element))
            }
            Type::Struct { fields, is_packed } => {
                let (mut end, mut alignment, mut lanes, mut placed) = (0_u64, 1, 0_u64, Vec::new());
                for field in fields {
                    let field = self.nested_shape(field, depth + 1)?;
                    let own = if *is_packed { 1 } else { field.alignment };
                    let offset = end.checked_next_multiple_of(own).ok_or_else(too_large)?;
                    end = offset.checked_add(field.size).ok_or_else(too_large)?;
                    (alignment, lanes) = (own.max(alignment), lanes.saturating_add(field.lanes));
                    placed.push((offset, field));
                }
                (end, alignment, lanes, Kind::Struct(placed))
            }
            Type::Void => (0, 1, 0, Kind::Struct(Vec::new())),
            Type::Named(name) => return self.named_shape(name, depth),
            Type::Function(_) | Type::Opaque => return Err(Problem::invalid("a type has no size")),
        };
        let size =
            bytes.checked_next_multiple_of(alignment).filter(|size| *size < 1 << 62).ok_or_else(too_large)?;
        Ok(Rc::new(Shape { size, alignment, lanes, kind }))
    }

    /// That of the next wider integer that the layout names, or else of the widest.
    fn integer_alignment(&self, width: u32) -> u64 {
        let known = self.alignments.iter().filter(|((letter, _), _)| *letter == 'i');
        let nearest = known.min_by_key(|((_, bits), _)| (*bits < width, bits.abs_diff(width)));
        nearest.map_or(1, |(_, alignment)| *alignment)
    }

    fn named_shape(&self, name: &'a str, depth: usize) -> Result<Rc<Shape>, Problem> {
        if let Some(shape) = self.named.borrow().get(name) {
            return Ok(Rc::clone(shape));
        }
        let missing = || Problem::invalid(format!("the type `%{name}` is not defined"));
        let (Line::Type(ty), _) = parse(self.index.types.get(name).ok_or_else(missing)?, Extent::Whole)?
        else {
            return Err(missing());
        };
        let shape = self.nested_shape(&ty, depth + 1)?;
        self.named.borrow_mut().insert(name, Rc::clone(&shape));
        Ok(shape)
    }
}
