//! The dynamic loader's list of objects.
//!
//! `dlopen` and `dlsym` would wait for any library's constructor, which may itself be waiting for us, and
//! a handle would keep its library from unloading. So rscl reads each object's symbol table itself.

use std::ffi::{CStr, OsStr, c_int, c_void};
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;
use std::slice::from_raw_parts;

use elf::abi::{DT_GNU_HASH, DT_HASH, DT_NEEDED, DT_SONAME, DT_STRTAB, DT_SYMTAB, STT_GNU_IFUNC};
use elf::endian::NativeEndian;
use elf::file::Class;
use elf::hash::{GnuHashTable, SysVHashTable};
use elf::string_table::StringTable;
use elf::symbol::SymbolTable;
use libc::dl_phdr_info;

use super::fork;
pub(crate) use super::fork::has_lost_openmp_threads;
use super::object::{Address, Object, linked, wanted_names};

/// A number that changes whenever a library is loaded or unloaded. It may take the loader's short lock.
pub(crate) fn stamp() -> u64 {
    fork::stamp_without_lock().unwrap_or_else(|| {
        let mut stamp = 0;
        for_each(&mut |info| {
            stamp = info.dlpi_adds + info.dlpi_subs;
            false
        });
        stamp
    })
}

/// The program, and then each library in the order of their loading. It also says whether all were
/// ready: one that another thread has yet to relocate must not be called, and so lists no routine.
pub(crate) fn objects() -> (Vec<Object>, bool) {
    let (mut all, mut are_ready, names) = (Vec::new(), true, wanted_names());
    let mut note = |info: &dl_phdr_info| {
        // SAFETY: the object stays mapped during the visit.
        let mut object = unsafe { read(info, &names) };
        if object.symbols.first().is_some_and(|it| start_of(it.1.addr().get()) == Some(0)) {
            (object.symbols, are_ready) = (Vec::new(), false);
        }
        all.push(object);
        true
    };
    match fork::stamp_without_lock() {
        Some(_) => fork::loaded_objects().for_each(|info| _ = note(&info)),
        None => for_each(&mut note),
    }
    (all, are_ready)
}

/// Where the relocated object that holds `address` starts, or zero if there is none. This takes no
/// lock, and only glibc from 2.35 can tell.
#[inline]
pub(crate) fn start_of(address: usize) -> Option<usize> {
    type Find = unsafe extern "C" fn(usize, &mut [u64; 16]) -> c_int;
    let mut found = [0; 16];
    // SAFETY: this is its type, with room for a `dl_find_object`: 64 bits of flags, and then the start.
    unsafe {
        let find = std::mem::transmute::<Address, Find>(linked("_dl_find_object")?);
        Some(if find(address, &mut found) == 0 { *found[1..].as_ptr().cast() } else { 0 })
    }
}

/// Visits objects while `visit` is true. Meanwhile none can be unloaded.
fn for_each(mut visit: &mut dyn FnMut(&dl_phdr_info) -> bool) {
    unsafe extern "C" fn each(info: *mut dl_phdr_info, _: usize, visit: *mut c_void) -> c_int {
        // SAFETY: the loader passes a valid record, and the argument below.
        unsafe { (!(*visit.cast::<&mut dyn FnMut(&dl_phdr_info) -> bool>())(&*info)).into() }
    }
    // SAFETY: `each` is given what it expects.
    unsafe { libc::dl_iterate_phdr(Some(each), (&raw mut visit).cast()) };
}

/// # Safety
///
/// `info` describes an object that is mapped.
unsafe fn read(info: &dl_phdr_info, names: &[String]) -> Object {
    const CLASS: Class = if usize::BITS == 64 { Class::ELF64 } else { Class::ELF32 };
    let base = info.dlpi_addr as usize;
    // SAFETY: the caller's promise.
    let headers = unsafe { from_raw_parts(info.dlpi_phdr, info.dlpi_phnum.into()) };
    let segments = |kind: u32| {
        let start = move |vaddr| base.wrapping_add(vaddr as usize);
        let chosen = headers.iter().filter(move |it| it.p_type == kind);
        chosen.map(move |it| start(it.p_vaddr)..start(it.p_vaddr + it.p_memsz))
    };
    let addresses = segments(libc::PT_LOAD).reduce(|all, it| all.start..it.end).unwrap_or(0..0);
    // SAFETY: a dynamic section is pairs of a tag and a value.
    let dynamic: &[[usize; 2]] = segments(libc::PT_DYNAMIC).next().map_or(&[], |it| unsafe {
        from_raw_parts(it.start as _, it.len() / size_of::<[usize; 2]>())
    });
    let entries = || dynamic.iter().take_while(|entry| entry[0] != 0);
    let values = |tag: i64| entries().filter(move |it| it[0] as i64 == tag).map(|it| it[1]);
    // A table's length is not given, so it is taken to fill its segment.
    let table = |tag: i64| {
        // Some loaders have already added the base to its address.
        let start =
            values(tag).next().map(|it| if addresses.contains(&it) { it } else { base + it })?;
        let end = segments(libc::PT_LOAD).find(|it| it.contains(&start))?.end;
        // SAFETY: these bytes are mapped.
        Some(unsafe { from_raw_parts(start as *const u8, end - start) })
    };
    let texts = StringTable::new(table(DT_STRTAB).unwrap_or_default());
    let symbols = SymbolTable::new(NativeEndian, CLASS, table(DT_SYMTAB).unwrap_or_default());
    let gnu = table(DT_GNU_HASH).and_then(|it| GnuHashTable::new(NativeEndian, CLASS, it).ok());
    let old = table(DT_HASH).and_then(|it| SysVHashTable::new(NativeEndian, CLASS, it).ok());
    let exported = |name: &[u8]| {
        let found = match &gnu {
            Some(gnu) => gnu.find(name, &symbols, &texts),
            None => old.as_ref()?.find(name, &symbols, &texts),
        };
        let (_, it) =
            found.ok()?.filter(|it| !it.1.is_undefined() && it.1.st_symtype() != STT_GNU_IFUNC)?;
        Address::new(base.wrapping_add(it.st_value as usize) as _)
    };
    let defined = |name: &String| {
        let own = linked(name).filter(|it| addresses.contains(&it.addr().get()));
        own.or_else(|| exported(name.as_bytes())).map(|address| (name.clone(), address))
    };
    let paths = |tag: i64| values(tag).filter_map(|at| texts.get(at).ok().map(PathBuf::from));
    // SAFETY: the name is null or a C string.
    let file = unsafe { info.dlpi_name.as_ref().map_or(c"", |_| CStr::from_ptr(info.dlpi_name)) };
    Object {
        file: OsStr::from_bytes(file.to_bytes()).into(),
        soname: paths(DT_SONAME).next(),
        needs: paths(DT_NEEDED).collect(),
        symbols: names.iter().filter_map(defined).collect(),
        addresses: addresses.clone(),
    }
}
