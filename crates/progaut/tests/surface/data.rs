//! Records, sequences, sets and arrays of them, nested at random, against values that are trees.
//!
//! A program is a row of statements, with one statement after each that stores a random reading in `seen`.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use fastrand::Rng;
use htsl_core::{Sort, Value, Var};
use progaut::{Interpreter, lower};

use crate::seeds;

const DECLARATIONS: &str = "enum Side { left, right } record Key { side: Side, n: int }";

#[derive(Clone, PartialEq)]
enum Shape {
    Int,
    Side,
    Key,
    /// With its number among the generated records.
    Record(usize, Box<[Shape; 2]>),
    Sequence(Box<Shape>),
    Set(Box<Shape>),
    Array(Box<[Shape; 2]>),
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Tree {
    Number(i64),
    /// The fields of a record, or the elements of a sequence.
    Parts(Vec<Tree>),
    Set(BTreeSet<Tree>),
    /// Without the elements that are zero.
    Array(BTreeMap<Tree, Tree>),
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Shape::Int => write!(f, "int"),
            Shape::Side => write!(f, "Side"),
            Shape::Key => write!(f, "Key"),
            Shape::Record(number, _) => write!(f, "R{number}"),
            Shape::Sequence(element) => write!(f, "seq {element}"),
            Shape::Set(member) => write!(f, "set {member}"),
            Shape::Array(parts) => write!(f, "[{}]{}", parts[0], parts[1]),
        }
    }
}

impl Shape {
    fn zero(&self) -> Tree {
        match self {
            Shape::Int | Shape::Side => Tree::Number(0),
            Shape::Key | Shape::Record(..) => {
                Tree::Parts(self.fields().iter().map(|(_, field)| field.zero()).collect())
            }
            Shape::Sequence(_) => Tree::Parts(Vec::new()),
            Shape::Set(_) => Tree::Set(BTreeSet::new()),
            Shape::Array(_) => Tree::Array(BTreeMap::new()),
        }
    }

    fn fields(&self) -> Vec<(&'static str, Shape)> {
        match self {
            Shape::Key => vec![("side", Shape::Side), ("n", Shape::Int)],
            Shape::Record(_, fields) => ["front", "other"].into_iter().zip((**fields).clone()).collect(),
            _ => Vec::new(),
        }
    }
}

/// A variable or a part of it.
#[derive(Clone)]
struct Path {
    text: String,
    variable: usize,
    /// Each with the shape that it starts from.
    steps: Vec<(Shape, Tree)>,
    shape: Shape,
}

fn part(whole: &Tree, shape: &Shape, step: &Tree) -> Tree {
    match (whole, shape, step) {
        (Tree::Parts(elements), Shape::Sequence(element), Tree::Number(at)) => {
            elements.get(*at as usize).cloned().unwrap_or(element.zero())
        }
        (Tree::Parts(fields), _, Tree::Number(at)) => fields[*at as usize].clone(),
        (Tree::Array(elements), Shape::Array(parts), _) => {
            elements.get(step).cloned().unwrap_or(parts[1].zero())
        }
        _ => panic!("a `{shape}` has no parts"),
    }
}

fn replace(whole: &mut Tree, steps: &[(Shape, Tree)], value: Tree) {
    let Some(((shape, step), further)) = steps.split_first() else { return *whole = value };
    let mut inner = part(whole, shape, step);
    replace(&mut inner, further, value);
    match (whole, shape, step) {
        (Tree::Parts(parts), _, Tree::Number(at)) => {
            parts.get_mut(*at as usize).into_iter().for_each(|part| *part = inner.clone())
        }
        (Tree::Array(elements), Shape::Array(parts), _) if inner == parts[1].zero() => {
            drop(elements.remove(step))
        }
        (Tree::Array(elements), ..) => drop(elements.insert(step.clone(), inner)),
        _ => panic!("a `{shape}` has no parts"),
    }
}

struct Model {
    rng: Rng,
    records: Vec<String>,
    shape: Shape,
    /// The variables `v0` and `v1`, which both have that shape.
    values: [Tree; 2],
}

