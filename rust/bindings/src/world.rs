//! Shapes and the world. `onboard.world` checks the arguments and words the answers.

use covey_core::geometry::Point;
use covey_core::world::{
    self, Aabb, Blocker, Body, Footprint, MapCells, Placement, Polygon, Search, Solid, FAR,
};
use numpy::{PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray2};
use pyo3::prelude::*;
use std::sync::Arc;

/// A box, cylinder or polygon.
#[pyclass(frozen)]
pub struct Prism(pub world::Prism);

#[pymethods]
impl Prism {
    #[staticmethod]
    fn cuboid(p: Point, q: Point) -> Self {
        Self(world::Prism::cuboid(p, q))
    }

    #[staticmethod]
    fn cylinder(centre: [f64; 2], radius: f64, bottom: Option<f64>, top: Option<f64>) -> Self {
        Self(world::Prism::new(
            Footprint::Disc { centre, radius },
            bottom,
            top,
        ))
    }

    #[staticmethod]
    fn polygon(rings: Vec<Vec<[f64; 2]>>, bottom: Option<f64>, top: Option<f64>) -> Self {
        Self(world::Prism::new(
            Footprint::Polygon(Polygon::new(rings)),
            bottom,
            top,
        ))
    }

    fn distance(&self, a: Point, b: Point) -> f64 {
        self.0.distance(a, b, FAR)
    }
}

/// An occupancy map, indexed.
#[pyclass(frozen)]
pub struct Map(Arc<world::Map>);

#[pymethods]
impl Map {
    #[new]
    fn new(
        place: (Point, f64, f64),
        shape: [i32; 3],
        occupied: PyReadonlyArray2<'_, i32>,
        free: PyReadonlyArray2<'_, i32>,
        flat: bool,
        walled: bool,
        forbid_unknown: bool,
    ) -> PyResult<Self> {
        let (origin, heading, resolution) = place;
        let cells = MapCells {
            placement: Placement::new(origin, heading),
            resolution,
            shape,
            occupied: blocks_of(&occupied)?,
            free: blocks_of(&free)?,
            is_flat: flat,
            is_walled: walled,
            forbids_unknown: forbid_unknown,
        };
        Ok(Self(Arc::new(
            occupied.py().detach(|| world::Map::new(cells)),
        )))
    }
}

fn blocks_of(rows: &PyReadonlyArray2<'_, i32>) -> PyResult<Vec<world::Block>> {
    Ok(rows
        .as_slice()?
        .chunks_exact(6)
        .map(|row| std::array::from_fn(|k| row[k]))
        .collect())
}

/// The safe heights that drawn legs give. Worlds share what has been worked out of them.
#[pyclass(frozen)]
pub struct SafeHeights(world::SafeHeights);

#[pymethods]
impl SafeHeights {
    #[new]
    fn new(legs: Vec<world::DrawnLeg>) -> Self {
        Self(world::SafeHeights::drawn(legs))
    }

    fn at_least(&self, level: f64) -> Self {
        Self(self.0.at_least(level))
    }
}

/// The fixed things that drones keep away from.
#[pyclass(frozen)]
pub struct World(pub world::World);

type Triple = (f64, f64, f64);

#[pymethods]
impl World {
    #[new]
    fn new(low: Point, high: Point, ground: f64, clearance: f64, heights: &SafeHeights) -> Self {
        let limits = Aabb { low, high }.intersection(&Aabb::EVERYWHERE);
        Self(world::World::new(limits, ground, clearance).with_heights(heights.0.clone()))
    }

    fn adding(
        &self,
        shapes: Vec<PyRef<'_, Prism>>,
        keep_in: Vec<(PyRef<'_, Prism>, f64)>,
        rods: Vec<(Point, Point, f64)>,
    ) -> Self {
        let clearance = self.0.required_clearance();
        let shapes = shapes
            .iter()
            .map(|shape| Solid::new(Body::Prism(shape.0.clone()), clearance));
        let zones = keep_in
            .iter()
            .map(|(zone, margin)| Solid::keep_in(&zone.0.footprint, *margin));
        let rods = rods
            .into_iter()
            .map(|(a, b, radius)| Solid::new(Body::Rod(a, b), radius));
        Self(self.0.adding(shapes.chain(zones).chain(rods)))
    }

    fn with_map(&self, map: &Map, margin: f64) -> Self {
        Self(self.0.with_map(Arc::clone(&map.0), margin))
    }

    fn searching(&self, risk_radius: f64, resolution: Option<f64>, places: Vec<Point>) -> Self {
        Self(self.0.clone().searching(
            Search {
                risk_radius,
                resolution,
            },
            &places,
        ))
    }

    fn blocker(&self, point: Point) -> Option<(Option<usize>, bool)> {
        Some(match self.0.blocker(point, point)? {
            Blocker::Limits => (None, true),
            Blocker::Solid(index) => {
                let solid = self.0.solid(index);
                (Some(index), solid.distance(point, point, solid.keep) == 0.0)
            }
        })
    }

    fn clear(&self, a: Point, b: Point) -> bool {
        self.0.clear(a, b)
    }

    fn unobstructed(&self, a: Point, b: Point) -> bool {
        self.0.unobstructed(a, b)
    }

    fn keeps_heights(&self, a: Point, b: Point) -> bool {
        self.0.heights().allow(a, b)
    }

    fn lifted(&self, point: Point) -> Triple {
        self.0.heights().lifted(point).into()
    }

    fn column_clear(&self, a: Point, b: Point) -> bool {
        self.0.column_clear(a, b)
    }

    fn column_leaves(&self, foot: Point, top: Point) -> bool {
        self.0.column_leaves(foot, top)
    }

    fn clearance(&self, point: Point) -> f64 {
        Some(self.0.clearance(point, point, FAR))
            .filter(|&gap| gap < FAR)
            .unwrap_or(f64::INFINITY)
    }

    fn nearest_free(&self, point: Point, within: f64) -> Option<Triple> {
        self.0.nearest_free(point, within).map(Triple::from)
    }

    fn path(&self, py: Python<'_>, start: Point, goal: Point) -> Option<Vec<Triple>> {
        let path = py.detach(|| self.0.path(start, goal))?;
        Some(path.into_iter().map(Triple::from).collect())
    }

    fn distances<'py>(
        &self,
        py: Python<'py>,
        points: Vec<Point>,
    ) -> PyResult<Bound<'py, PyArray2<f64>>> {
        let table = py.detach(|| self.0.distances(&points));
        PyArray1::from_vec(py, table).reshape([points.len(); 2])
    }

    fn costs<'py>(
        &self,
        py: Python<'py>,
        points: Vec<Point>,
    ) -> PyResult<Bound<'py, PyArray2<f64>>> {
        let table = py.detach(|| self.0.costs(&points));
        PyArray1::from_vec(py, table).reshape([points.len(); 2])
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Map>()?;
    module.add_class::<Prism>()?;
    module.add_class::<SafeHeights>()?;
    module.add_class::<World>()
}
