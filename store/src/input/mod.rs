//! Reading files. Each module imports only from those after it.
//!
//! | Module | Reads |
//! |---|---|
//! | [`lines`] | the lines of any file that has some |
//! | `ahead` | a stream, on a thread of its own |
//! | [`container`], [`compression`], [`npy`] | what a file is wrapped in |
//! | [`reader`] | a stretch of a file, in order |
//! | [`source`] | a file or a stream as a whole, and notices if it changes |

mod ahead;
pub mod compression;
pub mod container;
pub mod lines;
pub mod npy;
pub mod reader;
pub mod source;
