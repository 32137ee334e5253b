//! The marks with which a harness tells `htsl check` what is public, secret or seen.
//!
//! In an ordinary build they do nothing, and the values that they give are zeros.
//!
//! ```
//! pub fn harness() {
//!     let (tag, given): ([u8; 16], [u8; 16]) = (htsl_marks::secret(), htsl_marks::public());
//!     let difference = tag.iter().zip(given).fold(0, |all, (own, other)| all | (own ^ other));
//!     htsl_marks::output(&difference);
//! }
//! harness();
//! assert_eq!(htsl_marks::secret::<u32>(), 0);
//! ```

#![no_std]

#[cfg(htsl)]
unsafe extern "C" {
    fn htsl_public(bytes: *mut u8, count: usize);
    fn htsl_secret(bytes: *mut u8, count: usize);
    fn htsl_output(bytes: *const u8, count: usize);
    fn htsl_declassify(bytes: *const u8, count: usize);
    safe fn htsl_assume(condition: i32);
    safe fn htsl_observe();
}

#[cfg(not(htsl))]
use self::inert::*;

#[cfg(not(htsl))]
mod inert {
    pub unsafe fn htsl_public(_: *mut u8, _: usize) {}
    pub unsafe fn htsl_secret(_: *mut u8, _: usize) {}
    pub unsafe fn htsl_output(_: *const u8, _: usize) {}
    pub unsafe fn htsl_declassify(_: *const u8, _: usize) {}
    pub fn htsl_assume(_: i32) {}
    pub fn htsl_observe() {}
}

/// A type that is nothing but its bytes: an integer, or an array or a slice of such a type.
///
/// # Safety
///
/// Any bytes must be a value of the type, and it must have no padding.
pub unsafe trait Plain {}

macro_rules! plain {
    ($($integer:ty)*) => {
        // SAFETY: any bytes are an integer.
        $(unsafe impl Plain for $integer {})*
    };
}

plain!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);
// SAFETY: an array has no bytes but those of its elements.
unsafe impl<T: Plain, const N: usize> Plain for [T; N] {}
// SAFETY: nor has a slice.
unsafe impl<T: Plain> Plain for [T] {}

/// Any value, the same in two runs that are compared.
pub fn public<T: Plain>() -> T {
    let mut value = zeros();
    make_public(&mut value);
    value
}

/// Any value, which may differ between two runs that are compared.
pub fn secret<T: Plain>() -> T {
    let mut value = zeros();
    make_secret(&mut value);
    value
}

fn zeros<T: Plain>() -> T {
    // SAFETY: any bytes are a `T`.
    unsafe { core::mem::zeroed() }
}

/// Like [`public`], in place.
pub fn make_public<T: Plain + ?Sized>(value: &mut T) {
    let count = size_of_val(value);
    // SAFETY: the mark only writes the bytes of `value`, and any bytes are a `T`.
    unsafe { htsl_public((&raw mut *value).cast(), count) }
}

/// Like [`secret`], in place.
pub fn make_secret<T: Plain + ?Sized>(value: &mut T) {
    let count = size_of_val(value);
    // SAFETY: the mark only writes the bytes of `value`, and any bytes are a `T`.
    unsafe { htsl_secret((&raw mut *value).cast(), count) }
}

/// The value is seen, as is the entry's result.
pub fn output<T: Plain + ?Sized>(value: &T) {
    // SAFETY: the mark only reads the bytes of `value`, which has no padding.
    unsafe { htsl_output((&raw const *value).cast(), size_of_val(value)) }
}

/// The value is released: once two runs differ in it, nothing later counts.
pub fn declassify<T: Plain + ?Sized>(value: &T) {
    // SAFETY: the mark only reads the bytes of `value`, which has no padding.
    unsafe { htsl_declassify((&raw const *value).cast(), size_of_val(value)) }
}

/// The run is discarded unless `condition` is true.
pub fn assume(condition: bool) {
    htsl_assume(condition.into());
}

/// Marks the end of a step. No claim depends on it.
pub fn observe() {
    htsl_observe();
}
