//! Airspace beside a path, for the run-on to end in.
//!
//! Past a stop or a bend the run-on goes straight on, in a curve it fans out, and on a slope it levels off.
//! A runoff is the capsule that holds it for one stretch of the path, whichever of those it is.

use super::envelope::Envelope;
use super::profile::Profile;
use super::room::{Excursion, Room};
use crate::geometry::{add, distance, dot, point_to_segment, scale, sub, Point};

/// A stretch may always grow until its capsule is this many metres wide,
const LEAST_WIDTH: f64 = 0.75;
/// or this many times as wide as its widest single place needs.
const SPREAD: f64 = 1.3;
/// The share of the speed foreseen that is near enough for no other runoff to be needed.
const ENOUGH: f64 = 0.95;
/// m/s beyond the speed foreseen for which it is made, as a drone may come a little faster.
const SPARE_SPEED: f64 = 0.1;

/// What runoffs are to be made for.
#[derive(Clone, Copy, Debug)]
pub struct Demand {
    /// The arc as far as which they are needed.
    pub until: f64,
    /// The share of the best speed.
    pub speed: f64,
    /// The share of the run-on's length that one may be wide. Wide ones are fewer, and thin ones fit more often.
    pub width: f64,
    /// Metres of the path that one may be made for.
    pub stretch: f64,
}

/// All within `width` of a straight line. The claim's radius comes on top of that.
#[derive(Clone, Copy, Debug)]
pub struct Runoff {
    /// The ends of the line.
    pub axis: [Point; 2],
    /// Metres.
    pub width: f64,
    /// The first and the last arc whose run-on it was made for. It is given back after the last.
    pub stretch: (f64, f64),
}

impl Runoff {
    /// A capsule is convex, so with the ends of the rays it holds all that lies between them.
    pub(super) fn holds(&self, arc: f64, excursion: &Excursion, slack: f64) -> bool {
        let is_inside =
            |point| point_to_segment(point, self.axis[0], self.axis[1]) <= self.width + slack;
        arc <= self.stretch.1 && excursion.points().all(is_inside)
    }

    /// About the thinnest capsule round the excursions, of which there is at least one.
    fn around(excursions: &[(f64, Excursion)]) -> Self {
        let ((from, first), (until, last)) = (&excursions[0], &excursions[excursions.len() - 1]);
        let points: Vec<Point> = excursions
            .iter()
            .flat_map(|(_, each)| each.points())
            .collect();
        let middle = |points: &[Point]| {
            let sum = points.iter().copied().fold([0.0; 3], add);
            scale(sum, 1.0 / points.len() as f64)
        };
        let halfway = &excursions[excursions.len() / 2].1;
        let directions = [
            sub(middle(&last.ends), middle(&first.starts)),
            sub(middle(&halfway.ends), middle(&halfway.starts)),
        ];
        let [one, other] = directions.map(|direction| fit(&points, direction));
        let (axis, width) = if one.1 <= other.1 { one } else { other };
        Self {
            axis,
            width,
            stretch: (*from, *until),
        }
    }
}

/// The axis and the width of a capsule round the points that runs along `direction`.
fn fit(points: &[Point], direction: Point) -> ([Point; 2], f64) {
    let unit = scale(direction, 1.0 / dot(direction, direction).sqrt().max(1e-12));
    let along = |point: Point| dot(sub(point, points[0]), unit);
    let flat = |point: Point| sub(point, scale(unit, along(point)));
    let furthest = |from: Point| {
        let further = |most: (f64, Point), point: Point| {
            let squared = dot(sub(point, from), sub(point, from));
            if squared > most.0 {
                (squared, point)
            } else {
                most
            }
        };
        points
            .iter()
            .copied()
            .map(flat)
            .fold((0.0, from), further)
            .1
    };
    let edge = furthest(flat(points[0]));
    let centre = scale(add(edge, furthest(edge)), 0.5);
    let width = distance(furthest(centre), centre);
    // The round ends hold some of the points, so the axis can be shorter than they spread.
    let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
    for &point in points {
        let cap = (width.powi(2) - distance(flat(point), centre).powi(2))
            .max(0.0)
            .sqrt();
        (low, high) = (low.min(along(point) + cap), high.max(along(point) - cap));
    }
    ([low, high].map(|end| add(centre, scale(unit, end))), width)
}

