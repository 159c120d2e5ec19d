//! The results of rscl's own algorithms and kernels. They are one program, which compiles the oracle
//! and links once.

mod contract;
mod each;
mod flags;
mod householder;
mod huge;
mod into;
mod kernels;
mod lu;
mod nearest;
mod normalize;
mod oracle;
mod plan;
mod published;
mod soak;
