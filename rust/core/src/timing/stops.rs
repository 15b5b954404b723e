//! The waypoints of one stop, without the way there.

use super::dynamics::Dynamics;
use super::itinerary::{Itinerary, Stop};
use super::motion::STILL;
use super::waypoint::{Kind, Loss, Waypoint};
use crate::geometry::{distance, lerp, Point};

/// Those of the stop at `index`, for a drone that comes `from` there.
pub fn waypoints_of(index: usize, itinerary: &Itinerary, from: Point) -> Vec<Waypoint> {
    let stop = &itinerary.stops[index];
    let speed = itinerary.speed.min(stop.speed);
    let waypoint = |(point, &at): (usize, &Point)| Waypoint {
        kind: if point > 0 || stop.column {
            Kind::Straight
        } else {
            Kind::Place
        },
        velocity: stop.velocity,
        leeway: leeway(stop, point),
        stop: Some(index),
        ..Waypoint::place(at, speed, itinerary.limits())
    };
    let mut waypoints: Vec<Waypoint> = stop.points.iter().enumerate().map(waypoint).collect();
    waypoints[0].rests = stop.rests.0;
    let last = &mut waypoints[stop.points.len() - 1];
    (last.hold, last.due) = (stop.hold, stop.due);
    last.rests |= stop.rests.1;
    if let Some(dynamics) = &itinerary.dynamics {
        if stop.velocity != STILL {
            waypoints[0].loss = from_rest_to_rest(speed, dynamics);
        } else if stop.column && itinerary.grounded && index == 0 {
            let on_the_ground = Waypoint {
                at: from,
                hold: dynamics.spin_up,
                due: 0.0,
                ..waypoints[0]
            };
            waypoints.insert(0, on_the_ground);
        } else if stop.column && itinerary.lands && index + 1 == itinerary.stops.len() {
            flare(&mut waypoints, from, dynamics);
        }
    }
    waypoints
}

/// The least of a point's and its neighbours', so that the segments between them keep theirs too.
fn leeway(stop: &Stop, point: usize) -> f64 {
    let near = point.saturating_sub(1)..(point + 2).min(stop.points.len());
    let leeways = near.map(|each| stop.leeway.get(each).copied().unwrap_or(0.0));
    match stop.velocity {
        STILL => leeways.fold(f64::INFINITY, f64::min),
        _ => 0.0,
    }
}

/// The loss on the way to a stop that moves, which has to be known before that way is.
fn from_rest_to_rest(speed: f64, dynamics: &Dynamics) -> Loss {
    let limits = &dynamics.limits;
    Loss {
        seconds: speed / limits.acceleration + limits.ramp(),
        metres: speed * speed / limits.acceleration,
    }
}

/// Slows the last part of a landing from `top`.
fn flare(waypoints: &mut Vec<Waypoint>, top: Point, dynamics: &Dynamics) {
    let foot = waypoints[0];
    waypoints[0].speed = foot.speed.min(dynamics.flare_speed);
    let share = dynamics.flare_height / distance(foot.at, top);
    if share < 1.0 {
        let at = lerp(foot.at, top, share);
        waypoints.insert(
            0,
            Waypoint {
                at,
                hold: 0.0,
                due: 0.0,
                ..foot
            },
        );
    }
}
