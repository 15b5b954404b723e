//! Shortens an any-angle path: the shortest that bends only at cells near its own bends.
//!
//! Theta* bends once at a corner, where two bends on either side of it often pass closer. Moving
//! one bend at a time cannot find that, so all are chosen together, by dynamic programming.

use super::layout::{distance, moved, Cell};
use super::Grid;

/// A path may bend this far from where it did, as a squared distance: on a plane, a knight's move.
const REACH_ON_PLANE: i32 = 5;
/// The same in space, where there are far more cells within it.
const REACH_IN_SPACE: i32 = 2;
/// A cell is not tried if bending there, and changing nothing else, adds more than this many cells.
const MOST_ADDED: f64 = 1.0;
/// A leg may begin this many of the old bends before the one at which it ends.
const LONGEST_LEG: usize = 2;
/// A gain smaller than this, in cells, may be rounding.
const GAIN: f64 = 1e-9;

/// A cell to bend at, and the best way there.
struct Bend {
    cell: Cell,
    length: f64,
    parent: usize,
}

/// A path between the same ends that is no longer, and has no bend that it could do without.
pub fn polish(grid: &Grid, path: Vec<Cell>) -> Vec<Cell> {
    if path.len() < 3 {
        return path;
    }
    let mut bends = vec![Bend {
        cell: path[0],
        length: 0.0,
        parent: 0,
    }];
    // For each of the old bends, the first of the new ones near it.
    let mut firsts = vec![0];
    let mut near = Vec::new();
    for number in 1..path.len() {
        near.clear();
        match path[number - 1..] {
            [before, bend, after, ..] => find_near(grid, [before, bend, after], &mut near),
            _ => near.push(path[number]),
        }
        firsts.push(bends.len());
        let first = firsts[number.saturating_sub(LONGEST_LEG)];
        for &cell in &near {
            bends.extend(best_way(grid, &bends, first, cell));
        }
    }
    let parent = |&number: &usize| (number > 0).then(|| bends[number].parent);
    let mut polished: Vec<Cell> = Vec::new();
    for cell in
        std::iter::successors(Some(bends.len() - 1), parent).map(|number| bends[number].cell)
    {
        while matches!(polished[..], [.., after, _] if grid.sees(cell, after)) {
            polished.pop();
        }
        polished.push(cell);
    }
    polished.reverse();
    polished
}

/// Lists the bend and the cells worth trying in its place, in the order in which the path passes them.
fn find_near(grid: &Grid, [before, bend, after]: [Cell; 3], near: &mut Vec<Cell>) {
    let (reach, planes) = match grid.layout().is_flat() {
        true => (REACH_ON_PLANE, 0),
        false => (REACH_IN_SPACE, REACH_IN_SPACE.isqrt()),
    };
    let legs = [distance(before, bend), distance(bend, after)];
    let is_worth_trying = |cell: Cell| {
        grid.is_free(cell)
            && distance(before, cell) + distance(cell, after) <= legs[0] + legs[1] + MOST_ADDED
            && grid.sees(bend, cell)
    };
    for plane in -planes..=planes {
        for row in -reach.isqrt()..=reach.isqrt() {
            let columns = (reach - plane * plane - row * row).isqrt();
            let cells = (-columns..=columns).map(|column| moved(bend, [plane, row, column], 1));
            near.extend(cells.filter(|&cell| is_worth_trying(cell)));
        }
    }
    let heading = [0, 1, 2].map(|k| {
        f64::from(bend[k] - before[k]) / legs[0] + f64::from(after[k] - bend[k]) / legs[1]
    });
    let progress = |cell: &Cell| (0..3).map(|k| f64::from(cell[k]) * heading[k]).sum::<f64>();
    near.sort_unstable_by(|a, b| progress(a).total_cmp(&progress(b)));
}

/// The best way to a cell from one of the `bends`, from the `first` on; `None` if none of them sees it.
fn best_way(grid: &Grid, bends: &[Bend], first: usize, cell: Cell) -> Option<Bend> {
    let mut best = Bend {
        cell,
        length: f64::INFINITY,
        parent: 0,
    };
    for (parent, from) in (first..).zip(&bends[first..]) {
        let length = from.length + distance(from.cell, cell);
        if length < best.length - GAIN && grid.sees(from.cell, cell) {
            (best.length, best.parent) = (length, parent);
        }
    }
    best.length.is_finite().then_some(best)
}
