//! How cells are numbered, and the steps between neighbours.

use std::ops::Range;

/// `[plane, row, column]`, from 0. A 2D grid is a single plane.
pub type Cell = [i32; 3];

/// Lengths in searches are whole numbers of this fraction of a cell, so that equal paths tie exactly.
pub const UNIT: f64 = (1_u64 << 30) as f64;

/// The length of a step along one, two and three axes at once: 1, √2 and √3, in `UNIT`s.
const STEP_LENGTHS: [u64; 3] = [1_073_741_824, 1_518_500_250, 1_859_775_393];

/// Numbers the cells of a box row by row, with a border one cell thick all round.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    size: [usize; 3],
    strides: [usize; 3],
    first: usize,
}

impl Layout {
    /// `None` if a side is 0, or if the cells and their border cannot be numbered in 31 bits.
    pub fn new(size: [usize; 3]) -> Option<Self> {
        let row = size[2].checked_add(2)?;
        let plane = row.checked_mul(size[1].checked_add(2)?)?;
        let planes = if size[0] == 1 {
            1
        } else {
            size[0].checked_add(2)?
        };
        let fits = !size.contains(&0) && plane.checked_mul(planes)? <= i32::MAX as usize;
        let first = if size[0] == 1 { 0 } else { plane } + row + 1;
        fits.then_some(Self {
            size,
            strides: [plane, row, 1],
            first,
        })
    }

    /// Planes, rows and columns.
    pub fn size(&self) -> [usize; 3] {
        self.size
    }

    /// Whether there is a single plane.
    #[inline]
    pub fn is_flat(&self) -> bool {
        self.size[0] == 1
    }

    /// How far the number moves with a step along each axis.
    #[inline]
    pub fn strides(&self) -> [usize; 3] {
        self.strides
    }

    /// How many numbers there are, the border's included.
    pub fn count(&self) -> usize {
        self.strides[0] * if self.is_flat() { 1 } else { self.size[0] + 2 }
    }

    /// Whether the cell is inside the box.
    pub fn contains(&self, cell: Cell) -> bool {
        (0..3).all(|k| (0..self.size[k] as i32).contains(&cell[k]))
    }

    /// The number of a cell of the box or its border.
    #[inline]
    pub fn index(&self, cell: Cell) -> usize {
        self.first.wrapping_add_signed(self.offset(cell))
    }

    /// The cell of the box with this number.
    #[inline]
    pub fn cell(&self, index: usize) -> Cell {
        let (rest, plane, row) = (
            (index - self.first) as u32,
            self.strides[0] as u32,
            self.strides[1] as u32,
        );
        let (planes, rest) = if self.is_flat() {
            (0, rest)
        } else {
            (rest / plane, rest % plane)
        };
        [planes as i32, (rest / row) as i32, (rest % row) as i32]
    }

    /// The number of the first cell of each row of the box, in order.
    pub fn row_starts(self) -> impl Iterator<Item = usize> {
        let [planes, rows, _] = self.size.map(|side| side as i32);
        (0..planes).flat_map(move |plane| (0..rows).map(move |row| self.index([plane, row, 0])))
    }

    /// These numbers of cells of the box and those of all their neighbours, each once.
    pub fn with_neighbours(&self, indices: Vec<usize>) -> impl Iterator<Item = usize> {
        let mut runs = joined(
            indices
                .into_iter()
                .map(|index| index - 1..index + 2)
                .collect(),
        );
        for &stride in &self.strides[usize::from(self.is_flat())..2] {
            let before = runs.iter().map(|run| run.start - stride..run.end - stride);
            let after = runs.iter().map(|run| run.start + stride..run.end + stride);
            runs = joined(before.chain(runs.iter().cloned()).chain(after).collect());
        }
        runs.into_iter().flatten()
    }

    #[inline]
    fn offset(&self, by: Cell) -> isize {
        let [plane, row, _] = self.strides;
        by[0] as isize * plane as isize + by[1] as isize * row as isize + by[2] as isize
    }

    /// The 8 or 26 steps to a cell's neighbours.
    pub fn steps(&self) -> Vec<Step> {
        let directions = (0..27).map(|bit| [bit / 9 - 1, bit / 3 % 3 - 1, bit % 3 - 1]);
        let bit = |d: Cell| 1 << (d[0] * 9 + d[1] * 3 + d[2] + 13);
        directions
            .filter(|&by| by != [0; 3] && (by[0] == 0 || !self.is_flat()))
            .map(|by| Step {
                by,
                offset: self.offset(by),
                length: octile([0; 3], by),
                spans: (0..8).fold(0, |all, pick| {
                    all | bit([0, 1, 2].map(|k| by[k] * (pick >> k & 1)))
                }),
            })
            .collect()
    }
}

/// The same numbers in rising runs that do not touch.
fn joined(mut runs: Vec<Range<usize>>) -> Vec<Range<usize>> {
    runs.sort_by_key(|run| run.start);
    runs.dedup_by(|next, kept| {
        let joins = next.start <= kept.end;
        if joins {
            kept.end = kept.end.max(next.end);
        }
        joins
    });
    runs
}

/// A move to a neighbouring cell.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// The change of each coordinate.
    pub by: Cell,
    /// The change of the cell's number.
    pub offset: isize,
    /// In `UNIT`s.
    pub length: u64,
    /// The cells of the 3 x 3 x 3 block that must be free, so that no corner is cut.
    pub spans: u32,
}

/// `cell` moved `count` times `by`.
#[inline]
pub fn moved(cell: Cell, by: Cell, count: i32) -> Cell {
    [
        cell[0] + by[0] * count,
        cell[1] + by[1] * count,
        cell[2] + by[2] * count,
    ]
}

/// The same cell of a single plane whose rows and columns are exchanged.
#[inline]
pub fn turned(cell: Cell) -> Cell {
    [cell[0], cell[2], cell[1]]
}

/// How many steps along one, two and three axes at once lead from `a` to `b` in an empty grid.
#[inline]
pub fn steps_between(a: Cell, b: Cell) -> [u64; 3] {
    let gap = |k: usize| u64::from(a[k].abs_diff(b[k]));
    let (x, y, z) = (gap(0), gap(1), gap(2));
    let (least, most) = (x.min(y).min(z), x.max(y).max(z));
    let middle = x + y + z - least - most;
    [most - middle, middle - least, least]
}

/// The length of those steps, in `UNIT`s.
#[inline]
pub fn octile(a: Cell, b: Cell) -> u64 {
    let [one, two, three] = steps_between(a, b);
    one * STEP_LENGTHS[0] + two * STEP_LENGTHS[1] + three * STEP_LENGTHS[2]
}

/// A length in `UNIT`s as 64ths of a cell, which is enough to break ties by.
#[inline]
pub fn rough(length: u64) -> u32 {
    (length / (UNIT as u64 / 64)) as u32
}

/// The straight distance between two cells' centres, in `UNIT`s.
#[inline]
pub fn straight(a: Cell, b: Cell) -> u64 {
    // By way of `i64`, to which a float converts in one instruction.
    (distance(a, b) * UNIT) as i64 as u64
}

/// The straight distance between two cells' centres, in cells.
#[inline]
pub fn distance(a: Cell, b: Cell) -> f64 {
    let gap = |k: usize| f64::from(a[k] - b[k]);
    let (x, y, z) = (gap(0), gap(1), gap(2));
    (x * x + y * y + z * z).sqrt()
}
