//! Prioritised timing, which is safe whenever it stops.
//!
//! The tracks never conflict: a drone that has no track through its nominal path yet stays at its start,
//! and a change is made only once every drone that it displaces has a new track too. So the worst
//! outcome is a stop left out, with its cause.

use rand::seq::SliceRandom;
use rand::Rng;

use super::cbs::conflicts;
use super::environment::Environment;
use super::itinerary::Itinerary;
use super::nominal::NominalPath;
use super::search::Stuck;
use super::solo::{continue_from, fit, Effort, RUNGS};
use super::track::Track;
use super::traffic::Traffic;

/// The head starts that a drone gives those whom it displaces, as shares of the longest of their flights.
const HEAD_STARTS: [f64; 5] = [0.0, 0.125, 0.35, 1.0, 2.0];
/// How long before a conflict a displaced drone may begin to make way, in beats.
const NOTICE: f64 = 20.0;
/// How often a drone seeks another way, round one more drone that it could not displace.
const OTHER_WAYS: usize = 3;
/// The steps for each drone after which only the least effort is made.
const STEPS_A_DRONE: u64 = 100_000;
/// The steps for each drone after which a light run gives up.
const LIGHT_STEPS_A_DRONE: u64 = 25_000;

/// Tracks that never conflict, on their way to flying every nominal path.
pub struct Fallback<'a> {
    environment: &'a Environment<'a>,
    nominals: &'a mut [NominalPath],
    /// How far up the ladder of effort the searches are.
    rung: usize,
    /// The step after which only the least effort is made.
    patience: u64,
    tracks: Vec<Track>,
    /// Why each drone that still stays at its start does so.
    waiting: Vec<Option<Stuck>>,
}

impl<'a> Fallback<'a> {
    /// Starts from a track through each nominal path, with every drone that conflicts held at its start.
    pub fn new(
        environment: &'a Environment<'a>,
        nominals: &'a mut [NominalPath],
        tracks: Vec<Track>,
    ) -> Self {
        let mut unsafe_drones: Vec<usize> = conflicts(&tracks, environment.spacing())
            .iter()
            .flat_map(|conflict| conflict.drones)
            .collect();
        unsafe_drones.extend(
            (0..tracks.len()).filter(|&drone| environment.strikes(&tracks[drone]).is_some()),
        );
        let mut this = Self {
            environment,
            nominals,
            rung: 0,
            patience: environment.steps() + STEPS_A_DRONE * tracks.len() as u64,
            waiting: vec![None; tracks.len()],
            tracks,
        };
        while let Some(drone) = unsafe_drones.pop() {
            if this.waiting[drone].is_none() && !this.nominals[drone].is_fixed() {
                this.tracks[drone] = Track::parked(this.tracks[drone].start());
                this.waiting[drone] = Some(Stuck::UNTRIED);
                unsafe_drones.extend(environment.hit_by(&this.tracks[drone], &this.tracks, drone));
            }
        }
        this
    }

    /// A track for every drone. Stops that cannot be had move to the failures of their nominal paths.
    pub fn run(mut self, itineraries: &[Itinerary], random: &mut impl Rng) -> Vec<Track> {
        loop {
            let drones = self.still_waiting(random);
            if drones.is_empty() {
                return self.tracks;
            }
            if drones.iter().filter(|&&drone| self.admit(drone)).count() > 0 {
                self.rung = 0;
            } else if self.rung + 1 < RUNGS && self.environment.steps() < self.patience {
                self.rung += 1;
            } else {
                self.rung = 0;
                // The latest in the list first, so that the same drone wins whatever the seed.
                let drone = drones.iter().copied().max().unwrap_or_default();
                self.give_up_a_stop(drone, &itineraries[drone]);
            }
        }
    }

    /// A track through the whole of every nominal path, if the least effort finds them.
    pub fn run_lightly(mut self, random: &mut impl Rng) -> Option<Vec<Track>> {
        let until = self.environment.steps() + LIGHT_STEPS_A_DRONE * self.tracks.len() as u64;
        loop {
            let drones = self.still_waiting(random);
            if drones.is_empty() {
                return Some(self.tracks);
            }
            let admit = |&&drone: &&usize| self.environment.steps() < until && self.admit(drone);
            if drones.iter().filter(admit).count() == 0 {
                return None;
            }
        }
    }

    /// In a random order.
    fn still_waiting(&self, random: &mut impl Rng) -> Vec<usize> {
        let waits = |&drone: &usize| self.waiting[drone].is_some();
        let mut drones: Vec<usize> = (0..self.tracks.len()).filter(waits).collect();
        drones.shuffle(random);
        drones
    }

