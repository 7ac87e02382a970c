//! The hash that tells one job from another.

use xxhash_rust::xxh3::Xxh3;

/// Takes the fields that decide a job's result, one by one.
pub struct Identity(Xxh3);

impl Identity {
    /// `format` names the work, and changes whenever the meaning of its files does.
    pub fn new(format: &str) -> Self {
        Self(Xxh3::new()).bytes(format)
    }

    /// Adds a field of any length.
    #[must_use]
    pub fn bytes(self, bytes: impl AsRef<[u8]>) -> Self {
        let mut with_len = self.number(bytes.as_ref().len() as u64);
        with_len.0.update(bytes.as_ref());
        with_len
    }

    /// Adds a number.
    #[must_use]
    pub fn number(mut self, number: impl Into<i128>) -> Self {
        self.0.update(&number.into().to_le_bytes());
        self
    }

    /// The hash of all fields.
    pub fn finish(self) -> u128 {
        self.0.digest128()
    }
}
