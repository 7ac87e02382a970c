//! Moving a caller's buffers to huge pages, on Linux 6.1 and later.
//!
//! A random read in a large buffer pays for a walk of the page tables, and a huge page spares most of that.
//! `MADV_COLLAPSE` copies a range to huge pages at once, and changes no flag of its mapping. It also makes
//! real and private whatever was untouched or shared. So an input is collapsed only where `/proc/self/pagemap`
//! shows that every page is this process's own already, and the host's memory does not grow.

use std::ffi::CStr;
use std::fs::File;
use std::ops::Range;
use std::os::unix::fs::FileExt;

use super::Buffer;
use super::small_files::{open, read};

const HUGE_PAGE: usize = 2 << 20;
const PAGE: usize = 4 << 10;

/// Not every C library names these.
const MADV_POPULATE_WRITE: i32 = 23;
const MADV_COLLAPSE: i32 = 25;
const MPOL_DEFAULT: i32 = 0;
const MPOL_F_ADDR: usize = 2;

/// The bits of an entry of the page map (the kernel's `admin-guide/mm/pagemap`).
const PRESENT: u64 = 1 << 63;
const FILE_OR_SHARED: u64 = 1 << 61;
const EXCLUSIVE: u64 = 1 << 56;

/// Collapses the whole huge pages within `addresses`, and stops at the first failure.
pub fn collapse(addresses: Range<usize>, buffer: Buffer) -> Option<()> {
    let page_map = is_allowed().then(|| open(&[b"/proc/self/pagemap"]))??;
    for start in (addresses.start.div_ceil(HUGE_PAGE)..addresses.end / HUGE_PAGE).map(|i| i * HUGE_PAGE) {
        if has_numa_policy(start) {
            return None;
        }
        if buffer == Buffer::ShortOutput && are_own(&page_map, start + HUGE_PAGE - PAGE, PAGE)? {
            continue;
        }
        if buffer != Buffer::Input {
            // The kernel collapses nothing that is wholly untouched. This also shows whether it is a file's.
            advise(start, PAGE, MADV_POPULATE_WRITE)?;
            if !are_own(&page_map, start, PAGE)? {
                break;
            }
        } else if !are_own(&page_map, start, HUGE_PAGE)? {
            continue;
        }
        advise(start, HUGE_PAGE, MADV_COLLAPSE)?;
    }
    Some(())
}

/// `MADV_COLLAPSE` puts a huge page on the node that held most of its small ones, whatever the policy of the
/// mapping or of the thread. So it would gather an interleaved buffer on one node.
fn has_numa_policy(address: usize) -> bool {
    [(address, MPOL_F_ADDR), (0, 0)].into_iter().any(|(address, flags)| {
        let mut policy = MPOL_DEFAULT;
        // SAFETY: this only writes the policy. If it fails, as without NUMA, that stays the default.
        unsafe { libc::syscall(libc::SYS_get_mempolicy, &raw mut policy, 0usize, 0usize, address, flags) };
        policy != MPOL_DEFAULT
    })
}

/// `MADV_COLLAPSE` itself heeds neither the system's `never`, for huge pages or for compacting memory to get
/// them, nor every opt-out of a process.
fn is_allowed() -> bool {
    let setting = |name: &[u8]| {
        let mut buffer = [0; 64];
        read(&[b"/sys/kernel/mm/transparent_hugepage/", name], &mut buffer).map(|setting| !setting.contains("[never]"))
    };
    // SAFETY: none of these changes anything, and `getenv` gives NULL or a string.
    unsafe {
        let switch = libc::getenv(c"DIVSUFSORT_HUGE_PAGES".as_ptr());
        (switch.is_null() || CStr::from_ptr(switch) != c"0")
            && libc::sysconf(libc::_SC_PAGESIZE) == PAGE as libc::c_long
            && setting(b"enabled") == Some(true)
            && setting(b"defrag") != Some(false)
            && setting(b"hugepages-2048kB/enabled") != Some(false)
            && libc::prctl(libc::PR_GET_THP_DISABLE, 0usize, 0usize, 0usize, 0usize) == 0
    }
}

/// Whether all pages of `len` bytes from `start` are in memory, belong to no file, and are shared with no one.
fn are_own(page_map: &File, start: usize, len: usize) -> Option<bool> {
    let mut entries = [[0; 8]; HUGE_PAGE / PAGE];
    let entries = &mut entries[..len / PAGE];
    page_map.read_exact_at(entries.as_flattened_mut(), (start / PAGE) as u64 * 8).ok()?;
    let is_own =
        |entry: &[u8; 8]| u64::from_ne_bytes(*entry) & (PRESENT | FILE_OR_SHARED | EXCLUSIVE) == PRESENT | EXCLUSIVE;
    Some(entries.iter().all(is_own))
}

fn advise(start: usize, len: usize, advice: i32) -> Option<()> {
    // SAFETY: neither advice changes any contents, and the kernel checks the range.
    (unsafe { libc::madvise(std::ptr::without_provenance_mut(start), len, advice) } == 0).then_some(())
}
