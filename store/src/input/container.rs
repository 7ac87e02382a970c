//! Files that say by their first bytes that they are no plain text.

use super::compression::Compression;
use crate::options::Container;

/// The bytes that [`of`] needs.
pub const START: usize = 512;

pub fn of(start: &[u8]) -> Option<Container> {
    const SIGNATURES: [(usize, &[u8], Container); 8] = [
        (0, b"\x04\x22\x4d\x18", Container::Lz4),
        (0, b"PK\x03\x04", Container::Zip),
        (0, b"PK\x05\x06", Container::Zip),
        (0, b"7z\xbc\xaf\x27\x1c", Container::SevenZip),
        (0, b"version https://git-lfs.github.com/spec/", Container::LfsPointer),
        // The fifth byte starts a page or the footer, and tells it from a list of genes.
        (0, b"PAR1\x15", Container::Parquet),
        (257, b"ustar\0", Container::Tar),
        (257, b"ustar  \0", Container::Tar),
    ];
    let has = |at: usize, signature: &[u8]| start.get(at..).is_some_and(|rest| rest.starts_with(signature));
    let found = SIGNATURES.into_iter().find(|&(at, signature, _)| has(at, signature)).map(|found| found.2);
    Compression::of(start).map(|_| Container::Compressed).or(found)
}
