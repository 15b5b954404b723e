//! Safe-interval path planning (Phillips and Likhachev) in continuous time, along a nominal path.
//!
//! A state is a place with one of the spans in which a drone can wait there, and only the earliest
//! arrival in it is kept. The places are the waypoints, and detours that are made as they are needed.

use super::detours::{short_of, side_steps, Lattice};
use super::frontier::{Frontier, OpenEntry, State, Tuning};
use super::itinerary::Cause;
use super::motion::{Motion, FOREVER, STILL};
use super::nominal::NominalPath;
use super::track::Knot;
use super::traffic::{Encounter, Traffic};
use super::waypoint::{Kind, Waypoint};
use crate::geometry::Point;

/// A place is cramped if walls are in the way of more than this share of the moves tried.
const CRAMPED: f64 = 0.3;
/// Side-steps in a row on the way to one waypoint.
const MOST_SIDE_STEPS: u8 = 3;
/// The moves that a search may try for each waypoint, besides its allowance.
const MOVES_A_STAGE: usize = 16;
/// How many corners ahead a drone looks for a short cut.
const CORNERS_AHEAD: usize = 3;
/// The safe spans of one place, or the departures for a moving waypoint, that are tried from one state.
const MOST_DEPARTURES: usize = 24;
/// The least time between two such departures, in the times it takes to fly one separation.
const DEPARTURE_GAP: f64 = 0.25;

/// How far a search that failed got.
#[derive(Clone, Copy, Debug)]
pub struct Stuck {
    /// The furthest waypoint that it headed for.
    pub waypoint: usize,
    pub cause: Cause,
}

impl Stuck {
    /// Before any search.
    pub const UNTRIED: Self = Self {
        waypoint: 0,
        cause: Cause::NoWay,
    };
}

pub struct Search<'a> {
    nominal: &'a NominalPath,
    traffic: &'a Traffic<'a>,
    lattice: Option<Lattice>,
    frontier: Frontier<'a>,
    stuck: Stuck,
    /// The waypoint on the way to which the cause in `stuck` was met.
    blamed: usize,
    /// The moves tested against the fixed obstacles, and those that were not clear.
    probed: u32,
    walled: u32,
}

impl<'a> Search<'a> {
    /// `bounds` has, for each waypoint and for the end, the time before which a flight must be set to end.
    pub fn new(
        nominal: &'a NominalPath,
        traffic: &'a Traffic<'a>,
        lattice: Option<Lattice>,
        bounds: &'a [f64],
        tuning: Tuning,
    ) -> Self {
        Self {
            nominal,
            traffic,
            lattice,
            frontier: Frontier::new(nominal, bounds, tuning),
            stuck: Stuck::UNTRIED,
            blamed: 0,
            probed: 0,
            walled: 0,
        }
    }

    /// The knots from `from` to the end of the nominal path, if they are found in about `allowance` moves.
    pub fn run(&mut self, from: Knot, allowance: usize) -> Result<Vec<Knot>, Stuck> {
        let deadline = self.deadline(from.at, from.time);
        self.frontier.offer(State {
            knot: from,
            deadline,
            parent: None,
            side_steps: 0,
            done: false,
        });
        for _ in 0..allowance + MOVES_A_STAGE * (self.nominal.waypoints.len() - from.waypoint) {
            match self.frontier.next() {
                Some(OpenEntry::Expand(index)) if self.frontier.states[index].done => {
                    return Ok(self.frontier.knots_to(index))
                }
                Some(OpenEntry::Expand(index)) => self.expand(index),
                Some(OpenEntry::Detour {
                    from,
                    to,
                    side_steps,
                }) => self.detour(from, to, side_steps),
                None => break,
            }
        }
        Err(self.stuck)
    }

    /// Whether the fixed obstacles left little room for the side-steps.
    pub fn is_cramped(&self) -> bool {
        f64::from(self.walled) > CRAMPED * f64::from(self.probed)
    }

    fn expand(&mut self, index: usize) {
        let knot = self.cut_corners(self.frontier.states[index].knot);
        self.frontier.states[index].knot = knot;
        let waypoint = &self.nominal.waypoints[knot.waypoint];
        self.stuck.waypoint = self.stuck.waypoint.max(knot.waypoint);
        let unhindered = match waypoint.kind {
            Kind::Refuge => false,
            _ if waypoint.velocity != STILL => self.chase(index, waypoint),
            _ => self.head_for(index, waypoint),
        };
        if !unhindered {
            self.step_aside(index, waypoint);
        }
        if let Some(lattice) = self.lattice.filter(|_| waypoint.kind != Kind::Straight) {
            let anchor = self.nominal.waypoints[self.nominal.stop_after(knot.waypoint)].at;
            for to in lattice.around(anchor, knot.at) {
                self.propose(index, to, MOST_SIDE_STEPS);
            }
        }
    }

