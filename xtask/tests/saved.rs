//! Saved runs: the released formats, the scorecard's verdicts and `compare`, on times made up here.

mod common;

use std::collections::HashSet;
use std::fs;
use std::path::Path;

use rscl_dev::oracle::Random;
use serde_json::{Value, json};

use self::common::{SAVED, read, results, xtask};

fn saved() -> Value {
    serde_json::from_str(&fs::read_to_string(SAVED).unwrap()).unwrap()
}

/// Saves a run of four backends on 100 sizes, in which `time(backend, len)` gives the rounds.
fn save(file: &Path, mut time: impl FnMut(&str, usize) -> Vec<f64>) {
    let mut run = saved();
    let names = ["native", "first", "second", "third"];
    let backend = |name: &str| {
        let mut backend = run["backends"][0].clone();
        (backend["name"], backend["vendor"], backend["version"]) =
            (name.into(), name.into(), "1".into());
        backend
    };
    let backends = json!(names.map(backend));
    let mut rows = Vec::new();
    for (len, name) in (1..=100).flat_map(|len| names.map(|name| (len, name))) {
        let mut row = run["speed"][0].clone();
        (row["len"], row["backend"], row["contender"]) = (len.into(), name.into(), "scal".into());
        row["outcome"] = json!({ "done": time(name, len) });
        rows.push(row);
    }
    (run["backends"], run["speed"]) = (backends, rows.into());
    (run["accuracy"], run["quirks"]) = (json!([]), json!([]));
    fs::write(file, run.to_string()).unwrap();
}

/// A factor between `1 / most` and `most`.
fn noise(random: &mut Random, most: f64) -> f64 {
    most.powf(f64::from(random.below(2001)) / 1000.0 - 1.0)
}

#[test]
fn each_released_format_opens_whole() {
    for file in [SAVED, &SAVED.replace("v1.json", "v2.json")] {
        let folder = tempfile::tempdir().unwrap();
        let run = xtask(folder.path(), "report --out out", &[file]);
        assert!(run.succeeded && run.stdout.contains("hangs"), "{}", run.stdout);
        assert_eq!(results(folder.path()), read(folder.path(), file).parse::<Value>().unwrap());
    }
}

#[test]
fn the_scorecard_tells_equal_from_too_noisy_and_its_advice_follows() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let scorecard = |native: f64| {
        save(&folder.join("results.json"), |name, _| match name {
            "native" => vec![native; 5],
            "first" => vec![101.0; 5],
            "second" => vec![200.0; 5],
            _ => vec![1e-2, 1e-1, 110.0, 1e5, 1e6],
        });
        assert!(xtask(folder, "report .", &[]).succeeded);
        read(folder, "summary.md")
    };
    let summary = scorecard(100.0);
    let row =
        |name: &str| summary.lines().find(|line| line.starts_with(&format!("| {name} "))).unwrap();
    assert!(row("native").contains("| 1× fastest |"), "{summary}");
    assert!(row("first").contains("| 1.01× ±0% equal |"), "{summary}");
    assert!(row("second").contains("| 2.00× ±0% |"), "{summary}");
    assert!(
        row("third").contains("| too noisy: raise --rounds |") && !summary.contains("1.10×"),
        "{summary}"
    );
    assert!(
        summary.contains("Keep native. If you need a BLAS, the best overall is first ("),
        "{summary}"
    );
    let advice = "Use first (feature dynamic; no clear lead over third). Overall first takes 0.50×";
    assert!(scorecard(202.0).contains(advice));
}

