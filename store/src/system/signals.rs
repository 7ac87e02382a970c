//! Removing drafts when a signal ends the process.

use std::ffi::{CString, c_char, c_int};
use std::io;
use std::mem::MaybeUninit;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering::SeqCst};

/// A draft that finds no slot is removed by a later run.
static DRAFTS: [AtomicPtr<c_char>; 64] = [const { AtomicPtr::new(null_mut()) }; _];

/// Whether [`handle_signals`] was called.
static IS_HANDLING: AtomicBool = AtomicBool::new(false);

/// While this lives, a fatal signal removes a file.
pub struct RemovedOnSignal(Option<&'static AtomicPtr<c_char>>);

impl RemovedOnSignal {
    pub fn new(path: &Path) -> io::Result<Self> {
        if !IS_HANDLING.load(SeqCst) {
            return Ok(Self(None));
        }
        // A handler on another thread may be reading the name, so it is never freed.
        let name = CString::new(path.as_os_str().as_bytes())?.into_raw();
        Ok(Self(DRAFTS.iter().find(|slot| slot.compare_exchange(null_mut(), name, SeqCst, SeqCst).is_ok())))
    }
}

impl Drop for RemovedOnSignal {
    fn drop(&mut self) {
        self.0.inspect(|slot| slot.store(null_mut(), SeqCst));
    }
}

extern "C" fn remove_drafts(signal: c_int, details: *mut libc::siginfo_t, _: *mut libc::c_void) {
    const SHRUNK: &[u8] = b"divsufsort: an input was cut short, or became unreadable, while it was in use\n";
    static ENDING: AtomicBool = AtomicBool::new(false);
    // SAFETY: these calls are allowed in a handler, the names are never freed, and the kernel
    // gives the details.
    unsafe {
        // Every thread that reads a lost page comes here. The first one ends the process.
        while ENDING.swap(true, SeqCst) {
            libc::pause();
        }
        for draft in DRAFTS.iter().map(|draft| draft.load(SeqCst)).filter(|name| !name.is_null()) {
            libc::unlink(draft);
        }
        if signal == libc::SIGBUS && (*details).si_code == libc::BUS_ADRERR {
            libc::write(libc::STDERR_FILENO, SHRUNK.as_ptr().cast(), SHRUNK.len());
            libc::_exit(1);
        }
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
        let mut only = MaybeUninit::uninit();
        libc::sigemptyset(only.as_mut_ptr());
        libc::sigaddset(only.as_mut_ptr(), signal);
        libc::pthread_sigmask(libc::SIG_UNBLOCK, only.as_ptr(), null_mut());
        // The first process of a container is spared the default action.
        libc::_exit(128 + signal);
    }
}

/// Has every signal that would end the process remove the drafts first, unless it is ignored.
pub fn handle_signals() {
    IS_HANDLING.store(true, SeqCst);
    use libc::{SIGCHLD, SIGCONT, SIGTSTP, SIGTTIN, SIGTTOU, SIGURG, SIGWINCH};
    #[cfg(target_os = "linux")]
    let (last, also_harmless) = (libc::SIGRTMAX(), []);
    #[cfg(not(target_os = "linux"))]
    let (last, also_harmless) = (31, [libc::SIGIO, libc::SIGINFO]);
    let harmless = [SIGCHLD, SIGCONT, SIGTSTP, SIGTTIN, SIGTTOU, SIGURG, SIGWINCH];
    // SAFETY: the handler is sound at any moment, and a zeroed `sigaction` is valid. The system
    // refuses the signals that cannot be caught.
    unsafe {
        // A write beyond the file size limit, or to a closed pipe, then fails like any other.
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
        libc::signal(libc::SIGPIPE, libc::SIG_IGN);
        for signal in (1..=last).filter(|signal| !harmless.contains(signal) && !also_harmless.contains(signal)) {
            let mut action: libc::sigaction = std::mem::zeroed();
            if libc::sigaction(signal, null_mut(), &mut action) == 0 && action.sa_sigaction != libc::SIG_IGN {
                action.sa_sigaction = remove_drafts as *const () as libc::sighandler_t;
                action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
                libc::sigfillset(&mut action.sa_mask);
                libc::sigaction(signal, &action, null_mut());
            }
        }
    }
}

/// Runs `work` with signals held back. A thread that it starts never gets one, and so cannot remove
/// the drafts while this thread goes on to make another.
pub fn without_signals<R>(work: impl FnOnce() -> R) -> R {
    let (mut all, mut before) = (MaybeUninit::uninit(), MaybeUninit::uninit());
    // SAFETY: each set is initialised by the first call that is given it.
    unsafe {
        libc::sigfillset(all.as_mut_ptr());
        libc::pthread_sigmask(libc::SIG_BLOCK, all.as_ptr(), before.as_mut_ptr());
        let result = work();
        libc::pthread_sigmask(libc::SIG_SETMASK, before.as_ptr(), null_mut());
        result
    }
}
