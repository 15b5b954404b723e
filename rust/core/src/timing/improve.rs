//! Takes needless delay out of tracks that do not conflict, by planning a few drones afresh at a time.
//!
//! Both ways of timing leave waits for tracks that were changed later, and neither looks back at who
//! gave way to whom. This is large neighbourhood search (Li et al.): a change is kept only if it gains.

use rand::seq::SliceRandom;
use rand::Rng;

use super::environment::Environment;
use super::nominal::NominalPath;
use super::solo::{continue_from, fit, Effort};
use super::track::{Knot, Track, SAME_PLACE};
use super::traffic::{Other, Traffic};

/// A smaller gain is not worth planning again, in beats.
const LEAST_GAIN: f64 = 0.5;
/// A drone that is delayed by more than this many beats also tries to go before those in its way.
const LONG_DELAY: f64 = 4.0;
/// How many of those are planned again with it.
const MOST_PARTNERS: usize = 3;
/// For this many beats after a meeting a drone may be left in peace, to get out of another's way.
const TIME_TO_PART: f64 = 2.0;
/// The search ends after this many rounds of the fleet without a gain.
const IDLE_ROUNDS: usize = 4;

/// Lowers the sum of the drones' times, until that fails or `steps` are counted.
pub fn improve(
    environment: &Environment,
    nominals: &[NominalPath],
    tracks: &mut [Track],
    steps: u64,
    random: &mut impl Rng,
) {
    let mut idle = 0;
    for (turn, drone) in (0..nominals.len()).cycle().enumerate() {
        if idle == IDLE_ROUNDS * nominals.len() || environment.steps() >= steps {
            return;
        }
        let delay = nominals[drone].delay(&tracks[drone]) / environment.beat;
        let mut group = vec![drone];
        // Each is tried alone first, which is cheap.
        let worth_trying = if turn < nominals.len() {
            delay > LEAST_GAIN
        } else if delay > LONG_DELAY {
            let mut in_the_way = environment.hit_by(&nominals[drone].ideal, tracks, drone);
            in_the_way.retain(|&other| !nominals[other].is_fixed());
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
        let gained = worth_trying
            && (replan(environment, nominals, tracks, &group, &[])
                || replan_after_meetings(environment, nominals, tracks, group));
        idle = if gained { 0 } else { idle + 1 };
    }
}

/// Has the drones of `group` keep their meetings, and only then lets the first, or else the last, go first.
///
/// Planned wholly afresh, a drone gives way at once, even if that costs it a meeting.
fn replan_after_meetings(
    environment: &Environment,
    nominals: &[NominalPath],
    tracks: &mut [Track],
    mut group: Vec<usize>,
) -> bool {
    let prefixes: Vec<_> = group
        .iter()
        .filter_map(|&drone| Prefix::of(drone, &nominals[drone], &tracks[drone], environment.beat))
        .collect();
    if prefixes.is_empty() {
        return false;
    }
    replan(environment, nominals, tracks, &group, &prefixes) || {
        group.reverse();
        group.len() > 1 && replan(environment, nominals, tracks, &group, &prefixes)
    }
}

/// A drone's track up to the end of its meetings, and then a short wait in which to part.
struct Prefix {
    drone: usize,
    track: Track,
}

impl Prefix {
    /// Along `track` if that keeps the meetings, or else along the ideal one. None if there are none.
    fn of(drone: usize, nominal: &NominalPath, track: &Track, beat: f64) -> Option<Self> {
        let track = if nominal.strays(track) < SAME_PLACE {
            track
        } else {
            &nominal.ideal
        };
        let mut knots = track.until(nominal.end_of_meetings()?);
        let last = *knots.last()?;
        let time = last.time + TIME_TO_PART * beat;
        knots.push(Knot { time, ..last });
        let track = Track::new(knots);
        Some(Self { drone, track })
    }

    /// What its drone must keep to: all but the wait.
    fn past(&self) -> &[Knot] {
        &self.track.knots[..self.track.knots.len() - 1]
    }

    /// What the others must keep clear of.
    fn as_traffic(&self) -> Other<'_> {
        Other {
            drone: self.drone,
            track: &self.track,
            until: self.track.finish(),
        }
    }
}

/// Plans the drones of `group` afresh, in that order, and keeps their new tracks if together they gain.
fn replan(
    environment: &Environment,
    nominals: &[NominalPath],
    tracks: &mut [Track],
    group: &[usize],
    prefixes: &[Prefix],
) -> bool {
    let old: Vec<Track> = group.iter().map(|&drone| tracks[drone].clone()).collect();
    let delays = group
        .iter()
        .map(|&drone| nominals[drone].delay(&tracks[drone]));
    let mut spare = delays.sum::<f64>() - LEAST_GAIN * environment.beat;
    let prefix_of = |drone: usize| prefixes.iter().find(|prefix| prefix.drone == drone);
    for (place, &drone) in group.iter().enumerate() {
        let nominal = &nominals[drone];
        let effort =
            Effort::quick(environment.separation).ending_before(nominal.ideal.finish() + spare);
        let mut traffic = Traffic::among(environment, tracks, |other| {
            !group[place..].contains(&other)
        });
        let later = group[place + 1..]
            .iter()
            .filter_map(|&other| prefix_of(other));
        traffic
            .others
            .extend(later.map(|prefix| prefix.as_traffic()));
        let found = match prefix_of(drone) {
            Some(prefix) => continue_from(nominal, prefix.past(), &traffic, effort),
            None => fit(nominal, &traffic, effort).ok(),
        };
        let Some(track) = found.filter(|track| nominal.delay(track) < spare) else {
            group
                .iter()
                .zip(old)
                .for_each(|(&drone, track)| tracks[drone] = track);
            return false;
        };
        spare -= nominal.delay(&track);
        tracks[drone] = track;
    }
    true
}
