//! The Burrows-Wheeler transform and its inverse.
//!
//! The text has an implicit sentinel, so there are n + 1 rows. Row 0 is the empty suffix, and row
//! i + 1 is `SA[i]`. The transform lists the byte before each row, leaving out the row of the
//! whole text. That row's number is the *primary index*.

pub mod cyclic;
pub mod forward;
mod heads;
pub mod indexes;
pub mod inverse;
mod rows;

/// The bytes that a transform reads and writes, which may be the same ones.
pub struct Transfer<'a> {
    /// `None` if the input is in `output`.
    pub input: Option<&'a [u8]>,
    pub output: &'a mut [u8],
}

impl<'a> Transfer<'a> {
    pub fn new(input: &'a [u8], output: &'a mut [u8]) -> Result<Self, crate::base::Error> {
        crate::base::expect_len(input.len(), output.len())?;
        Ok(Self { input: Some(input), output })
    }

    pub fn in_place(bytes: &'a mut [u8]) -> Self {
        Self { input: None, output: bytes }
    }

    pub fn input(&self) -> &[u8] {
        self.input.unwrap_or(self.output)
    }
}
