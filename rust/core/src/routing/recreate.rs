//! Putting loose tasks back, one at a time, where each costs least.

use std::ops::Range;

use super::motion::Losses;
use super::problem::{Drone, Problem};
use super::search::Search;
use super::solution::Position;
use super::tour::{Stop, Tour};

/// The work of weighing one route for a task, beyond its positions.
const STEPS_PER_ROUTE: u64 = 20;
/// The work of pricing the turns at one more position.
const STEPS_PER_TURN: u64 = 10;
/// The routes of this many neighbours pass nearby.
const NEARBY: usize = 10;
/// The route of a neighbour that is this many typical legs further off than the best detour is long
/// is unlikely to do better.
const OUT_OF_THE_WAY: f64 = 0.3;

/// A task put in after `tour.stops[after]`, and what that adds.
#[derive(Clone, Copy)]
struct Insertion {
    drone: usize,
    after: usize,
    stop: Stop,
    /// Metres to the next stop, if there is one.
    leg_onward: f64,
    length: f64,
    seconds: f64,
}

/// The best insertion so far, and by how much it raises the score.
struct Choice {
    rise: f64,
    insertion: Option<Insertion>,
}

impl Search<'_> {
    /// Puts a task where it raises the score least, if it fits anywhere.
    pub(super) fn insert(&mut self, task: usize, thorough: bool) {
        if let Some(insertion) = self.cheapest(task, thorough) {
            self.apply(insertion);
        }
    }

    /// Tries the routes that pass nearby; then, if none has time, those further off and the quickest.
    /// It tries them all if `thorough`, or if the task fits none of these.
    fn cheapest(&mut self, task: usize, thorough: bool) -> Option<Insertion> {
        self.tried.fill(false);
        let mut best = Choice {
            rise: f64::INFINITY,
            insertion: None,
        };
        let known = self.near[task].len();
        self.try_neighbours(task, 0..known.min(NEARBY), &mut best);
        let tours = &self.trial.tours;
        let on_time =
            |found: Insertion| tours[found.drone].seconds + found.seconds <= self.scoring.target;
        if !best.insertion.is_some_and(on_time) {
            let quickest = tours.iter().min_by(|a, b| a.seconds.total_cmp(&b.seconds));
            self.try_route(task, quickest.map_or(0, |tour| tour.drone), &mut best);
            self.try_neighbours(task, NEARBY..known, &mut best);
        }
        if thorough || best.insertion.is_none() {
            (0..self.trial.tours.len()).for_each(|drone| self.try_route(task, drone, &mut best));
        }
        best.insertion
    }

    fn try_neighbours(&mut self, task: usize, ranks: Range<usize>, best: &mut Choice) {
        for rank in ranks {
            let neighbour = self.near[task][rank];
            if neighbour.gap > best.rise + OUT_OF_THE_WAY * self.leg {
                break;
            }
            self.steps += 1;
            if let Some(position) = neighbour.node.position(&self.trial) {
                self.try_route(task, position.drone, best);
            }
        }
    }

    /// Tries the task in each direction, unless this drone has been tried or may not do it.
    #[inline]
    fn try_route(&mut self, task: usize, drone: usize, best: &mut Choice) {
        if !std::mem::replace(&mut self.tried[drone], true) && self.problem.allows(drone, task) {
            let forward = Stop::forward(self.problem, task);
            self.try_way(forward, drone, best);
            if forward.entry != forward.exit {
                self.try_way(forward.reversed(), drone, best);
            }
        }
    }

    /// Updates `best` with the cheapest position in this drone's route.
    fn try_way(&mut self, stop: Stop, drone: usize, best: &mut Choice) {
        let tour = &self.trial.tours[drone];
        self.steps += STEPS_PER_ROUTE + tour.stops.len() as u64;
        let (mut after, mut detour) = (0, f64::INFINITY);
        each_detour(self.problem, tour, stop, |index, metres| {
            if metres < detour {
                (after, detour) = (index, metres);
            }
        });
        if detour >= best.rise {
            return;
        }
        let mut found = Insertion::new(self.problem, tour, stop, after, detour);
        if let Some(losses) = &self.problem.losses {
            found = self.quickest(found, losses);
        }
        let tour = &self.trial.tours[drone];
        let (length, seconds) = (tour.length + found.length, tour.seconds + found.seconds);
        let rise = self.scoring.score(length, seconds) - self.scoring.of(tour);
        if rise < best.rise && self.admits(drone, length, seconds) {
            let insertion = Some(found);
            *best = Choice { rise, insertion };
        }
    }

    /// The shortest insertion, with its losses. If that makes its route late, the quickest instead: a
    /// longer detour may turn or climb less.
    #[inline(never)]
    fn quickest(&mut self, shortest: Insertion, losses: &Losses) -> Insertion {
        let (problem, stop) = (self.problem, shortest.stop);
        let (tour, task) = (&self.trial.tours[shortest.drone], &problem.tasks[stop.task]);
        let Drone { speed, endurance } = problem.drones[tour.drone];
        let mut best = shortest.with_losses(problem, tour, losses);
        if tour.seconds + best.seconds <= self.scoring.target.min(endurance) {
            return best;
        }
        let own = task.length + speed * task.delay(0.0, speed);
        each_detour(problem, tour, stop, |after, detour| {
            if detour + own < speed * best.seconds && after != shortest.after {
                self.steps += STEPS_PER_TURN;
                let found = Insertion::new(problem, tour, stop, after, detour);
                let found = found.with_losses(problem, tour, losses);
                best = if found.seconds < best.seconds {
                    found
                } else {
                    best
                };
            }
        });
        best
    }

    fn apply(&mut self, insertion: Insertion) {
        let (drone, index) = (insertion.drone, insertion.after + 1);
        let tour = &mut self.trial.tours[drone];
        if let Some(next) = tour.stops.get_mut(index) {
            next.leg = insertion.leg_onward;
        }
        tour.stops.insert(index, insertion.stop);
        tour.length += insertion.length;
        tour.seconds += insertion.seconds;
        self.trial.positions[insertion.stop.task] = Some(Position { drone, index });
        self.trial.touch(drone);
    }
}

