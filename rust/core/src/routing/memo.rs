//! Numbers that are dear to work out, and asked for again and again.

use std::cell::Cell;

/// More slots than this outgrow the cache.
const MOST_SLOTS: usize = 1 << 16;
/// 2⁶⁴ over the golden ratio, which spreads keys that differ little.
const SPREAD: u64 = 0x9E37_79B9_7F4A_7C15;

/// A table of fixed size. Where two keys want one slot, the later has it.
pub struct Memo {
    slots: Vec<Cell<(u64, f64)>>,
    /// Takes a spread key down to the number of its slot.
    shift: u32,
}

impl Memo {
    /// With room for about this many numbers.
    pub fn new(room: usize) -> Self {
        let slots = room.next_power_of_two().clamp(2, MOST_SLOTS);
        Self {
            slots: vec![Cell::new((u64::MAX, 0.0)); slots],
            shift: u64::BITS - slots.ilog2(),
        }
    }

    /// The number that `work` gives, which must depend on the key alone. No key is `u64::MAX`.
    #[inline(always)]
    pub fn get(&self, key: u64, work: impl FnOnce() -> f64) -> f64 {
        let slot = &self.slots[(key.wrapping_mul(SPREAD) >> self.shift) as usize];
        let (held, value) = slot.get();
        if held == key {
            return value;
        }
        let value = work();
        slot.set((key, value));
        value
    }
}
