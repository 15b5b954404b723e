//! The algorithms behind covey, free of Python types and of any clock.
//!
//! Positions are `[east, north, up]` in metres and times are seconds, unless a module works in cells.
//! Searches count steps, so the same inputs and seed always give the same answer.

pub mod airspace;
pub mod allocation;
pub mod geometry;
pub mod grid;
pub mod meeting;
pub mod motion;
mod parallel;
pub mod queue;
pub mod routing;
pub mod timing;
pub mod world;
