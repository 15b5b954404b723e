//! The point that the NMPC chases: the mean of a lead that keeps under an envelope, step by step.

use std::collections::VecDeque;

use super::envelope::{Envelope, CREEP};
use super::limits::{greatest, span_within};
use super::run_on::RunOn;
use crate::geometry::{add, lerp, scale, sub, Point};

/// Times the limit on acceleration: for braking when an envelope has dropped under the lead.
const HARD_BRAKING: f64 = 1.2;
/// Per second: the speed added for each metre that it is behind its pace.
const CATCH_UP: f64 = 0.8;
/// Metres from its stop within which a slow lead has arrived.
const ARRIVED: f64 = 1e-3;
/// Steps after which a stop is taken to be over, which bounds the work under absurd limits.
const LONGEST_STOP: usize = 40_000;

/// Position, velocity and acceleration.
pub type Target = [Point; 3];

/// Where along the path a timetable wants the drone now, and how fast that place moves.
#[derive(Clone, Copy, Debug)]
pub struct Pace {
    /// Metres.
    pub arc: f64,
    /// m/s.
    pub speed: f64,
}

/// What slows the reference though safety does not demand it. It is met without hard braking.
#[derive(Clone, Copy, Debug)]
pub struct Wish {
    /// The speed to keep at the most.
    pub speed: f64,
    /// The timetable, if it flies by one.
    pub pace: Option<Pace>,
}

/// A stop that begins now.
#[derive(Clone, Copy, Debug)]
pub struct Stop {
    /// The arc at which it ends.
    pub arc: f64,
    /// The furthest arc that the run-on reaches if the setpoints cease at any moment of it.
    pub run_on: f64,
}

/// The lead at one instant.
#[derive(Clone, Copy, Debug)]
struct Lead {
    time: f64,
    arc: f64,
    speed: f64,
    at: Point,
    velocity: Point,
}

impl Lead {
    fn towards(&self, later: &Self, time: f64) -> Self {
        let share = (time - self.time) / (later.time - self.time);
        // It speeds up evenly, so it is behind an even progress by this many seconds of its gain in speed.
        let sag = share * (1.0 - share) * (later.time - self.time) / 2.0;
        let (gain, gained) = (later.speed - self.speed, sub(later.velocity, self.velocity));
        Self {
            time,
            arc: self.arc + share * (later.arc - self.arc) - sag * gain,
            speed: self.speed + share * gain,
            at: sub(lerp(self.at, later.at, share), scale(gained, sag)),
            velocity: lerp(self.velocity, later.velocity, share),
        }
    }
}

/// The lead's recent past, of which the reference is the mean.
#[derive(Clone, Debug)]
pub struct Reference {
    /// Oldest first, and reaching back over at least the window.
    past: VecDeque<Lead>,
    /// Seconds: the ramp of the limits, but at least one period.
    window: f64,
    period: f64,
}

impl Reference {
    /// In steady flight at `at`, which is at that arc. It will move by steps of about `period` seconds.
    pub fn new(arc: f64, at: Point, velocity: Point, ramp: f64, period: f64) -> Self {
        let (window, speed) = (
            ramp.max(period),
            crate::geometry::distance(velocity, [0.0; 3]),
        );
        let lead = |time: f64| Lead {
            time,
            arc: arc + speed * time,
            speed,
            at: add(at, scale(velocity, time)),
            velocity,
        };
        Self {
            past: [lead(-window / 2.0), lead(window / 2.0)].into(),
            window,
            period,
        }
    }

    fn lead(&self) -> Lead {
        self.past[self.past.len() - 1]
    }

    /// The lead at the time that is this many seconds after the window's start.
    fn oldest(&self, seconds: f64) -> Lead {
        let time = self.lead().time - self.window + seconds;
        let after = self.past.partition_point(|lead| lead.time <= time);
        let after = after.clamp(1, self.past.len() - 1);
        self.past[after - 1].towards(&self.past[after], time)
    }

    /// The arcs of the lead a window ago and now. The reference lies between them.
    pub fn span(&self) -> (f64, f64) {
        (self.oldest(0.0).arc, self.lead().arc)
    }

    /// The lead's speed.
    pub fn lead_speed(&self) -> f64 {
        self.lead().speed
    }

    /// The reference's own speed along the path.
    pub fn speed(&self) -> f64 {
        let (oldest, newest) = self.span();
        (newest - oldest).max(0.0) / self.window
    }

    /// The mean of a value of the lead. At rest that is exactly the lead's own.
    fn mean(&self, value: impl Fn(&Lead) -> Point) -> Point {
        let (newest, mut before) = (value(&self.lead()), self.oldest(0.0));
        let (mut sum, start) = ([0.0; 3], before.time);
        for after in self.past.iter().filter(|after| after.time > start) {
            let middle = sub(lerp(value(&before), value(after), 0.5), newest);
            sum = add(sum, scale(middle, (after.time - before.time) / self.window));
            before = *after;
        }
        add(newest, sum)
    }

    /// The reference's own arc.
    pub fn along(&self) -> f64 {
        self.mean(|lead| [lead.arc, 0.0, 0.0])[0]
    }

    /// Where the reference is now.
    pub fn target(&self) -> Target {
        let gained = sub(self.lead().velocity, self.oldest(0.0).velocity);
        [
            self.mean(|lead| lead.at),
            self.mean(|lead| lead.velocity),
            scale(gained, 1.0 / self.window),
        ]
    }

    /// Moves on by `seconds`, to the time of the wish's pace.
    pub fn advance(&mut self, envelope: &Envelope, wish: &Wish, seconds: f64) {
        if seconds > 0.0 {
            let steps = (seconds / self.period).round().max(1.0);
            for left in (1..=steps as usize).rev() {
                let speed = self.wished(envelope, wish, -(left as f64) * seconds / steps);
                self.step(envelope, speed, seconds / steps);
            }
        }
    }

