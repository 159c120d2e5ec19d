//! Finding out whose library this is. File names prove nothing: `libblas.so.3` can be anyone's.

#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int};
use std::path::Path;
use std::{fmt, fs, mem};

use rscl_scal::Identity;

use crate::address::{Lookup, file_of};
use crate::library::Library;

/// The author of a BLAS.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Vendor {
    /// OpenBLAS.
    OpenBlas,
    /// Netlib's reference BLAS.
    Netlib,
    /// BLIS, or AMD's fork of it.
    Blis,
    /// Intel's oneMKL.
    Mkl,
    /// FlexiBLAS, which forwards to another library.
    FlexiBlas,
    /// ATLAS.
    Atlas,
    /// The Arm Performance Libraries.
    ArmPl,
    /// None that the adapter recognises.
    Unknown,
    /// libblastrampoline, which forwards to other libraries.
    Trampoline,
}

impl Vendor {
    /// The name in an [`Identity`](rscl_scal::Identity).
    pub fn name(self) -> &'static str {
        match self {
            Self::OpenBlas => "OpenBLAS",
            Self::Netlib => "Netlib",
            Self::Blis => "BLIS",
            Self::Mkl => "MKL",
            Self::FlexiBlas => "FlexiBLAS",
            Self::Atlas => "ATLAS",
            Self::ArmPl => "ArmPL",
            Self::Trampoline => "libblastrampoline",
            Self::Unknown => "unknown",
        }
    }
}

/// The library has no known way to set its number of threads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FixedThreads(pub(crate) Vendor);

impl fmt::Display for FixedThreads {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "this BLAS ({}) exports no way to set its number of threads", self.0.name())
    }
}

impl std::error::Error for FixedThreads {}

/// A vendor's functions for its number of threads.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Threads {
    Int {
        get: extern "C" fn() -> c_int,
        set: extern "C" fn(c_int),
    },
    /// BLIS counts in `dim_t`, by default as wide as a pointer.
    Wide {
        get: extern "C" fn() -> isize,
        set: extern "C" fn(isize),
    },
    /// MKL's count for the BLAS, where it has one, overrides its general count.
    MklDomain {
        get: extern "C" fn(c_int) -> c_int,
        set: extern "C" fn(c_int, c_int) -> c_int,
    },
}

const MKL_DOMAIN_BLAS: c_int = 1;

/// MKL's `MKLVersion`, with room for the fields that a release may add.
#[repr(C)]
struct MklVersion {
    numbers: [c_int; 4],
    status_and_build: [*const c_char; 2],
    processor: *const c_char,
    rest: [usize; 8],
}

impl Threads {
    pub(crate) fn get(self) -> usize {
        // BLIS answers −1 until it is set.
        let count = match self {
            Self::Int { get, .. } => get(),
            Self::Wide { get, .. } => get() as c_int,
            Self::MklDomain { get, .. } => get(MKL_DOMAIN_BLAS),
        };
        count.max(1) as usize
    }

    pub(crate) fn set(self, count: usize) {
        let count = c_int::try_from(count).unwrap_or(c_int::MAX);
        match self {
            Self::Int { set, .. } => set(count),
            Self::Wide { set, .. } => set(count as isize),
            Self::MklDomain { set, .. } => _ = set(count, MKL_DOMAIN_BLAS),
        }
    }
}

/// What a library says of itself.
#[derive(Clone, Debug)]
pub(crate) struct Description {
    pub(crate) vendor: Vendor,
    pub(crate) version: Option<String>,
    pub(crate) kernel: Option<String>,
    pub(crate) file: Option<String>,
    pub(crate) threads: Option<Threads>,
    /// Whether it declares 64-bit integers, which only the loader can pass.
    #[cfg_attr(not(feature = "linked"), expect(dead_code))]
    pub(crate) declares_wide_integers: bool,
}

impl Description {
    /// # Safety
    ///
    /// A symbol that `lookup` finds by its standard name is what its vendor documents.
    pub(crate) unsafe fn of(
        lookup: Lookup<'_>,
        library: Option<Library>,
        file: Option<&Path>,
    ) -> Self {
        let symbols = Symbols(lookup);
        let mut description = symbols
            // These two come first, since they also export the names of the vendors behind them.
            .trampoline(library, file)
            .or_else(|| symbols.flexiblas())
            .or_else(|| symbols.openblas())
            .or_else(|| symbols.mkl())
            .or_else(|| symbols.blis())
            .unwrap_or_else(|| symbols.other(file));
        description.file = file.map(|file| file.display().to_string());
        description
    }

    fn of_vendor(vendor: Vendor) -> Self {
        Self {
            vendor,
            version: None,
            kernel: None,
            file: None,
            threads: None,
            declares_wide_integers: false,
        }
    }
}

/// A lookup for which the promise of [`Description::of`] holds.
struct Symbols<'a>(Lookup<'a>);

