//! The environment variables of a worker.

use std::collections::BTreeMap;
use std::env;
use std::ffi::OsString;

use anyhow::Result;
use rscl_dev::vendors::REFERENCE_BLAS;
use rscl_reference::PATH_VARIABLE;

use super::{Origin, Source};
use crate::results::{BLAS_VARIABLE, SEARCH_PATH};

/// Idle threads must stop spinning before the next contender is timed, which is a millisecond later.
const BRIEF_SPINNING: [(&str, &str); 3] =
    [("OPENBLAS_THREAD_TIMEOUT", "20"), ("KMP_BLOCKTIME", "1"), ("GOMP_SPINCOUNT", "10000")];

impl Source {
    /// The same source with one variable set, or with `None` unset.
    pub(crate) fn with(&self, name: &str, value: Option<&str>) -> Self {
        let mut source = self.clone();
        source.variables.insert(name.to_owned(), value.map(str::to_owned));
        source
    }

    /// Every variable of a worker that has `threads` threads.
    pub(super) fn environment(&self, threads: usize) -> Result<BTreeMap<OsString, OsString>> {
        let mut all = BTreeMap::from_iter(env::vars_os().filter(|(name, _)| name != BLAS_VARIABLE));
        all.insert("RAYON_NUM_THREADS".into(), threads.to_string().into());
        all.extend(BRIEF_SPINNING.map(|(name, value)| (name.into(), value.into())));
        for (name, value) in &self.variables {
            match value {
                Some(value) => all.insert(name.into(), value.into()),
                None => all.remove(&OsString::from(name)),
            };
        }
        let file = match &self.origin {
            Origin::Path(file) => Some(file.clone()),
            Origin::Reference => REFERENCE_BLAS.find_all().into_iter().next(),
            Origin::Native(_) => None,
        };
        let folders = file.as_deref().map(rscl_dev::vendors::search_path).unwrap_or_default();
        if !folders.is_empty() {
            let given = all.remove(&OsString::from(SEARCH_PATH));
            let search = given.iter().flat_map(env::split_paths).chain(folders);
            all.insert(SEARCH_PATH.into(), env::join_paths(search)?);
            // The crate that loads Netlib's BLAS does not know where `--install` unpacks it.
            if all.get(&OsString::from(PATH_VARIABLE)).is_none_or(|path| path.is_empty()) {
                all.extend(file.map(|file| (PATH_VARIABLE.into(), file.into())));
            }
        }
        Ok(all)
    }

    /// The backend's own variables, and the inherited ones that choose its vendor's kernel, blocking
    /// or threads. Each is `NAME=value`, with the value that its worker has.
    pub(crate) fn steering_variables(&self, vendor: &str) -> Result<Option<Vec<String>>> {
        let prefixes = match vendor {
            "rscl native" => "",
            "Netlib" => PATH_VARIABLE,
            "OpenBLAS" => "OPENBLAS_ GOTO_ OMP_",
            "BLIS" => "BLIS_ AOCL_ OMP_",
            "MKL" => "MKL_ KMP_ OMP_",
            // It may forward to any of them.
            _ => "OPENBLAS_ GOTO_ BLIS_ AOCL_ MKL_ KMP_ OMP_ FLEXIBLAS LBT_",
        };
        let steers = |name: &str| {
            let has_prefix = prefixes.split_whitespace().any(|prefix| name.starts_with(prefix));
            self.variables.contains_key(name) || (has_prefix && env::var_os(name).is_some())
        };
        let all = self.environment(1)?.into_iter();
        let set = Vec::from_iter(
            all.filter(|(name, _)| name.to_str().is_some_and(steers))
                .map(|(name, value)| format!("{}={}", name.display(), value.display())),
        );
        // Runs of earlier releases have no list for these two, and should compare as equal.
        let has_none = set.is_empty() && matches!(vendor, "rscl native" | "Netlib");
        Ok((!has_none).then_some(set))
    }
}
