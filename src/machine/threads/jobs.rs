//! What a pool and its stand-in for tests both need.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Does the next job, on the worker with this number. The caller is worker 0.
pub type Work<'a> = &'a (dyn Fn(usize) + Sync);

/// A panic in one job is raised again when all have ended, so the others may ignore poisoning.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
