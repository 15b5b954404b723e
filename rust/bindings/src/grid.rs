//! The occupancy grid. `onboard.Grid` words the errors.

use covey_core::grid::{self, Cell, Cells, Layout, Method};
use numpy::{
    PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray2, PyReadonlyArrayDyn, PyUntypedArrayMethods,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyList;
use std::sync::{PoisonError, RwLock, RwLockReadGuard};

pyo3::create_exception!(
    onboard._core,
    CellError,
    PyValueError,
    "Its arguments are the place of a cell among those given, and that cell."
);

/// Free and blocked cells. An update from one thread waits for the searches of the others.
#[pyclass(frozen)]
pub struct Grid {
    grid: RwLock<grid::Grid>,
    /// The array's two or three sides.
    shape: Vec<usize>,
}

#[pymethods]
impl Grid {
    #[new]
    fn new(occupied: PyReadonlyArrayDyn<'_, u8>) -> PyResult<Self> {
        let shape = occupied.shape().to_vec();
        let layout = match shape[..] {
            [rows, columns] => Layout::new([1, rows, columns]),
            [planes, rows, columns] => Layout::new([planes, rows, columns]),
            _ => None,
        };
        let layout = layout.ok_or_else(|| PyValueError::new_err("no grid has this shape"))?;
        let free = Cells::where_zero(layout, occupied.as_slice()?);
        let grid = RwLock::new(grid::Grid::new(free));
        Ok(Self { grid, shape })
    }

    fn path<'py>(
        &self,
        start: &Bound<'py, PyAny>,
        goal: &Bound<'py, PyAny>,
        any_angle: bool,
    ) -> PyResult<Option<(Bound<'py, PyList>, f64)>> {
        let (py, method) = (start.py(), method(any_angle));
        let (start, goal) = (self.cell(0, start)?, self.cell(1, goal)?);
        let Some(path) = py.detach(|| self.read().path(start, goal, method)) else {
            return Ok(None);
        };
        let points = match self.shape.len() {
            2 => PyList::new(py, path.iter().map(|cell| (cell[1], cell[2]))),
            _ => PyList::new(py, path.iter().map(|cell| (cell[0], cell[1], cell[2]))),
        };
        Ok(Some((points?, method.length(&path))))
    }

    fn distances<'py>(
        &self,
        cells: &Bound<'py, PyAny>,
        any_angle: bool,
    ) -> PyResult<Bound<'py, PyArray2<f64>>> {
        let (py, cells) = (cells.py(), self.cells(cells)?);
        let table = py.detach(|| self.read().distances(&cells, method(any_angle)));
        PyArray1::from_vec(py, table).reshape([cells.len(); 2])
    }

    fn update(&self, cells: &Bound<'_, PyAny>, occupied: bool) -> PyResult<()> {
        let (py, cells) = (cells.py(), self.cells(cells)?);
        py.detach(|| {
            let mut grid = self.grid.write().unwrap_or_else(PoisonError::into_inner);
            cells
                .into_iter()
                .for_each(|cell| grid.fill(cell, cell, !occupied));
        });
        Ok(())
    }
}

impl Grid {
    fn read(&self) -> RwLockReadGuard<'_, grid::Grid> {
        self.grid.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// From any iterable of cells. An array such as `argwhere` gives is read with no Python objects.
    fn cells(&self, given: &Bound<'_, PyAny>) -> PyResult<Vec<Cell>> {
        let from_array = |array: PyReadonlyArray2<'_, i64>| {
            let cell =
                |row: numpy::ndarray::ArrayView1<i64>| self.cell_of(row.iter().copied().map(Some));
            array
                .as_array()
                .outer_iter()
                .map(cell)
                .collect::<Option<Vec<_>>>()
        };
        match given.extract().ok().and_then(from_array) {
            Some(cells) => Ok(cells),
            None => given
                .try_iter()?
                .enumerate()
                .map(|(place, cell)| self.cell(place, &cell?))
                .collect(),
        }
    }

    /// From any iterable of whole numbers.
    fn cell(&self, place: usize, given: &Bound<'_, PyAny>) -> PyResult<Cell> {
        let indices = given.try_iter().ok();
        indices
            .and_then(|indices| self.cell_of(indices.map(|index| index.ok()?.extract().ok())))
            .ok_or_else(|| CellError::new_err((place, given.clone().unbind())))
    }

    /// `None` unless there is just one index for each side, and within it.
    fn cell_of(&self, mut indices: impl Iterator<Item = Option<i64>>) -> Option<Cell> {
        let mut cell = [0; 3];
        for (index, &side) in cell[3 - self.shape.len()..].iter_mut().zip(&self.shape) {
            *index = indices
                .next()?
                .filter(|index| (0..side as i64).contains(index))? as i32;
        }
        indices.next().is_none().then_some(cell)
    }
}

fn method(any_angle: bool) -> Method {
    if any_angle {
        Method::AnyAngle
    } else {
        Method::Octile
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("CellError", module.py().get_type::<CellError>())?;
    module.add_class::<Grid>()
}
