//! Binary decision diagrams whose work and memory are metered, and whose order of variables improves as they grow. No
//! other file names the library.

use std::cell::{Cell, OnceCell, Ref, RefCell};
use std::rc::{Rc, Weak};

use biodivine_lib_bdd::{Bdd, BddNode, BddPointer, BddVariable, op_function};
use feasibility::Stop;
use htsl_problem::circuit::Bit;
use serde::{Deserialize, Serialize};

use super::sifting::{Node, Sifter};
use crate::circuit::gates::Gates;
use crate::meter::{Account, Meter};

const BYTES_PER_NODE: usize = 20;
/// An operation is metered after so many looks at nodes. Its tables take so much for each, at worst.
const LOOKS_PER_CHECK: usize = 1 << 12;
const BYTES_PER_LOOK: usize = 24;

/// Sifting may take as much work as the operations since it last did. It is due again once they have taken as much as
/// it did, or this many times that if it has gained little.
const PATIENCE_AFTER_LITTLE_GAIN: usize = 8;
/// It is also due once the diagrams are this many times as large.
const GROWTH_BEFORE_SIFTING: usize = 4;

/// A Boolean function of numbered variables.
#[derive(Clone)]
pub struct Diagram<'a> {
    nodes: Rc<Nodes<'a>>,
    family: Rc<Family<'a>>,
}

/// A diagram as plain data, over levels: its nodes but for the constants, unless it is empty.
#[derive(Serialize, Deserialize)]
pub struct Stored(Option<Vec<Node>>);

type Nodes<'a> = RefCell<(Bdd, Account<'a>)>;

/// Diagrams that share their variables, and the order of those.
struct Family<'a> {
    meter: &'a Meter<'a>,
    members: RefCell<Vec<Weak<Nodes<'a>>>>,
    order: RefCell<Order>,
}

struct Order {
    /// The variable at each level, and the level of each variable. Level 0 is tested first.
    variables: Vec<usize>,
    levels: Vec<usize>,
    /// The numbers of levels that stay together, from the top.
    blocks: Vec<usize>,
    /// The meter's work when it was last sifted, and the work and memory at which it is due again.
    sifted_at: usize,
    due_at: usize,
    due_bytes: usize,
}

impl<'a> Diagram<'a> {
    /// The constant `true`, from which all others are made. The variables start in the order of their numbers, and
    /// `blocks` says how many of them in turn stay together. No sifting comes before `patience` tenths of work.
    pub fn everything(blocks: Vec<usize>, patience: usize, meter: &'a Meter<'a>) -> Result<Self, Stop> {
        let count = u16::try_from(blocks.iter().sum::<usize>()).map_err(|_| Stop::GaveUp)?;
        let levels: Vec<usize> = (0..count.into()).collect();
        let (sifted_at, due_at) = (meter.tenths(), meter.tenths().saturating_add(patience));
        let order =
            Order { variables: levels.clone(), levels, blocks, sifted_at, due_at, due_bytes: usize::MAX };
        let family = Rc::new(Family { meter, members: RefCell::default(), order: order.into() });
        family.adopt(built(std::iter::empty(), count.into())?)
    }

    /// That each of `literals` holds, whatever this diagram is.
    pub fn cube(&self, literals: &[(usize, bool)]) -> Result<Self, Stop> {
        let order = self.family.order.borrow();
        let mut literals: Vec<_> =
            literals.iter().map(|(variable, value)| (order.levels[*variable], *value)).collect();
        literals.sort_unstable();
        let node = |(rest, &(level, value)): (u32, &(usize, bool))| Node {
            level: level as u32,
            branches: if value { [0, rest] } else { [rest, 0] },
        };
        self.family.adopt(built((1..).zip(literals.iter().rev()).map(node), order.levels.len())?)
    }

    /// The variable at each level.
    pub fn order(&self) -> Vec<usize> {
        self.family.order.borrow().variables.clone()
    }

    pub fn stored(&self) -> Stored {
        Stored((!self.is_empty()).then(|| nodes_of(&self.bdd()).collect()))
    }

    /// The diagram that was `stored` in the same order of variables, whatever this one is.
    pub fn restored(&self, stored: &Stored) -> Result<Self, Stop> {
        let nodes = stored.0.iter().flatten().copied();
        self.family.adopt(built(nodes, self.bdd().num_vars().into())?)?.signed(stored.0.is_some())
    }

