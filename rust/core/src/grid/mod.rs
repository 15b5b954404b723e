//! Bit-packed 2D and 3D occupancy grids, and shortest paths on them. Everything here is in cells.

mod astar;
mod bits;
mod cells;
mod cost_map;
mod dstar;
mod flood;
mod jump;
mod layout;
mod octile;
mod plane;
mod polish;
mod subgoal;
mod table;
mod theta;

pub use cells::Cells;
pub use cost_map::CostMap;
pub use dstar::DStar;
pub use flood::Flood;
pub use layout::{Cell, Layout, UNIT};

use crate::parallel;
use astar::{Motion, Tree};
use layout::{distance, Step};
use plane::{Goals, Plane};
use std::sync::{Mutex, PoisonError};

/// A search in space first gets a turn for this many cells of the grid: many times what it costs to
/// begin a [`Flood`]. It goes on only if that finds a way, since to find none it must try every cell.
const CELLS_PER_TURN: usize = 512;

/// The kind of path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// The shortest chain of steps to the 8 or 26 neighbours; every cell of it is listed.
    Octile,
    /// Straight lines between cell centres; never longer than the octile path.
    AnyAngle,
}

impl Method {
    /// The length of a path of this kind, in cells.
    pub fn length(self, path: &[Cell]) -> f64 {
        match self {
            Self::Octile => octile::length(path),
            Self::AnyAngle => path
                .windows(2)
                .fold(0.0, |sum, leg| sum + distance(leg[0], leg[1])),
        }
    }
}

/// Free and blocked cells. No path touches a blocked cell, not even at a corner.
///
/// ```
/// use covey_core::grid::{Cells, Grid, Layout, Method};
/// let mut grid = Grid::new(Cells::all(Layout::new([1, 2, 3]).unwrap()));
/// grid.fill([0, 0, 1], [0, 0, 1], false);
/// let path = grid.path([0, 0, 0], [0, 0, 2], Method::AnyAngle).unwrap();
/// assert_eq!(path, [[0, 0, 0], [0, 1, 0], [0, 1, 2], [0, 0, 2]]);
/// ```
pub struct Grid {
    free: Cells,
    /// The same cells, if they lie on a single plane.
    plane: Option<Plane>,
    steps: Vec<Step>,
    spare: Mutex<Vec<Memory>>,
}

impl Clone for Grid {
    fn clone(&self) -> Self {
        Self {
            free: self.free.clone(),
            plane: self.plane.clone(),
            steps: self.steps.clone(),
            spare: Mutex::default(),
        }
    }
}

/// What one search needs, kept from call to call.
struct Memory {
    tree: Tree,
    /// On a single plane. Empty between searches.
    goals: Option<Goals>,
}

impl Grid {
    /// A grid in which these cells are free.
    pub fn new(free: Cells) -> Self {
        Self {
            steps: free.layout.steps(),
            plane: free.layout.is_flat().then(|| Plane::new(&free)),
            free,
            spare: Mutex::default(),
        }
    }

    /// How its cells are numbered.
    #[inline]
    pub fn layout(&self) -> &Layout {
        &self.free.layout
    }

    /// The free cells.
    pub fn free(&self) -> &Cells {
        &self.free
    }

    /// Whether the cell is inside the grid and free.
    pub fn is_free(&self, cell: Cell) -> bool {
        self.layout().contains(cell) && self.free.has(cell)
    }

    /// Frees or blocks the cells from `first` to `last`, both included, as far as they are inside.
    pub fn fill(&mut self, first: Cell, last: Cell, is_free: bool) {
        self.free.fill(first, last, is_free);
        if let Some(plane) = &mut self.plane {
            plane.fill(first, last, is_free);
        }
    }

    /// Whether the line between the centres of two cells of the grid touches only free cells.
    #[inline]
    pub fn sees(&self, a: Cell, b: Cell) -> bool {
        match &self.plane {
            Some(plane) => plane.sees(a, b),
            None => self.free.has_line(a, b),
        }
    }

    /// A path from `start` to `goal`; `None` if either is not free or there is no way.
    pub fn path(&self, start: Cell, goal: Cell, method: Method) -> Option<Vec<Cell>> {
        self.paths(start, &[goal], method).pop()?
    }

