//! What stands for `loader` and `fork` on a system that does not list its libraries as Linux does.

use super::object::{Address, Object, wanted_names};

pub(crate) fn has_lost_openmp_threads() -> bool {
    false
}

pub(crate) fn stamp() -> u64 {
    0
}

pub(crate) fn start_of(_: usize) -> Option<usize> {
    None
}

/// The program, with the routines that serve every caller and come after rscl.
pub(crate) fn objects() -> (Vec<Object>, bool) {
    let symbols = wanted_names().into_iter().filter_map(|name| find(&name).map(|it| (name, it)));
    (vec![Object { symbols: symbols.collect(), ..Object::default() }], true)
}

fn find(_name: &str) -> Option<Address> {
    #[cfg(not(unix))]
    return None;
    #[cfg(unix)]
    [libc::RTLD_NEXT, libc::RTLD_DEFAULT].into_iter().find_map(|handle| {
        // SAFETY: the name is a C string.
        Address::new(unsafe { libc::dlsym(handle, format!("{_name}\0").as_ptr().cast()) })
    })
}
