//! How much memory there is, on Linux, macOS and their relatives.

use std::fs;
use std::path::Path;

use memmap2::{Advice, Mmap};

use super::common::{Access, Memory};

pub fn memory() -> Memory {
    let limit = |resource, field: &str| {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
        // SAFETY: the pointer is to a limit.
        unsafe { libc::getrlimit(resource, &mut limit) };
        let used = number(Path::new("/proc/self/status"), field).unwrap_or(0) << 10;
        usize::try_from(limit.rlim_cur).unwrap_or(usize::MAX).saturating_sub(used as usize)
    };
    // SAFETY: these only ask.
    let [pages, page] = [libc::_SC_PHYS_PAGES, libc::_SC_PAGESIZE].map(|name| unsafe { libc::sysconf(name) } as u64);
    let machine =
        number(Path::new("/proc/meminfo"), "MemAvailable:").map_or(pages.saturating_mul(page), |kib| kib << 10);
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let resident = machine.min(container_room(&groups, Path::new("/sys/fs/cgroup")).unwrap_or(u64::MAX));
    let mappable = limit(libc::RLIMIT_AS, "VmSize:").min(isize::MAX as usize);
    Memory {
        resident: usize::try_from(resident).unwrap_or(usize::MAX),
        allocatable: mappable.min(limit(libc::RLIMIT_DATA, "VmData:")),
        mappable,
    }
}

/// The number after `key`, which starts a line of a file.
fn number(file: &Path, key: &str) -> Option<u64> {
    fs::read_to_string(file)
        .ok()?
        .lines()
        .find_map(|line| line.strip_prefix(key))?
        .split_whitespace()
        .next()?
        .parse()
        .ok()
}

/// What the tightest of Linux's control groups has left, in either version. Cached files count as
/// free. Inside a container the mount may start anywhere on a group's path.
fn container_room(membership: &str, mount: &Path) -> Option<u64> {
    let rooms = membership.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (mount, limits, usage, prefix): (_, &[_], _, _) = match controllers {
            "" => (mount.to_owned(), &["memory.max", "memory.high"], "memory.current", ""),
            _ if controllers.split(',').any(|name| name == "memory") => {
                (mount.join("memory"), &["memory.limit_in_bytes"], "memory.usage_in_bytes", "total_")
            }
            _ => return None,
        };
        let room = |group: &Path| {
            let read = |name: &str, key: &str| number(&mount.join(group).join(name), key);
            let cached =
                ["active", "inactive"].map(|list| read("memory.stat", &format!("{prefix}{list}_file ")).unwrap_or(0));
            let used = read(usage, "").unwrap_or(0).saturating_sub(cached[0] + cached[1]);
            Some(limits.iter().filter_map(|limit| read(limit, "")).min()?.saturating_sub(used))
        };
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(room).min()
    });
    rooms.min()
}

/// Keeps glibc from holding on to freed blocks, and from reserving addresses for each thread. Either
/// would count against a budget.
pub fn return_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: these only set options.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 1 << 20);
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}

/// This is only a hint, so it may fail.
pub fn advise(map: &Mmap, access: Access) {
    match access {
        Access::Scattered => _ = map.advise(Advice::Random),
        #[cfg(target_os = "linux")]
        Access::Everywhere => _ = map.advise(Advice::HugePage),
        #[cfg(not(target_os = "linux"))]
        Access::Everywhere => {}
    }
}

#[test]
fn the_tightest_group_counts_and_its_cache_is_free() {
    let folder = tempfile::tempdir().unwrap();
    let mount = folder.path();
    let files = [
        ("a/memory.max", "1000\n"),
        ("a/memory.current", "700\n"),
        ("a/memory.stat", "anon 400\nactive_file 100\ninactive_file 200\n"),
        ("a/b/memory.max", "max\n"),
        ("a/b/memory.high", "900\n"),
        ("memory/memory.limit_in_bytes", "500\n"),
        ("memory/memory.usage_in_bytes", "90\n"),
        ("memory/memory.stat", "active_file 1\ntotal_active_file 40\n"),
    ];
    for (name, content) in files {
        fs::create_dir_all(mount.join(name).parent().unwrap()).unwrap();
        fs::write(mount.join(name), content).unwrap();
    }
    let rooms =
        ["0::/a/b\n", "0::/c\n", "3:cpu:/a\n2:memory:/outside/the/mount\n"].map(|groups| container_room(groups, mount));
    assert_eq!(rooms, [Some(600), None, Some(450)]);
}
