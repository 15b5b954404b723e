//! One drone's waypoints, and what the searches ask about them: how much is left, and how it may end.

use super::chain::Chain;
use super::itinerary::{Cause, Itinerary};
use super::motion::STILL;
use super::obstacles::Obstacles;
use super::track::{Knot, Track, SAME_PLACE};
use super::waypoint::{Kind, Waypoint};
use crate::geometry::{point_to_segment, Point};

/// What it costs to be a metre out of place at a meeting, in seconds: far more than most ways round.
const STRAYING_COST: f64 = 100.0;

/// What a drone alone in the air would do on leaving one waypoint.
#[derive(Clone, Copy, Debug)]
struct Outlook {
    /// From where it would set out for the waypoint, and where it would reach it.
    leg: (Point, Point),
    /// Seconds from reaching the waypoint to the end.
    rest: f64,
    /// The earliest end that the due times from here on allow.
    floor: f64,
}

/// The path that one drone would fly if it were alone: its waypoints, and its flight through them.
#[derive(Clone, Debug)]
pub struct NominalPath {
    pub waypoints: Vec<Waypoint>,
    outlooks: Vec<Outlook>,
    /// The quickest flight, heedless of all that moves.
    pub ideal: Track,
    /// The stops that were left out, and why.
    pub failures: Vec<(usize, Cause)>,
    /// When it should be just where the ideal flight has it.
    meetings: Vec<(f64, f64)>,
}

impl NominalPath {
    /// Finds the paths between the stops, leaving out those in `failures` and any that no path reaches.
    pub fn new(
        itinerary: &Itinerary,
        obstacles: &Obstacles,
        mut failures: Vec<(usize, Cause)>,
    ) -> Self {
        let mut chain = Chain::new(itinerary.start);
        let mut previous_failure = None;
        let mut airborne = !itinerary.grounded;
        for (index, stop) in itinerary.stops.iter().enumerate() {
            let known = failures
                .iter()
                .find(|(failed, _)| *failed == index)
                .map(|&(_, cause)| cause);
            // A column starts where the stop before it ends, and nothing is reached without a take-off.
            let inherited = previous_failure.filter(|_| stop.column || !airborne);
            previous_failure = known
                .or(inherited)
                .or_else(|| chain.extend(index, itinerary, obstacles).err());
            match previous_failure {
                Some(cause) if known.is_none() => failures.push((index, cause)),
                Some(_) => {}
                None => airborne = true,
            }
        }
        chain.count_losses(itinerary, obstacles);
        let landed = itinerary.lands && previous_failure.is_none();
        if airborne && !landed {
            chain.come_to_rest(itinerary.speed, itinerary.limits());
        }
        Self {
            failures,
            meetings: itinerary.meetings.clone(),
            ..Self::along(chain)
        }
    }

    fn along(chain: Chain) -> Self {
        let (mut rest, mut floor) = (0.0, 0.0_f64);
        let mut outlooks = Vec::with_capacity(chain.waypoints.len());
        for (waypoint, &leg) in chain.waypoints.iter().zip(&chain.legs).rev() {
            floor = floor.max(waypoint.due + rest);
            rest += waypoint.hold;
            outlooks.push(Outlook { leg, rest, floor });
            rest += waypoint.seconds(leg.0, leg.1);
        }
        outlooks.reverse();
        Self {
            waypoints: chain.waypoints,
            outlooks,
            ideal: Track::new(chain.knots),
            failures: Vec::new(),
            meetings: Vec::new(),
        }
    }

    /// What the searches minimise: when a track through it ends, and more if it strays at a meeting.
    pub fn cost(&self, track: &Track) -> f64 {
        track.finish() + STRAYING_COST * self.strays(track)
    }

    /// Metres by which a track is out of place, summed over the meetings.
    pub fn strays(&self, track: &Track) -> f64 {
        let spans = self.meetings.iter();
        spans.map(|&span| track.widest_gap(&self.ideal, span)).sum()
    }

    /// How much more a track costs than the ideal one.
    pub fn delay(&self, track: &Track) -> f64 {
        self.cost(track) - self.ideal.finish()
    }

    /// When the last of its meetings is over, if it has any.
    pub fn end_of_meetings(&self) -> Option<f64> {
        self.meetings.iter().map(|span| span.1).reduce(f64::max)
    }

    /// Whether one of its meetings is under way at some instant between those times.
    pub fn meets_between(&self, from: f64, until: f64) -> bool {
        let mut spans = self.meetings.iter();
        spans.any(|&(begins, ends)| begins <= until && from <= ends)
    }

    /// Whether it has no meeting, but is due at a stop at a set time all the same.
    pub fn flies_in_step(&self) -> bool {
        let is_due = |waypoint: &Waypoint| waypoint.due > 0.0 && waypoint.kind != Kind::Corner;
        self.meetings.is_empty() && self.waypoints.iter().any(is_due)
    }

    /// Whether it must be somewhere at a set time: for a meeting, a stop that is due, or one that moves.
    pub fn has_set_times(&self) -> bool {
        let is_timed = |waypoint: &Waypoint| waypoint.due > 0.0 || waypoint.velocity != STILL;
        !self.meetings.is_empty() || self.waypoints.iter().any(is_timed)
    }

