//! How much memory this process may still take, so that a matrix beyond it is refused before the
//! system kills the process for it. Only Linux tells; elsewhere the allocator has the last word.

use super::place::PLACE;
use std::fs;
use std::path::Path;

/// Where the system lists this process's cgroups.
pub const CGROUP_LIST: &str = "proc/self/cgroup";

/// One version of cgroups.
struct Cgroups {
    /// The controller's name in the list.
    controller: &'static str,
    mount: &'static str,
    /// The file with the limit.
    limit: &'static str,
    /// The keys in `memory.stat` of the memory that cannot be reclaimed: private, and shared.
    used: [&'static str; 2],
}

const CGROUPS: [Cgroups; 2] = [
    Cgroups {
        controller: "",
        mount: "sys/fs/cgroup",
        limit: "memory.max",
        used: ["anon ", "shmem "],
    },
    Cgroups {
        controller: "memory",
        mount: "sys/fs/cgroup/memory",
        limit: "memory.limit_in_bytes",
        used: ["total_rss ", "total_shmem "],
    },
];

/// The bytes that the system, the cgroups and `ulimit` all leave. Ranks that draw on the same memory
/// get equal shares of it.
pub fn available() -> Option<u64> {
    available_under(Path::new("/"), PLACE.get().map_or(&[], |place| &place.neighbours))
}

/// The bytes that `ulimit` leaves. It also counts memory that is mapped and never touched.
pub fn mappable() -> Option<u64> {
    mappable_under(Path::new("/"))
}

fn available_under(root: &Path, neighbours: &[String]) -> Option<u64> {
    let free = kilobytes(&root.join("proc/meminfo"), "MemAvailable:");
    let bounds = [free.map(|free| free / (1 + neighbours.len() as u64)), mappable_under(root)];
    bounds.into_iter().chain(CGROUPS.map(|version| version.room(root, neighbours))).flatten().min()
}

fn mappable_under(root: &Path) -> Option<u64> {
    let room = |(limit, used)| {
        let limit = number(&root.join("proc/self/limits"), limit)?;
        Some(limit.saturating_sub(kilobytes(&root.join("proc/self/status"), used)?))
    };
    [("Max address space", "VmSize:"), ("Max data size", "VmData:")]
        .into_iter()
        .filter_map(room)
        .min()
}

impl Cgroups {
    /// The least room in this process's cgroup and those above it.
    fn room(&self, root: &Path, neighbours: &[String]) -> Option<u64> {
        let room = |group: &Path| {
            let folder = root.join(self.mount).join(group);
            let stat = folder.join("memory.stat");
            let used = self.used.iter().filter_map(|key| number(&stat, key)).sum();
            let theirs = neighbours.iter().filter_map(|list| self.group(list));
            let sharers = 1 + theirs.filter(|theirs| theirs.starts_with(group)).count() as u64;
            Some(number(&folder.join(self.limit), "")?.saturating_sub(used) / sharers)
        };
        let list = fs::read_to_string(root.join(CGROUP_LIST)).ok()?;
        self.group(&list)?.ancestors().filter_map(room).min()
    }

    /// The cgroup of this version in a process's list.
    fn group<'a>(&self, list: &'a str) -> Option<&'a Path> {
        list.lines().find_map(|line| {
            let (controllers, path) = line.split_once(':')?.1.split_once(":/")?;
            controllers.split(',').any(|name| name == self.controller).then_some(Path::new(path))
        })
    }
}

fn kilobytes(file: &Path, key: &str) -> Option<u64> {
    Some(number(file, key)? * 1024)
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
            available_under(root.path(), &[])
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
            ("sys/fs/cgroup/user/memory.stat", "anon 600\nfile 3000\nshmem 400\nshmem_thp 9\n"),
        ];
        assert_eq!(after_writing(&version_2), Some(4000));
        let beside = |list: &str| available_under(root.path(), &vec![list.to_owned(); 3]);
        // Four ranks share the cgroup's room, or else only the system's.
        assert_eq!((beside("0::/user/next\n"), beside("0::/other\n")), (Some(1000), Some(2048)));
        assert_eq!(
            after_writing(&[("sys/fs/cgroup/memory/memory.limit_in_bytes", "3000\n")]),
            Some(3000)
        );
    }
}