    /// Where it is now and will be at each following period, if nothing changes.
    pub fn targets(&self, envelope: &Envelope, wish: &Wish, count: usize) -> Vec<Target> {
        let mut future = self.clone();
        let target = |index: usize| {
            if index > 0 {
                let speed = future.wished(envelope, wish, (index - 1) as f64 * self.period);
                future.step(envelope, speed, self.period);
            }
            future.target()
        };
        (0..count).map(target).collect()
    }

    /// The stop that begins after `notice` more periods of flying on as wished.
    pub fn stop(&self, envelope: &Envelope, wish: f64, notice: usize, run_on: &RunOn) -> Stop {
        let (mut future, mut furthest) = (self.clone(), self.lead().arc);
        for index in 0..LONGEST_STOP {
            if future.speed() == 0.0 {
                break;
            }
            // The lead's run-on counts too, since that is what the envelope is made for.
            let (before, gained) = (future.lead(), future.gained());
            let own = future.speed() + run_on.surge * gained / self.window;
            furthest = furthest.max(future.along() + run_on.distance(own));
            future.step(
                envelope,
                if index < notice { wish } else { 0.0 },
                self.period,
            );
            let after = future.lead();
            let surge = run_on.surge * (after.speed - before.speed).max(0.0) / self.period;
            furthest = furthest.max(after.arc + run_on.distance(after.speed + surge));
        }
        Stop {
            arc: future.lead().arc,
            run_on: furthest,
        }
    }

    /// The speed for a step that begins `ahead` seconds after the time of the pace.
    fn wished(&self, envelope: &Envelope, wish: &Wish, ahead: f64) -> f64 {
        let Some(pace) = wish.pace else {
            return wish.speed;
        };
        let lag = pace.arc + pace.speed * (ahead + self.window / 2.0) - self.lead().arc;
        // It makes up its lag, but with no more speed than it can give up in time.
        let shed = (envelope.limits.acceleration * lag.max(0.0)).sqrt();
        let paced = pace.speed + (CATCH_UP * lag).min(shed);
        paced
            .max(if lag > 0.0 { CREEP } else { 0.0 })
            .min(wish.speed)
    }

    fn step(&mut self, envelope: &Envelope, wish: f64, seconds: f64) {
        let (now, stop) = (self.lead(), envelope.stop());
        let speed = (now.speed + seconds * self.acceleration(envelope, wish, seconds)).max(0.0);
        let arc = now.arc + (now.speed + speed) / 2.0 * seconds;
        let has_arrived = arc >= stop || (arc > stop - ARRIVED && speed < CREEP);
        let (arc, speed) = if has_arrived {
            (stop.max(now.arc), 0.0)
        } else {
            (arc, speed)
        };
        let place = envelope.place(arc);
        self.past.push_back(Lead {
            time: now.time + seconds,
            arc,
            speed,
            at: if arc > now.arc { place.at } else { now.at },
            velocity: scale(place.tangent, speed),
        });
        while self.past[1].time <= now.time + seconds - self.window {
            self.past.pop_front();
        }
    }

    /// Of the arc. The envelope comes first, then the jerk, and then the wish.
    fn acceleration(&self, envelope: &Envelope, wish: f64, seconds: f64) -> f64 {
        let (now, limit) = (self.lead(), envelope.limits.acceleration);
        let place = envelope.place(now.arc + now.speed * seconds / 2.0);
        let turning = scale(place.bend, now.speed * now.speed);
        let within = |centre: Point, radius: f64| {
            let (least, most) = span_within(sub(turning, centre), place.tangent, radius);
            (least.clamp(-radius, 0.0), most.clamp(0.0, radius))
        };
        // The jerk of the mean is the change between the accelerations that enter and leave the window.
        let (oldest, next) = (self.oldest(0.0), self.oldest(seconds.min(self.window)));
        let leaving = scale(
            sub(next.velocity, oldest.velocity),
            1.0 / (next.time - oldest.time),
        );
        let (plain, smooth) = (
            within([0.0; 3], limit),
            within(leaving, envelope.limits.jerk * self.window),
        );
        let least = plain.0.max(smooth.0);
        let most = plain
            .1
            .min(smooth.1)
            .min(envelope.speed_up(now.arc, &place, now.speed));
        let keeps_under = |acceleration: f64, notice: f64| {
            let speed = (now.speed + acceleration * seconds).max(0.0);
            let arc = now.arc + (now.speed + speed) / 2.0 * seconds;
            speed <= envelope.lowest(arc, arc + speed * notice)
        };
        // The speed that it has lately gained keeps it from braking in full until that has left the window.
        let gained = self.gained();
        let can_ease_off = |acceleration: f64| {
            let gained = gained + acceleration.max(0.0) * seconds;
            keeps_under(acceleration, gained / limit * (1.0 + seconds / self.window))
        };
        let wished = ((wish - now.speed) / seconds).clamp(least, most);
        let hardest = within([0.0; 3], HARD_BRAKING * limit).0;
        let eased = greatest(least, wished, can_ease_off);
        greatest(hardest, eased, |acceleration| {
            keeps_under(acceleration, 0.0)
        })
    }

    /// The speed that the lead has gained within the window, whatever it has lost.
    fn gained(&self) -> f64 {
        let oldest = self.oldest(0.0);
        let later = self.past.iter().filter(|lead| lead.time > oldest.time);
        let add_gain = |(before, sum): (f64, f64), lead: &Lead| {
            (lead.speed, sum + (lead.speed - before).max(0.0))
        };
        later.fold((oldest.speed, 0.0), add_gain).1
    }
}
