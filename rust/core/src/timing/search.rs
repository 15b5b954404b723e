//! Safe-interval path planning (Phillips and Likhachev) in continuous time, along one drone's course.
//!
//! A state is a place with one of the spans in which a drone can wait there, and only the earliest
//! arrival in it is kept. The places are the stages, and detours that are made as they are needed.

use super::course::Course;
use super::detours::{short_of, side_steps, Lattice};
use super::frontier::{Frontier, Job, State, Tuning};
use super::motion::{Motion, FOREVER, STILL};
use super::stage::{Kind, Stage};
use super::track::Knot;
use super::traffic::{Encounter, Traffic};
use super::Cause;
use crate::geometry::{distance, Point};

/// A place is cramped if walls are in the way of more than this share of the moves tried.
const CRAMPED: f64 = 0.3;
/// Side-steps in a row on the way to one stage.
const MOST_SIDE_STEPS: u8 = 3;
/// The moves that a search may try for each stage, besides its allowance.
const MOVES_A_STAGE: usize = 16;
/// How many corners ahead a drone looks for a short cut.
const CORNERS_AHEAD: usize = 3;
/// The safe spans of one place, or the departures for a moving stage, that are tried from one state.
const MOST_DEPARTURES: usize = 24;
/// The least time between two such departures, in the times it takes to fly one separation.
const DEPARTURE_GAP: f64 = 0.25;

/// How far a search that failed got.
#[derive(Clone, Copy, Debug)]
pub struct Stuck {
    /// The furthest stage that it headed for.
    pub stage: usize,
    pub cause: Cause,
}

impl Stuck {
    /// Before any search.
    pub const UNTRIED: Self = Self {
        stage: 0,
        cause: Cause::NoWay,
    };
}

pub struct Search<'a> {
    course: &'a Course,
    traffic: &'a Traffic<'a>,
    lattice: Option<Lattice>,
    frontier: Frontier<'a>,
    stuck: Stuck,
    /// The stage on the way to which the cause in `stuck` was met.
    blamed: usize,
    /// The moves tested against the fixed obstacles, and those that were not clear.
    probed: u32,
    walled: u32,
}

impl<'a> Search<'a> {
    /// `bounds` has, for each stage and for the end, the time before which a flight must be set to end.
    pub fn new(
        course: &'a Course,
        traffic: &'a Traffic<'a>,
        lattice: Option<Lattice>,
        bounds: &'a [f64],
        tuning: Tuning,
    ) -> Self {
        Self {
            course,
            traffic,
            lattice,
            frontier: Frontier::new(course, bounds, tuning),
            stuck: Stuck::UNTRIED,
            blamed: 0,
            probed: 0,
            walled: 0,
        }
    }