    /// Heads for the furthest waypoint in sight, of the next few on the way to the same stop.
    fn cut_corners(&self, knot: Knot) -> Knot {
        if self.nominal.on_leg(knot.waypoint, knot.at) {
            return knot;
        }
        let last = self
            .nominal
            .stop_after(knot.waypoint)
            .min(knot.waypoint + CORNERS_AHEAD);
        let in_sight = |&waypoint: &usize| {
            self.traffic.environment.clear(
                knot.at,
                self.nominal.waypoints[waypoint].position(knot.time),
            )
        };
        Knot {
            waypoint: (knot.waypoint + 1..=last)
                .rev()
                .find(in_sight)
                .unwrap_or(knot.waypoint),
            ..knot
        }
    }

    /// Flies straight to a fixed waypoint, in each of its safe spans. True if that can be done at once.
    fn head_for(&mut self, index: usize, waypoint: &Waypoint) -> bool {
        let knot = self.frontier.states[index].knot;
        let known_clear =
            waypoint.kind == Kind::Straight || self.nominal.on_leg(knot.waypoint, knot.at);
        if !known_clear && !self.clear(knot.at, waypoint.at) {
            return false;
        }
        let mut at_once = false;
        // Of two flights that let the drone go on at the same time, the first is kept.
        let unhurried = self.just_in_time(&knot, waypoint);
        for (motion, deadline) in unhurried
            .into_iter()
            .chain(self.arrivals(index, waypoint.at))
        {
            at_once |=
                self.complete(index, motion, waypoint.at, deadline) && motion.start == knot.time;
        }
        at_once
    }

    /// With time to spare, the flight that reaches a waypoint just when it is due, and how long it can stay.
    fn just_in_time(&self, from: &Knot, waypoint: &Waypoint) -> Option<(Motion, f64)> {
        let arrival = waypoint.due - waypoint.hold;
        let spare = arrival - from.time - waypoint.seconds(from.at, waypoint.at);
        let motion = Motion::between(from.at, from.time, waypoint.at, arrival);
        (spare > 0.0 && self.traffic.encounter(&motion).is_none())
            .then(|| (motion, self.deadline(waypoint.at, arrival)))
    }

    /// Meets a moving waypoint and follows it through its hold. True if that can be done at once.
    fn chase(&mut self, index: usize, waypoint: &Waypoint) -> bool {
        let State { knot, deadline, .. } = self.frontier.states[index];
        let gap = DEPARTURE_GAP * self.traffic.environment.separation / waypoint.speed;
        // A moving line has gone on without a drone that waits.
        let tries = if waypoint.kind == Kind::Straight {
            1
        } else {
            MOST_DEPARTURES
        };
        let departures = (0..tries).map(|count| knot.time + gap * (count * count) as f64);
        let mut at_once = false;
        for start in departures.take_while(|&start| start <= deadline) {
            let Some(motion) = waypoint.approach(knot.at, start) else {
                break;
            };
            let release = waypoint.release(motion.end);
            let end = waypoint.position(release);
            let follow = Motion::between(motion.to(), motion.end, end, release);
            let free = |motion: &Motion| {
                self.traffic
                    .environment
                    .unobstructed(motion.from, motion.to())
                    && self.traffic.encounter(motion).is_none()
            };
            let heights = self.traffic.environment.obstacles.world.heights();
            let is_safe =
                waypoint.kind == Kind::Straight || heights.allow(motion.from, motion.to());
            if is_safe && free(&motion) && free(&follow) {
                self.complete(index, motion, end, self.deadline(end, release));
                at_once |= start == knot.time;
                if self.lattice.is_none() {
                    break;
                }
            }
        }
        at_once
    }

    /// Offers the state after a waypoint, if the drone can stay there as long as it must.
    fn complete(&mut self, parent: usize, motion: Motion, at: Point, deadline: f64) -> bool {
        let index = self.frontier.states[parent].knot.waypoint;
        let time = self.nominal.waypoints[index].release(motion.end);
        let done = index + 1 == self.nominal.waypoints.len();
        let stays = deadline >= if done { FOREVER } else { time };
        if stays {
            // A hovering drone is never through with its last waypoint, as it may yet have to give way.
            let waypoint = index + usize::from(!(done && self.nominal.ends_hovering()));
            let knot = Knot::new(time, at, waypoint);
            self.frontier.offer(State {
                knot,
                deadline,
                parent: Some((parent, motion)),
                side_steps: 0,
                done,
            });
        }
        stays
    }

