//! Any-angle paths in space, by Lazy Theta* (Nash, Koenig and Tovey).
//!
//! A cell is offered its neighbour's parent as if that could be seen from it, and the line is tested
//! only when the cell's turn comes. The estimate is not inflated, and no line touches a blocked cell.

use super::astar::{Motion, Tree, Way};
use super::layout::{self, moved, straight, Cell};
use super::Grid;

/// Straight lines between cell centres.
pub struct Lines<'a>(pub &'a Grid);

impl Motion for Lines<'_> {
    #[inline]
    fn estimate(&self, a: Cell, b: Cell) -> u64 {
        straight(a, b)
    }

    fn expand(&self, tree: &mut Tree, cell: Cell) {
        let layout = self.0.layout();
        let index = layout.index(cell);
        let parent = tree.way(index).parent as usize;
        let (from, length) = (layout.cell(parent), tree.way(parent).length);
        for step in self.0.steps_from(index) {
            if !tree.way(index.wrapping_add_signed(step.offset)).is_settled {
                let next = moved(cell, step.by, 1);
                tree.offer(self, next, length + straight(from, next), parent);
            }
        }
    }

    fn correction(&self, tree: &Tree, cell: Cell) -> Option<Way> {
        let layout = self.0.layout();
        let index = layout.index(cell);
        if self
            .0
            .sees(layout.cell(tree.way(index).parent as usize), cell)
        {
            return None;
        }
        let by_neighbour = |step: &layout::Step| {
            let parent = index.wrapping_add_signed(step.offset);
            let way = Some(tree.way(parent)).filter(|way| way.is_settled)?;
            Some(Way {
                length: way.length + step.length,
                parent: parent as u32,
                is_settled: false,
            })
        };
        self.0
            .steps_from(index)
            .filter_map(by_neighbour)
            .min_by_key(|way| way.length)
    }
}
