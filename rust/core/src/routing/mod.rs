//! Routes for a fleet: who does which tasks, and in what order.
//!
//! Small problems are solved exactly. Larger ones anneal over ruin and recreate (Christiaens and
//! Vanden Berghe, "Slack induction by string removals for vehicle routing problems"), with a descent
//! that reverses stretches, and exchanges or hands over the tails of routes. With one drone this is
//! the travelling salesman problem, open or closed.

mod anneal;
mod bound;
mod descent;
mod exact;
mod neighbours;
mod problem;
mod recreate;
mod ruin;
mod solution;
mod splice;
#[cfg(test)]
mod tests;
mod tour;

pub use bound::lower_bound;
pub use problem::{Drone, Objective, Problem, Task};

use anneal::Search;
use solution::Solution;

/// One drone's tasks, and what they cost it from its start to its finish.
#[derive(Debug, Clone, PartialEq)]
pub struct Route {
    /// Each task in order, and whether it is flown from its exit to its entry.
    pub visits: Vec<(usize, bool)>,
    /// Metres.
    pub length: f64,
    /// Flying and holding.
    pub seconds: f64,
}

/// How long a search may run.
#[derive(Clone, Copy)]
pub struct Budget<'a> {
    /// A step is about the work of trying one task in one position.
    pub steps: u64,
    /// Asked now and then; once true, the search answers with the best that it has.
    pub expired: &'a dyn Fn() -> bool,
}

impl Budget<'_> {
    fn with_steps(self, steps: u64) -> Self {
        Self { steps, ..self }
    }
}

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
