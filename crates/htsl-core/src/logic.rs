//! What a property claims where that is more, or less, than its formula over traces.

use std::sync::Arc;

use crate::{Term, Var};

/// The logic that a [`Property`](crate::Property) is written in.
#[derive(Clone, Debug)]
pub enum Logic {
    /// The prefix and the body are the claim.
    Linear,
    /// A CTL formula about the program of the first trace.
    Branching(Arc<Ctl>),
    /// One that is not checked, and why. The body means nothing.
    Unchecked(String),
}

/// A CTL formula. It claims to be true in each state at position 0 of an execution.
#[derive(Debug)]
pub struct Ctl {
    /// Each comes after its operands, and the last is the whole.
    pub nodes: Vec<CtlNode>,
    /// For each node, how the user wrote it, if it is an atom or a temporal operator of theirs.
    pub texts: Vec<Option<String>>,
    /// The variables that belong to the step from a position, and not to its state. They have a trace.
    pub inputs: Vec<Var>,
    /// Whether the prefix and the body of the property say the same. Otherwise the body is `false`.
    pub is_linear: bool,
}

/// An operator with the indices of its operands. The temporal ones speak of some fair path.
#[derive(Clone, Copy, Debug)]
pub enum CtlNode {
    /// A condition on the state, whose variables have a trace.
    Atom(Term),
    /// `!p`
    Not(usize),
    /// `p & q`
    And([usize; 2]),
    /// `EX p`
    Next(usize),
    /// `E [p U q]`
    Until([usize; 2]),
    /// `EG p`
    Globally(usize),
}

impl Ctl {
    /// The index of the node that is the whole formula.
    pub fn root(&self) -> usize {
        self.nodes.len() - 1
    }

    /// The terms of the atoms, in the order of their nodes.
    pub fn atoms(&self) -> impl Iterator<Item = Term> {
        self.nodes.iter().filter_map(|node| if let CtlNode::Atom(term) = node { Some(*term) } else { None })
    }
}
