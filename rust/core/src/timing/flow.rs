//! The whole fleet's flight along its courses, each drone as fast as its gates let it.
//!
//! This is what claims do in flight: a drone flies no faster than leaves its claim short of the first
//! gate that is still shut. The drone that is earliest in time always moves next, so a gate whose
//! opening is not yet known is shut.

use super::dynamics::Dynamics;
use super::free_flight::Passage;
use super::gates::Gate;
use crate::queue::Queue;

/// A drone that is held up looks at its gates again after this many seconds, or this many metres if more.
const STRIDE_SECONDS: f64 = 0.2;
const STRIDE_METRES: f64 = 0.1;

/// One drone on its way.
pub struct Flyer<'a> {
    dynamics: &'a Dynamics,
    /// The free flight, from the last passage that the drone has reached.
    ahead: &'a [Passage],
    /// The free flight's passage at the place where the drone is.
    free: Passage,
    /// The gates that have not been seen open.
    gates: &'a [Gate],
    flown: Vec<Passage>,
}

/// Each drone's flight; or those that wait for each other in a circle, with all that wait for them.
pub fn flow(mut flyers: Vec<Flyer>) -> Result<Vec<Vec<Passage>>, Vec<usize>> {
    let mut awake = Queue::default();
    (0..flyers.len()).for_each(|drone| awake.push(0, drone));
    // By the drone that they wait for.
    let mut asleep: Vec<Vec<usize>> = vec![Vec::new(); flyers.len()];
    while let Some((_, drone)) = awake.pop() {
        let (now, gates) = (*flyers[drone].now(), flyers[drone].gates);
        let opens = |gate: &Gate| flyers[gate.other].time_at(gate.cleared);
        let is_open = |gate: &&Gate| opens(gate).is_some_and(|time| time <= now.knot.time);
        let gates = &gates[gates.iter().take_while(is_open).count()..];
        let shut = gates.first().map(|gate| (gate, opens(gate)));
        let flyer = &mut flyers[drone];
        flyer.gates = gates;
        let Some(next) = flyer.ahead.get(1) else {
            continue;
        };
        match shut.filter(|(gate, _)| gate.arc <= now.arc && now.arc < next.arc) {
            Some((gate, None)) => {
                asleep[gate.other].push(drone);
                continue;
            }
            Some((_, Some(time))) => flyer.wait_until(time),
            None => flyer.advance(shut.map_or(f64::INFINITY, |(gate, _)| gate.arc)),
        }
        for each in asleep[drone].drain(..).chain([drone]) {
            awake.push(flyers[each].now().knot.time.to_bits(), each);
        }
    }
    match asleep.concat() {
        stuck if stuck.is_empty() => Ok(flyers.into_iter().map(|flyer| flyer.flown).collect()),
        stuck => Err(stuck),
    }
}

impl<'a> Flyer<'a> {
    /// At the start of `free_flight`, which it keeps to if it has no gates.
    pub fn new(dynamics: &'a Dynamics, free_flight: &'a [Passage], gates: &'a [Gate]) -> Self {
        let flown = if gates.is_empty() {
            free_flight.len()
        } else {
            1
        };
        Self {
            dynamics,
            ahead: &free_flight[flown - 1..],
            free: free_flight[flown - 1],
            gates,
            flown: free_flight[..flown].to_vec(),
        }
    }

    fn now(&self) -> &Passage {
        &self.flown[self.flown.len() - 1]
    }

    /// When it first got to that arc, if it has.
    fn time_at(&self, arc: f64) -> Option<f64> {
        let index = self.flown.partition_point(|passage| passage.arc < arc);
        let after = self.flown.get(index)?;
        let before = self.flown[..index].last();
        Some(before.map_or(after.knot.time, |before| {
            before.towards(after, arc).knot.time
        }))
    }

    fn wait_until(&mut self, time: f64) {
        let last = self.flown.len() - 1;
        self.flown[last].matters = true;
        let mut later = self.flown[last];
        (later.knot.time, later.speed) = (time, 0.0);
        self.flown.push(later);
    }

    /// Flies on to the next passage, or only a stride if it is held up. It must be able to stop at `gate`.
    fn advance(&mut self, gate: f64) {
        let (now, passage) = (*self.now(), self.ahead[1]);
        let stride = now.arc + (STRIDE_SECONDS * now.speed).max(STRIDE_METRES);
        let unhindered_until = if now.speed < self.free.speed {
            now.arc
        } else {
            gate - self.dynamics.claim(now.speed.max(passage.speed))
        };
        let arc = stride.max(unhindered_until).min(gate);
        let free = if arc < passage.arc {
            self.free.towards(&passage, arc)
        } else {
            self.ahead = &self.ahead[1..];
            passage
        };
        let (length, acceleration) = (free.arc - now.arc, self.dynamics.limits.acceleration);
        let speed = (now.speed.powi(2) + 2.0 * acceleration * length)
            .sqrt()
            .min(
                self.dynamics
                    .speed_within((gate - free.arc).min(f64::MAX.sqrt())),
            );
        let mut next = free;
        next.knot.time = now.knot.time + (free.knot.time - self.free.knot.time);
        if now.speed < self.free.speed || speed < free.speed {
            next.speed = speed.min(free.speed);
            let from_rest_to_rest = (length * acceleration).sqrt() / 2.0;
            let mean = ((now.speed + next.speed) / 2.0).max(from_rest_to_rest);
            next.knot.time = next
                .knot
                .time
                .max(now.knot.time + length / mean.max(f64::MIN_POSITIVE));
        }
        self.free = free;
        self.flown.push(next);
    }
}
