//! Suffix arrays, LCP arrays and Burrows-Wheeler transforms, by DivSufSort.
//!
//! ```
//! let text = b"banana";
//! let sa: Vec<i32> = divsufsort::suffix_array(text)?;
//! assert_eq!(sa, [5, 3, 1, 0, 4, 2]);
//!
//! let matches = divsufsort::search(text, &sa, b"ana")?;
//! assert_eq!(sa[matches], [3, 1]);
//! # Ok::<(), divsufsort::Error>(())
//! ```
//!
//! [`Sorter`] has every construction, and options such as threads. [`Input`] lists the kinds of
//! text. The features `capi` and `sais` export the C interfaces of libdivsufsort and of libsais.
//!
//! The algorithm and the C interface are Yuta Mori's. The induced LCP method is Johannes Fischer's
//! and Florian Kurpicz's, and comments that say "the paper" mean their *Dismantling DivSufSort*
//! (2017). To read the source, start at `sort/mod.rs`.

#![warn(missing_docs, clippy::undocumented_unsafe_blocks)]

// Each layer imports only from those after it.
#[cfg(any(test, feature = "internals"))]
#[doc(hidden)]
pub mod testing;

#[cfg(feature = "capi")]
mod capi;

mod api;

mod dna;

mod bwt;
mod check;
mod lcp;
mod parts;
mod repeats;
mod search;

mod sort;

mod records;

mod base;

mod machine;

pub use api::{
    Dna, DnaBwt, Index, Keep, PackedSamples, Plan, Repeats, Sorter, Symbol, check, longest_match, longest_match_stored,
    search, search_batch, search_batch_into, search_symbols, search_symbols_batch, suffix_array,
};
pub use base::{Error, Input, LcpMethod, Phase};
pub use repeats::Documents;
// For the store. It has no stable interface.
#[doc(hidden)]
pub use repeats::Dealer;
