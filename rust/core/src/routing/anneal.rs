//! The outer loop: change the routes, then keep or undo the change as simulated annealing has it.

use rand::seq::SliceRandom;
use rand::Rng;

use super::budget::Budget;
use super::problem::Objective;
use super::search::Search;
use super::solution::Solution;
use super::tour::{Scoring, Tour};

/// The work of one change beyond that counted in its parts: fixed, and for each stop of a touched tour.
const STEPS_PER_CHANGE: u64 = 240;
const STEPS_PER_STOP: u64 = 4;
/// The work of reading the table and finding neighbours, for each pair of tasks.
const STEPS_PER_PAIR: u64 = 2;
/// As the table outgrows the cache a step takes longer: twice as long from this many tasks on.
const CACHED_TASKS: f64 = 1000.0;
/// Under real motion a step takes about this many times as long.
const REAL_SLOWNESS: f64 = 3.0;
/// The temperature and the clock are looked at once in this many changes.
const BATCH: usize = 16;
/// The share of changes in which every route is tried for each task, not only those nearby.
const THOROUGH: f64 = 0.1;
/// With fewer steps than this for each task, a hot start could not be undone, and the search runs cooler.
const STEPS_TO_SETTLE: f64 = 40_000.0;
/// When the makespan counts, the share of the steps that is kept for shortening the other routes.
const FOR_DISTANCE: f64 = 0.1;

/// A trip of up to this many typical legs is not remote.
const NEAR_TRIP: f64 = 20.0;

/// A value at the start of a phase and at its end; it goes between them by equal ratios.
#[derive(Clone, Copy)]
struct Ramp(f64, f64);

impl Ramp {
    fn at(self, progress: f64) -> f64 {
        self.0 * (self.1 / self.0).powf(progress)
    }

    fn times(self, factor: f64) -> Self {
        Self(self.0 * factor, self.1 * factor)
    }
}

/// Temperatures, in typical legs. Lateness is charged at many times its length, so that phase is hotter.
const SHORTENING_HEAT: Ramp = Ramp(1.0, 0.05);
const PRESSING_HEAT: Ramp = Ramp(8.0, 0.7);
/// How far under the best makespan yet the target lies, as a share of it.
const AMBITION: Ramp = Ramp(0.1, 0.01);
/// The charge for lateness, in multiples of the distance flown in that time.
const LATENESS: Ramp = Ramp(20.0, 100.0);

