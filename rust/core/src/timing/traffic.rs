//! What one drone must keep clear of: some other drones' tracks, and the moving obstacles.

use super::environment::Environment;
use super::itinerary::Cause;
use super::motion::{Motion, CHECKING_SLACK, FOREVER, STILL};
use super::track::{Extent, Track};
use crate::geometry::{distance, dot, point_to_segment, sub, Point};

/// Seconds added to every wait, so that drones pass just outside the separation and not on it.
const PAD: f64 = 1e-4;
/// A wait for a moving obstacle is first tried after it has moved this share of the separation.
const FIRST_STRIDE: f64 = 0.125;
/// Each further try waits longer by this factor.
const STRIDE_GROWTH: f64 = 1.15;
/// No drone waits longer for a moving obstacle, in seconds: no battery would last.
const LONGEST_WAIT: f64 = 3600.0;

/// Another drone's track, which counts up to a time.
#[derive(Clone, Copy)]
pub struct Other<'a> {
    pub drone: usize,
    pub track: &'a Track,
    pub until: f64,
}

/// The first thing that a motion runs into.
#[derive(Clone, Copy)]
pub struct Encounter {
    pub cause: Cause,
    pub time: f64,
    /// The place to go round: the other drone where the two would be closest, or where an obstacle is met.
    pub centre: Point,
    /// The motion's velocity as seen from the other.
    pub drift: Point,
}

/// Answers when one drone may be where.
pub struct Traffic<'a> {
    pub environment: &'a Environment<'a>,
    pub others: Vec<Other<'a>>,
}

impl<'a> Traffic<'a> {
    /// The whole of the tracks of those drones that `counts` picks.
    pub fn among(
        environment: &'a Environment<'a>,
        tracks: &'a [Track],
        counts: impl Fn(usize) -> bool,
    ) -> Self {
        let all = tracks.iter().enumerate().map(|(drone, track)| Other {
            drone,
            track,
            until: FOREVER,
        });
        Self {
            environment,
            others: all.filter(|other| counts(other.drone)).collect(),
        }
    }

    /// Whether a whole track keeps clear of everything.
    pub fn allows(&self, track: &Track) -> bool {
        self.environment
            .count(self.others.len() * track.knots.len());
        let clear_of = |other: &Other| {
            track
                .conflict(other.track, self.environment.spacing())
                .is_none_or(|time| time >= other.until)
        };
        self.others.iter().all(clear_of) && self.environment.strikes(track).is_none()
    }

    /// The first thing that `motion` runs into.
    pub fn encounter(&self, motion: &Motion) -> Option<Encounter> {
        let mut first = self
            .environment
            .first_strike(motion)
            .map(|(obstacle, time)| Encounter {
                cause: Cause::Obstacle(obstacle),
                time,
                centre: motion.at(time),
                drift: sub(
                    motion.velocity,
                    self.environment.obstacles.velocity_of(obstacle),
                ),
            });
        self.each_piece_near(motion, motion.end, |drone, piece| {
            let Some((time, delay)) = motion.hindered_by(piece, self.environment.spacing()) else {
                return;
            };
            let piece = piece.delayed(delay);
            if first.is_none_or(|first| time < first.time) {
                let drift = sub(motion.velocity, piece.velocity);
                let ahead = dot(sub(piece.at(time), motion.at(time)), drift)
                    / dot(drift, drift).max(f64::MIN_POSITIVE);
                let centre = piece.at((time + ahead).min(piece.end));
                first = Some(Encounter {
                    cause: Cause::Drone(drone),
                    time,
                    centre,
                    drift,
                });
            }
        });
        first
    }

    /// The first thing that comes too near a drone which waits at `at` from `time` on.
    pub fn disturbance(&self, at: Point, time: f64) -> Option<Encounter> {
        self.encounter(&Motion {
            from: at,
            velocity: STILL,
            start: time,
            end: FOREVER,
        })
    }

    /// The first drone to park for good too near a segment, and when it does.
    ///
    /// Those that start too near `start` do not count: a drone from there may be anywhere on its way out.
    pub fn parks_near(&self, (from, to): (Point, Point), start: Point) -> Option<(usize, f64)> {
        let near = |gap: f64| gap + CHECKING_SLACK < self.environment.separation;
        let counts = |other: &&Other| {
            other.until >= FOREVER
                && near(point_to_segment(other.track.last().at, from, to))
                && !near(distance(other.track.start(), start))
        };
        let parked = self.others.iter().filter(counts);
        parked
            .map(|other| (other.drone, other.track.finish()))
            .min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// The same flight at the earliest start, no later than `latest`, at which it is safe.
    pub fn earliest(&self, motion: &Motion, latest: f64) -> Option<Motion> {
        let duration = motion.end - motion.start;
        let mut blocked = Vec::new();
        self.each_piece_near(motion, latest + duration, |_, piece| {
            blocked.extend(motion.blocked_starts(piece, self.environment.spacing()));
        });
        blocked.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let (mut start, mut stride) = (motion.start, FIRST_STRIDE * self.environment.separation);
        loop {
            for &(first, last) in &blocked {
                if first < start && start < last {
                    start = last + PAD;
                }
            }
            if start > latest || start > FOREVER / 2.0 {
                return None;
            }
            let delayed = Motion {
                start,
                end: start + duration,
                ..*motion
            };
            let Some(obstacle) = self.environment.struck(&delayed) else {
                return Some(delayed);
            };
            let velocity = self.environment.obstacles.velocity_of(obstacle);
            self.environment.count(0);
            start += stride / dot(velocity, velocity).sqrt();
            stride *= STRIDE_GROWTH;
            if start > motion.start + LONGEST_WAIT {
                return None;
            }
        }
    }

    /// Calls `visit` on the pieces that come near the ground of `motion` between its start and `end`.
    fn each_piece_near(&self, motion: &Motion, end: f64, mut visit: impl FnMut(usize, &Motion)) {
        let (extent, separation) = (Extent::of(motion), self.environment.separation);
        let headway = self.environment.headway;
        let mut scanned = self.others.len();
        for other in self
            .others
            .iter()
            .filter(|other| extent.near(&other.track.extent, separation))
        {
            let end = (end + headway).min(other.until);
            for (piece, near) in other.track.pieces_after(motion.start - headway) {
                if piece.start >= end {
                    break;
                }
                scanned += 1;
                if extent.near(near, separation) {
                    visit(other.drone, piece);
                }
            }
        }
        self.environment.count(scanned);
    }
}
