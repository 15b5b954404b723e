//! Distances between claims, and the order of passing.

use covey_core::airspace;
use covey_core::geometry::Point;
use pyo3::exceptions::{PyIndexError, PyValueError};
use pyo3::prelude::*;

fn require_path<const N: usize>(path: &[[f64; N]]) -> PyResult<()> {
    if path.is_empty() || !path.as_flattened().iter().all(|x| x.is_finite()) {
        return Err(PyValueError::new_err(
            "a path needs one or more finite points",
        ));
    }
    Ok(())
}

#[pyfunction]
fn path_gap(one: Vec<Point>, other: Vec<Point>) -> PyResult<f64> {
    require_path(&one)?;
    require_path(&other)?;
    Ok(airspace::gap(&one, &other))
}

#[pyfunction]
fn clear_length(path: Vec<Point>, other: Vec<Point>, apart: f64) -> PyResult<f64> {
    require_path(&path)?;
    require_path(&other)?;
    Ok(airspace::clear_length(&path, &other, apart))
}

/// The trajectories of one plan, converted once and asked many times.
#[pyclass(frozen, module = "onboard._core")]
struct PassingOrder(Vec<Vec<[f64; 4]>>);

#[pymethods]
impl PassingOrder {
    #[new]
    fn new(trajectories: Vec<Vec<[f64; 4]>>) -> PyResult<Self> {
        trajectories
            .iter()
            .try_for_each(|path| require_path(path))?;
        Ok(Self(trajectories))
    }

    fn closest_approach(&self, one: usize, other: usize) -> PyResult<f64> {
        Ok(airspace::closest_approach(
            self.trajectory(one)?,
            self.trajectory(other)?,
        ))
    }

    fn gap(&self, path: Vec<Point>, theirs: usize, span: (f64, f64)) -> PyResult<f64> {
        require_path(&path)?;
        Ok(airspace::gap_until(&path, self.trajectory(theirs)?, span))
    }

    fn limit(
        &self,
        mine: usize,
        span: (f64, f64),
        theirs: usize,
        progress: f64,
        apart: f64,
    ) -> PyResult<f64> {
        let (mine, theirs) = (self.trajectory(mine)?, self.trajectory(theirs)?);
        Ok(airspace::passing_limit(mine, span, theirs, progress, apart))
    }
}

impl PassingOrder {
    fn trajectory(&self, index: usize) -> PyResult<&airspace::Trajectory> {
        let found = self.0.get(index).map(Vec::as_slice);
        found.ok_or_else(|| PyIndexError::new_err("no such trajectory"))
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(path_gap, module)?)?;
    module.add_function(wrap_pyfunction!(clear_length, module)?)?;
    module.add_class::<PassingOrder>()
}