#[test]
fn a_dozen_builds_of_one_library_keep_their_names_and_colours_and_have_a_column_for_threads() {
    let folder = tempfile::tempdir().unwrap();
    let mut run = saved();
    let (mut backends, mut rows) = (Vec::new(), Vec::new());
    for build in 0..12 {
        let name = format!("build{build}");
        backends.push(
            json!({ "name": name, "vendor": "OpenBLAS", "version": "0.3.34", "own_rscl": ["z"] }),
        );
        for (threads, len) in [(1, 1000), (4, 1000), (4, 2000)] {
            // Only the last build gains from threads, and only on the longer vector.
            let time = if (build, len) == (11, 2000) { 25.0 } else { 100.0 };
            rows.extend(["scal", "rscl", "vendor-rscl"].map(|contender| json!({
                "backend": name, "contender": contender, "routine": "z", "len": len, "threads": threads,
                "stride": 1, "offset": 0, "memory": false, "outcome": { "done": vec![time; 5] },
            })));
        }
    }
    (run["backends"], run["speed"]) = (backends.into(), rows.into());
    (run["accuracy"], run["quirks"]) = (json!([]), json!([]));
    fs::write(folder.path().join("results.json"), run.to_string()).unwrap();
    assert!(xtask(folder.path(), "report .", &[]).succeeded);

    let summary = read(folder.path(), "summary.md");
    for line in [
        "| library | kernel | overall | cached | long, on 4 threads |",
        "| build3 (OpenBLAS 0.3.34) | – | 2.00× ±0% | 1.00× ±0% equal | 4.00× ±0% |",
        "--- |\n| build11 (OpenBLAS 0.3.34) | – | 1× fastest |",
        "The best library overall is build11 (feature dynamic).",
    ] {
        assert!(summary.contains(line), "{summary}");
    }
    // In a legend, each name follows a dot of its colour.
    let html = read(folder.path(), "report.html");
    let colours = HashSet::<&str>::from_iter((0..12).map(|build| {
        let (before, _) = html.split_once(&format!("\nbuild{build} RSCL\n")).unwrap();
        let (_, dot) = before.rsplit_once("<circle").unwrap();
        &dot.split_once("fill=\"").unwrap().1[..7]
    }));
    assert_eq!(colours.len(), 12);

    // The first chart is that of the bare SCALs, where 16,000 bytes in 100 ns are 160 GB/s.
    let chart = html.split("</svg>").next().unwrap();
    assert!((0..12).all(|build| chart.contains(&format!("\nbuild{build}\n"))));
    assert!(chart.contains("\nGB/s") && chart.contains("\n160\n") && !chart.contains("\n200\n"));
}

#[test]
fn compare_sees_through_drift_to_a_slower_backend() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let mut random = Random::new(1);
    // A busy machine: it swings from run to run and from case to case, and each timing is noisy.
    for (file, machine, second) in [("old", 1.0, 1.0), ("same", 1.4, 1.0), ("planted", 0.8, 1.3)] {
        let swings = Vec::from_iter((0..=100).map(|_| machine * noise(&mut random, 1.5)));
        save(&folder.join(file), |name, len| {
            let time = 100.0 * swings[len] * if name == "second" { second } else { 1.0 };
            (0..7).map(|_| time * noise(&mut random, 1.1)).collect()
        });
    }
    let same = xtask(folder, "compare old same", &[]).stdout;
    let flagged: u32 = same.split(' ').nth(1).unwrap().parse().unwrap();
    assert!(flagged < 400 / 50 && !same.contains("SLOWER") && !same.contains("FASTER"), "{same}");

    let planted = xtask(folder, "compare old planted", &[]).stdout;
    let (before, after) = planted.split_once(" SLOWER ").unwrap();
    let words = Vec::from_iter(before.rsplit(' ').take(3));
    let ratio: f64 = words[1].trim_end_matches('×').parse().unwrap();
    assert!(words[2] == "second" && (ratio - 1.3).abs() < 0.07, "{planted}");
    assert!(!after.contains("SLOWER") && !after.contains("FASTER"), "{planted}");
}

#[test]
fn compare_lists_the_largest_change_first_and_changes_in_accuracy() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    save(&folder.join("old"), |_, _| vec![100.0; 5]);
    save(&folder.join("new"), |name, len| match (name, len) {
        ("first", 7) => vec![200.0; 5],
        ("third", 90) => vec![25.0; 5],
        _ => vec![100.0; 5],
    });
    let printed = xtask(folder, "compare old new", &[]).stdout;
    assert!(printed.starts_with("Speed: 2 of 400 "), "{printed}");
    assert!(printed.find("0.25×").unwrap() < printed.find("2.00×").unwrap(), "{printed}");

    let mut run = saved();
    run["accuracy"][0]["outcome"]["done"]["max"] = 77.0.into();
    fs::write(folder.join("new"), run.to_string()).unwrap();
    let printed = xtask(folder, "compare", &[SAVED, "new"]).stdout;
    assert!(printed.contains("1 differ") && printed.contains("max 77.0u"), "{printed}");
}

