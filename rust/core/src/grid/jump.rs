//! Shortest octile paths on a plane, by jump point search over 64 cells at a time.
//!
//! Of all equally short paths only the one that takes its diagonal steps first is followed, so the
//! search needs to stop only where a wall beside it ends. See Harabor and Grastien, "Improving Jump
//! Point Search".

use super::astar::{Motion, Tree};
use super::layout::{self, moved, Cell};
use super::plane::{Direction, Goals, Lanes, Plane, STEPS};

/// Jumps that cut no corner, and stop at every goal.
pub struct Jumps<'a>(pub &'a Plane, pub &'a Goals);

impl Motion for Jumps<'_> {
    #[inline]
    fn estimate(&self, a: Cell, b: Cell) -> u64 {
        layout::octile(a, b)
    }

    fn expand(&self, tree: &mut Tree, cell: Cell) {
        let index = tree.layout().index(cell);
        let way = tree.way(index);
        let parent = tree.layout().cell(way.parent as usize);
        let mut offer =
            |to: Cell| tree.offer(self, to, way.length + layout::octile(cell, to), index);
        let (down, across) = (cell[1] - parent[1], cell[2] - parent[2]);
        let along_row = if across > 0 { 0 } else { 2 };
        let along_column = if down > 0 { 1 } else { 3 };
        if cell == parent {
            for direction in 0..4 {
                self.straight(cell, direction, &mut offer);
                self.diagonal(cell, [direction, (direction + 1) % 4], &mut offer);
            }
        } else if down.abs() == across.abs() {
            self.straight(cell, along_column, &mut offer);
            self.straight(cell, along_row, &mut offer);
            self.diagonal(cell, [along_column, along_row], &mut offer);
        } else {
            let ahead = if down.abs() > across.abs() {
                along_column
            } else {
                along_row
            };
            self.straight(cell, ahead, &mut offer);
            for side in [(ahead + 1) % 4, (ahead + 3) % 4] {
                let beside = moved(cell, STEPS[side], 1);
                if self.0.is_free(beside) & !self.0.is_free(moved(beside, STEPS[ahead], -1)) {
                    self.straight(cell, side, &mut offer);
                    self.diagonal(cell, [ahead, side], &mut offer);
                }
            }
        }
    }
}

impl Jumps<'_> {
    /// Offers the next stop along a row or a column, unless a wall comes first.
    #[inline(always)]
    fn straight(&self, from: Cell, direction: Direction, offer: &mut impl FnMut(Cell)) {
        let stop = self.0.scan(self.1, from, direction, openings);
        if stop.is_free {
            offer(moved(from, STEPS[direction], stop.steps));
        }
    }

    /// Walks the diagonal between two directions, and looks along both from each of its cells.
    #[inline]
    fn diagonal(&self, mut at: Cell, between: [Direction; 2], offer: &mut impl FnMut(Cell)) {
        while let Some(next) = self.0.diagonal_step(at, between) {
            at = next;
            if self.0.is_goal(self.1, at) {
                return offer(at);
            }
            self.straight(at, between[0], offer);
            self.straight(at, between[1], offer);
        }
    }
}

/// The cells beside which a wall has just ended.
#[inline]
fn openings(
    Lanes {
        sides: [one, other],
        ..
    }: Lanes,
) -> u64 {
    one & !(one << 1) | other & !(other << 1)
}
