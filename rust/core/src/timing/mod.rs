//! The timing step: from each drone's stops to tracks that keep their distance at every instant.
//!
//! [`schedule`] finds the paths between the stops (`course`), and is done if no two flights conflict.
//! Otherwise windowed conflict-based search (`cbs`) resolves the conflicts within a budget, and where
//! it cannot, prioritised timing (`fallback`) does. Then `improve` takes out needless delay. All three
//! plan one drone at a time with `solo`. Only to `untangle` a goal that is still blocked are several
//! drones searched together.

mod cbs;
mod chain;
mod course;
mod detours;
mod fallback;
mod frontier;
mod improve;
mod motion;
mod puzzle;
mod resting;
mod scene;
mod search;
mod site;
mod solo;
mod stage;
mod track;
mod traffic;
mod untangle;

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use crate::geometry::Point;
use course::Course;
use fallback::Fallback;
use improve::improve;
use resting::share_resting_places;
use scene::Scene;
pub use site::Site;
use solo::{fit, Effort};
use stage::Kind;
use track::Track;
use traffic::Traffic;
use untangle::untangle;

/// Steps in a millisecond, on one core of a desktop computer.
pub const STEPS_A_MILLISECOND: f64 = 2_500.0;
/// The steps for each drone that go into taking out needless delay, whatever the budget.
const IMPROVING_STEPS: u64 = 1_000;
/// Parked drones are kept from moving obstacles until the flights have ended, and this share longer.
const HORIZON_SHARE: f64 = 0.25;
/// The same in seconds, which short flights need.
const HORIZON_SECONDS: f64 = 10.0;
/// Points of a route that are fewer seconds apart are one.
const SAME_INSTANT: f64 = 1e-9;

/// One place to reach, or one line to fly whole.
#[derive(Clone, Debug)]
pub struct Stop {
    /// At least one point, as at time 0.
    pub points: Vec<Point>,
    /// It is work to do. A last stop that is not is a goal, where the drone must stay.
    pub task: bool,
    /// Seconds spent at the last point.
    pub hold: f64,
    /// The drone does not leave before this time, and flies no faster than that needs if it is unhindered.
    pub due: f64,
    /// A moving stop is intercepted, and followed.
    pub velocity: Point,
    /// A positive limit on the way here and along the line.
    pub speed: f64,
    /// Reached straight up or down from the point before. The caller has made sure that it is clear.
    pub column: bool,
}

/// One drone's stops, in order.
#[derive(Clone, Debug)]
pub struct Itinerary {
    /// Where it is at time 0.
    pub start: Point,
    /// Positive and finite.
    pub speed: f64,
    /// It stays for ever where the last one ends.
    pub stops: Vec<Stop>,
    /// It starts on the ground, where it cannot give way.
    pub grounded: bool,
    /// Its last stop is on the ground.
    pub lands: bool,
    /// From and until when it meets another drone. Others give way so that it need not stray then.
    pub meetings: Vec<(f64, f64)>,
}

/// Why a stop was left out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cause {
    /// No path leads there.
    NoWay,
    /// Its line, or the way of a moving stop during the hold, is not clear.
    Obstructed,
    /// It moves too fast to be caught or followed.
    TooFast,
    /// The drone at this index is in the way, and no way to pass was found.
    Drone(usize),
    /// The drone at this index stays too near it for good.
    Taken(usize),
    /// This moving obstacle is in the way.
    Obstacle(usize),
}

/// One drone's timed flight.
#[derive(Clone, Debug)]
pub struct Route {
    /// Times, strictly rising from 0, and places. The flight is straight between them.
    pub trajectory: Vec<(f64, Point)>,
    /// Each stop that is made, with the indices in `trajectory` at which it begins and ends.
    pub visits: Vec<(usize, usize, usize)>,
    /// The stops left out, in order.
    pub failures: Vec<(usize, Cause)>,
    /// A moving obstacle that the drone cannot get away from.
    pub struck_by: Option<usize>,
}

