//! Reading a machine's CPUs from hwloc.

use hwlocality::Topology;
use hwlocality::object::TopologyObject;
use hwlocality::object::types::ObjectType;
use tilerun_runtime::BoxError;

use crate::Place;

/// The CPUs of this machine or of a `synthetic` one, in hwloc's logical order.
pub(crate) fn places(synthetic: Option<&str>) -> Result<Vec<Place>, BoxError> {
    let topology = match synthetic {
        Some(description) => Topology::builder().from_synthetic(description)?.build()?,
        None => Topology::new()?,
    };
    Ok(topology.objects_with_type(ObjectType::PU).filter_map(place).collect())
}

/// A level that the machine lacks, or does not report, is taken to be like its neighbour.
fn place(cpu: &TopologyObject) -> Option<Place> {
    let group = |level| cpu.first_ancestor_with_type(level).map(TopologyObject::logical_index);
    let core = group(ObjectType::Core).unwrap_or(cpu.logical_index());
    let node = cpu.nodeset().and_then(|nodes| nodes.first_set()).map_or(0, usize::from);
    let l2 = group(ObjectType::L2Cache).unwrap_or(core);
    let l3 = group(ObjectType::L3Cache).unwrap_or(node);
    Some(Place { cpu: cpu.os_index()?, core, l2, l3, node })
}
