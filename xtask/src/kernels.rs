//! The kernels that a library can be told to use, by a variable in its environment.

use std::time::Duration;

use anyhow::Result;

use crate::results::Backend;
use crate::worker::{Source, Worker};

/// A variable that picks a vendor's kernel.
struct Switch {
    vendor: &'static str,
    variable: &'static str,
    values: &'static str,
}

const OPENBLAS_CORES: &str = if cfg!(target_arch = "x86_64") {
    "SapphireRapids Cooperlake SkylakeX Haswell Zen Excavator Steamroller Piledriver Bulldozer \
     Sandybridge Nehalem Barcelona Core2 Atom Prescott"
} else {
    "NEOVERSEV2 NEOVERSEN2 NEOVERSEV1 A64FX ARMV8SVE NEOVERSEN1 TSV110 THUNDERX2T99 CORTEXA57 \
     CORTEXA53 ARMV8"
};

/// BLIS numbers its kernels, differently in each release.
const BLIS_NUMBERS: &str =
    "0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32";

const SWITCHES: [Switch; 4] = [
    Switch { vendor: "OpenBLAS", variable: "OPENBLAS_CORETYPE", values: OPENBLAS_CORES },
    Switch { vendor: "BLIS", variable: "BLIS_ARCH_TYPE", values: BLIS_NUMBERS },
    Switch { vendor: "MKL", variable: "MKL_ENABLE_INSTRUCTIONS", values: "AVX512 AVX2 SSE4_2" },
    Switch { vendor: "MKL", variable: "MKL_CBWR", values: "COMPATIBLE" },
];

fn switches(backend: &Backend) -> impl Iterator<Item = &'static Switch> {
    SWITCHES.iter().filter(|switch| switch.vendor == backend.vendor)
}

/// A library with another kernel than the one that it loads.
pub(crate) struct Variant {
    /// What gives it that kernel, as `NAME=value`.
    pub(crate) setting: String,
    pub(crate) kernel: String,
    pub(crate) source: Source,
}

/// One variant for each other kernel that this CPU can run. There is none if the user chose a
/// kernel for this backend, or if the library does not name its kernel.
pub(crate) fn variants(
    backend: &Backend,
    source: &Source,
    timeout: Duration,
) -> Result<Vec<Variant>> {
    let mut found: Vec<Variant> = Vec::new();
    let is_chosen = switches(backend).any(|switch| source.variables.contains_key(switch.variable));
    let Some(own) = backend.kernel.clone().filter(|_| !is_chosen) else { return Ok(found) };
    let mut seen = vec![own];
    for Switch { variable, values, .. } in switches(backend) {
        for value in values.split_whitespace() {
            let kernel_with = |value: &str| -> Result<_> {
                let source = source.with(variable, Some(value));
                let loaded = Worker::new(&source, 1, timeout).on_trial().describe()?;
                Ok(loaded.done().and_then(|loaded| loaded.kernel.clone()))
            };
            let Some(kernel) = kernel_with(value)?.filter(|it| !seen.contains(it)) else {
                continue;
            };
            seen.push(kernel.clone());
            // One BLIS's number can abort another, so the kernel's name is better where it is taken.
            let takes_name =
                value.parse::<u8>().is_ok() && kernel_with(&kernel)?.as_ref() == Some(&kernel);
            let value = if takes_name { &kernel } else { value };
            let (setting, source) =
                (format!("{variable}={value}"), source.with(variable, Some(value)));
            // A kernel's SCAL may run on this CPU though its other routines do not.
            if Worker::new(&source, 1, timeout).on_trial().time_gemm(128)?.done().is_some() {
                found.push(Variant { setting, kernel, source });
            }
        }
    }
    Ok(found)
}

/// The names of the backend's variables that should pick its kernel, and give the one that it
/// loads without them.
pub(crate) fn ignored(backend: &Backend, source: &Source) -> Result<Vec<String>> {
    let mut ignored = Vec::new();
    for &Switch { variable, .. } in switches(backend) {
        let mut set = backend.variables.iter().flatten().filter_map(|set| set.split_once('='));
        if backend.kernel.is_some() && set.any(|(name, _)| name == variable) {
            let without = source.with(variable, None);
            let loaded = Worker::new(&without, 1, Duration::ZERO).on_trial().describe()?;
            if loaded.done().is_some_and(|loaded| loaded.kernel == backend.kernel) {
                ignored.push(variable.to_owned());
            }
        }
    }
    Ok(ignored)
}
