//! Reading files: by [`Lines`], in order through a [`Reader`], or whole as [`Content`].

mod ahead;
pub(crate) mod compression;
pub(crate) mod container;
pub(crate) mod lines;
pub(crate) mod npy;
pub(crate) mod reader;
pub(crate) mod source;

pub use compression::Compression;
pub use lines::{Form, Lines, is_utf16, without_mark};
pub use reader::{Opened, Reader};
pub use source::{Content, Watch, is_standard, nameless};

pub use crate::system::{Identity as FileIdentity, Version, folder_of};
