//! Numbers that are dear to work out, and asked for again and again.

use std::cell::Cell;

/// More slots than this outgrow the cache.
const MOST_SLOTS: usize = 1 << 16;
/// 2⁶⁴ over the golden ratio, which spreads keys that differ little.
const SPREAD: u64 = 0x9E37_79B9_7F4A_7C15;

/// A table of fixed size, by keys of `N` indices. Where two keys want one slot, the later has it.
pub struct Memo<const N: usize> {
    slots: Vec<Cell<([u32; N], f64)>>,
}

impl<const N: usize> Memo<N> {
    /// With room for about this many numbers.
    pub fn new(room: usize) -> Self {
        let empty = Cell::new(([u32::MAX; N], 0.0));
        Self {
            slots: vec![empty; room.next_power_of_two().min(MOST_SLOTS)],
        }
    }

    /// The number that `work` gives, which must depend on the key alone.
    #[inline]
    pub fn get(&self, key: [usize; N], work: impl FnOnce() -> f64) -> f64 {
        let key = key.map(|index| index as u32);
        let mix = |hash: u64, &index: &u32| (hash + u64::from(index)).wrapping_mul(SPREAD) >> 32;
        let slot = &self.slots[key.iter().fold(0, mix) as usize & (self.slots.len() - 1)];
        let (held, value) = slot.get();
        if held == key {
            return value;
        }
        let value = work();
        slot.set((key, value));
        value
    }
}
