//! Runs the `htsl` executable as a user would. One module a topic, in one binary so that it links once.

mod agreement;
mod causes;
mod cautions;
mod code;
mod diagnostics;
mod edits;
mod evidence;
mod files;
mod format;
mod graph;
mod hints;
mod limits;
mod manual;
mod nusmv;
mod nusmv_logics;
mod nusmv_peer;
mod protocols;
mod quotes;
mod simulate;
mod source;
mod story;
mod support;
mod usage;
mod verdicts;
