//! The addresses by which blocks are known outside the program under test. `caller.c` translates them.
//!
//! Each block has a slot, and is first pointed to at the middle, since it may turn out to begin earlier.

const BASE: i64 = 1 << 45;
const SLOT_BYTES: i64 = 1 << 24;

pub fn start_of_slot(slot: usize) -> i64 {
    BASE + slot as i64 * SLOT_BYTES + SLOT_BYTES / 2
}

pub fn slot_of(address: i64) -> Option<usize> {
    usize::try_from(address.checked_sub(BASE)?.div_euclid(SLOT_BYTES)).ok()
}

/// The layout, for the compiler of `caller.c`.
pub fn definitions() -> [String; 2] {
    [format!("-DBASE={BASE}L"), format!("-DSLOT_BYTES={SLOT_BYTES}L")]
}
