//! The quickest flight along a course, for a drone that no other holds up.

use super::course::{ahead, Mark};
use super::dynamics::Dynamics;
use super::track::Knot;
use super::waypoint::Waypoint;
use crate::geometry::lerp;
use crate::motion::{self, Conditions, Envelope, Path, Profile, Room};
use crate::world::World;

/// Metres. A station of the profile that is nearer than this to a mark tells nothing new.
const NEAR: f64 = 1e-3;

/// A point of a flight.
#[derive(Clone, Copy, Debug)]
pub struct Passage {
    /// With the true time.
    pub knot: Knot,
    pub arc: f64,
    pub speed: f64,
    /// A trajectory cannot do without it.
    pub matters: bool,
}

impl Passage {
    /// The point at `arc`, on the straight to `next`, were it flown at a steady speed.
    pub fn towards(&self, next: &Self, arc: f64) -> Self {
        let share = (arc - self.arc) / (next.arc - self.arc);
        let between = |here: f64, there: f64| here + share * (there - here);
        Self {
            knot: Knot {
                at: lerp(self.knot.at, next.knot.at, share),
                time: between(self.knot.time, next.knot.time),
                ..self.knot
            },
            arc,
            speed: between(self.speed.powi(2), next.speed.powi(2)).sqrt(),
            matters: false,
        }
    }
}

/// A passage for each mark, and more between them where the speed may change. Holds last as searched.
pub fn free_flight(
    marks: &[Mark],
    waypoints: &[Waypoint],
    setting: (&Dynamics, &World),
) -> Vec<Passage> {
    let passage = |mark: &Mark, time, speed| Passage {
        knot: Knot { time, ..mark.knot },
        arc: mark.arc,
        speed,
        matters: mark.matters,
    };
    let mut passages = vec![passage(&marks[0], marks[0].knot.time, 0.0)];
    let mut first = 0;
    for last in (1..marks.len()).filter(|&last| marks[last].rests || last + 1 == marks.len()) {
        let (run, departure) = (&marks[first..=last], passages[passages.len() - 1].knot.time);
        first = last;
        if run[0].knot.holding {
            let hold = run[1].knot.time - run[0].knot.time;
            passages.push(passage(&run[1], departure + hold, 0.0));
            continue;
        }
        let profile = profile(run, waypoints, setting);
        let mut stations = profile.arcs().peekable();
        for pair in run.windows(2) {
            let [from, to] = [&pair[0], &pair[1]].map(|mark| passage(mark, 0.0, 0.0));
            let inner = std::iter::from_fn(|| stations.next_if(|&arc| arc < to.arc - NEAR));
            let inner = inner.filter(|&arc| arc > from.arc + NEAR);
            for mut next in inner.map(|arc| from.towards(&to, arc)).chain([to]) {
                let before = passages[passages.len() - 1].knot;
                let least = ahead(&before, waypoints).least_seconds(before.at, next.knot.at);
                next.knot.time = (departure + profile.time_at(next.arc)).max(before.time + least);
                next.speed = profile.speed_at(next.arc);
                passages.push(next);
            }
        }
    }
    passages
}

/// From rest to rest.
fn profile(
    run: &[Mark],
    waypoints: &[Waypoint],
    (dynamics, world): (&Dynamics, &World),
) -> Profile {
    let point = |index: usize| motion::Waypoint {
        at: run[index].knot.at,
        speed: ahead(&run[index.saturating_sub(1)].knot, waypoints).speed,
        exact: false,
    };
    let turns = (0..run.len()).filter(|&index| run[index].matters);
    let path = Path::new(turns.map(point).collect(), run[0].arc);
    let span = path.span();
    let conditions = Conditions {
        limits: dynamics.limits,
        air: None,
        room: Some(Room {
            run_on: dynamics.run_on,
            slack: dynamics.slack,
            front: span.1,
            runoffs: None,
            world,
        }),
    };
    Profile::quickest(&Envelope::new(path, span, &conditions), 0.0)
}
