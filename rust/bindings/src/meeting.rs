//! Meetings. `onboard.planning.meetings.search` builds the problem and words the answers.

use covey_core::geometry::Point;
use covey_core::meeting::{self, Drone, Meeting, Problem, Step, Task, MOST_FREE_TASKS};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::motion::MotionLimits;
use crate::world::World;

/// Reads `onboard.planning.meetings.search._Drone`.
#[derive(FromPyObject)]
struct DroneIn {
    start: Point,
    launch: Point,
    airborne: f64,
    speed: f64,
    limits: Option<Py<MotionLimits>>,
    endurance: f64,
    tasks: Vec<(Vec<Point>, f64, f64)>,
    ordered: bool,
    end: Option<Point>,
    ground: Option<f64>,
}

/// Reads `onboard.planning.meetings.search._Problem`.
#[derive(FromPyObject)]
struct ProblemIn {
    drones: Vec<DroneIn>,
    meetings: Vec<([usize; 2], f64, f64, f64)>,
    parked: Vec<Point>,
    separation: f64,
    haste: f64,
    better_late: bool,
}

impl From<DroneIn> for Drone {
    fn from(drone: DroneIn) -> Self {
        let task = |(points, hold, speed)| Task {
            points,
            hold,
            speed,
        };
        Self {
            start: drone.start,
            launch: drone.launch,
            airborne: drone.airborne,
            speed: drone.speed,
            limits: drone.limits.map(|limits| limits.get().0),
            endurance: drone.endurance,
            tasks: drone.tasks.into_iter().map(task).collect(),
            ordered: drone.ordered,
            end: drone.end,
            ground: drone.ground,
        }
    }
}

impl From<ProblemIn> for Problem {
    fn from(problem: ProblemIn) -> Self {
        let meeting = |(drones, within, from, until)| Meeting {
            drones,
            within,
            from,
            until,
        };
        Self {
            drones: problem.drones.into_iter().map(Drone::from).collect(),
            meetings: problem.meetings.into_iter().map(meeting).collect(),
            parked: problem.parked,
            separation: problem.separation,
            haste: problem.haste,
            better_late: problem.better_late,
        }
    }
}

/// Whether it meets the core's preconditions.
fn is_fit(problem: &Problem) -> bool {
    let task_fits = |task: &Task| !task.points.is_empty() && task.speed > 0.0;
    let drone_fits = |drone: &Drone| drone.speed > 0.0 && drone.tasks.iter().all(task_fits);
    let meeting_fits = |meeting: &Meeting| {
        let [a, b] = meeting.drones;
        a != b
            && a.max(b) < problem.drones.len()
            && 0.0 <= meeting.from
            && meeting.from <= meeting.until
            && meeting.until.is_finite()
    };
    problem.separation > 0.0
        && problem.drones.iter().all(drone_fits)
        && problem.meetings.iter().all(meeting_fits)
}

/// The task and whether it is flown backwards, or else the waypoint; and the time.
type StepOut = (Option<(usize, bool)>, Option<(f64, f64, f64)>, f64);
/// Each drone's steps, the refusals, whether the search was exact, and the moves that it tried.
type SolutionOut = (Vec<Vec<StepOut>>, Vec<(usize, Option<f64>)>, bool, u64);

#[pyfunction]
fn plan_meetings(
    py: Python<'_>,
    problem: ProblemIn,
    world: &World,
    most_moves: u64,
) -> PyResult<SolutionOut> {
    let problem = Problem::from(problem);
    if !is_fit(&problem) {
        return Err(PyValueError::new_err(
            "a meeting needs two different drones with positive speeds, and a finite span",
        ));
    }
    let solution = py.detach(|| meeting::plan(&problem, &world.0, most_moves));
    let step = |&(step, end): &(Step, f64)| match step {
        Step::Task { task, backwards } => (Some((task, backwards)), None, end),
        Step::Reach(point) => (None, Some(point.into()), end),
    };
    let steps = solution
        .steps
        .iter()
        .map(|own| own.iter().map(step).collect());
    let refusals = solution
        .refusals
        .iter()
        .map(|each| (each.meeting, each.earliest));
    Ok((
        steps.collect(),
        refusals.collect(),
        solution.exact,
        solution.moves_tried,
    ))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("MOST_FREE_TASKS", MOST_FREE_TASKS)?;
    module.add_function(wrap_pyfunction!(plan_meetings, module)?)
}
