//! The system's allocator, but quick for the samplers' many small vectors of lanes.
//!
//! Those need more alignment than `malloc` gives, and glibc's aligned allocation passes by its cache of small blocks. So
//! they take a slightly larger plain block, and note where it starts.

use std::alloc::{GlobalAlloc, Layout, System};

/// What `malloc` gives on 64-bit systems, and what lanes need.
const PLAIN: usize = 16;
const WIDE: usize = 32;

struct Padded;

#[global_allocator]
static ALLOCATOR: Padded = Padded;

/// The plain block that holds a wide one.
fn padded(layout: Layout) -> Option<Layout> {
    Layout::from_size_align(layout.size() + WIDE, PLAIN).ok().filter(|_| layout.align() == WIDE)
}

// SAFETY: a wide block starts `PLAIN` or `WIDE` bytes into its plain one, so it fits, and the byte before it is ours.
unsafe impl GlobalAlloc for Padded {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let Some(plain) = padded(layout) else { return System.alloc(layout) };
        let start = System.alloc(plain);
        if start.is_null() {
            return start;
        }
        let offset = WIDE - start as usize % WIDE;
        start.add(offset - 1).write(offset as u8);
        start.add(offset)
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        if layout.align() != WIDE {
            return System.realloc(block, layout, size);
        }
        let moved = self.alloc(Layout::from_size_align_unchecked(size, WIDE));
        if !moved.is_null() {
            block.copy_to_nonoverlapping(moved, layout.size().min(size));
            self.dealloc(block, layout);
        }
        moved
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        match padded(layout) {
            Some(plain) => System.dealloc(block.sub(block.sub(1).read().into()), plain),
            None => System.dealloc(block, layout),
        }
    }
}
