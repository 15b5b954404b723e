//! The one model of how a drone moves. Plans are timed by it, and the reference flies by it.
//!
//! A [`Path`] is a polyline, addressed by the metres along it, its *arc*. Its corners are rounded by a few
//! centimetres, which gives a curve. A *lead* point flies that curve as fast as the [`Limits`] on speed,
//! climb and acceleration allow, and no faster than leaves [`Room`] for the autopilot's [`RunOn`]. The drone
//! follows the mean of the lead's last [`Limits::ramp`] seconds. Taking a mean keeps every one of those
//! limits, and turns each step in the acceleration into a ramp, which limits the jerk.
//!
//! - [`Envelope`] is the highest speed at each arc from which all that lies ahead can still be flown.
//! - [`Profile`] is the quickest flight under an envelope, for plans.
//! - [`Reference`] is the same flight made step by step, under envelopes that change as it goes.

mod air;
mod corners;
mod curve;
mod envelope;
mod estimate;
mod limits;
mod path;
mod profile;
mod reference;
mod room;
mod run_on;
mod runoff;
mod skeleton;

pub use air::Air;
pub use corners::{Rounded, ELBOW_ROOM};
pub use curve::CORNER_CUT;
pub use envelope::{Conditions, Envelope};
pub use estimate::Leg;
pub use limits::Limits;
pub use path::{Path, Waypoint};
pub use profile::Profile;
pub use reference::{Pace, Reference, Stop, Target, Wish};
pub use room::Room;
pub use run_on::RunOn;
pub use runoff::{runoffs_for, Demand, Runoff};
pub use skeleton::{Timed, Vertex};