    /// Tries the ways round what hinders the straight flight, and out of the way of what comes by.
    fn step_aside(&mut self, index: usize, waypoint: &Waypoint) {
        let State {
            knot,
            side_steps: taken,
            ..
        } = self.frontier.states[index];
        let flight = waypoint
            .approach(knot.at, knot.time)
            .filter(|_| waypoint.kind != Kind::Refuge);
        let ahead = flight.and_then(|flight| {
            let met = self
                .traffic
                .encounter(&flight)
                .or_else(|| self.traffic.disturbance(flight.to(), flight.end))?;
            Some((met, flight.at(met.time.min(flight.end))))
        });
        let here = self.traffic.disturbance(knot.at, knot.time);
        if let Some(met) = ahead.map(|(met, _)| met).or(here) {
            self.blame(knot.waypoint, &met);
        }
        if waypoint.kind == Kind::Straight || taken >= MOST_SIDE_STEPS {
            return;
        }
        let spacing = self.traffic.environment.spacing();
        let mut places = Vec::new();
        if let Some((met, place)) = ahead {
            places.extend(side_steps(&met, spacing).chain(short_of(
                knot.at,
                place,
                spacing.separation,
            )));
        }
        if let Some(met) =
            here.filter(|here| ahead.is_none_or(|(met, _)| met.centre != here.centre))
        {
            places.extend(side_steps(&met, spacing));
        }
        for to in places {
            self.propose(index, to, taken + 1);
        }
    }

    /// Keeps as the cause of failure the first thing met on the way to the furthest waypoint.
    fn blame(&mut self, waypoint: usize, met: &Encounter) {
        if waypoint >= self.stuck.waypoint
            && (waypoint > self.blamed || self.stuck.cause == Cause::NoWay)
        {
            (self.blamed, self.stuck.cause) = (waypoint, met.cause);
        }
    }

    fn propose(&mut self, index: usize, to: Point, side_steps: u8) {
        let from = self.frontier.states[index].knot.at;
        if self.traffic.environment.obstacles.suits_a_detour(from, to) {
            self.frontier
                .propose(index, &self.soonest(index, to), side_steps);
        }
    }

    /// Flies to a place that is not a waypoint, in each of its safe spans.
    fn detour(&mut self, index: usize, to: Point, side_steps: u8) {
        let (from, soonest) = (self.frontier.states[index].knot, self.soonest(index, to));
        if self.frontier.is_settled(&soonest) || !self.clear(from.at, to) {
            return;
        }
        for (motion, deadline) in self.arrivals(index, to) {
            let knot = Knot::new(motion.end, to, from.waypoint);
            self.frontier.offer(State {
                knot,
                deadline,
                parent: Some((index, motion)),
                side_steps,
                done: false,
            });
        }
    }

    fn soonest(&self, index: usize, to: Point) -> Knot {
        let from = self.frontier.states[index].knot;
        let seconds = self.nominal.waypoints[from.waypoint].seconds(from.at, to);
        Knot::new(from.time + seconds, to, from.waypoint)
    }

    /// The earliest straight flight from a state into each safe span of `to`, with that span's end.
    fn arrivals(&self, index: usize, to: Point) -> Vec<(Motion, f64)> {
        let State {
            knot,
            deadline: latest,
            ..
        } = self.frontier.states[index];
        let waypoint = &self.nominal.waypoints[knot.waypoint];
        let duration = waypoint.seconds(knot.at, to);
        let gap = DEPARTURE_GAP * self.traffic.environment.separation / waypoint.speed;
        let (mut arrivals, mut start) = (Vec::new(), knot.time);
        while start <= latest && arrivals.len() < MOST_DEPARTURES {
            let flight = Motion::between(knot.at, start, to, start + duration);
            let Some(motion) = self.traffic.earliest(&flight, latest) else {
                break;
            };
            let deadline = self.deadline(to, motion.end);
            arrivals.push((motion, deadline));
            if deadline >= FOREVER {
                break;
            }
            start = deadline - duration + gap;
        }
        arrivals
    }

    fn deadline(&self, at: Point, time: f64) -> f64 {
        self.traffic
            .disturbance(at, time)
            .map_or(FOREVER, |met| met.time)
    }

    fn clear(&mut self, from: Point, to: Point) -> bool {
        let clear = self.traffic.environment.clear(from, to);
        self.probed += 1;
        self.walled += u32::from(!clear);
        clear
    }
}
