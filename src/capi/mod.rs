//! The C interface: [`buffers`] turns pointers into slices, [`calls`] and [`searches`] pass those on,
//! and this file turns outcomes into codes.

mod buffers;
mod calls;
mod searches;
mod threads;

use std::ffi::CStr;
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::machine::os;
use crate::{Error, Index};

const VERSION: &str = concat!("2.0.2 (divsufsort-rs ", env!("CARGO_PKG_VERSION"), ")\0");

/// What `exports.rs` expects around it. Each width has its own thread setting, as it must when
/// the two are separate libraries.
macro_rules! prelude {
    () => {
        use std::ffi::{c_char, c_void};
        use std::ptr::null_mut;

        use super::buffers::required;
        use super::{VERSION, calls, searches, status, threads, value, verdict};
        use crate::api::Key;

        type sauchar_t = u8;
        type saint_t = i32;

        static THREADS: threads::Setting = threads::Setting::new();

        fn sorter() -> crate::Sorter<'static> {
            super::base_sorter().threads(THREADS.get())
        }
    };
}

#[allow(non_camel_case_types, non_snake_case)]
mod narrow {
    prelude!();
    type saidx_t = i32;
    include!("exports.rs");
}

#[allow(non_camel_case_types, non_snake_case)]
mod wide {
    prelude!();
    type saidx64_t = i64;
    include!(concat!(env!("OUT_DIR"), "/exports64.rs"));
}

#[cfg(not(feature = "internals"))]
fn base_sorter() -> crate::Sorter<'static> {
    crate::Sorter::new()
}
#[cfg(feature = "internals")]
use presets::base_sorter;

/// Lets the C harness run a test build under each tuning.
#[cfg(feature = "internals")]
mod presets {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    use crate::testing::Tuning;
    use crate::{LcpMethod, Sorter};

    static PRESETS: [Tuning; Tuning::PRESETS.len()] = Tuning::PRESETS;
    static CHOSEN: AtomicUsize = AtomicUsize::new(0);

    /// Returns whether there is such a preset. Preset 0 is what ships.
    #[unsafe(no_mangle)]
    extern "C" fn divsufsort_test_preset(preset: usize) -> bool {
        CHOSEN.store(preset % PRESETS.len(), Relaxed);
        preset < PRESETS.len()
    }

    pub fn base_sorter() -> Sorter<'static> {
        let preset = CHOSEN.load(Relaxed);
        let methods = [LcpMethod::Automatic, LcpMethod::Induced, LcpMethod::Induced, LcpMethod::AfterSorting];
        Sorter::new().tuning(&PRESETS[preset]).lcp_method(methods[preset % methods.len()])
    }
}

/// A C index type.
trait CIndex: Index + From<i32> + Into<i64> + TryFrom<usize> + TryInto<usize> {
    fn from_len(len: usize) -> Self {
        Self::try_from(len).unwrap_or(Self::from(-1))
    }
}

impl CIndex for i32 {}
impl CIndex for i64 {}

type Result<T> = std::result::Result<T, Failure>;

enum Failure {
    BadArgument,
    Rust(Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Rust(error)
    }
}

impl Failure {
    fn code(&self) -> i32 {
        match self {
            Self::Rust(Error::OutOfMemory | Error::BudgetTooSmall { .. }) => -2,
            Self::Rust(Error::Interrupted) => -3,
            _ => -1,
        }
    }
}

/// A panic means a bug here, or a caller that changed its buffers during the call.
#[inline(always)]
fn contained<T>(call: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(call)).unwrap_or(Err(Failure::BadArgument))
}

fn status(call: impl FnOnce() -> Result<()>) -> i32 {
    contained(call).map_or_else(|failure| failure.code(), |()| 0)
}

fn value<I: CIndex>(call: impl FnOnce() -> Result<usize>) -> I {
    contained(call).map_or_else(|failure| failure.code().into(), I::from_len)
}

/// `sufcheck` has codes of its own, and may print.
fn verdict(verbose: bool, call: impl FnOnce() -> Result<()>) -> i32 {
    let outcome = contained(call);
    if verbose {
        // The last byte stays 0, and a longer message would only be cut short.
        let mut line = [0; 160];
        let mut room = &mut line[..159];
        let _ = match &outcome {
            Ok(()) => writeln!(room, "sufcheck: Done."),
            Err(Failure::BadArgument) => {
                writeln!(room, "sufcheck: a pointer is NULL or n is negative")
            }
            Err(Failure::Rust(error)) => writeln!(room, "sufcheck: {error}"),
        };
        os::print_error(CStr::from_bytes_until_nul(&line).unwrap_or_default());
    }
    match outcome {
        Ok(()) => 0,
        Err(Failure::Rust(Error::OutOfRange { .. })) => -2,
        Err(Failure::Rust(Error::Unsorted { .. })) => -3,
        Err(Failure::Rust(Error::Misplaced { .. })) => -4,
        Err(_) => -1,
    }
}
