//! A tour for every drone, with an index of where each task is and a note of what has changed.

use super::problem::{Objective, Problem};
use super::tour::Tour;

/// Where a task is: `tours[drone].stops[index]`.
#[derive(Debug, Clone, Copy)]
pub struct Position {
    pub drone: usize,
    pub index: usize,
}

#[derive(Clone)]
pub struct Solution {
    pub tours: Vec<Tour>,
    /// None for a task that is in no tour. An index is stale from `touch` until `settle`.
    pub positions: Vec<Option<Position>>,
    /// The drones whose tours have changed since the last `adopt`.
    pub touched: Vec<usize>,
}

/// Orders solutions as the caller does: the least is the best.
#[derive(Debug, Clone, Copy)]
pub struct Rank {
    pub done: usize,
    /// Seconds; 0 when only distance counts.
    pub makespan: f64,
    pub length: f64,
}

impl Rank {
    pub fn beats(&self, other: &Self) -> bool {
        // The same legs summed in another order differ by less than this.
        const ROUNDING: f64 = 1e-12;
        if self.done != other.done {
            self.done > other.done
        } else if (self.makespan - other.makespan).abs() > ROUNDING * other.makespan {
            self.makespan < other.makespan
        } else {
            self.length < other.length * (1.0 - ROUNDING)
        }
    }
}

impl Solution {
    /// Starts from as much of each drone's list as it may and can fly.
    pub fn of(problem: &Problem, lists: &[Vec<usize>]) -> Self {
        let tours = (0..problem.drones.len()).map(|drone| {
            let mut tasks = lists.get(drone).cloned().unwrap_or_default();
            tasks.retain(|&task| problem.allows(drone, task));
            let mut tour = Tour::in_order(problem, drone, &tasks);
            tour.trim(problem);
            tour
        });
        let mut solution = Self {
            tours: tours.collect(),
            positions: vec![None; problem.tasks.len()],
            touched: Vec::new(),
        };
        (0..problem.drones.len()).for_each(|drone| solution.index_tasks(drone));
        solution
    }

    pub fn touch(&mut self, drone: usize) {
        if !self.touched.contains(&drone) {
            self.touched.push(drone);
        }
    }

    /// Brings a changed tour's measures and positions up to date.
    pub fn settle(&mut self, problem: &Problem, drone: usize) {
        self.tours[drone].measure(problem);
        self.index_tasks(drone);
    }

    /// Brings only its positions up to date.
    pub fn index_tasks(&mut self, drone: usize) {
        for (index, stop) in self.tours[drone].stops.iter().enumerate().skip(1) {
            self.positions[stop.task] = Some(Position { drone, index });
        }
    }

    /// Becomes equal to `other`, from which it differs only in what either of them has touched.
    pub fn adopt(&mut self, other: &mut Self) {
        let mut touched = std::mem::take(&mut self.touched);
        touched.append(&mut other.touched);
        for &drone in &touched {
            for stop in self.tours[drone].tasks() {
                self.positions[stop.task] = None;
            }
        }
        for drone in touched.drain(..) {
            self.tours[drone].copy_from(&other.tours[drone]);
            self.index_tasks(drone);
        }
        self.touched = touched;
    }

    pub fn longest(&self) -> &Tour {
        let longer = |a: &&Tour, b: &&Tour| a.seconds.total_cmp(&b.seconds);
        self.tours.iter().max_by(longer).expect("there is a drone")
    }

    pub fn rank(&self, objective: Objective) -> Rank {
        Rank {
            done: self.tours.iter().map(|tour| tour.tasks().len()).sum(),
            makespan: match objective {
                Objective::Distance => 0.0,
                Objective::Makespan => self.longest().seconds,
            },
            length: self.tours.iter().map(|tour| tour.length).sum(),
        }
    }
}
