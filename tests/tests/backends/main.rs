//! Backends and their loading.

mod conformance;
mod loader;