impl Model {
    fn random_shape(&mut self, depth: u8) -> Shape {
        let key = [Shape::Int, Shape::Side, Shape::Key][self.rng.usize(..3)].clone();
        match self.rng.u8(..7) {
            _ if depth == 0 => key,
            0 => Shape::Set(Box::new(key)),
            1..=3 => Shape::Sequence(Box::new(self.random_shape(depth - 1))),
            4 => Shape::Array(Box::new([key, self.random_shape(depth - 1)])),
            _ => {
                let fields = [self.random_shape(depth - 1), self.random_shape(depth - 1)];
                self.records.push(format!(
                    "record R{} {{ front: {}, other: {} }}",
                    self.records.len(),
                    fields[0],
                    fields[1]
                ));
                Shape::Record(self.records.len() - 1, Box::new(fields))
            }
        }
    }

    fn read(&self, path: &Path) -> Tree {
        path.steps
            .iter()
            .fold(self.values[path.variable].clone(), |whole, (shape, step)| part(&whole, shape, step))
    }

    fn write(&mut self, path: &Path, value: Tree) {
        replace(&mut self.values[path.variable], &path.steps, value);
    }

    /// A random path, which goes on until `stops` says so or it cannot.
    fn path(&mut self, stops: &dyn Fn(&mut Rng, &Shape) -> bool) -> Path {
        let variable = self.rng.usize(..2);
        let mut path =
            Path { text: format!("v{variable}"), variable, steps: Vec::new(), shape: self.shape.clone() };
        while !stops(&mut self.rng, &path.shape) {
            let (text, step, shape) = match &path.shape {
                Shape::Int | Shape::Side | Shape::Set(_) => break,
                Shape::Key | Shape::Record(..) => {
                    let at = self.rng.usize(..2);
                    let (name, field) = path.shape.fields().remove(at);
                    (format!(".{name}"), Tree::Number(at as i64), field)
                }
                Shape::Sequence(element) => {
                    let at = [-1, 0, 0, 0, 1, 1, 2][self.rng.usize(..7)];
                    (format!("[{at}]"), Tree::Number(at), (**element).clone())
                }
                Shape::Array(parts) => {
                    let (text, index) = self.literal(&parts[0]).unwrap();
                    (format!("[{text}]"), index, parts[1].clone())
                }
            };
            path.text += &text;
            path.steps.push((std::mem::replace(&mut path.shape, shape), step));
        }
        path
    }

    fn literal(&mut self, shape: &Shape) -> Option<(String, Tree)> {
        let number = self.rng.i64(0..2);
        match shape {
            Shape::Int => Some((number.to_string(), Tree::Number(number))),
            Shape::Side => Some((["left", "right"][number as usize].to_owned(), Tree::Number(number))),
            Shape::Key | Shape::Record(..) => {
                let (mut texts, mut fields) = (Vec::new(), Vec::new());
                for (name, field) in shape.fields() {
                    let given = self.literal(&field).filter(|_| self.rng.u8(..5) > 0);
                    texts.extend(given.as_ref().map(|(text, _)| format!("{name}: {text}")));
                    fields.push(given.map_or(field.zero(), |(_, value)| value));
                }
                texts.reverse();
                Some((format!("{shape}({})", texts.join(", ")), Tree::Parts(fields)))
            }
            _ => None,
        }
    }

    fn path_to(&mut self, wanted: &Shape) -> Path {
        std::iter::repeat_with(|| self.path(&|_, shape| shape == wanted))
            .find(|path| path.shape == *wanted)
            .unwrap()
    }

    /// An expression of a shape that occurs in the variables, or is that of an index.
    fn value(&mut self, shape: &Shape) -> (String, Tree) {
        self.literal(shape).unwrap_or_else(|| {
            let path = self.path_to(shape);
            (path.text.clone(), self.read(&path))
        })
    }

