//! The state of one search, which all of its moves read and change.

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::bound::longest_trip;
use super::neighbours::{nearest, Neighbour};
use super::problem::Problem;
use super::solution::{Rank, Solution};
use super::sums::{LossSums, Sums};
use super::tour::{Scoring, Tour};

/// One run of the annealing. `anneal` drives it, and its moves are in `ruin`, `recreate` and `descent`.
pub struct Search<'a> {
    pub(super) problem: &'a Problem<'a>,
    pub(super) near: Vec<Vec<Neighbour>>,
    pub(super) random: Xoshiro256PlusPlus,
    pub(super) scoring: Scoring,
    pub(super) steps: u64,
    /// The routes as last accepted.
    pub(super) current: Solution,
    /// The routes being changed; equal to `current` between changes.
    pub(super) trial: Solution,
    /// The tasks that this change has to insert.
    pub(super) loose: Vec<usize>,
    /// Whether each drone has been tried for one of them.
    pub(super) tried: Vec<bool>,
    /// The tasks around which the descent has still to look.
    pub(super) pending: Vec<usize>,
    /// Running sums along each tour; up to date for the drones in `summed`.
    pub(super) sums: Vec<Vec<Sums>>,
    pub(super) loss_sums: Vec<Vec<LossSums>>,
    pub(super) summed: Vec<usize>,
    /// Seconds that no makespan can be under.
    pub(super) least_makespan: f64,
    /// Metres; see `typical_leg`.
    pub(super) leg: f64,
    /// Whether each drone's route is open: it costs about the same to finish from any task.
    pub(super) open: Vec<bool>,
    /// Whether a route may have impassable legs, on the way to routes that have none.
    pub(super) lenient: bool,
    pub(super) best: Vec<Tour>,
    pub(super) best_rank: Rank,
}

impl<'a> Search<'a> {
    pub fn new(problem: &'a Problem<'a>, initial: Solution, seed: u64) -> Self {
        let drones = problem.drones.len();
        let near = nearest(problem);
        let leg = typical_leg(problem, &near);
        let open = (0..drones).map(|drone| problem.finish_spread(drone) <= leg);
        Self {
            problem,
            least_makespan: longest_trip(problem),
            leg,
            open: open.collect(),
            lenient: true,
            near,
            random: Xoshiro256PlusPlus::seed_from_u64(seed),
            scoring: Scoring {
                target: f64::INFINITY,
                lateness: 0.0,
            },
            steps: 0,
            loose: Vec::new(),
            tried: vec![false; drones],
            pending: Vec::new(),
            sums: vec![Vec::new(); drones],
            loss_sums: vec![Vec::new(); drones],
            summed: Vec::new(),
            best: initial.tours.clone(),
            best_rank: initial.rank(problem.objective),
            trial: initial.clone(),
            current: initial,
        }
    }

    /// Whether the search may give this drone a route of this length and time.
    #[inline]
    pub(super) fn admits(&self, drone: usize, length: f64, seconds: f64) -> bool {
        let length = if self.lenient { 0.0 } else { length };
        self.problem.can_fly(drone, length, seconds)
    }

    /// As `admits`; but a drone can always be left with no task.
    pub(super) fn admits_tour(&self, tour: &Tour) -> bool {
        tour.tasks().is_empty() || self.admits(tour.drone, tour.length, tour.seconds)
    }
}

/// The scale of the temperature: the mean gap from a task to its second nearest neighbour.
fn typical_leg(problem: &Problem, near: &[Vec<Neighbour>]) -> f64 {
    let gaps = near.iter().filter_map(|near| {
        let mut apart = near
            .iter()
            .map(|neighbour| neighbour.gap)
            .filter(|&gap| gap > 0.0);
        apart.nth(1).filter(|&gap| gap < problem.impassable)
    });
    let (count, sum) = gaps.fold((0.0, 0.0), |(count, sum), gap| (count + 1.0, sum + gap));
    sum / f64::max(count, 1.0)
}
