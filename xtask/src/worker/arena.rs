//! The memory and the CPU that all workers are timed on, so that neither favours one of them.

#![allow(unsafe_code)]

use std::fs::File;
use std::path::PathBuf;

use anyhow::{Context, Result};
use memmap2::{MmapMut, MmapOptions};
use rscl::Scalar;
use rscl_dev::timing::workloads::fill;
use serde::{Deserialize, Serialize};

use super::Turn;
use crate::results::Case;

/// A file in memory that every worker maps. It takes room only where it is used.
pub(crate) struct Arena {
    file: tempfile::NamedTempFile,
    cpu: Option<usize>,
}

/// How a worker finds the arena, and the CPU that it is to stay on, if any.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Place {
    file: PathBuf,
    cpu: Option<usize>,
}

impl Arena {
    /// One with room for each of `cases`, which have one number of threads.
    pub(crate) fn new(cases: &[Case]) -> Result<Self> {
        let file = system::memory_file().context("cannot create the memory to time on")?;
        file.as_file().set_len(cases.iter().copied().map(end).max().unwrap_or(0) as u64)?;
        let is_alone = cases.iter().all(|case| case.threads == 1);
        Ok(Self { file, cpu: system::current_cpu().filter(|_| is_alone) })
    }

    pub(super) fn place(&self) -> Place {
        Place { file: self.file.path().to_owned(), cpu: self.cpu }
    }
}

/// The bytes of the arena up to the last element of `case`.
fn end(case: Case) -> usize {
    case.offset + ((case.len - 1) * case.stride + 1) * case.routine.element_bytes()
}

/// A worker's view of the arena.
pub(super) struct Mapping {
    file: File,
    bytes: Option<MmapMut>,
}

impl Mapping {
    /// Opens the arena, and keeps this thread and those that it starts on the arena's CPU.
    pub(super) fn enter(place: &Place) -> Result<Self> {
        place.cpu.map(system::stay_on).transpose().context("cannot keep a worker on one CPU")?;
        Ok(Self { file: File::options().read(true).write(true).open(&place.file)?, bytes: None })
    }

    /// Everything from the first element of the turn's case to its last.
    pub(super) fn span<T: Scalar>(
        &mut self,
        Turn { case, is_filled, .. }: Turn,
    ) -> Result<&mut [T]> {
        let mapped = self.bytes.take().filter(|bytes| bytes.len() >= end(case));
        // The first write to a page is slow, so it is not left to a timing. And a short vector is
        // worked on so often that rounding errors could add up.
        let needs_filling = mapped.is_none() || !is_filled || case.len <= 16_384;
        let bytes = self.bytes.insert(match mapped {
            Some(bytes) => bytes,
            // SAFETY: only one worker works at a time, and none shortens the file.
            None => unsafe { MmapOptions::new().len(end(case)).populate().map_mut(&self.file) }?,
        });
        let span = bytemuck::cast_slice_mut(&mut bytes[case.offset..end(case)]);
        if needs_filling {
            fill(span);
        }
        Ok(span)
    }
}

#[cfg(target_os = "linux")]
mod system {
    use std::os::fd::FromRawFd;
    use std::{fs, io, mem};

    /// A file on no disk, whose descriptor the workers inherit.
    pub(super) fn memory_file() -> io::Result<tempfile::NamedTempFile> {
        // SAFETY: the name is a C string.
        let descriptor = checked(unsafe { libc::memfd_create(c"rscl".as_ptr(), 0) })?;
        // SAFETY: the descriptor is new, so nothing else owns it.
        let file = unsafe { fs::File::from_raw_fd(descriptor) };
        let path = tempfile::TempPath::try_from_path(format!("/proc/self/fd/{descriptor}"))?;
        Ok(tempfile::NamedTempFile::from_parts(file, path))
    }

    pub(super) fn current_cpu() -> Option<usize> {
        // SAFETY: it takes no argument.
        usize::try_from(unsafe { libc::sched_getcpu() })
            .ok()
            .filter(|&cpu| cpu < libc::CPU_SETSIZE as usize)
    }

    pub(super) fn stay_on(cpu: usize) -> io::Result<()> {
        // SAFETY: a set of CPUs is plain bits, and `CPU_SET` checks its index.
        let status = unsafe {
            let mut cpus: libc::cpu_set_t = mem::zeroed();
            libc::CPU_SET(cpu, &mut cpus);
            libc::sched_setaffinity(0, size_of_val(&cpus), &cpus)
        };
        checked(status).map(drop)
    }

    fn checked(status: i32) -> io::Result<i32> {
        if status < 0 { Err(io::Error::last_os_error()) } else { Ok(status) }
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    pub(super) fn memory_file() -> std::io::Result<tempfile::NamedTempFile> {
        tempfile::NamedTempFile::new()
    }

    pub(super) fn current_cpu() -> Option<usize> {
        None
    }

    pub(super) fn stay_on(_: usize) -> std::io::Result<()> {
        Ok(())
    }
}
