//! The timing step: from each drone's stops to tracks that keep their distance at every instant.
//!
//! [`schedule`] finds the paths between the stops (`nominal`), and is done if no two flights conflict.
//! Otherwise windowed conflict-based search (`cbs`) resolves the conflicts within a budget, and where
//! it cannot, prioritised timing (`fallback`) does. Then `improve` takes out needless delay. All three
//! plan one drone at a time with `solo`. Only to `untangle` a goal that is still blocked are several
//! drones searched together. Last, `true_times` makes of the searched tracks those that real drones fly.

mod cbs;
mod chain;
mod course;
mod detours;
mod dynamics;
mod environment;
mod fallback;
mod flow;
mod free_flight;
mod frontier;
mod gates;
mod improve;
mod itinerary;
mod losses;
mod motion;
mod nominal;
mod obstacles;
mod pairs;
mod platoons;
mod puzzle;
mod resting;
mod search;
mod solo;
mod stops;
mod track;
mod traffic;
mod true_times;
mod untangle;
mod waypoint;

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use crate::geometry::{distance, Point};
pub use dynamics::Dynamics;
use environment::Environment;
use fallback::Fallback;
use improve::improve;
pub use itinerary::{Cause, Itinerary, Route, Stop};
use motion::Spacing;
use nominal::NominalPath;
pub use obstacles::Obstacles;
use platoons::in_platoons;
use resting::share_resting_places;
use solo::{fit, Effort};
use track::{Track, SAME_PLACE};
use traffic::Traffic;
use true_times::true_tracks;
use untangle::untangle;
use waypoint::Kind;

/// Steps in a millisecond, on one core of a desktop computer.
pub const STEPS_A_MILLISECOND: f64 = 2_500.0;
/// The steps for each drone that go into taking out needless delay, whatever the budget.
const IMPROVING_STEPS: u64 = 1_000;
/// Parked drones are kept from moving obstacles until the flights have ended, and this share longer.
const HORIZON_SHARE: f64 = 0.25;
/// The same in seconds, which short flights need.
const HORIZON_SECONDS: f64 = 10.0;
/// Of the gap at which two drones start or end: the most that they are asked to keep on the way.
const ROOM_SHARE: f64 = 0.95;
/// Points of a route that are fewer seconds apart are one.
const SAME_INSTANT: f64 = 1e-9;

/// A route for each itinerary. No two drones come nearer than `separation`, or than they start.
///
/// Half of `steps` is for conflict-based search and half for improving; the fallback has its own bounds.
/// All numbers must be finite, but for a stop's speed.
pub fn schedule(
    itineraries: &[Itinerary],
    obstacles: &Obstacles,
    separation: f64,
    steps: u64,
    seed: u64,
) -> Vec<Route> {
    let mut nominals: Vec<NominalPath> = itineraries
        .par_iter()
        .map(|itinerary| NominalPath::new(itinerary, obstacles, Vec::new()))
        .collect();
    share_resting_places(&mut nominals, itineraries, obstacles, separation);
    let speeds = itineraries.iter().map(|itinerary| itinerary.speed);
    let beat = separation * itineraries.len() as f64 / speeds.sum::<f64>();
    let dynamics = itineraries.first().and_then(|first| first.dynamics);
    // A formation flies in step, which a headway would break up.
    let flowing = dynamics.filter(|_| !nominals.iter().any(NominalPath::flies_in_step));
    let mut spacings = spacings(&nominals, separation, separation / beat, flowing);
    let mut end = nominals
        .iter()
        .map(|nominal| nominal.ideal.finish())
        .fold(0.0, f64::max);
    loop {
        let horizon = end * (1.0 + HORIZON_SHARE) + HORIZON_SECONDS;
        let mut environment = Environment::new(obstacles, spacings[0], beat, horizon);
        let Some(mut tracks) = deconflict(&environment, &mut nominals, itineraries, steps, seed)
        else {
            spacings.remove(0);
            continue;
        };
        if let Some(dynamics) = dynamics {
            tracks = true_tracks(&environment, &dynamics, &nominals, &tracks);
        }
        end = tracks.iter().map(Track::finish).fold(0.0, f64::max);
        environment.horizon = end.max(horizon);
        let strikes: Vec<_> = tracks
            .iter()
            .map(|track| environment.strikes(track))
            .collect();
        // Flights that outlast the horizon are timed again, if that leaves a drone in harm's way.
        if end <= horizon || strikes.iter().all(Option::is_none) {
            let flights = nominals.into_iter().zip(&tracks).zip(strikes);
            return flights
                .map(|((nominal, track), struck_by)| route(nominal, track, struck_by))
                .collect();
        }
    }
}

