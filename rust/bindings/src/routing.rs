//! The route optimiser and its lower bound.

use std::cell::{Cell, OnceCell};
use std::time::Instant;

use covey_core::geometry::Point;
use covey_core::routing::{self, Budget, Drone, Motion, Objective, Problem, Shape, Task};
use numpy::{PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::allocation::{entries, require};
use crate::motion::MotionLimits;

/// How often a search takes the GIL to look for signals.
const POLL_SECONDS: f64 = 0.2;

type TaskFields = (usize, usize, f64, f64, f64);
type ShapeFields = (Vec<Point>, Vec<f64>, (bool, bool));
type RouteFields = (Vec<(usize, bool)>, f64, f64);

/// The attributes of `onboard.planning.routing.problem.RoutingProblem`.
#[derive(FromPyObject)]
struct Fields<'py> {
    distances: PyReadonlyArray2<'py, f64>,
    finish: PyReadonlyArray2<'py, f64>,
    allowed: PyReadonlyArray2<'py, bool>,
    speeds: Vec<f64>,
    endurances: Vec<f64>,
    tasks: Vec<TaskFields>,
    objective: String,
    motion: Option<MotionFields<'py>>,
}

/// The attributes of `onboard.planning.routing.problem.RoutingMotion`.
#[derive(FromPyObject)]
struct MotionFields<'py> {
    limits: Bound<'py, MotionLimits>,
    places: Vec<Point>,
    shapes: Vec<ShapeFields>,
    ends: Vec<Option<usize>>,
    overheads: PyReadonlyArray2<'py, f64>,
}

impl MotionFields<'_> {
    fn checked(&self, problem: &Fields) -> PyResult<Motion<'_>> {
        let places = problem.distances.shape()[0];
        let agree = self.places.len() == places
            && self.shapes.len() == problem.tasks.len()
            && self.overheads.shape() == problem.finish.shape()
            && self.ends.len() == problem.speeds.len()
            && self.ends.iter().flatten().all(|&end| end < places);
        require(agree, "the motion must agree in size with the tables")?;
        require(places <= Motion::MOST_PLACES, "there are too many places")?;
        let shapes = self.shapes.iter().cloned().map(|(points, leeway, rests)| {
            let sound = !points.is_empty() && points.len() == leeway.len();
            require(sound, "a shape must have points, and a leeway for each")?;
            Ok(Shape {
                points,
                leeway,
                rests,
            })
        });
        Ok(Motion {
            limits: self.limits.get().0,
            places: self.places.clone(),
            shapes: shapes.collect::<PyResult<_>>()?,
            ends: self.ends.clone(),
            overheads: entries(&self.overheads)?,
        })
    }
}

