//! Each feature runs the library that it names, whatever else is in the process.

mod arrays;

use std::path::Path;
use std::process::Command;

use rscl::Complex64;

/// The vendor that the features select.
const BY_FEATURE: &str = if cfg!(any(feature = "openblas", feature = "blas")) {
    "OpenBLAS"
} else if cfg!(feature = "reference") {
    "Netlib"
} else {
    "rscl native"
};

#[test]
fn the_default_backend_follows_the_order_of_precedence() {
    assert_eq!(rscl::default_backend().unwrap().identity().vendor, BY_FEATURE);

    let mut x = [Complex64::new(2.0, 4.0)];
    rscl::rscl(Complex64::new(1.0, 1.0), &mut x);
    assert_eq!(x, [Complex64::new(3.0, 1.0)]);
    // This also links the provider of the feature `blas`.
    assert!(rscl_tests::backends().iter().any(|backend| backend.identity().vendor == BY_FEATURE));
}

#[cfg(feature = "openblas")]
#[test]
fn openblas_reports_itself_and_sets_its_threads() {
    use rscl::Scal;

    let openblas = rscl::openblas::load().unwrap();
    let identity = openblas.identity();
    assert!(identity.version.unwrap().starts_with("0.") && identity.kernel.is_some(), "{identity}");
    for count in [2, 1] {
        openblas.set_threads(count.try_into().unwrap()).unwrap();
        assert_eq!(openblas.threads(), Some(count));
    }
}

#[cfg(all(feature = "openblas", feature = "reference"))]
#[test]
fn reference_runs_netlib_and_openblas_runs_openblas() {
    use rscl::Scal;

    let (openblas, reference) = (rscl::openblas::load().unwrap(), rscl::reference::load().unwrap());
    assert!(openblas.identity().file.unwrap().contains("libopenblas"));
    assert!(reference.identity().file.unwrap().contains("libblas.so.3"));

    // Names can lie, so look at behaviour: the backend must call the routine in Netlib's file. That
    // has no fused multiply-add, so the real part of this square cancels exactly.
    let x = Complex64::new(1.0 + f64::EPSILON, 1.0 + f64::EPSILON);
    let mut y = [x; 64];
    reference.bare().zscal(x, y.as_mut_slice().into());
    assert!(cfg!(target_arch = "aarch64") || y == [x * x; 64], "{y:?}");
    assert!(reference.symbol("openblas_get_config").is_none());
}

/// Runs the next test in a new process with more environment variables. It returns whether that
/// passed, and what it printed.
fn run_with(variables: &[(&str, &Path)]) -> (bool, String) {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args(["--exact", "--show-output", "rscl_divides_on_the_default_backend"]);
    let output = command.envs(variables.iter().copied()).output().unwrap();
    (output.status.success(), String::from_utf8(output.stdout).unwrap())
}

#[cfg(any(
    feature = "openblas",
    feature = "dynamic",
    all(feature = "reference", not(feature = "blas"))
))]
fn failure_with(variable: &str, value: &Path) -> String {
    let (passed, printed) = run_with(&[(variable, value)]);
    assert!(!passed, "{variable}={} was accepted", value.display());
    printed
}

#[test]
fn rscl_divides_on_the_default_backend() {
    #[cfg(feature = "reference")]
    if let Err(error) = rscl::reference::load() {
        println!("{} refused", error.refused().len());
    }
    let mut x = [3.0];
    rscl::rscl(4.0, &mut x);
    assert_eq!(x, [0.75]);
    // The mock that is WRONG changes this quotient.
    let mut x = [8.0_f32];
    rscl::rscl(4.0, &mut x);
    println!("{x:?} on {}", rscl::default_backend().unwrap().identity());
}

#[cfg(target_os = "linux")]
#[test]
fn rscl_blas_comes_first_under_dynamic_unless_it_is_empty_or_the_program_is_privileged() {
    let folder = tempfile::tempdir().unwrap();
    let wrong = rscl_tests::mock::build(folder.path(), "wrong.so", &["WRONG"]);
    let privileged = folder.path().join("privileged.so");
    rscl_tests::mock::compile("mock/privileged.c", &privileged, &[]);

    let usual = format!("[2.0] on {BY_FEATURE}");
    let named = if cfg!(feature = "dynamic") { "[2.000002] on unknown" } else { &usual };
    let both =
        [("RSCL_BLAS", &*wrong), ("RSCL_REFERENCE_BLAS", &wrong), ("LD_PRELOAD", &privileged)];
    for (variables, expected) in
        [(&both[..1], named), (&[("RSCL_BLAS", Path::new(""))], &usual), (&both, &usual)]
    {
        let (passed, printed) = run_with(variables);
        assert!(passed && printed.contains(expected), "{variables:?}: {printed}");
    }
}

#[cfg(feature = "dynamic")]
#[test]
fn nothing_takes_the_place_of_a_named_library_that_does_not_load() {
    let printed = failure_with("RSCL_BLAS", Path::new("/absent.so"));
    assert!(printed.contains("RSCL_BLAS is set, but there is no file `/absent.so`"), "{printed}");
}

#[cfg(all(feature = "reference", not(any(feature = "openblas", feature = "blas"))))]
#[test]
fn reference_refuses_anything_else_and_nothing_takes_its_place() {
    use rscl_dev::vendors::{BLIS_AS_LIBBLAS, OPENBLAS};

    let folder = tempfile::tempdir().unwrap();
    for (path, reason) in [
        (OPENBLAS.require(), "is OpenBLAS"),
        (BLIS_AS_LIBBLAS.require(), "is BLIS"),
        (rscl_tests::mock::build(folder.path(), "libblas.so.3", &[]), "is unknown"),
        (folder.path().join("absent.so"), "there is no file"),
    ] {
        let printed = failure_with(rscl::reference::PATH_VARIABLE, &path);
        assert!(printed.contains(reason) && printed.contains("libblas3"), "{printed}");
        assert!(printed.contains("1 refused"), "{printed}");
    }
}

#[cfg(feature = "openblas")]
#[test]
fn openblas_refuses_a_cblas_that_it_cannot_serve() {
    use rscl_dev::vendors::{BLIS, OPENBLAS_ILP64};

    for (library, reason) in [(BLIS, "resolves to BLIS"), (OPENBLAS_ILP64, "64-bit integers")] {
        let printed = failure_with("LD_PRELOAD", &library.require());
        assert!(printed.contains(reason), "{printed}");
    }
}
