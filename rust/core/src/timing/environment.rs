//! What all searches of one schedule share: the obstacles, the limits, and the count of their work.

use std::cell::Cell;

use super::motion::{Motion, Spacing, FOREVER};
use super::obstacles::Obstacles;
use super::track::Track;
use crate::geometry::Point;

/// The clock on which moving obstacles are timed, in seconds.
const TICK: f64 = 0.01;
/// Scanning this many pieces of track takes about as long as one question to the obstacles.
const PIECES_A_STEP: usize = 32;
/// With a headway, a question takes about this many times as long.
const STEPS_WITH_HEADWAY: u64 = 4;

pub struct Environment<'a> {
    pub obstacles: &'a Obstacles,
    pub separation: f64,
    /// Seconds, as in [`Spacing`].
    pub headway: f64,
    /// The seconds in which a drone of the fleet's mean speed flies one separation: the unit of delay.
    pub beat: f64,
    /// A drone that stands still is kept from moving obstacles up to this time.
    pub horizon: f64,
    steps: Cell<u64>,
}

impl<'a> Environment<'a> {
    pub fn new(obstacles: &'a Obstacles, spacing: Spacing, beat: f64, horizon: f64) -> Self {
        Self {
            obstacles,
            separation: spacing.separation,
            headway: spacing.headway,
            beat,
            horizon,
            steps: Cell::new(0),
        }
    }

    /// How far apart the drones stay.
    pub fn spacing(&self) -> Spacing {
        Spacing {
            separation: self.separation,
            headway: self.headway,
        }
    }

    /// The work done so far.
    pub fn steps(&self) -> u64 {
        self.steps.get()
    }

    /// Counts one question, in which `pieces` of track were looked at.
    pub fn count(&self, pieces: usize) {
        let weight = if self.headway > 0.0 {
            STEPS_WITH_HEADWAY
        } else {
            1
        };
        self.steps
            .set(self.steps.get() + weight * (1 + (pieces / PIECES_A_STEP) as u64));
    }

    /// Whether a straight flight keeps clear of the fixed obstacles, and keeps the safe heights.
    pub fn clear(&self, from: Point, to: Point) -> bool {
        self.count(0);
        self.obstacles.world.clear(from, to)
    }

    /// As `clear`, for a flight whose heights a task sets.
    pub fn unobstructed(&self, from: Point, to: Point) -> bool {
        self.count(0);
        self.obstacles.world.unobstructed(from, to)
    }

    /// The drones other than `own` whose tracks conflict with `track`.
    pub fn hit_by(&self, track: &Track, tracks: &[Track], own: usize) -> Vec<usize> {
        self.count(tracks.len() * track.knots.len());
        let hits = |&other: &usize| {
            other != own && track.conflict(&tracks[other], self.spacing()).is_some()
        };
        (0..tracks.len()).filter(hits).collect()
    }

    /// The first moving obstacle that comes too near a track.
    pub fn strikes(&self, track: &Track) -> Option<usize> {
        track
            .pieces_after(0.0)
            .iter()
            .find_map(|(motion, _)| self.struck(motion))
    }

    /// A moving obstacle that comes too near a motion.
    pub fn struck(&self, motion: &Motion) -> Option<usize> {
        let end = if motion.end < FOREVER {
            motion.end
        } else {
            self.horizon.max(motion.start)
        };
        self.obstacles.struck_by(&Motion { end, ..*motion })
    }

    /// The moving obstacle that first comes too near a motion, and the last tick before it does.
    pub fn first_strike(&self, motion: &Motion) -> Option<(usize, f64)> {
        let mut obstacle = self.struck(motion)?;
        let end = if motion.end < FOREVER {
            motion.end
        } else {
            self.horizon
        };
        let (mut safe, mut struck) = ((motion.start / TICK).floor(), (end / TICK).ceil());
        while struck - safe > 1.0 {
            let middle = ((safe + struck) / 2.0).floor();
            self.count(0);
            match self.struck(&Motion {
                end: middle * TICK,
                ..*motion
            }) {
                Some(first) => (obstacle, struck) = (first, middle),
                None => safe = middle,
            }
        }
        Some((obstacle, motion.start.max(safe * TICK)))
    }
}
