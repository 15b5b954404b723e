//! A searched track with its corners rounded: the way that a real drone takes.

use super::dynamics::Dynamics;
use super::motion::STILL;
use super::track::Knot;
use super::waypoint::{Kind, Waypoint};
use crate::geometry::distance;
use crate::motion::{Rounded, Timed, Vertex, ELBOW_ROOM};
use crate::world::{World, TOLERANCE};

/// One point of a course.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    /// With the searched time, which gives the order of passing.
    pub knot: Knot,
    /// The metres flown up to here.
    pub arc: f64,
    /// The drone comes to rest here.
    pub rests: bool,
    /// The path turns here, or a stop begins or ends. Other marks only say which waypoints are passed.
    pub matters: bool,
}

/// The marks of the rounded path through `knots`. Its new sides are clear in the world, and `allowed`.
pub fn course(
    knots: &[Knot],
    waypoints: &[Waypoint],
    (dynamics, world): (&Dynamics, &World),
    allowed: impl Fn(Timed, Timed, &Waypoint) -> bool,
) -> Vec<Mark> {
    if let [knot] = *knots {
        return vec![Mark {
            knot,
            arc: 0.0,
            rests: true,
            matters: true,
        }];
    }
    let skeleton = Skeleton { knots, waypoints };
    let vertices: Vec<Vertex> = (0..knots.len()).map(|knot| skeleton.vertex(knot)).collect();
    let rounded = Rounded::new(&vertices, &dynamics.limits, |from, to| {
        let knots = skeleton.between(from.time, to.time);
        let mut along = knots[..knots.len() - 1]
            .iter()
            .map(|knot| ahead(knot, waypoints));
        let lowest = knots
            .iter()
            .map(|knot| knot.at[2])
            .fold(f64::INFINITY, f64::min);
        let skims = |point: Timed| {
            point.at[2] + TOLERANCE < lowest && !world.is_cruising_height(point.at[2])
        };
        // A line sets its own heights.
        let is_clear = if along.clone().all(|each| each.kind == Kind::Straight) {
            world.unobstructed(from.at, to.at)
        } else {
            world.suits_a_bend(from.at, to.at)
        };
        is_clear
            && !skims(from)
            && !skims(to)
            && along.all(|waypoint| waypoint.velocity == STILL && allowed(from, to, waypoint))
    });
    let mut marks: Vec<Mark> = Vec::with_capacity(rounded.points.len() + knots.len());
    // The last mark that matters, and its arc.
    let mut turned = (knots[0].at, 0.0);
    let mut add = |Timed { at, time }, like: Knot, rests, matters| {
        let (knot, arc) = (Knot { at, time, ..like }, turned.1 + distance(turned.0, at));
        marks.push(Mark {
            knot,
            arc,
            rests,
            matters,
        });
        if matters {
            turned = (at, arc);
        }
    };
    let mut next = 0;
    for (index, &pass) in rounded.passes.iter().enumerate() {
        for point in next..pass.ceil() as usize {
            add(rounded.points[point], knots[index - 1], false, true);
        }
        next = pass as usize + 1;
        let matters = pass.fract() == 0.0 || skeleton.bounds_a_stop(index);
        add(
            rounded.at(pass),
            knots[index],
            skeleton.rests(index),
            matters,
        );
    }
    marks
}

/// The waypoint for which a drone heads from this knot; after the last, that one.
pub fn ahead<'a>(knot: &Knot, waypoints: &'a [Waypoint]) -> &'a Waypoint {
    &waypoints[knot.waypoint.min(waypoints.len() - 1)]
}

struct Skeleton<'a> {
    knots: &'a [Knot],
    waypoints: &'a [Waypoint],
}

impl Skeleton<'_> {
    /// The indices of the waypoints, other than corners, at which the drone is at that knot.
    fn reached(&self, index: usize) -> impl Iterator<Item = usize> + '_ {
        let (before, knot) = (&self.knots[index.saturating_sub(1)], &self.knots[index]);
        (before.waypoint..knot.waypoint + usize::from(knot.holding))
            .filter(|&waypoint| self.waypoints[waypoint].kind != Kind::Corner)
    }

    /// The same, with those at which it has been waiting: it is still bound by them as it leaves.
    fn reached_here(&self, index: usize) -> impl Iterator<Item = usize> + '_ {
        let is_here = move |&knot: &usize| self.knots[knot].at == self.knots[index].at;
        let knots = (0..=index).rev().take_while(is_here);
        knots.flat_map(|knot| self.reached(knot))
    }

    fn rests(&self, index: usize) -> bool {
        let holds = self.knots[index.saturating_sub(1)..=index]
            .iter()
            .any(|knot| knot.holding);
        holds || self.reached(index).any(|each| self.waypoints[each].rests)
    }

    /// Whether a stop begins or ends at that knot.
    fn bounds_a_stop(&self, index: usize) -> bool {
        self.reached(index).any(|each| {
            let (waypoint, next) = (&self.waypoints[each], self.waypoints.get(each + 1));
            waypoint.kind == Kind::Place || next.is_none_or(|next| next.stop != waypoint.stop)
        })
    }

    fn vertex(&self, index: usize) -> Vertex {
        let Knot { at, time, .. } = self.knots[index];
        let leeways = self
            .reached_here(index)
            .map(|each| self.waypoints[each].leeway);
        let of_stops = leeways.reduce(f64::min);
        let leeway = if self.rests(index) {
            0.0
        } else {
            of_stops.unwrap_or(ELBOW_ROOM)
        };
        let is_on_a_line = self.knots[index.saturating_sub(1)..=index]
            .iter()
            .any(|knot| ahead(knot, self.waypoints).kind == Kind::Straight)
            || self
                .reached_here(index)
                .any(|each| self.waypoints[each].kind == Kind::Straight);
        Vertex {
            point: Timed { at, time },
            speed: ahead(&self.knots[index.saturating_sub(1)], self.waypoints).speed,
            leeway,
            swing: if is_on_a_line {
                leeway
            } else {
                leeway.max(ELBOW_ROOM)
            },
            is_guide: of_stops.is_none() && leeway > 0.0,
        }
    }

    /// The knots, at least two, of the straights that are flown between two times.
    fn between(&self, from: f64, until: f64) -> &[Knot] {
        let begun = self.knots.partition_point(|knot| knot.time <= from);
        let first = begun.clamp(1, self.knots.len() - 1) - 1;
        let last = self.knots.partition_point(|knot| knot.time < until);
        &self.knots[first..=last.clamp(first + 1, self.knots.len() - 1)]
    }
}
