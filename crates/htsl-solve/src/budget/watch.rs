//! Lets another thread end the library call that a lane is in.

use std::sync::{Arc, Mutex};
use std::time::Instant;

use super::{Task, lock};

#[derive(Default)]
pub(super) struct Watch(Mutex<Option<Call>>);

struct Call {
    interrupt: Box<dyn Fn() + Send>,
    task: Arc<Task>,
    due: Option<Instant>,
    interrupted: bool,
}

impl Watch {
    /// Runs `call`, and says whether it was interrupted. `interrupt` is never called once this has returned.
    pub(super) fn during<T>(
        &self,
        task: Arc<Task>,
        due: Option<Instant>,
        interrupt: Box<dyn Fn() + Send>,
        call: impl FnOnce() -> T,
    ) -> (T, bool) {
        *lock(&self.0) = Some(Call { interrupt, task, due, interrupted: false });
        let result = call();
        (result, lock(&self.0).take().is_some_and(|call| call.interrupted))
    }

    /// Interrupts the call if it is overdue or its search is cancelled.
    pub(super) fn interrupt_if_due(&self) {
        if let Some(call) = &mut *lock(&self.0)
            && (call.task.is_cancelled() || call.due.is_some_and(|due| Instant::now() >= due))
        {
            call.interrupted = true;
            (call.interrupt)();
        }
    }
}
