//! A record that this crate built an array for a text, so that a search need not check it again.
//!
//! The stamp names the versions of both files. It is an extended attribute of the array or, where the
//! file system has none, a file beside it. A stamp that is missing or stale only costs a check.
//!
//! Programs can set a file's time of modification, but not its time of change. Writing the attribute
//! changes the array, so the stamp gives a deadline for that time, and the writer waits until it has passed.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::thread::sleep;
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

use crate::output::destination::Destination;
use crate::output::draft;
use crate::system::{self, Version};
use crate::text::TextFile;

/// A shorter text is checked in a few milliseconds.
const FROM_LEN: usize = 1 << 20;

/// The first word of a stamp. It changes with the rest.
const FORMAT: &str = "divsufsort-stamp-1";

/// Where the stamp of `array` goes if it cannot be an attribute, and where release 0.1 put it.
fn beside(array: &Path) -> io::Result<[PathBuf; 2]> {
    let array = fs::canonicalize(array)?;
    let name = draft::helper_name(array.file_name().unwrap_or_default(), "stamp");
    Ok([array.with_file_name(name), array.with_added_extension("stamp")])
}

/// All of the stamp but its deadline.
fn claim(text: &TextFile, array: Version) -> Option<String> {
    let Version { len, id, modified, changed } = text.version().filter(|_| text.bytes().len() >= FROM_LEN)?;
    // Release 0.1 sorted NumPy's header too, so its stamps must not pass for the elements alone.
    let symbols = format!("{:?}{}", text.symbols, if text.header > 0 { "-npy" } else { "" });
    Some(format!("{FORMAT} {symbols} {len} {id} {modified} {changed} {} {} {} ", array.len, array.id, array.modified))
}

/// How long the clock that gave `version` may stand still.
fn tick(version: Version) -> Duration {
    if version.changed % 1_000_000_000 == 0 { Duration::from_secs(2) } else { Duration::from_millis(20) }
}

/// Call this before `text` is read. Any later change then gives it another version.
pub fn let_settle(text: &TextFile) {
    if let Some(version) = text.version().filter(|_| text.bytes().len() >= FROM_LEN) {
        let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_nanos() as i128;
        sleep(tick(version).saturating_sub(Duration::from_nanos((now - version.changed).clamp(0, 1 << 40) as u64)));
    }
}

/// Dropping it waits until a stamp's deadline has passed. Until then, a change could go unnoticed.
pub struct Deadline(Instant);

impl Drop for Deadline {
    fn drop(&mut self) {
        sleep(self.0.saturating_duration_since(Instant::now()));
    }
}

/// Stamps the array that was just put in place. That may fail, and no harm is done.
pub fn vouch(destination: &Destination, text: &TextFile) -> Option<Deadline> {
    let path = destination.replaced()?;
    let file = File::open(path).ok()?;
    remove_beside(path);
    // The deadline counts from the last change, so the first one may have passed already.
    for quarters in [1, 1, 4, 16, 64, 256] {
        let version = Version::of(&file).ok()?;
        let claim = claim(text, version)?;
        let slack = tick(version) / 4 * quarters;
        let stamp = format!("{claim}{}\n", version.changed + slack.as_nanos() as i128);
        system::set_stamp(&file, stamp.as_bytes()).or_else(|_| write_beside(path, &stamp)).ok()?;
        if vouches(path, &file, text) {
            return Some(Deadline(Instant::now() + slack + tick(version)));
        }
    }
    None
}

/// Leaves alone a file of that name that is no stamp.
fn write_beside(array: &Path, stamp: &str) -> io::Result<()> {
    remove_beside(array);
    io::Write::write_all(&mut File::create_new(&beside(array)?[0])?, stamp.as_bytes())
}

fn remove_beside(array: &Path) {
    for path in beside(array).into_iter().flatten().filter(|path| read_file(path).is_some()) {
        _ = fs::remove_file(path);
    }
}

/// The content of `path`, if that is a stamp.
fn read_file(path: &Path) -> Option<Vec<u8>> {
    fs::metadata(path).ok().filter(|file| file.is_file() && file.len() < 1024)?;
    fs::read(path).ok().filter(|stamp| stamp.starts_with(FORMAT.as_bytes()))
}

/// Whether `stamp` makes this `claim`, with a deadline at or after the time at which the array `changed`.
pub fn holds(stamp: &[u8], claim: &str, changed: i128) -> bool {
    let deadline = || str::from_utf8(stamp).ok()?.strip_prefix(claim)?.trim_end().parse::<i128>().ok();
    deadline().is_some_and(|deadline| changed <= deadline)
}

pub fn vouches(path: &Path, array: &File, text: &TextFile) -> bool {
    let is_in_time = || {
        let version = Version::of(array).ok()?;
        let claim = claim(text, version)?;
        let stamp = system::stamp(array).or_else(|| beside(path).ok()?.iter().find_map(|path| read_file(path)))?;
        Some(holds(&stamp, &claim, version.changed))
    };
    is_in_time() == Some(true)
}