    fn statement(&mut self) -> String {
        let is_collection = |shape: &Shape| matches!(shape, Shape::Sequence(_) | Shape::Set(_));
        let path = self.path(&|rng, shape| rng.u8(..8) < if is_collection(shape) { 5 } else { 1 });
        let (text, whole, choice) = (&path.text, self.read(&path), self.rng.u8(..8));
        match (&path.shape, whole) {
            (Shape::Sequence(element), Tree::Parts(mut elements)) if choice < 3 && !elements.is_empty() => {
                let (first, target) = (elements.remove(0), self.path_to(element));
                self.write(&path, Tree::Parts(elements));
                self.write(&target, first);
                format!("{} := pop({text});", target.text)
            }
            (Shape::Sequence(element), Tree::Parts(mut elements)) if choice < 7 => {
                let (written, value) = self.value(element);
                elements.push(value);
                self.write(&path, Tree::Parts(elements));
                format!("push({text}, {written});")
            }
            (Shape::Set(member), Tree::Set(mut members)) if choice < 7 => {
                let (written, value) = self.value(member);
                _ = if choice < 4 { members.insert(value) } else { members.remove(&value) };
                self.write(&path, Tree::Set(members));
                format!("{}({text}, {written});", if choice < 4 { "insert" } else { "remove" })
            }
            (shape, own) if choice % 2 == 0 => {
                let other = self.path_to(shape);
                self.write(&path, self.read(&other));
                self.write(&other, own);
                format!("{text}, {0} := {0}, {text};", other.text)
            }
            (shape, _) => {
                let (written, value) = self.value(shape);
                self.write(&path, value);
                format!("{text} := {written};")
            }
        }
    }

    /// An `int` expression, and its value.
    fn reading(&mut self) -> (String, i64) {
        let path = self.path(&|rng, _| rng.u8(..3) == 0);
        let (test, is_true) = match (&path.shape, self.read(&path), self.rng.bool()) {
            (Shape::Int, Tree::Number(number), _) => return (path.text, number),
            (Shape::Sequence(_), Tree::Parts(elements), true) => {
                return (format!("len({})", path.text), elements.len() as i64);
            }
            (Shape::Set(member), Tree::Set(members), true) => {
                let (written, value) = self.value(member);
                (format!("{written} in {}", path.text), members.contains(&value))
            }
            (shape, own, _) => {
                let other = self.path_to(shape);
                (format!("{} = {}", path.text, other.text), own == self.read(&other))
            }
        };
        (format!("ite({test}, 1, 0)"), is_true.into())
    }
}

#[test]
fn columns_hold_what_trees_do() {
    let (mut pops, mut nonzero) = (0, 0);
    for seed in seeds(150) {
        let values = [Tree::Number(0), Tree::Number(0)];
        let mut model = Model { rng: Rng::with_seed(seed), records: Vec::new(), shape: Shape::Int, values };
        model.shape = model.random_shape(1 + seed as u8 % 3);
        model.values = [model.shape.zero(), model.shape.zero()];
        let (mut body, mut expected) = (String::new(), Vec::new());
        for _ in 0..30 {
            let (statement, (reading, value)) = (model.statement(), model.reading());
            body += &format!("{statement} seen := {reading}; observe;\n");
            expected.push(Value::Int(value.into()));
            nonzero += usize::from(value != 0);
        }
        // An arbitrary value anywhere changes how its type is read.
        let spare = if seed % 4 == 0 { format!("cell spare: {} = *;", model.shape) } else { String::new() };
        let (records, shape) = (model.records.join(" "), &model.shape);
        let text = format!(
            "{DECLARATIONS} {records}\nprogram p {{ cell v0, v1: {shape}; {spare} cell seen: int;\n{body} }}"
        );
        let program =
            &htsl_syntax::parse(&text).unwrap_or_else(|errors| panic!("{errors:?} in\n{text}")).programs[0];
        let automaton = lower(program);
        let (mut run, mut found) = (Interpreter::new(&automaton), Vec::new());
        while found.len() < expected.len() {
            let taken = automaton.edges_from(run.location()).find_map(|edge| {
                let mut after = run.clone();
                after.take_choosing(edge, |var: Var, _| Some(var.sort().zero())).ok().map(|()| (edge, after))
            });
            let (edge, after) = taken.unwrap();
            run = after;
            found.extend(automaton.graph()[edge].observes.then(|| run.value(Var::new("seen", Sort::Int))));
        }
        assert_eq!(found, expected, "seed {seed}:\n{text}");
        pops += text.matches("pop(").count();
    }
    assert!(pops > 100 && nonzero > 1_000, "{pops} {nonzero}");
}