    /// The knots from `from` to the end of the course, if they are found in about `allowance` moves.
    pub fn run(&mut self, from: Knot, allowance: usize) -> Result<Vec<Knot>, Stuck> {
        let deadline = self.deadline(from.at, from.time);
        self.frontier.offer(State {
            knot: from,
            deadline,
            parent: None,
            side_steps: 0,
            done: false,
        });
        for _ in 0..allowance + MOVES_A_STAGE * (self.course.stages.len() - from.stage) {
            match self.frontier.next() {
                Some(Job::Expand(index)) if self.frontier.states[index].done => {
                    return Ok(self.frontier.knots_to(index))
                }
                Some(Job::Expand(index)) => self.expand(index),
                Some(Job::Detour {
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
        let stage = &self.course.stages[knot.stage];
        self.stuck.stage = self.stuck.stage.max(knot.stage);
        let unhindered = match stage.kind {
            Kind::Refuge => false,
            _ if stage.velocity != STILL => self.chase(index, stage),
            _ => self.head_for(index, stage),
        };
        if !unhindered {
            self.step_aside(index, stage);
        }
        if let Some(lattice) = self.lattice.filter(|_| stage.kind != Kind::Straight) {
            let anchor = self.course.stages[self.course.stop_after(knot.stage)].at;
            for to in lattice.around(anchor, knot.at) {
                self.propose(index, to, MOST_SIDE_STEPS);
            }
        }
    }

    /// Heads for the furthest stage in sight, of the next few on the way to the same stop.
    fn cut_corners(&self, knot: Knot) -> Knot {
        if self.course.on_leg(knot.stage, knot.at) {
            return knot;
        }
        let last = self
            .course
            .stop_after(knot.stage)
            .min(knot.stage + CORNERS_AHEAD);
        let in_sight = |&stage: &usize| {
            self.traffic
                .scene
                .clear(knot.at, self.course.stages[stage].position(knot.time))
        };
        Knot {
            stage: (knot.stage + 1..=last)
                .rev()
                .find(in_sight)
                .unwrap_or(knot.stage),
            ..knot
        }
    }

    /// Flies straight to a fixed stage, in each of its safe spans. True if that can be done at once.
    fn head_for(&mut self, index: usize, stage: &Stage) -> bool {
        let knot = self.frontier.states[index].knot;
        let known_clear = stage.kind == Kind::Straight || self.course.on_leg(knot.stage, knot.at);
        if !known_clear && !self.clear(knot.at, stage.at) {
            return false;
        }
        let mut at_once = false;
        // Of two flights that let the drone go on at the same time, the first is kept.
        let unhurried = self.just_in_time(&knot, stage);
        for (motion, deadline) in
            unhurried
                .into_iter()
                .chain(self.arrivals(index, stage.at, stage.speed))
        {
            at_once |=
                self.complete(index, motion, stage.at, deadline) && motion.start == knot.time;
        }
        at_once
    }

    /// With time to spare, the flight that reaches a stage just when it is due, and how long it can stay.
    fn just_in_time(&self, from: &Knot, stage: &Stage) -> Option<(Motion, f64)> {
        let arrival = stage.due - stage.hold;
        let spare = arrival - from.time - distance(from.at, stage.at) / stage.speed;
        let motion = Motion::between(from.at, from.time, stage.at, arrival);
        (spare > 0.0 && self.traffic.encounter(&motion).is_none())
            .then(|| (motion, self.deadline(stage.at, arrival)))
    }

    /// Meets a moving stage and follows it through its hold. True if that can be done at once.
    fn chase(&mut self, index: usize, stage: &Stage) -> bool {
        let State { knot, deadline, .. } = self.frontier.states[index];
        let gap = DEPARTURE_GAP * self.traffic.scene.separation / stage.speed;
        // A moving line has gone on without a drone that waits.
        let tries = if stage.kind == Kind::Straight {
            1
        } else {
            MOST_DEPARTURES
        };
        let departures = (0..tries).map(|count| knot.time + gap * (count * count) as f64);
        let mut at_once = false;
        for start in departures.take_while(|&start| start <= deadline) {
            let Some(motion) = stage.approach(knot.at, start) else {
                break;
            };
            let release = stage.release(motion.end);
            let end = stage.position(release);
            let follow = Motion::between(motion.to(), motion.end, end, release);
            let free = |motion: &Motion| {
                self.traffic.scene.unobstructed(motion.from, motion.to())
                    && self.traffic.encounter(motion).is_none()
            };
            let heights = self.traffic.scene.site.world.heights();
            let is_safe = stage.kind == Kind::Straight || heights.allow(motion.from, motion.to());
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

    /// Offers the state after a stage, if the drone can stay there as long as it must.
    fn complete(&mut self, parent: usize, motion: Motion, at: Point, deadline: f64) -> bool {
        let index = self.frontier.states[parent].knot.stage;
        let time = self.course.stages[index].release(motion.end);
        let done = index + 1 == self.course.stages.len();
        let stays = deadline >= if done { FOREVER } else { time };
        if stays {
            // A hovering drone is never through with its last stage, as it may yet have to give way.
            let stage = index + usize::from(!(done && self.course.ends_hovering()));
            let knot = Knot::new(time, at, stage);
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
    fn step_aside(&mut self, index: usize, stage: &Stage) {
        let State {
            knot,
            side_steps: taken,
            ..
        } = self.frontier.states[index];
        let flight = stage
            .approach(knot.at, knot.time)
            .filter(|_| stage.kind != Kind::Refuge);
        let ahead = flight.and_then(|flight| {
            let met = self
                .traffic
                .encounter(&flight)
                .or_else(|| self.traffic.disturbance(flight.to(), flight.end))?;
            Some((met, flight.at(met.time.min(flight.end))))
        });
        let here = self.traffic.disturbance(knot.at, knot.time);
        if let Some(met) = ahead.map(|(met, _)| met).or(here) {
            self.blame(knot.stage, &met);
        }
        if stage.kind == Kind::Straight || taken >= MOST_SIDE_STEPS {
            return;
        }
        let separation = self.traffic.scene.separation;
        let mut places = Vec::new();
        if let Some((met, place)) = ahead {
            places.extend(side_steps(&met, separation).chain(short_of(knot.at, place, separation)));
        }
        if let Some(met) =
            here.filter(|here| ahead.is_none_or(|(met, _)| met.centre != here.centre))
        {
            places.extend(side_steps(&met, separation));
        }
        for to in places {
            self.propose(index, to, taken + 1);
        }
    }

    /// Keeps as the cause of failure the first thing met on the way to the furthest stage.
    fn blame(&mut self, stage: usize, met: &Encounter) {
        if stage >= self.stuck.stage && (stage > self.blamed || self.stuck.cause == Cause::NoWay) {
            (self.blamed, self.stuck.cause) = (stage, met.cause);
        }
    }

    fn propose(&mut self, index: usize, to: Point, side_steps: u8) {
        let from = self.frontier.states[index].knot.at;
        if self.traffic.scene.site.suits_a_detour(from, to) {
            self.frontier
                .propose(index, &self.soonest(index, to), side_steps);
        }
    }

    /// Flies to a place that is not a stage, in each of its safe spans.
    fn detour(&mut self, index: usize, to: Point, side_steps: u8) {
        let (from, soonest) = (self.frontier.states[index].knot, self.soonest(index, to));
        if self.frontier.is_settled(&soonest) || !self.clear(from.at, to) {
            return;
        }
        for (motion, deadline) in self.arrivals(index, to, self.course.stages[from.stage].speed) {
            let knot = Knot::new(motion.end, to, from.stage);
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
        let seconds = distance(from.at, to) / self.course.stages[from.stage].speed;
        Knot::new(from.time + seconds, to, from.stage)
    }

    /// The earliest straight flight from a state into each safe span of `to`, with that span's end.
    fn arrivals(&self, index: usize, to: Point, speed: f64) -> Vec<(Motion, f64)> {
        let State {
            knot,
            deadline: latest,
            ..
        } = self.frontier.states[index];
        let duration = distance(knot.at, to) / speed;
        let gap = DEPARTURE_GAP * self.traffic.scene.separation / speed;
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
        let clear = self.traffic.scene.clear(from, to);
        self.probed += 1;
        self.walled += u32::from(!clear);
        clear
    }
}
