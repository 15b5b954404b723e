//! What the search for meetings is asked.

use crate::geometry::{distance, Point};
use crate::motion::Limits;

/// A drone with more tasks does them in the order given: the search doubles with each.
pub const MOST_FREE_TASKS: usize = 10;

/// A place to visit, or a line to fly either way.
#[derive(Clone, Debug)]
pub struct Task {
    /// At least one.
    pub points: Vec<Point>,
    /// Seconds spent at the end.
    pub hold: f64,
    /// A positive limit on the way there and along the line.
    pub speed: f64,
}

impl Task {
    /// Its points in the order flown.
    pub(super) fn flown(&self, backwards: bool) -> impl Iterator<Item = Point> + '_ {
        let last = self.points.len() - 1;
        (0..=last).map(move |index| self.points[if backwards { last - index } else { index }])
    }

    pub(super) fn ends(&self) -> [Point; 2] {
        [self.points[0], self.points[self.points.len() - 1]]
    }
}

/// A drone that has a meeting.
#[derive(Clone, Debug)]
pub struct Drone {
    /// Where it is at time 0.
    pub start: Point,
    /// Where it flies straight from there: the top of its take-off, or `start`.
    pub launch: Point,
    /// When it gets there.
    pub airborne: f64,
    /// Positive.
    pub speed: f64,
    /// Those of a real drone, which is taken to fly from rest to rest between places.
    pub limits: Option<Limits>,
    /// Its flight must end by this time, which may be infinite.
    pub endurance: f64,
    /// In a good order for a drone with no meetings.
    pub tasks: Vec<Task>,
    /// That order must be kept.
    pub ordered: bool,
    /// Where it flies after its tasks, if anywhere.
    pub end: Option<Point>,
    /// The height to which it then descends, if it lands.
    pub ground: Option<f64>,
}

impl Drone {
    /// The time of a way of that length between two points, with that limit on the speed.
    pub(super) fn seconds(&self, [from, to]: [Point; 2], length: f64, speed: f64) -> f64 {
        match self.limits.filter(|_| length.is_finite()) {
            Some(limits) => {
                limits.straight_seconds(length, limits.leg(from, to, length, speed).speed)
            }
            None => length / speed,
        }
    }

    /// Where it comes to rest if its free flight ends at `top`.
    pub(super) fn rest_below(&self, top: Point) -> Point {
        [top[0], top[1], self.ground.unwrap_or(top[2])]
    }

    /// Whether it has too many tasks for their order to be searched.
    pub(super) fn has_too_many_tasks(&self) -> bool {
        !self.ordered && self.tasks.len() > MOST_FREE_TASKS
    }

    /// Its launch, the ends of its first so many tasks, and its end.
    pub(super) fn landmarks(&self, tasks: usize) -> Vec<Point> {
        let ends = self.tasks.iter().take(tasks).flat_map(Task::ends);
        let mut points: Vec<Point> = [self.launch]
            .into_iter()
            .chain(ends)
            .chain(self.end)
            .collect();
        points.dedup();
        points
    }
}

/// Two drones are at most `within` apart from one time until another, which may be the same.
#[derive(Clone, Copy, Debug)]
pub struct Meeting {
    /// Two different indices.
    pub drones: [usize; 2],
    /// More than the separation.
    pub within: f64,
    /// Not negative.
    pub from: f64,
    /// Not before `from`.
    pub until: f64,
}

impl Meeting {
    /// Whether the two have an instant in common.
    pub(super) fn overlaps(&self, other: &Self) -> bool {
        self.from <= other.until && other.from <= self.until
    }

    /// What is left of it from `time` on; or that instant, if nothing is.
    pub(super) fn not_before(self, time: f64) -> Self {
        Self {
            from: time,
            until: self.until.max(time),
            ..self
        }
    }
}

/// What [`plan`](super::plan) is asked.
#[derive(Clone, Debug)]
pub struct Problem {
    /// The drones that have meetings.
    pub drones: Vec<Drone>,
    /// Their meetings.
    pub meetings: Vec<Meeting>,
    /// Where other drones stay for good.
    pub parked: Vec<Point>,
    /// Drones that meet stay this far apart.
    pub separation: f64,
    /// What a second of flight costs, as a share of the metres that the drone could fly in it.
    pub haste: f64,
    /// A meeting that cannot be kept in time is kept as soon as it can be.
    pub better_late: bool,
}

impl Problem {
    /// Two that start too close cannot be the separation apart from the start.
    pub(super) fn least_gap(&self, meeting: &Meeting) -> f64 {
        let [a, b] = meeting.drones.map(|drone| &self.drones[drone]);
        if meeting.from > a.airborne.max(b.airborne) {
            return self.separation;
        }
        self.separation
            .min(distance(a.start, b.start))
            .min(distance(a.launch, b.launch))
    }
}
