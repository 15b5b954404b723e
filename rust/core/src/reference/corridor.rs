//! The claimed path ahead of a drone, and how fast each place on it may be flown.

use super::progress::{Progress, CREEP};
use super::run_on::RunOn;
use crate::geometry::{add, distance, dot, scale, sub, Point};

/// Metres within which one keel takes over from another.
const JOINT: f64 = 1e-4;

/// A second claimed line, `sag` metres under a climb or over a descent, between two arcs.
#[derive(Clone, Copy, Debug)]
pub struct Keel {
    /// The first arc.
    pub start: f64,
    /// The last arc, which may lie on the spur.
    pub end: f64,
    /// Metres of height.
    pub sag: f64,
}

/// A straight part of the path, with what is claimed beside it.
#[derive(Clone, Debug)]
pub struct Segment {
    /// Its two ends.
    pub ends: [Point; 2],
    /// The arcs of those.
    pub arcs: [f64; 2],
    /// A unit vector, or zero if it has no length.
    pub direction: Point,
    /// m/s: the limit that its slope sets.
    pub fastest: f64,
    /// Metres claimed straight on past its end.
    pub spur: f64,
    /// In order.
    pub keels: Vec<Keel>,
}

impl Segment {
    pub(super) fn at(&self, along: f64) -> Point {
        if along < self.arcs[1] {
            add(self.ends[0], scale(self.direction, along - self.arcs[0]))
        } else {
            self.ends[1]
        }
    }
}

/// Consecutive segments, and the rule that the run-on stays within `room` of what is claimed.
pub struct Corridor {
    segments: Vec<Segment>,
    /// For each, the arc up to which a run-on along its line stays in the claim without a spur.
    straights: Vec<f64>,
    room: f64,
    run_on: RunOn,
}

impl Corridor {
    /// The claim ends at the arc `granted`. `None` if there are no segments.
    pub fn new(segments: Vec<Segment>, granted: f64, room: f64, run_on: RunOn) -> Option<Self> {
        let straights = (0..segments.len())
            .map(|first| straight_until(&segments[first..], room).min(granted + room))
            .collect();
        (!segments.is_empty()).then_some(Self {
            segments,
            straights,
            room,
            run_on,
        })
    }

    /// The segment that goes on from `along`.
    pub(super) fn segment(&self, along: f64) -> &Segment {
        &self.segments[self.index(along)]
    }

    fn index(&self, along: f64) -> usize {
        self.segments[1..].partition_point(|segment| segment.arcs[0] <= along)
    }

    /// Whether one step may lead from the arc `from` to `to`. A creep is always allowed.
    pub(super) fn allows(&self, from: f64, to: Progress) -> bool {
        let (index, surged) = (self.index(from), self.run_on.surged(to));
        let segment = &self.segments[index];
        surged <= CREEP
            || (to.speed <= segment.fastest
                && self.has_room_ahead(index, to)
                && self.has_room_to_level(segment, from, to))
    }

    /// At a bend the run-on goes straight on. The bend itself is taken no faster for a spur.
    fn has_room_ahead(&self, index: usize, to: Progress) -> bool {
        let segment = &self.segments[index];
        let (bend, end) = (segment.arcs[1], to.along + self.run_on.distance(to));
        let on_spur = to.along < bend && end <= bend + segment.spur + self.room;
        end <= self.straights[index] || (segment.spur > 0.0 && on_spur)
    }

    /// On a slope the run-on levels off, and must stay near the path or over its keels.
    fn has_room_to_level(&self, segment: &Segment, from: f64, to: Progress) -> bool {
        let rise = segment.direction[2].abs();
        let aside = rise * (1.0 - rise * rise).max(0.0).sqrt();
        let level = self.run_on.levelled().distance(to);
        let fits = |sag: f64| level * aside <= self.room + sag * aside / rise;
        if aside == 0.0 || fits(0.0) {
            return true;
        }
        let (mut covered, mut sag) = (from, f64::INFINITY);
        for keel in &segment.keels {
            if (keel.start - JOINT..keel.end).contains(&covered) {
                (covered, sag) = (keel.end, sag.min(keel.sag));
                if to.along + self.run_on.distance(to) <= covered + self.room {
                    return fits(sag);
                }
            }
        }
        false
    }
}

/// The arc up to which the line of the first segment stays within `room` of them all.
fn straight_until(segments: &[Segment], room: f64) -> f64 {
    let Segment {
        ends: [origin, _],
        arcs: [begins, _],
        direction,
        ..
    } = segments[0];
    let past = |aside: f64| (room * room - aside * aside).sqrt();
    let (mut reached, mut aside) = (0.0, 0.0);
    for point in segments.iter().map(|segment| segment.ends[1]) {
        let ahead = dot(sub(point, origin), direction);
        if ahead < reached {
            break;
        }
        let next_aside = distance(point, add(origin, scale(direction, ahead)));
        if next_aside > room {
            let leaves = reached + (ahead - reached) * (room - aside) / (next_aside - aside);
            return begins + leaves.max(reached + past(aside));
        }
        (reached, aside) = (ahead, next_aside);
    }
    begins + reached + past(aside)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// It runs on for a second at its speed, with no braking distance to speak of.
    const A_SECOND: RunOn = RunOn {
        delay: 1.0,
        braking: 1e9,
        surge: 0.0,
        vertical: 0.0,
    };

    /// 10 m east and then 10 m along `turned`, with half a metre of room.
    fn corner(turned: Point, spur: f64) -> Corridor {
        let segment = |start: Point, direction: Point, begins: f64, spur: f64| Segment {
            ends: [start, add(start, scale(direction, 10.0))],
            arcs: [begins, begins + 10.0],
            direction,
            fastest: f64::INFINITY,
            spur,
            keels: Vec::new(),
        };
        let segments = vec![
            segment([0.0; 3], [1.0, 0.0, 0.0], 0.0, spur),
            segment([10.0, 0.0, 0.0], turned, 10.0, 0.0),
        ];
        Corridor::new(segments, 20.0, 0.5, A_SECOND).unwrap()
    }

    fn assert_fastest(corridor: &Corridor, along: f64, fastest: f64) {
        let allows = |speed| {
            let acceleration = 0.0;
            let to = Progress {
                along,
                speed,
                acceleration,
            };
            corridor.allows(along, to)
        };
        assert!(allows(fastest - 0.01) && !allows(fastest + 0.01));
    }

    #[test]
    fn the_run_on_may_pass_a_bend_by_the_room_and_the_spur() {
        assert_fastest(&corner([0.0, 1.0, 0.0], 0.0), 8.0, 2.5);
        assert_fastest(&corner([0.0, 1.0, 0.0], 3.0), 8.0, 5.5);
        assert_fastest(
            &corner([0.96, 0.28, 0.0], 0.0),
            8.0,
            2.0 + 0.5 * 0.96 / 0.28,
        );
    }

    #[test]
    fn a_slope_without_a_keel_is_flown_no_faster_than_levels_off_in_the_room() {
        assert_fastest(&corner([0.8, 0.0, 0.6], 0.0), 12.0, 0.5 / (0.8 * 0.6));
    }
}