    fn bdd(&self) -> Ref<'_, Bdd> {
        Ref::map(self.nodes.borrow(), |(bdd, _)| bdd)
    }

    pub fn is_empty(&self) -> bool {
        self.bdd().is_false()
    }

    /// The number of its nodes.
    pub fn size(&self) -> usize {
        self.bdd().size()
    }

    /// The variables that it depends on, the first in the order first.
    pub fn support(&self) -> Vec<usize> {
        let mut levels: Vec<u32> = nodes_of(&self.bdd()).map(|node| node.level).collect();
        levels.sort_unstable();
        levels.dedup();
        levels.into_iter().map(|level| self.family.order.borrow().variables[level as usize]).collect()
    }

    /// A value for each variable that makes it true, unless it is empty.
    pub fn example(&self) -> Option<Vec<bool>> {
        let values = self.bdd().first_valuation()?.into_vector();
        Some(self.family.order.borrow().levels.iter().map(|level| values[*level]).collect())
    }

    /// Itself if `positive`, else its negation.
    pub fn signed(&self, positive: bool) -> Result<Self, Stop> {
        if positive { Ok(self.clone()) } else { self.family.adopt(self.bdd().not()) }
    }

    pub fn and(&self, other: &Self) -> Result<Self, Stop> {
        self.metered(|watch| Bdd::binary_op(&self.bdd(), &other.bdd(), watch.over(op_function::and)))
    }

    pub fn or(&self, other: &Self) -> Result<Self, Stop> {
        self.metered(|watch| Bdd::binary_op(&self.bdd(), &other.bdd(), watch.over(op_function::or)))
    }

    pub fn minus(&self, other: &Self) -> Result<Self, Stop> {
        self.metered(|watch| Bdd::binary_op(&self.bdd(), &other.bdd(), watch.over(op_function::and_not)))
    }

    pub fn ite(&self, then: &Self, otherwise: &Self) -> Result<Self, Stop> {
        let ite = |test: Option<bool>, then, otherwise| if test? { then } else { otherwise };
        self.metered(|watch| {
            Bdd::ternary_op(&self.bdd(), &then.bdd(), &otherwise.bdd(), |a, b, c| watch.look(ite(a, b, c)))
        })
    }

    /// That both hold for some values of the variables that are `hidden`.
    pub fn and_exists(&self, other: &Self, hidden: impl Fn(usize) -> bool) -> Result<Self, Stop> {
        self.metered(|watch| {
            let (and, or) = (watch.over(op_function::and), watch.over(op_function::or));
            let order = self.family.order.borrow();
            Bdd::binary_op_nested(
                &self.bdd(),
                &other.bdd(),
                |level| hidden(order.variables[level.to_index()]),
                and,
                or,
            )
        })
    }

    /// The same function of the variables whose numbers are so much greater. Each must stay within its block.
    pub fn shifted(&self, distance: i32) -> Result<Self, Stop> {
        if self.is_empty() {
            return Ok(self.clone());
        }
        let bdd = self.bdd();
        let nodes =
            nodes_of(&bdd).map(|node| Node { level: node.level.wrapping_add_signed(distance), ..node });
        self.family.adopt(built(nodes, bdd.num_vars().into())?)
    }

    /// The same function of `leaves`, which has a bit for each variable.
    pub fn to_gates(&self, leaves: &[Bit], gates: &mut Gates) -> Bit {
        let (order, mut bits) = (self.family.order.borrow(), vec![Bit::FALSE, Bit::TRUE]);
        for Node { level, branches } in nodes_of(&self.bdd()) {
            let [low, high] = branches.map(|branch| bits[branch as usize]);
            bits.push(gates.ite(leaves[order.variables[level as usize]], high, low));
        }
        bits[self.size() - 1]
    }

    fn metered(&self, operation: impl FnOnce(&Watch) -> Bdd) -> Result<Self, Stop> {
        let meter = self.family.meter;
        let watch = Watch { meter, looks: Cell::new(0), stop: OnceCell::new() };
        let result = operation(&watch);
        watch.stop.into_inner().map_or(Ok(()), Err)?;
        meter.work(watch.looks.get() % LOOKS_PER_CHECK / 4)?;
        let result = self.family.adopt(result)?;
        self.family.sift_if_due()?;
        Ok(result)
    }
}

