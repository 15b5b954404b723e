//! Shortest chains of steps between neighbouring cells, one step at a time.

use super::astar::{Motion, Tree};
use super::layout::{self, moved, Cell};
use super::Grid;

/// Steps to any of the 26 neighbours that cut no corner.
pub struct Steps<'a>(pub &'a Grid);

impl Motion for Steps<'_> {
    #[inline]
    fn estimate(&self, a: Cell, b: Cell) -> u64 {
        layout::octile(a, b)
    }

    #[inline]
    fn expand(&self, tree: &mut Tree, cell: Cell) {
        let index = self.0.layout().index(cell);
        let length = tree.way(index).length;
        for step in self.0.steps_from(index) {
            tree.offer(self, moved(cell, step.by, 1), length + step.length, index);
        }
    }
}

/// The length of a path given by its bends or by every cell, in cells.
pub fn length(path: &[Cell]) -> f64 {
    let mut counts = [0; 3];
    for leg in path.windows(2) {
        let steps = layout::steps_between(leg[0], leg[1]);
        (0..3).for_each(|k| counts[k] += steps[k]);
    }
    let [one, two, three] = counts.map(|count| count as f64);
    one + two * 2_f64.sqrt() + three * 3_f64.sqrt()
}

/// Every cell of a path given by its bends, each leg taking its diagonal steps first.
pub fn fill_in(bends: &[Cell]) -> Vec<Cell> {
    let mut at = bends[0];
    let mut cells = vec![at];
    for &bend in bends {
        while at != bend {
            at = [0, 1, 2].map(|k| at[k] + (bend[k] - at[k]).signum());
            cells.push(at);
        }
    }
    cells
}
