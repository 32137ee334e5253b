//! The answers to requests about a document. Each is a function of its [`Project`](crate::project::Project).

pub mod completion;
mod description;
pub mod diagnostics;
pub mod formatting;
pub mod hover;
pub mod navigation;
pub mod outline;
pub mod rename;
mod vocabulary;
