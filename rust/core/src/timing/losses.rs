//! What each leg loses against full speed when a real drone flies it, so that the searches count true times.

use super::course::course;
use super::dynamics::Dynamics;
use super::free_flight::free_flight;
use super::track::{Knot, SAME_PLACE};
use super::waypoint::{Loss, Waypoint};
use crate::geometry::distance;
use crate::world::World;

/// Sets the loss of each waypoint from the one that `start` heads for. None of those moves.
pub fn count_losses(start: Knot, waypoints: &mut [Waypoint], setting: (&Dynamics, &World)) {
    let knots = at_full_speed(start, waypoints);
    let marks = course(&knots, waypoints, setting, |_, _, _| true);
    let flight = free_flight(&marks, waypoints, setting);
    let mut knots = flight.iter().map(|passage| passage.knot).peekable();
    let (mut at, mut time) = (start.at, start.time);
    for (index, waypoint) in waypoints.iter_mut().enumerate().skip(start.waypoint) {
        let is_before = |knot: &Knot| knot.waypoint + usize::from(knot.holding) <= index;
        while knots.next_if(is_before).is_some() {}
        let metres = distance(at, waypoint.at);
        if let Some(arrival) = knots.peek().filter(|_| metres > SAME_PLACE) {
            // A leg that gains by cutting a corner leaves that to those after it.
            let seconds = (arrival.time - time - waypoint.least_seconds(at, waypoint.at)).max(0.0);
            waypoint.loss = Loss { seconds, metres };
        }
        time += waypoint.seconds(at, waypoint.at) + waypoint.hold;
        at = waypoint.at;
    }
}

/// The flight through the waypoints that heeds their holds, but not when they are due.
fn at_full_speed(start: Knot, waypoints: &[Waypoint]) -> Vec<Knot> {
    let mut knots = vec![start];
    for (index, waypoint) in waypoints.iter().enumerate().skip(start.waypoint) {
        let from = knots[knots.len() - 1];
        let arrival = from.time + waypoint.least_seconds(from.at, waypoint.at);
        if waypoint.hold > 0.0 {
            knots.push(Knot {
                holding: true,
                ..Knot::new(arrival, waypoint.at, index)
            });
        }
        knots.push(Knot::new(arrival + waypoint.hold, waypoint.at, index + 1));
    }
    knots
}
