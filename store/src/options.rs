//! The choices that jobs share.

use std::fmt::{self, Display};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::str::FromStr;

/// What a job may use.
#[derive(Clone, Debug, Default)]
pub struct Limits {
    /// The most bytes beyond the mapped text. The budget is the least of this and what is available.
    pub memory: Option<usize>,
    /// The folder for scratch files, if not that of the output.
    pub scratch: Option<PathBuf>,
}

/// A number of bytes, with a unit that is a power of 1024 however it is spelled.
pub fn parse_size(size: &str) -> Result<usize, String> {
    let bytes = parse_size::Config::new().with_binary().parse_size(size.trim());
    let bytes = bytes.map_err(|_| "expected a size such as 512M or 8G")?;
    Ok(usize::try_from(bytes).unwrap_or(usize::MAX))
}

/// `bytes` as [`parse_size()`] takes them, rounded up.
pub fn format_size(bytes: u64) -> String {
    format!("{}M", bytes.div_ceil(1 << 20))
}

/// Defines an enum whose values are read and written by name.
macro_rules! named {
    ($(#[$about:meta])* $kind:ident { $(#[doc = $help:literal] $value:ident = $name:literal,)* }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $kind {
            $(#[doc = $help] $value,)*
        }

        impl $kind {
            /// Each value with its name and a line about it.
            pub const ALL: &[(Self, &str, &str)] = &[$((Self::$value, $name, $help.trim_ascii_start())),*];
        }

        impl Display for $kind {
            fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
                out.write_str(Self::ALL[*self as usize].1)
            }
        }

        impl FromStr for $kind {
            type Err = String;

            fn from_str(name: &str) -> Result<Self, String> {
                let found = Self::ALL.iter().find(|value| value.1 == name).map(|value| value.0);
                found.ok_or_else(|| format!("{name:?} is none of {}", [$($name),*].join(", ")))
            }
        }
    };
}

named! {
    /// What a text is made of. Stamps and jobs record the names of these values.
    Symbols {
        /// Any bytes
        Bytes = "bytes",
        /// Strings that each end in a 0 byte, for a generalised suffix array
        Strings = "strings",
        /// Little-endian 16-bit integers
        U16 = "u16",
        /// Little-endian 32-bit integers
        U32 = "u32",
    }
}

impl Symbols {
    /// The bytes in a symbol.
    pub fn size(self) -> usize {
        match self {
            Self::Bytes | Self::Strings => 1,
            Self::U16 => 2,
            Self::U32 => 4,
        }
    }
}

named! {
    /// How an array is stored.
    Format {
        /// Little-endian integers and nothing else, as libdivsufsort's mksary writes
        Raw = "raw",
        /// A NumPy array
        Npy = "npy",
        /// One decimal number a line
        Text = "text",
        /// Little-endian integers in the fewest bytes that hold a position, as deduplicate-text-datasets reads
        Packed = "packed",
        /// The table of infini-gram: packed byte offsets, in the order of the file's bytes
        InfiniGram = "infini-gram",
    }
}

named! {
    /// Which copy of a repeat goes unmarked.
    Keep {
        /// Mark a window if the same symbols occur as a window that ends at or before its start
        First = "first",
        /// Mark a window if the same symbols occur as any other window
        None = "none",
    }
}

named! {
    /// A kind of file that holds a text in another form, or only stands for one. Its name says what to do with it.
    Container {
        /// gzip, bzip2, xz or zstd
        Compressed = "a compressed file; unpack it first",
        /// A compression that is not read here
        Lz4 = "compressed with lz4; unpack it first",
        /// An archive
        Tar = "a tar archive; unpack it first",
        /// An archive
        Zip = "a zip archive; unpack it first",
        /// An archive
        SevenZip = "a 7z archive; unpack it first",
        /// What a clone without Git LFS has in the place of a large file
        LfsPointer = "only a pointer of Git LFS; fetch the file with `git lfs pull`",
        /// A table
        Parquet = "Parquet, which only deduplication reads; export its texts first",
        /// Sequences with headers and line ends
        Sequences = "FASTA or FASTQ; pack it first",
        /// Integers of an unknown type
        BareNumpy = "named .npy but has no NumPy header; name the type of its symbols",
    }
}

/// What counts as a repeat. See [`divsufsort::Repeats`].
#[derive(Clone, Debug)]
pub struct Repeated {
    /// The symbols in a window.
    pub min_length: NonZeroUsize,
    /// Which copy goes unmarked, which only the default allows beside files to compare against.
    pub keep: Keep,
    /// If there are any, a window is marked if, and only if, it occurs in one of these files. The manual says
    /// which of their strings are looked for whole, although they are shorter than a window.
    pub against: Vec<PathBuf>,
}

impl Repeated {
    /// Whether `keep` asks for something that `against` rules out.
    pub fn is_contradictory(&self) -> bool {
        self.keep != Keep::First && !self.against.is_empty()
    }
}

named! {
    /// The unit of text that a deduplication removes, if all its bytes are repeated.
    Cut {
        /// Each character by itself
        Characters = "characters",
        /// A word, with the white space after it
        Words = "words",
        /// A line, with its line end
        Lines = "lines",
        /// No part of a document
        Nothing = "nothing",
    }
}

named! {
    /// The bits in an index.
    Width {
        /// For texts of fewer than 2^31 symbols
        Narrow = "32",
        /// For any text
        Wide = "64",
    }
}

impl Width {
    pub(crate) fn size(self) -> usize {
        if self == Self::Narrow { 4 } else { 8 }
    }
}
