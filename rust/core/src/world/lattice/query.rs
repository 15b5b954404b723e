//! Paths between points that are not nodes: onto the lattice, across it, and off again.

use super::Lattice;
use crate::geometry::{distance, Point};
use crate::grid::{Cell, Cells, Flood, Grid, Method};
use crate::queue::Queue;
use crate::world::flat::{flatten, raise};
use crate::world::paths::detour::{self, Outcome};
use crate::world::{smooth, World};

/// A point joins the lattice at most this many nodes from the nearest, along each axis.
const DOOR_REACH: i32 = 2;

/// Which nodes a path may use, and what is least along it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// The shortest path through known space.
    Known,
    /// The path of least D*+ cost.
    Weighted,
}

/// A node at which a point joins the lattice, and the bends on the way there, the point first.
type AccessNode = (Cell, Vec<Point>);

impl Lattice {
    /// For each start, a path to `goal` whose segments are all clear; all the points must be free.
    pub fn paths(
        &self,
        world: &World,
        starts: &[Point],
        goal: Point,
        mode: Mode,
    ) -> Vec<Option<Vec<Point>>> {
        let mut paths = vec![None; starts.len()];
        let Some(free) = self.free(mode) else {
            return paths;
        };
        // The goal's nearest node may lie in a pocket, so each region that it borders gets a try.
        let mut tried: Vec<Flood> = Vec::new();
        while let Some((root, last_bends)) = self.access(world, goal, free, &mut |node| {
            !tried.iter_mut().any(|region| region.reaches(node))
        }) {
            let mut region = Flood::new(free, root);
            let mut access =
                |start| self.access(world, start, free, &mut |node| region.reaches(node));
            let open = (0..starts.len()).filter(|&number| paths[number].is_none());
            let accesses: Vec<_> = open.filter_map(|n| Some((n, access(starts[n])?))).collect();
            let nodes: Vec<Cell> = accesses.iter().map(|(_, (node, _))| *node).collect();
            let found = self.across(&nodes, root, mode);
            for ((number, (_, mut path)), nodes) in accesses.into_iter().zip(found) {
                let Some(nodes) = nodes else { continue };
                path.extend(nodes.into_iter().map(|node| self.point_beside(node, goal)));
                path.extend(last_bends.iter().rev());
                paths[number] = self.straighten(world, path);
            }
            if paths.iter().all(Option::is_some) {
                break;
            }
            tried.push(region);
        }
        paths
    }

    /// The nodes that a kind of search may use; `None` if this lattice has no use for that kind.
    fn free(&self, mode: Mode) -> Option<&Cells> {
        match mode {
            Mode::Known => self.known.as_ref().map(Grid::free),
            Mode::Weighted => self.cost_map.as_ref().map(|cost_map| &cost_map.free),
        }
    }

    /// Every node of the best path from each start to `goal`.
    fn across(&self, starts: &[Cell], goal: Cell, mode: Mode) -> Vec<Option<Vec<Cell>>> {
        match (mode, &self.known, &self.cost_map) {
            (Mode::Known, Some(known), _) => {
                let mut paths = known.paths(goal, starts, Method::Octile);
                paths.iter_mut().flatten().for_each(|path| path.reverse());
                paths
            }
            (Mode::Weighted, _, Some(cost_map)) => self.repairs.paths(cost_map, starts, goal),
            _ => Vec::new(),
        }
    }

    /// Where a node is; in a plan view, at the height of `point`.
    fn point_beside(&self, node: Cell, point: Point) -> Point {
        let at = self.mesh.point(node);
        if self.mesh.is_plan_view {
            raise(flatten(at), point[2])
        } else {
            at
        }
    }

    /// The nearest free and usable node in sight of `point`; from off the mesh, a detour may lead to it.
    fn access(
        &self,
        world: &World,
        point: Point,
        free: &Cells,
        is_usable: &mut dyn FnMut(Cell) -> bool,
    ) -> Option<AccessNode> {
        let mut usable = self
            .nodes_near(point, free)
            .filter(|&node| is_usable(node))
            .map(|node| (node, self.point_beside(node, point)))
            .peekable();
        let (node, at) = *usable.peek()?;
        if let Some((node, _)) = usable.find(|&(_, at)| world.unobstructed(point, at)) {
            return Some((node, vec![point]));
        } else if self.mesh.node_at(point).is_some() {
            return None;
        }
        let Outcome::Found(mut bends) = detour::search(world, point, at) else {
            return None;
        };
        bends.pop();
        Some((node, bends))
    }

    /// The free nodes at which `point` might join the lattice, the nearest first.
    fn nodes_near<'a>(&'a self, point: Point, free: &'a Cells) -> impl Iterator<Item = Cell> + 'a {
        let centre = self.mesh.nearest_node(point);
        let is_free = |node: &Cell| self.mesh.layout.contains(*node) && free.has(*node);
        // The nearest nearly always serves, so the others are put in order only if it does not.
        let others = std::iter::once_with(move || {
            let around = |k: usize| centre[k] - DOOR_REACH..=centre[k] + DOOR_REACH;
            let rows = around(0).flat_map(|plane| around(1).map(move |row| (plane, row)));
            let nodes =
                rows.flat_map(|(plane, row)| around(2).map(move |column| [plane, row, column]));
            let mut queue = Queue::default();
            for node in nodes.filter(|node| *node != centre && is_free(node)) {
                queue.push(
                    distance(point, self.point_beside(node, point)).to_bits(),
                    node,
                );
            }
            std::iter::from_fn(move || Some(queue.pop()?.1))
        });
        Some(centre)
            .filter(is_free)
            .into_iter()
            .chain(others.flatten())
    }

    /// Drops the bends that are not needed; `None` if what is left is not clear after all.
    fn straighten(&self, world: &World, mut path: Vec<Point>) -> Option<Vec<Point>> {
        if self.mesh.is_plan_view {
            path = smooth::climbing_evenly(&path);
        }
        let allows = |i: usize, j: usize| {
            self.is_no_riskier(&path[i..=j], &[path[i], path[j]])
                && world.unobstructed(path[i], path[j])
        };
        Some(smooth::drop_bends(&path, allows)).filter(|path| world.is_unobstructed_path(path))
    }
}
