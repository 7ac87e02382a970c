//! What every algorithm is given: the text, the options of the call, and the ways to fail.

#![forbid(unsafe_code)]

mod context;
mod error;
mod input;
mod text;
mod tuning;

pub use context::{Context, LcpMethod, Phase};
pub use error::{Error, expect_len};
pub use text::Text;
pub use tuning::Tuning;
pub(crate) use input::with_text;
pub use input::{Input, STRIDE};
