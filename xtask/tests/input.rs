//! Input as people type it, and the errors for what cannot be understood.

mod common;
// Tested from here, so that the whole program need not be compiled a second time.
#[path = "../src/cli/input.rs"]
#[expect(dead_code)]
mod parsing;

use std::fs;

use rscl_tests::mock;

use self::common::{SAVED, outcomes, read, results, xtask};
use self::parsing::{tidy_lists, whole_number};

#[test]
fn numbers_names_and_paths_are_taken_as_typed() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    mock::build(folder, "mine.so", &[]);
    let line = "bench --size 1e2, 1_000, 2^4,2K --type ZSCAL, D --stride 1 --threads 1 --rounds 3 \
                --min-time 1 --out=~/out --blas Mine=~/mine.so --backend NATIVE, mine";
    let run = xtask(folder, line, &[]);
    assert!(run.succeeded && run.stderr.contains("sizes: 100, 1000, 16, 2000;"), "{}", run.stderr);
    let results = results(folder);
    for (backend, routine) in [("Mine", "z"), ("native", "d")] {
        let fields = [("backend", backend), ("routine", routine), ("contender", "scal")];
        // Sizes and offsets.
        assert_eq!(outcomes(&results, "speed", &fields).len(), 4 * 2);
    }
    assert!(xtask(folder, "compare ~/out out/results.json", &[]).succeeded);
}

#[test]
fn the_names_that_the_report_prints_select_a_backend() {
    let folder = tempfile::tempdir().unwrap();
    mock::build(folder.path(), "netlib.so", &["NETLIB"]);
    for name in ["Netlib", "reference"] {
        let mut backends = common::command(folder.path(), "backends --backend");
        let output = backends.arg(name).env("RSCL_REFERENCE_BLAS", "./netlib.so").output().unwrap();
        let printed = String::from_utf8(output.stdout).unwrap();
        assert!(printed.contains("netlib.so") && !printed.contains("native"), "{name}: {printed}");
    }
}

#[test]
fn a_default_stride_that_spans_too_much_is_skipped() {
    let folder = tempfile::tempdir().unwrap();
    // The absent library ends the run once the cases are listed.
    let run = xtask(folder.path(), "bench --size 10000000 --type z --blas m=absent.so", &[]);
    assert!(run.stderr.contains("skipping stride 17"), "{}", run.stderr);
    assert!(run.stderr.contains("backend `m` is not available"), "{}", run.stderr);
}

#[test]
fn bad_input_is_named_and_an_earlier_report_survives() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let saved = fs::read_to_string(SAVED).unwrap();
    assert!(xtask(folder, "report --out out", &[SAVED]).succeeded);
    let before = read(folder, "out/report.html");
    fs::write(folder.join("cut.json"), &saved[..200]).unwrap();
    fs::write(folder.join("other.json"), "[]").unwrap();
    fs::write(
        folder.join("newer.json"),
        saved.replace("\"format_version\": 1", "\"format_version\": 99"),
    )
    .unwrap();
    fs::write(folder.join("partial.json"), saved.replace("\"seed\"", "\"weed\"")).unwrap();
    fs::write(folder.join("zero.json"), saved.replace("\"len\": 16", "\"len\": 0")).unwrap();

    for (line, cause) in [
        ("bench --out out --blas x=absent.so", "absent.so"),
        ("bench --out out --blas x=absent.so --backend native", "absent.so"),
        ("bench --out out --size 1,024", "write 1024 for one"),
        ("bench --out out --size 1.5", "expected a whole number"),
        ("bench --out out --blas x=cut.json", "cannot be loaded as a shared library"),
        ("bench --out out --blas x", "NAME=PATH"),
        ("bench --out out --blas native=x.so", "built-in backend"),
        ("bench --out out --blas x=a --blas x=b", "given twice"),
        ("bench --out out --env nobody:A=1", "--env: `nobody` is none of native"),
        ("bench --out out --env native:A", "NAME:VAR=VALUE"),
        ("bench --out out --env A=1", "NAME:VAR=VALUE"),
        ("bench --out out --env native:=1", "NAME:VAR=VALUE"),
        ("bench --out out --env native:RSCL_BLAS=x.so", "--blas NAME=PATH"),
        ("bench --out out --env scipy-openblas:A=1", "not installed"),
        ("bench --out out --backend nobody", "`nobody` is none of native"),
        ("bench --out out --backend scipy-openblas", "not installed"),
        ("bench --out out --type q", "possible values: s, d"),
        ("bench --out out --stride 0", "--stride"),
        ("bench --out out --backend native --size 99999999999", "more than 2 GiB"),
        ("bench --out cut.json --backend native", "cannot write to the folder cut.json"),
        ("report absent.json --out out", "cannot read absent.json"),
        ("report cut.json --out out", "not valid JSON"),
        ("report other.json --out out", "no format_version"),
        ("report newer.json --out out", "format version 99"),
        ("report partial.json --out out", "missing field `seed`"),
        ("compare out/results.json zero.json", "zero length"),
    ] {
        let run = xtask(folder, line, &[]);
        assert!(!run.succeeded && run.stderr.contains(cause), "{line}: {}", run.stderr);
    }
    assert!(read(folder, "out/report.html") == before);
}

#[test]
fn numbers_are_read_in_every_common_spelling() {
    for text in [
        "1000000",
        " 1_000_000",
        "1,000,000",
        "1e6",
        "1E+6",
        "1M",
        "1m",
        "1000k",
        "10^6",
        "10**6",
        "0.1e7",
    ] {
        assert_eq!(whole_number(text), Some(1_000_000), "{text}");
    }
    assert_eq!(["2^20", "1Mi", "1.5k"].map(whole_number), [1 << 20, 1 << 20, 1500].map(Some));
    for text in ["", "k", "1.000", "1,5", "1.5", "1.0005k", "1e-3", "-1", "2^999", "1e999", "1kb"] {
        assert_eq!(whole_number(text), None, "{text}");
    }
}

fn tidied(line: &str) -> Result<String, String> {
    let words = tidy_lists(line.split(' ').map(Into::into)).map_err(|error| error.to_string())?;
    Ok(words.join(" ".as_ref()).into_string().unwrap())
}

#[test]
fn lists_are_rejoined_and_ambiguous_ones_refused() {
    assert_eq!(
        tidied("bench --size 16, 384 ,1k, --type=z, d").unwrap(),
        "bench --size 16,384,1k --type z,d"
    );
    assert_eq!(tidied("--size 4,16,100,1000").unwrap(), "--size 4,16,100,1000");
    for (list, one) in [
        ("1,024", "1024"),
        ("4,16,384", "16384"),
        ("1,000,000", "1000000"),
        ("1,500,000", "1500000"),
    ] {
        let error = tidied(&format!("--size {list}")).unwrap_err();
        assert!(error.contains(&format!("write {one} for one")), "{error}");
    }
}
