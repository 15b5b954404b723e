//! Cells with weights, cheap to copy and to compare after a small change.

use super::cells::Cells;
use super::layout::{Cell, Step};
use std::ops::Range;
use std::sync::Arc;

/// Weights to a page. Copies of a cost map share each page until one of them changes it.
const PAGE: usize = 2048;

/// A step costs its length times `1 + (weight + weight) / 4` of its two cells.
#[derive(Clone, Debug)]
pub struct CostMap {
    /// Where paths may go.
    pub free: Cells,
    pages: Vec<Arc<[u16; PAGE]>>,
}

impl CostMap {
    /// With no weight anywhere, so that a step costs only its length.
    pub fn new(free: Cells) -> Self {
        let blank = Arc::new([0; PAGE]);
        let pages = vec![blank; free.layout.count().div_ceil(PAGE)];
        Self { free, pages }
    }

    /// The weight of the cell with this number.
    #[inline]
    pub fn weight(&self, index: usize) -> u16 {
        self.pages[index / PAGE][index % PAGE]
    }

    /// Gives a cell a weight, or with `None` blocks it.
    pub fn set(&mut self, cell: Cell, weight: Option<u16>) {
        self.free.set(cell, weight.is_some());
        let index = self.free.layout.index(cell);
        if let Some(weight) = weight.filter(|&weight| weight != self.weight(index)) {
            Arc::make_mut(&mut self.pages[index / PAGE])[index % PAGE] = weight;
        }
    }

    /// Raises the weights of a run of cells to those given, where they are lower.
    pub fn raise(&mut self, mut run: Range<usize>, mut weights: impl Iterator<Item = u16>) {
        while !run.is_empty() {
            let page = Arc::make_mut(&mut self.pages[run.start / PAGE]);
            let (first, count) = (run.start % PAGE, run.len().min(PAGE - run.start % PAGE));
            for (known, weight) in page[first..first + count].iter_mut().zip(&mut weights) {
                *known = weight.max(*known);
            }
            run.start += count;
        }
    }

    /// Calls `visit` with each step open from a cell, the number that it leads to, and its cost in `UNIT`s.
    #[inline(always)]
    pub(super) fn for_each_edge(
        &self,
        steps: &[Step],
        index: usize,
        mut visit: impl FnMut(&Step, usize, u64),
    ) {
        let (blocked, weight) = (!self.free.block(index), u64::from(self.weight(index)));
        for step in steps.iter().filter(|step| step.spans & blocked == 0) {
            let next = index.wrapping_add_signed(step.offset);
            let weights = weight + u64::from(self.weight(next));
            visit(step, next, step.length + step.length * weights / 4);
        }
    }

    /// The numbers of the cells whose weight differs in another cost map of the same layout.
    pub(super) fn reweighted(&self, other: &Self) -> Vec<usize> {
        /// Weights are compared this many at a time.
        const RUN: usize = 32;
        let mut changed = Vec::new();
        let pages = self.pages.iter().zip(&other.pages).enumerate();
        for (page, (mine, theirs)) in pages.filter(|(_, (a, b))| !Arc::ptr_eq(a, b)) {
            for first in (0..PAGE).step_by(RUN) {
                let run = first..first + RUN;
                if mine[run.clone()] != theirs[run.clone()] {
                    changed.extend(
                        run.filter(|&k| mine[k] != theirs[k])
                            .map(|k| page * PAGE + k),
                    );
                }
            }
        }
        changed
    }
}
