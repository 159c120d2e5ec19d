//! The measuring commands end to end, on tiny runs. They assert on content, never on times.

mod common;

use std::io::{BufRead, BufReader};
use std::process::Stdio;
use std::time::{Duration, Instant};
use std::{fs, thread};

use rscl_tests::mock;
use serde_json::Value;

use self::common::{TINY, command, outcomes, read, results, xtask};

#[test]
fn a_tiny_matrix_has_every_cell_and_can_be_redrawn() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let run = xtask(folder, &format!("bench-all {TINY} --backend native --out out"), &[]);
    assert!(
        run.succeeded && run.stdout.contains("quick run, 3 rounds per timing"),
        "{}{}",
        run.stdout,
        run.stderr
    );
    assert!(run.stdout.contains("there is nothing to choose from"), "{}", run.stdout);

    let results = results(folder);
    assert_eq!(results["format_version"], 2);
    // Routines, sizes, strides, offsets and contenders.
    assert_eq!(outcomes(&results, "speed", &[]).len(), 6 * 2 * 2 * 2 * 7);
    assert!(
        outcomes(&results, "speed", &[]).iter().all(|outcome| outcome["done"]
            .as_array()
            .unwrap()
            .len()
            == 3)
    );
    for method in ["default", "nearest"] {
        let cells = outcomes(&results, "accuracy", &[("method", method)]);
        assert_eq!(cells.len(), 6 * 8);
        assert!(
            cells.iter().all(|cell| cell["done"]["breaches"] == 0 && cell["done"]["scored"] != 0)
        );
    }
    for method in ["published", "operator", "fdiv", "smith", "reciprocal"] {
        let errors = &outcomes(
            &results,
            "accuracy",
            &[("method", method), ("routine", "z"), ("family", "special")],
        )[0]["done"];
        assert!(
            errors["past_bound"] != 0
                && errors["worst"].as_str().unwrap().contains("let a = Complex::new("),
            "{method}"
        );
    }
    assert!(
        outcomes(&results, "quirks", &[])
            .iter()
            .all(|outcome| outcome.get("done") == Some(&Value::Null))
    );

    let html = read(folder, "out/report.html");
    assert!(
        html.contains("<svg") && !["src=", "<script"].iter().any(|outside| html.contains(outside))
    );
    let links = Vec::from_iter(html.split("href=\"").skip(1).filter_map(|it| it.split('"').next()));
    assert!(
        links.len() == 4 && links.iter().all(|it| html.contains(&format!("id=\"{}\"", &it[1..])))
    );
    assert_eq!(read(folder, "out/speed.csv").lines().count(), 1 + 336);
    assert!(xtask(folder, "report out --out again", &[]).succeeded);
    for file in
        ["results.json", "report.html", "summary.md", "accuracy.csv", "quirks.csv", "speed.csv"]
    {
        assert!(
            read(folder, &format!("out/{file}")) == read(folder, &format!("again/{file}")),
            "{file} differs"
        );
    }
}

#[test]
fn a_vendor_that_crashes_or_hangs_costs_only_its_own_cells() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    mock::build(folder, "faulty.so", &["CRASH", "HANG"]);
    let options =
        "--quick --size 5 --stride 1 --threads 1 --min-time 1 --rounds 3 --type d,c,z --out out";
    let run = xtask(
        folder,
        &format!("bench {options} --backend native,faulty --blas faulty=faulty.so"),
        &[],
    );
    assert!(
        run.succeeded && run.stdout.contains("faulty: rscl hung"),
        "{}{}",
        run.stdout,
        run.stderr
    );

    let results = results(folder);
    let all = |fields: &[(&str, &str)], status: &str| {
        outcomes(&results, "speed", fields).iter().all(|outcome| outcome.get(status).is_some())
    };
    assert!(all(&[("backend", "faulty"), ("routine", "z")], "crashed"));
    assert!(all(&[("backend", "faulty"), ("routine", "c")], "hung"));
    assert!(all(&[("backend", "faulty"), ("routine", "d")], "done"));
    assert!(all(&[("backend", "native")], "done"));
}

