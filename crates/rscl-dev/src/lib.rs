//! What rscl's tests, benchmarks and reports share. It is not published.

pub mod oracle;
pub mod timing;
pub mod vendors;
