//! What the device's memory holds, and the moves that keep it in step with the host's.
//!
//! This is bookkeeping alone. It gathers one [`Batch`] at a time, whose tiles cannot be evicted.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::ops::Range;
use std::ptr::NonNull;

use range_alloc::RangeAllocator;
use smallvec::SmallVec;
use tilerun_runtime::backend::{DataId, Operand, Storage};

use crate::kernels::{Address, Launch, TileCopy, UNIT_BYTES};
use crate::stream::{Batch, Move};

/// Why a batch can take no more.
pub(super) enum Stop {
    /// The memory is full of the batch's own tiles.
    Full,
    /// An evicted tile is still in transit. A driver may read the host's bytes as soon as it is asked
    /// to, so they must arrive before they are sent again.
    InTransit,
}

/// A tile on the device.
struct Resident {
    /// Its bytes on the host, and their copy.
    image: Move,
    /// What the copy kernels have made of it since it last changed.
    forms: SmallVec<[(TileCopy, Range<Address>); 1]>,
    /// Whether the host's bytes are stale.
    changed: bool,
    is_temporary: bool,
    /// The last batch that used it.
    used: u64,
}

fn extent(image: &Move) -> Range<Address> {
    image.address..image.address + units(image.bytes)
}

fn units(bytes: usize) -> Address {
    bytes.div_ceil(UNIT_BYTES).max(1) as Address
}

pub(super) struct Memory {
    free: RangeAllocator<Address>,
    residents: HashMap<DataId, Resident>,
    by_use: BTreeSet<(u64, DataId)>,
    /// The tiles whose bytes on the host are being read or written, and the last batch that does so.
    in_transit: HashMap<DataId, u64>,
    /// The number of the batch that is being gathered, to which the rest belongs.
    batch: u64,
    downloads: Vec<Move>,
    uploads: Vec<Move>,
    /// What it has allocated: for which tile, and the host's bytes if it is an image.
    fresh: Vec<(Range<Address>, DataId, Option<NonNull<u8>>)>,
    /// What it uses for the last time.
    retired: Vec<Range<Address>>,
}

impl Memory {
    pub fn new(units: Address) -> Self {
        Memory {
            free: RangeAllocator::new(0..units),
            residents: HashMap::new(),
            by_use: BTreeSet::new(),
            in_transit: HashMap::new(),
            batch: 0,
            downloads: Vec::new(),
            uploads: Vec::new(),
            fresh: Vec::new(),
            retired: Vec::new(),
        }
    }

    /// The address of a tile. If it is not there it gets one, and is uploaded if its `contents` matter.
    pub fn image(&mut self, tile: &Operand, contents: bool) -> Result<Address, Stop> {
        let id = tile.id();
        if let Some(resident) = self.residents.get_mut(&id) {
            if resident.used != self.batch {
                self.by_use.remove(&(std::mem::replace(&mut resident.used, self.batch), id));
                self.by_use.insert((self.batch, id));
            }
            return Ok(resident.image.address);
        }
        if self.is_in_transit(id) {
            return Err(Stop::InTransit);
        }
        let host = tile.data().bytes().expect("the operands of a job have memory");
        let address = self.allocate(host.len(), id, Some(host.cast()))?.start;
        let image = Move { host: host.cast(), address, bytes: host.len() };
        if contents {
            self.uploads.push(image);
            self.in_transit.insert(id, self.batch);
        }
        let is_temporary = tile.data().storage() == Storage::Temporary;
        let (forms, used) = (SmallVec::new(), self.batch);
        self.residents.insert(id, Resident { image, forms, changed: false, is_temporary, used });
        self.by_use.insert((used, id));
        Ok(address)
    }

    /// The address of what `copy` makes of a tile. If that is not there, `launch` makes it.
    pub fn form(
        &mut self,
        tile: &Operand,
        copy: TileCopy,
        launch: &mut Launch,
    ) -> Result<Address, Stop> {
        let (from, id) = (self.image(tile, true)?, tile.id());
        if let Some((_, range)) = self.residents[&id].forms.iter().find(|form| form.0 == copy) {
            return Ok(range.start);
        }
        let range = self.allocate(launch.kernels.tile_bytes(), id, None)?;
        launch.copy(copy, from, range.start);
        self.residents.entry(id).and_modify(|tile| tile.forms.push((copy, range.clone())));
        Ok(range.start)
    }

