//! One drone's flight through space and time.

use super::motion::{Motion, Spacing, FOREVER, STILL};
use crate::geometry::{distance, Point};

/// Points that are fewer metres apart are one.
pub const SAME_PLACE: f64 = 1e-9;

/// A corner of a track, and how far along its nominal path the drone is there.
#[derive(Clone, Copy, Debug)]
pub struct Knot {
    pub time: f64,
    pub at: Point,
    /// The first waypoint that is not yet complete.
    pub waypoint: usize,
    /// The drone has reached that waypoint, and holds there until the next knot.
    pub holding: bool,
}

impl Knot {
    /// A drone that is free to head for `waypoint`.
    pub fn new(time: f64, at: Point, waypoint: usize) -> Self {
        Self {
            time,
            at,
            waypoint,
            holding: false,
        }
    }
}

/// A box with its sides along the axes, to rule out conflicts cheaply.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    low: Point,
    high: Point,
}

impl Extent {
    /// The least box that holds a motion.
    pub fn of(motion: &Motion) -> Self {
        let (a, b) = (motion.from, motion.to());
        Self { low: a, high: a }.joined(&Self { low: b, high: b })
    }

    fn joined(self, other: &Self) -> Self {
        Self {
            low: std::array::from_fn(|axis| self.low[axis].min(other.low[axis])),
            high: std::array::from_fn(|axis| self.high[axis].max(other.high[axis])),
        }
    }

    /// False only if no two points of the boxes are nearer than `gap`.
    pub fn near(&self, other: &Self, gap: f64) -> bool {
        (0..3).all(|axis| {
            self.low[axis] - other.high[axis] < gap && other.low[axis] - self.high[axis] < gap
        })
    }
}

/// Straight between its knots, and parked for ever at the last.
#[derive(Clone, Debug)]
pub struct Track {
    pub knots: Vec<Knot>,
    /// The motions between the knots, and then the parking, each with its extent.
    pieces: Vec<(Motion, Extent)>,
    pub extent: Extent,
}

impl Track {
    /// `knots` is not empty, and in order of time.
    pub fn new(knots: Vec<Knot>) -> Self {
        let last = knots[knots.len() - 1];
        let parking = Motion {
            from: last.at,
            velocity: STILL,
            start: last.time,
            end: FOREVER,
        };
        let pieces: Vec<_> = knots
            .windows(2)
            .filter(|pair| pair[1].time > pair[0].time)
            .map(|pair| Motion::between(pair[0].at, pair[0].time, pair[1].at, pair[1].time))
            .chain([parking])
            .map(|motion| (motion, Extent::of(&motion)))
            .collect();
        let extent = pieces
            .iter()
            .fold(pieces[0].1, |all, (_, extent)| all.joined(extent));
        Self {
            knots,
            pieces,
            extent,
        }
    }

    /// A drone that never leaves `at`.
    pub fn parked(at: Point) -> Self {
        Self::new(vec![Knot::new(0.0, at, 0)])
    }

    /// The knots of `past`, and then those of `rest`, which begins with the last of them.
    pub fn spliced(past: &[Knot], rest: &[Knot]) -> Self {
        let needless = match (past, rest) {
            ([.., before, _], [joint, after, ..])
                if !before.holding && before.waypoint == joint.waypoint =>
            {
                let through = Motion::between(before.at, before.time, after.at, after.time);
                distance(through.at(joint.time), joint.at) < SAME_PLACE
            }
            _ => false,
        };
        Self::new([&past[..past.len() - 1], &rest[usize::from(needless)..]].concat())
    }

    /// Where the drone is at time 0.
    pub fn start(&self) -> Point {
        self.knots[0].at
    }

    /// The knot at which the drone parks.
    pub fn last(&self) -> &Knot {
        &self.knots[self.knots.len() - 1]
    }

    /// When the drone parks.
    pub fn finish(&self) -> f64 {
        self.last().time
    }

    /// Where the drone is at `time`.
    pub fn at(&self, time: f64) -> Point {
        let piece = self.pieces_after(time).first();
        piece.map_or(self.last().at, |(motion, _)| motion.at(time))
    }

    /// The furthest apart that the two are, from one time until another.
    pub fn widest_gap(&self, other: &Self, (from, until): (f64, f64)) -> f64 {
        let turns = self.knots.iter().chain(&other.knots).map(|knot| knot.time);
        let times = turns
            .filter(|&time| from < time && time < until)
            .chain([from, until]);
        times
            .map(|time| distance(self.at(time), other.at(time)))
            .fold(0.0, f64::max)
    }

    /// The pieces that are not over by `time`.
    pub fn pieces_after(&self, time: f64) -> &[(Motion, Extent)] {
        &self.pieces[self
            .pieces
            .partition_point(|(motion, _)| motion.end <= time)..]
    }

    /// The knots up to `time`, and one at that time. A hold under way is kept whole.
    pub fn until(&self, time: f64) -> Vec<Knot> {
        let count = self.knots.partition_point(|knot| knot.time <= time).max(1);
        let mut knots = self.knots[..count].to_vec();
        let last = knots[count - 1];
        if last.holding {
            knots.push(self.knots[count]);
        } else if last.time < time {
            knots.push(Knot {
                time,
                at: self.at(time),
                ..last
            });
        }
        knots
    }

    /// The first instant at which this one conflicts with the other.
    pub fn conflict(&self, other: &Self, spacing: Spacing) -> Option<f64> {
        if !self.extent.near(&other.extent, spacing.separation) {
            return None;
        }
        let mut theirs = &other.pieces[..];
        self.pieces.iter().find_map(|(mine, extent)| {
            let over = theirs
                .iter()
                .take_while(|(piece, _)| piece.end <= mine.start - spacing.headway);
            theirs = &theirs[over.count()..];
            let begun = theirs
                .iter()
                .take_while(|(piece, _)| piece.start < mine.end + spacing.headway);
            let near = begun.filter(|(_, near)| extent.near(near, spacing.separation));
            near.filter_map(|(piece, _)| mine.conflict(piece, spacing))
                .reduce(f64::min)
        })
    }
}