    /// A path to each goal, from one search.
    pub fn paths(&self, start: Cell, goals: &[Cell], method: Method) -> Vec<Option<Vec<Cell>>> {
        let mut paths = Vec::with_capacity(goals.len());
        self.search(start, goals, method, &mut |bends| {
            paths.push(match method {
                Method::Octile => bends.as_deref().map(octile::fill_in),
                Method::AnyAngle => bends,
            });
        });
        paths
    }

    /// The length of a path between each two cells, row by row; infinite where there is none.
    pub fn distances(&self, cells: &[Cell], method: Method) -> Vec<f64> {
        let count = cells.len();
        let rows = parallel::map(count, 1, |from| {
            let mut row = Vec::with_capacity(count - from);
            self.search(cells[from], &cells[from..], method, &mut |bends| {
                row.push(bends.map_or(f64::INFINITY, |bends| method.length(&bends)));
            });
            row
        });
        let mut table = Vec::with_capacity(count * count);
        for (from, row) in rows.iter().enumerate() {
            table.extend((0..from).map(|to| rows[to][from - to]));
            table.extend(row);
        }
        table
    }

    /// Hands `found` the bends of the path to each goal in turn.
    fn search(&self, start: Cell, goals: &[Cell], method: Method, found: Found) {
        if !self.is_free(start) {
            return goals.iter().for_each(|_| found(None));
        }
        let spare = || self.spare.lock().unwrap_or_else(PoisonError::into_inner);
        let mut memory = spare().pop().unwrap_or_else(|| self.new_memory());
        let search = Search {
            grid: self,
            tree: &mut memory.tree,
            start,
            goals,
            method,
        };
        if let (Some(plane), Some(marks)) = (&self.plane, &mut memory.goals) {
            let free_goals = || goals.iter().filter(|&&goal| self.is_free(goal));
            free_goals().for_each(|&goal| plane.set_goal(marks, goal, true));
            match method {
                Method::Octile => search.run(&jump::Jumps(plane, marks), found),
                Method::AnyAngle => search.run(&subgoal::Subgoals(plane, marks), found),
            }
            free_goals().for_each(|&goal| plane.set_goal(marks, goal, false));
        } else {
            match method {
                Method::Octile => search.run(&octile::Steps(self), found),
                Method::AnyAngle => search.run(&theta::Lines(self), found),
            }
        }
        spare().push(memory);
    }

    fn new_memory(&self) -> Memory {
        Memory {
            tree: Tree::new(self.free.layout),
            goals: self.plane.as_ref().map(Plane::no_goals),
        }
    }

    /// The steps that can be taken from the cell with this number.
    #[inline]
    fn steps_from(&self, index: usize) -> impl Iterator<Item = &Step> {
        let blocked = !self.free.block(index);
        self.steps
            .iter()
            .filter(move |step| step.spans & blocked == 0)
    }
}

/// Takes the bends of one path after another, or `None` where there is no way.
type Found<'a> = &'a mut dyn FnMut(Option<Vec<Cell>>);

/// One search, from a free cell to many.
struct Search<'a> {
    grid: &'a Grid,
    tree: &'a mut Tree,
    start: Cell,
    goals: &'a [Cell],
    method: Method,
}

impl Search<'_> {
    fn run(self, motion: &impl Motion, found: Found) {
        let Self {
            grid,
            tree,
            start,
            goals,
            method,
        } = self;
        let first_turns = match grid.layout() {
            layout if layout.is_flat() => usize::MAX,
            layout => layout.count() / CELLS_PER_TURN,
        };
        tree.plant(motion, start);
        let mut flood = None;
        let mut is_joined = |goal| {
            flood
                .get_or_insert_with(|| Flood::new(&grid.free, start))
                .reaches(goal)
        };
        let mut bends_to = |goal: Cell| {
            if method == Method::AnyAngle && goal != start && grid.sees(start, goal) {
                return Some(vec![start, goal]);
            }
            let is_reached = tree.grow_to(motion, goal, first_turns)
                || tree.can_grow() && is_joined(goal) && tree.grow_to(motion, goal, usize::MAX);
            is_reached.then(|| match method {
                Method::Octile => tree.path_to(goal),
                Method::AnyAngle => polish::polish(grid, tree.path_to(goal)),
            })
        };
        goals
            .iter()
            .for_each(|&goal| found(grid.is_free(goal).then(|| bends_to(goal)).flatten()));
    }
}
