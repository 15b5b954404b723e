//! The model of motion. `onboard.world.motion` makes its limits from a mission's.

use covey_core::geometry::Point;
use covey_core::motion::{Limits, RunOn};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::allocation::require;

/// What a drone can follow.
#[pyclass(frozen, module = "onboard._core")]
pub struct MotionLimits(pub Limits);

#[pymethods]
impl MotionLimits {
    #[new]
    fn new(acceleration: f64, jerk: f64, climb: f64, descent: f64, level: f64) -> PyResult<Self> {
        let limits = [acceleration, jerk, climb, descent, level];
        if !(acceleration.is_finite() && limits.iter().all(|&limit| limit > 0.0)) {
            return Err(PyValueError::new_err(
                "the limits must be positive, and the acceleration finite",
            ));
        }
        let limits = Limits::new(acceleration, jerk, climb, descent);
        Ok(Self(Limits { level, ..limits }))
    }

    #[getter]
    fn acceleration(&self) -> f64 {
        self.0.acceleration
    }

    #[getter]
    fn jerk(&self) -> f64 {
        self.0.jerk
    }

    #[getter]
    fn climb(&self) -> f64 {
        self.0.climb
    }

    #[getter]
    fn descent(&self) -> f64 {
        self.0.descent
    }

    #[getter]
    fn ramp(&self) -> f64 {
        self.0.ramp()
    }

    fn speed_along(&self, direction: Point) -> f64 {
        self.0.speed_along(direction)
    }

    fn straight_seconds(&self, length: f64, speed: f64) -> f64 {
        self.0.straight_seconds(length, speed)
    }

    fn stop_seconds(&self, speed: f64) -> f64 {
        self.0.stop_seconds(speed)
    }

    /// From rest to rest along a polyline, at no more than `speed`.
    fn seconds(&self, points: Vec<Point>, speed: f64) -> PyResult<f64> {
        let finite = points.as_flattened().iter().all(|part| part.is_finite());
        require(finite, "the points must be finite")?;
        require(speed > 0.0, "the speed must be positive")?;
        Ok(self.0.seconds(&points, speed))
    }
}

/// Reads `mavlink_bridge.state.RunOn`.
#[derive(Clone, Copy, FromPyObject)]
pub struct RunOnIn {
    delay: f64,
    braking: f64,
    surge: f64,
    vertical: f64,
}

impl From<RunOnIn> for RunOn {
    fn from(fields: RunOnIn) -> Self {
        Self {
            delay: fields.delay,
            braking: fields.braking,
            surge: fields.surge,
            vertical: fields.vertical,
        }
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<MotionLimits>()
}