impl<'a> Family<'a> {
    fn adopt(self: &Rc<Self>, bdd: Bdd) -> Result<Diagram<'a>, Stop> {
        let mut account = self.meter.account();
        account.set(BYTES_PER_NODE * (8 + bdd.size()))?;
        self.meter.work(3 + bdd.size() / 8)?;
        let (nodes, mut members) = (Rc::new(RefCell::new((bdd, account))), self.members.borrow_mut());
        if members.len() == members.capacity() {
            members.retain(|member| member.strong_count() > 0);
            let alive = members.len();
            members.reserve(alive);
        }
        members.push(Rc::downgrade(&nodes));
        Ok(Diagram { nodes, family: Rc::clone(self) })
    }

    fn sift_if_due(&self) -> Result<(), Stop> {
        let (meter, mut order) = (self.meter, self.order.borrow_mut());
        let start = meter.tenths();
        let is_due = start >= order.due_at || meter.bytes() >= order.due_bytes;
        if !is_due || !meter.has_room_for(2 * meter.bytes()) {
            return Ok(());
        }
        let mut members: Vec<_> = self.members.borrow().iter().filter_map(Weak::upgrade).collect();
        members.retain(|member| member.borrow().0.size() > 2);
        let mut sifter = Sifter::new(order.levels.len(), meter);
        let roots: Vec<u32> = members.iter().map(|member| sifter.add(nodes_of(&member.borrow().0))).collect();
        let before = sifter.size();
        meter.work(meter.bytes() / BYTES_PER_NODE)?;
        let allowance = start - order.sifted_at;
        let earlier_levels = sifter.sift(&mut order.blocks, start + allowance)?;
        order.variables = earlier_levels.into_iter().map(|level| order.variables[level]).collect();
        for level in 0..order.levels.len() {
            let variable = order.variables[level];
            order.levels[variable] = level;
        }
        for (member, nodes) in members.iter().zip(sifter.diagrams(&roots)) {
            let (bdd, account) = &mut *member.borrow_mut();
            *bdd = built(nodes.into_iter(), order.levels.len())?;
            account.set(BYTES_PER_NODE * (8 + bdd.size()))?;
        }
        let (now, after) = (meter.tenths(), sifter.size());
        log::debug!("sifting has left {after} of {before} nodes");
        let patience = if 4 * after < 3 * before { 1 } else { PATIENCE_AFTER_LITTLE_GAIN };
        (order.sifted_at, order.due_at, order.due_bytes) =
            (now, now + patience * (now - start), GROWTH_BEFORE_SIFTING * meter.bytes());
        Ok(())
    }
}

/// Its nodes but for the constants.
fn nodes_of(bdd: &Bdd) -> impl Iterator<Item = Node> {
    bdd.pointers().skip(2).map(|node| Node {
        level: bdd.var_of(node).to_index() as u32,
        branches: [bdd.low_link_of(node), bdd.high_link_of(node)].map(|link| link.to_index() as u32),
    })
}

/// The diagram that has the constants and `nodes`. Without any it is `true`.
fn built(nodes: impl Iterator<Item = Node>, levels: usize) -> Result<Bdd, Stop> {
    let node = |Node { level, branches }| {
        let [low, high] = branches.map(|branch| BddPointer::from_index(branch as usize));
        BddNode::mk_node(BddVariable::from_index(level as usize), low, high)
    };
    let constants = [BddNode::mk_zero(levels as u16), BddNode::mk_one(levels as u16)];
    Bdd::from_nodes(&constants.into_iter().chain(nodes.map(node)).collect::<Vec<_>>()).map_err(Stop::fault)
}

/// Meters an operation from within. The library asks a table of ours for the result wherever it looks, and goes
/// deeper only if there is none yet. So an operation that must stop is told `false` everywhere, and then dropped.
struct Watch<'a> {
    meter: &'a Meter<'a>,
    looks: Cell<usize>,
    stop: OnceCell<Stop>,
}

type Known = Option<bool>;

impl Watch<'_> {
    fn over(&self, table: impl Fn(Known, Known) -> Known) -> impl Fn(Known, Known) -> Known {
        move |left, right| self.look(table(left, right))
    }

    #[inline]
    fn look(&self, result: Known) -> Known {
        let looks = self.looks.get() + 1;
        self.looks.set(looks);
        if looks.is_multiple_of(LOOKS_PER_CHECK)
            && let Err(stop) =
                self.meter.account().set(BYTES_PER_LOOK * looks).and(self.meter.work(LOOKS_PER_CHECK / 4))
        {
            _ = self.stop.set(stop);
        }
        if self.stop.get().is_some() { Some(false) } else { result }
    }
}
