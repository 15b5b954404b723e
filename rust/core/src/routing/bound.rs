//! A value that no set of routes through all the tasks can beat.
//!
//! Without their last legs, the routes are a tree that joins every task to the starts, taken as one
//! root. So they cost no less than the cheapest such tree and the cheapest last legs. Prices on the
//! tasks and drones push that tree towards being routes, as in Held and Karp, "The traveling-salesman
//! problem and minimum spanning trees"; the bound holds whatever the prices are.

use super::exact;
use super::problem::{Objective, Problem};
use super::tour::{Stop, Tour};

/// More rounds than this add little.
const MAX_ROUNDS: u64 = 100;
/// Each round without a better bound shortens the change of prices by this factor.
const DAMPING: f64 = 0.85;

/// A lower bound on the objective; the optimum itself if the problem is small enough for `steps`.
///
/// `achieved` is the value of some solution, which only guides the search. Distances must be no
/// longer than ways that keep the triangle inequality, motion must be ideal, endurance must be unlimited,
/// and every task must be possible for some drone.
pub fn lower_bound(problem: &Problem, achieved: f64, steps: u64) -> f64 {
    if exact::is_affordable(problem, steps) {
        let tours = exact::solve(problem).into_iter();
        return match problem.objective {
            Objective::Distance => tours.map(|tour| tour.length).sum(),
            Objective::Makespan => tours.map(|tour| tour.seconds).fold(0.0, f64::max),
        };
    }
    let (tasks, drones) = (problem.tasks.len(), problem.drones.len());
    let rounds = (steps / (tasks * (tasks + 2 * drones)) as u64).clamp(1, MAX_ROUNDS);
    let mut bound = match problem.objective {
        Objective::Distance => 0.0,
        Objective::Makespan => longest_trip(problem),
    };
    let mut relaxation = Relaxation::new(problem);
    let (mut stride, mut best) = (1.0, f64::NEG_INFINITY);
    for _ in 0..rounds {
        let Relaxed {
            value,
            metres_per_unit,
            ..
        } = relaxation.solve();
        if value <= best {
            stride *= DAMPING;
        }
        best = best.max(value);
        bound = bound.max(value);
        if bound >= achieved || !relaxation.reprice(stride * (achieved - value) * metres_per_unit) {
            break;
        }
    }
    bound
}

/// The time of the task that takes longest even when its best drone does nothing else, or of the
/// longest way to a finish.
pub fn longest_trip(problem: &Problem) -> f64 {
    let drones = 0..problem.drones.len();
    let trip = |drone: usize, way: Stop| {
        // By way of another task, a drone could come most of the way faster than this one allows.
        let (task, speed) = (&problem.tasks[way.task], problem.drones[drone].speed);
        let length =
            problem.distance(drone, way.entry) + task.length + problem.finish(drone, way.exit);
        let seconds = length / speed + task.delay(0.0, speed);
        if problem.can_fly(drone, length, seconds) {
            seconds
        } else {
            f64::INFINITY
        }
    };
    let trips = (0..problem.tasks.len()).map(|task| {
        let able = drones.clone().filter(|&drone| problem.allows(drone, task));
        let times =
            able.flat_map(|drone| Stop::ways(problem, task).map(move |way| trip(drone, way)));
        times.fold(f64::INFINITY, f64::min)
    });
    let trips = trips.filter(|seconds| seconds.is_finite());
    let idle = drones
        .clone()
        .map(|drone| Tour::new(problem, drone, []).seconds);
    trips.chain(idle).fold(0.0, f64::max)
}

/// The tree, completed by the last legs of some drones.
struct Relaxed {
    /// A bound on the objective.
    value: f64,
    /// How many metres make one unit of that.
    metres_per_unit: f64,
    /// Those drones.
    busy: Vec<usize>,
}

/// Prices and excess degrees are listed for the tasks, then for the drones.
struct Relaxation<'a> {
    problem: &'a Problem<'a>,
    prices: Vec<f64>,
    /// For a task, its legs less two; for a drone, its first legs less its last legs.
    excess: Vec<f64>,
    /// The metres that the tasks themselves cost, with standing still counted at the slowest speed.
    work: f64,
}

impl<'a> Relaxation<'a> {
    fn new(problem: &'a Problem<'a>) -> Self {
        let slowest = problem
            .drones
            .iter()
            .map(|drone| drone.speed)
            .fold(f64::INFINITY, f64::min);
        let work = problem.tasks.iter().map(|task| match problem.objective {
            Objective::Distance => task.length,
            Objective::Makespan => task.length + slowest * task.delay(0.0, slowest),
        });
        let nodes = problem.tasks.len() + problem.drones.len();
        Self {
            problem,
            prices: vec![0.0; nodes],
            excess: vec![0.0; nodes],
            work: work.sum(),
        }
    }

