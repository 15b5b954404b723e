//! From searched tracks to those that real drones fly: with wide bends, and with true times.
//!
//! A searched track flies each leg at its true mean speed, but turns and waits at no cost. So its corners
//! are rounded (`course`), the quickest flight along that is found (`free_flight`), and the fleet flies
//! those in the searched order of passing (`gates`, `flow`).
//!
//! Some drones are *on the clock*, and keep their searched times: those that have to be somewhere at a
//! set time, and any that its true times would bring too near something that is on the clock.

use rayon::prelude::*;

use super::cbs::conflicts;
use super::course::{course, Mark};
use super::dynamics::Dynamics;
use super::environment::Environment;
use super::flow::{flow, Flyer};
use super::free_flight::{free_flight, Passage};
use super::gates::gates;
use super::motion::{Motion, Spacing};
use super::nominal::NominalPath;
use super::track::{Knot, Track};
use super::traffic::Traffic;
use super::waypoint::Waypoint;
use crate::motion::Timed;

/// Metres by which a steady piece of a track may be ahead of the true flight or behind it.
const UNSTEADY: f64 = 0.3;
/// After this many tries, each with more drones on the clock, all are.
const MOST_TRIES: usize = 4;

/// The tracks as real drones fly them. They keep every limit that the `searched` ones do.
pub fn true_tracks(
    environment: &Environment,
    dynamics: &Dynamics,
    nominals: &[NominalPath],
    searched: &[Track],
) -> Vec<Track> {
    let mut on_the_clock: Vec<bool> = nominals.iter().map(NominalPath::has_set_times).collect();
    for _ in 0..MOST_TRIES {
        let (courses, _) = rounded(environment, dynamics, nominals, searched, &on_the_clock);
        let flown = fly(environment, dynamics, nominals, &courses, &on_the_clock);
        match flown.and_then(|tracks| checked(environment, tracks, searched)) {
            Ok(tracks) => return tracks,
            Err(drones) => drones
                .into_iter()
                .for_each(|drone| on_the_clock[drone] = true),
        }
    }
    on_the_clock.fill(true);
    rounded(environment, dynamics, nominals, searched, &on_the_clock).1
}

/// Each drone's course, and its track along that at the searched times. Those tracks do not conflict.
fn rounded(
    environment: &Environment,
    dynamics: &Dynamics,
    nominals: &[NominalPath],
    searched: &[Track],
    on_the_clock: &[bool],
) -> (Vec<Vec<Mark>>, Vec<Track>) {
    let (mut courses, mut tracks) = (Vec::new(), searched.to_vec());
    for (drone, nominal) in nominals.iter().enumerate() {
        let traffic = Traffic::among(environment, &tracks, |other| other != drone);
        let allowed = |from: Timed, to: Timed, waypoint: &Waypoint| {
            let in_time = || waypoint.least_seconds(from.at, to.at) <= to.time - from.time;
            let motion = Motion::between(from.at, from.time, to.at, to.time);
            (!on_the_clock[drone] || in_time())
                && !nominal.meets_between(from.time, to.time)
                && traffic.encounter(&motion).is_none()
        };
        let setting = (dynamics, &environment.obstacles.world);
        let marks = course(&searched[drone].knots, &nominal.waypoints, setting, allowed);
        let knots = marks
            .iter()
            .filter(|mark| mark.matters)
            .map(|mark| mark.knot);
        tracks[drone] = Track::new(knots.collect());
        courses.push(marks);
    }
    (courses, tracks)
}

/// The fleet's flight along the courses, or the drones that are stuck in it.
fn fly(
    environment: &Environment,
    dynamics: &Dynamics,
    nominals: &[NominalPath],
    courses: &[Vec<Mark>],
    on_the_clock: &[bool],
) -> Result<Vec<Track>, Vec<usize>> {
    let setting = (dynamics, &environment.obstacles.world);
    let as_searched = |mark: &Mark| Passage {
        knot: mark.knot,
        arc: mark.arc,
        speed: 0.0,
        matters: mark.matters,
    };
    let alone = |(drone, marks): (usize, &Vec<Mark>)| {
        if on_the_clock[drone] {
            marks.iter().map(as_searched).collect()
        } else {
            free_flight(marks, &nominals[drone].waypoints, setting)
        }
    };
    let flights: Vec<Vec<Passage>> = courses.par_iter().enumerate().map(alone).collect();
    let gates = gates(courses, environment.separation);
    let flyer = |drone: usize| {
        let gates = if on_the_clock[drone] {
            &[][..]
        } else {
            &gates[drone]
        };
        Flyer::new(dynamics, &flights[drone], gates)
    };
    let flown = flow((0..courses.len()).map(flyer).collect())?;
    Ok(flown.iter().map(|passages| track_of(passages)).collect())
}

/// The tracks, or the drones that they bring too near each other or a moving obstacle.
fn checked(
    environment: &Environment,
    tracks: Vec<Track>,
    searched: &[Track],
) -> Result<Vec<Track>, Vec<usize>> {
    let is_struck = |&drone: &usize| {
        environment.strikes(&tracks[drone]).is_some()
            && environment.strikes(&searched[drone]).is_none()
    };
    let conflicts = conflicts(&tracks, Spacing::bare(environment.separation));
    let too_near = conflicts.iter().flat_map(|conflict| conflict.drones);
    let at_fault: Vec<usize> = (0..tracks.len())
        .filter(is_struck)
        .chain(too_near)
        .collect();
    if at_fault.is_empty() {
        Ok(tracks)
    } else {
        Err(at_fault)
    }
}

/// A flight in steady pieces.
fn track_of(passages: &[Passage]) -> Track {
    let (mut knots, mut first) = (vec![passages[0].knot], 0);
    for last in (1..passages.len()).filter(|&last| passages[last].matters) {
        add_steady_pieces(&passages[first..=last], &mut knots);
        first = last;
    }
    Track::new(knots)
}

/// Adds the knots of a straight after its first, cutting it where it is least steady (Douglas and Peucker).
fn add_steady_pieces(straight: &[Passage], knots: &mut Vec<Knot>) {
    let (first, last) = (&straight[0], &straight[straight.len() - 1]);
    let speed = (last.arc - first.arc) / (last.knot.time - first.knot.time);
    let error = |index: usize| {
        let Passage { knot, arc, .. } = straight[index];
        (first.arc + speed * (knot.time - first.knot.time) - arc).abs()
    };
    let unsteady = (1..straight.len() - 1).filter(|&index| error(index) > UNSTEADY);
    match unsteady.max_by_key(|&index| error(index).to_bits()) {
        Some(cut) => {
            add_steady_pieces(&straight[..=cut], knots);
            add_steady_pieces(&straight[cut..], knots);
        }
        None => knots.push(last.knot),
    }
}
