//! Each library is measured as it runs alone, and the advice selects it as it was measured.

#![cfg(target_os = "linux")]

mod common;

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use rscl_tests::mock;

use self::common::{TINY, command, read, results, xtask};

#[test]
fn dependencies_with_one_file_name_are_not_mixed_up() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    for (name, definitions) in
        [("old", &["VERSION=\"1.0\"", "ERASES"][..]), ("new", &["VERSION=\"2.0\""])]
    {
        let home = folder.join(name);
        fs::create_dir(&home).unwrap();
        mock::dependent(home.join("blas.so"), &mock::build(&home, "core.so", definitions));
    }
    // The second takes the place of a built-in backend.
    let vendors = "--blas old=old/blas.so --blas openblas=new/blas.so --backend old";
    let run = xtask(folder, &format!("bench-all {TINY} --type d --out out {vendors}"), &[]);
    assert!(run.succeeded, "{}", run.stderr);
    let summary = read(folder, "out/summary.md");
    let row = |name: &str| summary.lines().find(|line| line.starts_with(name)).expect(&summary);
    assert!(row("| old (OpenBLAS 1.0) |").contains("| 0 times NaN or infinity |"), "{summary}");
    assert!(
        row("| openblas (OpenBLAS 2.0) |").ends_with("| nothing found | none found | dynamic |")
    );
}

#[test]
fn a_variable_steers_its_own_backend_alone() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    mock::build(folder, "mock.so", &["VERSION=\"1.0\""]);
    let vendors =
        "--blas a:1=mock.so --blas b=mock.so --backend b --env A:1:OPENBLAS_CORETYPE=x=y:z";
    let mut bench = command(folder, &format!("bench {TINY} --type d --out out {vendors}"));
    let output = bench.env("OPENBLAS_CORETYPE", "/inherited").output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let (results, summary) = (results(folder), read(folder, "out/summary.md").replace('\\', ""));
    for (backend, kernel) in
        results["backends"].as_array().unwrap().iter().zip(["x=y:z", "/inherited"])
    {
        let variable = format!("OPENBLAS_CORETYPE={kernel}");
        assert_eq!(backend["kernel"], kernel);
        assert!(backend["variables"].as_array().unwrap().contains(&variable.clone().into()));
        let start = format!("{} ran with", backend["name"].as_str().unwrap());
        assert!(
            summary.lines().any(|line| line.contains(&start) && line.contains(&variable)),
            "{summary}"
        );
    }
}

#[test]
fn the_lines_to_paste_set_what_was_measured_and_a_hang_has_its_condition() {
    let folder = tempfile::tempdir().unwrap();
    let folder = &folder.path().canonicalize().unwrap();
    let file = mock::build(folder, "it's$mine.so", &["RSCL"]);
    let line =
        format!("bench-all {TINY} --type d --out out --blas m=it's$mine.so --backend m --env");
    let output = command(folder, &line).arg("m:MODE=a b;c").output().unwrap();
    let printed = String::from_utf8(output.stdout).unwrap();
    let lines = |start: &'static str| printed.lines().filter(move |line| line.starts_with(start));

    assert!(lines("rscl-rs = { git = ").next().expect(&printed).ends_with("[\"dynamic\"] }"));
    let script = Vec::from_iter(lines("export ")).join("\n") + "\necho \"$RSCL_BLAS|$MODE\"";
    let echo = Command::new("sh").args(["-c", &script]).output().unwrap().stdout;
    assert_eq!(String::from_utf8(echo).unwrap(), format!("{}|a b;c\n", file.display()));

    assert!(read(folder, "out/summary.md").contains("; hangs on an infinite real divisor |"));
}

