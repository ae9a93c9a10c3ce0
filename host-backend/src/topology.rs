//! Which CPUs share a cache or a memory, and so where workers sit and whom they steal from first.

#[cfg(feature = "hwloc")]
use crate::hwloc;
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
    /// This machine's CPUs within the affinity mask. Without the feature `hwloc`, or if that
    /// library fails, they all count as equally near.
    pub fn detect() -> Self {
        let allowed = os::unbound(os::allowed_cpus);
        #[cfg(feature = "hwloc")]
        if let Some(found) = hwloc::places(None)
            .ok()
            .and_then(|all| Self::arrange(all, |cpu| allowed.contains(&cpu)))
        {
            return found;
        }
        let flat = |cpu| Place { cpu, core: cpu, l2: cpu, l3: 0, node: 0 };
        Self { places: allowed.into_iter().map(flat).collect() }
    }

    /// An imagined machine in hwloc's synthetic notation, such as `numa:2 l3:2 core:4 pu:2`.
    ///
    /// # Errors
    /// If hwloc rejects the description.
    #[cfg(feature = "hwloc")]
    pub fn synthetic(description: &str) -> Result<Self, tilerun_runtime::BoxError> {
        let explain =
            |why: &dyn std::fmt::Display| format!("bad topology {description:?}: {why}").into();
        let places = hwloc::places(Some(description)).map_err(|error| explain(&error))?;
        Self::arrange(places, |_| true).ok_or_else(|| explain(&"it has no CPU"))
    }

    /// Keeps hwloc's order, in which neighbours share the most, but gives no core a second worker
    /// until each has one.
    #[cfg(feature = "hwloc")]
    fn arrange(mut places: Vec<Place>, is_allowed: impl Fn(usize) -> bool) -> Option<Self> {
        places.retain(|place| is_allowed(place.cpu));
        let cores = places.chunk_by(|a, b| a.core == b.core);
        let mut threads: Vec<_> = cores.flat_map(|core| core.iter().copied().enumerate()).collect();
        threads.sort_by_key(|&(thread, _)| thread);
        let places: Vec<Place> = threads.into_iter().map(|(_, place)| place).collect();
        (!places.is_empty()).then_some(Self { places })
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
    #[doc(hidden)]
    pub fn victims(&self, thief: usize, workers: usize) -> Vec<usize> {
        let mut victims: Vec<usize> = (1..workers).map(|step| (thief + step) % workers).collect();
        victims.sort_by_key(|&victim| self.place_of(thief).distance(self.place_of(victim)));
        victims
    }
}
