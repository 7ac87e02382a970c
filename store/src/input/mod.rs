//! Reading files. Each module imports only from those after it.
//!
//! | Module | Reads |
//! |---|---|
//! | [`lines`] | the lines of any file that has some |
//! | [`container`], [`compression`], [`npy`] | what a file is wrapped in |
//! | [`source`] | a file or a stream as a whole, and notices if it changes |

pub mod compression;
pub mod container;
pub mod lines;
pub mod npy;
pub mod source;
