//! The format of `results.json`.
//!
//! Saved runs must open in every later release. Add fields with `#[serde(default)]`; for any other
//! change, raise [`FORMAT_VERSION`] and migrate in [`Results::read`].

use std::fs;
use std::ops::Not;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use rscl_dev::oracle::Routine;
use rscl_dev::oracle::families::Family;
use rscl_dev::timing::statistics::{Ratio, Verdict};
use serde::{Deserialize, Serialize};

/// Version 2 has more methods and contenders, `settings` and `probes`. A file of version 1 is one
/// without them, and keeps its number.
pub(crate) const FORMAT_VERSION: u64 = 2;

/// The name of rscl's own backend.
pub(crate) const NATIVE: &str = "native";

/// The variable that chooses the default backend of a program with the feature `dynamic`.
pub(crate) const BLAS_VARIABLE: &str = "RSCL_BLAS";

/// The variable with the folders that the system's loader searches.
pub(crate) const SEARCH_PATH: &str = "LD_LIBRARY_PATH";

/// The name by which a program with the feature `openblas` asks the system's loader for OpenBLAS.
pub(crate) const LINKED_OPENBLAS: &str = "libopenblas.so.0";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Results {
    pub(crate) format_version: u64,
    pub(crate) unix_time: u64,
    pub(crate) machine: Machine,
    pub(crate) seed: u64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) settings: Option<Settings>,
    /// Whether the run ended early, so that only some of its rows are here.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub(crate) partial: bool,
    pub(crate) backends: Vec<Backend>,
    pub(crate) absent: Vec<Absent>,
    pub(crate) accuracy: Vec<AccuracyRow>,
    pub(crate) quirks: Vec<QuirkRow>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) probes: Vec<ProbeRow>,
    pub(crate) speed: Vec<SpeedRow>,
}

/// How the run was asked for, where its rows do not show that.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Settings {
    pub(crate) quick: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Machine {
    pub(crate) cpu: String,
    pub(crate) platform: String,
    pub(crate) isa: String,
    pub(crate) cores: usize,
    pub(crate) last_cache_bytes: Option<usize>,
    /// The size of each level of a core's caches for data, from the first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) cache_bytes: Vec<usize>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Backend {
    pub(crate) name: String,
    pub(crate) vendor: String,
    pub(crate) version: Option<String>,
    pub(crate) kernel: Option<String>,
    pub(crate) file: Option<String>,
    /// The threads that it took when offered every core, if it has such a setting.
    pub(crate) threads: Option<usize>,
    /// The routines for which there is a vendor RSCL.
    #[serde(rename = "own_rscl")]
    pub(crate) vendor_rscl: Vec<Routine>,
    /// The variables that steered it, as `NAME=value`, if the run recorded them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) variables: Option<Vec<String>>,
    /// The variables that make a program with the feature `dynamic` load it, as `NAME=value`. There
    /// are none if another feature selects it, or if the run did not record them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) selectors: Vec<String>,
    /// The names of those `variables` that should pick its kernel, and changed nothing.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) ignored: Vec<String>,
    /// The library's other kernels that were timed against this one.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) kernels_tried: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) tuning: Option<Tuning>,
}

/// What makes a backend the tuned form of another.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Tuning {
    /// The name of the backend that is the same library as it loads.
    pub(crate) of: String,
    /// The variable that picks the faster kernel, as `NAME=value`.
    pub(crate) setting: String,
    /// The GFLOP/s of `dgemm_` in each round, as the library loads and with the setting.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) gemm: Option<[Vec<f64>; 2]>,
}

impl Tuning {
    /// Whether GEMM was timed, and was neither clearly slower with the setting nor by over 5%.
    pub(crate) fn spares_gemm(&self) -> bool {
        let time = self.gemm.as_ref().map(|[before, after]| Ratio::paired(before, after));
        time.is_some_and(|time| time.verdict() != Verdict::Above && time.value() <= 1.05)
    }
}

impl Backend {
    /// Its `variables`, parted into those that had no effect and the others.
    pub(crate) fn ignored_and_heeded(&self) -> (Vec<&str>, Vec<&str>) {
        self.variables.iter().flatten().map(String::as_str).partition(|variable| {
            self.ignored.iter().any(|name| variable.split('=').next() == Some(name))
        })
    }

