//! How much memory this process may use.

use std::{fs, path::Path};

/// The machine's memory, or less where a cgroup or `ulimit` limits this process.
pub(crate) fn at_hand() -> Option<u64> {
    // SAFETY: `sysconf` only reads a setting, and answers −1 to a name that it does not know.
    let [pages, page] =
        [libc::_SC_PHYS_PAGES, libc::_SC_PAGESIZE].map(|name| unsafe { libc::sysconf(name) });
    let physical = (pages > 0 && page > 0).then(|| pages as u64 * page as u64);
    let memberships = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    physical
        .into_iter()
        .chain(cgroup_limit(&memberships, Path::new("/sys/fs/cgroup")))
        .chain(ulimit())
        .min()
}

/// The lower of `ulimit -v` and `ulimit -d`, if either is set.
fn ulimit() -> Option<u64> {
    let limits = [libc::RLIMIT_AS, libc::RLIMIT_DATA].map(|resource| {
        let mut limit = libc::rlimit {
            rlim_cur: libc::RLIM_INFINITY,
            rlim_max: libc::RLIM_INFINITY,
        };
        // SAFETY: `getrlimit` writes only to the structure that it is given.
        unsafe { libc::getrlimit(resource, &mut limit) };
        (limit.rlim_cur != libc::RLIM_INFINITY).then_some(limit.rlim_cur)
    });
    limits.into_iter().flatten().min()
}

/// The tightest limit on the process's cgroup or one above it. Batch schedulers set theirs on the job,
/// some levels above the task, so neither the root nor the leaf alone will do.
fn cgroup_limit(memberships: &str, root: &Path) -> Option<u64> {
    let files = memberships.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (mount, file) = match controllers {
            "" => (root.to_owned(), "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => {
                (root.join(controllers), "memory.limit_in_bytes")
            }
            _ => return None,
        };
        let groups = Path::new(group.trim_start_matches('/')).ancestors();
        Some(groups.map(move |group| mount.join(group).join(file)))
    });
    files
        .flatten()
        .filter_map(|file| fs::read_to_string(file).ok()?.trim().parse().ok())
        .min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_limit_above_the_process_counts() {
        let root = tempfile::tempdir().unwrap();
        for (file, limit) in [
            ("memory.max", "9000"),
            ("job/memory.max", "5000\n"),
            ("job/task/memory.max", "max\n"),
            ("other/memory.max", "1"),
            ("memory/old/memory.limit_in_bytes", "7000"),
        ] {
            let path = root.path().join(file);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, limit).unwrap();
        }
        assert_eq!(cgroup_limit("0::/job/task\n", root.path()), Some(5000));
        assert_eq!(cgroup_limit("0::/\n", root.path()), Some(9000));
        assert_eq!(
            cgroup_limit("5:cpu:/other\n4:memory:/old/task\n", root.path()),
            Some(7000)
        );
        assert_eq!(cgroup_limit("", root.path()), None);
    }
}
