//! Runs and workers that are ended from outside.

#![cfg(target_os = "linux")]

mod common;

use std::fs;
use std::io::{BufRead, BufReader};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};

use rscl_tests::mock;

use self::common::{TINY, command, outcomes, read, results, xtask};

/// Presses Ctrl-C once the mock's `cscal_` hangs, and returns the last line of standard error.
fn interrupted(folder: &Path, types: &str) -> String {
    let line = format!(
        "bench {TINY} --type {types} --timeout 600 --out out --backend native --blas h=hangs.so"
    );
    let mut bench = command(folder, &line);
    let mut parent =
        bench.process_group(0).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(parent.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.any(|line| line.contains("cscal_ hangs")));
    // A terminal signals the whole group.
    let kill = format!("kill -INT -{}", parent.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    let last = lines.last().unwrap();
    assert_eq!(parent.wait().unwrap().code(), Some(1));
    last
}

#[test]
fn ctrl_c_saves_what_is_finished_and_keeps_an_earlier_report() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    mock::build(folder, "hangs.so", &["HANG"]);
    assert!(interrupted(folder, "c").contains("interrupted; nothing was finished"));
    assert!(!folder.join("out/results.json").exists());

    assert!(interrupted(folder, "s,c").contains("saved in out, marked as partial"));
    let saved = results(folder);
    assert!(saved["partial"] == true && read(folder, "out/summary.md").contains("PARTIAL"));
    let finished = outcomes(&saved, "speed", &[("routine", "s")]);
    assert_eq!(finished.len(), outcomes(&saved, "speed", &[]).len());
    assert!(finished.iter().all(|outcome| outcome["done"].as_array().unwrap().len() == 3));

    assert!(interrupted(folder, "d,c").contains("saved in out/partial-1,"));
    assert_eq!(results(folder), saved);
    assert!(xtask(folder, "report out/partial-1", &[]).stdout.contains("PARTIAL"));
}

#[test]
fn a_run_that_is_suspended_for_longer_than_the_timeout_blames_no_library() {
    let folder = tempfile::tempdir().unwrap();
    mock::build(folder.path(), "m.so", &["PAUSES"]);
    let line = format!("bench {TINY} --type d --out out --backend m --blas m=m.so");
    let mut bench = command(folder.path(), &line);
    let mut parent = bench.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(parent.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.any(|line| line.contains("dscal_ pauses")));
    let suspend = format!("kill -STOP {0}; sleep 1.5; kill -CONT {0}", parent.id());
    assert!(Command::new("sh").args(["-c", &suspend]).status().unwrap().success());
    assert!(lines.count() > 0 && parent.wait().unwrap().success());
    assert!(outcomes(&results(folder.path()), "speed", &[]).iter().all(|it| it["done"].is_array()));
}

#[test]
fn a_killed_worker_gets_one_more_try_and_is_blamed_for_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    mock::build(folder, "once.so", &["KILLED"]);
    fs::write(folder.join("kill"), "").unwrap();
    let line = format!("accuracy {TINY} --type d --out out --backend native --blas m=once.so");
    let run = xtask(folder, &line, &[]);
    assert!(run.succeeded && run.stderr.contains("(SIGKILL); trying once more"), "{}", run.stderr);
    let cells = results(folder);
    assert!(
        outcomes(&cells, "accuracy", &[("backend", "m")])
            .iter()
            .all(|cell| cell["done"].is_object())
    );

    // From when the mock hangs, every worker is killed as it starts.
    mock::build(folder, "hangs.so", &["HANG"]);
    let line = format!(
        "accuracy {TINY} --type c,z --timeout 600 --out out --backend native --blas m=hangs.so"
    );
    let mut accuracy = command(folder, &line);
    let mut parent = accuracy.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(parent.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.any(|line| line.contains("cscal_ hangs")));
    let children = format!("/proc/{0}/task/{0}/children", parent.id());
    let kill = format!("while workers=$(cat {children}); do kill -KILL $workers; done 2>/dev/null");
    let mut killer = Command::new("sh").args(["-c", &kill]).current_dir(folder).spawn().unwrap();
    let errors = Vec::from_iter(lines).join("\n");
    killer.kill().and_then(|()| killer.wait()).unwrap();
    assert!(parent.wait().unwrap().success(), "{errors}");
    let summary = read(folder, "out/summary.md");
    assert!(summary.contains("twice killed from outside by signal: 9 (SIGKILL)"), "{summary}");
    let first_screen = summary.split("## ").next().unwrap();
    assert!(!first_screen.contains("BREACHED") && !first_screen.contains("crashed"), "{summary}");
}
