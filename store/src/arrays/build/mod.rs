//! Writing the suffix array and the LCP array of a file.

mod lcp;
mod sa;
mod setup;

pub use setup::Build;
