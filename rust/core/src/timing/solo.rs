//! The low level: one drone's quickest way through given traffic.
//!
//! A first search knows only the nominal path and side-steps round what it meets, so open air
//! costs next to nothing. Where walls spoil that, a second search adds a lattice, which finds bays and
//! other doors.

use super::detours::Lattice;
use super::frontier::Tuning;
use super::itinerary::Cause;
use super::motion::{Motion, FOREVER, STILL};
use super::nominal::NominalPath;
use super::search::{Search, Stuck};
use super::track::{Knot, Track};
use super::traffic::Traffic;
use super::waypoint::Kind;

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

/// A track through the whole of `nominal` that is clear of `traffic`: the ideal one, if that is.
pub fn fit(nominal: &NominalPath, traffic: &Traffic, effort: Effort) -> Result<Track, Stuck> {
    if traffic.allows(&nominal.ideal) {
        return Ok(nominal.ideal.clone());
    }
    find(nominal, &nominal.ideal.knots[..1], traffic, effort)
}

/// A track that begins with the knots of `past`, and is clear of `traffic` from time 0 on.
pub fn continue_from(
    nominal: &NominalPath,
    past: &[Knot],
    traffic: &Traffic,
    effort: Effort,
) -> Option<Track> {
    // A conflict may lie in the past, as in a hold under way, which no search can change.
    let track = find(nominal, past, traffic, effort).ok()?;
    traffic.allows(&track).then_some(track)
}

/// A track that begins with the knots of `past` and flies the rest of `nominal` clear of `traffic`.
fn find(
    nominal: &NominalPath,
    past: &[Knot],
    traffic: &Traffic,
    effort: Effort,
) -> Result<Track, Stuck> {
    let from = past[past.len() - 1];
    let waypoint = nominal.waypoints.get(from.waypoint).ok_or(Stuck::UNTRIED)?;
    let bounds = bounds(nominal, &from, traffic, effort.before)?;
    let mut open_air = Search::new(nominal, traffic, None, &bounds, IN_OPEN_AIR);
    let mut best = open_air.run(from, SMALL_ALLOWANCE);
    let finish = best
        .as_ref()
        .map_or(FOREVER, |knots| knots[knots.len() - 1].time);
    let delay = finish - nominal.estimate(&from).1;
    let notable = delay > NOTABLE_DELAY * traffic.environment.separation / waypoint.speed;
    if (open_air.is_cramped() && notable) || (best.is_err() && effort.thorough) {
        let bounds: Vec<f64> = bounds.iter().map(|bound| bound.min(finish)).collect();
        let allowance = best.as_ref().map_or(effort.allowance, |_| SMALL_ALLOWANCE);
        let tuning = Tuning {
            exhaustive: effort.thorough,
            ..ON_A_LATTICE
        };
        let mut search = Search::new(nominal, traffic, Some(effort.lattice), &bounds, tuning);
        best = search.run(from, allowance).or(best);
    }
    let knots = straighten(&best?, nominal, traffic);
    Ok(Track::spliced(past, &knots))
}

/// For a drone that heads for each waypoint, the time by which it must be set to end: any
/// later, and another drone would have parked for good beside a stop that it has yet to make.
fn bounds(
    nominal: &NominalPath,
    from: &Knot,
    traffic: &Traffic,
    before: f64,
) -> Result<Vec<f64>, Stuck> {
    let mut bounds = vec![before; nominal.waypoints.len() + 1];
    for (index, waypoint) in nominal
        .waypoints
        .iter()
        .enumerate()
        .skip(from.waypoint)
        .rev()
    {
        bounds[index] = bounds[index + 1];
        let fixed =
            matches!(waypoint.kind, Kind::Place | Kind::Straight) && waypoint.velocity == STILL;
        let begun = index == from.waypoint;
        let way = if waypoint.kind == Kind::Straight && !begun {
            nominal.leg(index)
        } else {
            (waypoint.at, waypoint.at)
        };
        let neighbour = traffic.parks_near(way, nominal.ideal.start());
        let Some((drone, time)) = neighbour.filter(|_| fixed) else {
            continue;
        };
        let (_, bound) = nominal.estimate(&Knot::new(time, way.0, index));
        let last = index + 1 == nominal.waypoints.len() && way.0 == waypoint.at;
        if last || nominal.estimate(from).1 > bound + LATE {
            return Err(Stuck {
                waypoint: index,
                cause: Cause::Drone(drone),
            });
        }
        bounds[index] = bounds[index].min(bound + LATE);
    }
    Ok(bounds)
}

/// Takes out the bends that are not needed, between one stop and the next. No other knot changes.
fn straighten(knots: &[Knot], nominal: &NominalPath, traffic: &Traffic) -> Vec<Knot> {
    let free = |knot: &Knot| {
        !knot.holding
            && nominal
                .waypoints
                .get(knot.waypoint)
                .is_some_and(|waypoint| waypoint.kind != Kind::Straight)
    };
    let passes_no_stop = |from: &Knot, to: &Knot| {
        nominal.waypoints[from.waypoint..to.waypoint]
            .iter()
            .all(|waypoint| waypoint.kind == Kind::Corner)
    };
    let mut kept = vec![knots[0]];
    for pair in knots[1..].windows(2) {
        let (from, middle, to) = (kept[kept.len() - 1], pair[0], pair[1]);
        let waits = middle.at == from.at || middle.at == to.at;
        let needless = !waits
            && free(&from)
            && free(&middle)
            && passes_no_stop(&from, &middle)
            && traffic.environment.clear(from.at, to.at)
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