    /// Tries to give a waiting drone its track: among the others as they are, or else by displacing some.
    fn admit(&mut self, drone: usize) -> bool {
        if self.waiting[drone].is_none() {
            return true;
        }
        let traffic = Traffic::among(self.environment, &self.tracks, |other| other != drone);
        match fit(&self.nominals[drone], &traffic, self.effort()) {
            Ok(track) => {
                (self.tracks[drone], self.waiting[drone]) = (track, None);
                true
            }
            Err(stuck) => {
                self.waiting[drone] = Some(stuck);
                self.push_through(drone)
            }
        }
    }

    /// Gives `drone` the right of way over all but a growing set of drones that proved unable to yield.
    fn push_through(&mut self, drone: usize) -> bool {
        let mut kept: Vec<bool> = self.nominals.iter().map(NominalPath::is_fixed).collect();
        for _ in 0..OTHER_WAYS {
            let mut unyielding = None;
            let mut longest = self.nominals[drone].ideal.finish();
            for share in HEAD_STARTS {
                let traffic = Traffic::among(self.environment, &self.tracks, |other| kept[other]);
                let Some(track) = self.set_out(drone, share * longest, &traffic) else {
                    break;
                };
                let Err(other) = self.displace(drone, track) else {
                    return true;
                };
                longest = longest.max(self.nominals[other].ideal.finish());
                unyielding.get_or_insert(other);
            }
            let Some(other) = unyielding else {
                return false;
            };
            kept[other] = true;
        }
        false
    }

    /// A track on which `drone` stays at its start for `delay` seconds.
    fn set_out(&self, drone: usize, delay: f64, traffic: &Traffic) -> Option<Track> {
        let nominal = &self.nominals[drone];
        if delay == 0.0 {
            return fit(nominal, traffic, self.effort()).ok();
        }
        let past = Track::parked(nominal.ideal.start()).until(delay);
        continue_from(nominal, &past, traffic, self.effort())
    }

    /// Gives `drone` this track and new ones to all whom it hits; or changes nothing, and names one who cannot yield.
    fn displace(&mut self, drone: usize, track: Track) -> Result<(), usize> {
        let (mut tracks, mut waiting) = (self.tracks.clone(), self.waiting.clone());
        (tracks[drone], waiting[drone]) = (track, None);
        let mut displaced = self.environment.hit_by(&tracks[drone], &tracks, drone);
        while let Some(other) = displaced.pop() {
            let counts = |third| third != other && !displaced.contains(&third);
            let (nominal, traffic) = (
                &self.nominals[other],
                Traffic::among(self.environment, &tracks, counts),
            );
            let track = if waiting[other].is_none() {
                self.amend(nominal, &tracks[other], &tracks[drone], &traffic)
            } else if let Ok(track) = fit(nominal, &traffic, self.effort()) {
                waiting[other] = None;
                Ok(track)
            } else {
                fit(&nominal.only_giving_way(), &traffic, self.effort())
            };
            tracks[other] = track.map_err(|_| other)?;
        }
        (self.tracks, self.waiting) = (tracks, waiting);
        Ok(())
    }

    /// A new track for one that conflicts with `intruder`: the same until shortly before that, or else a fresh one.
    fn amend(
        &self,
        nominal: &NominalPath,
        track: &Track,
        intruder: &Track,
        traffic: &Traffic,
    ) -> Result<Track, Stuck> {
        let conflict = track
            .conflict(intruder, self.environment.spacing())
            .unwrap_or_default();
        let past = track.until(conflict - NOTICE * self.environment.beat);
        let amended = (past.len() > 1)
            .then(|| continue_from(nominal, &past, traffic, self.effort()))
            .flatten();
        amended.map_or_else(|| fit(nominal, traffic, self.effort()), Ok)
    }

    /// The effort of the present rung, while the patience lasts.
    fn effort(&self) -> Effort {
        let rung = if self.environment.steps() < self.patience {
            self.rung
        } else {
            0
        };
        Effort::ladder(self.environment.separation)[rung]
    }

    /// Asks less of a drone that is stuck: it need not rest where it meant to, or leaves out a stop.
    /// With nothing left to give up, it stays as it is.
    fn give_up_a_stop(&mut self, drone: usize, itinerary: &Itinerary) {
        let (Some(stuck), nominal) = (self.waiting[drone], &mut self.nominals[drone]) else {
            return;
        };
        let stop = nominal
            .waypoints
            .get(stuck.waypoint)
            .and_then(|waypoint| waypoint.stop);
        if stop.is_none()
            && nominal.ends_hovering()
            && !nominal.rests_anywhere()
            && !nominal.has_goal(itinerary)
        {
            nominal.rest_anywhere();
        } else if let Some(stop) = stop.or(nominal.last_stop()) {
            *nominal = nominal.without(stop, stuck.cause, itinerary, self.environment.obstacles);
        } else {
            self.waiting[drone] = None;
        }
    }
}
