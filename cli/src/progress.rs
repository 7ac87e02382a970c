//! Notes, the log of `--verbose`, and a line on the terminal that shows what a command is doing.

use std::io::{Write, stderr};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Mutex, MutexGuard};
use std::thread;
use std::time::{Duration, Instant};

use divsufsort_store::{Observer, process};
use indicatif::{HumanDuration, ProgressBar, ProgressDrawTarget, ProgressStyle};

/// Quick commands finish before the first line is due.
const TICK: Duration = Duration::from_millis(500);

/// A smaller share of a step says too little about its speed.
const LEAST_TO_ESTIMATE: f64 = 0.02;

struct Step {
    doing: &'static str,
    began: Instant,
    /// What an earlier run did says nothing of the speed of this one.
    first_share: Option<f64>,
    share: f64,
}

impl Step {
    /// The time left follows from the mean speed since the step began.
    fn describe(&self, elapsed: Duration) -> String {
        let Self { doing, share, .. } = *self;
        let Some(first_share) = self.first_share else { return doing.to_owned() };
        let done = format!("{doing}, {:.0}% done", (100.0 * share).floor());
        if share - first_share < LEAST_TO_ESTIMATE || share >= 1.0 {
            return done;
        }
        let left = elapsed.as_secs_f64() * (1.0 - share) / (share - first_share);
        format!("{done}, {:#} left", HumanDuration(Duration::from_secs_f64(left.ceil())))
    }
}

struct Terminal {
    line: ProgressBar,
    began: Instant,
    is_verbose: bool,
    step: Mutex<Step>,
}

impl Terminal {
    fn current(&self) -> MutexGuard<'_, Step> {
        self.step.lock().expect("describing a step does not panic")
    }

    fn print(&self, line: String) {
        self.line.suspend(|| _ = writeln!(stderr(), "divsufsort: {line}"));
    }
}

impl Observer for Terminal {
    fn step(&self, doing: &'static str, share: Option<f64>) {
        let step = Step { doing, began: Instant::now(), first_share: share, share: share.unwrap_or(0.0) };
        let previous = std::mem::replace(&mut *self.current(), step);
        if previous.doing != doing {
            self.detail(doing.to_owned());
        }
    }

    fn advance(&self, share: f64) {
        let mut step = self.current();
        step.share = step.share.max(share);
    }

    fn note(&self, message: String) {
        self.print(format!("note: {message}"));
    }

    fn detail(&self, message: String) {
        if self.is_verbose {
            self.print(format!("[{:.1}s] {message}", self.began.elapsed().as_secs_f64()));
        }
    }
}

/// Runs `work`, and shows its progress if `is_wanted` and stderr is a terminal.
pub fn during<R>(is_wanted: bool, is_verbose: bool, work: impl FnOnce(&dyn Observer) -> R) -> R {
    let began = Instant::now();
    let style = ProgressStyle::with_template("{msg}").expect("the template is valid");
    let terminal = &Terminal {
        line: ProgressBar::hidden().with_style(style),
        began,
        is_verbose,
        step: Mutex::new(Step { doing: "working", began, first_share: None, share: 0.0 }),
    };
    if !is_wanted || ProgressDrawTarget::stderr().is_hidden() {
        return work(terminal);
    }
    let (running, ended) = channel::<()>();
    let show = move || {
        while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
            if terminal.line.is_hidden() {
                terminal.line.set_draw_target(ProgressDrawTarget::stderr());
            }
            let step = terminal.current();
            let message = format!("{}s: {}", began.elapsed().as_secs(), step.describe(step.began.elapsed()));
            drop(step);
            terminal.line.set_message(message);
        }
        terminal.line.finish_and_clear();
    };
    thread::scope(|scope| {
        // The work matters more than its display, so this cannot fail it.
        let _ = process::without_signals(|| thread::Builder::new().spawn_scoped(scope, show));
        let _running = running;
        work(terminal)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_time_left_follows_from_the_mean_speed_of_this_run() {
        let after_ten_seconds = |first_share, share| {
            Step { doing: "sorting", began: Instant::now(), first_share, share }.describe(Duration::from_secs(10))
        };
        assert_eq!(after_ten_seconds(Some(0.0), 0.25), "sorting, 25% done, 30s left");
        assert_eq!(after_ten_seconds(Some(0.5), 0.75), "sorting, 75% done, 10s left");
        assert_eq!(after_ten_seconds(Some(0.0), 0.999), "sorting, 99% done, 1s left");
        assert_eq!(after_ten_seconds(Some(0.0), 1e-9), "sorting, 0% done");
        assert_eq!(after_ten_seconds(None, 0.0), "sorting");
    }
}
