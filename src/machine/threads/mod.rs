//! The threads of one call, and the ways in which phases share work among them.
//!
//! A call has one [`Pool`]. Each phase takes a [`Team`] from it and hands that a list of jobs. The
//! calling thread works too, and goes on when all jobs are done. Jobs that need a running total
//! from the jobs before them take [`Turns`](team::Turns).

mod jobs;
mod moves;
mod partition;
mod pool;
#[cfg(any(test, feature = "internals"))]
mod replay;
mod team;

pub use jobs::lock;
pub use moves::Move;
pub use partition::Divider;
pub use pool::Pool;
#[cfg(any(test, feature = "internals"))]
pub use replay::Replay;
pub use team::{Interruption, Team, carve};
