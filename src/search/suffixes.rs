//! What is searched.

use crate::machine::{Packed, Plain, view};

/// A text, and its suffix array or a slice of that.
#[derive(Clone, Copy)]
pub struct Suffixes<'a, S, W> {
    pub text: &'a [S],
    pub sa: &'a [Packed<W>],
    /// An entry past the text is the empty suffix. Otherwise it is an error, as a negative one always is.
    pub has_empty: bool,
}

impl<'a, S, I: Plain> Suffixes<'a, S, I> {
    /// With the entries as another type of the same size.
    pub fn cast<W: Plain>(self) -> Suffixes<'a, S, W> {
        Suffixes { text: self.text, sa: view(self.sa), has_empty: self.has_empty }
    }
}
