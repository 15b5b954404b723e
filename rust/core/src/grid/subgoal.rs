//! Any-angle paths on a plane: Theta* over the cells at the corners of walls, and no others.
//!
//! Those are the subgoals of Uras and Koenig, "Speeding-Up Any-Angle Path-Planning on Grids". Their
//! graph holds a shortest octile path. Here its edges are found when needed, so a change costs nothing.

use super::astar::{Motion, Tree};
use super::layout::{moved, straight, Cell};
use super::plane::{Direction, Goals, Lanes, Plane, STEPS};

/// Straight lines from subgoal to subgoal. Every goal counts as one.
pub struct Subgoals<'a>(pub &'a Plane, pub &'a Goals);

impl Motion for Subgoals<'_> {
    #[inline]
    fn estimate(&self, a: Cell, b: Cell) -> u64 {
        straight(a, b)
    }

    fn expand(&self, tree: &mut Tree, cell: Cell) {
        let layout = *tree.layout();
        let index = layout.index(cell);
        let way = tree.way(index);
        let parent = way.parent as usize;
        let (before, to_before) = (layout.cell(parent), tree.way(parent).length);
        self.for_each_neighbour(cell, &mut |next| {
            let shortcut = to_before + straight(before, next);
            if !tree.way(layout.index(next)).yields_to(shortcut) {
                return;
            }
            if self.0.sees(before, next) {
                tree.offer(self, next, shortcut, parent);
            } else {
                tree.offer(self, next, way.length + straight(cell, next), index);
            }
        });
    }
}

impl Subgoals<'_> {
    /// Visits each subgoal to which every shortest chain of steps is open and passes no other.
    ///
    /// Those chains fill a parallelogram, so the straight line to it is open too.
    fn for_each_neighbour(&self, cell: Cell, visit: &mut impl FnMut(Cell)) {
        let Self(plane, goals) = *self;
        let mut reaches = [i32::MAX; 4];
        for (direction, reach) in reaches.iter_mut().enumerate() {
            self.look(cell, direction, reach, visit);
        }
        for one in 0..4 {
            let between = [one, (one + 1) % 4];
            let (mut at, mut limits) = (cell, [reaches[between[0]], reaches[between[1]]]);
            while let Some(next) = plane.diagonal_step(at, between) {
                at = next;
                let is_corner = corners(plane.lanes(moved(at, STEPS[0], -1), 0)) & 0b10 != 0;
                if is_corner || plane.is_goal(goals, at) {
                    visit(at);
                    break;
                }
                self.look(at, between[0], &mut limits[0], visit);
                self.look(at, between[1], &mut limits[1], visit);
            }
        }
    }

    /// Visits the next subgoal along a line if it is under `limit` steps away. Whatever is met first
    /// lowers the limit, since it is in the way of the lines further along the diagonal.
    #[inline(always)]
    fn look(
        &self,
        from: Cell,
        direction: Direction,
        limit: &mut i32,
        visit: &mut impl FnMut(Cell),
    ) {
        if *limit > 1 {
            let stop = self.0.scan(self.1, from, direction, corners);
            if stop.is_free && stop.steps < *limit {
                visit(moved(from, STEPS[direction], stop.steps));
            }
            *limit = stop.steps.min(*limit);
        }
    }
}

/// The cells that touch a blocked one at a corner only: both cells beside that corner are free.
#[inline]
fn corners(
    Lanes {
        middle,
        sides: [one, other],
    }: Lanes,
) -> u64 {
    let beside = |side: u64| side & ((!side & middle) << 1 | (!side & middle) >> 1);
    beside(one) | beside(other)
}
