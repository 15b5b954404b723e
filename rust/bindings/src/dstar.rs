//! D*+ by itself, so that it can be checked and timed apart from the world that uses it.

use covey_core::grid::{self, Cell, Cells, Layout, UNIT};
use numpy::{PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray3};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use std::sync::Arc;

/// Cells with costs: 1 for a free one, 0 for one that is never crossed.
#[pyclass(frozen)]
pub struct Terrain(Arc<grid::CostMap>);

#[pymethods]
impl Terrain {
    #[new]
    fn new(costs: PyReadonlyArray3<'_, u16>) -> PyResult<Self> {
        let layout = Layout::new(costs.as_array().dim().into())
            .ok_or_else(|| PyValueError::new_err("no cells, or too many"))?;
        Self(Arc::new(grid::CostMap::new(Cells::all(layout)))).changed_to(costs)
    }

    fn changed_to(&self, costs: PyReadonlyArray3<'_, u16>) -> PyResult<Self> {
        let costs = costs.as_array();
        if costs.shape() != self.0.free.layout.size() {
            return Err(PyValueError::new_err("the costs have another shape"));
        }
        let mut terrain = grid::CostMap::clone(&self.0);
        for (cell, cost) in costs.indexed_iter() {
            terrain.set(
                <[usize; 3]>::from(cell).map(|k| k as i32),
                cost.checked_sub(1),
            );
        }
        Ok(Self(Arc::new(terrain)))
    }
}

/// The cheapest ways to one goal.
#[pyclass]
pub struct DStar {
    search: grid::DStar,
    layout: Layout,
}

#[pymethods]
impl DStar {
    #[new]
    fn new(terrain: &Terrain, goal: Cell) -> PyResult<Self> {
        let layout = terrain.0.free.layout;
        if !layout.contains(goal) {
            return Err(PyValueError::new_err("the goal is outside the terrain"));
        }
        Ok(Self {
            search: grid::DStar::new(Arc::clone(&terrain.0), goal),
            layout,
        })
    }

    fn path_from<'py>(
        &mut self,
        py: Python<'py>,
        terrain: &Terrain,
        start: Cell,
    ) -> PyResult<Option<(Bound<'py, PyArray2<i32>>, f64)>> {
        if terrain.0.free.layout != self.layout {
            return Err(PyValueError::new_err("the terrain has another shape"));
        }
        self.search.change_cost_map(&terrain.0);
        let Some((path, cost)) = self.search.path_from(start) else {
            return Ok(None);
        };
        let cells = PyArray1::from_slice(py, path.as_flattened()).reshape([path.len(), 3])?;
        Ok(Some((cells, cost as f64 / UNIT)))
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Terrain>()?;
    module.add_class::<DStar>()
}
