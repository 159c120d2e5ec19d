//! The program or a library: what it needs, and which of LAPACK's and BLAS's routines it defines.

use std::ffi::c_void;
use std::ops::Range;
use std::path::PathBuf;
use std::ptr::NonNull;

/// The address of a routine.
pub(crate) type Address = NonNull<c_void>;

/// The routines that rscl hides and that have an `INFO`.
pub(crate) const LU_ROUTINES: [&str; 12] = [
    "dgetrf_", "zgetrf_", "sgetrf_", "cgetrf_", "dgetrf2_", "zgetrf2_", "sgetrf2_", "cgetrf2_",
    "dgetf2_", "zgetf2_", "sgetf2_", "cgetf2_",
];

/// What SciPy's build of OpenBLAS puts before each name, and what other libraries do.
pub(crate) const PREFIXES: [&str; 2] = ["scipy_", ""];

/// Defines `linked`, which gives those of these routines that the linker has supplied. A weak
/// reference lets rscl link without them, finds them in a static program, and makes the linker export
/// a program's own. Stable Rust has one only in assembly.
macro_rules! weak_references {
    ($($name:literal),+) => {
        #[cfg(any(target_os = "linux", target_os = "freebsd"))]
        std::arch::global_asm!(
            ".pushsection .data.rel.ro.rscl_linked, \"aw\"\n.balign 8",
            ".globl rscl_linked\n.hidden rscl_linked\nrscl_linked:",
            $(concat!(".weak ", $name, "\n.dc.a ", $name),)+
            ".popsection",
        );

        const LINKED: &[&str] = &[$($name),+];

        #[cfg(any(target_os = "linux", target_os = "freebsd"))]
        pub(crate) fn linked(name: &str) -> Option<Address> {
            unsafe extern "C" {
                // SAFETY: the linker sets each word to the address of its routine, or to zero.
                safe static rscl_linked: [Option<Address>; LINKED.len()];
            }
            rscl_linked[LINKED.iter().position(|&linked| linked == name)?]
        }
    };
}

weak_references!(
    "xerbla_",
    "ilaver_",
    "sgemm_",
    "dgemm_",
    "cgemm_",
    "zgemm_",
    "strsm_",
    "dtrsm_",
    "ctrsm_",
    "ztrsm_",
    "slaswp_",
    "dlaswp_",
    "claswp_",
    "zlaswp_",
    "omp_get_max_threads",
    "_dl_find_object"
);

/// Every name that is looked up in an object.
pub(crate) fn wanted_names() -> Vec<String> {
    let plain = LU_ROUTINES.into_iter().chain(["lbt_get_forward", "lbt_get_default_func"]);
    let of_blas = LINKED.iter().filter(|name| name.ends_with('_'));
    let prefixed = of_blas.flat_map(|name| PREFIXES.map(|prefix| format!("{prefix}{name}")));
    plain.map(String::from).chain(prefixed).collect()
}

/// A copy of what the loader knows of it, which can be read even once it is unloaded.
#[derive(Default)]
pub(crate) struct Object {
    pub(crate) addresses: Range<usize>,
    pub(crate) file: PathBuf,
    pub(crate) soname: Option<PathBuf>,
    /// The libraries that it names as dependencies.
    pub(crate) needs: Vec<PathBuf>,
    /// Those of the [`wanted_names`] that it defines.
    pub(crate) symbols: Vec<(String, Address)>,
}

impl Object {
    /// The code that its routine `name` runs. libblastrampoline has every name, and forwards it to
    /// another library's routine or to none.
    pub(crate) fn routine(&self, name: &str) -> Option<Address> {
        let lookup = |name: &str| self.symbols.iter().find(|it| it.0 == name).map(|it| it.1);
        // SAFETY: a symbol with one of libblastrampoline's names is that function.
        unsafe { rscl_blas::destination(&lookup, name) }
    }

    pub(crate) fn holds(&self, routine: Address) -> bool {
        self.addresses.contains(&routine.addr().get())
    }

    /// Whether it holds rscl or needs it, as opposed to meeting it by preloading.
    pub(crate) fn links_rscl(&self) -> bool {
        self.addresses.contains(&(wanted_names as *const ()).addr())
            || self.needs.contains(&"librscl.so.0".into())
    }

    /// The places among `all` of the libraries that it needs.
    fn needed(&self, all: &[Self]) -> impl Iterator<Item = usize> {
        self.needs.iter().filter_map(|need| {
            let is_named = |it: &Self| {
                it.soname.as_ref() == Some(need) || it.file.file_name() == need.file_name()
            };
            // conda's BLAS and LAPACK are links to one file, which is listed under just one name.
            let is_linked = |it: &Self| {
                let link = it.file.with_file_name(need).canonicalize();
                link.is_ok_and(|link| it.file.canonicalize().is_ok_and(|file| file == link))
            };
            all.iter().position(is_named).or_else(|| all.iter().position(is_linked))
        })
    }
}

/// The objects in which `all[index]` finds a routine by itself, in the loader's order. For the
/// program those are all that came with it, preloaded ones too, and they are never unloaded.
pub(crate) fn scope(all: &[Object], index: usize) -> Vec<&Object> {
    let (mut found, mut next) = (vec![index], 0);
    while let Some(&at) = found.get(next) {
        for needed in all[at].needed(all) {
            let earlier = if index == 0 { 0 } else { needed };
            found.extend(Vec::from_iter((earlier..=needed).filter(|it| !found.contains(it))));
        }
        next += 1;
    }
    found.into_iter().map(|at| &all[at]).collect()
}

/// Each routine of this name in `scope`. The first is the one that a call reaches.
pub(crate) fn routines(scope: &[&Object], name: &str) -> impl Iterator<Item = Address> {
    scope.iter().filter_map(move |object| object.routine(name))
}
