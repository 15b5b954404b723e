//! Meetings: task orders and waypoints with which pairs of drones are near each other at set times.
//!
//! [`plan`] lays out the `places`, finds by `booking` which meetings can be kept at all, and then
//! runs `dpct` for the cheapest flights that keep those. In it the drones take turns to `search`
//! their state-task `graph`, and pay for each `constraint` that they break.

mod booking;
mod constraint;
mod dpct;
mod graph;
mod places;
mod problem;
mod search;

use crate::geometry::Point;
use crate::world::World;
pub use booking::Refusal;
use dpct::Solver;
use graph::Move;
use places::Places;
pub use problem::{Drone, Meeting, Problem, Task, MOST_FREE_TASKS};

/// One step of a drone's plan.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    /// Do one of its tasks.
    Task {
        /// Its index.
        task: usize,
        /// Its line is flown from the last point to the first.
        backwards: bool,
    },
    /// Get to a waypoint.
    Reach(Point),
}

/// What [`plan`] answers.
#[derive(Clone, Debug)]
pub struct Solution {
    /// For each drone: all its tasks and the waypoints between them, each with the time at which it ends.
    pub steps: Vec<Vec<(Step, f64)>>,
    /// The meetings that are not kept as asked.
    pub refusals: Vec<Refusal>,
    /// False if a search was cut short or a drone had too many tasks, so that a better plan may exist.
    pub exact: bool,
    /// The moves that all the searches tried.
    pub moves_tried: u64,
}

/// Flights that keep every meeting that is not refused, found in at most `most_moves` moves tried.
///
/// With none, the drones fly straight to their meetings and do their tasks afterwards.
pub fn plan(problem: &Problem, world: &World, most_moves: u64) -> Solution {
    let places = Places::new(problem, world);
    let booking = booking::book(problem, &places);
    let mut solver = Solver::new(problem, &places, &booking.meetings, most_moves);
    let flights = solver.solve(&booking.stays);
    let step = |&(step, end): &(Move, f64)| match step {
        Move::Task { task, backwards } => Some((Step::Task { task, backwards }, end)),
        Move::Reach { place, .. } => Some((Step::Reach(places.points[place]), end)),
        Move::Finish => None,
    };
    Solution {
        steps: flights
            .iter()
            .map(|flight| flight.moves.iter().filter_map(step).collect())
            .collect(),
        refusals: booking.refusals,
        exact: !solver.budget.cut_short && !problem.drones.iter().any(Drone::has_too_many_tasks),
        moves_tried: most_moves - solver.budget.moves,
    }
}
