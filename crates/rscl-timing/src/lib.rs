//! How rscl's benchmarks and reports time things, and how they tell a difference from noise.

pub mod statistics;
pub mod workloads;
