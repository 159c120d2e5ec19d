//! The command line.

mod input;

use std::path::PathBuf;
use std::{env, fmt};

use anyhow::Result;
use clap::builder::{PathBufValueParser, PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand};
use rscl::Isa;
use rscl_dev::oracle::Routine;

use self::input::{home_expanded, number, tidy_lists};
use crate::results::BLAS_VARIABLE;

/// Compares the accuracy and speed of rscl's backends, and runs the project's checks.
#[derive(Debug, Parser)]
#[command(bin_name = "cargo xtask")]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Command,
}

impl Cli {
    /// Reads this process's command line.
    pub(crate) fn read() -> Result<Self> {
        Ok(Self::parse_from(tidy_lists(env::args_os())?))
    }
}

#[derive(Debug, Subcommand)]
pub(crate) enum Command {
    /// Measure the accuracy and speed of every backend, and write the report
    BenchAll(RunOptions),
    /// Measure accuracy alone; fails if rscl's contract is breached
    Accuracy(RunOptions),
    /// Measure speed alone
    Bench(RunOptions),
    /// List the backends found here, and how to get the others
    Backends(BackendOptions),
    /// Redraw a report from a saved results.json, for all its cases or for some
    Report {
        /// The saved results.json, or its folder
        #[arg(value_parser = path())]
        results: PathBuf,
        /// The folder to write to [default: that of RESULTS]
        #[arg(long, value_name = "DIR", value_parser = path())]
        out: Option<PathBuf>,
        #[command(flatten)]
        workload: Workload,
    },
    /// Show what changed between two saved runs
    Compare {
        /// The earlier results.json, or its folder
        #[arg(value_parser = path())]
        old: PathBuf,
        /// The later results.json, or its folder
        #[arg(value_parser = path())]
        new: PathBuf,
    },
    /// Run the project's checks; a missing library is a failure
    Test {
        /// Install what the stages lack. Debian's packages need root; the machine's default BLAS is kept
        #[arg(long)]
        install: bool,
        /// Run only these stages, each a script in ci/
        #[arg(value_parser = crate::project::STAGES, ignore_case = true)]
        stages: Vec<String>,
    },
    /// Build the C library, and install it with its header, Fortran module, and files for pkg-config and CMake
    Dist {
        /// The folder that gets include/ and lib/
        #[arg(long, value_name = "DIR", value_parser = path())]
        prefix: PathBuf,
        /// With lapack-symbols, also stand in for LAPACK's RSCL, GETRF, GETRF2, GETF2 and LARFG
        #[arg(long, value_parser = ["lapack-symbols"], ignore_case = true)]
        features: Vec<String>,
    },
    /// Check for the vendors' libraries that the tests use, or with `true` fetch them
    #[command(hide = true)]
    Pinned {
        #[arg(action = clap::ArgAction::Set)]
        install: bool,
    },
    /// Serve measurements to a parent process
    #[command(hide = true)]
    Worker { setup: String },
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Backends")]
pub(crate) struct BackendOptions {
    /// Add the BLAS library at PATH under the name NAME, in place of a built-in one of that name (repeatable)
    #[arg(long, value_name = "NAME=PATH", value_parser = named_path)]
    pub(crate) blas: Vec<(String, PathBuf)>,
    /// Set an environment variable for the backend NAME alone (repeatable)
    #[arg(long, value_name = "NAME:VAR=VALUE", value_parser = variable)]
    pub(crate) env: Vec<(String, String, String)>,
    /// Download the missing libraries that are to be measured into target/ (up to 380 MB, and 1.3 GB on disk; no root)
    #[arg(long)]
    pub(crate) install: bool,
    /// Only these backends, and any named by --blas or --env: native (rscl's own), openblas, netlib, blis, aocl, scipy-openblas, mkl, flexiblas, accelerate
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    pub(crate) backend: Vec<String>,
    /// Force the instruction set of the native backend
    #[arg(long, value_parser = PossibleValuesParser::new(Isa::available().map(Isa::name)), ignore_case = true)]
    pub(crate) isa: Option<String>,
}

/// The cases that a user cares about. An empty list asks for the usual ones.
#[derive(Debug, Default, Args)]
pub(crate) struct Workload {
    /// Only these types: s, d (f32, f64), c, z (Complex32, Complex64), cs, zd (those two with a real scalar)
    #[arg(long = "type", value_name = "TYPES", value_delimiter = ',', value_parser = routine)]
    pub(crate) routines: Vec<Routine>,
    /// These lengths, such as 100, 1k, 1e6 or 2^20; `memory` is a vector too large for the CPU's caches [a run's default: from 1 to memory]
    #[arg(long, value_name = "SIZES", value_delimiter = ',', value_parser = size)]
    pub(crate) size: Vec<Size>,
    /// These strides [a run's default: 1,2,17]
    #[arg(long, value_name = "STRIDES", value_delimiter = ',', value_parser = |text: &str| number::<u32>(text, 1..=u32::MAX.into()))]
    pub(crate) stride: Vec<u32>,
    /// These numbers of threads; `all` is one per core, or the most that a saved run has [a run's default: 1,all]
    #[arg(long, value_name = "COUNTS", value_delimiter = ',', value_parser = threads)]
    threads: Vec<Threads>,
}

impl Workload {
    pub(crate) fn threads(&self, all: usize) -> Vec<usize> {
        let count =
            |threads: &Threads| if let &Threads::Count(count) = threads { count } else { all };
        self.threads.iter().map(count).collect()
    }
}

#[derive(Clone, Copy, Debug)]
enum Threads {
    Count(usize),
    All,
}

#[derive(Debug, Args)]
pub(crate) struct RunOptions {
    /// Fewer samples, sizes and rounds: about a minute
    #[arg(long)]
    pub(crate) quick: bool,
    /// The folder for the report [default: target/report, target/report-accuracy or target/report-bench]
    #[arg(long, value_name = "DIR", value_parser = path())]
    pub(crate) out: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) workload: Workload,
    /// Measure each library only as it loads, with no search for a faster kernel
    #[arg(long)]
    pub(crate) no_tune: bool,
    /// Time everything exactly this often [default: 7, or 3 with --quick, and more where that is too noisy]
    #[arg(long, value_parser = |text: &str| number::<u32>(text, 3..=1000))]
    pub(crate) rounds: Option<u32>,
    /// The least duration of one timing, in microseconds [default: 300, or 100 with --quick]
    #[arg(long, value_name = "MICROSECONDS", value_parser = |text: &str| number::<u32>(text, 1..=200_000))]
    pub(crate) min_time: Option<u32>,
    /// Divisions to check per type and family of inputs [default: 50000, or 2000 with --quick]
    #[arg(long, value_parser = |text: &str| number::<u32>(text, 1..=10_000_000))]
    pub(crate) samples: Option<u32>,
    /// The seed of the inputs
    #[arg(long, default_value_t = 1, value_parser = |text: &str| number::<u64>(text, 0..=u64::MAX))]
    pub(crate) seed: u64,
    /// Seconds without progress after which a vendor counts as hung
    #[arg(long, default_value_t = 1, value_parser = |text: &str| number::<u64>(text, 1..=3600))]
    pub(crate) timeout: u64,
    #[command(flatten)]
    pub(crate) backends: BackendOptions,
}

