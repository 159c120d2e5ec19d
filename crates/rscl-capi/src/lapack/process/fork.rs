//! What a forked child has lost with its parent's other threads.
//!
//! An OpenMP runtime waits for them, so a BLAS on it hangs or crashes in `?GEMM` and `?TRSM`, even at
//! sizes where its own LU would use no threads. And one of them may have held the loader's lock.

use std::ffi::{CStr, c_char};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::ptr::null_mut;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicU64};
use std::{fs, iter};

use libc::dl_phdr_info;

use super::object::linked;

/// How the files of GCC's, LLVM's, Intel's and NVIDIA's runtimes start.
const RUNTIMES: [&str; 4] = ["libgomp", "libomp", "libiomp", "libnvomp"];

static HAS_LOST_THREADS: AtomicBool = AtomicBool::new(false);
static PROGRAM: AtomicPtr<LinkMap> = AtomicPtr::new(null_mut());

/// A hash of the list as a child inherited it. It is zero once the loader's lock is known to be free.
static INHERITED: AtomicU64 = AtomicU64::new(0);

/// The start of the loader's record of an object. Each links to the one that was loaded next.
#[repr(C)]
struct LinkMap {
    base: usize,
    file: *const c_char,
    dynamic_section: usize,
    next: AtomicPtr<LinkMap>,
}

pub(crate) fn has_lost_openmp_threads() -> bool {
    HAS_LOST_THREADS.load(Relaxed)
}

/// Notes the state of the process as rscl is loaded, which may already be in a forked child.
pub(crate) fn note_load() {
    // SAFETY: this thread has the loader's main lock already, and the program's record lives for ever.
    unsafe {
        let program = libc::dlopen(null_mut(), libc::RTLD_LAZY);
        if !program.is_null() {
            libc::dlinfo(program, libc::RTLD_DI_LINKMAP, PROGRAM.as_ptr().cast());
        }
    }
    HAS_LOST_THREADS.store(has_openmp() && is_forked(), Relaxed);
}

/// Notes that this process has just been forked.
pub(crate) fn note_fork() {
    HAS_LOST_THREADS.store(has_openmp(), Relaxed);
    // Other C libraries free the loader's lock in the child.
    INHERITED.store(if cfg!(target_env = "gnu") { hash_of_list() } else { 0 }, Relaxed);
}

/// The loader's list, read with no lock. That serves while rscl is being loaded, and in a child
/// that has yet to change the list.
fn link_maps() -> impl Iterator<Item = &'static LinkMap> {
    // SAFETY: at those times no record is freed.
    unsafe { iter::successors(PROGRAM.load(Relaxed).as_ref(), |it| it.next.load(Relaxed).as_ref()) }
}

fn hash_of_list() -> u64 {
    let hasher = BuildHasherDefault::<DefaultHasher>::new();
    link_maps().fold(0, |hash, it| hasher.hash_one((hash, it.dynamic_section)))
}

/// A stamp of the list, in a child in which the loader's lock may be held for ever. A change of the
/// list needs that lock, and so shows it to be free.
pub(crate) fn stamp_without_lock() -> Option<u64> {
    let inherited = INHERITED.load(Relaxed);
    if inherited != 0 && inherited != hash_of_list() {
        INHERITED.store(0, Relaxed);
    }
    Some(INHERITED.load(Relaxed)).filter(|&stamp| stamp != 0)
}

/// What `dl_iterate_phdr` would give such a child, less a library that was unmapped as it forked.
pub(crate) fn loaded_objects() -> impl Iterator<Item = dl_phdr_info> {
    #[cfg(not(target_env = "gnu"))]
    return iter::empty();
    // SAFETY: a library starts with its ELF header, which is read only if it is mapped.
    #[cfg(target_env = "gnu")]
    link_maps().enumerate().filter_map(|(index, map)| unsafe {
        #[cfg(target_pointer_width = "32")]
        use libc::Elf32_Ehdr as Header;
        #[cfg(target_pointer_width = "64")]
        use libc::Elf64_Ehdr as Header;
        let (mut info, header) = (std::mem::zeroed::<dl_phdr_info>(), map.base as *mut Header);
        (info.dlpi_addr, info.dlpi_name) = (map.base as _, map.file);
        (info.dlpi_phdr, info.dlpi_phnum) = if index == 0 {
            (libc::getauxval(libc::AT_PHDR) as _, libc::getauxval(libc::AT_PHNUM) as _)
        } else if libc::mincore(header.cast(), 1, &mut 0) == 0
            && (*header).e_ident.starts_with(b"\x7fELF")
        {
            ((map.base + (*header).e_phoff as usize) as _, (*header).e_phnum)
        } else {
            return None;
        };
        Some(info)
    })
}

fn has_openmp() -> bool {
    let is_runtime = |map: &LinkMap| {
        // SAFETY: the loader gives each record a C string or null.
        let path = unsafe { map.file.as_ref().map_or(c"", |_| CStr::from_ptr(map.file)) };
        let file = path.to_bytes().rsplit(|&byte| byte == b'/').next().unwrap_or_default();
        RUNTIMES.iter().any(|start| file.starts_with(start.as_bytes()))
    };
    link_maps().any(is_runtime) || linked("omp_get_max_threads").is_some()
}

/// Whether Linux marks this process as forked with no `exec` since.
fn is_forked() -> bool {
    const PF_FORKNOEXEC: u64 = 0x40;
    let status = fs::read("/proc/self/stat").unwrap_or_default();
    // The flags are the seventh field after the program's name, which is in brackets.
    let fields = status.rsplit(|&byte| byte == b')').next().and_then(|it| str::from_utf8(it).ok());
    let flags = fields.and_then(|fields| fields.split_whitespace().nth(6)?.parse::<u64>().ok());
    flags.is_some_and(|flags| flags & PF_FORKNOEXEC != 0)
}
