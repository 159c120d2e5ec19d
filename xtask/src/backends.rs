//! Which backends take part in a run.

use std::time::Duration;

use anyhow::{Result, bail};
use rscl_vendors::Library;

use crate::cli::BackendOptions;
use crate::output::note;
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
    let (candidates, selection) = candidates(options)?;
    for (name, origin) in candidates {
        let asked_for = selection.names.contains(&name);
        let reason = match origin {
            Ok(origin) => match worker.describe(&origin)? {
                Outcome::Done(backend) => {
                    if selection.admits(&name, &backend) {
                        let variables = machine::steering_variables(&backend.vendor);
                        roster.present.push((Backend { name, variables, ..backend }, origin));
                    }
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
    for title in &selection.titles {
        if !roster.present.iter().any(|(backend, _)| has_title(backend, title)) {
            bail!("--backend: no library here is `{title}`; `cargo xtask backends` lists them");
        }
    }
    if !options.backend.is_empty() {
        roster.absent.retain(|absent| selection.names.contains(&absent.name));
    }
    if options.isa.is_some() && roster.present.iter().all(|(backend, _)| backend.name != NATIVE) {
        note("note: --isa has no effect without the backend native");
    }
    Ok(roster)
}

/// The backends that the flags ask for.
#[derive(Default)]
struct Selection {
    is_everything: bool,
    names: Vec<String>,
    /// Such as `OpenBLAS 0.3.21`, which only a loaded library can be matched with.
    titles: Vec<String>,
}

impl Selection {
    fn admits(&self, name: &str, backend: &Backend) -> bool {
        self.is_everything
            || self.names.iter().any(|wanted| wanted == name)
            || self.titles.iter().any(|title| has_title(backend, title))
    }
}

fn has_title(backend: &Backend, title: &str) -> bool {
    backend.title().to_lowercase().starts_with(&title.to_lowercase())
}

/// The one of `names` that a user means by `typed`.
fn resolve<'a>(typed: &str, names: &[&'a str]) -> Option<&'a str> {
    let lower = typed.to_lowercase().replace('_', "-");
    let alias = match lower.as_str() {
        "netlib" => "reference",
        "rscl" | "rscl native" | "rscl-native" => NATIVE,
        "scipy-openblas32" => "scipy-openblas",
        other => other,
    };
    let find = |matches: &dyn Fn(&str) -> bool| names.iter().copied().find(|name| matches(name));
    find(&|name| name == typed)
        .or_else(|| find(&|name| name.eq_ignore_ascii_case(typed)))
        .or_else(|| find(&|name| name == alias))
}

fn candidates(options: &BackendOptions) -> Result<(Vec<Candidate>, Selection)> {
    let installed = |name: &str, library: Library| {
        let advice = || library.advice();
        (name.to_owned(), library.find().map(Origin::Path).ok_or_else(advice))
    };
    let mut all: Vec<Candidate> = vec![
        (NATIVE.to_owned(), Ok(Origin::Native(options.isa.as_deref().map(str::to_lowercase)))),
        installed("openblas", rscl_vendors::OPENBLAS),
        ("reference".to_owned(), Ok(Origin::Reference)),
        installed("blis", rscl_vendors::BLIS),
    ];
    let reserved = all.len();
    let from_pypi = ["scipy-openblas", "mkl"].into_iter().zip(rscl_vendors::PYPI);
    // A library given by path takes the place of the PyPI one of that name.
    let not_given =
        from_pypi.filter(|(name, _)| options.blas.iter().all(|(given, _)| given != name));
    all.extend(not_given.map(|(name, &library)| installed(name, library)));

    for (name, path) in &options.blas {
        if let Some(at) = all.iter().position(|(taken, _)| taken == name) {
            let why =
                if at < reserved { "belongs to a built-in backend" } else { "is given twice" };
            bail!("--blas: the name `{name}` {why}");
        }
        all.push((name.clone(), Ok(Origin::Path(path.clone()))));
    }
    let names: Vec<&str> = all.iter().map(|(name, _)| name.as_str()).collect();
    let mut selection = Selection {
        is_everything: options.backend.is_empty(),
        names: options.blas.iter().map(|(name, _)| name.clone()).collect(),
        titles: Vec::new(),
    };
    for typed in &options.backend {
        match resolve(typed, &names) {
            Some(name) => selection.names.push(name.to_owned()),
            None if typed.contains(' ') => selection.titles.push(typed.clone()),
            None => bail!("--backend: `{typed}` is none of {}", names.join(", ")),
        }
    }
    if !selection.is_everything && selection.titles.is_empty() {
        all.retain(|(name, _)| selection.names.contains(name));
    }
    Ok((all, selection))
}
