//! From stops to stages: the paths between them, and the flight of a drone that is alone.

use super::motion::STILL;
use super::stage::{Kind, Stage};
use super::track::Knot;
use super::{Cause, Site, Stop};
use crate::geometry::{distance, dot, Point};

/// How often the path to a moving stop is aimed afresh before the stop is given up.
const AIMING_ROUNDS: usize = 40;
/// Each of those rounds that finds no way aims later: by this share of the time so far, and a second.
const AIMING_DELAY: f64 = 0.1;

/// The stages of the stops added so far.
pub struct Chain {
    pub stages: Vec<Stage>,
    /// For each stage: from where the drone sets out for it, and where it reaches it.
    pub legs: Vec<(Point, Point)>,
    /// The flight through them.
    pub knots: Vec<Knot>,
}

impl Chain {
    pub fn new(start: Point) -> Self {
        Self {
            stages: Vec::new(),
            legs: Vec::new(),
            knots: vec![Knot::new(0.0, start, 0)],
        }
    }

    fn end(&self) -> Knot {
        self.knots[self.knots.len() - 1]
    }

    /// Adds the stages of one stop, or none of them.
    pub fn extend(
        &mut self,
        index: usize,
        stop: &Stop,
        speed: f64,
        site: &Site,
    ) -> Result<(), Cause> {
        let (stages, knots) = (self.stages.len(), self.knots.len());
        let entry = Stage {
            kind: if stop.column {
                Kind::Straight
            } else {
                Kind::Place
            },
            at: stop.points[0],
            velocity: stop.velocity,
            speed: speed.min(stop.speed),
            hold: 0.0,
            due: 0.0,
            stop: Some(index),
        };
        let result = self.visit(entry, stop, site);
        if result.is_err() {
            self.stages.truncate(stages);
            self.legs.truncate(stages);
            self.knots.truncate(knots);
        }
        result
    }

    fn visit(&mut self, entry: Stage, stop: &Stop, site: &Site) -> Result<(), Cause> {
        let corners = if stop.column {
            Vec::new()
        } else if stop.velocity == STILL {
            corners(self.end().at, entry.at, &entry, site).ok_or(Cause::NoWay)?
        } else {
            corners_to_meet(&self.end(), &entry, site)?
        };
        let line = stop.points[1..].iter().map(|&at| Stage {
            kind: Kind::Straight,
            at,
            ..entry
        });
        let mut stages: Vec<_> = corners.into_iter().chain([entry]).chain(line).collect();
        let last = stages.len() - 1;
        stages[last] = Stage {
            hold: stop.hold,
            due: stop.due,
            ..stages[last]
        };
        let pace = self.pace(&stages, stop);
        for stage in stages {
            let from = self.end().at;
            let to = self.fly(stage, pace)?;
            let clear =
                stage.kind != Kind::Straight || stop.column || site.world.unobstructed(from, to);
            let followed = self.end().at;
            if !clear || (followed != to && !site.world.unobstructed(to, followed)) {
                return Err(Cause::Obstructed);
            }
        }
        Ok(())
    }

    /// The speed that brings the drone through the stages of a stop just when it is due.
    fn pace(&self, stages: &[Stage], stop: &Stop) -> f64 {
        let Knot { at, time, .. } = self.end();
        let length = length_through(at, stages);
        let spare = stop.due - stop.hold - time;
        if spare > 0.0 && length > 0.0 && stop.velocity == STILL {
            length / spare
        } else {
            f64::INFINITY
        }
    }

    /// Adds one stage, flown no faster than `pace`, and gives the point where it is reached.
    fn fly(&mut self, stage: Stage, pace: f64) -> Result<Point, Cause> {
        let (from, index) = (self.end(), self.stages.len());
        let paced = Stage {
            speed: stage.speed.min(pace),
            ..stage
        };
        let arrival = paced
            .approach(from.at, from.time)
            .ok_or(Cause::TooFast)?
            .end;
        let (to, release) = (stage.position(arrival), stage.release(arrival));
        if release > arrival {
            if dot(stage.velocity, stage.velocity) > stage.speed * stage.speed {
                return Err(Cause::TooFast);
            }
            self.knots.push(Knot {
                time: arrival,
                at: to,
                stage: index,
                holding: true,
            });
        }
        self.knots
            .push(Knot::new(release, stage.position(release), index + 1));
        self.stages.push(stage);
        self.legs.push((from.at, to));
        Ok(to)
    }

    /// Adds the stage to which a hovering drone comes back if it has to give way after its last stop.
    pub fn come_to_rest(&mut self, speed: f64) {
        let at = self.end().at;
        self.stages.push(Stage {
            kind: Kind::Place,
            at,
            velocity: STILL,
            speed,
            hold: 0.0,
            due: 0.0,
            stop: None,
        });
        self.legs.push((at, at));
    }
}

/// The corners of a clear path from `from` to `to`, as stages on the way to `target`.
fn corners(from: Point, to: Point, target: &Stage, site: &Site) -> Option<Vec<Stage>> {
    let path = site.world.path(from, to)?;
    let inner = path.get(1..path.len() - 1).unwrap_or_default();
    Some(inner.iter().map(|&at| target.corner(at)).collect())
}

/// The corners of a clear path on which the drone meets a `target` that moves.
fn corners_to_meet(from: &Knot, target: &Stage, site: &Site) -> Result<Vec<Stage>, Cause> {
    let approach = |at, time| target.approach(at, time).ok_or(Cause::TooFast);
    let mut meeting = approach(from.at, from.time)?.end;
    for _ in 0..AIMING_ROUNDS {
        let aim = target.position(meeting);
        if let Some(mut corners) = corners(from.at, aim, target, site) {
            let at = corners.last().map_or(from.at, |corner| corner.at);
            let time = from.time + length_through(from.at, &corners) / target.speed;
            let last = approach(at, time)?;
            if last.end == meeting || site.world.clear(at, last.to()) {
                return Ok(corners);
            }
            if time + distance(at, aim) / target.speed <= meeting {
                // The target is out of reach until it gets to `aim`, so wait for it there.
                corners.push(Stage {
                    due: meeting,
                    ..target.corner(aim)
                });
                return Ok(corners);
            }
            meeting = meeting.max(last.end);
        }
        meeting += AIMING_DELAY * (meeting - from.time) + 1.0;
    }
    Err(Cause::NoWay)
}

/// The length of the straight legs from `at` through the stages, as they stand at time 0.
fn length_through(mut at: Point, stages: &[Stage]) -> f64 {
    let leg = |stage: &Stage| distance(std::mem::replace(&mut at, stage.at), stage.at);
    stages.iter().map(leg).sum()
}
