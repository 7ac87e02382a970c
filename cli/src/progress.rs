//! A status line on the terminal during long work.

use std::io::{IsTerminal, Write, stderr};
use std::sync::Mutex;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::{Duration, Instant};

use divsufsort::Phase;

/// Quick commands finish before the first line is due.
const TICK: Duration = Duration::from_millis(500);

fn describe(phase: Phase) -> &'static str {
    match phase {
        Phase::Classify => "classifying suffixes",
        Phase::Name | Phase::Substrings => "sorting substrings",
        Phase::Ranks | Phase::Ties => "ranking suffixes",
        Phase::InduceB | Phase::InduceA => "inducing suffixes",
        Phase::Lcp => "comparing suffixes",
        Phase::Invert => "inverting",
        _ => "working",
    }
}

/// Runs `work`, which reports its phases, and shows them if `is_wanted` and stderr is a terminal.
pub fn during<R>(is_wanted: bool, work: impl FnOnce(&(dyn Fn(Phase) + Sync)) -> R) -> R {
    if !(is_wanted && stderr().is_terminal()) {
        return work(&|_| {});
    }
    let (start, doing) = (Instant::now(), &Mutex::new("working"));
    let (running, ended) = channel::<()>();
    thread::scope(|scope| {
        // The work matters more than its display, so neither this nor the writes can fail it.
        let show = move || {
            let mut clear = "";
            while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                clear = "\r\x1b[K";
                let _ = write!(stderr(), "{clear}{} s: {}", start.elapsed().as_secs(), doing.lock().unwrap());
            }
            let _ = write!(stderr(), "{clear}");
        };
        let _ = crate::system::without_signals(|| thread::Builder::new().spawn_scoped(scope, show));
        let _running = running;
        work(&|phase| *doing.lock().unwrap() = describe(phase))
    })
}
