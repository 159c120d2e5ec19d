//! What the linker and the dynamic loader know of the process's other libraries.

use std::ffi::{CStr, CString, c_void};
use std::ops::Range;
use std::ptr::NonNull;

/// The address of a routine.
pub(super) type Address = NonNull<c_void>;

/// Declares the routines that the linker may supply. A weak reference lets rscl link without them,
/// finds them in a static program, and makes the linker export a program's own. Stable Rust has one
/// only in assembly.
macro_rules! weak_references {
    ($($name:literal),+) => {
        #[cfg(any(target_os = "linux", target_os = "freebsd"))]
        std::arch::global_asm!(
            ".pushsection .data.rel.ro.rscl_linked, \"aw\"",
            ".balign 8",
            ".globl rscl_linked",
            ".hidden rscl_linked",
            "rscl_linked:",
            $(concat!(".weak ", $name), concat!(".dc.a ", $name),)+
            ".popsection",
        );

        const LINKED: &[&str] = &[$($name),+];
    };
}

weak_references!(
    "xerbla_", "ilaver_", "sgemm_", "dgemm_", "cgemm_", "zgemm_", "strsm_", "dtrsm_", "ctrsm_",
    "ztrsm_", "slaswp_", "dlaswp_", "claswp_", "zlaswp_"
);

/// The routine that rscl was linked to, statically or as it was loaded.
pub(super) fn linked(name: &str) -> Option<Address> {
    let _index = LINKED.iter().position(|&linked| linked == name)?;
    #[cfg(any(target_os = "linux", target_os = "freebsd"))]
    {
        unsafe extern "C" {
            static rscl_linked: [Option<Address>; LINKED.len()];
        }
        // SAFETY: the linker sets each word to the address of its routine, or to zero.
        unsafe { rscl_linked[_index] }
    }
    #[cfg(not(any(target_os = "linux", target_os = "freebsd")))]
    None
}

/// Where a symbol is looked for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Scope {
    /// The program, and the libraries that serve every caller. The loader looks here first.
    Global,
    /// A library and those that it needs, even if it was opened privately, as Python does.
    Library(CString),
}

impl Scope {
    pub(super) fn symbol(&self, name: &str) -> Option<Address> {
        match self {
            Self::Global => linked(name).or_else(|| look_up(None, name)),
            Self::Library(file) => look_up(Some(file), name),
        }
    }

    /// The global scope, then that of each library in the order of their loading.
    pub(super) fn all() -> Vec<Self> {
        let mut scopes = vec![Self::Global];
        visit_objects(&mut |object| {
            scopes.extend(Some(object.scope()).filter(|scope| *scope != Self::Global));
            false
        });
        scopes
    }
}

/// The program or a shared library, as it is loaded.
pub(super) struct Object {
    pub(super) scope: Scope,
    pub(super) addresses: Range<usize>,
}

impl Object {
    pub(super) fn containing(address: usize) -> Option<Self> {
        let mut found = None;
        visit_objects(&mut |object| {
            found = Some(object.addresses.clone())
                .filter(|addresses| addresses.contains(&address))
                .map(|addresses| Self { scope: object.scope(), addresses });
            found.is_some()
        });
        found
    }

    pub(super) fn defines(&self, routine: Address) -> bool {
        self.addresses.contains(&routine.addr().get())
    }
}

/// Keeps the library of `routine` loaded for good, since its address is remembered.
pub(super) fn keep_loaded(routine: Address) {
    #[cfg(unix)]
    if let Some(Object { scope: Scope::Library(file), .. }) =
        Object::containing(routine.addr().get())
    {
        // SAFETY: the name is a C string, and `RTLD_NOLOAD` only counts a reference.
        unsafe { libc::dlopen(file.as_ptr(), libc::RTLD_LAZY | libc::RTLD_NOLOAD) };
    }
}

/// A number that changes whenever a library is loaded or unloaded.
pub(super) fn generation() -> u64 {
    let mut generation = 0;
    visit_objects(&mut |object| {
        generation = object.generation;
        true
    });
    generation
}

#[cfg(unix)]
fn look_up(file: Option<&CStr>, name: &str) -> Option<Address> {
    let name = CString::new(name).ok()?;
    // SAFETY: the names are C strings, and `RTLD_NOLOAD` runs no code: it only counts a reference
    // to a library that is loaded already. `dlerror` clears our failures from the program's view.
    unsafe {
        let found = match file {
            None => libc::dlsym(libc::RTLD_DEFAULT, name.as_ptr()),
            Some(file) => {
                let handle = libc::dlopen(file.as_ptr(), libc::RTLD_LAZY | libc::RTLD_NOLOAD);
                NonNull::new(handle).map_or(std::ptr::null_mut(), |_| {
                    let found = libc::dlsym(handle, name.as_ptr());
                    libc::dlclose(handle);
                    found
                })
            }
        };
        libc::dlerror();
        NonNull::new(found)
    }
}

#[cfg(not(unix))]
fn look_up(_: Option<&CStr>, _: &str) -> Option<Address> {
    None
}

/// The loader's record of an object. The program's has no name.
struct Record<'a> {
    file: &'a CStr,
    addresses: Range<usize>,
    generation: u64,
}

impl Record<'_> {
    fn scope(&self) -> Scope {
        if self.file.is_empty() { Scope::Global } else { Scope::Library(self.file.to_owned()) }
    }
}

/// Shows `visit` each object until it returns `true`.
#[cfg(any(target_os = "linux", target_os = "freebsd"))]
fn visit_objects(mut visit: &mut dyn FnMut(Record<'_>) -> bool) {
    unsafe extern "C" fn show(
        info: *mut libc::dl_phdr_info,
        _: usize,
        visit: *mut c_void,
    ) -> std::ffi::c_int {
        // SAFETY: the loader passes a valid record, and `visit` is the closure below.
        unsafe {
            let info = &*info;
            let headers = std::slice::from_raw_parts(info.dlpi_phdr, info.dlpi_phnum.into());
            // The segments are listed in the order of their addresses.
            let mut segments = headers.iter().filter(|header| header.p_type == libc::PT_LOAD);
            let base = info.dlpi_addr as usize;
            let start = segments.clone().next().map_or(0, |first| first.p_vaddr as usize);
            let end = segments.next_back().map_or(0, |last| (last.p_vaddr + last.p_memsz) as usize);
            let record = Record {
                file: if info.dlpi_name.is_null() { c"" } else { CStr::from_ptr(info.dlpi_name) },
                addresses: base.wrapping_add(start)..base.wrapping_add(end),
                generation: info.dlpi_adds + info.dlpi_subs,
            };
            (*visit.cast::<&mut dyn FnMut(Record<'_>) -> bool>())(record).into()
        }
    }
    // SAFETY: `show` is given the closure that it expects.
    unsafe { libc::dl_iterate_phdr(Some(show), (&raw mut visit).cast()) };
}

#[cfg(not(any(target_os = "linux", target_os = "freebsd")))]
fn visit_objects(_: &mut dyn FnMut(Record<'_>) -> bool) {}
