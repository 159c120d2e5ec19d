//! Keeps the C header in step with the code.

use std::{env, fs};

#[test]
fn the_header_matches_the_code() {
    let config = cbindgen::Config::from_file("cbindgen.toml").unwrap();
    let bindings = cbindgen::Builder::new()
        .with_config(config)
        .with_src("src/status.rs")
        .with_src("src/c.rs")
        .generate()
        .unwrap();
    if env::var_os("RSCL_WRITE_HEADER").is_some() {
        bindings.write_to_file("include/rscl.h");
    }
    let mut generated = Vec::new();
    bindings.write(&mut generated);
    let stored = fs::read("include/rscl.h").unwrap();
    assert!(stored == generated, "include/rscl.h is stale: run this test with RSCL_WRITE_HEADER=1");
}
