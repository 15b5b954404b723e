//! Motion along a path with limited acceleration and jerk.

use std::iter::successors;

use super::progress::Progress;
use super::run_on::RunOn;

/// What a drone can follow. All are positive.
#[derive(Clone, Copy, Debug)]
pub struct Agility {
    /// For speeding up, and for slowing down as planned.
    pub acceleration: f64,
    /// For slowing down when the plan no longer fits. No less than `acceleration`.
    pub braking: f64,
    /// The most that the acceleration changes in a second.
    pub jerk: f64,
    /// Seconds between setpoints.
    pub period: f64,
}

impl Agility {
    /// The next acceleration on the quickest way to `wish` that eases off as it gets there.
    pub(super) fn towards(self, now: Progress, wish: f64, most: f64, seconds: f64) -> f64 {
        let (gap, change) = (wish - now.speed, self.jerk * seconds);
        let easing = (change * change / 4.0 + 2.0 * self.jerk * gap.abs()).sqrt() - change / 2.0;
        let goal = easing.min(gap.abs() / seconds).min(most).copysign(gap);
        goal.max(now.acceleration - change)
            .min(now.acceleration + change)
    }

    /// One period further on the way to `wish`.
    fn step(self, now: Progress, wish: f64) -> Progress {
        let acceleration = self.towards(now, wish, self.acceleration, self.period);
        now.after(self.period, acceleration)
    }

    /// `start`, and each period of a planned stop from there, down to a creep.
    pub(super) fn stop_from(self, start: Progress) -> impl Iterator<Item = Progress> {
        successors(Some(start), move |&now| {
            now.is_under_way().then(|| self.step(now, 0.0))
        })
    }

    /// The arc at which a stop ends that begins after `notice` more periods on the way to `wish`.
    ///
    /// With `run_on`, the furthest that the vehicle gets if the setpoints cease at any moment of it.
    pub fn reach(self, now: Progress, wish: f64, notice: usize, run_on: Option<RunOn>) -> f64 {
        let end = |at: Progress| at.along + run_on.map_or(0.0, |run_on| run_on.distance(at));
        let (mut now, mut furthest) = (now, end(now));
        for _ in 0..notice {
            now = self.step(now, wish);
            furthest = furthest.max(end(now));
        }
        self.stop_from(now).map(end).fold(furthest, f64::max)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const AGILITY: Agility = Agility {
        acceleration: 2.5,
        braking: 3.0,
        jerk: 4.0,
        period: 0.001,
    };

    fn cruising(speed: f64) -> Progress {
        Progress {
            speed,
            ..Progress::default()
        }
    }

    #[test]
    fn a_stop_is_as_long_as_the_s_curve() {
        for speed in [2.0, 5.0, 12.0] {
            let s_curve = speed * speed / (2.0 * 2.5) + speed * 2.5 / (2.0 * 4.0);
            let reach = AGILITY.reach(cruising(speed), speed, 0, None);
            assert!((reach - s_curve).abs() < 0.02, "{reach} for {s_curve}");
            let late = AGILITY.reach(cruising(speed), speed, 500, None);
            assert!((late - reach - speed / 2.0).abs() < 1e-6);
        }
    }

    #[test]
    fn at_rest_it_reaches_nowhere() {
        assert_eq!(AGILITY.reach(cruising(0.0), 0.0, 5, None), 0.0);
    }
}