/// How far apart the drones are to be, the best for the flow first. The last is the bare separation.
fn spacings(
    nominals: &[NominalPath],
    separation: f64,
    speed: f64,
    flowing: Option<Dynamics>,
) -> Vec<Spacing> {
    let spacing = |separation, headway| Spacing {
        separation,
        headway,
    };
    let Some(dynamics) = flowing else {
        return vec![spacing(separation, 0.0)];
    };
    // Drones can keep no further apart than they start and end.
    let ends: Vec<_> = nominals
        .iter()
        .map(|each| (each.ideal.start(), each.ideal.last().at))
        .collect();
    let pairs = ends
        .iter()
        .enumerate()
        .flat_map(|(index, one)| ends[..index].iter().map(move |other| (one, other)));
    let gaps = pairs.map(|(one, other)| distance(one.0, other.0).min(distance(one.1, other.1)));
    let roomy = gaps.fold(separation + dynamics.runoff_room, |least, gap| {
        least.min(ROOM_SHARE * gap)
    });
    let headway = dynamics.headway(speed);
    let wider = (roomy > separation && nominals.len() > 1).then(|| spacing(roomy, headway));
    wider
        .into_iter()
        .chain([spacing(separation, headway), spacing(separation, 0.0)])
        .collect()
}

/// Tracks that do not conflict. With a headway there are none unless they are easily had, and cost no
/// stop and no meeting.
fn deconflict(
    environment: &Environment,
    nominals: &mut [NominalPath],
    itineraries: &[Itinerary],
    steps: u64,
    seed: u64,
) -> Option<Vec<Track>> {
    let (mut random, is_bare) = (
        Xoshiro256PlusPlus::seed_from_u64(seed),
        environment.headway == 0.0,
    );
    let mut tracks = match search_conflicts(environment, nominals, steps / 2) {
        Ok(tracks) => tracks,
        Err(tracks) if is_bare => {
            Fallback::new(environment, nominals, tracks).run(itineraries, &mut random)
        }
        Err(tracks) => Fallback::new(environment, nominals, tracks)
            .run_lightly(&mut random)
            .or_else(|| in_platoons(environment, nominals))?,
    };
    untangle(environment, nominals, itineraries, &mut tracks);
    let until = environment.steps() + (steps / 2).max(IMPROVING_STEPS * nominals.len() as u64);
    improve(environment, nominals, &mut tracks, until, &mut random);
    let mut strays = nominals
        .iter()
        .zip(&tracks)
        .map(|(nominal, track)| nominal.strays(track));
    (is_bare || strays.all(|metres| metres < SAME_PLACE)).then_some(tracks)
}

/// Tracks that do not conflict, or else the best that conflict-based search has come to.
fn search_conflicts(
    environment: &Environment,
    nominals: &[NominalPath],
    steps: u64,
) -> Result<Vec<Track>, Vec<Track>> {
    let alone = Traffic {
        environment,
        others: Vec::new(),
    };
    let quick = Effort::quick(environment.separation);
    let unhindered = nominals.iter().map(|nominal| fit(nominal, &alone, quick));
    match unhindered.collect() {
        Ok(tracks) => cbs::resolve(environment, nominals, tracks, steps),
        Err(_) => Err(nominals
            .iter()
            .map(|nominal| nominal.ideal.clone())
            .collect()),
    }
}

fn route(nominal: NominalPath, track: &Track, struck_by: Option<usize>) -> Route {
    let mut trajectory: Vec<(f64, Point)> = Vec::new();
    let mut visits: Vec<(usize, usize, usize)> = Vec::new();
    let mut waypoint = 0;
    for knot in &track.knots {
        if trajectory
            .last()
            .is_none_or(|&(time, _)| knot.time > time + SAME_INSTANT)
        {
            trajectory.push((knot.time, knot.at));
        }
        let index = trajectory.len() - 1;
        let reached = &nominal.waypoints
            [waypoint.min(knot.waypoint)..knot.waypoint + usize::from(knot.holding)];
        for stop in reached
            .iter()
            .filter(|waypoint| waypoint.kind != Kind::Corner)
            .filter_map(|waypoint| waypoint.stop)
        {
            match visits.last_mut().filter(|visit| visit.0 == stop) {
                Some(visit) => visit.2 = index,
                None => visits.push((stop, index, index)),
            }
        }
        waypoint = knot.waypoint;
    }
    let mut failures = nominal.failures;
    failures.sort_by_key(|&(stop, _)| stop);
    Route {
        trajectory,
        visits,
        failures,
        struck_by,
    }
}