impl Symbols<'_> {
    /// `F` is the vendor's documented signature at every call in this file.
    fn function<F: Copy>(&self, name: &str) -> Option<F> {
        // SAFETY: `F` is a function pointer of the symbol's true type.
        self.0(name).map(|address| unsafe { mem::transmute_copy(&address) })
    }

    fn text(&self, name: &str) -> Option<String> {
        Self::copy(self.function::<extern "C" fn() -> *const c_char>(name)?())
    }

    fn copy(text: *const c_char) -> Option<String> {
        // SAFETY: the vendors give null or a C string.
        (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }.to_string_lossy().into_owned())
    }

    fn int_threads(&self, get: &str, set: &str) -> Option<Threads> {
        Some(Threads::Int { get: self.function(get)?, set: self.function(set)? })
    }

    /// It has no function for its version. Its kernel is the library behind it.
    fn trampoline(&self, library: Option<Library>, file: Option<&Path>) -> Option<Description> {
        self.0("lbt_forward").or_else(|| self.0("lbt_get_config"))?;
        let behind = library.and_then(|library| library_behind(library, file));
        Some(Description {
            version: file.and_then(version_in_name).map(str::to_owned),
            kernel: behind.map(|behind| format!("over {behind}")),
            threads: self.int_threads("lbt_get_num_threads", "lbt_set_num_threads"),
            ..Description::of_vendor(Vendor::Trampoline)
        })
    }

    /// Its kernel is the library behind it, by the name or path that it was chosen with, in capitals.
    fn flexiblas(&self) -> Option<Description> {
        type GetVersion = extern "C" fn(&mut c_int, &mut c_int, &mut c_int);
        let [mut major, mut minor, mut patch] = [0; 3];
        self.function::<GetVersion>("flexiblas_get_version")?(&mut major, &mut minor, &mut patch);
        let current = self.function("flexiblas_current_backend");
        let behind = current.and_then(|current: extern "C" fn(*mut c_char, usize) -> c_int| {
            let mut name = [0; 4096];
            current(name.as_mut_ptr(), name.len() - 1);
            Self::copy(name.as_ptr())
        });
        Some(Description {
            version: Some(format!("{major}.{minor}.{patch}")),
            kernel: behind.map(|behind| format!("over {behind}")),
            threads: self.int_threads("flexiblas_get_num_threads", "flexiblas_set_num_threads"),
            ..Description::of_vendor(Vendor::FlexiBlas)
        })
    }

    fn openblas(&self) -> Option<Description> {
        // OpenBLAS builds this string in a static buffer.
        static CONFIG: std::sync::Mutex<()> = std::sync::Mutex::new(());
        let _exclusive = CONFIG.lock();
        let config = self.text("openblas_get_config")?;
        Some(Description {
            version: first_version(&config),
            kernel: self.text("openblas_get_corename"),
            threads: self.int_threads("openblas_get_num_threads", "openblas_set_num_threads"),
            declares_wide_integers: config.contains("USE64BITINT"),
            ..Description::of_vendor(Vendor::OpenBlas)
        })
    }

    fn mkl(&self) -> Option<Description> {
        let mut banner = [0_u8; 256];
        self.function::<extern "C" fn(*mut u8, c_int)>("MKL_Get_Version_String")?(
            banner.as_mut_ptr(),
            255,
        );
        let threads = self
            .function("MKL_Domain_Get_Max_Threads")
            .zip(self.function("MKL_Domain_Set_Num_Threads"))
            .map(|(get, set)| Threads::MklDomain { get, set });
        Some(Description {
            version: first_version(&String::from_utf8_lossy(&banner)),
            kernel: self.mkl_kernel(),
            threads: threads
                .or_else(|| self.int_threads("MKL_Get_Max_Threads", "MKL_Set_Num_Threads")),
            ..Description::of_vendor(Vendor::Mkl)
        })
    }

    /// The processors that MKL's code is for, and whether it keeps to its reproducible code.
    fn mkl_kernel(&self) -> Option<String> {
        const CBWR_BRANCH: c_int = 1;
        const CBWR_BRANCH_OFF: c_int = 1;
        // SAFETY: integers and raw pointers may be zero.
        let mut version: MklVersion = unsafe { mem::zeroed() };
        self.function::<extern "C" fn(&mut MklVersion)>("MKL_Get_Version")?(&mut version);
        let kernel = abbreviation(&Self::copy(version.processor)?);
        let mode = self.function::<extern "C" fn(c_int) -> c_int>("MKL_CBWR_Get");
        let is_reproducible = mode.is_some_and(|mode| mode(CBWR_BRANCH) > CBWR_BRANCH_OFF);
        Some(if is_reproducible { kernel + ", reproducible" } else { kernel })
    }

    fn blis(&self) -> Option<Description> {
        let version = self.text("bli_info_get_version_str")?;
        // The query of the kernel needs an initialised library.
        self.function::<extern "C" fn()>("bli_init")?();
        let id = self.function::<extern "C" fn() -> c_int>("bli_arch_query_id");
        let name = self.function::<extern "C" fn(c_int) -> *const c_char>("bli_arch_string");
        let threads = self
            .function("bli_thread_get_num_threads")
            .zip(self.function("bli_thread_set_num_threads"));
        let integer_bits =
            self.function::<extern "C" fn() -> c_int>("bli_info_get_blas_int_type_size");
        Some(Description {
            version: Some(version),
            kernel: id.zip(name).and_then(|(id, name)| Self::copy(name(id()))),
            threads: threads.map(|(get, set)| Threads::Wide { get, set }),
            declares_wide_integers: integer_bits.is_some_and(|bits| bits() == 64),
            ..Description::of_vendor(Vendor::Blis)
        })
    }

    /// Netlib's library has no mark of its own. It is the one that has Netlib's helper routines and
    /// nobody else's name, in its symbols or in its text: Debian's BLIS `libblas.so.3` hides every
    /// symbol that would give it away.
    fn other(&self, file: Option<&Path>) -> Description {
        const SYMBOLS: [(&str, Vendor); 2] =
            [("ATL_dscal", Vendor::Atlas), ("armplversion", Vendor::ArmPl)];
        const TEXTS: [(&str, Vendor); 4] = [
            ("libblis", Vendor::Blis),
            ("OpenBLAS", Vendor::OpenBlas),
            ("oneMKL", Vendor::Mkl),
            ("ATL_", Vendor::Atlas),
        ];
        const NETLIB_HELPERS: [&str; 5] =
            ["lsame_", "xerbla_", "xerbla_array_", "dcabs1_", "scabs1_"];

        let has = |name: &str| self.0(name).is_some();
        if let Some((_, vendor)) = SYMBOLS.into_iter().find(|(name, _)| has(name)) {
            return Description::of_vendor(vendor);
        }
        // With no `xerbla_` this is no whole BLAS, and may be a program whose text names anyone.
        let Some(bytes) = file.filter(|_| has("xerbla_")).and_then(|file| fs::read(file).ok())
        else {
            return Description::of_vendor(Vendor::Unknown);
        };
        let mentions =
            |text: &str| bytes.windows(text.len()).any(|window| window == text.as_bytes());
        match TEXTS.into_iter().find(|(text, _)| mentions(text)) {
            Some((_, vendor)) => Description::of_vendor(vendor),
            None if NETLIB_HELPERS.into_iter().all(has) => Description {
                version: file.and_then(version_in_name).and_then(first_version),
                ..Description::of_vendor(Vendor::Netlib)
            },
            None => Description::of_vendor(Vendor::Unknown),
        }
    }
}