    /// Evicts the tiles that have gone unused the longest, until there is room.
    fn allocate(
        &mut self,
        bytes: usize,
        id: DataId,
        host: Option<NonNull<u8>>,
    ) -> Result<Range<Address>, Stop> {
        loop {
            if let Ok(range) = self.free.allocate_range(units(bytes)) {
                self.fresh.push((range.clone(), id, host));
                return Ok(range);
            }
            let oldest = self.by_use.first().filter(|&&(used, _)| used != self.batch);
            let &(_, victim) = oldest.ok_or(Stop::Full)?;
            self.download(victim);
            self.forget(victim);
        }
    }

    /// Notes that the batch writes the image of a tile.
    pub fn change(&mut self, id: DataId) {
        if let Some(resident) = self.residents.get_mut(&id) {
            resident.changed = true;
            self.retired.extend(resident.forms.drain(..).map(|(_, range)| range));
        }
    }

    /// Sends a tile back if the host's bytes are stale.
    pub fn download(&mut self, id: DataId) {
        if let Some(resident) = self.residents.get_mut(&id).filter(|resident| resident.changed) {
            resident.changed = false;
            self.downloads.push(resident.image);
            self.in_transit.insert(id, self.batch);
        }
    }

    /// The same for every tile that outlives the scope.
    pub fn download_all(&mut self) {
        let kept = self.residents.iter().filter(|(_, resident)| !resident.is_temporary);
        kept.map(|(&id, _)| id).collect::<Vec<_>>().into_iter().for_each(|id| self.download(id));
    }

    /// Drops a tile that the batch does not use.
    pub fn forget(&mut self, id: DataId) {
        if let Some(Resident { image, forms, used, .. }) = self.residents.remove(&id) {
            self.by_use.remove(&(used, id));
            self.free.free_range(extent(&image));
            forms.into_iter().for_each(|(_, range)| self.free.free_range(range));
        }
    }

    pub fn is_in_transit(&self, id: DataId) -> bool {
        self.in_transit.contains_key(&id)
    }

    /// Notes that the batch with this number has ended.
    pub fn ended(&mut self, batch: u64) {
        self.in_transit.retain(|_, last| *last > batch);
    }

    /// The batch and its number. The next one starts empty.
    pub fn take(&mut self, mut launch: Option<Launch>) -> (Batch, u64) {
        let moves = self.in_host_order();
        let moved = |address| moves.get(&address).copied().unwrap_or(address);
        let shifted = |range: &Range<Address>| {
            moved(range.start)..moved(range.start) + (range.end - range.start)
        };
        let owners: HashSet<DataId> = self.fresh.drain(..).map(|(_, id, _)| id).collect();
        for id in owners {
            let resident = self.residents.get_mut(&id).expect("the batch's tiles stay");
            resident.image.address = moved(resident.image.address);
            resident.forms.iter_mut().for_each(|(_, range)| *range = shifted(range));
        }
        self.uploads.iter_mut().for_each(|upload| upload.address = moved(upload.address));
        launch.iter_mut().for_each(|launch| launch.relocate(moved));
        self.retired.drain(..).for_each(|range| self.free.free_range(shifted(&range)));
        self.batch += 1;
        let [downloads, uploads] = [&mut self.downloads, &mut self.uploads].map(std::mem::take);
        (Batch { downloads, uploads, launch }, self.batch - 1)
    }

    /// Where the batch's new allocations go if those of one size change places, so that neighbours
    /// on the host are neighbours here. They then move in one transfer, in either direction.
    fn in_host_order(&mut self) -> HashMap<Address, Address> {
        let mut places: Vec<_> = self.fresh.iter().map(|(at, ..)| (at.len(), at.start)).collect();
        places.sort_unstable();
        self.fresh.sort_unstable_by_key(|(range, _, host)| (range.len(), *host));
        self.fresh.iter().zip(places).map(|((from, ..), (_, to))| (from.start, to)).collect()
    }
}
