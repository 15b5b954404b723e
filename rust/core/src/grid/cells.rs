//! One bit for each cell of a box, and the queries that read those bits a word at a time.

use super::bits::{transpose, zeros_of, Bits};
use super::layout::{Cell, Layout};
use std::ops::Range;

/// A set of cells. The border around the box is never in it.
#[derive(Clone, Debug)]
pub struct Cells {
    /// How the cells are numbered.
    pub layout: Layout,
    /// A bit for each number.
    pub bits: Bits,
}

impl Cells {
    /// The empty set.
    pub fn none(layout: Layout) -> Self {
        Self {
            layout,
            bits: Bits::new(layout.count()),
        }
    }

    /// Every cell of the box.
    pub fn all(layout: Layout) -> Self {
        let mut cells = Self::none(layout);
        cells.fill([0; 3], layout.size().map(|side| side as i32 - 1), true);
        cells
    }

    /// The cells whose byte is 0, of one for each cell of the box, row by row.
    pub fn where_zero(layout: Layout, bytes: &[u8]) -> Self {
        let mut cells = Self::none(layout);
        for (start, row) in layout.row_starts().zip(bytes.chunks(layout.size()[2])) {
            for (index, some) in (start..).step_by(64).zip(row.chunks(64)) {
                cells.bits.include(index, zeros_of(some));
            }
        }
        cells
    }

    /// Whether a cell of the box or its border is in the set.
    #[inline]
    pub fn has(&self, cell: Cell) -> bool {
        self.bits.get(self.layout.index(cell))
    }

    /// Adds or removes a cell of the box.
    #[inline]
    pub fn set(&mut self, cell: Cell, value: bool) {
        self.bits.fill(self.layout.index(cell), 1, value);
    }

    /// Adds or removes the cells from `first` to `last`, both included, as far as they are in the box.
    pub fn fill(&mut self, first: Cell, last: Cell, value: bool) {
        let size = self.layout.size();
        let first = first.map(|k| k.max(0));
        let last = [0, 1, 2].map(|k| last[k].min(size[k] as i32 - 1));
        if first[2] > last[2] {
            return;
        }
        for plane in first[0]..=last[0] {
            for row in first[1]..=last[1] {
                let index = self.layout.index([plane, row, first[2]]);
                self.bits
                    .fill(index, (last[2] - first[2] + 1) as usize, value);
            }
        }
    }

    /// A single plane with its rows and columns exchanged.
    pub fn transposed(&self) -> Self {
        let [_, rows, columns] = self.layout.size();
        let mut turned =
            Self::none(Layout::new([1, columns, rows]).expect("as many cells as before"));
        let index = |cells: &Self, row: usize, column: usize| {
            cells.layout.index([0, row as i32, column as i32])
        };
        for top in (0..rows).step_by(64) {
            for left in (0..columns).step_by(64) {
                let mut square = [0; 64];
                for (word, row) in square.iter_mut().zip(top..rows) {
                    *word = self.bits.from(index(self, row, left));
                }
                transpose(&mut square);
                for (word, column) in square.into_iter().zip(left..columns) {
                    turned.bits.include(index(&turned, column, top), word);
                }
            }
        }
        turned
    }

    /// The same cells counted from the other end of every axis.
    pub fn reversed(&self) -> Self {
        let (mut reversed, count) = (Self::none(self.layout), self.layout.count());
        for index in (0..count).step_by(64) {
            reversed
                .bits
                .include(index, self.bits.up_to(count - 1 - index).reverse_bits());
        }
        reversed
    }