#[test]
fn compare_names_each_fault_of_a_scal_that_came_or_went() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    for (file, product, faults) in [
        ("sound", Value::Null, json!([])),
        ("faulty", json!("0"), json!([{ "finite": true, "example": "zscal: a bad tail" }])),
    ] {
        let mut run = saved();
        run["quirks"] = json!([{
            "backend": "m", "routine": "d", "product": "0 × NaN", "expected": "NaN", "outcome": { "done": product },
        }]);
        run["probes"] = json!([{ "backend": "m", "outcome": { "done": faults } }]);
        fs::write(folder.join(file), run.to_string()).unwrap();
    }
    for (runs, label) in [("sound faulty", "New fault"), ("faulty sound", "Fault gone")] {
        let printed = xtask(folder, &format!("compare {runs}"), &[]).stdout;
        let both = format!(
            "{label}: m: dscal of 0 × NaN gives 0, not NaN. {label}: m: zscal: a bad tail."
        );
        assert!(printed.contains(&both), "{printed}");
    }
    assert!(!xtask(folder, "compare faulty faulty", &[]).stdout.contains("ault"));
}

#[test]
fn one_noisy_column_hides_no_lead() {
    let folder = tempfile::tempdir().unwrap();
    let file = &folder.path().join("results.json");
    // The lengths up to 50 become the strided column, in which `second` is noise.
    save(file, |name, len| match name {
        "second" if len <= 50 => vec![1e-2, 1e-1, 30.0, 1e5, 1e6],
        "first" => vec![100.0; 5],
        _ => vec![150.0; 5],
    });
    let mut run: Value = fs::read_to_string(file).unwrap().parse().unwrap();
    run["speed"].as_array_mut().unwrap()[..200].iter_mut().for_each(|row| row["stride"] = 2.into());
    fs::write(file, run.to_string()).unwrap();
    let printed = xtask(folder.path(), "report .", &[]).stdout;
    assert!(printed.contains("too noisy: raise"), "{printed}");
    assert!(printed.contains("Advice: Use first (feature dynamic). "), "{printed}");
}

#[test]
fn among_equals_no_variable_is_advised_and_each_exception_names_its_winner() {
    let folder = tempfile::tempdir().unwrap();
    let file = &folder.path().join("results.json");
    // The lengths up to 50 become the strided column.
    save(file, |name, len| match name {
        "native" => vec![100.0; 5],
        "first" => vec![120.0; 5],
        "second" => vec![119.0; 5],
        _ => vec![if len <= 50 { 80.0 } else { 400.0 }; 5],
    });
    let mut run: Value = fs::read_to_string(file).unwrap().parse().unwrap();
    run["speed"].as_array_mut().unwrap()[..200].iter_mut().for_each(|row| row["stride"] = 2.into());
    run["backends"][2]["tuning"] =
        json!({ "of": "third", "setting": "A=1", "gemm": [[1.0], [2.0]] });
    fs::write(file, run.to_string()).unwrap();
    let printed = xtask(folder.path(), "report .", &[]).stdout;
    let advice = "mostly strided (then use third). If you need a BLAS, the best overall is first (feature dynamic; no clear lead over second)";
    assert!(printed.contains(advice), "{printed}");
}

#[test]
fn a_workload_narrows_the_ranking_and_not_the_files() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    save(&folder.join("results.json"), |name, len| match (name, len) {
        ("first", _) => vec![80.0; 5],
        ("third", 7) => vec![50.0; 5],
        _ => vec![100.0; 5],
    });
    assert!(xtask(folder, "report .", &[]).stdout.contains("Use first "));
    let printed = xtask(folder, "report . --out out --size 7 --threads all", &[]).stdout;
    assert!(
        printed.contains("Use third ") && printed.contains("Only these cases: size 7; threads 2."),
        "{printed}"
    );
    assert_eq!(results(folder)["speed"].as_array().unwrap().len(), 400);
    assert_eq!(read(folder, "out/speed.csv"), read(folder, "speed.csv"));

    let refused = xtask(folder, "report . --stride 1,5", &[]);
    assert!(!refused.succeeded && refused.stderr.contains("--stride: the run has no 5, only 1"));
}
