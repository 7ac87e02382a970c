//! Sorting the B* suffixes (paper, section 3.2).
//!
//! The substring of a star runs up to and including the first A position after the next B*
//! suffix, or to the end of the text. There are two ways from substrings to suffixes:
//!
//! - If few substrings are distinct, [`by_names`] replaces each by its rank, and the suffixes of that
//!   shorter text are sorted like any other's.
//! - Otherwise [`by_keys`] sorts the stars until those still tied share a whole substring, and
//!   [`ties`] orders those by the ranks of the stars after them.
//!
//! Either way, [`seeds`] then makes the entries that induction starts from.
//!
//! Both work inside `room`, the suffix array and whatever spare words follow it. With n symbols
//! and m <= n / 2 stars:
//!
//! ```text
//!              0           m           2m                               n
//! naming       | ids (m)   | dictionary                                  |
//!              | suffix array of the names, its spare words |   names   |
//!              | order     | positions |
//!
//! substrings   | records: key and star |
//! ties         | order     | rank of each star (n / 2)        | scratch |
//! ```

pub mod by_keys;
pub mod by_names;
pub mod seeds;
pub mod ties;