    /// The bound at these prices.
    fn solve(&mut self) -> Relaxed {
        let (problem, tasks) = (self.problem, self.problem.tasks.len());
        self.excess[..tasks].fill(-2.0);
        self.excess[tasks..].fill(0.0);
        let shared = self.work + self.span() - 2.0 * self.prices[..tasks].iter().sum::<f64>();
        let last_legs: Vec<_> = (0..problem.drones.len())
            .map(|drone| self.last_leg(drone))
            .collect();
        let relaxed = match problem.objective {
            Objective::Distance => least_distance(problem, shared, &last_legs),
            Objective::Makespan => least_makespan(problem, shared, &last_legs),
        };
        for &drone in &relaxed.busy {
            self.excess[last_legs[drone].1] += 1.0;
            self.excess[tasks + drone] -= 1.0;
        }
        relaxed
    }

    /// The priced length of the cheapest tree, by Prim's method.
    fn span(&mut self) -> f64 {
        let (problem, tasks) = (self.problem, self.problem.tasks.len());
        // Each task outside the tree, its cheapest link, and the node at the other end of that.
        let mut outside: Vec<_> = (0..tasks)
            .map(|task| {
                let able = (0..problem.drones.len()).filter(|&drone| problem.allows(drone, task));
                let (cost, node) = cheapest(able.map(|drone| {
                    let approach = problem.approach(drone, &problem.tasks[task]);
                    (approach + self.prices[tasks + drone], tasks + drone)
                }));
                (task, cost + self.prices[task], node)
            })
            .collect();
        let mut total = 0.0;
        let mut next = cheapest(outside.iter().map(|link| link.1).zip(0..)).1;
        while !outside.is_empty() {
            let (joined, cost, node) = outside.swap_remove(next);
            total += cost;
            self.excess[joined] += 1.0;
            self.excess[node] += 1.0;
            let links = outside.iter_mut().map(|(task, cost, node)| {
                let gap = problem.gap(&problem.tasks[joined], &problem.tasks[*task]);
                let priced = gap + self.prices[joined] + self.prices[*task];
                if priced < *cost {
                    (*cost, *node) = (priced, joined);
                }
                *cost
            });
            next = cheapest(links.zip(0..)).1;
        }
        total
    }

    /// The priced length of a drone's cheapest last leg, and the task that it leaves.
    fn last_leg(&self, drone: usize) -> (f64, usize) {
        let (problem, tasks) = (self.problem, self.problem.tasks.len());
        let own = (0..tasks).filter(|&task| problem.allows(drone, task));
        cheapest(own.map(|index| {
            let task = &problem.tasks[index];
            let length = problem
                .finish(drone, task.entry)
                .min(problem.finish(drone, task.exit));
            (
                length + self.prices[index] - self.prices[tasks + drone],
                index,
            )
        }))
    }

    /// Raises the price of what is used too often, by enough to gain `metres` if the tree stayed as
    /// it is. False if there is nothing to change.
    fn reprice(&mut self, metres: f64) -> bool {
        let norm: f64 = self.excess.iter().map(|excess| excess * excess).sum();
        for (price, excess) in self.prices.iter_mut().zip(&self.excess) {
            *price += metres * excess / norm.max(1.0);
        }
        norm > 0.0
    }
}

fn cheapest(options: impl Iterator<Item = (f64, usize)>) -> (f64, usize) {
    options.fold((f64::INFINITY, 0), |best, option| {
        if option.0 < best.0 {
            option
        } else {
            best
        }
    })
}

/// Each drone flies its last leg or has no task, whichever is cheaper.
fn least_distance(problem: &Problem, shared: f64, last_legs: &[(f64, usize)]) -> Relaxed {
    let idle = |drone: usize| problem.finish(drone, drone);
    let drones = 0..last_legs.len();
    let ends = drones
        .clone()
        .map(|drone| last_legs[drone].0.min(idle(drone)));
    let busy = drones.filter(|&drone| last_legs[drone].0 < idle(drone));
    Relaxed {
        value: shared + ends.sum::<f64>(),
        metres_per_unit: 1.0,
        busy: busy.collect(),
    }
}

/// The busy drones cover all the metres between them: the least time in which any set of them can.
fn least_makespan(problem: &Problem, shared: f64, last_legs: &[(f64, usize)]) -> Relaxed {
    let speed = |drone: usize| problem.drones[drone].speed;
    let overhead = |drone: usize| last_legs[drone].0 / speed(drone);
    let mut drones: Vec<_> = (0..last_legs.len()).collect();
    drones.sort_by(|&a, &b| overhead(a).total_cmp(&overhead(b)));
    let (mut metres, mut pace, mut busy) = (shared, 0.0, 0);
    while busy < drones.len() && (busy == 0 || overhead(drones[busy]) < metres / pace) {
        metres += last_legs[drones[busy]].0;
        pace += speed(drones[busy]);
        busy += 1;
    }
    drones.truncate(busy);
    // With less than nothing to share, these are not always the quickest set, and prove nothing.
    let value = if shared < 0.0 { 0.0 } else { metres / pace };
    Relaxed {
        value,
        metres_per_unit: pace,
        busy: drones,
    }
}