#[test]
fn a_breach_fails_the_run_and_names_stay_text() {
    const NAME: &str = "@<script>|*x*";
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    mock::build(folder, "wrong.so", &["WRONG"]);
    let run = xtask(
        folder,
        &format!("bench-all {TINY} --type s --out out --backend {NAME} --blas {NAME}=wrong.so"),
        &[],
    );
    assert!(!run.succeeded && run.stderr.contains("contract is breached"), "{}", run.stderr);
    assert!(run.stdout.contains(&format!("BREACHED on {NAME}")));
    assert!(!read(folder, "out/report.html").contains("<script"));
    assert!(read(folder, "out/summary.md").contains(r"@&lt;script&gt;\|\*x\*"));
    assert!(read(folder, "out/accuracy.csv").contains(&format!("\n'{NAME},")));
}

#[test]
fn absent_vendors_are_named_with_how_to_get_them() {
    let folder = tempfile::tempdir().unwrap();
    let run = xtask(folder.path(), "backends", &[]);
    assert!(run.succeeded && run.stdout.contains("rscl native"), "{}", run.stderr);
    assert!(
        run.stdout.contains("--install, or get the PyPI package scipy-openblas32"),
        "{}",
        run.stdout
    );
}

#[test]
fn a_run_of_vendors_alone_has_a_scorecard_with_their_faults() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    mock::build(folder, "sound.so", &[]);
    mock::build(folder, "tail.so", &["BAD_TAIL", "ERASES"]);
    let vendors = "--blas sound=sound.so --blas tail=tail.so --backend sound,tail";
    let run = xtask(folder, &format!("bench-all {TINY} --type d,z --out out {vendors}"), &[]);
    assert!(run.succeeded && run.stdout.contains("Advice: The best library"), "{}", run.stderr);
    let summary = read(folder, "out/summary.md");
    let row = |name: &str| summary.lines().find(|line| line.contains(name)).unwrap();
    assert!(row("| sound |").ends_with("| nothing found | none found | dynamic |"), "{summary}");
    assert!(row("| tail |").contains("| ordinary numbers; 0 times NaN or infinity |"), "{summary}");
    assert!(
        ["±", "too noisy"].iter().any(|mark| row("| Complex64, 100 |").contains(mark)),
        "{summary}"
    );
    // The verdict, the scorecard and its key come first, and no fault that rscl shields against is red.
    let html = read(folder, "out/report.html");
    let places = ["class=\"advice\"", "<table>", "SCAL multiplies", "<nav>", "<pre>", "<svg"]
        .map(|it| html.find(it).unwrap());
    assert!(places.is_sorted() && !html[..places[5]].contains("class=\"bad\""));
}

#[test]
fn an_rscl_of_blis_is_judged_and_one_that_hangs_is_compared_on_the_same_inputs() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    mock::build(folder, "blis.so", &["INVSCALV"]);
    mock::build(folder, "hangs.so", &["RSCL"]);
    let run = |line: &str| {
        assert!(xtask(folder, &format!("accuracy {TINY} --out out {line}"), &[]).succeeded);
        read(folder, "out/summary.md")
    };
    let summary = run("--type z --backend b --blas b=blis.so");
    assert!(summary.contains("| gives a false 0"), "{summary}");
    let ordinary = [("method", "vendor-rscl"), ("family", "ordinary")];
    assert_eq!(outcomes(&results(folder), "accuracy", &ordinary)[0]["done"]["past_bound"], 0);

    // A twin that finishes the family, and errs on all of it, has the same figures.
    run("--type d --backend h --blas h=hangs.so");
    let mut both = results(folder);
    let rows = both["accuracy"].as_array_mut().unwrap();
    let mut twins = Vec::from_iter(rows.iter().filter(|it| it["method"] == "vendor-rscl").cloned());
    let mut wrong = twins[0]["outcome"].clone();
    wrong["done"]["past_bound"] = wrong["done"]["scored"].clone();
    twins.iter_mut().for_each(|row| row["backend"] = "twin".into());
    twins.iter_mut().find(|it| it["outcome"]["hung"].is_string()).unwrap()["outcome"] = wrong;
    rows.extend(twins);
    fs::write(folder.join("out/results.json"), both.to_string()).unwrap();
    assert!(xtask(folder, "report out", &[]).succeeded);
    let summary = read(folder, "out/summary.md");
    let shares = summary.lines().filter(|it| it.starts_with("| vendor RSCL on"));
    assert_eq!(Vec::from_iter(shares.map(|it| it.split(" | ").nth(3).unwrap())), ["0%"; 2]);
    assert!(summary.contains("without special inputs"), "{summary}");
}

