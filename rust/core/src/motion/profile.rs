//! The quickest flight under an envelope.

use super::envelope::Envelope;

/// When the lead passes a station, and how fast.
#[derive(Clone, Copy, Debug)]
struct Passage {
    arc: f64,
    speed: f64,
    time: f64,
}

/// A flight that ends at rest. Its times are the drone's, which is half a ramp behind its lead.
///
/// ```
/// use covey_core::motion::{Conditions, Envelope, Limits, Path, Profile, Waypoint};
/// let ends = [[0., 0., 10.], [100., 0., 10.]].map(|at| Waypoint { at, speed: 5.0, exact: false });
/// let conditions = Conditions { limits: Limits::new(2.5, 4.0, 2.5, 1.5), air: None, room: None };
/// let envelope = Envelope::new(Path::new(ends.to_vec(), 0.0), (0.0, 100.0), &conditions);
/// let s_curve = 100.0 / 5.0 + 5.0 / 2.5 + 2.5 / 4.0;
/// assert!((Profile::quickest(&envelope, 0.0).duration() - s_curve).abs() < 0.02);
/// ```
#[derive(Clone, Debug)]
pub struct Profile {
    passages: Vec<Passage>,
    ramp: f64,
}

impl Profile {
    /// From the envelope's first arc at `speed`, or as near to that as the envelope allows.
    pub fn quickest(envelope: &Envelope, speed: f64) -> Self {
        let stations = &envelope.stations;
        let mut now = Passage {
            arc: stations[0].arc,
            speed: speed.min(stations[0].squared.sqrt()),
            time: 0.0,
        };
        let mut passages = Vec::with_capacity(stations.len());
        for (index, pair) in stations.windows(2).enumerate() {
            passages.push(now);
            let (length, squared) = (pair[1].arc - now.arc, now.speed * now.speed);
            let allowed = 2.0 * length * envelope.speed_up(now.arc, &pair[0].place, now.speed);
            let gain = envelope.most_gain(index, squared, false).min(allowed);
            let speed = (squared + gain).min(pair[1].squared).sqrt();
            // An interval from rest to rest is too short to have had a station in its middle.
            let from_rest = || 2.0 * (length / envelope.limits.acceleration).sqrt();
            let mean = (now.speed + speed) / 2.0;
            now = Passage {
                arc: pair[1].arc,
                speed,
                time: now.time
                    + if mean > 0.0 {
                        length / mean
                    } else {
                        from_rest()
                    },
            };
        }
        passages.push(now);
        Self {
            passages,
            ramp: envelope.limits.ramp(),
        }
    }

    fn last(&self) -> &Passage {
        &self.passages[self.passages.len() - 1]
    }

    /// Seconds until the drone is at rest; 0 if it goes nowhere.
    pub fn duration(&self) -> f64 {
        match self.last().time {
            0.0 => 0.0,
            lead => lead + self.ramp,
        }
    }

    /// When the drone is at that arc: 0 up to the first, and the duration from the last on.
    pub fn time_at(&self, arc: f64) -> f64 {
        if arc <= self.passages[0].arc {
            return 0.0;
        }
        if arc >= self.last().arc {
            return self.duration();
        }
        let index = self.passages.partition_point(|passage| passage.arc <= arc) - 1;
        let (before, after) = (self.passages[index], self.passages[index + 1]);
        let share = (arc - before.arc) / (after.arc - before.arc);
        let share_of_time = match before.speed + after.speed {
            0.0 => share,
            sum => share * sum / (before.speed + self.speed_at(arc)).max(f64::MIN_POSITIVE),
        };
        before.time + share_of_time * (after.time - before.time) + self.ramp / 2.0
    }

    /// The arcs of the stations, between which the acceleration is constant.
    pub fn arcs(&self) -> impl Iterator<Item = f64> + '_ {
        self.passages.iter().map(|passage| passage.arc)
    }

    /// The lead's speed at that arc.
    pub fn speed_at(&self, arc: f64) -> f64 {
        let index = self.passages[1..].partition_point(|passage| passage.arc <= arc);
        let (before, (speed, acceleration)) = (self.passages[index], self.motion_at(index));
        let gain = 2.0 * acceleration * (arc - before.arc).max(0.0);
        (speed * speed + gain).max(0.0).sqrt()
    }

    /// The speed at a station of the envelope, and the acceleration until the next.
    pub(super) fn motion_at(&self, station: usize) -> (f64, f64) {
        let here = self.passages[station];
        let acceleration = self.passages.get(station + 1).map_or(0.0, |next| {
            (next.speed.powi(2) - here.speed.powi(2)) / (2.0 * (next.arc - here.arc))
        });
        (here.speed, acceleration)
    }
}