impl Fields<'_> {
    fn check_shapes(&self) -> PyResult<()> {
        let (drones, places) = (self.speeds.len(), self.distances.shape()[0]);
        let agree = self.distances.shape() == [places, places]
            && self.finish.shape() == [drones, places]
            && self.allowed.shape() == [drones, self.tasks.len()]
            && self.endurances.len() == drones;
        require(
            (1..=places).contains(&drones),
            "there must be a drone, and a place for each",
        )?;
        require(agree, "the tables must agree in size")?;
        let mut ends = self.tasks.iter().flat_map(|task| [task.0, task.1]);
        require(
            ends.all(|end| (drones..places).contains(&end)),
            "a task must be at a place after the starts",
        )
    }

    fn drones(&self) -> PyResult<Vec<Drone>> {
        let drones = self.speeds.iter().zip(&self.endurances);
        let checked = drones.map(|(&speed, &endurance)| {
            let sound = speed > 0.0 && endurance >= 0.0;
            require(sound, "a drone's speed or endurance is out of range")?;
            Ok(Drone { speed, endurance })
        });
        checked.collect()
    }

    fn tasks(&self) -> PyResult<Vec<Task>> {
        let checked = (self.tasks.iter()).map(|&(entry, exit, length, hold, speed)| {
            let sound = length >= 0.0 && hold >= 0.0 && speed > 0.0;
            require(sound, "a task's length, hold or speed is out of range")?;
            Ok(Task {
                entry,
                exit,
                length,
                hold,
                speed,
            })
        });
        checked.collect()
    }

    fn objective(&self) -> PyResult<Objective> {
        match self.objective.as_str() {
            "distance" => Ok(Objective::Distance),
            "makespan" => Ok(Objective::Makespan),
            _ => Err(PyValueError::new_err("the objective is unknown")),
        }
    }

    /// Checks the problem, and works on it without the GIL.
    fn solve<T: Send>(
        &self,
        py: Python<'_>,
        method: impl FnOnce(&Problem) -> T + Send,
    ) -> PyResult<T> {
        self.check_shapes()?;
        let (drones, tasks, objective) = (self.drones()?, self.tasks()?, self.objective()?);
        let (distances, finish) = (entries(&self.distances)?, entries(&self.finish)?);
        let allowed = entries(&self.allowed)?;
        let sound = |table: &[f64]| table.iter().fold(true, |sound, &x| sound & (x >= 0.0));
        require(
            sound(distances) && sound(finish),
            "distances must not be negative or NaN",
        )?;
        let motion = self
            .motion
            .as_ref()
            .map(|motion| motion.checked(self))
            .transpose()?;
        Ok(py.detach(|| {
            let problem = Problem::new(distances, finish, allowed, drones, tasks, objective);
            method(&match motion {
                Some(motion) => problem.with_motion(motion),
                None => problem,
            })
        }))
    }
}

/// Ends a search when its seconds are up, or when Python has a signal to raise, such as Ctrl-C.
struct Watch {
    started: Instant,
    seconds: f64,
    next_poll: Cell<f64>,
    signal: OnceCell<PyErr>,
}

impl Watch {
    fn start(seconds: f64) -> Self {
        Self {
            started: Instant::now(),
            seconds,
            next_poll: Cell::new(POLL_SECONDS),
            signal: OnceCell::new(),
        }
    }

    fn has_expired(&self) -> bool {
        let now = self.started.elapsed().as_secs_f64();
        if now >= self.next_poll.get() {
            self.next_poll.set(now + POLL_SECONDS);
            if let Err(signal) = Python::attach(|py| py.check_signals()) {
                self.signal.get_or_init(|| signal);
            }
        }
        now >= self.seconds || self.signal.get().is_some()
    }
}

#[pyfunction]
fn optimise_routes(
    py: Python<'_>,
    problem: Fields<'_>,
    initial: Vec<Vec<usize>>,
    steps: u64,
    seed: u64,
    seconds: f64,
) -> PyResult<Vec<RouteFields>> {
    let mut unseen = vec![true; problem.tasks.len()];
    let mut listed = initial.iter().flatten();
    let once_each = listed.all(|&task| unseen.get_mut(task).is_some_and(std::mem::take));
    require(
        once_each,
        "the initial routes must list each task at most once",
    )?;
    let watch = Watch::start(seconds);
    let routes = problem.solve(py, move |problem| {
        let expired = &|| watch.has_expired();
        let routes = routing::optimise(problem, &initial, &Budget { steps, expired }, seed);
        watch.signal.into_inner().map_or(Ok(routes), Err)
    })??;
    Ok(routes
        .into_iter()
        .map(|route| (route.visits, route.length, route.seconds))
        .collect())
}

#[pyfunction]
fn bound_routes(py: Python<'_>, problem: Fields<'_>, achieved: f64, steps: u64) -> PyResult<f64> {
    require(problem.motion.is_none(), "the motion must be ideal")?;
    problem.solve(py, |problem| routing::lower_bound(problem, achieved, steps))
}

#[pyfunction]
fn least_losses(py: Python<'_>, problem: Fields<'_>, drone: usize) -> PyResult<Vec<Vec<f64>>> {
    require(drone < problem.speeds.len(), "there is no such drone")?;
    problem.solve(py, |problem| routing::least_losses(problem, drone))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(optimise_routes, module)?)?;
    module.add_function(wrap_pyfunction!(least_losses, module)?)?;
    module.add_function(wrap_pyfunction!(bound_routes, module)?)
}
