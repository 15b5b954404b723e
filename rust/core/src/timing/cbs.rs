//! The high level: conflict-based search (Sharon et al.) in rolling windows (Li et al., RHCR).
//!
//! Within a window, a tree is grown from the earliest conflict of each node: in one child the first
//! drone must keep clear of the second's track, in the other the second of the first's. When a node
//! has no conflict left in the window it is kept, the rest of the tree is dropped, and the window
//! moves on to the next conflict. What lies before a window is settled and is not planned again.
//!
//! A constraint names a whole stretch of track, not one instant, and nodes with few conflicts are
//! tried first. That gives up optimality and completeness for speed; the fallback covers for it.

use std::rc::Rc;

use super::environment::Environment;
use super::motion::{Spacing, FOREVER};
use super::nominal::NominalPath;
use super::solo::{continue_from, Effort};
use super::track::Track;
use super::traffic::{Other, Traffic};
use crate::queue::Queue;

/// The length of a window, in beats.
const WINDOW: f64 = 40.0;
/// What a conflict that is still to be resolved is expected to cost, in beats.
const CONFLICT_COST: f64 = 4.0;

/// Tracks without a conflict, made from `tracks`; or the best so far, once `steps` are counted.
pub fn resolve(
    environment: &Environment,
    nominals: &[NominalPath],
    tracks: Vec<Track>,
    steps: u64,
) -> Result<Vec<Track>, Vec<Track>> {
    let mut node = Node::root(tracks, environment.spacing());
    let mut start = 0.0_f64;
    while let Some(first) = node.first_conflict() {
        // The first conflict lies in the middle of the window, so that there is time to avoid it.
        start = start.max(first.time - WINDOW * environment.beat / 2.0);
        let window = Window {
            environment,
            nominals,
            start,
            end: start + WINDOW * environment.beat,
        };
        node.constraints.clear();
        node = window.clear(node, steps).map_err(Node::into_tracks)?;
    }
    Ok(node.into_tracks())
}

/// The first instant at which a pair of drones conflicts.
#[derive(Clone, Copy)]
pub struct Conflict {
    pub time: f64,
    pub drones: [usize; 2],
}

/// The conflicts between all pairs of tracks.
pub fn conflicts(tracks: &[Track], spacing: Spacing) -> Vec<Conflict> {
    let pairs = (0..tracks.len()).flat_map(|a| (0..a).map(move |b| [b, a]));
    pairs
        .filter_map(|drones| {
            Some(Conflict {
                time: tracks[drones[0]].conflict(&tracks[drones[1]], spacing)?,
                drones,
            })
        })
        .collect()
}

/// `drone` must keep clear of the track that `other` had when the constraint was made.
#[derive(Clone)]
struct Constraint {
    drone: usize,
    other: usize,
    track: Rc<Track>,
}

#[derive(Clone)]
struct Node {
    tracks: Vec<Rc<Track>>,
    constraints: Vec<Constraint>,
    conflicts: Vec<Conflict>,
}

impl Node {
    fn root(tracks: Vec<Track>, spacing: Spacing) -> Self {
        Self {
            conflicts: conflicts(&tracks, spacing),
            tracks: tracks.into_iter().map(Rc::new).collect(),
            constraints: Vec::new(),
        }
    }

    fn into_tracks(self) -> Vec<Track> {
        self.tracks.into_iter().map(Rc::unwrap_or_clone).collect()
    }

    fn first_conflict(&self) -> Option<Conflict> {
        self.conflicts
            .iter()
            .copied()
            .min_by(|a, b| a.time.total_cmp(&b.time))
    }

    /// The sum of the drones' costs, and the last one's time again, since the mission waits for it.
    fn cost(&self, nominals: &[NominalPath]) -> f64 {
        let costs = nominals
            .iter()
            .zip(&self.tracks)
            .map(|(nominal, track)| nominal.cost(track));
        let finishes = self.tracks.iter().map(|track| track.finish());
        costs.sum::<f64>() + finishes.fold(0.0, f64::max)
    }