    /// The library's name and version, as its users know it.
    pub(crate) fn title(&self) -> String {
        let vendor = if self.vendor == "unknown" { &self.name } else { &self.vendor };
        let Some(version) = &self.version else { return vendor.clone() };
        // AMD's fork of BLIS gives its own name, its version and its build.
        if version.starts_with("AOCL") {
            return Vec::from_iter(version.split(' ').take(2)).join(" ");
        }
        // PyPI's OpenBLAS adds the numbers of its build.
        format!("{vendor} {}", version.split('.').take(3).collect::<Vec<_>>().join("."))
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Absent {
    pub(crate) name: String,
    pub(crate) reason: String,
}

/// A cell of a matrix.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Outcome<T> {
    Done(T),
    Crashed(String),
    Hung(String),
    /// There is no measurement to trust, which shows no fault in the library.
    Invalid(String),
}

impl<T> Outcome<T> {
    pub(crate) fn done(&self) -> Option<&T> {
        if let Self::Done(value) = self { Some(value) } else { None }
    }

    pub(crate) fn map<U>(self, convert: impl FnOnce(T) -> U) -> Outcome<U> {
        match self {
            Self::Done(value) => Outcome::Done(convert(value)),
            Self::Crashed(detail) => Outcome::Crashed(detail),
            Self::Hung(detail) => Outcome::Hung(detail),
            Self::Invalid(detail) => Outcome::Invalid(detail),
        }
    }

    pub(crate) fn status(&self) -> &'static str {
        match self {
            Self::Done(_) => "done",
            Self::Crashed(_) => "crashed",
            Self::Hung(_) => "hung",
            Self::Invalid(_) => "invalid",
        }
    }

    /// What went wrong, if anything did.
    pub(crate) fn failure(&self) -> Option<String> {
        match self {
            Self::Done(_) => None,
            Self::Crashed(detail) | Self::Hung(detail) | Self::Invalid(detail) => {
                Some(format!("{}: {detail}", self.status()))
            }
        }
    }
}

/// A way to divide.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Method {
    Default,
    Published,
    Nearest,
    VendorRscl,
    Operator,
    Fdiv,
    Smith,
    Reciprocal,
}

impl Method {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Default => "rscl default",
            Self::Published => "rscl published",
            Self::Nearest => "rscl nearest",
            Self::VendorRscl => "vendor RSCL",
            Self::Operator => "num-complex /",
            Self::Fdiv => "num-complex fdiv",
            Self::Smith => "Smith",
            Self::Reciprocal => "times 1/a",
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct AccuracyRow {
    /// `None` for a method that uses no backend.
    pub(crate) backend: Option<String>,
    pub(crate) method: Method,
    pub(crate) routine: Routine,
    pub(crate) family: Family,
    pub(crate) outcome: Outcome<Errors>,
}

impl AccuracyRow {
    /// A vendor that crashes gives no answer to judge. Our own backend has no such excuse.
    pub(crate) fn breaches_contract(&self) -> bool {
        matches!(self.method, Method::Default | Method::Nearest)
            && match &self.outcome {
                Outcome::Done(errors) => errors.breaches > 0,
                Outcome::Crashed(_) | Outcome::Hung(_) => self.backend.as_deref() == Some(NATIVE),
                Outcome::Invalid(_) => false,
            }
    }
}

/// Errors are normwise, in units of `u`, over the finite results for quotients in the normal range.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Errors {
    pub(crate) samples: u64,
    /// The samples whose quotient is in the normal range.
    pub(crate) scored: u64,
    pub(crate) max: f64,
    pub(crate) mean: f64,
    /// The scored samples past the paper's bound, non-finite results included.
    pub(crate) past_bound: u64,
    pub(crate) zeros: u64,
    pub(crate) infinities: u64,
    pub(crate) nans: u64,
    /// The samples, scored or not, that break a rule of the default algorithm's contract or, for
    /// the nearest algorithm, of its own.
    pub(crate) breaches: u64,
    /// The worst input, as Rust.
    pub(crate) worst: Option<String>,
    /// For the uniform family: the divisor's exponent in the middle of each bin, and its largest error.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) by_exponent: Vec<(i32, f64)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct QuirkRow {
    pub(crate) backend: String,
    pub(crate) routine: Routine,
    pub(crate) product: String,
    pub(crate) expected: String,
    /// The first wrong result, if there is one.
    pub(crate) outcome: Outcome<Option<String>>,
}

