//! One drone's route while it is being changed, and what a route scores.

use super::problem::{Problem, Task};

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

/// A task as it is flown, or the start of a tour.
#[derive(Debug, Clone, Copy, Default)]
pub struct Stop {
    pub task: usize,
    pub entry: usize,
    pub exit: usize,
    /// Metres from the stop before.
    pub leg: f64,
}

impl Stop {
    /// Where a drone sets out.
    pub fn start(drone: usize) -> Self {
        Self {
            task: usize::MAX,
            entry: drone,
            exit: drone,
            leg: 0.0,
        }
    }

    #[inline]
    pub fn is_start(&self) -> bool {
        self.task == usize::MAX
    }

    /// A task flown from its entry to its exit.
    #[inline]
    pub fn forward(problem: &Problem, task: usize) -> Self {
        let Task { entry, exit, .. } = problem.tasks[task];
        Self {
            task,
            entry,
            exit,
            leg: 0.0,
        }
    }

    /// The one or two ways in which a task can be flown.
    pub fn ways(problem: &Problem, task: usize) -> impl Iterator<Item = Self> {
        let forward = Self::forward(problem, task);
        std::iter::once(forward).chain((forward.entry != forward.exit).then(|| forward.reversed()))
    }

    /// Every way of every task, in order.
    pub fn all(problem: &Problem) -> Vec<Self> {
        let tasks = 0..problem.tasks.len();
        tasks.flat_map(|task| Self::ways(problem, task)).collect()
    }

    #[inline]
    pub fn reversed(self) -> Self {
        Self {
            entry: self.exit,
            exit: self.entry,
            ..self
        }
    }
}

/// `stops[0]` is the drone's start, and the rest are tasks.
#[derive(Debug, Clone)]
pub struct Tour {
    pub drone: usize,
    pub stops: Vec<Stop>,
    pub length: f64,
    pub seconds: f64,
}

impl Tour {
    pub fn new(problem: &Problem, drone: usize, tasks: impl IntoIterator<Item = Stop>) -> Self {
        let mut tour = Self {
            drone,
            stops: std::iter::once(Stop::start(drone)).chain(tasks).collect(),
            length: 0.0,
            seconds: 0.0,
        };
        tour.measure(problem);
        tour
    }

    /// The tasks in the order given, each line in the direction that makes the whole shortest.
    pub fn in_order(problem: &Problem, drone: usize, tasks: &[usize]) -> Self {
        // For each task and direction: the least length on from leaving it. Filled from the back.
        let mut onward: Vec<Vec<(Stop, f64)>> = Vec::with_capacity(tasks.len());
        let best_from = |place: usize, next: &[(Stop, f64)]| {
            let totals = (next.iter())
                .map(|&(stop, rest)| (stop, problem.distance(place, stop.entry) + rest));
            totals.min_by(|a, b| a.1.total_cmp(&b.1))
        };
        for &task in tasks.iter().rev() {
            let next = onward.last().map_or(&[][..], Vec::as_slice);
            let rest =
                |place| best_from(place, next).map_or(problem.finish(drone, place), |best| best.1);
            let ways = Stop::ways(problem, task).map(|stop| (stop, rest(stop.exit)));
            onward.push(ways.collect());
        }
        let stops = onward.iter().rev().scan(drone, |place, ways| {
            let (stop, _) = best_from(*place, ways)?;
            *place = stop.exit;
            Some(stop)
        });
        Self::new(problem, drone, stops)
    }

    pub fn tasks(&self) -> &[Stop] {
        &self.stops[1..]
    }

    /// The index of the last stop: 0 if it has no task.
    pub fn last(&self) -> usize {
        self.stops.len() - 1
    }

    /// The place from which stop `index` is reached; for the start, that itself.
    #[inline]
    pub fn place_before(&self, index: usize) -> usize {
        self.stops[index.saturating_sub(1)].exit
    }

    /// Brings the legs, the length and the time up to date with the stops.
    pub fn measure(&mut self, problem: &Problem) {
        let speed = problem.drones[self.drone].speed;
        let (mut place, mut length, mut delays) = (self.drone, 0.0, 0.0);
        for stop in &mut self.stops[1..] {
            let task = &problem.tasks[stop.task];
            stop.leg = problem.distance(place, stop.entry);
            length += stop.leg + task.length;
            delays += task.delay(stop.leg, speed);
            place = stop.exit;
        }
        self.length = length + problem.finish(self.drone, place);
        self.seconds = self.length / speed + delays;
        if let Some(losses) = &problem.losses {
            self.seconds += losses.of_tour(problem, self);
        }
    }

    /// The metres from stop `index` to the next, or to the finish.
    #[inline]
    pub fn leg_after(&self, problem: &Problem, index: usize) -> f64 {
        match self.stops.get(index + 1) {
            Some(next) => next.leg,
            None => problem.finish(self.drone, self.stops[index].exit),
        }
    }

    /// Leaves tasks out, the dearest first, until the drone can fly the rest.
    pub fn trim(&mut self, problem: &Problem) {
        while !problem.can_fly(self.drone, self.length, self.seconds) {
            let savings = (1..self.stops.len()).map(|index| (index, self.saving(problem, index)));
            let Some((dearest, _)) = savings.max_by(|a, b| a.1.total_cmp(&b.1)) else {
                break;
            };
            self.stops.remove(dearest);
            self.measure(problem);
        }
    }

    /// About how many seconds shorter the tour would be without stop `index`.
    fn saving(&self, problem: &Problem, index: usize) -> f64 {
        let (before, stop) = (self.stops[index - 1], self.stops[index]);
        let shortcut = match self.stops.get(index + 1) {
            Some(next) => problem.distance(before.exit, next.entry),
            None => problem.finish(self.drone, before.exit),
        };
        let (task, speed) = (&problem.tasks[stop.task], problem.drones[self.drone].speed);
        let detour = stop.leg + task.length + self.leg_after(problem, index) - shortcut;
        let loss = (problem.losses.as_ref()).map_or(0.0, |all| all.in_tour(problem, self, index));
        detour / speed + task.delay(stop.leg, speed) + loss
    }

    /// As `clone_from`, but keeps its memory.
    pub fn copy_from(&mut self, other: &Self) {
        self.stops.clone_from(&other.stops);
        (self.length, self.seconds) = (other.length, other.seconds);
    }

    pub fn into_route(self, problem: &Problem) -> Route {
        let visits = self
            .tasks()
            .iter()
            .map(|stop| (stop.task, stop.entry != problem.tasks[stop.task].entry));
        let flyable = |value| {
            if self.length < problem.impassable {
                value
            } else {
                f64::INFINITY
            }
        };
        Route {
            visits: visits.collect(),
            length: flyable(self.length),
            seconds: flyable(self.seconds),
        }
    }
}

/// What the search makes least: length, plus a charge for running late.
///
/// The makespan itself gives no hint as to any route but the longest. This does, and it adds up over
/// routes, so a move is judged by the routes that it changes.
#[derive(Debug, Clone, Copy)]
pub struct Scoring {
    /// Seconds; infinite when only distance counts.
    pub target: f64,
    /// Metres charged for each second past the target.
    pub lateness: f64,
}

impl Scoring {
    #[inline]
    pub fn score(&self, length: f64, seconds: f64) -> f64 {
        if seconds > self.target {
            length + self.lateness * (seconds - self.target)
        } else {
            length
        }
    }

    #[inline]
    pub fn of(&self, tour: &Tour) -> f64 {
        self.score(tour.length, tour.seconds)
    }
}
