//! The errors of callers' functions.

use std::sync::Mutex;

use crate::base::Error;
use crate::machine::lock;

/// Keeps the first error of a caller's function while the algorithm, which knows only its own, ends.
pub struct Failure<E>(Mutex<Option<E>>);

impl<E> Default for Failure<E> {
    fn default() -> Self {
        Self(Mutex::new(None))
    }
}

impl<E: From<Error>> Failure<E> {
    pub fn keep<T>(&self, outcome: Result<T, E>) -> Result<T, Error> {
        outcome.map_err(|error| {
            lock(&self.0).get_or_insert(error);
            Error::Interrupted
        })
    }

    pub fn or<T>(&self, outcome: Result<T, Error>) -> Result<T, E> {
        outcome.map_err(|error| lock(&self.0).take().unwrap_or_else(|| error.into()))
    }
}