/// What a command measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    Accuracy,
    Speed,
    Both,
}

/// The length of a timed vector.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Size {
    Elements(usize),
    /// Too long for the CPU's caches.
    Memory,
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Elements(len) => len.fmt(f),
            Self::Memory => f.write_str("memory"),
        }
    }
}

fn path() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().map(home_expanded)
}

/// A prefix, alone or in a routine's name as the report prints it.
fn routine(text: &str) -> Result<Routine, String> {
    let text = text.to_lowercase();
    let prefix = text.strip_suffix("scal").or(text.strip_suffix("rscl")).unwrap_or(&text);
    let found = Routine::ALL.into_iter().find(|routine| routine.name() == prefix);
    found.ok_or_else(|| format!("possible values: {}", Routine::ALL.map(Routine::name).join(", ")))
}

fn size(text: &str) -> Result<Size, String> {
    if text.eq_ignore_ascii_case("memory") {
        return Ok(Size::Memory);
    }
    number(text, 1..=u64::MAX).map(Size::Elements).map_err(|error| error + "; or `memory`")
}

fn threads(text: &str) -> Result<Threads, String> {
    if text.eq_ignore_ascii_case("all") {
        return Ok(Threads::All);
    }
    number(text, 1..=1024).map(Threads::Count).map_err(|error| error + "; or `all`")
}

fn named_path(text: &str) -> Result<(String, PathBuf), &'static str> {
    match text.split_once('=').map(|(name, path)| (name.trim(), path.trim_start())) {
        Some((name, path)) if !name.is_empty() && !path.is_empty() => {
            Ok((name.to_owned(), home_expanded(path.into())))
        }
        _ => Err("expected NAME=PATH, such as mkl=/opt/intel/lib/libmkl_rt.so"),
    }
}

/// The backend's name, the variable and its value.
fn variable(text: &str) -> Result<(String, String, String), &'static str> {
    let parts =
        text.split_once('=').and_then(|(head, value)| Some((head.rsplit_once(':')?, value)));
    let ((name, variable), value) = parts.unwrap_or_default();
    let (name, variable) = (name.trim(), variable.trim());
    let is_word = variable.starts_with(|first: char| !first.is_ascii_digit())
        && variable.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
    if name.is_empty() || !is_word {
        return Err("expected NAME:VAR=VALUE, such as openblas:OPENBLAS_CORETYPE=Haswell");
    }
    if variable == BLAS_VARIABLE {
        return Err("here a library is chosen with --blas NAME=PATH");
    }
    Ok((name.to_owned(), variable.to_owned(), home_expanded(value.into()).display().to_string()))
}
