//! What real motion adds to the time of a route, beyond flying every metre at full speed.
//!
//! Each stop answers for its own *loss*: the turn or the rest there, its line, and the climb of the leg
//! out of it. That depends only on the stops beside it, so a move is still priced in constant time.

use std::cell::OnceCell;

use super::memo::Memo;
use super::problem::Problem;
use super::tour::{Stop, Tour};
use crate::geometry::{distance, Point};
use crate::motion::{Leg, Limits, ELBOW_ROOM};

/// Room for this many losses is kept for each place: about those that a search asks for again.
const LOSSES_PER_PLACE: usize = 512;

/// How a task lies, and how it may be flown.
#[derive(Debug, Clone)]
pub struct Shape {
    /// Its place, or its line from its entry to its exit.
    pub points: Vec<Point>,
    /// For each point, the metres by which the path may miss it.
    pub leeway: Vec<f64>,
    /// Whether the drone comes to rest where it enters and where it leaves, whichever way it flies.
    pub rests: (bool, bool),
}

/// What a [`Problem`] needs to count true seconds. A route begins and ends at rest.
#[derive(Debug, Clone)]
pub struct Motion<'a> {
    /// What every drone can follow.
    pub limits: Limits,
    /// Where each place is.
    pub places: Vec<Point>,
    /// One for each task.
    pub shapes: Vec<Shape>,
    /// For each drone, the place where its route must end, if there is one.
    pub ends: Vec<Option<usize>>,
    /// Laid out as the problem's `finish`: what taking off and landing take beyond their metres at full
    /// speed. At a drone's own start it is the whole loss of a drone that has no task.
    pub overheads: &'a [f64],
}

impl Motion<'_> {
    /// The distances between more would fill 32 GB.
    pub const MOST_PLACES: usize = u16::MAX as usize;
}

/// The losses of one problem, each worked out when it is first asked for.
pub(super) struct Losses<'a> {
    motion: Motion<'a>,
    /// By drone, the place before, the stop's entry and the next one's.
    at_stops: Memo,
    /// By the first drone of that speed, and the line's entry.
    along_lines: Vec<OnceCell<f64>>,
}

impl<'a> Losses<'a> {
    pub fn new(motion: Motion<'a>) -> Self {
        let places = motion.places.len();
        Self {
            at_stops: Memo::new(LOSSES_PER_PLACE * places),
            along_lines: vec![OnceCell::new(); motion.ends.len() * places],
            motion,
        }
    }

    /// The loss of a stop that is reached from the place `from`, and followed by `next` or the finish.
    #[inline(always)]
    pub fn at(
        &self,
        problem: &Problem,
        drone: usize,
        (from, stop, next): (usize, &Stop, Option<&Stop>),
    ) -> f64 {
        let key = key_of(
            drone,
            from,
            stop.entry,
            next.map_or(drone, |next| next.entry),
        );
        self.at_stops.get(key, || {
            let flight = Flight {
                losses: self,
                problem,
                drone,
            };
            flight.loss(from, stop, next)
        })
    }

    #[inline(never)]
    pub fn of_tour(&self, problem: &Problem, tour: &Tour) -> f64 {
        (0..tour.stops.len())
            .map(|index| self.in_tour(problem, tour, index))
            .sum()
    }

    /// The loss of stop `index` of the tour.
    #[inline]
    pub fn in_tour(&self, problem: &Problem, tour: &Tour, index: usize) -> f64 {
        let (stops, from) = (&tour.stops, tour.place_before(index));
        self.at(
            problem,
            tour.drone,
            (from, &stops[index], stops.get(index + 1)),
        )
    }
}

/// Each index is under `Motion::MOST_PLACES`.
#[inline]
fn key_of(drone: usize, from: usize, at: usize, to: usize) -> u64 {
    (drone as u64) << 48 | (from as u64) << 32 | (at as u64) << 16 | to as u64
}

/// One drone's flight past a stop.
struct Flight<'a> {
    losses: &'a Losses<'a>,
    problem: &'a Problem<'a>,
    drone: usize,
}

