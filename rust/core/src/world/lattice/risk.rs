//! The cell costs of D*+ (Karlsson, Koval, Kanellakis, Agha-mohammadi and Nikolakopoulos).
//!
//! A free cell costs 1, an unknown one 10000, and one that is `d` cells from an occupied one and
//! within the risk radius 10000 / (d² + 2); the largest applies. A weight is such a cost less 1.

use super::mesh::Mesh;
use super::raster;
use crate::grid::{Cell, Cells, CostMap};
use crate::world::Solid;

const UNKNOWN_COST: f32 = 10_000.0;

/// The weight of a cell that the map says nothing of.
pub const UNKNOWN: u16 = UNKNOWN_COST as u16 - 1;

/// Raises the weights within `radius` metres of the obstacles, with work only around them.
pub fn add<'a>(
    mesh: &Mesh,
    obstacles: impl Iterator<Item = &'a Solid>,
    radius: f64,
    cost_map: &mut CostMap,
) {
    let mut occupied = Cells::none(mesh.layout);
    let (mut low, mut high) = ([i32::MAX; 3], [i32::MIN; 3]);
    for solid in obstacles {
        raster::near_solid(mesh, solid, Solid::LEAST_KEEP, &mut |first, last| {
            if (0..3).all(|k| first[k] <= last[k]) {
                occupied.fill(first, last, true);
                low = [0, 1, 2].map(|k| low[k].min(first[k]));
                high = [0, 1, 2].map(|k| high[k].max(last[k]));
            }
        });
    }
    if low <= high {
        spread(mesh, &occupied, (low, high), radius, cost_map);
    }
}

/// Raises the weights within `radius` metres of the `occupied` nodes, all between `first` and `last`.
fn spread(
    mesh: &Mesh,
    occupied: &Cells,
    (first, last): (Cell, Cell),
    radius: f64,
    cost_map: &mut CostMap,
) {
    let reach = [2, 1, 0].map(|k| ((radius / mesh.spacing[k]) as i32).min(mesh.count(k)));
    let first = [0, 1, 2].map(|k| (first[k] - reach[k]).max(0));
    let size =
        [0, 1, 2].map(|k| ((last[k] + reach[k] + 1).min(mesh.count(2 - k)) - first[k]).max(0));
    let row_starts = || {
        let rows = (0..size[0]).flat_map(|plane| (0..size[1]).map(move |row| [plane, row]));
        rows.map(|[plane, row]| {
            mesh.layout
                .index([first[0] + plane, first[1] + row, first[2]])
        })
    };
    let indices = row_starts().flat_map(|start| start..start + size[2] as usize);
    let mut squares: Vec<f32> = indices
        .map(|i| {
            if occupied.bits.get(i) {
                0.0
            } else {
                f32::INFINITY
            }
        })
        .collect();
    let mut stride = 1;
    for axis in [2, 1, 0] {
        let step = (mesh.spacing[2 - axis] / mesh.spacing[0]) as f32;
        squares = relax(
            &squares,
            stride,
            size[axis] as usize,
            reach[axis] as usize,
            step,
        );
        stride *= size[axis] as usize;
    }
    let furthest = (radius / mesh.spacing[0]).powi(2) as f32;
    let weight = |&square: &f32| {
        let cost = if square <= furthest {
            UNKNOWN_COST / (square + 2.0)
        } else {
            1.0
        };
        (cost - 1.0) as u16
    };
    for (start, row) in row_starts().zip(squares.chunks(size[2] as usize)) {
        if row.iter().any(|&square| square <= furthest) {
            cost_map.raise(start..start + row.len(), row.iter().map(weight));
        }
    }
}

/// Carries squared distances up to `reach` nodes along one axis, which has `count` nodes `stride` apart.
fn relax(squares: &[f32], stride: usize, count: usize, reach: usize, step: f32) -> Vec<f32> {
    let mut least = squares.to_vec();
    let lower = |into: &mut [f32], from: &[f32], by: f32| {
        into.iter_mut()
            .zip(from)
            .for_each(|(to, from)| *to = if from + by < *to { from + by } else { *to });
    };
    for (into, from) in least
        .chunks_mut(stride * count)
        .zip(squares.chunks(stride * count))
    {
        for shift in 1..=reach.min(count - 1) {
            let by = (shift as f32 * step).powi(2);
            lower(&mut into[shift * stride..], from, by);
            lower(into, &from[shift * stride..], by);
        }
    }
    least
}
