//! What passes through a sequence or a set, from the turn that puts it in to each that takes it.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use htsl_core::{IBig, Op, Program, Term, Type, Value, Var};
use rustc_hash::FxHashMap;

/// Its ends are indices of turns.
pub struct Message {
    pub from: usize,
    pub to: usize,
    /// The variable that it passes through.
    pub through: String,
}

/// Follows the sequences and sets of a program along a run.
#[derive(Default)]
pub(crate) struct Post {
    pub(crate) messages: Vec<Message>,
    channels: Vec<Channel>,
    /// The index of the channel of each of their columns.
    by_column: FxHashMap<Var, usize>,
    /// The channels that have been assigned since the last [`settle`](Self::settle).
    touched: BTreeSet<usize>,
}

/// A sequence or a set, or an array of them.
struct Channel {
    name: String,
    /// The front and the back of a sequence, or the members of a set.
    columns: Vec<Var>,
    /// Their values at the last look.
    seen: Option<Vec<Value>>,
    /// For the indices that lead to a sequence, the senders of its last elements. For those that lead to a member of a
    /// set, its sender.
    senders: BTreeMap<Vec<Value>, VecDeque<usize>>,
}

impl Post {
    pub(crate) fn new(program: &Program) -> Post {
        let mut post = Post::default();
        for declaration in &program.declarations {
            if let Some(whole) =
                declaration.column_of.as_ref().filter(|whole| whole.columns[0] == declaration.var)
            {
                post.add_channels(&whole.name, &whole.of, &whole.columns);
            }
        }
        post
    }

    fn add_channels(&mut self, name: &str, of: &Type, columns: &[Var]) {
        let own = match of {
            Type::Sequence(_) => &columns[..2],
            Type::Set(_) => &columns[..1],
            Type::Array(parts) => return self.add_channels(name, &parts.1, columns),
            Type::Record(record) => {
                for (field, of, places) in record.fields() {
                    self.add_channels(&format!("{name}.{field}"), of, &columns[places]);
                }
                return;
            }
            _ => return,
        };
        self.by_column.extend(own.iter().map(|column| (*column, self.channels.len())));
        self.channels.push(Channel {
            name: name.to_owned(),
            columns: own.to_vec(),
            seen: None,
            senders: BTreeMap::new(),
        });
    }

    pub(crate) fn note_assignment(&mut self, var: Var) {
        self.touched.extend(self.by_column.get(&var));
    }

    /// A true `condition` takes each member that it finds in a set, as `pick` and `m in s` do.
    pub(crate) fn note_test(&mut self, condition: Term, turn: usize, state: &impl Fn(Var) -> Value) {
        if self.channels.is_empty() {
            return;
        }
        Term::walk([condition], |part| {
            let (mut array, mut keys) = (part, Vec::new());
            while let (Some(Op::Select), &[inner, key]) = (array.op(), array.arguments()) {
                keys.insert(0, key.evaluate(state));
                array = inner;
            }
            if let Some(channel) =
                array.as_var().and_then(|var| self.by_column.get(&var)).map(|at| &self.channels[*at])
                && let Some(&from) = channel.senders.get(&keys).and_then(VecDeque::front)
                && self.messages.last().is_none_or(|last| (last.from, last.to) != (from, turn))
            {
                self.messages.push(Message { from, to: turn, through: channel.name.clone() });
            }
            part.op() == Some(Op::And)
        });
    }

    /// Looks at what the last statement has done. The first look at a channel is that at its initial value.
    pub(crate) fn settle(&mut self, turn: usize, state: &impl Fn(Var) -> Value) {
        for index in std::mem::take(&mut self.touched) {
            let channel = &mut self.channels[index];
            let now: Vec<Value> = channel.columns.iter().map(|column| state(*column)).collect();
            let Some(before) = channel.seen.replace(now.clone()) else { continue };
            for (keys, values) in changed_elements(before.iter().chain(&now).collect()) {
                let senders = channel.senders.entry(keys).or_default();
                let &[old_front, old_back, front, back] = &values[..] else {
                    *senders = if values[1].is_true() { [turn].into() } else { VecDeque::new() };
                    continue;
                };
                let length = |front: &Value, back: &Value| Some(back.as_int()? - front.as_int()?);
                let Some((old, new)) = length(old_front, old_back).zip(length(front, back)) else { continue };
                if &new - &old == IBig::ONE {
                    senders.push_back(turn);
                } else if &old - &new != IBig::ONE {
                    senders.clear();
                } else if old == IBig::from(senders.len())
                    && let Some(from) = senders.pop_front()
                {
                    self.messages.push(Message { from, to: turn, through: channel.name.clone() });
                }
            }
        }
    }
}

/// `arrays` are some old values, and then as many new ones. Gives each list of indices at which they differ, with the
/// elements there.
fn changed_elements(arrays: Vec<&Value>) -> Vec<(Vec<Value>, Vec<&Value>)> {
    let (mut found, mut pending) = (Vec::new(), vec![(Vec::new(), arrays)]);
    while let Some((keys, values)) = pending.pop() {
        let (old, new) = values.split_at(values.len() / 2);
        if old == new {
            continue;
        }
        let tables: Vec<_> = values
            .iter()
            .filter_map(|value| if let Value::Array(table) = *value { Some(table) } else { None })
            .collect();
        if tables.is_empty() {
            found.push((keys, values));
            continue;
        }
        let indices: BTreeSet<&Value> =
            tables.iter().flat_map(|table| table.entries().map(|(index, _)| index)).collect();
        for index in indices {
            let elements = tables.iter().map(|table| table.select(index)).collect();
            pending.push(([&keys[..], std::slice::from_ref(index)].concat(), elements));
        }
    }
    found
}
