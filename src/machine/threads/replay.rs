//! Acting out a pool of any size on one core.
//!
//! The work is split exactly as for real threads. Each job runs at once and is timed, and that time
//! is booked on the simulated core that would have claimed it. A job waits there for its turn, and
//! a list ends with its last core. Serial stretches simply take the time that they take.
//!
//! The result is a projection. It leaves out memory bandwidth, and what cores do to each other's
//! caches beyond the fixed costs below.

use std::sync::Mutex;
use std::time::Instant;

use super::jobs::Work;
use super::jobs::lock;

/// Assumed costs in seconds: starting and joining a thread; posting a list of jobs and learning of
/// its end; claiming a job, which cores do one at a time; and passing a turn on with its state.
const START: f64 = 30e-6;
const POST: f64 = 2e-6;
const CLAIM: f64 = 0.15e-6;
const HAND_OVER: f64 = 0.4e-6;

/// The clock of a simulated machine.
#[derive(Default)]
pub struct Replay(Mutex<Clock>);

#[derive(Default)]
struct Clock {
    saved: f64,
    /// When the running job really started, and when it would have, had it never waited.
    job: Option<(Instant, f64)>,
    turn_ends: f64,
}

impl Clock {
    /// Simulated seconds since the list was posted.
    fn now(&self) -> f64 {
        self.job.map_or(0.0, |(start, simulated)| simulated + start.elapsed().as_secs_f64())
    }
}

impl Replay {
    /// How many seconds the simulated machine is ahead of the real clock.
    pub fn saved(&self) -> f64 {
        lock(&self.0).saved
    }

    pub(super) fn start_helpers(&self, threads: usize) {
        lock(&self.0).saved -= START * (threads - 1) as f64;
    }

    pub(super) fn run(&self, workers: usize, jobs: usize, work: Work) {
        let posted = Instant::now();
        let mut free_at = vec![0f64; workers];
        let mut claimed = 0f64;
        lock(&self.0).turn_ends = 0.0;
        for _ in 0..jobs {
            let worker = (0..workers).min_by(|&a, &b| free_at[a].total_cmp(&free_at[b])).unwrap_or(0);
            claimed = claimed.max(free_at[worker]) + CLAIM;
            lock(&self.0).job = Some((Instant::now(), claimed));
            work(worker);
            free_at[worker] = lock(&self.0).now();
        }
        let mut clock = lock(&self.0);
        clock.job = None;
        clock.saved += posted.elapsed().as_secs_f64() - POST - free_at.into_iter().fold(0.0, f64::max);
    }

    /// Makes the running job wait for the turn before its own, which lasts until the result drops.
    pub(super) fn turn(&self) -> impl Drop {
        struct Turn<'a>(&'a Replay);

        impl Drop for Turn<'_> {
            fn drop(&mut self) {
                let mut clock = lock(&self.0.0);
                clock.turn_ends = clock.now();
            }
        }

        let mut clock = lock(&self.0);
        let wait = (clock.turn_ends - clock.now()).max(0.0) + HAND_OVER;
        if let Some((_, start)) = &mut clock.job {
            *start += wait;
        }
        Turn(self)
    }
}