#[test]
fn workers_share_their_memory_and_their_cpu_and_inherit_no_library() {
    let folder = tempfile::tempdir().unwrap();
    mock::build(folder.path(), "sound.so", &[]);
    mock::build(folder.path(), "hangs.so", &["HANG"]);
    // The types are timed in this order, so every worker has had turns when one hangs.
    let line = "bench --type s,c --size 5 --threads 1 --timeout 600 --out out --backend native --blas a=sound.so --blas b=hangs.so";
    let mut bench = command(folder.path(), line);
    let mut parent = bench.env("RSCL_BLAS", "absent.so").stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(parent.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.any(|line| line.contains("cscal_ hangs")));

    let children = fs::read_to_string(format!("/proc/{0}/task/{0}/children", parent.id())).unwrap();
    let describe = |worker: &str| {
        let field = |file: &str, mark: &str, at: usize| {
            let text = fs::read_to_string(format!("/proc/{worker}/{file}")).ok()?;
            let line = text.split(['\n', '\0']).find(|line| line.contains(mark))?;
            line.split_whitespace().nth(at).map(str::to_owned)
        };
        [
            field("maps", "memfd:rscl", 4),
            field("status", "Cpus_allowed_list", 1),
            field("environ", "RSCL_BLAS", 0),
        ]
    };
    let workers = Vec::from_iter(children.split_whitespace().map(describe));
    parent.kill().unwrap();
    parent.wait().unwrap();
    // Three backends, and the loops that use none.
    assert!(
        workers.len() == 4 && workers.iter().all(|worker| *worker == workers[0]),
        "{workers:?}"
    );
    let [Some(_inode), Some(cpus), None] = &workers[0] else { panic!("{workers:?}") };
    assert!(cpus.parse::<usize>().is_ok(), "{cpus}");
}

#[test]
fn what_is_recorded_is_what_the_worker_had() {
    let folder = tempfile::tempdir().unwrap();
    mock::build(folder.path(), "mock.so", &["VERSION=\"1.0\""]);
    let line = format!("bench {TINY} --type d --no-tune --out out --blas m=mock.so --backend m");
    let run = command(folder.path(), &line).env("OPENBLAS_THREAD_TIMEOUT", "30").output().unwrap();
    assert!(run.status.success());
    let variables = results(folder.path())["backends"][0]["variables"].to_string();
    assert!(variables.contains("\"OPENBLAS_THREAD_TIMEOUT=20\""), "{variables}");
}

#[test]
fn the_feature_openblas_is_advised_only_for_the_library_that_it_would_load() {
    let folder = tempfile::tempdir().unwrap();
    let folder = &folder.path().canonicalize().unwrap();
    let [system, other] = ["target/root/usr/lib", "other"].map(|lib| folder.join(lib));
    let advice = |search: &std::path::Path| {
        let mut bench =
            command(folder, &format!("bench {TINY} --type d --out out --backend openblas"));
        bench.env("RSCL_SYSTEM_PREFIX", folder.join("target/root")).env("LD_LIBRARY_PATH", search);
        assert!(
            bench
                .env("RSCL_DEBIAN_PREFIX", folder.join("debian"))
                .arg("--no-tune")
                .output()
                .unwrap()
                .status
                .success()
        );
        // The other library takes part too, so these are only the lines for the system's.
        let summary = read(folder, "out/summary.md");
        summary.split("# To use openblas,").nth(1).unwrap().split("\n\n").next().unwrap().to_owned()
            + "\n"
    };
    for lib in [&system, &other] {
        fs::create_dir_all(lib).unwrap();
        mock::build(lib, "libopenblas.so.0", &["VERSION=\"1.0\""]);
    }
    let printed = advice(&system);
    assert!(printed.contains("[\"openblas\"]") && !printed.contains("RSCL_BLAS"), "{printed}");
    let printed = advice(&other);
    let (export, copy) = (
        "export RSCL_BLAS=\"$HOME\"/rscl-blas/lib/libopenblas.so.0\n",
        "cp -a target/root/usr/lib ",
    );
    assert!(printed.contains("[\"dynamic\"]") && printed.contains(export), "{printed}");
    assert!(printed.contains(copy) && !printed.contains(&*system.to_string_lossy()), "{printed}");
}
