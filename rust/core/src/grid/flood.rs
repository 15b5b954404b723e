//! Whether two cells are joined at all, which is far quicker to learn than the way between them.

use super::cells::Cells;
use super::layout::Cell;
use crate::queue::Queue;

/// The cells that can be reached from one, filled a run of a row at a time and only as far as asked.
///
/// Steps that cut no corner join the same cells as steps through faces, so only those are tried.
pub struct Flood<'a> {
    free: &'a Cells,
    /// The free cells that it has not come to.
    dry: Cells,
    /// The first number and the length of each run that it has yet to spread from, nearest `aim` first.
    front: Queue<u32, (u32, u32)>,
    aim: Cell,
}

impl<'a> Flood<'a> {
    /// Begins at `source`, one of the `free` cells.
    pub fn new(free: &'a Cells, source: Cell) -> Self {
        let mut flood = Self {
            free,
            dry: free.clone(),
            front: Queue::default(),
            aim: source,
        };
        flood.wet(free.layout.index(source), 1);
        flood
    }

    /// Whether there is a way from the source to this cell of the box.
    pub fn reaches(&mut self, cell: Cell) -> bool {
        if self.dry.has(cell) {
            self.aim_at(cell);
        }
        let layout = self.free.layout;
        let [plane, row, _] = layout.strides().map(|stride| stride as isize);
        let sides = &[row, -row, plane, -plane][..if layout.is_flat() { 2 } else { 4 }];
        while self.dry.has(cell) {
            let Some((_, (first, count))) = self.front.pop() else {
                return false;
            };
            for &side in sides {
                self.wet((first as usize).wrapping_add_signed(side), count as usize);
            }
        }
        self.free.has(cell)
    }

    /// Fills every dry run that has a cell among the `count` numbers from `index` on.
    fn wet(&mut self, index: usize, count: usize) {
        let mut rest = index..index + count;
        while let Some(found) = self.dry.bits.first_set(rest.clone()) {
            let run = self.dry.bits.run_around(found);
            self.dry.bits.fill(run.start, run.len(), false);
            self.push(run.start as u32, run.len() as u32);
            rest.start = run.end;
        }
    }

    fn aim_at(&mut self, cell: Cell) {
        self.aim = cell;
        for (_, (first, count)) in std::mem::take(&mut self.front).drain() {
            self.push(first, count);
        }
    }

    fn push(&mut self, first: u32, count: u32) {
        let mut nearest = self.free.layout.cell(first as usize);
        nearest[2] = self.aim[2].clamp(nearest[2], nearest[2] + count as i32 - 1);
        let steps = (0..3).map(|k| nearest[k].abs_diff(self.aim[k])).sum();
        self.front.push(steps, (first, count));
    }
}
