//! The command line.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, value_parser};
use rscl::Isa;
use rscl_oracle::Routine;

/// Compares the accuracy and speed of rscl's backends, and runs the project's checks.
#[derive(Debug, Parser)]
#[command(bin_name = "cargo xtask")]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Command,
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
    /// Redraw a report from a saved results.json
    Report {
        /// The saved results.json
        results: PathBuf,
        /// The folder to write to [default: that of RESULTS]
        #[arg(long, value_name = "DIR")]
        out: Option<PathBuf>,
    },
    /// Show what changed between two saved runs
    Compare {
        /// The earlier results.json
        old: PathBuf,
        /// The later results.json
        new: PathBuf,
    },
    /// Run every check of the project, with no skips
    Test {
        /// Install the missing Debian and PyPI packages, instead of only naming them
        #[arg(long)]
        install: bool,
        /// Run only these stages, each a script in ci/
        #[arg(value_parser = crate::project::STAGES)]
        stages: Vec<String>,
    },
    /// Build the C library, and install it with its header and pkg-config file
    Dist {
        /// The folder that gets include/ and lib/
        #[arg(long, value_name = "DIR")]
        prefix: PathBuf,
        /// With lapack-symbols, also export ?rscl_, ?getf2_ and ?larfg_ under LAPACK's names
        #[arg(long, value_parser = ["lapack-symbols"])]
        features: Vec<String>,
    },
    /// Serve measurements to a parent process
    #[command(hide = true)]
    Worker,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Backends")]
pub(crate) struct BackendOptions {
    /// Add the BLAS library at PATH under the name NAME (repeatable)
    #[arg(long, value_name = "NAME=PATH", value_parser = named_path)]
    pub(crate) blas: Vec<(String, PathBuf)>,
    /// Install OpenBLAS, reference BLAS and BLIS from Debian, and current OpenBLAS and MKL from PyPI under target/
    #[arg(long)]
    pub(crate) install: bool,
    /// Only these backends: native, openblas, reference, blis, scipy-openblas, mkl or a NAME
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    pub(crate) backend: Vec<String>,
    /// Force the instruction set of the native backend
    #[arg(long, value_parser = PossibleValuesParser::new(Isa::available().map(Isa::name)))]
    pub(crate) isa: Option<String>,
}

#[derive(Debug, Args)]
pub(crate) struct RunOptions {
    /// Fewer samples, sizes and rounds: under a minute
    #[arg(long)]
    pub(crate) quick: bool,
    /// The folder for the report [default: target/report, target/report-accuracy or target/report-bench]
    #[arg(long, value_name = "DIR")]
    pub(crate) out: Option<PathBuf>,
    /// Only these routines
    #[arg(long = "type", value_name = "TYPES", value_delimiter = ',', value_parser = routine())]
    pub(crate) routines: Vec<Routine>,
    /// These lengths; `memory` is one beyond the last cache [default: 1 to memory]
    #[arg(long, value_name = "SIZES", value_delimiter = ',', value_parser = size)]
    pub(crate) size: Vec<Size>,
    /// These strides [default: 1,2,17]
    #[arg(long, value_name = "STRIDES", value_delimiter = ',', value_parser = value_parser!(u32).range(1..))]
    pub(crate) stride: Vec<u32>,
    /// These numbers of threads; `all` is one per core [default: 1,all]
    #[arg(long, value_name = "COUNTS", value_delimiter = ',', value_parser = threads)]
    pub(crate) threads: Vec<usize>,
    /// Timings per contender and case [default: 7, fewer beyond the cache, 3 with --quick]
    #[arg(long, value_parser = value_parser!(u32).range(3..=1000))]
    pub(crate) rounds: Option<u32>,
    /// The least duration of one timing, in microseconds [default: 300, or 100 with --quick]
    #[arg(long, value_name = "MICROSECONDS", value_parser = value_parser!(u32).range(1..=200_000))]
    pub(crate) min_time: Option<u32>,
    /// Inputs per family [default: 50000, or 2000 with --quick]
    #[arg(long, value_parser = value_parser!(u32).range(1..=10_000_000))]
    pub(crate) samples: Option<u32>,
    /// The seed of the inputs
    #[arg(long, default_value_t = 1)]
    pub(crate) seed: u64,
    /// Seconds without progress after which a vendor counts as hung
    #[arg(long, default_value_t = 1, value_parser = value_parser!(u64).range(1..=3600))]
    pub(crate) timeout: u64,
    #[command(flatten)]
    pub(crate) backends: BackendOptions,
}

/// Which matrices a command measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Matrices {
    Accuracy,
    Speed,
    Both,
}

/// The length of a timed vector.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Size {
    Elements(usize),
    /// As many elements as overflow the last cache.
    Memory,
}

fn routine() -> impl TypedValueParser<Value = Routine> {
    PossibleValuesParser::new(Routine::ALL.map(Routine::name)).try_map(|name| {
        Routine::ALL.into_iter().find(|routine| routine.name() == name).ok_or("no such routine")
    })
}

fn size(text: &str) -> Result<Size, &'static str> {
    match text.parse() {
        Ok(len @ 1..) => Ok(Size::Elements(len)),
        _ if text == "memory" => Ok(Size::Memory),
        _ => Err("expected a positive number of elements, or `memory`"),
    }
}

fn threads(text: &str) -> Result<usize, &'static str> {
    match text.parse() {
        Ok(count @ 1..=1024) => Ok(count),
        _ if text == "all" => Ok(crate::machine::cores()),
        _ => Err("expected a number from 1 to 1024, or `all`"),
    }
}

fn named_path(text: &str) -> Result<(String, PathBuf), &'static str> {
    match text.split_once('=') {
        Some((name, path)) if !name.is_empty() && !path.is_empty() => {
            Ok((name.to_owned(), path.into()))
        }
        _ => Err("expected NAME=PATH, such as mkl=/opt/intel/lib/libmkl_rt.so"),
    }
}
