//! How rscl's benchmarks and reports time things, and how they tell a difference from noise.

pub mod data;
mod race;
pub mod statistics;
pub mod workloads;

pub use race::race;
