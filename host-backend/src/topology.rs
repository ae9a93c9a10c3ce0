//! Which CPUs share a cache or a memory, and so where workers sit and whom they steal from first.

use crate::os;

/// One CPU, and the groups that it belongs to. Two CPUs share a group if they have the same number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The system's number for the CPU.
    pub cpu: usize,
    /// Its core.
    pub core: usize,
    /// Its second-level cache.
    pub l2: usize,
    /// Its last-level cache.
    pub l3: usize,
    /// Its NUMA node.
    pub node: usize,
}

impl Place {
    /// How many levels of the machine lie between two CPUs.
    fn distance(&self, other: &Self) -> usize {
        let shared = [
            self.core == other.core,
            self.l2 == other.l2,
            self.l3 == other.l3,
            self.node == other.node,
        ];
        shared.iter().position(|&shared| shared).unwrap_or(shared.len())
    }
}

/// The CPUs that the process may use, in the order in which workers take them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Topology {
    /// Never empty.
    places: Vec<Place>,
}

impl Topology {
    /// This machine's CPUs within the affinity mask.
    pub fn detect() -> Self {
        let flat = |cpu| Place { cpu, core: cpu, l2: cpu, l3: 0, node: 0 };
        Self { places: os::allowed_cpus().into_iter().map(flat).collect() }
    }

    /// The CPUs. Worker `w` has the one at `w` modulo their number.
    pub fn places(&self) -> &[Place] {
        &self.places
    }

    pub(crate) fn place_of(&self, worker: usize) -> &Place {
        &self.places[worker % self.places.len()]
    }

    /// The other workers, in the order in which `thief` steals from them: the nearest first, and
    /// equals from its own number onwards, so that thieves spread out.
    pub fn victims(&self, thief: usize, workers: usize) -> Vec<usize> {
        let mut victims: Vec<usize> = (1..workers).map(|step| (thief + step) % workers).collect();
        victims.sort_by_key(|&victim| self.place_of(thief).distance(self.place_of(victim)));
        victims
    }
}
