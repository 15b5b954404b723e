//! Sharing tasks out: clusters and one-to-one assignment. Whole routes are in `routing`.

pub mod assignment;
pub mod kmeans;
