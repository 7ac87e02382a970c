//! Notes, and a line on the terminal that shows what a command is doing.

use std::io::{Write, stderr};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::{Duration, Instant};

use divsufsort_store::{Observer, process};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// Quick commands finish before the first line is due.
const TICK: Duration = Duration::from_millis(500);

/// The length of the bar, of which a share is a position.
const STEPS: u64 = 1 << 20;

struct Terminal(ProgressBar);

impl Observer for Terminal {
    fn step(&self, doing: &'static str, share: Option<f64>) {
        let shape = if share.is_some() { "{prefix}: {msg}, {percent}% done, {eta} left" } else { "{prefix}: {msg}" };
        self.0.set_style(ProgressStyle::with_template(shape).expect("the template is valid"));
        self.0.set_message(doing);
        self.advance(share.unwrap_or(0.0));
        // What an earlier run did says nothing of the speed of this one.
        self.0.reset_eta();
    }

    fn advance(&self, share: f64) {
        self.0.set_position((share * STEPS as f64) as u64);
    }

    fn note(&self, message: String) {
        self.0.suspend(|| _ = writeln!(stderr(), "divsufsort: note: {message}"));
    }
}

/// Runs `work`, and shows its progress if `is_wanted` and stderr is a terminal.
pub fn during<R>(is_wanted: bool, work: impl FnOnce(&dyn Observer) -> R) -> R {
    let terminal = &Terminal(ProgressBar::with_draw_target(Some(STEPS), ProgressDrawTarget::hidden()));
    terminal.step("working", None);
    if !is_wanted || ProgressDrawTarget::stderr().is_hidden() {
        return work(terminal);
    }
    let start = Instant::now();
    let (running, ended) = channel::<()>();
    let show = move || {
        while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
            if terminal.0.is_hidden() {
                terminal.0.set_draw_target(ProgressDrawTarget::stderr());
            }
            terminal.0.set_prefix(format!("{}s", start.elapsed().as_secs()));
        }
        terminal.0.finish_and_clear();
    };
    thread::scope(|scope| {
        // The work matters more than its display, so this cannot fail it.
        let _ = process::without_signals(|| thread::Builder::new().spawn_scoped(scope, show));
        let _running = running;
        work(terminal)
    })
}
