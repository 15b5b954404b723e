//! Which nodes of a mesh a solid takes away.
//!
//! The promise: a step between nodes that are left, cutting no corner, keeps its distance from the
//! solid itself. So however coarse the mesh, no occupied cell is lost.

use super::mesh::Mesh;
use crate::grid::Cell;
use crate::world::flat::flatten;
use crate::world::{Aabb, Body, Solid, TOLERANCE};

/// Calls `take` with the first and last node of boxes that hold all nodes within `keep` of the solid.
pub fn near_solid(mesh: &Mesh, solid: &Solid, keep: f64, take: &mut dyn FnMut(Cell, Cell)) {
    if let Body::Occupied(boxes) | Body::Forbidden(boxes) = &solid.body {
        return boxes
            .iter()
            .for_each(|aabb| near_box(mesh, aabb, keep, take));
    }
    // A step may pass nearer than its ends do; with the ends this far away, it still keeps `keep`.
    let reach = (keep * keep + mesh.spacing[0] * mesh.spacing[0] / 2.0).sqrt();
    let near = mesh.placement.unplace_box(&solid.bounds().grown(reach));
    let ground = mesh.placement.place([0.0; 3])[2];
    for row in mesh.between(1, near.low[1], near.high[1]) {
        for column in mesh.between(0, near.low[0], near.high[0]) {
            if let Some((bottom, top)) =
                solid.heights_near(flatten(mesh.point([0, row, column])), reach)
            {
                let (low, high) = mesh.snapped(2, bottom - keep - ground, top + keep - ground);
                let (first, last) = mesh.between(2, low, high).into_inner();
                take([first, row, column], [last, row, column]);
            }
        }
    }
}

/// As `near_solid`, for a box in the mesh's frame. Between nodes that line up with its faces a step
/// comes no nearer than its ends, so nothing is added, and a corridor one cell wide stays open.
fn near_box(mesh: &Mesh, aabb: &Aabb, keep: f64, take: &mut dyn FnMut(Cell, Cell)) {
    let keep = keep - TOLERANCE / 2.0;
    let [x, y, z] = [0, 1, 2].map(|k| mesh.snapped(k, aabb.low[k], aabb.high[k]));
    let gap = |axis: usize, index: i32, (low, high): (f64, f64)| {
        let at = mesh.coordinate(axis, index);
        (low - at).max(at - high).max(0.0)
    };
    for plane in mesh.between(2, z.0 - keep, z.1 + keep) {
        for row in mesh.between(1, y.0 - keep, y.1 + keep) {
            let left = keep * keep - gap(2, plane, z).powi(2) - gap(1, row, y).powi(2);
            if left > 0.0 {
                let (first, last) = mesh
                    .between(0, x.0 - left.sqrt(), x.1 + left.sqrt())
                    .into_inner();
                take([plane, row, first], [plane, row, last]);
            }
        }
    }
}

/// Calls `take` with the columns of nodes that lie outside `limits` as seen from above.
pub fn outside(mesh: &Mesh, limits: &Aabb, take: &mut dyn FnMut(Cell, Cell)) {
    let is_inside = |row, column| {
        let p = mesh.point([0, row, column]);
        (0..2).all(|k| limits.low[k] - TOLERANCE <= p[k] && p[k] <= limits.high[k] + TOLERANCE)
    };
    let (planes, columns) = (mesh.count(2), mesh.count(0));
    for row in 0..mesh.count(1) {
        let first = (0..columns)
            .find(|&column| is_inside(row, column))
            .unwrap_or(columns);
        let last = (first..columns)
            .rfind(|&column| is_inside(row, column))
            .unwrap_or(columns);
        take([0, row, 0], [planes - 1, row, first - 1]);
        take([0, row, last + 1], [planes - 1, row, columns - 1]);
    }
}

/// The first and last of the nodes whose own cells overlap a box in the mesh's frame.
pub fn overlapping(mesh: &Mesh, aabb: &Aabb) -> (Cell, Cell) {
    let [z, y, x] = [2, 1, 0].map(|k| {
        let half = mesh.spacing[k] / 2.0 - TOLERANCE;
        mesh.between(k, aabb.low[k] - half, aabb.high[k] + half)
            .into_inner()
    });
    ([z.0, y.0, x.0], [z.1, y.1, x.1])
}
