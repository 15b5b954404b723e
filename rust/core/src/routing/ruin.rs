//! Taking strings of consecutive tasks out of the routes that pass near one task.

use rand::Rng;

use super::neighbours::Node;
use super::search::Search;
use super::solution::Position;

/// Strings are taken until a number of tasks is loose, drawn from 2 up to this.
const ENOUGH: usize = 14;
/// Long enough to empty a short route, so that another drone can take it over.
const LONGEST_STRING: usize = 30;
/// A route that no string could empty gives shorter ones, and one for each time that it passes nearby.
/// One string a route would never let two parts of the same route exchange their tasks.
const LONGEST_OF_SEVERAL: usize = 10;

impl Search<'_> {
    /// Fills `loose` with the tasks taken out, and with those nearby that were in no route.
    pub(super) fn ruin(&mut self) {
        let centre = self.random.random_range(0..self.problem.tasks.len());
        let wanted = self.random.random_range(2..=ENOUGH);
        self.loose.clear();
        let nearby = self.near[centre].len();
        for rank in 0..=nearby {
            let node = match rank {
                0 => Node::Task(centre as u32),
                _ => self.near[centre][rank - 1].node,
            };
            match (node.position(&self.trial), node) {
                (Some(position), _) if self.is_long(position.drone) => {
                    self.remove_string(position, LONGEST_OF_SEVERAL);
                    self.trial.index_tasks(position.drone);
                }
                (Some(position), _) if !self.trial.touched.contains(&position.drone) => {
                    self.remove_string(position, LONGEST_STRING)
                }
                (None, Node::Task(task)) if self.current.positions[task as usize].is_none() => {
                    self.loose.push(task as usize);
                }
                _ => {}
            }
            if self.loose.len() >= wanted {
                break;
            }
        }
    }

    fn is_long(&self, drone: usize) -> bool {
        self.current.tours[drone].tasks().len() > LONGEST_STRING
    }

    /// Takes out a string that holds the stop at `position`, or for a start the first task.
    fn remove_string(&mut self, position: Position, longest: usize) {
        let tour = &mut self.trial.tours[position.drone];
        let tasks = tour.tasks().len();
        if tasks == 0 {
            return;
        }
        let index = position.index.max(1);
        let count = self.random.random_range(1..=tasks.min(longest));
        let earliest = (index + 1).saturating_sub(count).max(1);
        let first = self
            .random
            .random_range(earliest..=index.min(tasks + 1 - count));
        for stop in tour.stops.drain(first..first + count) {
            self.trial.positions[stop.task] = None;
            self.loose.push(stop.task);
        }
        tour.measure(self.problem);
        self.trial.touch(position.drone);
    }
}
