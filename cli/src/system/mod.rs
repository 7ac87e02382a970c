//! All that differs between operating systems.

mod signals;
mod unix;

pub use signals::{RemovedOnSignal, handle_signals, without_signals};
pub use unix::*;
