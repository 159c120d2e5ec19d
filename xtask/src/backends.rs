//! Which backends take part in a run.

use std::collections::BTreeMap;
use std::env;
use std::path::{self, Path};
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use rscl_dev::vendors::{COMPARED, Library, Package};

use crate::cli::BackendOptions;
use crate::output::note;
use crate::results::{
    Absent, BLAS_VARIABLE, Backend, LINKED_OPENBLAS, NATIVE, Outcome, SEARCH_PATH,
};
use crate::worker::{Origin, Source, Worker};
use crate::{kernels, machine, project};

/// The backends that were found, and those that were not.
#[derive(Debug, Default)]
pub(crate) struct Roster {
    pub(crate) present: Vec<(Backend, Source)>,
    pub(crate) absent: Vec<Absent>,
}

/// A backend to try: its origin, or why it has none.
type Candidate = (String, Result<Origin, String>);

pub(crate) fn discover(options: &BackendOptions) -> Result<Roster> {
    // Bad flags are refused before anything is installed.
    let (_, selection) = candidates(options)?;
    if options.install {
        project::fetch_vendors(COMPARED.into_iter().filter(|it| selection.may_want(it, options)));
    }
    let mut roster = Roster::default();
    let (candidates, mut selection) = candidates(options)?;
    for (name, origin) in candidates {
        let asked_for = selection.names.contains(&name);
        let variables = selection.variables.remove(&name).unwrap_or_default();
        let reason = match origin.map(|origin| Source { origin, variables }) {
            Ok(source) => match describe(&source)? {
                Outcome::Done(backend) => {
                    if selection.admits(&name, &backend) {
                        let is_built_in = options.blas.iter().all(|(given, _)| *given != name);
                        let backend = complete(Backend { name, ..backend }, &source, is_built_in)?;
                        roster.present.push((backend, source));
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

fn describe(source: &Source) -> Result<Outcome<Backend>> {
    Worker::new(source, machine::cores(), Duration::ZERO).describe()
}

/// Adds to what a library says of itself how it was steered, and how a program selects it.
fn complete(mut backend: Backend, source: &Source, is_built_in: bool) -> Result<Backend> {
    backend.variables = source.steering_variables(&backend.vendor)?;
    backend.ignored = kernels::ignored(&backend, source)?;
    let has_feature = match backend.name.as_str() {
        "reference" => is_built_in,
        // The feature leaves the choice to the system's loader, which may find another OpenBLAS first.
        "openblas" if is_built_in => {
            let linked = Source { origin: Origin::Path(LINKED_OPENBLAS.into()), ..source.clone() };
            describe(&linked)?.done().is_some_and(|linked| linked.file == backend.file)
        }
        _ => false,
    };
    backend.selectors = selectors(&backend, &source.origin, has_feature);
    Ok(backend)
}

/// The variables that make a program load this very file. A feature of its own finds only the system's.
fn selectors(backend: &Backend, origin: &Origin, has_feature: bool) -> Vec<String> {
    let path = match origin {
        Origin::Path(path) => path,
        _ => Path::new(backend.file.as_deref().unwrap_or_default()),
    };
    let folders = rscl_dev::vendors::search_path(path);
    if backend.file.is_none() || (has_feature && folders.is_empty()) {
        return Vec::new();
    }
    // A name that is no file is for the system's loader to find.
    let path = path::absolute(path).ok().filter(|path| path.exists()).unwrap_or(path.to_owned());
    let search = env::join_paths(folders).ok().filter(|it| !it.is_empty());
    let search = search.map(|it| format!("{SEARCH_PATH}={}", it.display()));
    [format!("{BLAS_VARIABLE}={}", path.display())].into_iter().chain(search).collect()
}

/// The backends that the flags ask for.
#[derive(Default)]
struct Selection {
    is_everything: bool,
    names: Vec<String>,
    /// Such as `OpenBLAS 0.3.21`, which only a loaded library can be matched with.
    titles: Vec<String>,
    /// Those of `--env`, by backend.
    variables: BTreeMap<String, BTreeMap<String, Option<String>>>,
}

impl Selection {
    /// Whether a built-in backend that needs this library may be measured.
    fn may_want(&self, Library { backend, .. }: &Library, options: &BackendOptions) -> bool {
        let vendor = backend.replace("reference", "netlib").replace("scipy-", "");
        let is_selected = self.is_everything
            || self.names.iter().any(|wanted| wanted == backend)
            || self.titles.iter().any(|title| title.to_lowercase().starts_with(&vendor));
        is_selected && options.blas.iter().all(|(given, _)| given != backend)
    }

    fn admits(&self, name: &str, backend: &Backend) -> bool {
        self.is_everything
            || self.names.iter().any(|wanted| wanted == name)
            || self.titles.iter().any(|title| has_title(backend, title))
    }
}

fn is_build_of(name: &str, backend: &str) -> bool {
    name == backend
        || name.rsplit_once('-').is_some_and(|it| it.0 == backend && it.1.parse::<u8>().is_ok())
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
    let native = Origin::Native(options.isa.as_deref().map(str::to_lowercase));
    let mut all: Vec<Candidate> = vec![(NATIVE.to_owned(), Ok(native))];
    for libraries in COMPARED.chunk_by(|p, q| p.backend == q.backend) {
        let (library @ Library { backend, package, .. }, start) = (libraries[0], all.len());
        // Further builds of one library are `NAME-2` and so on.
        let names =
            [backend.to_owned()].into_iter().chain((2..).map(|it| format!("{backend}-{it}")));
        match backend {
            "reference" => all.push((backend.to_owned(), Ok(Origin::Reference))),
            _ => {
                all.extend(names.zip(library.find_all().into_iter().map(|it| Ok(Origin::Path(it)))))
            }
        }
        // One that cannot be installed is missed only by a user who names backends.
        if all.len() == start && !(matches!(package, Package::None) && options.backend.is_empty()) {
            all.push((backend.to_owned(), Err(library.advice())));
        }
    }
    for (at, (name, path)) in options.blas.iter().enumerate() {
        ensure!(name != NATIVE, "--blas: the name `{name}` belongs to rscl's built-in backend");
        let is_first = options.blas[..at].iter().all(|(earlier, _)| earlier != name);
        ensure!(is_first, "--blas: the name `{name}` is given twice");
        all.retain(|(other, _)| {
            !is_build_of(other, name) || options.blas[..at].iter().any(|it| it.0 == *other)
        });
        all.push((name.clone(), Ok(Origin::Path(path.clone()))));
    }
    let names: Vec<&str> = all.iter().map(|(name, _)| name.as_str()).collect();
    let mut selection = Selection {
        is_everything: options.backend.is_empty(),
        names: options.blas.iter().map(|(name, _)| name.clone()).collect(),
        ..Selection::default()
    };
    for (typed, variable, value) in &options.env {
        let Some(name) = resolve(typed, &names) else {
            bail!("--env: `{typed}` is none of {}", names.join(", "));
        };
        selection.names.push(name.to_owned());
        selection
            .variables
            .entry(name.to_owned())
            .or_default()
            .insert(variable.clone(), Some(value.clone()));
    }
    for typed in &options.backend {
        match resolve(typed, &names) {
            Some(name) => {
                let builds = names.iter().filter(|other| is_build_of(other, name));
                selection.names.extend(builds.map(|&it| it.to_owned()));
            }
            None if typed.contains(' ') => selection.titles.push(typed.clone()),
            None => bail!("--backend: `{typed}` is none of {}", names.join(", ")),
        }
    }
    if !selection.is_everything && selection.titles.is_empty() {
        all.retain(|(name, _)| selection.names.contains(name));
    }
    Ok((all, selection))
}
