//! Loading a BLAS by path: what it turns out to be, what is refused, and how vectors are split.

#![cfg(feature = "dynamic")]

use std::fs;
use std::path::Path;

use rscl::{Complex64, LoadErrorKind, Plan, Scal, Strided, Vendor, conformance};
use rscl_tests::{load, mock};
use rscl_vendors::{BLIS, BLIS_AS_LIBBLAS, OPENBLAS, OPENBLAS_ILP64, SCIPY_OPENBLAS};

#[test]
fn each_library_tells_what_it_is() {
    let mkl = cfg!(target_arch = "x86_64").then_some((rscl_vendors::MKL, Vendor::Mkl));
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
    let blis = load(&BLIS.require()).unwrap();
    let (mut shielded, mut unshielded) = ([f64::NAN], [f64::NAN]);
    blis.dscal(0.0, shielded.as_mut_slice().into());
    blis.unshielded().dscal(0.0, unshielded.as_mut_slice().into());
    assert!(shielded[0].is_nan());
    assert_eq!(unshielded, [0.0]);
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
    for (path, kind, advice) in [
        (folder.path().join("absent.so"), LoadErrorKind::NotFound, "libopenblas-dev"),
        ("libno-such-blas.so".into(), LoadErrorKind::NotFound, "libopenblas-dev"),
        ("".into(), LoadErrorKind::NotFound, "libopenblas-dev"),
        (text, LoadErrorKind::NotALibrary, "libopenblas-dev"),
        (folder.path().to_owned(), LoadErrorKind::NotALibrary, "libopenblas-dev"),
        (
            mock::build(folder.path(), "partial.so", &["NO_ZSCAL"]),
            LoadErrorKind::MissingSymbol,
            "scipy_zscal_64_",
        ),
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
