//! The timing step. `onboard.planning.timing.schedule` words its answers.

use covey_core::geometry::Point;
use covey_core::timing::{
    self, Cause, Dynamics, Itinerary, Obstacles, Route, Stop, STEPS_A_MILLISECOND,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::motion::{MotionLimits, RunOnIn};
use crate::world::{Prism, World};

/// Reads `onboard.planning.timing.itinerary.Stop`.
#[derive(FromPyObject)]
struct StopIn {
    points: Vec<Point>,
    task: Option<String>,
    hold: f64,
    due: f64,
    velocity: Point,
    speed: Option<f64>,
    column: bool,
    rests: (bool, bool),
    leeway: Vec<f64>,
}

/// Reads `onboard.planning.timing.itinerary.Itinerary`.
#[derive(FromPyObject)]
struct ItineraryIn {
    start: Point,
    speed: f64,
    stops: Vec<StopIn>,
    grounded: bool,
    lands: bool,
    meetings: Vec<(f64, f64)>,
}

/// Reads `onboard.world.motion.Dynamics`.
#[derive(FromPyObject)]
struct DynamicsIn<'py> {
    limits: PyRef<'py, MotionLimits>,
    run_on: RunOnIn,
    slack: f64,
    notice: f64,
    runoff_room: f64,
    spin_up: f64,
    flare_height: f64,
    flare_speed: f64,
}

impl From<DynamicsIn<'_>> for Dynamics {
    fn from(fields: DynamicsIn) -> Self {
        Self {
            limits: fields.limits.0,
            run_on: fields.run_on.into(),
            slack: fields.slack,
            notice: fields.notice,
            runoff_room: fields.runoff_room,
            spin_up: fields.spin_up,
            flare_height: fields.flare_height,
            flare_speed: fields.flare_speed,
        }
    }
}

impl ItineraryIn {
    /// The core's form of it, if its numbers are fit for the core.
    fn checked(self, dynamics: Option<Dynamics>) -> PyResult<Itinerary> {
        let fit = |stop: &StopIn| {
            let numbers = stop
                .points
                .iter()
                .flatten()
                .chain(&stop.velocity)
                .chain(&stop.leeway)
                .chain([&stop.hold, &stop.due]);
            numbers.copied().all(f64::is_finite)
                && !stop.points.is_empty()
                && stop.hold >= 0.0
                && stop.speed.is_none_or(|speed| speed > 0.0)
        };
        let finite = self
            .start
            .into_iter()
            .chain([self.speed])
            .all(f64::is_finite);
        if !(finite && self.speed > 0.0 && self.stops.iter().all(fit)) {
            return Err(PyValueError::new_err(
                "an itinerary needs finite numbers, positive speeds and a point for each stop",
            ));
        }
        let stops = self.stops.into_iter().map(|stop| Stop {
            points: stop.points,
            task: stop.task.is_some(),
            hold: stop.hold,
            due: stop.due,
            velocity: stop.velocity,
            speed: stop.speed.unwrap_or(f64::INFINITY),
            column: stop.column,
            rests: stop.rests,
            leeway: stop.leeway,
        });
        Ok(Itinerary {
            start: self.start,
            speed: self.speed,
            stops: stops.collect(),
            grounded: self.grounded,
            lands: self.lands,
            meetings: self.meetings,
            dynamics,
        })
    }
}

/// The trajectory, the visits, and the failures as (stop, cause, culprit).
type RouteOut = (
    Vec<(f64, f64, f64, f64)>,
    Vec<(usize, usize, usize)>,
    Vec<(Option<usize>, &'static str, usize)>,
);

fn route_out(route: Route) -> RouteOut {
    let failure = |(stop, cause)| match cause {
        Cause::NoWay => (Some(stop), "no way", 0),
        Cause::Obstructed => (Some(stop), "obstructed", 0),
        Cause::TooFast => (Some(stop), "too fast", 0),
        Cause::Drone(other) => (Some(stop), "drone", other),
        Cause::Taken(other) => (Some(stop), "taken", other),
        Cause::Obstacle(obstacle) => (Some(stop), "obstacle", obstacle),
    };
    let struck = route.struck_by.map(|obstacle| (None, "struck", obstacle));
    let failures = struck
        .into_iter()
        .chain(route.failures.into_iter().map(failure));
    let point = |(time, [east, north, up]): (f64, Point)| (time, east, north, up);
    let trajectory = route.trajectory.into_iter().map(point);
    (trajectory.collect(), route.visits, failures.collect())
}

#[pyfunction]
#[allow(clippy::too_many_arguments)]
fn schedule(
    py: Python<'_>,
    itineraries: Vec<ItineraryIn>,
    world: &World,
    moving: Vec<(PyRef<'_, Prism>, Point)>,
    separation: f64,
    budget_ms: f64,
    seed: u64,
    dynamics: Option<DynamicsIn<'_>>,
) -> PyResult<Vec<RouteOut>> {
    if !(separation.is_finite() && separation > 0.0) {
        return Err(PyValueError::new_err(
            "the separation must be a positive number",
        ));
    }
    let dynamics = dynamics.map(Dynamics::from);
    let itineraries = itineraries
        .into_iter()
        .map(|itinerary| itinerary.checked(dynamics))
        .collect::<PyResult<Vec<_>>>()?;
    let moving = moving
        .iter()
        .map(|(prism, velocity)| (prism.0.clone(), *velocity))
        .collect();
    let obstacles = Obstacles {
        world: world.0.clone(),
        moving,
    };
    let steps = (budget_ms * STEPS_A_MILLISECOND) as u64;
    let routes = py.detach(|| timing::schedule(&itineraries, &obstacles, separation, steps, seed));
    Ok(routes.into_iter().map(route_out).collect())
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(schedule, module)?)
}