impl Flight<'_> {
    #[cold]
    fn loss(&self, from: usize, stop: &Stop, next: Option<&Stop>) -> f64 {
        let motion = &self.losses.motion;
        let limits = &motion.limits;
        let overhead = motion.overheads[self.drone * motion.places.len() + stop.exit];
        let (out, onward) = match (next, motion.ends[self.drone]) {
            (None, _) if stop.is_start() => return overhead,
            (None, None) => (None, overhead),
            (None, Some(end)) => {
                let (leg, loss) = self.leg(stop.exit, end, self.problem.drones[self.drone].speed);
                (Some(leg), loss + limits.rest_seconds(&leg) + overhead)
            }
            (Some(next), _) => {
                let (leg, loss) = self.leg(stop.exit, next.entry, self.speed_for(next));
                (Some(leg), loss)
            }
        };
        if stop.is_start() {
            return onward + out.map_or(0.0, |leg| limits.rest_seconds(&leg));
        }
        let (into, _) = self.leg(from, stop.entry, self.speed_for(stop));
        onward + self.passing(&into, stop, out.as_ref())
    }

    fn speed_for(&self, stop: &Stop) -> f64 {
        let speed = self.problem.drones[self.drone].speed;
        speed.min(self.problem.tasks[stop.task].speed)
    }

    /// The way between two places, and its own loss. A detour is taken to bend once, in its middle.
    fn leg(&self, from: usize, to: usize, speed: f64) -> (Leg, f64) {
        let Motion { limits, places, .. } = &self.losses.motion;
        let length = self.problem.distance(from, to);
        let leg = limits.leg(places[from], places[to], length, speed);
        let mut loss = length / leg.speed - length / speed;
        let straight = distance(places[from], places[to]);
        if straight < length {
            let turn = 2.0 * (1.0 - (straight / length).powi(2)).sqrt();
            let half = Leg {
                length: length / 2.0,
                ..leg
            };
            loss += limits.bend_seconds([&half, &half], turn, ELBOW_ROOM, ELBOW_ROOM);
        }
        (leg, loss)
    }

    /// The loss at a task between two legs; with none out, the route ends there.
    fn passing(&self, into: &Leg, stop: &Stop, out: Option<&Leg>) -> f64 {
        let Motion { limits, shapes, .. } = &self.losses.motion;
        let (task, shape) = (&self.problem.tasks[stop.task], &shapes[stop.task]);
        let corner =
            |into: &Leg, out: Option<&Leg>, rests: bool, [leeway, swing]: [f64; 2]| match out {
                Some(out) if !rests => limits.turn_seconds(into, out, leeway, swing),
                _ => limits.rest_seconds(into) + out.map_or(0.0, |out| limits.rest_seconds(out)),
            };
        let (last, speed) = (shape.points.len() - 1, self.speed_for(stop));
        if last == 0 {
            let room = [shape.leeway[0], shape.leeway[0].max(ELBOW_ROOM)];
            return corner(into, out, shape.rests.0 || shape.rests.1, room);
        }
        let reversed = stop.entry != task.entry;
        let flown = |rank: usize| if reversed { last - rank } else { rank };
        // The drone has all the line in which to gather speed, however short its first side is.
        let side = |rank: usize| {
            let (from, to) = (shape.points[flown(rank)], shape.points[flown(rank + 1)]);
            Leg {
                length: task.length,
                ..limits.leg(from, to, distance(from, to), speed)
            }
        };
        let (first_side, last_side) = (side(0), side(last - 1));
        let drones = &self.problem.drones;
        let alike = (0..self.drone).find(|&other| drones[other].speed == drones[self.drone].speed);
        let row = alike.unwrap_or(self.drone) * self.losses.motion.places.len();
        let along = self.losses.along_lines[row + stop.entry].get_or_init(|| {
            let point = |rank: usize| (shape.points[flown(rank)], shape.leeway[flown(rank)]);
            let line: Vec<_> = (0..=last).map(point).collect();
            let rests = limits.rest_seconds(&first_side) + limits.rest_seconds(&last_side);
            (limits.line_seconds(&line, speed) - task.length / speed - rests).max(0.0)
        });
        // A line may be swung wide of by its leeway only.
        let room = |rank: usize| [shape.leeway[flown(rank)]; 2];
        corner(into, Some(&first_side), shape.rests.0, room(0))
            + along
            + corner(&last_side, out, shape.rests.1, room(last))
    }
}
