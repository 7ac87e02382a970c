//! Writing the suffix array and the LCP array of a file.

mod lcp;
mod sa;
mod setup;
mod shared;

pub use setup::Build;
pub use shared::{SharedBuild, Ticket};
