//! Prioritised timing for a bottleneck, where all must queue and each change of direction is dear.
//!
//! The drones are planned one after another, each next the one that can follow those before it soonest.
//! So those that go the same way come together, in platoons.

use super::environment::Environment;
use super::motion::STILL;
use super::nominal::NominalPath;
use super::solo::{fit, Effort};
use super::track::Track;
use super::traffic::{Other, Traffic};

/// A drone that is yet to be planned is left in peace at its start for this many headways, to get away in.
const GRACE: f64 = 2.0;
/// The efforts of the ladder that are tried for each drone.
const RUNGS: usize = 2;
/// The steps for each drone after which it gives up.
const STEPS_A_DRONE: u64 = 100_000;

/// Tracks that do not conflict, if every drone finds one in its turn.
pub fn in_platoons(environment: &Environment, nominals: &[NominalPath]) -> Option<Vec<Track>> {
    let parked = |nominal: &NominalPath| Track::parked(nominal.ideal.start());
    let mut tracks: Vec<Track> = nominals.iter().map(parked).collect();
    let patience = environment.steps() + STEPS_A_DRONE * nominals.len() as u64;
    let order = order(environment, nominals);
    for (turn, &drone) in order.iter().enumerate() {
        let mut traffic =
            Traffic::among(environment, &tracks, |other| order[..turn].contains(&other));
        traffic
            .others
            .extend(order[turn + 1..].iter().map(|&drone| Other {
                drone,
                track: &tracks[drone],
                until: GRACE * environment.headway,
            }));
        let efforts = Effort::ladder(environment.separation)
            .into_iter()
            .take(RUNGS);
        tracks[drone] = efforts
            .take_while(|_| environment.steps() < patience)
            .find_map(|effort| fit(&nominals[drone], &traffic, effort).ok())?;
    }
    Some(tracks)
}

/// By the delay that each would need to follow all before it on its ideal track. Those that never move are first.
fn order(environment: &Environment, nominals: &[NominalPath]) -> Vec<usize> {
    let mut left: Vec<(usize, f64)> = (0..nominals.len()).map(|drone| (drone, 0.0)).collect();
    let mut order = Vec::with_capacity(nominals.len());
    let key = |&(drone, delay): &(usize, f64)| {
        let nominal = &nominals[drone];
        (
            !nominal.is_fixed(),
            delay.to_bits(),
            nominal.ideal.finish().to_bits(),
        )
    };
    while let Some(next) = (0..left.len()).min_by_key(|&index| key(&left[index])) {
        let (leader, late) = left.remove(next);
        order.push(leader);
        for (drone, delay) in &mut left {
            let behind = lag_to_follow(
                environment,
                &nominals[*drone].ideal,
                &nominals[leader].ideal,
            );
            *delay = delay.max(late + behind);
        }
    }
    order
}

/// The least delay of `track` with which it comes after `leader` wherever both fly; minus infinity if nowhere.
fn lag_to_follow(environment: &Environment, track: &Track, leader: &Track) -> f64 {
    let mut lag = f64::NEG_INFINITY;
    let spacing = environment.spacing();
    environment.count(track.knots.len() * leader.knots.len());
    for (mine, extent) in track
        .pieces_after(0.0)
        .iter()
        .filter(|(piece, _)| piece.velocity != STILL)
    {
        for (theirs, near) in leader.pieces_after(0.0) {
            if theirs.velocity != STILL && extent.near(near, spacing.separation) {
                if let Some((_, last)) = mine.blocked_starts(theirs, spacing) {
                    lag = lag.max(last - mine.start);
                }
            }
        }
    }
    lag
}