/// Visits each index after which `stop` could go, with the metres that adds, its own length aside.
#[inline(always)]
fn each_detour(problem: &Problem, tour: &Tour, stop: Stop, mut visit: impl FnMut(usize, f64)) {
    let last = tour.last();
    let approach = |from: &Stop| problem.distance_into(stop.entry, from.exit);
    let finish = problem.finish(tour.drone, stop.exit);
    visit(
        last,
        approach(&tour.stops[last]) + finish - tour.leg_after(problem, last),
    );
    for (index, pair) in tour.stops.windows(2).enumerate() {
        visit(
            index,
            approach(&pair[0]) + problem.distance(stop.exit, pair[1].entry) - pair[1].leg,
        );
    }
}

impl Insertion {
    #[inline]
    fn new(problem: &Problem, tour: &Tour, stop: Stop, after: usize, detour: f64) -> Self {
        let (task, speed) = (&problem.tasks[stop.task], problem.drones[tour.drone].speed);
        let leg = problem.distance_into(stop.entry, tour.stops[after].exit);
        let length = detour + task.length;
        let mut seconds = length / speed + task.delay(leg, speed);
        let mut leg_onward = 0.0;
        if let Some(next) = tour.stops.get(after + 1) {
            let next_task = &problem.tasks[next.task];
            leg_onward = problem.distance(stop.exit, next.entry);
            seconds += next_task.delay(leg_onward, speed) - next_task.delay(next.leg, speed);
        }
        Self {
            drone: tour.drone,
            after,
            stop: Stop { leg, ..stop },
            leg_onward,
            length,
            seconds,
        }
    }

    /// Adds its own loss, and what it changes in those of the stops beside it.
    fn with_losses(mut self, problem: &Problem, tour: &Tour, losses: &Losses) -> Self {
        let loss = |from, stop, next| losses.at(problem, tour.drone, (from, stop, next));
        let (after, stop) = (self.after, &self.stop);
        let (before, next) = (&tour.stops[after], tour.stops.get(after + 1));
        let mut added =
            loss(tour.place_before(after), before, Some(stop)) + loss(before.exit, stop, next);
        added -= losses.in_tour(problem, tour, after);
        if let Some(next) = next {
            added += loss(stop.exit, next, tour.stops.get(after + 2));
            added -= losses.in_tour(problem, tour, after + 1);
        }
        self.seconds += added;
        self
    }
}