/// The vendor, version and kernel of the library that holds the `dscal_` of `forwarder`.
fn library_behind(forwarder: Library, own_file: Option<&Path>) -> Option<String> {
    let file = file_of(forwarder.code_of("dscal_")?.as_ptr())?;
    if Some(&*file) == own_file {
        return None;
    }
    // SAFETY: the forwarder has loaded this file as a BLAS, so no initialiser runs.
    let Description { vendor, version, kernel, .. } = unsafe {
        let library = Library::open(&file).ok()?;
        Description::of(&|name| library.symbol(name), None, Some(&file))
    };
    let name = if vendor == Vendor::Unknown { file.to_str()? } else { vendor.name() };
    let mut identity = Identity::new(name);
    (identity.version, identity.kernel) = (version.as_deref(), kernel.as_deref());
    Some(identity.to_string())
}

/// The version in a name such as `libblas.so.3.11.0`.
fn version_in_name(file: &Path) -> Option<&str> {
    Some(file.file_name()?.to_str()?.split_once(".so.")?.1)
}

/// The first run of digits and dots that has both, such as `0.3.21`.
fn first_version(text: &str) -> Option<String> {
    text.split(|c: char| !c.is_ascii_digit() && c != '.')
        .map(|word| word.trim_matches('.'))
        .find(|word| word.contains('.'))
        .map(str::to_owned)
}

/// MKL spells an instruction set out, and then gives its short name in brackets.
fn abbreviation(processors: &str) -> String {
    let plain = processors.replace("(R)", "");
    let bracketed = plain.split(['(', ')']).nth(1);
    bracketed.unwrap_or(plain.trim_end_matches(" processors")).to_owned()
}

#[test]
fn mkl_processors_are_abbreviated() {
    let avx2 = "Intel(R) Advanced Vector Extensions 2 (Intel(R) AVX2) enabled processors";
    assert_eq!(abbreviation(avx2), "Intel AVX2");
    assert_eq!(abbreviation("Intel(R) Architecture processors"), "Intel Architecture");
}
