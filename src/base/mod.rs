//! What every algorithm is given: its text, its thresholds and its threads, and how it fails.

mod arrays;
mod context;
pub mod counts;
mod error;
pub mod grams;
pub mod hash;
mod input;
mod text;
mod tuning;
pub mod width;

pub use arrays::{Array, Read, Write, first_where, in_range, push, sort_by};
pub use context::{Context, LcpMethod, Phase};
pub use error::{Error, expect_len};
pub(crate) use input::with_text;
pub use input::{Input, STRIDE};
pub use text::Text;
pub use tuning::Tuning;