/// The runoffs that `room` lacks for flying `profile`, to meet that demand.
///
/// `profile` was made under `envelope`. They are in order, and hold nothing that obstacles rule out.
pub fn runoffs_for(
    envelope: &Envelope,
    profile: &Profile,
    room: &Room,
    demand: Demand,
) -> Vec<Runoff> {
    let (path, stations) = (&envelope.path, &envelope.stations);
    // One station further, so that the way to it is covered too.
    let count = stations.partition_point(|station| station.arc < demand.until) + 1;
    let excursion = |index: usize, share: f64, spare: f64| {
        let (station, (speed, acceleration)) = (&stations[index], profile.motion_at(index));
        let surged = speed + room.run_on.surge * acceleration.max(0.0);
        let surged = (share * surged + spare).min(station.room);
        room.excursion(
            path,
            station.arc,
            &station.felt,
            surged.min(station.reachable),
            surged,
        )
    };
    let is_lacking = |index: usize| {
        excursion(index, ENOUGH * demand.speed, 0.0)
            .is_some_and(|needed| !room.is_claimed(stations[index].arc, &needed))
    };
    let lacking: Vec<bool> = (0..count.min(stations.len())).map(is_lacking).collect();
    let is_near_a_lack = |index: usize| {
        lacking[index.saturating_sub(1)..lacking.len().min(index + 2)].contains(&true)
    };
    let (mut runoffs, mut run) = (Vec::new(), Vec::new());
    for (index, station) in stations.iter().enumerate().take(count) {
        let wanted = is_near_a_lack(index).then(|| excursion(index, demand.speed, SPARE_SPEED));
        match wanted.flatten() {
            Some(wanted) => run.push((station.arc, wanted)),
            None => cover(&std::mem::take(&mut run), demand, &mut runoffs),
        }
    }
    cover(&run, demand, &mut runoffs);
    for runoff in &mut runoffs {
        runoff.width = (runoff.width - room.slack).max(0.0);
    }
    runoffs
}

/// Cuts the excursions of consecutive stations into stretches, each of which begins with the last one's end.
fn cover(run: &[(f64, Excursion)], demand: Demand, runoffs: &mut Vec<Runoff>) {
    let widest = |index: usize| {
        let (_, Excursion { starts, ends }) = &run[index];
        let alone = Runoff::around(&run[index..=index]).width;
        (SPREAD * alone)
            .max(LEAST_WIDTH)
            .max(demand.width * distance(starts[0], ends[0]))
    };
    let mut first = 0;
    while first < run.len() {
        let fitting = |last: usize| {
            let runoff = Runoff::around(&run[first..=last]);
            (runoff.width <= widest(first).max(widest(last)), runoff)
        };
        // The longest stretch that fits is found by halving. It has two stations even if it does not.
        let mut last = (first + 1).min(run.len() - 1);
        let (mut best, mut beyond) = (
            None,
            run.partition_point(|(arc, _)| arc - run[first].0 <= demand.stretch),
        );
        let mut tried = beyond - 1;
        while last < tried {
            match fitting(tried) {
                (true, runoff) => (best, last) = (Some(runoff), tried),
                (false, _) => beyond = tried,
            }
            tried = (last + beyond) / 2;
        }
        runoffs.push(best.unwrap_or_else(|| Runoff::around(&run[first..=last])));
        first = if last + 1 == run.len() {
            run.len()
        } else {
            last
        };
    }
}