#[test]
fn the_libraries_that_the_environment_names_all_take_part() {
    let folder = tempfile::tempdir().unwrap();
    let folder = &folder.path().canonicalize().unwrap();
    let files = [
        "root/usr/lib64/libopenblaso.so.0",
        "root/usr/lib64/libflexiblas.so.3",
        "conda/lib/libopenblas.so.0",
    ];
    let files =
        [&files[..], &["intel/lib/intel64/libmkl_rt.so.2", "searched/libblis.so.4"]].concat();
    for file in &files {
        fs::create_dir_all(folder.join(file).parent().unwrap()).unwrap();
        mock::build(folder, file, &[]);
    }
    std::os::unix::fs::symlink("libblis.so.4", folder.join("searched/libblis.so")).unwrap();
    let mut backends = command(folder, "backends");
    backends.env("RSCL_DEBIAN_PREFIX", folder).env("LD_LIBRARY_PATH", folder.join("searched"));
    for (variable, name) in
        [("RSCL_SYSTEM_PREFIX", "root"), ("CONDA_PREFIX", "conda"), ("MKLROOT", "intel")]
    {
        backends.env(variable, folder.join(name));
    }
    let printed = String::from_utf8(backends.output().unwrap().stdout).unwrap();
    for (name, file) in
        ["openblas", "flexiblas", "openblas-2", "mkl", "blis"].into_iter().zip(files)
    {
        let is_listed = |line: &str| line.starts_with(&format!("{name} ")) && line.ends_with(file);
        assert!(printed.lines().any(is_listed), "{name}: {printed}");
    }
    assert!(!printed.contains("blis-2") && printed.contains("--blas NAME=PATH"), "{printed}");
}

#[test]
fn the_report_is_written_though_nobody_reads_the_output() {
    let folder = tempfile::tempdir().unwrap();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let line = format!("bench-all {TINY} --type d --backend native --out out");
    let mut xtask = command(folder.path(), &line);
    assert!(xtask.stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap().success());
    assert!(!outcomes(&results(folder.path()), "speed", &[]).is_empty());
}

#[test]
#[cfg(target_os = "linux")]
fn a_worker_in_a_hung_routine_ends_with_its_parent() {
    let folder = tempfile::tempdir().unwrap();
    mock::build(folder.path(), "hangs.so", &["HANG"]);
    let line = "bench --type c --size 5 --timeout 600 --out out --backend h --blas h=hangs.so";
    let mut parent = command(folder.path(), line).stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(parent.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.any(|line| line.contains("cscal_ hangs")));

    let children = format!("/proc/{0}/task/{0}/children", parent.id());
    let workers = fs::read_to_string(children).unwrap();
    let is_alive = || {
        workers
            .split_whitespace()
            .any(|worker| fs::read_link(format!("/proc/{worker}/exe")).is_ok())
    };
    assert!(is_alive());
    parent.kill().unwrap();
    parent.wait().unwrap();
    let start = Instant::now();
    while is_alive() {
        assert!(start.elapsed() < Duration::from_secs(60), "the worker lives on");
        thread::sleep(Duration::from_millis(10));
    }
}

#[test]
fn install_fetches_only_what_is_measured_and_says_its_size_on_disk() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let attempts = |backends: &str| {
        // With no programs to run, each download is announced and then fails.
        let mut list = common::command(folder, &format!("backends --install --backend {backends}"));
        list.env("PATH", folder)
            .env("RSCL_SYSTEM_PREFIX", folder)
            .env("RSCL_DEBIAN_PREFIX", folder);
        String::from_utf8(list.output().unwrap().stderr).unwrap()
    };
    let printed = attempts("native,scipy-openblas");
    assert!(printed.contains("From PyPI: scipy-openblas32") && printed.contains("on disk"));
    assert!(!printed.contains("mkl") && !printed.contains("Debian"), "{printed}");
    let printed = attempts("netlib");
    assert!(
        printed.contains("Debian's libblas3 liblapack3 (") && !printed.contains("PyPI"),
        "{printed}"
    );
}
