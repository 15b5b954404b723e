//! What is to be routed.

use super::motion::{Losses, Motion};

/// What the routes should make least.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Objective {
    /// The sum of their lengths.
    Distance,
    /// The time of the longest.
    Makespan,
}

/// One member of the fleet. Drone `i` starts at place `i`.
#[derive(Debug, Clone, Copy)]
pub struct Drone {
    /// Metres a second.
    pub speed: f64,
    /// The most seconds that its route may take; infinite for no limit.
    pub endurance: f64,
}

/// A place to visit, or a line to fly whole in either direction. Its places are no drone's start.
#[derive(Debug, Clone, Copy)]
pub struct Task {
    /// The place where it begins.
    pub entry: usize,
    /// The place where it ends.
    pub exit: usize,
    /// Metres flown between the two.
    pub length: f64,
    /// Seconds spent standing.
    pub hold: f64,
    /// An upper limit on the way to it and along it; infinite for none.
    pub speed: f64,
}

impl Task {
    /// A place that only has to be reached.
    pub fn at(place: usize) -> Self {
        Self {
            entry: place,
            exit: place,
            length: 0.0,
            hold: 0.0,
            speed: f64::INFINITY,
        }
    }

    /// The seconds that it takes beyond flying `approach` and its own length at `speed`.
    #[inline]
    pub(super) fn delay(&self, approach: f64, speed: f64) -> f64 {
        if self.speed >= speed {
            return self.hold;
        }
        self.hold + (approach + self.length) * (1.0 / self.speed - 1.0 / speed)
    }
}

/// Drones, tasks and the distances between their places.
pub struct Problem<'a> {
    pub(super) drones: Vec<Drone>,
    pub(super) tasks: Vec<Task>,
    pub(super) objective: Objective,
    /// Stands in for an infinite distance, so that a search can tell two such legs from one.
    /// It is longer than all the routes of any solution that has none.
    pub(super) impassable: f64,
    pub(super) symmetric: bool,
    /// None if speed changes at once, and a climb is as fast as cruise.
    pub(super) losses: Option<Losses<'a>>,
    distances: &'a [f64],
    finish: &'a [f64],
    allowed: &'a [bool],
    places: usize,
}

impl<'a> Problem<'a> {
    /// The three tables hold their rows one after another:
    ///
    /// - `distances[from][to]` between places;
    /// - `finish[drone][place]`, what a route that stops there has still to fly. It is 0 for open
    ///   routes. At the drone's own start it is what the drone flies if it has no task;
    /// - `allowed[drone][task]`.
    ///
    /// Distances may be asymmetric or infinite, but not negative or NaN. There must be a drone.
    pub fn new(
        distances: &'a [f64],
        finish: &'a [f64],
        allowed: &'a [bool],
        drones: Vec<Drone>,
        tasks: Vec<Task>,
        objective: Objective,
    ) -> Self {
        let places = finish.len() / drones.len();
        let legs = (drones.len() + tasks.len()) as f64;
        let lines: f64 = tasks.iter().map(|task| task.length).sum();
        let longest = largest_finite(distances).max(largest_finite(finish));
        Self {
            impassable: 4.0 * (legs * longest + lines) + 1.0,
            symmetric: is_symmetric(distances, places),
            losses: None,
            drones,
            tasks,
            objective,
            distances,
            finish,
            allowed,
            places,
        }
    }

    /// The same problem in true seconds.
    pub fn with_motion(self, motion: Motion<'a>) -> Self {
        let losses = Some(Losses::new(motion));
        Self { losses, ..self }
    }

    #[inline]
    fn capped(&self, distance: f64) -> f64 {
        // Quicker than `min`, which must also handle NaN.
        if distance < self.impassable {
            distance
        } else {
            self.impassable
        }
    }

    #[inline]
    pub(super) fn distance(&self, from: usize, to: usize) -> f64 {
        self.capped(self.distances[from * self.places + to])
    }

    /// The same as `distance`, but kinder to the cache when `to` is fixed and `from` varies.
    #[inline]
    pub(super) fn distance_into(&self, to: usize, from: usize) -> f64 {
        if self.symmetric {
            self.distance(to, from)
        } else {
            self.distance(from, to)
        }
    }

    /// The shortest leg between two tasks, in either order and from either end.
    #[inline]
    pub(super) fn gap(&self, a: &Task, b: &Task) -> f64 {
        let between = |from, to| self.distance(from, to).min(self.distance_into(from, to));
        let entries = between(a.entry, b.entry);
        if a.entry == a.exit && b.entry == b.exit {
            return entries;
        }
        let others = [(a.entry, b.exit), (a.exit, b.entry), (a.exit, b.exit)];
        (others.iter()).fold(entries, |gap, &(from, to)| gap.min(between(from, to)))
    }

    /// The shortest leg from a drone's start to a task.
    pub(super) fn approach(&self, drone: usize, task: &Task) -> f64 {
        (self.distance(drone, task.entry)).min(self.distance(drone, task.exit))
    }

    #[inline]
    pub(super) fn finish(&self, drone: usize, place: usize) -> f64 {
        self.capped(self.finish[drone * self.places + place])
    }

    /// By how much a drone's dearest finish from a task exceeds its cheapest.
    pub(super) fn finish_spread(&self, drone: usize) -> f64 {
        let finishes = self.tasks.iter().map(|task| self.finish(drone, task.exit));
        finishes.clone().fold(0.0, f64::max) - finishes.fold(f64::INFINITY, f64::min)
    }

    #[inline]
    pub(super) fn allows(&self, drone: usize, task: usize) -> bool {
        self.allowed[drone * self.tasks.len() + task]
    }

    /// Whether a route of this length and time has no impassable leg, and is within the endurance.
    #[inline]
    pub(super) fn can_fly(&self, drone: usize, length: f64, seconds: f64) -> bool {
        length < self.impassable && seconds <= self.drones[drone].endurance
    }

    pub(super) fn mean_speed(&self) -> f64 {
        self.drones.iter().map(|drone| drone.speed).sum::<f64>() / self.drones.len() as f64
    }
}

fn largest_finite(values: &[f64]) -> f64 {
    let larger = |largest, &value| {
        if largest < value && value < f64::INFINITY {
            value
        } else {
            largest
        }
    };
    values.iter().fold(0.0, larger)
}

fn is_symmetric(matrix: &[f64], size: usize) -> bool {
    // Columns are read a band at a time, so that each cache line is fetched once.
    const BAND: usize = 32;
    (0..size).step_by(BAND).all(|first| {
        let band = first..size.min(first + BAND);
        (first..size).all(|row| {
            (band.clone()).all(|column| matrix[row * size + column] == matrix[column * size + row])
        })
    })
}
