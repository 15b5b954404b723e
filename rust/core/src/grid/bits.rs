//! A row of bits that can be read 64 at a time from any position.

use std::ops::Range;

/// Spare bits before the first and after the last, so that no read needs a special case.
const GUARD: usize = 64;

/// A fixed number of bits.
#[derive(Clone, Debug)]
pub struct Bits {
    words: Vec<u64>,
}

impl Bits {
    /// `count` bits, all clear.
    pub fn new(count: usize) -> Self {
        Self {
            words: vec![0; (count + 2 * GUARD) / 64 + 2],
        }
    }

    /// The bit at `index`.
    #[inline]
    pub fn get(&self, index: usize) -> bool {
        self.words[(index + GUARD) / 64] >> (index % 64) & 1 == 1
    }

    /// Sets or clears `count` bits from `index` on.
    #[inline]
    pub fn fill(&mut self, index: usize, count: usize, value: bool) {
        let (mut at, end) = (index + GUARD, index + GUARD + count);
        while at < end {
            let width = (end - at).min(64 - at % 64);
            let mask = (u64::MAX >> (64 - width)) << (at % 64);
            let word = &mut self.words[at / 64];
            *word = if value { *word | mask } else { *word & !mask };
            at += width;
        }
    }

    /// Sets those of the 64 bits from `index` on that are set in `word`.
    #[inline]
    pub fn include(&mut self, index: usize, word: u64) {
        let (at, shifted) = ((index + GUARD) / 64, u128::from(word) << (index % 64));
        self.words[at] |= shifted as u64;
        self.words[at + 1] |= (shifted >> 64) as u64;
    }

    /// The 64 bits from `index` on; the first is the lowest.
    #[inline]
    pub fn from(&self, index: usize) -> u64 {
        self.window(index + GUARD)
    }

    /// The 64 bits up to `index`, which is the highest.
    #[inline]
    pub fn up_to(&self, index: usize) -> u64 {
        self.window(index + GUARD - 63)
    }

    /// Whether all bits from `first` to `last`, both included, are set.
    #[inline]
    pub fn all(&self, mut first: usize, last: usize) -> bool {
        while last - first >= 64 {
            if self.from(first) != u64::MAX {
                return false;
            }
            first += 64;
        }
        self.from(first).trailing_ones() as usize > last - first
    }

    /// The run of set bits that holds `index`.
    pub fn run_around(&self, index: usize) -> Range<usize> {
        let (mut first, mut end) = (index + 1, index);
        while self.get(first - 1) {
            first -= self.up_to(first - 1).leading_ones() as usize;
        }
        while self.get(end) {
            end += self.from(end).trailing_ones() as usize;
        }
        first..end
    }

    /// The first set bit in a range.
    #[inline]
    pub fn first_set(&self, within: Range<usize>) -> Option<usize> {
        let at = within.clone().step_by(64).find(|&at| self.from(at) != 0)?;
        Some(at + self.from(at).trailing_zeros() as usize).filter(|found| within.contains(found))
    }

    /// The indices at which another row of the same length differs.
    pub fn differences(&self, other: &Self) -> Vec<usize> {
        /// Words are compared this many at a time.
        const RUN: usize = 64;
        let mut found = Vec::new();
        let runs = self
            .words
            .chunks(RUN)
            .zip(other.words.chunks(RUN))
            .enumerate();
        for (run, (mine, theirs)) in runs.filter(|(_, (a, b))| a != b) {
            for (word, (a, b)) in (run * RUN..).zip(mine.iter().zip(theirs)) {
                let mut differing = a ^ b;
                while differing != 0 {
                    found.push(word * 64 + differing.trailing_zeros() as usize - GUARD);
                    differing &= differing - 1;
                }
            }
        }
        found
    }

    #[inline]
    fn window(&self, at: usize) -> u64 {
        let pair = &self.words[at / 64..at / 64 + 2];
        ((u128::from(pair[1]) << 64 | u128::from(pair[0])) >> (at % 64)) as u64
    }
}

/// A bit for each of up to 64 bytes, set where the byte is 0. Eight are tested at a time.
#[inline]
pub fn zeros_of(bytes: &[u8]) -> u64 {
    const LOW_SEVEN: u64 = 0x7f7f_7f7f_7f7f_7f7f;
    /// Multiplying by this brings the lowest bit of each byte into the highest byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let eights = bytes.chunks_exact(8);
    let rest = eights.remainder().iter().rev();
    let last = rest.fold(0, |word, &byte| word << 1 | u64::from(byte == 0));
    eights.rev().fold(last, |word, eight| {
        let eight = u64::from_le_bytes(eight.try_into().expect("eight bytes"));
        let is_zero = !(((eight & LOW_SEVEN) + LOW_SEVEN) | eight | LOW_SEVEN) >> 7;
        word << 8 | is_zero.wrapping_mul(GATHER) >> 56
    })
}

/// Exchanges the rows and columns of a square of bits: its off-diagonal quarters, then theirs, and so on.
pub fn transpose(square: &mut [u64; 64]) {
    let mut low_halves = u64::MAX;
    for half in [32, 16, 8, 4, 2, 1] {
        low_halves ^= low_halves << half;
        for block in square.chunks_exact_mut(2 * half) {
            let (upper, lower) = block.split_at_mut(half);
            for (upper, lower) in upper.iter_mut().zip(lower) {
                let differing = (*upper >> half ^ *lower) & low_halves;
                *upper ^= differing << half;
                *lower ^= differing;
            }
        }
    }
}
