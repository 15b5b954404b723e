//! Routes for a fleet: who does which tasks, and in what order.
//!
//! Small problems are solved exactly. Larger ones anneal over ruin and recreate (Christiaens and
//! Vanden Berghe, "Slack induction by string removals for vehicle routing problems"), with a descent
//! that reverses stretches, and exchanges or hands over the tails of routes. With one drone this is
//! the travelling salesman problem, open or closed.
//!
//! With a [`Motion`] the seconds are true ones, in which turns, rests and climbs count.

mod anneal;
mod arcs;
mod bound;
mod budget;
mod descent;
mod exact;
mod memo;
mod motion;
#[cfg(test)]
mod motion_tests;
mod neighbours;
mod problem;
mod recreate;
mod ruin;
mod search;
mod solution;
mod splice;
mod sums;
#[cfg(test)]
mod tests;
mod tour;

pub use arcs::least_losses;
pub use bound::lower_bound;
pub use budget::Budget;
pub use motion::{Motion, Shape};
pub use problem::{Drone, Objective, Problem, Task};
pub use tour::Route;

use search::Search;
use solution::Solution;

/// The best routes found, one for each drone: the most tasks, then the least value of the objective,
/// then the least distance. A task that is in no route fits nowhere.
///
/// `initial` lists tasks for each drone to start from, each at most once, or is empty. With no steps
/// it is only mended: tasks that a drone may not do or has no time for are taken from it, and all
/// loose tasks go where they cost least.
///
/// ```
/// use covey_core::routing::{optimise, Budget, Drone, Objective, Problem, Task};
/// let distances = [0., 5., 1., 5., 0., 4., 1., 4., 0.];
/// let drones = vec![Drone { speed: 2.0, endurance: f64::INFINITY }];
/// let tasks = vec![Task::at(1), Task::at(2)];
/// let problem = Problem::new(&distances, &[0.; 3], &[true; 2], drones, tasks, Objective::Distance);
/// let routes = optimise(&problem, &[], &Budget { steps: 1000, expired: &|| false }, 0);
/// assert_eq!((&routes[0].visits[..], routes[0].seconds), (&[(1, false), (0, false)][..], 2.5));
/// ```
pub fn optimise(
    problem: &Problem,
    initial: &[Vec<usize>],
    budget: &Budget,
    seed: u64,
) -> Vec<Route> {
    let tours = if budget.steps > 0 && exact::is_affordable(problem, budget.steps) {
        exact::solve(problem)
    } else {
        Search::new(problem, Solution::of(problem, initial), seed).run(budget)
    };
    let routes = tours.into_iter().map(|tour| tour.into_route(problem));
    routes.collect()
}
