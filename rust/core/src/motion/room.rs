//! Where the run-on may go: along the path, and beside it where that is clear and claimed.

use super::curve::Place;
use super::limits::greatest;
use super::path::Path;
use super::run_on::{Fan, RunOn};
use super::runoff::Runoff;
use crate::geometry::{add, dot, scale, sub, Point};
use crate::world::World;

/// Metres. Rays that end closer together than this are tested as one.
const SAME_RAY: f64 = 0.01;

/// The rule that bounds the speed, so that a drone whose companion dies comes to rest in safety.
#[derive(Clone, Copy)]
pub struct Room<'a> {
    /// How the autopilot stops.
    pub run_on: RunOn,
    /// Metres by which the run-on may leave what is clear and claimed. The margins include them.
    pub slack: f64,
    /// The arc up to which the run-on may follow the path.
    pub front: f64,
    /// What is claimed beside the path; `None` where all airspace is to be had, as in a plan.
    pub runoffs: Option<&'a [Runoff]>,
    /// What it must keep clear of beside the path.
    pub world: &'a World,
}

/// The part of a run-on that leaves the path: where each ray of its fan does so, and where it ends.
pub(super) struct Excursion {
    pub starts: Fan,
    pub ends: Fan,
}

impl Excursion {
    pub fn points(&self) -> impl Iterator<Item = Point> + '_ {
        self.starts.iter().chain(&self.ends).copied()
    }
}

impl Room<'_> {
    /// The highest speed up to `limit`, with its surge, whose run-on has room. `steady` is without the surge.
    pub(super) fn speed(
        &self,
        path: &Path,
        arc: f64,
        place: &Place,
        steady: f64,
        limit: f64,
    ) -> f64 {
        greatest(0.0, limit, |speed| {
            self.excursion(path, arc, place, speed.min(steady), speed)
                .is_none_or(|excursion| {
                    self.is_claimed(arc, &excursion) && self.is_clear(&excursion)
                })
        })
    }

    /// `None` if the run-on from that place stays by the path.
    pub(super) fn excursion(
        &self,
        path: &Path,
        arc: f64,
        place: &Place,
        steady: f64,
        surged: f64,
    ) -> Option<Excursion> {
        let turning = scale(place.bend, steady * steady);
        let fan = self.run_on.fan(scale(place.tangent, surged), turning);
        // The share of the way for which every ray is still by the path.
        let mut share = 1.0_f64;
        for ray in distinct(&fan).map(|index| fan[index]) {
            let length = dot(ray, ray).sqrt();
            if length > 0.0 {
                let line = (place.at, scale(ray, 1.0 / length));
                share =
                    share.min(path.follows(line, (arc, self.front), self.slack, length) / length);
            }
        }
        (share < 1.0).then(|| Excursion {
            starts: fan.map(|ray| add(place.at, scale(ray, share))),
            ends: fan.map(|ray| add(place.at, ray)),
        })
    }

    pub(super) fn is_claimed(&self, arc: f64, excursion: &Excursion) -> bool {
        let holds = |runoff: &Runoff| runoff.holds(arc, excursion, self.slack);
        self.runoffs.is_none_or(|runoffs| runoffs.iter().any(holds))
    }

    fn is_clear(&self, Excursion { starts, ends }: &Excursion) -> bool {
        distinct(ends).all(|ray| {
            self.world
                .unobstructed_but_for(starts[ray], ends[ray], self.slack)
        })
    }
}

/// The indices of the points that differ from all before them. In straight and level flight that is one.
fn distinct(fan: &Fan) -> impl Iterator<Item = usize> + '_ {
    let is_new = |&index: &usize| {
        let mut before = fan[..index].iter();
        before
            .all(|&other| dot(sub(other, fan[index]), sub(other, fan[index])) > SAME_RAY * SAME_RAY)
    };
    (0..fan.len()).filter(is_new)
}
