//! What flying takes, in seconds: closed forms of the model, for those who price many legs.

use super::{Conditions, Envelope, Limits, Path, Profile, Waypoint};
use crate::geometry::{distance, sub, Point};

/// Metres within which two points of a polyline are one.
const SAME_POINT: f64 = 1e-4;
/// Metres of path beyond which its arcs are too coarse for an envelope.
const LONGEST_PATH: f64 = 1e8;

impl Limits {
    /// The seconds of a straight leg that is entered and left at full speed.
    pub fn cruise_seconds(&self, from: Point, to: Point, speed: f64) -> f64 {
        (distance(from, to) / speed).max(1.0 / self.speed_along(sub(to, from)))
    }

    /// The seconds from rest to rest along a straight of that length, which allows that speed.
    pub fn straight_seconds(&self, length: f64, speed: f64) -> f64 {
        if length == 0.0 {
            return 0.0;
        }
        let peak = speed.min((length * self.acceleration).sqrt());
        length / peak + self.stop_seconds(peak)
    }

    /// The seconds that are lost by coming to rest from that speed and regaining it.
    pub fn stop_seconds(&self, speed: f64) -> f64 {
        speed / self.acceleration + self.ramp()
    }

    /// The seconds from rest to rest along a polyline, as its [`Profile`] has them.
    pub fn seconds(&self, points: &[Point], speed: f64) -> f64 {
        let legs = points.windows(2);
        let cruise = legs.fold(0.0, |sum, leg| {
            sum + self.cruise_seconds(leg[0], leg[1], speed)
        });
        let mut points = points.to_vec();
        points.dedup_by(|next, kept| distance(*kept, *next) < SAME_POINT);
        if points.is_empty() {
            return 0.0;
        }
        let exact = false;
        let waypoints = points.into_iter().map(|at| Waypoint { at, speed, exact });
        let path = Path::new(waypoints.collect(), 0.0);
        let span = path.span();
        if span.1 > LONGEST_PATH {
            return cruise;
        }
        let conditions = Conditions {
            limits: *self,
            air: None,
            room: None,
        };
        let profile = Profile::quickest(&Envelope::new(path, span, &conditions), 0.0);
        profile.duration().max(cruise)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limits() -> Limits {
        Limits::new(2.5, 4.0, 2.5, 1.5)
    }

    #[test]
    fn a_straight_takes_what_its_profile_takes() {
        let directions = [[1., 0., 0.], [0.8, 0., 0.6], [0.8, 0., -0.6], [0., 0., -1.]];
        for direction in directions {
            for (length, speed) in [(1.0, 5.0), (8.0, 5.0), (30.0, 15.0), (400.0, 10.0)] {
                let end = direction.map(|part| part * length);
                let allowed = length / limits().cruise_seconds([0.0; 3], end, speed);
                let estimate = limits().straight_seconds(length, allowed);
                let flown = limits().seconds(&[[0.0; 3], end], speed);
                assert!((estimate / flown - 1.0).abs() < 0.01, "{estimate} {flown}");
            }
        }
    }

    #[test]
    fn a_stop_costs_what_two_flights_take_more_than_one() {
        let flight = |length| limits().seconds(&[[0.0; 3], [length, 0.0, 0.0]], 8.0);
        let lost = 2.0 * flight(100.0) - flight(200.0);
        assert!((limits().stop_seconds(8.0) - lost).abs() < 0.05);
    }

    #[test]
    fn any_finite_polyline_has_a_time() {
        assert_eq!(limits().seconds(&[], 5.0), 0.0);
        assert_eq!(limits().seconds(&[[1.0; 3]; 3], 5.0), 0.0);
        let sizes = [0.0, 1e-100, 2e-9, 2e-4, 1.0, 1e7, 1e17, 1e300];
        for (far, near) in sizes.iter().flat_map(|&far| sizes.map(|near| (far, near))) {
            let there = [far, 0.0, 0.0];
            let points = [[0.0; 3], there, [far, near, near], there, [0.0, 0.0, -far]];
            for speed in [1e-200, 5.0, 1e200] {
                assert!(limits().seconds(&points, speed) >= 2.0 * far / speed);
            }
        }
    }
}
