//! What a command is doing, and a line on the terminal that shows it.

use std::fmt::Display;
use std::io::{IsTerminal, Write, stderr};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use divsufsort::{Error, Phase};

use crate::failure::describe;

/// Quick commands finish before the first line is due.
const TICK: Duration = Duration::from_millis(500);

const CLEAR: &str = "\r\x1b[K";

#[derive(Default)]
pub struct Status {
    state: Mutex<State>,
    /// If there is a flag, setting it ends the work.
    pub interrupt: Option<AtomicBool>,
}

#[derive(Clone, Default)]
pub struct State {
    pub doing: &'static str,
    /// The share of this step that is done, if that is known.
    pub share: Option<f64>,
    /// When the step began, and the share that an earlier run had done.
    began: Option<(Instant, f64)>,
    /// Messages that wait for whoever shows the status. If `None`, they are printed.
    messages: Option<Vec<String>>,
    is_on_screen: bool,
}

impl Status {
    /// A status that can be interrupted, and that prints nothing.
    pub fn watched() -> Self {
        let state = State { messages: Some(Vec::new()), ..State::default() };
        Self { state: Mutex::new(state), interrupt: Some(AtomicBool::new(false)) }
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Begins a step, of which `share` is done already.
    pub fn enter(&self, doing: &'static str, share: Option<f64>) {
        let state = &mut *self.state();
        (state.doing, state.share, state.began) = (doing, share, share.map(|share| (Instant::now(), share)));
    }

    /// Fails if the work has been interrupted.
    pub fn poll(&self) -> Result<(), Error> {
        if self.interrupt.as_ref().is_some_and(|flag| flag.load(Relaxed)) { Err(Error::Interrupted) } else { Ok(()) }
    }

    pub fn advance(&self, share: f64) {
        self.state().share = Some(share);
    }

    pub(crate) fn enter_phase(&self, phase: Phase) {
        self.state().doing = match phase {
            Phase::Classify => "classifying suffixes",
            Phase::Name | Phase::Substrings => "sorting substrings",
            Phase::Ranks | Phase::Ties => "ranking suffixes",
            Phase::InduceB | Phase::InduceA => "inducing suffixes",
            Phase::Lcp => "comparing suffixes",
            Phase::Invert => "inverting",
            _ => "working",
        };
    }

    pub fn warn(&self, path: &Path, cause: impl Display) {
        self.say(format!("warning: {}", describe(path, cause)));
    }

    pub fn note(&self, path: &Path, news: impl Display) {
        self.say(format!("note: {}", describe(path, news)));
    }

    fn say(&self, message: String) {
        let state = &mut *self.state();
        match &mut state.messages {
            Some(messages) => messages.push(message),
            None => _ = writeln!(stderr(), "{}divsufsort: {message}", if state.is_on_screen { CLEAR } else { "" }),
        }
    }
}

impl State {
    pub fn take_messages(&mut self) -> Vec<String> {
        self.messages.as_mut().map(std::mem::take).unwrap_or_default()
    }

    fn line(&self) -> String {
        let mut line = if self.doing.is_empty() { "working" } else { self.doing }.to_owned();
        if let Some((share, (began, before))) = self.share.zip(self.began) {
            line += &format!(", {:.0}% done", (100.0 * share).floor());
            if share > before {
                line +=
                    &format!(", {} left", duration(began.elapsed().as_secs_f64() * (1.0 - share) / (share - before)));
            }
        }
        line
    }
}

fn duration(seconds: f64) -> String {
    match seconds {
        ..100.0 => format!("{seconds:.0} s"),
        ..6000.0 => format!("{:.0} min", seconds / 60.0),
        _ => format!("{:.1} h", seconds / 3600.0),
    }
}

/// Runs `work`, and shows its status if `is_wanted` and stderr is a terminal.
pub(crate) fn during<R>(is_wanted: bool, work: impl FnOnce(&Status) -> R) -> R {
    let (start, status) = (Instant::now(), &Status::default());
    if !(is_wanted && stderr().is_terminal()) {
        return work(status);
    }
    let (running, ended) = channel::<()>();
    thread::scope(|scope| {
        // The work matters more than its display, so neither this nor the writes can fail it.
        let show = move || {
            while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                let mut state = status.state();
                state.is_on_screen = true;
                let _ = write!(stderr(), "{CLEAR}{} s: {}", start.elapsed().as_secs(), state.line());
            }
            let _ = write!(stderr(), "{}", if status.state().is_on_screen { CLEAR } else { "" });
        };
        let _ = crate::system::without_signals(|| thread::Builder::new().spawn_scoped(scope, show));
        let _running = running;
        work(status)
    })
}
