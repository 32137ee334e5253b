//! Negation normal form, as a graph in which equal subformulas are one node.
//!
//! Each subformula is converted together with its negation, so the graph is linear in the formula
//! even under nested equivalences.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Literal, Ltl, with_stack};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct NodeId(usize);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Literal(Literal),
    And(Vec<NodeId>),
    Or(Vec<NodeId>),
    Next(NodeId),
    Until(NodeId, NodeId),
    Release(NodeId, NodeId),
}

const TRUE: NodeId = NodeId(0);
const FALSE: NodeId = NodeId(1);

/// The most literals in a condition whose negation is worth expanding to gain determinism.
const SMALL_CONDITION: usize = 6;

/// Nodes come in pairs: `2i + 1` is the negation of `2i`.
#[derive(Default)]
pub(super) struct NormalForm {
    nodes: Vec<Node>,
    /// For each node, its number of literals; `usize::MAX` if it is temporal.
    condition_sizes: Vec<usize>,
    ids: FxHashMap<Node, NodeId>,
}

impl NodeId {
    pub fn negated(self) -> NodeId {
        NodeId(self.0 ^ 1)
    }
}

impl NormalForm {
    /// The graph of `formula`, and its root.
    pub fn of(formula: &Ltl) -> (NormalForm, NodeId) {
        let mut graph = NormalForm::default();
        graph.intern(Node::And(Vec::new()));
        let root = graph.convert(formula);
        (graph, root)
    }

