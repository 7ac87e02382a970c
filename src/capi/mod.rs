//! The C interface: [`buffers`] turns pointers into slices, [`calls`] and [`searches`] pass those on,
//! and [`codes`] turns outcomes into codes.

mod buffers;
mod calls;
mod codes;
mod dna;
mod repeats;
#[cfg(feature = "sais")]
mod sais;
mod searches;
mod streams;
mod threads;

const VERSION: &str = concat!("2.0.2 (divsufsort-rs ", env!("CARGO_PKG_VERSION"), ")\0");

/// What `exports.rs` expects around it. Each width has its own thread setting, as it must when
/// the two are separate libraries.
macro_rules! prelude {
    () => {
        use std::ffi::{c_char, c_void};
        use std::ptr::null_mut;

        use super::buffers::{required, with_symbols};
        use super::codes::{status, value, verdict};
        use super::{VERSION, calls, dna, repeats, searches, streams, threads};
        use crate::bwt::Key;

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
