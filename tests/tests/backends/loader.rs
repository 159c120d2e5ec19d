//! Loading a BLAS by path: what it turns out to be, what is refused, and how vectors are split.

#![cfg(feature = "dynamic")]

use std::fs;
use std::path::Path;

use rscl::{Blas, Complex64, LoadErrorKind, Plan, Scal, Strided, Vendor, conformance};
use rscl_dev::vendors::{BLIS, BLIS_AS_LIBBLAS, OPENBLAS, OPENBLAS_ILP64, SCIPY_OPENBLAS};
use rscl_tests::{load, mock};

#[test]
fn each_library_tells_what_it_is() {
    let mkl = cfg!(target_arch = "x86_64").then_some((rscl_dev::vendors::MKL, Vendor::Mkl));
    let others = [
        (OPENBLAS, Vendor::OpenBlas),
        (OPENBLAS_ILP64, Vendor::OpenBlas),
        (SCIPY_OPENBLAS, Vendor::OpenBlas),
        (BLIS, Vendor::Blis),
    ];
    for (library, vendor) in others.into_iter().chain(mkl) {
        let path = library.require();
        let blas = load(&path).unwrap();
        let identity = blas.identity();
        assert_eq!(blas.vendor(), vendor, "{identity}");
        assert_eq!(Path::new(identity.file.unwrap()), path.canonicalize().unwrap());
        assert!(identity.version.unwrap().starts_with(|c: char| c.is_ascii_digit()), "{identity}");
        blas.set_threads(1.try_into().unwrap()).unwrap();
        assert_eq!(blas.threads(), Some(1));
    }
    assert_eq!(load(&BLIS_AS_LIBBLAS.require()).unwrap().vendor(), Vendor::Blis);
}

#[test]
fn the_quirks_stay_reachable() {
    let folder = tempfile::tempdir().unwrap();
    let blas = load(&mock::build(folder.path(), "erases.so", &["ERASES"])).unwrap();
    let (mut shielded, mut bare) = ([f64::NAN], [f64::NAN]);
    blas.dscal(0.0, shielded.as_mut_slice().into());
    blas.bare().dscal(0.0, bare.as_mut_slice().into());
    assert!(shielded[0].is_nan());
    assert_eq!(bare, [0.0]);
}

/// The division that OpenBLAS 0.3.27.63 gets wrong in its tail.
fn assert_shields_the_tail(blas: &Blas) {
    let found = conformance::check(blas.bare()).unwrap_err();
    assert!(
        blas.faults().iter().any(|fault| fault.routine == "zscal" && fault.alpha.re == 0.0),
        "{found}"
    );
    conformance::check(blas).unwrap();
    for len in [1, 8, 9] {
        let (mut shielded, plan) =
            (vec![Complex64::new(1e39, 1.0); len], Plan::new(Complex64::new(0.0, 2.0)));
        let mut bare = shielded.clone();
        plan.apply(blas, &mut shielded);
        plan.apply(blas.bare(), &mut bare);
        assert_eq!(shielded, vec![Complex64::new(0.5, -5e38); len]);
        assert!(len != 1 || bare[0].is_nan());
    }
}

#[test]
fn a_fault_in_a_tail_is_found_shielded_and_listed() {
    let folder = tempfile::tempdir().unwrap();
    let blas = load(&mock::build(folder.path(), "tail.so", &["BAD_TAIL"])).unwrap();
    assert_shields_the_tail(&blas);
    assert_eq!(Vec::from_iter(blas.faults().iter().map(|fault| fault.stride)), [1, 2]);
    assert!(load(&mock::build(folder.path(), "sound.so", &[])).unwrap().faults().is_empty());
}

#[cfg(target_arch = "x86_64")]
#[test]
fn the_pinned_openblas_with_a_faulty_tail_is_shielded() {
    let blas = load(&rscl_dev::vendors::FAULTY_OPENBLAS.require()).unwrap();
    // Its kernels for older CPUs do not have the fault.
    if ["Haswell", "Zen", "SkylakeX", "Cooperlake", "SapphireRapids"]
        .contains(&blas.identity().kernel.unwrap())
    {
        assert_shields_the_tail(&blas);
    } else {
        conformance::check(&blas).unwrap();
    }
}

#[test]
fn a_routine_that_crashes_or_hangs_does_not_stop_the_others() {
    let folder = tempfile::tempdir().unwrap();
    let blas = load(&mock::build(folder.path(), "broken.so", &["CRASH", "HANG"])).unwrap();
    let mut x = [3.0];
    Plan::new(4.0).apply(&blas, &mut x);
    assert_eq!(x, [0.75]);
}

#[test]
fn libraries_that_forward_tell_their_version_and_what_is_behind_them() {
    let folder = tempfile::tempdir().unwrap();
    let folder = &folder.path().canonicalize().unwrap();
    let narrow = mock::build(folder, "narrow.so", &["VERSION=\"0.1.2\"", "RSCL"]);
    let wide = mock::build(folder, "wide.so", &["INT=long long", "NAME(f)=f##64_"]);
    for (name, behind, definitions, identity, has_rscl) in [
        (
            "flexi.so",
            &narrow,
            &["FLEXIBLAS"][..],
            format!("FlexiBLAS 3.4.82 (over {})", narrow.to_str().unwrap().to_uppercase()),
            false,
        ),
        (
            "lbt.so.5.15.0",
            &narrow,
            &[],
            "libblastrampoline 5.15.0 (over OpenBLAS 0.1.2".to_owned(),
            true,
        ),
        (
            "lbt-wide.so",
            &wide,
            &["WIDE"],
            format!("libblastrampoline (over {})", wide.display()),
            false,
        ),
    ] {
        let blas = load(&mock::forwarder(folder, name, Some(behind), definitions)).unwrap();
        assert!(blas.identity().to_string().starts_with(&identity), "{}", blas.identity());
        assert_eq!(blas.symbol("drscl_").is_some(), has_rscl, "{name}");
        blas.set_threads(3.try_into().unwrap()).unwrap();
        assert_eq!(blas.threads(), Some(3));
        assert!(blas.faults().is_empty());
    }
}

