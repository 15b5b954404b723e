//! Assignment, clustering and straight distances.

use covey_core::allocation::{assignment, kmeans as clustering};
use covey_core::geometry::{distance, Point};
use numpy::{
    Element, IntoPyArray, PyArray2, PyArrayMethods, PyReadonlyArray2, PyUntypedArrayMethods,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// Raises `ValueError` unless the condition holds.
pub fn require(condition: bool, message: &'static str) -> PyResult<()> {
    condition
        .then_some(())
        .ok_or_else(|| PyValueError::new_err(message))
}

/// The entries of a matrix, row after row.
pub fn entries<'a, T: Element>(matrix: &'a PyReadonlyArray2<'_, T>) -> PyResult<&'a [T]> {
    require(matrix.is_c_contiguous(), "arrays must be C-contiguous")?;
    Ok(matrix.as_slice()?)
}

fn finite_points(array: &PyReadonlyArray2<'_, f64>) -> PyResult<Vec<Point>> {
    let values = entries(array)?;
    require(array.shape()[1] == 3, "points must have three coordinates")?;
    require(
        values.iter().all(|v| v.is_finite()),
        "points must be finite",
    )?;
    Ok(values.chunks_exact(3).map(|p| [p[0], p[1], p[2]]).collect())
}

#[pyfunction]
fn assign(py: Python<'_>, costs: PyReadonlyArray2<'_, f64>) -> PyResult<Vec<(usize, usize)>> {
    let (values, columns) = (entries(&costs)?, costs.shape()[1]);
    let usable = values.iter().all(|&cost| cost > f64::NEG_INFINITY);
    require(usable, "costs must not be NaN or minus infinity")?;
    Ok(py.detach(|| assignment::assign(values, columns)))
}

#[pyfunction]
fn kmeans(
    py: Python<'_>,
    points: PyReadonlyArray2<'_, f64>,
    count: usize,
    warm: PyReadonlyArray2<'_, f64>,
    seed: u64,
) -> PyResult<(Vec<Point>, Vec<usize>)> {
    let (points, warm) = (finite_points(&points)?, finite_points(&warm)?);
    let found = py.detach(|| clustering::kmeans(&points, count, &warm, seed));
    Ok((found.centres, found.labels))
}

#[pyfunction]
fn straight_distances<'py>(
    py: Python<'py>,
    origins: PyReadonlyArray2<'_, f64>,
    targets: PyReadonlyArray2<'_, f64>,
) -> PyResult<Bound<'py, PyArray2<f64>>> {
    let (origins, targets) = (finite_points(&origins)?, finite_points(&targets)?);
    let mut table = Vec::with_capacity(origins.len() * targets.len());
    py.detach(|| {
        for &origin in &origins {
            table.extend(targets.iter().map(|&target| distance(origin, target)));
        }
    });
    (table.into_pyarray(py)).reshape([origins.len(), targets.len()])
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(straight_distances, module)?)?;
    module.add_function(wrap_pyfunction!(assign, module)?)?;
    module.add_function(wrap_pyfunction!(kmeans, module)?)
}
