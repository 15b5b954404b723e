//! The last resort for a goal that other drones are in the way of.
//!
//! Planning one drone at a time fails where several must back off together, as to change places in a
//! dead end. So once all flights have ended, the drone and its nearest neighbours solve a `puzzle`.

use super::environment::Environment;
use super::itinerary::Itinerary;
use super::nominal::NominalPath;
use super::puzzle::{Puzzle, Slide, MOST_PIECES};
use super::track::{Knot, Track};
use super::waypoint::Waypoint;
use crate::geometry::{point_to_segment, segment_to_segment, Point};

/// The steps for all the puzzles of one schedule.
const MOST_STEPS: u64 = 400_000;

/// Lengthens the tracks so that goals which were left out are reached after all, where a way is found.
pub fn untangle(
    environment: &Environment,
    nominals: &mut [NominalPath],
    itineraries: &[Itinerary],
    tracks: &mut [Track],
) {
    // A puzzle knows no clock, and so cannot dodge what moves.
    if !environment.obstacles.moving.is_empty() {
        return;
    }
    let steps = environment.steps() + MOST_STEPS;
    for drone in 0..nominals.len() {
        let Some(goal) = nominals[drone].blocked_goal(&itineraries[drone]) else {
            continue;
        };
        let rests: Vec<Point> = tracks.iter().map(|track| track.last().at).collect();
        let aim = |other: usize| {
            nominals[other]
                .blocked_goal(&itineraries[other])
                .unwrap_or(rests[other])
        };
        let mut nearest: Vec<usize> = (0..nominals.len())
            .filter(|&other| nominals[other].ends_hovering())
            .collect();
        let off_the_way = |other: usize| point_to_segment(rests[other], rests[drone], goal);
        nearest.sort_by_key(|&other| (other != drone, off_the_way(other).to_bits()));
        let solve = |size: usize| {
            let group = &nearest[..size];
            let (starts, goals): (Vec<_>, Vec<_>) =
                group.iter().map(|&each| (rests[each], aim(each))).unzip();
            let outsiders = (0..rests.len()).filter(|other| !group.contains(other));
            let parked: Vec<Point> = outsiders.map(|other| rests[other]).collect();
            Some((
                group,
                Puzzle::new(environment, &goals, &parked).solve(&starts, steps)?,
            ))
        };
        let Some((group, slides)) = (2..=nearest.len().min(MOST_PIECES)).find_map(solve) else {
            continue;
        };
        let flights = fly(&slides, group, itineraries, tracks, environment.separation);
        for (&member, mut knots) in group.iter().zip(flights) {
            let (nominal, itinerary) = (&mut nominals[member], &itineraries[member]);
            if nominal.blocked_goal(itinerary).is_some() {
                *nominal = nominal.with_goal(itinerary, environment.obstacles);
            }
            if let Some(last) = knots.last_mut() {
                last.waypoint = nominal.waypoints.len() - 1;
            }
            tracks[member] = Track::new(knots);
        }
    }
}

/// The knots of the group's tracks with the slides added. Each waits only for earlier ones that come near it.
fn fly(
    slides: &[Slide],
    group: &[usize],
    itineraries: &[Itinerary],
    tracks: &[Track],
    separation: f64,
) -> Vec<Vec<Knot>> {
    let all_parked = tracks.iter().map(Track::finish).fold(0.0, f64::max);
    let mut flights: Vec<Vec<Knot>> = group
        .iter()
        .map(|&drone| tracks[drone].knots.clone())
        .collect();
    let mut ends: Vec<f64> = Vec::new();
    for slide in slides {
        let is_near = |other: &Slide| {
            segment_to_segment(slide.from, slide.to, other.from, other.to) < separation
        };
        let awaited = slides
            .iter()
            .zip(&ends)
            .filter(|(earlier, _)| is_near(earlier));
        let start = awaited.map(|(_, &end)| end).fold(all_parked, f64::max);
        let itinerary = &itineraries[group[slide.piece]];
        let target = Waypoint::place(slide.to, itinerary.speed, itinerary.limits());
        let end = start + target.seconds(slide.from, slide.to);
        let knots = &mut flights[slide.piece];
        let last = knots[knots.len() - 1];
        if start > last.time {
            knots.push(Knot::new(start, slide.from, last.waypoint));
        }
        knots.push(Knot::new(end, slide.to, last.waypoint));
        ends.push(end);
    }
    flights
}