/// What the adapter's probes found in one library, and shields rscl from.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct ProbeRow {
    pub(crate) backend: String,
    pub(crate) outcome: Outcome<Vec<Fault>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Fault {
    /// Whether the element that it spoils is finite.
    pub(crate) finite: bool,
    pub(crate) example: String,
}

/// The conditions under which contenders are timed together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Case {
    pub(crate) threads: usize,
    pub(crate) stride: usize,
    /// Bytes from a 64-byte boundary to the first element.
    pub(crate) offset: usize,
    pub(crate) routine: Routine,
    pub(crate) len: usize,
    /// Whether the length was chosen to be too long for the CPU's caches.
    pub(crate) memory: bool,
}

/// What is timed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Contender {
    Scal,
    Rscl,
    RsclTwoPass,
    Published,
    Nearest,
    /// The native backend held to one thread, in a case that has more.
    RsclOneThread,
    VendorRscl,
    Division,
    Limit,
}

impl Contender {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Scal => "bare SCAL",
            Self::Rscl => "rscl",
            Self::RsclTwoPass => "rscl, two passes",
            Self::Published => "rscl published",
            Self::Nearest => "rscl nearest",
            Self::RsclOneThread => "rscl, one thread",
            Self::VendorRscl => "vendor RSCL",
            Self::Division => "division loop",
            Self::Limit => "read-and-write loop",
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct SpeedRow {
    #[serde(flatten)]
    pub(crate) case: Case,
    /// `None` for a contender that uses no backend.
    pub(crate) backend: Option<String>,
    pub(crate) contender: Contender,
    /// Nanoseconds per call, one for each round.
    pub(crate) outcome: Outcome<Vec<f64>>,
}

/// The file that `path` means: itself, or the `results.json` in it.
pub(crate) fn file_at(path: &Path) -> PathBuf {
    if path.is_dir() { path.join("results.json") } else { path.to_owned() }
}

impl Results {
    pub(crate) fn is_empty(&self) -> bool {
        self.accuracy.is_empty() && self.speed.is_empty()
    }

    pub(crate) fn read(path: &Path) -> Result<Self> {
        let path = &file_at(path);
        let text =
            fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))?;
        Self::parse(text.trim_start_matches('\u{feff}'))
            .with_context(|| format!("cannot use {}", path.display()))
    }

    fn parse(text: &str) -> Result<Self> {
        let json: serde_json::Value = serde_json::from_str(text).context("it is not valid JSON")?;
        match json.get("format_version").and_then(serde_json::Value::as_u64) {
            Some(1..=FORMAT_VERSION) => {}
            Some(other) => bail!(
                "it has format version {other}, and this release reads up to version {FORMAT_VERSION}"
            ),
            None => bail!("it has no format_version, so it is not a results.json"),
        }
        let results: Self = serde_json::from_str(text).context("it does not follow its format")?;
        let plausible = |times: &Vec<f64>| {
            !times.is_empty() && times.iter().all(|time| (1e-3..1e15).contains(time))
        };
        let mut gemms = results.backends.iter().filter_map(|it| it.tuning.as_ref()?.gemm.as_ref());
        ensure!(
            gemms.all(|it| it.iter().all(plausible)),
            "a backend has an impossible speed of GEMM"
        );
        for (index, SpeedRow { case, outcome, .. }) in results.speed.iter().enumerate() {
            ensure!(
                case.len > 0 && case.stride > 0,
                "speed row {index} has a zero length or stride"
            );
            ensure!(
                outcome.done().is_none_or(plausible),
                "speed row {index} has no times, or an impossible one"
            );
        }
        Ok(results)
    }
}
