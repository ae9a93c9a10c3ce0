//! How much memory this process may still take, so that a matrix beyond it is refused before the
//! system kills the process for it. Only Linux tells; elsewhere the allocator has the last word.

use std::fs;
use std::path::Path;

/// For cgroups v2 and v1: the controller's name in `/proc/self/cgroup`, its mount point, the file
/// with the limit, and the key in `memory.stat` of the memory that cannot be reclaimed.
const CGROUPS: [[&str; 4]; 2] = [
    ["", "sys/fs/cgroup", "memory.max", "anon "],
    ["memory", "sys/fs/cgroup/memory", "memory.limit_in_bytes", "total_rss "],
];

/// The bytes that the system, the cgroups and `ulimit` all leave.
pub fn available() -> Option<u64> {
    available_under(Path::new("/"))
}

fn available_under(root: &Path) -> Option<u64> {
    let kilobytes = |file: &str, key| Some(number(&root.join(file), key)? * 1024);
    let ulimit = |limit, used| {
        let limit = number(&root.join("proc/self/limits"), limit)?;
        Some(limit.saturating_sub(kilobytes("proc/self/status", used)?))
    };
    let bounds = [
        kilobytes("proc/meminfo", "MemAvailable:"),
        ulimit("Max address space", "VmSize:"),
        ulimit("Max data size", "VmData:"),
    ];
    bounds.into_iter().chain(CGROUPS.map(|version| cgroup_room(root, version))).flatten().min()
}

/// The least room in this process's cgroup and those above it.
fn cgroup_room(root: &Path, [controller, mount, limit, used]: [&str; 4]) -> Option<u64> {
    let groups = fs::read_to_string(root.join("proc/self/cgroup")).ok()?;
    let group = groups.lines().find_map(|line| {
        let (controllers, path) = line.split_once(':')?.1.split_once(":/")?;
        controllers.split(',').any(|name| name == controller).then_some(path)
    })?;
    let room = |group: &Path| {
        let folder = root.join(mount).join(group);
        let used = number(&folder.join("memory.stat"), used).unwrap_or(0);
        Some(number(&folder.join(limit), "")?.saturating_sub(used))
    };
    Path::new(group).ancestors().filter_map(room).min()
}

/// The number after `key` on the first line that starts with it. "No limit" is a word, so `None`.
fn number(file: &Path, key: &str) -> Option<u64> {
    let text = fs::read_to_string(file).ok()?;
    text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_limit_counts() {
        let root = tempfile::tempdir().unwrap();
        let after_writing = |files: &[(&str, &str)]| {
            for (name, text) in files {
                let path = root.path().join(name);
                fs::create_dir_all(path.parent().unwrap()).unwrap();
                fs::write(path, text).unwrap();
            }
            available_under(root.path())
        };
        assert_eq!(after_writing(&[]), None);
        assert_eq!(
            after_writing(&[("proc/meminfo", "MemTotal: 9 kB\nMemAvailable: 8 kB\n")]),
            Some(8192)
        );
        let version_2 = [
            ("proc/self/cgroup", "4:cpu,memory:/job\n0::/user/job\n"),
            ("sys/fs/cgroup/user/job/memory.max", "max\n"),
            ("sys/fs/cgroup/user/memory.max", "5000\n"),
            ("sys/fs/cgroup/user/memory.stat", "anon 1000\nfile 3000\n"),
        ];
        assert_eq!(after_writing(&version_2), Some(4000));
        assert_eq!(
            after_writing(&[("sys/fs/cgroup/memory/memory.limit_in_bytes", "3000\n")]),
            Some(3000)
        );
    }
}
