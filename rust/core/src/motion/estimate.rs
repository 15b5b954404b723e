//! What flying takes, in seconds: closed forms of the model, for those who price many legs.

use super::corners::reach_of_depth;
use super::{
    Conditions, Envelope, Limits, Path, Profile, Rounded, Timed, Vertex, Waypoint, CORNER_CUT,
};
use crate::geometry::{distance, scale, sub, Point};

/// Metres within which two points of a polyline are one.
const SAME_POINT: f64 = 1e-4;
/// Metres of path beyond which its arcs are too coarse for an envelope.
const LONGEST_PATH: f64 = 1e8;

/// The way from one corner to the next.
#[derive(Clone, Copy, Debug)]
pub struct Leg {
    /// A unit vector, or zero if it leads nowhere.
    pub direction: Point,
    /// Metres.
    pub length: f64,
    /// The highest that its slope allows.
    pub speed: f64,
}

impl Limits {
    /// A way of that length between two points, which is taken to rise or fall evenly.
    pub fn leg(&self, from: Point, to: Point, length: f64, speed: f64) -> Leg {
        let (offset, straight) = (sub(to, from), distance(from, to));
        if straight == 0.0 {
            return Leg {
                direction: [0.0; 3],
                length,
                speed,
            };
        }
        Leg {
            direction: scale(offset, 1.0 / straight),
            length,
            speed: speed.min(length.max(straight) * self.speed_along(offset)),
        }
    }

    /// The seconds that are lost on one half of a leg, if the drone is at rest at that end.
    pub fn rest_seconds(&self, leg: &Leg) -> f64 {
        (self.straight_seconds(leg.length, leg.speed) - leg.length / leg.speed) / 2.0
    }

    /// The seconds that are lost on the nearer halves of two legs, in the corner between them. The path
    /// must pass within `leeway` of its vertex, and may go wide of the legs by `swing`.
    pub fn turn_seconds(&self, into: &Leg, out: &Leg, leeway: f64, swing: f64) -> f64 {
        self.bend_seconds(
            [into, out],
            distance(into.direction, out.direction),
            leeway,
            swing,
        )
    }

    /// As `turn_seconds`, where `turn` is the distance between the two directions.
    pub fn bend_seconds(&self, legs: [&Leg; 2], turn: f64, leeway: f64, swing: f64) -> f64 {
        let [into, out] = legs;
        let depth = if leeway > 0.0 { leeway + swing } else { 0.0 };
        let room =
            reach_of_depth(depth.max(CORNER_CUT), turn).min(into.length.min(out.length) / 2.0);
        let rounded = (2.0 * self.acceleration * room / turn).sqrt();
        let speed = into.speed.min(out.speed).min(rounded);
        // The drone keeps that speed through the parabola, which takes this long on either side.
        let bending = speed * turn / (2.0 * self.acceleration);
        let lost = |leg: &Leg| {
            let straight = (leg.length / 2.0 - speed * bending).max(0.0);
            let peak = (speed * speed + 2.0 * self.acceleration * straight)
                .sqrt()
                .min(leg.speed);
            let gathering = (peak - speed) / self.acceleration;
            bending * (1.0 - speed / leg.speed)
                + gathering * (1.0 - (speed + peak) / (2.0 * leg.speed))
        };
        // Swinging wide makes up what the leeway lacks of the bend's depth, and lengthens both legs.
        let swung = (turn * speed * bending / 4.0 - leeway).clamp(0.0, swing);
        lost(into) + lost(out) + swung * turn * (0.5 / into.speed + 0.5 / out.speed)
    }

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

    /// As `seconds`, along a line in open air whose points may each be missed by their leeway.
    pub fn line_seconds(&self, line: &[(Point, f64)], speed: f64) -> f64 {
        let vertex = |&(at, leeway): &(Point, f64)| Vertex {
            point: Timed { at, time: 0.0 },
            speed,
            leeway,
            swing: leeway,
            is_guide: false,
        };
        let mut vertices: Vec<_> = line.iter().map(vertex).collect();
        vertices.dedup_by_key(|vertex| vertex.point);
        let rounded = Rounded::new(&vertices, self, |_, _| true);
        let points: Vec<_> = rounded.points.iter().map(|point| point.at).collect();
        self.seconds(&points, speed)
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
    fn a_turn_costs_what_its_rounded_flight_takes_more_than_a_straight() {
        for degrees in [0.0, 10.0, 30.0, 60.0, 90.0, 135.0, 170.0f64] {
            for (speed, leeway) in [
                (5.0, 0.2),
                (5.0, 1.0),
                (10.0, 0.5),
                (10.0, 2.0),
                (15.0, 1.0),
            ] {
                let (sin, cos) = degrees.to_radians().sin_cos();
                let points = [[-200., 0., 0.], [0.; 3], [200. * cos, 200. * sin, 0.]];
                let flown = limits().line_seconds(&points.map(|at| (at, leeway)), speed);
                let lost = flown - limits().straight_seconds(400.0, speed);
                let [into, out] =
                    [0, 1].map(|side| limits().leg(points[side], points[side + 1], 200.0, speed));
                let estimate = limits().turn_seconds(&into, &out, leeway, leeway);
                assert!(
                    (estimate - lost).abs() < 0.1 + 0.15 * lost,
                    "{degrees} {speed} {estimate} {lost}"
                );
            }
        }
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
