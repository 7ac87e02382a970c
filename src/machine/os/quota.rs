//! A container's CPU quota, from Linux's control groups of either version.

use super::small_files::read;

/// The tightest quota on this process, in cores, rounded up. `membership` is the file that lists
/// its groups, and `mount` the folder that holds them.
///
/// A group inherits the limits of those above it. Inside a container the mount may start anywhere
/// on the group's path, so folders that do not exist are passed over.
pub fn cores(membership: &[u8], mount: &[u8]) -> Option<usize> {
    let mut buffer = [0; 4096];
    let quotas = read(&[membership], &mut buffer)?.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let ancestors = group.match_indices('/').map(|(end, _)| &group[..end]).chain([group]).map(str::as_bytes);
        match controllers {
            "" => ancestors.filter_map(|group| version_2(mount, group)).min(),
            _ if controllers.split(',').any(|name| name == "cpu") => {
                ancestors.filter_map(|group| version_1(mount, group)).min()
            }
            _ => None,
        }
    });
    quotas.min()
}

fn version_1(mount: &[u8], group: &[u8]) -> Option<usize> {
    let (mut quota, mut period) = ([0; 64], [0; 64]);
    let quota = read(&[mount, b"/cpu", group, b"/cpu.cfs_quota_us"], &mut quota)?;
    whole_cores(quota, read(&[mount, b"/cpu", group, b"/cpu.cfs_period_us"], &mut period)?)
}

fn version_2(mount: &[u8], group: &[u8]) -> Option<usize> {
    let mut buffer = [0; 64];
    let (quota, period) = read(&[mount, group, b"/cpu.max"], &mut buffer)?.split_once(' ')?;
    whole_cores(quota, period)
}

/// `None` for `max` and for -1, which mean that there is no quota.
fn whole_cores(quota: &str, period: &str) -> Option<usize> {
    let quota = quota.trim().parse::<u64>().ok()?;
    let period = period.trim().parse::<u64>().ok()?;
    usize::try_from(quota.div_ceil(period.max(1)).max(1)).ok()
}

#[cfg(test)]
mod tests {
    use std::os::unix::ffi::OsStrExt;
    use std::{env, fs, process};

    fn cores_with(membership: &str, files: &[(&str, &str)]) -> Option<usize> {
        let root = env::temp_dir().join(format!("divsufsort-quota-{}", process::id()));
        for (name, content) in files.iter().chain(&[("groups", membership)]) {
            fs::create_dir_all(root.join(name).parent().unwrap()).unwrap();
            fs::write(root.join(name), content).unwrap();
        }
        let cores = super::cores(root.join("groups").as_os_str().as_bytes(), root.as_os_str().as_bytes());
        fs::remove_dir_all(root).unwrap();
        cores
    }

    #[test]
    fn the_tightest_quota_on_the_path_counts() {
        assert_eq!(cores_with("0::/\n", &[("cpu.max", "150000 100000\n")]), Some(2));
        assert_eq!(cores_with("0::/\n", &[("cpu.max", "max 100000\n")]), None);
        assert_eq!(cores_with("0::/outside/the/mount\n", &[("cpu.max", "1000 100000\n")]), Some(1));
        let nested = [("a/cpu.max", "300000 100000\n"), ("a/b/cpu.max", "800000 100000\n"), ("c/cpu.max", "1 1\n")];
        assert_eq!(cores_with("0::/a/b\n", &nested), Some(3));
        let old = |quota| [("cpu/job/cpu.cfs_quota_us", quota), ("cpu/job/cpu.cfs_period_us", "50000\n")];
        assert_eq!(cores_with("5:cpuset:/\n4:cpu,cpuacct:/job\n0::/\n", &old("200000\n")), Some(4));
        assert_eq!(cores_with("4:cpu,cpuacct:/job\n", &old("-1\n")), None);
        assert_eq!(cores_with("5:cpuset:/job\n", &old("200000\n")), None);
    }
}