#[test]
fn a_path_that_only_the_loader_knows_is_loaded() {
    // Like a library in the shared cache of macOS, this one has no file by the second time.
    let folder = tempfile::tempdir().unwrap();
    let path = mock::build(folder.path(), "gone.so", &[]);
    load(&path).unwrap();
    fs::remove_file(&path).unwrap();
    conformance::check(&load(&path).unwrap()).unwrap();
}

#[test]
fn decorated_names_and_wide_integers_are_served() {
    let folder = tempfile::tempdir().unwrap();
    for (name, definitions) in [
        ("suffixed.so", ["INT=long long", "NAME(f)=f##64_"]),
        ("both.so", ["INT=long long", "NAME(f)=scipy_##f##64_"]),
        ("prefixed.so", ["INT=int", "NAME(f)=scipy_##f"]),
    ] {
        let blas = load(&mock::build(folder.path(), name, &definitions)).unwrap();
        conformance::check(&blas).unwrap();
        assert_eq!((blas.vendor(), blas.threads()), (Vendor::Unknown, None));
        assert!(blas.set_threads(2.try_into().unwrap()).is_err());
    }
}

#[test]
fn errors_say_what_was_tried_and_what_to_do() {
    let folder = tempfile::tempdir().unwrap();
    let text = folder.path().join("text.so");
    fs::write(&text, "not a library").unwrap();
    let removed = mock::build(folder.path(), "removed.so", &[]);
    let orphan = mock::dependent(folder.path().join("orphan.so"), &removed);
    fs::remove_file(removed).unwrap();
    let partial = mock::build(folder.path(), "partial.so", &["NO_ZSCAL"]);
    let forwarder = |name, behind| mock::forwarder(folder.path(), name, behind, &[]);
    let cblas =
        mock::build(folder.path(), "cblas.so", &["NAME(f)=cblas_##f", "cblas_dscal_=cblas_dscal"]);
    for (path, kind, advice) in [
        (folder.path().join("absent.so"), LoadErrorKind::NotFound, "libopenblas-dev"),
        ("libno-such-blas.so".into(), LoadErrorKind::NotFound, "libopenblas-dev"),
        ("".into(), LoadErrorKind::NotFound, "libopenblas-dev"),
        (text, LoadErrorKind::NotALibrary, "libopenblas-dev"),
        (folder.path().to_owned(), LoadErrorKind::NotALibrary, "libopenblas-dev"),
        (orphan, LoadErrorKind::NotALibrary, "needs removed.so, which the loader cannot find"),
        (partial.clone(), LoadErrorKind::MissingSymbol, "scipy_zscal_64_"),
        (cblas, LoadErrorKind::MissingSymbol, "only the CBLAS routine cblas_dscal"),
        (forwarder("empty.so", None), LoadErrorKind::MissingSymbol, "LBT_DEFAULT_LIBS"),
        (forwarder("gap.so", Some(&partial)), LoadErrorKind::MissingSymbol, "zscal_ to no library"),
        (
            mock::build(folder.path(), "short.so", &["INT=short"]),
            LoadErrorKind::IntegerWidth,
            "32-bit or 64-bit",
        ),
    ] {
        let error = load(&path).unwrap_err();
        let message = error.to_string();
        assert_eq!(error.kind(), kind, "{message}");
        assert!(message.contains(path.to_str().unwrap()) && message.contains(advice), "{message}");
    }
}

#[test]
fn no_call_spans_more_than_the_limit() {
    const LIMIT: usize = 70_000;
    let folder = tempfile::tempdir().unwrap();
    let whole =
        load(&mock::build(folder.path(), "small.so", &[&format!("MAX_SPAN={LIMIT}")])).unwrap();
    let split = whole.clone().with_span_limit(LIMIT);
    let original = vec![Complex64::new(2.0, 4.0); 3 * LIMIT + 1];
    for (a, q) in [
        (Complex64::new(2.0, 0.0), Complex64::new(1.0, 2.0)),
        (Complex64::new(1.0, 1.0), Complex64::new(3.0, 1.0)),
    ] {
        for stride in [1, 3, LIMIT / 2, LIMIT + 1] {
            let divided = |blas: &dyn Scal| {
                let mut x = original.clone();
                Plan::new(a).apply_strided(
                    blas,
                    Strided::new(&mut x, original.len().div_ceil(stride), stride).unwrap(),
                );
                x
            };
            assert!(divided(&whole) == original, "the mock ignores a call that is too long");
            let mut results = divided(&split).into_iter().enumerate();
            assert!(
                results.all(|(at, y)| y == if at % stride == 0 { q } else { original[at] }),
                "stride {stride}"
            );
        }
    }
}

#[test]
fn real_libraries_conform_when_split() {
    for (library, limit) in [(OPENBLAS, 0), (OPENBLAS, 13), (BLIS, 5)] {
        conformance::check(&load(&library.require()).unwrap().with_span_limit(limit)).unwrap();
    }
}
