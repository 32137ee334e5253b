//! The values of running code: words of up to 128 bits, pointers into objects, and arrays of bytes.
//!
//! A [`Word`] is a node of a [`Graph`]. Building one takes constant time, folds constants, and keeps a few [`Facts`]:
//! a range, and whether a secret may change the value. So most questions about long code need no solver. For the
//! others, [`Terms`] translates just the words that they mention into the core language.
//!
//! This crate serves the workspace, and may change in any release.
//!
//! ```
//! use htsl_words::{Class, Facts, Graph, Op};
//!
//! let mut graph = Graph::new(64);
//! let key = graph.variable("key", Class::Input, 8, Facts::any(8).secret());
//! let index = graph.with_number(Op::And, key, 15);
//! assert!(graph.facts(index).is_secret);
//! let limit = graph.constant(8, 16);
//! assert_eq!(graph.binary(Op::Less, index, limit), Graph::TRUE);
//! ```

mod arithmetic;
mod arrays;
mod bits;
mod facts;
mod graph;
mod numbers;
mod op;
mod pointers;
mod terms;
mod unbounded;

pub use facts::Facts;
pub use graph::{Class, Graph, Variable, Word};
pub use numbers::{Numbers, limits};
pub use op::{Op, Sign, mask, signed};
pub use pointers::{ObjectId, Target};
pub use terms::{Run, Terms};
