//! The reference along a claimed path. `onboard.control.reference` defines the values that are read here.

use covey_core::geometry::Point;
use covey_core::motion::{
    self, Air, Conditions, Demand, Pace, Path, Profile, Room, Runoff, Waypoint, Wish,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::motion::{MotionLimits, RunOnIn};
use crate::world::World;

type Triple = (f64, f64, f64);
/// The ends of its axis and its width; and its stretch.
type RunoffFields = ((Triple, Triple, f64), (f64, f64));

#[derive(FromPyObject)]
struct AirIn {
    hover: [f64; 2],
    drag: f64,
    most_drag: f64,
    most_push: f64,
}

#[derive(FromPyObject)]
struct ConditionsIn<'py> {
    limits: PyRef<'py, MotionLimits>,
    air: AirIn,
    run_on: RunOnIn,
    slack: f64,
    world: PyRef<'py, World>,
}

impl ConditionsIn<'_> {
    fn within<'a>(
        &'a self,
        front: f64,
        runoffs: Option<&'a [Runoff]>,
    ) -> (Conditions<'a>, Room<'a>) {
        let room = Room {
            run_on: self.run_on.into(),
            slack: self.slack,
            front,
            runoffs,
            world: &self.world.0,
        };
        let air = Air {
            hover: self.air.hover,
            drag: self.air.drag,
            most_drag: self.air.most_drag,
            most_push: self.air.most_push,
        };
        let conditions = Conditions {
            limits: self.limits.0,
            air: Some(air),
            room: Some(room),
        };
        (conditions, room)
    }
}

#[derive(FromPyObject)]
struct BoundsIn {
    waypoints: Vec<(Point, f64, bool)>,
    first_arc: f64,
    stop: f64,
    front: f64,
    runoffs: Vec<RunoffFields>,
}

impl BoundsIn {
    fn path(&self) -> PyResult<Path> {
        let is_fit = |&(at, speed, _): &(Point, f64, bool)| {
            at.iter().sum::<f64>().is_finite() && speed > 0.0
        };
        let arcs = self.first_arc + self.stop + self.front;
        if self.waypoints.is_empty() || !self.waypoints.iter().all(is_fit) || !arcs.is_finite() {
            return Err(PyValueError::new_err(
                "a path needs one or more finite points, positive speeds and finite arcs",
            ));
        }
        let waypoint = |&(at, speed, exact)| Waypoint { at, speed, exact };
        Ok(Path::new(
            self.waypoints.iter().map(waypoint).collect(),
            self.first_arc,
        ))
    }

    fn runoffs(&self) -> Vec<Runoff> {
        let runoff = |&((start, end, width), stretch): &RunoffFields| Runoff {
            axis: [start.into(), end.into()],
            width,
            stretch,
        };
        self.runoffs.iter().map(runoff).collect()
    }
}

/// The highest speeds that the claim allows.
#[pyclass(frozen, module = "onboard._core")]
struct Envelope(motion::Envelope);

#[pymethods]
impl Envelope {
    #[new]
    fn new(reference: &Reference, bounds: BoundsIn, conditions: ConditionsIn) -> PyResult<Self> {
        let runoffs = bounds.runoffs();
        let (conditions, _) = conditions.within(bounds.front, Some(&runoffs));
        let span = (reference.0.span().1, bounds.stop);
        Ok(Self(motion::Envelope::new(
            bounds.path()?,
            span,
            &conditions,
        )))
    }
}

/// The flight that a drone would make if all the airspace beside its path were to be had.
#[pyclass(frozen, module = "onboard._core")]
struct FreeFlight(motion::Envelope, Profile);

#[pymethods]
impl FreeFlight {
    #[new]
    fn new(reference: &Reference, bounds: BoundsIn, conditions: ConditionsIn) -> PyResult<Self> {
        let (conditions, _) = conditions.within(bounds.front, None);
        let span = (reference.0.span().1, bounds.stop);
        let envelope = motion::Envelope::finely(bounds.path()?, span, &conditions);
        let profile = Profile::quickest(&envelope, reference.0.lead_speed());
        Ok(Self(envelope, profile))
    }

    fn lacks(
        &self,
        bounds: BoundsIn,
        conditions: ConditionsIn,
        demand: (f64, f64, f64, f64),
    ) -> Vec<RunoffFields> {
        let ((until, speed, width, stretch), held) = (demand, bounds.runoffs());
        let (_, room) = conditions.within(bounds.front, Some(&held));
        let fields = |Runoff {
                          axis,
                          width,
                          stretch,
                      }| {
            (
                (Triple::from(axis[0]), Triple::from(axis[1]), width),
                stretch,
            )
        };
        let runoffs = motion::runoffs_for(
            &self.0,
            &self.1,
            &room,
            Demand {
                until,
                speed,
                width,
                stretch,
            },
        );
        runoffs.into_iter().map(fields).collect()
    }
}

/// The point that the NMPC chases.
#[pyclass(module = "onboard._core")]
struct Reference(motion::Reference);

#[pymethods]
impl Reference {
    #[new]
    fn new(arc: f64, at: Point, velocity: Point, ramp: f64, period: f64) -> PyResult<Self> {
        let sum = arc + ramp + at.iter().chain(&velocity).sum::<f64>();
        if !(sum.is_finite() && period > 0.0) {
            return Err(PyValueError::new_err(
                "the numbers must be finite, and the period positive",
            ));
        }
        Ok(Self(motion::Reference::new(
            arc, at, velocity, ramp, period,
        )))
    }

    #[getter]
    fn along(&self) -> f64 {
        self.0.along()
    }

    #[getter]
    fn speed(&self) -> f64 {
        self.0.speed()
    }

    #[getter]
    fn oldest(&self) -> f64 {
        self.0.span().0
    }

    #[getter]
    fn lead(&self) -> f64 {
        self.0.span().1
    }

    fn advance(
        &mut self,
        envelope: &Envelope,
        speed: f64,
        pace: Option<(f64, f64)>,
        seconds: f64,
        count: usize,
    ) -> Vec<(Triple, Triple, Triple)> {
        let pace = pace.map(|(arc, speed)| Pace { arc, speed });
        let wish = Wish { speed, pace };
        self.0.advance(&envelope.0, &wish, seconds);
        let targets = self.0.targets(&envelope.0, &wish, count).into_iter();
        targets
            .map(|target| target.map(Triple::from).into())
            .collect()
    }

    fn stop(&self, envelope: &Envelope, speed: f64, notice: usize, run_on: RunOnIn) -> (f64, f64) {
        let stop = self.0.stop(&envelope.0, speed, notice, &run_on.into());
        (stop.arc, stop.run_on)
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Envelope>()?;
    module.add_class::<FreeFlight>()?;
    module.add_class::<Reference>()
}