    /// Whether the drone stands on the ground and never leaves it.
    pub fn is_fixed(&self) -> bool {
        self.waypoints.is_empty()
    }

    /// Whether it hovers at the end, and so can still give way there.
    pub fn ends_hovering(&self) -> bool {
        self.waypoints
            .last()
            .is_some_and(|waypoint| waypoint.stop.is_none())
    }

    /// The last stop that it makes.
    pub fn last_stop(&self) -> Option<usize> {
        self.waypoints
            .iter()
            .rev()
            .find_map(|waypoint| waypoint.stop)
    }

    /// This nominal path with one more stop left out.
    pub fn without(
        &self,
        stop: usize,
        cause: Cause,
        itinerary: &Itinerary,
        obstacles: &Obstacles,
    ) -> Self {
        Self::new(
            itinerary,
            obstacles,
            [&self.failures[..], &[(stop, cause)]].concat(),
        )
    }

    /// The goal that a hovering drone has left out because another was in the way.
    pub fn blocked_goal(&self, itinerary: &Itinerary) -> Option<Point> {
        let (goal, before) = itinerary.stops.split_last()?;
        let blocked = |&(stop, cause): &(usize, Cause)| {
            stop == before.len() && matches!(cause, Cause::Drone(_))
        };
        let is_goal =
            !goal.task && !goal.column && goal.points.len() == 1 && goal.velocity == STILL;
        (is_goal && self.ends_hovering() && self.failures.iter().any(blocked))
            .then(|| goal.points[0])
    }

    /// This nominal path with its last stop no longer left out.
    pub fn with_goal(&self, itinerary: &Itinerary, obstacles: &Obstacles) -> Self {
        let mut failures = self.failures.clone();
        failures.retain(|&(stop, _)| stop + 1 < itinerary.stops.len());
        Self::new(itinerary, obstacles, failures)
    }

    /// The nominal path of a drone that leaves its start only to make room.
    pub fn only_giving_way(&self) -> Self {
        let mut chain = Chain::new(self.ideal.start());
        if let Some(first) = self
            .waypoints
            .first()
            .filter(|first| first.kind != Kind::Straight)
        {
            chain.come_to_rest(first.speed, first.limits);
        }
        let mut nominal = Self::along(chain);
        nominal.rest_anywhere();
        nominal
    }

    /// Whether the drone must stay at the last stop of its itinerary: a goal or a landing.
    pub fn has_goal(&self, itinerary: &Itinerary) -> bool {
        self.last_stop()
            .is_some_and(|stop| stop + 1 == itinerary.stops.len() && !itinerary.stops[stop].task)
    }

    /// Whether any place will do for the drone to stay.
    pub fn rests_anywhere(&self) -> bool {
        self.waypoints
            .last()
            .is_some_and(|waypoint| waypoint.kind == Kind::Refuge)
    }

    /// Lets a drone that ends hovering stay anywhere.
    pub fn rest_anywhere(&mut self) {
        if let Some(waypoint) = self
            .waypoints
            .last_mut()
            .filter(|waypoint| waypoint.stop.is_none())
        {
            waypoint.kind = Kind::Refuge;
        }
    }

    /// Has a drone that ends hovering fly straight on to `place`, and stay there.
    pub fn rest_at(&mut self, place: Point) {
        let (end, last) = (*self.ideal.last(), self.waypoints.len() - 1);
        let seconds = self.waypoints[last].seconds(end.at, place);
        self.waypoints[last].at = place;
        self.outlooks[last].leg.1 = place;
        for outlook in &mut self.outlooks[..last] {
            outlook.rest += seconds;
            outlook.floor += seconds;
        }
        let knot = Knot::new(end.time + seconds, place, last);
        self.ideal = Track::new([&self.ideal.knots[..], &[knot]].concat());
    }

    /// The first waypoint from `waypoint` on that is not a corner.
    pub fn stop_after(&self, waypoint: usize) -> usize {
        waypoint
            + self.waypoints[waypoint..]
                .iter()
                .take_while(|waypoint| waypoint.kind == Kind::Corner)
                .count()
    }

    /// From where a drone that is alone sets out for `waypoint`, and where it reaches it.
    pub fn leg(&self, waypoint: usize) -> (Point, Point) {
        self.outlooks[waypoint].leg
    }

    /// Whether `at` lies on the way to `waypoint` that was found clear of obstacles.
    pub fn on_leg(&self, waypoint: usize, at: Point) -> bool {
        let (from, to) = self.leg(waypoint);
        self.waypoints[waypoint].velocity == STILL && point_to_segment(at, from, to) < SAME_PLACE
    }

    /// The seconds of flight left to a drone that heads for a waypoint from a knot, and when it would end.
    pub fn estimate(&self, knot: &Knot) -> (f64, f64) {
        let Some(waypoint) = self
            .waypoints
            .get(knot.waypoint)
            .filter(|waypoint| waypoint.kind != Kind::Refuge)
        else {
            return (0.0, knot.time);
        };
        let outlook = &self.outlooks[knot.waypoint];
        let left = waypoint.seconds(knot.at, waypoint.position(knot.time)) + outlook.rest;
        (left, (knot.time + left).max(outlook.floor))
    }
}
