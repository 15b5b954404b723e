//! The one A* behind every grid search. What differs between them is a [`Motion`].

use super::layout::{rough, Cell, Layout};
use super::table::Table;
use crate::queue::Queue;

/// How a search moves from cell to cell. Lengths are in `UNIT`s.
pub trait Motion: Sized {
    /// A lower bound on the length from `a` to `b` that obeys the triangle inequality.
    fn estimate(&self, a: Cell, b: Cell) -> u64;

    /// Offers the cells that follow `cell`, whose way from the start is now settled.
    fn expand(&self, tree: &mut Tree, cell: Cell);

    /// The true way to `cell`, if the one that it was offered with was only assumed and does not hold.
    fn correction(&self, _tree: &Tree, _cell: Cell) -> Option<Way> {
        None
    }
}

/// How a cell is reached.
#[derive(Clone, Copy, Debug)]
pub struct Way {
    /// From the start.
    pub length: u64,
    /// The number of the cell before; the start is its own.
    pub parent: u32,
    /// Whether no shorter way will be sought.
    pub is_settled: bool,
}

impl Way {
    /// Whether a way of this length would take its place.
    #[inline]
    pub fn yields_to(&self, length: u64) -> bool {
        length < self.length && !self.is_settled
    }
}

impl Default for Way {
    fn default() -> Self {
        Self {
            length: u64::MAX,
            parent: 0,
            is_settled: false,
        }
    }
}

/// The ways found from one start. It can be grown towards one goal after another, and used again.
pub struct Tree {
    layout: Layout,
    ways: Table<Way>,
    /// By estimated total, and then by least left to go: among equal paths, one is followed to its end.
    open: Queue<u128, ()>,
    goal: Cell,
}

impl Tree {
    /// Memory for searches on grids of this layout.
    pub fn new(layout: Layout) -> Self {
        Self {
            layout,
            ways: Table::new(layout.count()),
            open: Queue::default(),
            goal: [0; 3],
        }
    }

    /// Forgets all, and begins at `start`.
    pub fn plant(&mut self, motion: &impl Motion, start: Cell) {
        self.ways.clear();
        self.open.clear();
        self.offer(motion, start, 0, self.layout.index(start));
    }

    /// How its cells are numbered.
    #[inline]
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// The best way known to the cell with this number.
    #[inline]
    pub fn way(&self, index: usize) -> Way {
        *self.ways.get(index)
    }

    /// Takes note of a way to `cell`, if it is the best so far.
    #[inline]
    pub fn offer(&mut self, motion: &impl Motion, cell: Cell, length: u64, parent: usize) {
        let index = self.layout.index(cell);
        if self.ways.get(index).yields_to(length) {
            *self.ways.get_mut(index) = Way {
                length,
                parent: parent as u32,
                is_settled: false,
            };
            self.open.push(self.key(motion, cell, length), ());
        }
    }

    /// Searches on until the way to `goal` is settled, and says whether it is.
    ///
    /// It is not if there is none, or if that takes more than `turns` from the open list.
    pub fn grow_to(&mut self, motion: &impl Motion, goal: Cell, mut turns: usize) -> bool {
        let index = self.layout.index(goal);
        if !self.way(index).is_settled && goal != self.goal {
            self.aim_at(motion, goal);
        }
        while !self.way(index).is_settled && turns > 0 {
            let Some((key, ())) = self.open.pop() else {
                break;
            };
            self.settle(motion, key);
            turns -= 1;
        }
        self.way(index).is_settled
    }

    /// Whether any cell is still waiting for its turn.
    pub fn can_grow(&self) -> bool {
        self.open.least().is_some()
    }

    /// The bends of the way from the start to `goal`, which is settled.
    pub fn path_to(&self, goal: Cell) -> Vec<Cell> {
        let mut index = self.layout.index(goal);
        let mut path = vec![goal];
        while self.way(index).parent as usize != index {
            index = self.way(index).parent as usize;
            path.push(self.layout.cell(index));
        }
        path.reverse();
        path
    }

    #[inline]
    fn settle(&mut self, motion: &impl Motion, key: u128) {
        let index = key as u32 as usize;
        let way = self.way(index);
        if way.is_settled {
            return;
        }
        let cell = self.layout.cell(index);
        if key != self.key(motion, cell, way.length) {
            return;
        }
        if let Some(corrected) = motion.correction(self, cell) {
            // It waits its turn again: settling it now could make a path longer than the octile one.
            *self.ways.get_mut(index) = corrected;
            self.open.push(self.key(motion, cell, corrected.length), ());
        } else {
            self.ways.get_mut(index).is_settled = true;
            motion.expand(self, cell);
        }
    }

    fn aim_at(&mut self, motion: &impl Motion, goal: Cell) {
        self.goal = goal;
        let waiting = self.open.drain().map(|(key, ())| key as u32 as usize);
        let mut waiting: Vec<_> = waiting
            .filter(|&index| !self.ways.get(index).is_settled)
            .collect();
        waiting.sort_unstable();
        waiting.dedup();
        for index in waiting {
            self.open.push(
                self.key(motion, self.layout.cell(index), self.way(index).length),
                (),
            );
        }
    }

    /// The total, what is left to go, and the cell's number, in one integer that compares quickly.
    #[inline]
    fn key(&self, motion: &impl Motion, cell: Cell, length: u64) -> u128 {
        let left = motion.estimate(cell, self.goal);
        u128::from(length + left) << 64
            | u128::from(rough(left)) << 32
            | self.layout.index(cell) as u128
    }
}
