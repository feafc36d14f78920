//! The commands' allocator: mimalloc, after a first stretch of memory that is handed out in order and never reused.
//!
//! mimalloc gives each thread huge pages. They make a large run much quicker, but clearing them would be half of a small
//! run's memory. A small run ends within the stretch, and so never starts mimalloc.
//!
//! The library must not call mimalloc, or the addon would hold it too, with thread-local storage that musl refuses.

use std::alloc::{GlobalAlloc, Layout};
use std::cell::UnsafeCell;
use std::sync::atomic::{AtomicUsize, Ordering};

use mimalloc::MiMalloc;

const STRETCH_BYTES: usize = 1024 * 1024;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator::new();

/// To be called before any thread starts. By default, a first request from another thread than the main one makes
/// mimalloc do without huge pages.
pub fn prepare() {
    // SAFETY: no other thread reads the option yet.
    unsafe { libmimalloc_sys::mi_option_set(libmimalloc_sys::mi_option_eager_commit_delay, 0) }
}

/// Asking mimalloc for an alignment nearly doubles the cost of a block, and each of its blocks is aligned for a word.
fn is_aligned_anyway(layout: Layout) -> bool {
    layout.align() <= align_of::<usize>()
}

/// mimalloc keeps up to half a megabyte for each size that a thread uses, and huge pages make all of it resident. So it
/// is asked for few sizes in the range where that is most.
fn coarse(size: usize) -> usize {
    if (1024..=64 * 1024).contains(&size) { size.next_power_of_two() } else { size }
}

struct Allocator {
    stretch: UnsafeCell<[u8; STRETCH_BYTES]>,
    used: AtomicUsize,
}

// SAFETY: `used` gives each byte of the stretch to one caller, once.
unsafe impl Sync for Allocator {}

impl Allocator {
    const fn new() -> Self {
        Self { stretch: UnsafeCell::new([0; STRETCH_BYTES]), used: AtomicUsize::new(0) }
    }

    /// Zeroed memory, until a request does not fit.
    #[inline]
    fn take(&self, layout: Layout) -> Option<*mut u8> {
        if self.used.load(Ordering::Relaxed) >= STRETCH_BYTES {
            return None;
        }
        let base = self.stretch.get().cast::<u8>();
        let start = |used: usize| (base.addr() + used).next_multiple_of(layout.align()) - base.addr();
        let end = |used| start(used).saturating_add(layout.size());
        let used = self.used.update(Ordering::Relaxed, Ordering::Relaxed, |used| end(used).min(STRETCH_BYTES));
        (end(used) <= STRETCH_BYTES).then(|| base.wrapping_add(start(used)))
    }

    #[inline]
    fn is_in_stretch(&self, block: *mut u8) -> bool {
        block.addr().wrapping_sub(self.stretch.get().addr()) < STRETCH_BYTES
    }
}

// SAFETY: blocks of the stretch are aligned and apart, and mimalloc is given back only its own.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        self.take(layout).unwrap_or_else(|| match is_aligned_anyway(layout) {
            true => unsafe { libmimalloc_sys::mi_malloc(coarse(layout.size())).cast() },
            false => unsafe { MiMalloc.alloc(layout) },
        })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        self.take(layout).unwrap_or_else(|| unsafe { MiMalloc.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if !self.is_in_stretch(block) {
            unsafe { MiMalloc.dealloc(block, layout) }
        }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        if !self.is_in_stretch(block) {
            return unsafe { MiMalloc.realloc(block, layout, coarse(size)) };
        }
        // SAFETY: the caller vouches for the size, and both blocks hold the bytes that are copied.
        unsafe {
            let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
            if !moved.is_null() {
                moved.copy_from_nonoverlapping(block, size.min(layout.size()));
            }
            moved
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_are_aligned_and_keep_their_bytes_across_the_end_of_the_stretch() {
        static OWN: Allocator = Allocator::new();
        let make = |n: usize| {
            let layout = Layout::from_size_align(1 + n * 3, 1 << (n % 8)).unwrap();
            // SAFETY: the block has this size, and is never freed.
            let bytes = unsafe { std::slice::from_raw_parts_mut(OWN.alloc_zeroed(layout), layout.size()) };
            assert!(bytes.as_ptr().addr().is_multiple_of(layout.align()) && bytes.iter().all(|&byte| byte == 0));
            bytes.fill(n as u8);
            (bytes.as_mut_ptr(), layout)
        };
        let blocks: Vec<_> = (0..1000).map(make).collect();
        assert!(OWN.is_in_stretch(blocks[0].0) && !OWN.is_in_stretch(blocks[999].0));
        for (n, (block, layout)) in blocks.into_iter().enumerate() {
            // SAFETY: the block is of this allocator and layout.
            let bytes = unsafe { std::slice::from_raw_parts(OWN.realloc(block, layout, 5000), layout.size()) };
            assert!(bytes.iter().all(|&byte| byte == n as u8));
        }
    }
}
