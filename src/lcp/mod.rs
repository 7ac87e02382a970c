//! The LCP array: induced with the suffixes (paper, section 4), or read off a finished array.
//!
//! [`sparse_phi`] gives the values of the B* suffixes, and [`induced`] derives the rest during the
//! sorter's own scans, with [`minima`]. [`sampled`] needs only the suffix array. Both leave
//! short matches to [`neighbours`].

#![forbid(unsafe_code)]

pub mod induced;
mod minima;
mod neighbours;
pub mod permuted;
pub mod sampled;
pub mod sparse_phi;
pub mod stored;
