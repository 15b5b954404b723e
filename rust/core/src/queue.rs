//! The open list of a best-first search.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

struct Entry<K, T>(K, T);

impl<K: Ord, T> Ord for Entry<K, T> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        other.0.cmp(&self.0)
    }
}

impl<K: Ord, T> PartialOrd for Entry<K, T> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<K: Ord, T> PartialEq for Entry<K, T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<K: Ord, T> Eq for Entry<K, T> {}

/// Hands items back by least key. A length that is not negative sorts by its `to_bits()`.
pub struct Queue<K, T>(BinaryHeap<Entry<K, T>>);

impl<K: Ord, T> Default for Queue<K, T> {
    fn default() -> Self {
        Self(BinaryHeap::new())
    }
}

impl<K: Ord + Copy, T> Queue<K, T> {
    /// Adds an item.
    #[inline]
    pub fn push(&mut self, key: K, item: T) {
        self.0.push(Entry(key, item));
    }

    /// Takes the item with the least key.
    #[inline]
    pub fn pop(&mut self) -> Option<(K, T)> {
        self.0.pop().map(|Entry(key, item)| (key, item))
    }

    /// The least key.
    #[inline]
    pub fn least(&self) -> Option<K> {
        self.0.peek().map(|entry| entry.0)
    }

    /// The memory that its items take.
    pub fn bytes(&self) -> usize {
        self.0.len() * size_of::<Entry<K, T>>()
    }

    /// Takes every item, in no particular order.
    pub fn drain(&mut self) -> impl Iterator<Item = (K, T)> + '_ {
        self.0.drain().map(|Entry(key, item)| (key, item))
    }

    /// Drops every item, and keeps the memory.
    pub fn clear(&mut self) {
        self.0.clear();
    }
}
