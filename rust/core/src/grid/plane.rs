//! A single plane as the searches that skip along its rows and columns see it, 64 cells at a time.

use super::bits::Bits;
use super::cells::Cells;
use super::layout::{moved, turned, Cell};

/// A place in [`STEPS`].
pub type Direction = usize;

/// A step along a row or a column, each a quarter turn from the last.
pub const STEPS: [Cell; 4] = [[0, 0, 1], [0, 1, 0], [0, 0, -1], [0, -1, 0]];

/// The free cells, laid out once for each direction so that going that way is reading bits upwards.
#[derive(Clone)]
pub struct Plane {
    views: [Cells; 4],
    /// For each view, the number of the first cell, and what a row and a column add to it.
    numberings: [[isize; 3]; 4],
}

/// The cells at which every scan stops, laid out as the views of a [`Plane`].
pub struct Goals([Bits; 4]);

/// 64 cells of a line and of the two beside it, with a bit for each that is free. A scan runs upwards.
#[derive(Clone, Copy)]
pub struct Lanes {
    /// The line itself.
    pub middle: u64,
    /// The lines on either side.
    pub sides: [u64; 2],
}

/// Where a scan stopped.
#[derive(Clone, Copy)]
pub struct Stop {
    /// How many cells from where it began; at least 1.
    pub steps: i32,
    /// False if it ran into a wall.
    pub is_free: bool,
}

impl Plane {
    /// Of free cells that lie on a single plane.
    pub fn new(free: &Cells) -> Self {
        let by_columns = free.transposed();
        let [back_by_rows, back_by_columns] = [free.reversed(), by_columns.reversed()];
        let views = [free.clone(), by_columns, back_by_rows, back_by_columns];
        let numberings = std::array::from_fn(|direction| {
            let view = &views[direction];
            let number = |cell| view.layout.index(as_seen(view, direction, cell)) as isize;
            let first = number([0; 3]);
            [first, number([0, 1, 0]) - first, number([0, 0, 1]) - first]
        });
        Self { views, numberings }
    }

    /// As [`Cells::fill`].
    pub fn fill(&mut self, first: Cell, last: Cell, is_free: bool) {
        for (direction, view) in self.views.iter_mut().enumerate() {
            match (
                as_seen(view, direction, first),
                as_seen(view, direction, last),
            ) {
                (first, last) if direction < 2 => view.fill(first, last, is_free),
                (last, first) => view.fill(first, last, is_free),
            }
        }
    }

    /// As [`Cells::has_line`], by whichever of rows and columns the line crosses fewer of.
    #[inline]
    pub fn sees(&self, a: Cell, b: Cell) -> bool {
        if a[1].abs_diff(b[1]) > a[2].abs_diff(b[2]) {
            self.views[1].has_line(turned(a), turned(b))
        } else {
            self.views[0].has_line(a, b)
        }
    }

    /// An empty set of goals.
    pub fn no_goals(&self) -> Goals {
        Goals(std::array::from_fn(|_| {
            Bits::new(self.views[0].layout.count())
        }))
    }

    /// Makes a cell one of the goals, or takes it from them.
    pub fn set_goal(&self, goals: &mut Goals, cell: Cell, value: bool) {
        for (direction, bits) in goals.0.iter_mut().enumerate() {
            bits.fill(self.index(cell, direction), 1, value);
        }
    }

    /// Whether the cell is one of the goals.
    #[inline]
    pub fn is_goal(&self, goals: &Goals, cell: Cell) -> bool {
        goals.0[0].get(self.index(cell, 0))
    }

    /// The lanes that run in a direction from a cell, which is their lowest bit.
    #[inline(always)]
    pub fn lanes(&self, from: Cell, direction: Direction) -> Lanes {
        let (view, index) = (&self.views[direction], self.index(from, direction));
        let line = view.layout.strides()[1];
        Lanes {
            middle: view.bits.from(index),
            sides: [view.bits.from(index - line), view.bits.from(index + line)],
        }
    }

    /// The first cell beyond `from` that is blocked, a goal, or picked from its lanes by `stops`.
    #[inline(always)]
    pub fn scan(
        &self,
        goals: &Goals,
        from: Cell,
        direction: Direction,
        stops: impl Fn(Lanes) -> u64,
    ) -> Stop {
        /// The two end cells of a word lack a neighbour, so they are judged in the words before and after.
        const INNER: u64 = u64::MAX >> 2 << 1;
        let (mut at, mut passed) = (from, 0);
        loop {
            let lanes = self.lanes(at, direction);
            let goals = goals.0[direction].from(self.index(at, direction));
            let found = (stops(lanes) | goals | !lanes.middle) & INNER;
            if found != 0 {
                return Stop {
                    steps: passed + found.trailing_zeros() as i32,
                    is_free: lanes.middle >> found.trailing_zeros() & 1 == 1,
                };
            }
            passed += INNER.count_ones() as i32;
            at = moved(from, STEPS[direction], passed);
        }
    }

    /// Whether a cell of the plane or its border is free.
    #[inline]
    pub fn is_free(&self, cell: Cell) -> bool {
        self.views[0].bits.get(self.index(cell, 0))
    }

    /// The cell one step along both directions from `at`; `None` if that step would touch a wall.
    #[inline(always)]
    pub fn diagonal_step(&self, at: Cell, [one, other]: [Direction; 2]) -> Option<Cell> {
        let sides = [moved(at, STEPS[one], 1), moved(at, STEPS[other], 1)];
        let next = moved(sides[0], STEPS[other], 1);
        (self.is_free(next) & self.is_free(sides[0]) & self.is_free(sides[1])).then_some(next)
    }

    #[inline(always)]
    fn index(&self, cell: Cell, direction: Direction) -> usize {
        let [first, row, column] = self.numberings[direction];
        (first + row * cell[1] as isize + column * cell[2] as isize) as usize
    }
}

/// Where a cell of the plane lies in the view for a direction.
fn as_seen(view: &Cells, direction: Direction, cell: Cell) -> Cell {
    let [plane, row, column] = if direction % 2 == 0 {
        cell
    } else {
        turned(cell)
    };
    let from_end = |side: usize, index: i32| (side as i32 - 1).saturating_sub(index);
    let [planes, rows, columns] = view.layout.size();
    if direction < 2 {
        [plane, row, column]
    } else {
        [
            from_end(planes, plane),
            from_end(rows, row),
            from_end(columns, column),
        ]
    }
}