    fn replace(&mut self, drone: usize, track: Track, spacing: Spacing) {
        self.conflicts
            .retain(|conflict| !conflict.drones.contains(&drone));
        for (other, theirs) in self
            .tracks
            .iter()
            .enumerate()
            .filter(|&(other, _)| other != drone)
        {
            let conflict = track.conflict(theirs, spacing).map(|time| Conflict {
                time,
                drones: [other, drone],
            });
            self.conflicts.extend(conflict);
        }
        self.tracks[drone] = Rc::new(track);
    }
}

struct Window<'a> {
    environment: &'a Environment<'a>,
    nominals: &'a [NominalPath],
    start: f64,
    end: f64,
}

impl Window<'_> {
    /// A descendant of `root` that has no conflict in the window; or else the one with the fewest.
    fn clear(&self, root: Node, steps: u64) -> Result<Node, Node> {
        let mut best = root.clone();
        let mut open = Queue::default();
        open.push(0, root);
        while let Some((_, node)) = open.pop() {
            let Some(conflict) = node
                .first_conflict()
                .filter(|conflict| conflict.time < self.end)
            else {
                return Ok(node);
            };
            if node.conflicts.len() < best.conflicts.len() {
                best = node.clone();
            }
            if self.environment.steps() >= steps {
                break;
            }
            let [a, b] = conflict.drones;
            for child in [(b, a), (a, b)]
                .into_iter()
                .filter_map(|(drone, other)| self.branch(&node, drone, other))
            {
                let priority = child.cost(self.nominals)
                    + CONFLICT_COST * self.environment.beat * child.conflicts.len() as f64;
                open.push(priority.to_bits(), child);
            }
        }
        Err(best)
    }

    /// The child of `node` in which `drone` gives way to `other`.
    fn branch(&self, node: &Node, drone: usize, other: usize) -> Option<Node> {
        let mut child = node.clone();
        child
            .constraints
            .retain(|old| (old.drone, old.other) != (drone, other));
        child.constraints.push(Constraint {
            drone,
            other,
            track: Rc::clone(&node.tracks[other]),
        });
        let track = self.replan(&child, drone, other)?;
        self.environment
            .count(node.tracks.len() * (track.knots.len() + 1));
        child.replace(drone, track, self.environment.spacing());
        Some(child)
    }

    /// A track for `drone` under the node's constraints, the newest of which is to keep clear of `other`.
    ///
    /// Best of all is one that makes no new conflict either, if it is not much slower.
    fn replan(&self, node: &Node, drone: usize, other: usize) -> Option<Track> {
        let (nominal, old) = (&self.nominals[drone], &node.tracks[drone]);
        let past = old.until(self.start);
        let plan = |others: Vec<Other>| {
            let environment = self.environment;
            continue_from(
                nominal,
                &past,
                &Traffic {
                    environment,
                    others,
                },
                Effort::quick(environment.separation),
            )
        };
        let own = node.constraints.iter().filter(|each| each.drone == drone);
        let bound: Vec<Other> = own
            .map(|each| self.binding(each.other, &each.track))
            .collect();
        let bystanders = (0..node.tracks.len())
            .filter(|&third| third != drone && third != other)
            .map(|third| self.binding(third, &node.tracks[third]));
        let Some(considerate) = plan(bound.iter().copied().chain(bystanders).collect()) else {
            return plan(bound);
        };
        let conflicts = node
            .conflicts
            .iter()
            .filter(|each| each.drones.contains(&drone));
        let (cost, a_conflict) = (
            nominal.cost(&considerate),
            CONFLICT_COST * self.environment.beat,
        );
        if cost <= nominal.cost(old) + a_conflict * conflicts.count() as f64 {
            return Some(considerate);
        }
        let quicker = plan(bound).filter(|track| nominal.cost(track) + a_conflict < cost);
        quicker.or(Some(considerate))
    }

    /// A constraint binds for a window beyond this one, or a drone would only put its conflict off;
    /// and for ever if the other has parked by then, since that cannot be waited out.
    fn binding<'t>(&self, drone: usize, track: &'t Track) -> Other<'t> {
        let until = self.end + (self.end - self.start);
        let until = if track.finish() <= until {
            FOREVER
        } else {
            until
        };
        Other {
            drone,
            track,
            until,
        }
    }
}