/// A route for each itinerary. No two drones come nearer than `separation`, or than they start.
///
/// Half of `steps` is for conflict-based search and half for improving; the fallback has its own bounds.
/// All numbers must be finite, but for a stop's speed.
pub fn schedule(
    itineraries: &[Itinerary],
    site: &Site,
    separation: f64,
    steps: u64,
    seed: u64,
) -> Vec<Route> {
    let mut courses: Vec<Course> = itineraries
        .par_iter()
        .map(|itinerary| Course::new(itinerary, site, Vec::new()))
        .collect();
    share_resting_places(&mut courses, itineraries, site, separation);
    let speeds = itineraries.iter().map(|itinerary| itinerary.speed);
    let beat = separation * itineraries.len() as f64 / speeds.sum::<f64>();
    let mut end = courses
        .iter()
        .map(|course| course.ideal.finish())
        .fold(0.0, f64::max);
    loop {
        let horizon = end * (1.0 + HORIZON_SHARE) + HORIZON_SECONDS;
        let mut scene = Scene::new(site, separation, beat, horizon);
        let tracks = deconflict(&scene, &mut courses, itineraries, steps, seed);
        end = tracks.iter().map(Track::finish).fold(0.0, f64::max);
        scene.horizon = end.max(horizon);
        let strikes: Vec<_> = tracks.iter().map(|track| scene.strikes(track)).collect();
        // Flights that outlast the horizon are timed again, if that leaves a drone in harm's way.
        if end <= horizon || strikes.iter().all(Option::is_none) {
            let flights = courses.into_iter().zip(&tracks).zip(strikes);
            return flights
                .map(|((course, track), struck_by)| route(course, track, struck_by))
                .collect();
        }
    }
}

fn deconflict(
    scene: &Scene,
    courses: &mut [Course],
    itineraries: &[Itinerary],
    steps: u64,
    seed: u64,
) -> Vec<Track> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let (alone, quick) = (
        Traffic {
            scene,
            others: Vec::new(),
        },
        Effort::quick(scene.separation),
    );
    let unhindered: Result<Vec<Track>, _> = courses
        .iter()
        .map(|course| fit(course, &alone, quick))
        .collect();
    let resolved = match unhindered {
        Ok(tracks) => cbs::resolve(scene, courses, tracks, steps / 2),
        Err(_) => Err(courses.iter().map(|course| course.ideal.clone()).collect()),
    };
    let mut tracks = resolved.unwrap_or_else(|tracks| {
        Fallback::new(scene, courses, tracks).run(itineraries, &mut random)
    });
    untangle(scene, courses, itineraries, &mut tracks);
    let until = scene.steps() + (steps / 2).max(IMPROVING_STEPS * courses.len() as u64);
    improve(scene, courses, &mut tracks, until, &mut random);
    tracks
}

fn route(course: Course, track: &Track, struck_by: Option<usize>) -> Route {
    let mut trajectory: Vec<(f64, Point)> = Vec::new();
    let mut visits: Vec<(usize, usize, usize)> = Vec::new();
    let mut stage = 0;
    for knot in &track.knots {
        if trajectory
            .last()
            .is_none_or(|&(time, _)| knot.time > time + SAME_INSTANT)
        {
            trajectory.push((knot.time, knot.at));
        }
        let index = trajectory.len() - 1;
        let reached = &course.stages[stage.min(knot.stage)..knot.stage + usize::from(knot.holding)];
        for stop in reached
            .iter()
            .filter(|stage| stage.kind != Kind::Corner)
            .filter_map(|stage| stage.stop)
        {
            match visits.last_mut().filter(|visit| visit.0 == stop) {
                Some(visit) => visit.2 = index,
                None => visits.push((stop, index, index)),
            }
        }
        stage = knot.stage;
    }
    let mut failures = course.failures;
    failures.sort_by_key(|&(stop, _)| stop);
    Route {
        trajectory,
        visits,
        failures,
        struck_by,
    }
}
