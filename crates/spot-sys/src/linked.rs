//! The raw bindings to `shim/translate.cc`, and the lock that every translation holds.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::sync::{Mutex, PoisonError};

use crate::{Effort, Error};

const TRANSLATED: c_int = 0;
const TOO_LARGE: c_int = 1;

type Receiver = unsafe extern "C" fn(context: *mut c_void, text: *const c_char, length: usize);

unsafe extern "C" {
    safe fn spot_shim_version() -> *const c_char;
    fn spot_shim_translate(
        formula: *const c_char,
        length: usize,
        thorough: bool,
        receive: Receiver,
        context: *mut c_void,
    ) -> c_int;
}

/// Spot's formulas and BDDs live in unguarded global tables.
static TURN: Mutex<()> = Mutex::new(());

#[derive(Clone, Copy, Debug)]
pub(crate) struct Library;

impl Library {
    pub fn get() -> Option<Library> {
        Some(Library)
    }

    pub fn version(self) -> String {
        // SAFETY: Spot returns a string literal.
        unsafe { CStr::from_ptr(spot_shim_version()) }.to_string_lossy().into_owned()
    }

    pub fn translate(self, formula: &str, effort: Effort) -> Result<String, Error> {
        let mut text = String::new();
        let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        // SAFETY: the lock is held, the formula's bytes outlive the call, and the context is the
        // `String` that `append` expects.
        let status = unsafe {
            spot_shim_translate(
                formula.as_ptr().cast(),
                formula.len(),
                effort == Effort::Thorough,
                append,
                (&raw mut text).cast(),
            )
        };
        match status {
            TRANSLATED => Ok(text),
            TOO_LARGE => Err(Error::TooLarge),
            _ => Err(Error::Exception(text)),
        }
    }
}

/// # Safety
///
/// `context` points to a `String` that nothing else borrows, and `text` to `length` bytes.
unsafe extern "C" fn append(context: *mut c_void, text: *const c_char, length: usize) {
    // SAFETY: the caller's promise.
    let (string, bytes) =
        unsafe { (&mut *context.cast::<String>(), std::slice::from_raw_parts(text.cast(), length)) };
    string.push_str(&String::from_utf8_lossy(bytes));
}
