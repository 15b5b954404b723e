//! The low level: one drone's quickest way through given traffic.
//!
//! A first search knows only the course and side-steps round what it meets, so open air costs next to
//! nothing. Where walls spoil that, a second search adds a lattice, which finds bays and other doors.

use super::course::Course;
use super::detours::Lattice;
use super::frontier::Tuning;
use super::motion::{Motion, FOREVER, STILL};
use super::search::{Search, Stuck};
use super::stage::Kind;
use super::track::{Knot, Track};
use super::traffic::Traffic;
use super::Cause;

/// The moves that a search without a lattice may try, or one that only seeks to better a known way.
const SMALL_ALLOWANCE: usize = 200;
/// A delay that is worth a search of the lattice, in the times it takes to fly one separation.
const NOTABLE_DELAY: f64 = 3.0;
/// Nearly A*, and quick to give up.
const IN_OPEN_AIR: Tuning = Tuning {
    greed: 0.02,
    most_detours: 6,
    exhaustive: false,
};
/// Greedy, since a lattice has a great many ways that are nearly as good.
const ON_A_LATTICE: Tuning = Tuning {
    greed: 0.4,
    most_detours: 300,
    exhaustive: false,
};
/// The efforts in the ladder.
pub const RUNGS: usize = 4;
/// Seconds forgiven to rounding when a flight is ruled out as too late.
const LATE: f64 = 1e-6;

/// How hard a search tries where side-steps are not enough.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    lattice: Lattice,
    /// The moves that it may try.
    allowance: usize,
    /// It tries the lattice even in open air, and leaves no detour untried.
    thorough: bool,
    /// Only a flight that ends before this time is of use.
    before: f64,
}

impl Effort {
    /// The effort for a search that is one of many.
    pub fn quick(separation: f64) -> Self {
        Self::ladder(separation)[0]
    }

    /// The same effort, for a flight that is of use only if it ends before `time`.
    pub fn ending_before(self, time: f64) -> Self {
        Self {
            before: time,
            ..self
        }
    }

    /// Ever greater efforts, from one that is quick to fail.
    pub fn ladder(separation: f64) -> [Self; RUNGS] {
        let coarse = Lattice::coarsest(separation);
        let rungs = [
            (coarse, 1_500, false),
            (coarse, 20_000, true),
            (coarse.finer(), 40_000, true),
            (coarse.finer().finer(), 40_000, true),
        ];
        rungs.map(|(lattice, allowance, thorough)| Self {
            lattice,
            allowance,
            thorough,
            before: FOREVER,
        })
    }
}

/// A track through the whole of `course` that is clear of `traffic`: the ideal one, if that is.
pub fn fit(course: &Course, traffic: &Traffic, effort: Effort) -> Result<Track, Stuck> {
    if traffic.allows(&course.ideal) {
        return Ok(course.ideal.clone());
    }
    find(course, &course.ideal.knots[..1], traffic, effort)
}

/// A track that begins with the knots of `past`, and is clear of `traffic` from time 0 on.
pub fn continue_from(
    course: &Course,
    past: &[Knot],
    traffic: &Traffic,
    effort: Effort,
) -> Option<Track> {
    // A conflict may lie in the past, as in a hold under way, which no search can change.
    let track = find(course, past, traffic, effort).ok()?;
    traffic.allows(&track).then_some(track)
}

/// A track that begins with the knots of `past` and flies the rest of `course` clear of `traffic`.
fn find(course: &Course, past: &[Knot], traffic: &Traffic, effort: Effort) -> Result<Track, Stuck> {
    let from = past[past.len() - 1];
    let stage = course.stages.get(from.stage).ok_or(Stuck::UNTRIED)?;
    let bounds = bounds(course, &from, traffic, effort.before)?;
    let mut open_air = Search::new(course, traffic, None, &bounds, IN_OPEN_AIR);
    let mut best = open_air.run(from, SMALL_ALLOWANCE);
    let finish = best
        .as_ref()
        .map_or(FOREVER, |knots| knots[knots.len() - 1].time);
    let delay = finish - course.estimate(&from).1;
    let notable = delay > NOTABLE_DELAY * traffic.scene.separation / stage.speed;
    if (open_air.is_cramped() && notable) || (best.is_err() && effort.thorough) {
        let bounds: Vec<f64> = bounds.iter().map(|bound| bound.min(finish)).collect();
        let allowance = best.as_ref().map_or(effort.allowance, |_| SMALL_ALLOWANCE);
        let tuning = Tuning {
            exhaustive: effort.thorough,
            ..ON_A_LATTICE
        };
        let mut search = Search::new(course, traffic, Some(effort.lattice), &bounds, tuning);
        best = search.run(from, allowance).or(best);
    }
    let knots = straighten(&best?, course, traffic);
    Ok(Track::spliced(past, &knots))
}

/// For a drone that heads for each stage, the time by which it must be set to end its course: any
/// later, and another drone would have parked for good beside a stop that it has yet to make.
fn bounds(course: &Course, from: &Knot, traffic: &Traffic, before: f64) -> Result<Vec<f64>, Stuck> {
    let mut bounds = vec![before; course.stages.len() + 1];
    for (index, stage) in course.stages.iter().enumerate().skip(from.stage).rev() {
        bounds[index] = bounds[index + 1];
        let fixed = matches!(stage.kind, Kind::Place | Kind::Straight) && stage.velocity == STILL;
        let begun = index == from.stage;
        let way = if stage.kind == Kind::Straight && !begun {
            course.leg(index)
        } else {
            (stage.at, stage.at)
        };
        let neighbour = traffic.parks_near(way, course.ideal.start());
        let Some((drone, time)) = neighbour.filter(|_| fixed) else {
            continue;
        };
        let (_, bound) = course.estimate(&Knot::new(time, way.0, index));
        let last = index + 1 == course.stages.len() && way.0 == stage.at;
        if last || course.estimate(from).1 > bound + LATE {
            return Err(Stuck {
                stage: index,
                cause: Cause::Drone(drone),
            });
        }
        bounds[index] = bounds[index].min(bound + LATE);
    }
    Ok(bounds)
}

/// Takes out the bends that are not needed, between one stop and the next. No other knot changes.
fn straighten(knots: &[Knot], course: &Course, traffic: &Traffic) -> Vec<Knot> {
    let free = |knot: &Knot| {
        !knot.holding
            && course
                .stages
                .get(knot.stage)
                .is_some_and(|stage| stage.kind != Kind::Straight)
    };
    let passes_no_stop = |from: &Knot, to: &Knot| {
        course.stages[from.stage..to.stage]
            .iter()
            .all(|stage| stage.kind == Kind::Corner)
    };
    let mut kept = vec![knots[0]];
    for pair in knots[1..].windows(2) {
        let (from, middle, to) = (kept[kept.len() - 1], pair[0], pair[1]);
        let waits = middle.at == from.at || middle.at == to.at;
        let needless = !waits
            && free(&from)
            && free(&middle)
            && passes_no_stop(&from, &middle)
            && traffic.scene.clear(from.at, to.at)
            && traffic
                .encounter(&Motion::between(from.at, from.time, to.at, to.time))
                .is_none();
        if !needless {
            kept.push(middle);
        }
    }
    kept.extend(knots[1..].last());
    kept
}
