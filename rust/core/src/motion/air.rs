//! What the wind leaves of a vehicle's lean. One that runs out of lean is blown off its path.

use super::curve::Place;
use super::limits::{greatest, span_within};
use crate::geometry::{add, dot, scale, Point};

/// m/s and m/s², which are left to a drone in any wind.
const LEAST_SPEED: f64 = 2.0;
const LEAST_ACCELERATION: f64 = 0.5;

/// The level accelerations with which a vehicle pushes against the air.
#[derive(Clone, Copy, Debug)]
pub struct Air {
    /// The push, east and north, that it takes to stand still.
    pub hover: [f64; 2],
    /// Per second: the push that each m/s adds.
    pub drag: f64,
    /// The most that may go to drag.
    pub most_drag: f64,
    /// The most that may go to drag, turning and speeding up together.
    pub most_push: f64,
}

fn level([east, north, _]: Point) -> Point {
    [east, north, 0.0]
}

impl Air {
    fn push(&self, place: &Place, speed: f64) -> Point {
        let hover = [self.hover[0], self.hover[1], 0.0];
        let moving = add(
            scale(place.tangent, self.drag * speed),
            scale(place.bend, speed * speed),
        );
        add(hover, level(moving))
    }

    /// The highest steady speed there, up to `limit`.
    pub(super) fn top_speed(&self, place: &Place, limit: f64) -> f64 {
        let per_speed = scale(level(place.tangent), self.drag);
        let (_, against_drag) = span_within(self.push(place, 0.0), per_speed, self.most_drag);
        let can_turn = |speed: f64| {
            let (push, turning) = (self.push(place, speed), level(place.bend));
            dot(push, push) <= self.most_push.powi(2)
                || dot(turning, turning).sqrt() * speed * speed <= LEAST_ACCELERATION
        };
        greatest(0.0, limit.min(against_drag.max(LEAST_SPEED)), can_turn)
    }

    /// The most by which it may speed up there.
    pub(super) fn speed_up(&self, place: &Place, speed: f64) -> f64 {
        let (_, most) = span_within(
            self.push(place, speed),
            level(place.tangent),
            self.most_push,
        );
        most.max(LEAST_ACCELERATION)
    }
}