impl Search<'_> {
    /// The best tours found within the budget, all of which can be flown.
    ///
    /// If impassable legs cannot all be avoided, half as many steps again go to keeping the most tasks.
    pub fn run(mut self, budget: &Budget) -> Vec<Tour> {
        self.search(*budget);
        let problem = self.problem;
        let is_cut = |tour: &Tour| !tour.tasks().is_empty() && tour.length >= problem.impassable;
        if self.best.iter().any(is_cut) {
            self.best.iter_mut().for_each(|tour| tour.trim(problem));
            (self.lenient, self.steps) = (false, 0);
            self.return_to_best();
            self.search(budget.with_steps(budget.steps.div_ceil(2)));
        }
        self.best
    }

    /// Inserts the loose tasks and descends. Then presses the makespan, if that counts, and shortens.
    fn search(&mut self, budget: Budget) {
        self.insert_all();
        if budget.steps == 0 || self.problem.tasks.is_empty() {
            return;
        }
        self.pending.extend(0..self.problem.tasks.len());
        self.descend();
        self.accept();
        let mut steps = self.steps_left(budget.steps);
        if self.problem.objective == Objective::Makespan {
            let for_distance = (steps as f64 * FOR_DISTANCE) as u64;
            let heat = PRESSING_HEAT.times(self.remoteness());
            let pressure = |progress| (AMBITION.at(progress), LATENESS.at(progress));
            self.anneal(budget.with_steps(steps - for_distance), heat, pressure);
            self.return_to_best();
            steps = for_distance;
        }
        let pressure = |_| (0.0, LATENESS.1);
        self.anneal(budget.with_steps(steps), SHORTENING_HEAT, pressure);
    }

    /// What remains of `steps` after the work so far, allowing for a table too large for the cache.
    fn steps_left(&self, steps: u64) -> u64 {
        let tasks = self.problem.tasks.len() as u64;
        let mut slowness = (1.0 + tasks as f64 / CACHED_TASKS).min(2.0);
        if self.problem.losses.is_some() {
            slowness *= REAL_SLOWNESS;
        }
        let spent = self.steps + STEPS_PER_PAIR * tasks * tasks;
        ((steps as f64 / slowness) as u64).saturating_sub(spent)
    }

    /// The first solution. Tasks far from every start go in first, and so shape the routes.
    fn insert_all(&mut self) {
        let problem = self.problem;
        let from_starts = |task: usize| {
            let drones = 0..problem.drones.len();
            let approaches = drones.map(|drone| problem.approach(drone, &problem.tasks[task]));
            approaches.fold(f64::INFINITY, f64::min)
        };
        let loose = (0..problem.tasks.len()).filter(|&task| self.trial.positions[task].is_none());
        let mut loose: Vec<_> = loose.map(|task| (from_starts(task), task)).collect();
        loose.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, task) in loose {
            self.aim(self.trial.longest().seconds, LATENESS.1);
            self.insert(task, true);
        }
        self.aim(self.trial.longest().seconds, LATENESS.1);
        self.settle_touched();
        self.accept();
    }

    /// If the makespan counts, charges for the time that any route takes beyond `target`.
    fn aim(&mut self, target: f64, lateness: f64) {
        if self.problem.objective == Objective::Makespan {
            let lateness = lateness * self.remoteness() * self.problem.mean_speed();
            self.scoring = Scoring { target, lateness };
        }
    }

    /// At least 1, and more for tasks that lie close together and far away. Sending one more drone
    /// there costs much distance and saves little time at first, so lateness must weigh more.
    fn remoteness(&self) -> f64 {
        let legs = self.least_makespan * self.problem.mean_speed() / self.leg;
        if legs.is_finite() {
            (legs / NEAR_TRIP).max(1.0)
        } else {
            1.0
        }
    }

    fn return_to_best(&mut self) {
        self.trial.positions.fill(None);
        for drone in 0..self.best.len() {
            self.trial.tours[drone].copy_from(&self.best[drone]);
            self.trial.settle(self.problem, drone);
        }
        self.current = self.trial.clone();
        self.best_rank = self.current.rank(self.problem.objective);
    }

    /// Cools over the budget. `pressure` gives the ambition and the lateness for the share of it spent.
    fn anneal(&mut self, budget: Budget, heat: Ramp, pressure: impl Fn(f64) -> (f64, f64)) {
        let steps = budget.steps;
        let ample = steps as f64 / (STEPS_TO_SETTLE * self.problem.tasks.len() as f64);
        let (first, scale) = (self.steps, self.leg * ample.sqrt().min(1.0));
        while self.steps - first < steps && !(budget.expired)() {
            let progress = (self.steps - first) as f64 / steps as f64;
            let temperature = scale * heat.at(progress);
            let (ambition, lateness) = pressure(progress);
            let best = self.best_rank.makespan;
            let halfway = best.min((best + self.least_makespan) / 2.0);
            self.aim(halfway.max(best * (1.0 - ambition)), lateness);
            for _ in 0..BATCH {
                self.change();
                let allowance = -temperature * (1.0 - self.random.random::<f64>()).ln();
                if self.is_acceptable(allowance) {
                    self.accept();
                } else {
                    self.trial.adopt(&mut self.current);
                }
            }
        }
    }

    /// Ruins, recreates, and descends from the tasks that moved and the ends of open routes.
    fn change(&mut self) {
        self.ruin();
        self.loose.shuffle(&mut self.random);
        let thorough = self.random.random_bool(THOROUGH);
        for rank in 0..self.loose.len() {
            self.insert(self.loose[rank], thorough);
        }
        self.settle_touched();
        let moved = self
            .loose
            .iter()
            .filter(|&&task| follows(&self.trial, task) != follows(&self.current, task));
        self.pending.extend(moved);
        if !self.pending.is_empty() {
            let open = self.trial.touched.iter().filter(|&&drone| self.open[drone]);
            let ends = open.filter_map(|&drone| self.trial.tours[drone].tasks().last());
            self.pending.extend(ends.map(|stop| stop.task));
        }
        self.descend();
        let stops = self
            .trial
            .touched
            .iter()
            .map(|&drone| self.trial.tours[drone].stops.len() as u64);
        self.steps += STEPS_PER_CHANGE + STEPS_PER_STOP * stops.sum::<u64>();
    }

    fn settle_touched(&mut self) {
        for rank in 0..self.trial.touched.len() {
            self.trial.settle(self.problem, self.trial.touched[rank]);
        }
    }

    /// More tasks done always is, and fewer never; else the score may rise by up to `allowance`.
    fn is_acceptable(&self, allowance: f64) -> bool {
        let (mut gained, mut rise) = (0, 0.0);
        for &drone in &self.trial.touched {
            let (new, old) = (&self.trial.tours[drone], &self.current.tours[drone]);
            if !self.admits_tour(new) {
                return false;
            }
            gained += new.stops.len() as isize - old.stops.len() as isize;
            rise += self.scoring.of(new) - self.scoring.of(old);
        }
        gained > 0 || (gained == 0 && rise <= allowance)
    }

    /// Makes the trial the current solution, and the best if it is.
    fn accept(&mut self) {
        self.current.adopt(&mut self.trial);
        let rank = self.current.rank(self.problem.objective);
        self.steps += self.best.len() as u64;
        if rank.beats(&self.best_rank) {
            self.best_rank = rank;
            for (best, tour) in self.best.iter_mut().zip(&self.current.tours) {
                best.copy_from(tour);
            }
            self.steps += rank.done as u64 / 2;
        }
    }
}

/// The place from which a task is reached.
fn follows(solution: &Solution, task: usize) -> Option<usize> {
    let position = solution.positions[task]?;
    Some(solution.tours[position.drone].stops[position.index - 1].exit)
}
