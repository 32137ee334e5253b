//! A counterexample that `htsl check --replay` has written. Build it as an example of the package, with
//! `RUSTFLAGS="--cfg htsl"`. `HTSL_RUN=2` in the environment makes the second of two runs.
#![allow(dead_code)]

use std::sync::atomic::{AtomicUsize, Ordering};

/// For each run, the values in hexadecimal, each followed by a space; and how many have been taken.
struct Values([&'static str; 2], AtomicUsize);

static PUBLIC: Values = Values(["@PUBLIC"], AtomicUsize::new(0));
static SECRET: Values = Values(["@SECRET"], AtomicUsize::new(0));
static ARGUMENTS: Values = Values(["@ARGUMENTS"], AtomicUsize::new(0));

impl Values {
    /// `bytes` must have room for `count`.
    unsafe fn take(&self, bytes: *mut u8, count: usize) {
        let run = usize::from(std::env::var("HTSL_RUN").is_ok_and(|run| run == "2"));
        let value = self.0[run].split(' ').nth(self.1.fetch_add(1, Ordering::Relaxed)).unwrap_or("");
        for index in 0..count {
            let digits = value.get(2 * index..2 * index + 2).unwrap_or("00");
            unsafe { bytes.add(index).write(u8::from_str_radix(digits, 16).unwrap_or(0)) };
        }
    }
}

fn argument() -> u128 {
    let mut bytes = [0; 16];
    unsafe { ARGUMENTS.take(bytes.as_mut_ptr(), bytes.len()) };
    u128::from_le_bytes(bytes)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn htsl_public(bytes: *mut u8, count: usize) {
    unsafe { PUBLIC.take(bytes, count) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn htsl_secret(bytes: *mut u8, count: usize) {
    unsafe { SECRET.take(bytes, count) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn htsl_output(bytes: *const u8, count: usize) {
    let digits = (0..count).map(|index| format!("{:02x}", unsafe { bytes.add(index).read() }));
    println!("output {}", digits.collect::<String>());
}

#[unsafe(no_mangle)]
extern "C" fn htsl_declassify(_: *const u8, _: usize) {}

#[unsafe(no_mangle)]
extern "C" fn htsl_assume(condition: i32) {
    if condition == 0 {
        std::process::exit(0);
    }
}

#[unsafe(no_mangle)]
extern "C" fn htsl_observe() {}