    pub fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id.0]
    }

    /// Whether the node is a short formula without temporal operators.
    pub fn is_small_condition(&self, id: NodeId) -> bool {
        self.condition_sizes[id.0] <= SMALL_CONDITION
    }

    /// The `c` of a node `G F c` in which `c` is not temporal.
    pub fn recurring_condition(&self, id: NodeId) -> Option<NodeId> {
        let Node::Release(FALSE, inner) = *self.node(id) else { return None };
        let Node::Until(TRUE, condition) = *self.node(inner) else { return None };
        (self.condition_sizes[condition.0] != usize::MAX).then_some(condition)
    }

    /// How many nodes have a [`NormalForm::recurring_condition`], under either sign.
    #[cfg(feature = "spot")]
    pub fn recurrence_count(&self) -> usize {
        (0..self.nodes.len()).filter_map(|id| self.recurring_condition(NodeId(id))).count()
    }

    /// The sorted conjuncts of `ids`, without any `b` beside an `a R b`, whose expansion contains `b`'s.
    pub fn essential_conjuncts(&self, ids: &[NodeId]) -> Vec<NodeId> {
        let mut conjuncts = self.conjuncts(ids);
        let released = conjuncts.iter().filter_map(|&id| match self.node(id) {
            Node::Release(_, b) if self.recurring_condition(id).is_none() => Some(*b),
            _ => None,
        });
        let implied: FxHashSet<NodeId> = self.conjuncts(&released.collect::<Vec<_>>()).into_iter().collect();
        conjuncts.retain(|id| !implied.contains(id));
        conjuncts
    }

    fn conjuncts(&self, ids: &[NodeId]) -> Vec<NodeId> {
        let mut conjuncts = Vec::new();
        for &id in ids {
            match self.node(id) {
                Node::And(inner) => conjuncts.extend(inner),
                _ => conjuncts.push(id),
            }
        }
        conjuncts.sort_unstable();
        conjuncts.dedup();
        conjuncts
    }

    fn convert(&mut self, formula: &Ltl) -> NodeId {
        with_stack(|| match formula {
            Ltl::True => TRUE,
            Ltl::False => FALSE,
            Ltl::Atom(atom) => self.intern(Node::Literal(Literal { atom: *atom, positive: true })),
            Ltl::Not(a) => self.convert(a).negated(),
            Ltl::And(operands) => {
                let operands: Vec<_> = operands.iter().map(|operand| self.convert(operand)).collect();
                self.and(&operands)
            }
            Ltl::Or(operands) => {
                let negations: Vec<_> =
                    operands.iter().map(|operand| self.convert(operand).negated()).collect();
                self.and(&negations).negated()
            }
            Ltl::Iff(a, b) => {
                let (a, b) = (self.convert(a), self.convert(b));
                let (both, neither) = (self.and(&[a, b]), self.and(&[a.negated(), b.negated()]));
                self.and(&[both.negated(), neither.negated()]).negated()
            }
            Ltl::Next(a) => match self.convert(a) {
                constant @ (TRUE | FALSE) => constant,
                a => self.intern(Node::Next(a)),
            },
            Ltl::Finally(a) => {
                let a = self.convert(a);
                self.always(a.negated()).negated()
            }
            Ltl::Globally(a) => {
                let a = self.convert(a);
                self.always(a)
            }
            Ltl::Until(a, b) => {
                let (a, b) = (self.convert(a), self.convert(b));
                self.until(a, b)
            }
            Ltl::WeakUntil(a, b) => {
                let (a, b) = (self.convert(a), self.convert(b));
                let neither = self.and(&[a.negated(), b.negated()]);
                self.until(b.negated(), neither).negated()
            }
            Ltl::Release(a, b) => {
                let (a, b) = (self.convert(a), self.convert(b));
                self.until(a.negated(), b.negated()).negated()
            }
        })
    }

    fn and(&mut self, operands: &[NodeId]) -> NodeId {
        let conjuncts = self.conjuncts(operands);
        if conjuncts.contains(&FALSE) || conjuncts.windows(2).any(|pair| pair[0].negated() == pair[1]) {
            return FALSE;
        }
        match conjuncts[..] {
            [only] => only,
            _ => self.intern(Node::And(conjuncts)),
        }
    }

    /// Splits `G (F c && a)` into `G F c && G a`, so that the recurrence is seen.
    fn always(&mut self, a: NodeId) -> NodeId {
        let (mut parts, rest): (Vec<_>, Vec<_>) = self.conjuncts(&[a]).into_iter().partition(|&conjunct| {
            matches!(*self.node(conjunct), Node::Until(TRUE, c) if self.condition_sizes[c.0] != usize::MAX)
        });
        parts.push(self.and(&rest));
        let parts: Vec<_> = parts.iter().map(|part| self.until(TRUE, part.negated()).negated()).collect();
        self.and(&parts)
    }

    fn until(&mut self, a: NodeId, b: NodeId) -> NodeId {
        let absorbs = match *self.node(b) {
            // a U (a U c) = a U c, and a U F c = F c.
            Node::Until(inner, _) => inner == a || inner == TRUE,
            // a U G F c = G F c.
            Node::Release(FALSE, inner) => matches!(self.node(inner), Node::Until(TRUE, _)),
            _ => false,
        };
        if absorbs || a == b || a == FALSE || b == TRUE || b == FALSE {
            b
        } else {
            self.intern(Node::Until(a, b))
        }
    }

    fn intern(&mut self, node: Node) -> NodeId {
        if let Some(&id) = self.ids.get(&node) {
            return id;
        }
        let negate_all = |ids: &[NodeId]| ids.iter().map(|id| id.negated()).collect();
        let negation = match &node {
            &Node::Literal(Literal { atom, positive }) => {
                Node::Literal(Literal { atom, positive: !positive })
            }
            Node::And(operands) => Node::Or(negate_all(operands)),
            Node::Or(operands) => Node::And(negate_all(operands)),
            Node::Next(a) => Node::Next(a.negated()),
            Node::Until(a, b) => Node::Release(a.negated(), b.negated()),
            Node::Release(a, b) => Node::Until(a.negated(), b.negated()),
        };
        let condition_size = match &node {
            Node::Literal(_) => 1,
            Node::And(operands) | Node::Or(operands) => {
                operands.iter().map(|id| self.condition_sizes[id.0]).fold(0, usize::saturating_add)
            }
            Node::Next(_) | Node::Until(..) | Node::Release(..) => usize::MAX,
        };
        let id = NodeId(self.nodes.len());
        for node in [node, negation] {
            self.ids.insert(node.clone(), NodeId(self.nodes.len()));
            self.nodes.push(node);
            self.condition_sizes.push(condition_size);
        }
        id
    }
}
