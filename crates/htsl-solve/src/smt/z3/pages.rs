//! Huge pages for a new context. Z3 starts by filling 16 MiB of tables, and on small pages the faults for that
//! take longer than a small check.

/// Asks for huge pages where this thread's allocator is likely to put its next blocks. It is only advice.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub(super) fn advise() {
    const ROOM: usize = 24 << 20;
    const HUGE_PAGE: usize = 2 << 20;
    // The GNU allocator maps a block this large on its own, until it has freed one. Then it takes it from the heap,
    // and keeps the place.
    for _ in 0..2 {
        // SAFETY: the advice is for whole pages within a block of our own, and changes no contents.
        unsafe {
            let block = std::hint::black_box(libc::malloc(ROOM));
            if !block.is_null() {
                let start = block.byte_add(block.addr().next_multiple_of(HUGE_PAGE) - block.addr());
                libc::madvise(start, ROOM - HUGE_PAGE, libc::MADV_HUGEPAGE);
            }
            libc::free(block);
        }
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub(super) fn advise() {}
