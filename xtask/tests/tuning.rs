//! The search for a faster kernel, on a mock whose slow kernels sleep.

#![cfg(target_os = "linux")]

mod common;

use std::process::Output;

use rscl_tests::mock;
use serde_json::{Value, json};

use self::common::{command, outcomes, read, results};

/// The results, and what was printed, with `inherited` as the value of `OPENBLAS_CORETYPE`.
fn run(flags: &str, inherited: Option<&str>) -> (Value, String) {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    mock::build(folder, "mock.so", &["VERSION=\"1.0\"", "KERNELS", "ERASES"]);
    let tiny = "--samples 10 --type d --size 1000 --stride 1 --threads 1 --min-time 1 --rounds 7";
    let line = format!("bench-all {tiny} --out out --blas m=mock.so --backend m{flags}");
    let mut bench = command(folder, &line);
    bench.env_remove("OPENBLAS_CORETYPE").envs(inherited.map(|name| ("OPENBLAS_CORETYPE", name)));
    let Output { status, stderr, .. } = bench.output().unwrap();
    let stderr = String::from_utf8(stderr).unwrap();
    assert!(status.success() && !stderr.contains("illegal"), "{stderr}");
    (results(folder), read(folder, "out/summary.md").replace('\\', ""))
}

fn kernels(results: &Value) -> Value {
    let backends = results["backends"].as_array().unwrap().iter();
    backends.map(|backend| json!([backend["name"], backend["kernel"]])).collect()
}

#[test]
fn a_faster_kernel_that_works_becomes_a_backend_like_any_other() {
    let (results, summary) = run("", None);
    assert_eq!(kernels(&results), json!([["m", "Prescott"], ["m-tuned", "Sandybridge"]]));
    let tried = json!(["Haswell", "Zen", "Sandybridge", "Nehalem"]);
    assert_eq!(results["backends"][0]["kernels_tried"], tried);
    assert!(outcomes(&results, "quirks", &[("backend", "m-tuned")])[0]["done"] == "0");
    for expected in [
        "The best library overall is m-tuned (",
        "m-tuned is m with OPENBLAS_CORETYPE=Sandybridge",
        "for every routine: dgemm goes from ",
        "<summary>To use m</summary>",
    ] {
        assert!(summary.contains(expected), "{summary}");
    }
    let (unfolded, folded) = summary.split_once("<details>").unwrap();
    let export = "export OPENBLAS_CORETYPE=Sandybridge";
    assert!(unfolded.contains(export) && !folded.contains(export), "{summary}");
    assert!(!unfolded.contains("crashed") && !unfolded.contains("hung"), "{summary}");
}

#[test]
fn a_kernel_that_slows_gemm_is_charted_and_never_advised() {
    let (results, summary) = run(" --env m:SLOW_GEMM=1", None);
    assert_eq!(kernels(&results), json!([["m", "Prescott"], ["m-tuned", "Sandybridge"]]));
    assert!(summary.contains("The best library overall is m ("), "{summary}");
    assert!(summary.contains("GFLOP/s, so it is not advised"), "{summary}");
    assert!(!summary.contains("export OPENBLAS_CORETYPE"), "{summary}");
}

#[test]
fn an_inherited_kernel_is_how_the_library_loads() {
    let both = json!([["m", "Nehalem"], ["m-tuned", "Sandybridge"]]);
    assert_eq!(kernels(&run("", Some("Nehalem")).0), both);
    assert_eq!(kernels(&run("", Some("Sandybridge")).0), json!([["m", "Sandybridge"]]));
}

#[test]
fn a_chosen_kernel_is_left_alone_and_a_flag_ends_the_search() {
    let (results, summary) = run(" --env m:OPENBLAS_CORETYPE=Nehalem", None);
    assert_eq!(kernels(&results), json!([["m", "Nehalem"]]));
    assert!(summary.contains("export OPENBLAS_CORETYPE=Nehalem") && !summary.contains("no effect"));
    assert_eq!(kernels(&run(" --no-tune", None).0), json!([["m", "Prescott"]]));
}

#[test]
fn a_value_that_the_library_ignores_is_named_and_not_exported() {
    let (_, summary) = run(" --env m:OPENBLAS_CORETYPE=Zen5", Some("Nehalem"));
    assert!(summary.contains("OPENBLAS_CORETYPE=Zen5 had no effect on m"), "{summary}");
    assert!(summary.contains("unset OPENBLAS_CORETYPE"), "{summary}");
    assert!(!summary.contains("export OPENBLAS_CORETYPE"), "{summary}");
}