    /// The numbers of each run of cells in a row.
    pub fn runs(&self) -> impl Iterator<Item = Range<usize>> + '_ {
        let run_from = |index: usize| {
            let first = self.bits.first_set(index..self.layout.count())?;
            Some(self.bits.run_around(first))
        };
        std::iter::successors(run_from(0), move |last| run_from(last.end))
    }

    /// The 3 x 3 x 3 block around a cell as 27 bits, to be matched against `Step::spans`.
    #[inline]
    pub fn block(&self, index: usize) -> u32 {
        let [plane, row, _] = self.layout.strides();
        let three = |centre: usize| self.bits.from(centre - 1) as u32 & 0b111;
        let nine =
            |centre: usize| three(centre - row) | three(centre) << 3 | three(centre + row) << 6;
        if self.layout.is_flat() {
            nine(index) << 9
        } else {
            nine(index - plane) | nine(index) << 9 | nine(index + plane) << 18
        }
    }

    /// Whether the set has every cell that the line between two centres touches, if only at a corner.
    ///
    /// Each row that the line passes through is tested as one run of bits, in exact arithmetic.
    #[inline]
    pub fn has_line(&self, a: Cell, b: Cell) -> bool {
        let (a, b) = if a[2] <= b[2] { (a, b) } else { (b, a) };
        if a[0] == b[0] {
            self.has_line_in_plane(a, b)
        } else {
            self.has_line_across_planes(a, b)
        }
    }

    /// As `has_line`, from left to right. This is Bresenham's walk, which needs no division a row.
    fn has_line_in_plane(&self, a: Cell, b: Cell) -> bool {
        let (rows, columns) = (a[1].abs_diff(b[1]), a[2].abs_diff(b[2]));
        let stride = self.layout.strides()[1] as isize * (b[1] - a[1]).signum() as isize;
        let (mut row, mut first) = (self.layout.index(a), 0);
        if let Some(each_row) = columns.checked_div(rows) {
            // The line leaves a row in the column `last`, `part` of a `whole` from that cell's left side.
            let (whole, more) = (2 * rows, 2 * (columns % rows));
            let mut last = each_row.div_ceil(2) as usize;
            let mut part = (each_row + 1) % 2 * rows + more / 2;
            for _ in 0..rows {
                if !self.bits.all(row + first, row + last) {
                    return false;
                }
                first = last - usize::from(part == 0);
                row = row.wrapping_add_signed(stride);
                let carries = part >= whole - more;
                last += each_row as usize + usize::from(carries);
                part = if carries {
                    part - (whole - more)
                } else {
                    part + more
                };
            }
        }
        self.bits.all(row + first, row + columns as usize)
    }

    /// As `has_line`, from left to right.
    fn has_line_across_planes(&self, a: Cell, b: Cell) -> bool {
        let [planes, rows, columns] = [0, 1, 2].map(|k| u64::from(a[k].abs_diff(b[k])));
        let strides =
            [0, 1].map(|k| self.layout.strides()[k] as isize * (b[k] - a[k]).signum() as isize);
        // Time runs from 0 at `a` to `end` at `b`, in units that make every crossing a whole number.
        let end = 2 * planes * rows.max(1);
        let periods = [2 * rows.max(1), 2 * planes];
        let mut crossings =
            [(planes, 0), (rows, 1)].map(|(n, k)| if n > 0 { periods[k] / 2 } else { end });
        let (mut row, mut first) = (self.layout.index(a), 0);
        loop {
            let time = crossings[0].min(crossings[1]);
            if time >= end {
                return self.bits.all(row + first, row + columns as usize);
            }
            let position = columns * time + end / 2;
            let last = (position / end) as usize;
            if !self.bits.all(row + first, row + last) {
                return false;
            }
            first = last - usize::from(position % end == 0);
            let beside = |stride: isize| {
                let row = row.wrapping_add_signed(stride);
                self.bits.all(row + first, row + last)
            };
            if crossings[0] == crossings[1] && !strides.into_iter().all(beside) {
                return false;
            }
            for k in 0..2 {
                if crossings[k] == time {
                    crossings[k] += periods[k];
                    row = row.wrapping_add_signed(strides[k]);
                }
            }
        }
    }
}
