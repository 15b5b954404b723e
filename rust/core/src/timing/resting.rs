//! Settles at once, with no search, between drones that would stay for good too near each other.

use super::detours::around;
use super::itinerary::{Cause, Itinerary};
use super::motion::CHECKING_SLACK;
use super::nominal::NominalPath;
use super::obstacles::Obstacles;
use crate::geometry::{distance, Point};

/// Of two such drones, one that need only rest somewhere moves aside, or else the later loses its goal.
pub fn share_resting_places(
    nominals: &mut [NominalPath],
    itineraries: &[Itinerary],
    obstacles: &Obstacles,
    separation: f64,
) {
    let mut order: Vec<usize> = (0..nominals.len()).collect();
    order.sort_by_key(|&drone| {
        (
            !nominals[drone].is_fixed(),
            !nominals[drone].has_goal(&itineraries[drone]),
        )
    });
    let mut taken: Vec<(usize, Point)> = Vec::new();
    for drone in order {
        let (nominal, itinerary) = (&mut nominals[drone], &itineraries[drone]);
        // Drones that start too close may end so, but no closer.
        let crowder = |rest: Point| {
            let crowds = |&&(other, place): &&(usize, Point)| {
                let gap = distance(rest, place) + CHECKING_SLACK;
                gap < separation && gap < distance(itinerary.start, itineraries[other].start)
            };
            taken.iter().find(crowds).map(|&(other, _)| other)
        };
        while let Some(other) = crowder(nominal.ideal.last().at) {
            let rest = nominal.ideal.last().at;
            if nominal.ends_hovering() && !nominal.has_goal(itinerary) {
                let free =
                    |&place: &Point| crowder(place).is_none() && obstacles.world.clear(rest, place);
                match around(rest, separation).find(free) {
                    Some(place) => nominal.rest_at(place),
                    None => nominal.rest_anywhere(),
                }
                break;
            }
            let Some(stop) = nominal.last_stop() else {
                break;
            };
            *nominal = nominal.without(stop, Cause::Taken(other), itinerary, obstacles);
        }
        if !nominal.rests_anywhere() {
            taken.push((drone, nominal.ideal.last().at));
        }
    }
}
