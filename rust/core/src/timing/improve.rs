//! Takes needless delay out of tracks that do not conflict, by planning a few drones afresh at a time.
//!
//! Both ways of timing leave waits for tracks that were changed later, and neither looks back at who
//! gave way to whom. This is large neighbourhood search (Li et al.): a change is kept only if it gains.

use rand::seq::SliceRandom;
use rand::Rng;

use super::course::Course;
use super::scene::Scene;
use super::solo::{fit, Effort};
use super::track::Track;
use super::traffic::Traffic;

/// A smaller gain is not worth planning again, in beats.
const LEAST_GAIN: f64 = 0.5;
/// A drone that is delayed by more than this many beats also tries to go before those in its way.
const LONG_DELAY: f64 = 4.0;
/// How many of those are planned again with it.
const MOST_PARTNERS: usize = 3;
/// The search ends after this many rounds of the fleet without a gain.
const IDLE_ROUNDS: usize = 4;

/// Lowers the sum of the drones' times, until that fails or the scene has counted `steps`.
pub fn improve(
    scene: &Scene,
    courses: &[Course],
    tracks: &mut [Track],
    steps: u64,
    random: &mut impl Rng,
) {
    let mut idle = 0;
    for (turn, drone) in (0..courses.len()).cycle().enumerate() {
        if idle == IDLE_ROUNDS * courses.len() || scene.steps() >= steps {
            return;
        }
        let delay = courses[drone].delay(&tracks[drone]) / scene.beat;
        let mut group = vec![drone];
        // Each is tried alone first, which is cheap.
        let worth_trying = if turn < courses.len() {
            delay > LEAST_GAIN
        } else if delay > LONG_DELAY {
            let mut in_the_way = scene.hit_by(&courses[drone].ideal, tracks, drone);
            in_the_way.retain(|&other| !courses[other].is_fixed());
            in_the_way.shuffle(random);
            group.extend(
                in_the_way
                    .into_iter()
                    .take(random.random_range(0..=MOST_PARTNERS)),
            );
            true
        } else {
            false
        };
        idle = if worth_trying && replan(scene, courses, tracks, &group) {
            0
        } else {
            idle + 1
        };
    }
}

/// Plans the drones of `group` afresh, in that order, and keeps their new tracks if together they gain.
fn replan(scene: &Scene, courses: &[Course], tracks: &mut [Track], group: &[usize]) -> bool {
    let old: Vec<Track> = group.iter().map(|&drone| tracks[drone].clone()).collect();
    let delays = group
        .iter()
        .map(|&drone| courses[drone].delay(&tracks[drone]));
    let mut spare = delays.sum::<f64>() - LEAST_GAIN * scene.beat;
    for (place, &drone) in group.iter().enumerate() {
        let ideal = courses[drone].ideal.finish();
        let effort = Effort::quick(scene.separation).ending_before(ideal + spare);
        let traffic = Traffic::among(scene, tracks, |other| !group[place..].contains(&other));
        let Some(track) = fit(&courses[drone], &traffic, effort)
            .ok()
            .filter(|track| courses[drone].delay(track) < spare)
        else {
            group
                .iter()
                .zip(old)
                .for_each(|(&drone, track)| tracks[drone] = track);
            return false;
        };
        spare -= courses[drone].delay(&track);
        tracks[drone] = track;
    }
    true
}
