//! Which backends take part in a run.

use std::time::Duration;

use anyhow::{Result, bail, ensure};
use rscl_vendors::Library;

use crate::cli::BackendOptions;
use crate::results::{Absent, Backend, NATIVE, Outcome};
use crate::worker::{Origin, Worker};
use crate::{machine, project};

/// The backends that were found, and those that were not.
#[derive(Debug, Default)]
pub(crate) struct Roster {
    pub(crate) present: Vec<(Backend, Origin)>,
    pub(crate) absent: Vec<Absent>,
}

/// A backend to try: its origin, or why it has none.
type Candidate = (String, Result<Origin, String>);

pub(crate) fn discover(options: &BackendOptions) -> Result<Roster> {
    // Bad flags are refused before anything is installed.
    candidates(options)?;
    if options.install {
        project::fetch_vendors();
    }
    let mut worker = Worker::new(machine::cores(), Duration::from_secs(1));
    let mut roster = Roster::default();
    for (name, origin) in candidates(options)? {
        let asked_for =
            options.backend.contains(&name) || options.blas.iter().any(|(given, _)| *given == name);
        let reason = match origin {
            Ok(origin) => match worker.describe(&origin)? {
                Outcome::Done(backend) => {
                    roster.present.push((Backend { name, ..backend }, origin));
                    continue;
                }
                Outcome::Invalid(reason) => reason,
                broken => {
                    let reason = format!("loading it {}", broken.failure().unwrap_or_default());
                    roster.absent.push(Absent { name, reason });
                    continue;
                }
            },
            Err(reason) => reason,
        };
        if asked_for || name == NATIVE {
            bail!("backend `{name}` is not available: {reason}");
        }
        roster.absent.push(Absent { name, reason });
    }
    Ok(roster)
}

pub(crate) fn not_installed(registry: &str, package: &str) -> String {
    format!("not installed; pass --install, or get the {registry} package {package}")
}

fn candidates(options: &BackendOptions) -> Result<Vec<Candidate>> {
    let installed = |name: &str, library: Library, registry: &str| {
        let advice = || not_installed(registry, library.package);
        (name.to_owned(), library.find().map(Origin::Path).ok_or_else(advice))
    };
    let mut all: Vec<Candidate> = vec![
        (NATIVE.to_owned(), Ok(Origin::Native(options.isa.clone()))),
        installed("openblas", rscl_vendors::OPENBLAS, "Debian"),
        ("reference".to_owned(), Ok(Origin::Reference)),
        installed("blis", rscl_vendors::BLIS, "Debian"),
    ];
    let reserved = all.len();
    let from_pypi = ["scipy-openblas", "mkl"].into_iter().zip(rscl_vendors::PYPI);
    // A library given by path takes the place of the PyPI one of that name.
    let not_given =
        from_pypi.filter(|(name, _)| options.blas.iter().all(|(given, _)| given != name));
    all.extend(not_given.map(|(name, &library)| installed(name, library, "PyPI")));

    for (name, path) in &options.blas {
        if let Some(at) = all.iter().position(|(taken, _)| taken == name) {
            let why =
                if at < reserved { "belongs to a built-in backend" } else { "is given twice" };
            bail!("--blas: the name `{name}` {why}");
        }
        all.push((name.clone(), Ok(Origin::Path(path.clone()))));
    }
    let names: Vec<&str> = all.iter().map(|(name, _)| name.as_str()).collect();
    for wanted in &options.backend {
        ensure!(
            names.contains(&wanted.as_str()),
            "--backend: `{wanted}` is none of {}",
            names.join(", ")
        );
    }
    all.retain(|(name, _)| options.backend.is_empty() || options.backend.contains(name));
    Ok(all)
}
