//! The table that tells the kernels what to do. Its entries are the structs of the `.cl` files.

use std::sync::Arc;

use tilerun_tile_kernels::Part;

use super::parameters::Real;
use super::program::{Built, Kernels};

/// The device's memory is dealt out in units of this size, which aligns any vector.
pub(crate) const UNIT_BYTES: usize = 128;

/// Where a tile starts in the device's memory, in units.
pub(crate) type Address = u32;

pub(super) fn code(part: Part) -> u32 {
    match part {
        Part::Full => 0,
        Part::Lower | Part::StrictlyLower => 1,
        Part::Upper | Part::StrictlyUpper => 2,
    }
}

/// The three copy kernels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Copying {
    /// Pads, and may transpose.
    General,
    /// Mirrors `part`.
    Symmetric,
    /// As the first, with zeros outside `part`. A strict part gets ones on its diagonal.
    Triangular,
}

impl Copying {
    pub(super) const KERNELS: [&str; 3] = ["general", "symmetric", "triangular"];
}

/// How one square tile is made of another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TileCopy {
    pub kernel: Copying,
    /// The columns of the source, as it is stored.
    pub from_cols: usize,
    pub transposed: bool,
    /// The rows and columns of the copy that are not padding.
    pub shape: (usize, usize),
    pub part: Part,
    /// The rows, and the columns, of the copy.
    pub side: usize,
}

/// A tile of `C = alpha·A·Bᵀ + beta·C`.
#[derive(Clone, Copy)]
pub(crate) struct Product {
    pub c: Address,
    pub shape: (usize, usize),
    pub part: Part,
    pub alpha: f64,
    pub beta: f64,
}

/// A pair of padded tiles, and how many of their columns to multiply.
#[derive(Clone, Copy)]
pub(crate) struct Link {
    pub a: Address,
    pub b: Address,
    pub depth: u32,
}

/// Copies that do not depend on each other, and then products that do not.
pub(crate) struct Launch {
    pub kernels: Arc<Kernels>,
    /// Each with its source and its destination.
    copies: Vec<(TileCopy, Address, Address)>,
    /// Each with its first link.
    products: Vec<(Product, usize)>,
    links: Vec<Link>,
}

/// One kernel's share of a table.
pub(crate) struct Call<'a> {
    pub built: &'a Built,
    pub is_product: bool,
    pub start: u32,
    pub entries: usize,
}

impl Launch {
    pub fn new(kernels: Arc<Kernels>) -> Self {
        Self { kernels, copies: Vec::new(), products: Vec::new(), links: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.copies.is_empty() && self.products.is_empty()
    }

    pub fn copy(&mut self, copy: TileCopy, from: Address, to: Address) {
        self.copies.push((copy, from, to));
    }

    /// Adds `link` to the chain of the last product if that has the same C, or else starts `product`.
    pub fn multiply(&mut self, product: Product, link: Link) {
        if self.products.last().is_none_or(|(last, _)| last.c != product.c) {
            self.products.push((product, self.links.len()));
        }
        self.links.push(link);
    }

    /// Changes every address.
    pub fn relocate(&mut self, moved: impl Fn(Address) -> Address) {
        let copies = self.copies.iter_mut().flat_map(|(_, from, to)| [from, to]);
        let links = self.links.iter_mut().flat_map(|link| [&mut link.a, &mut link.b]);
        let products = self.products.iter_mut().map(|(product, _)| &mut product.c);
        copies.chain(links).chain(products).for_each(|address| *address = moved(*address));
    }

    /// The table, and the calls that work through it.
    pub fn table(&self) -> (Vec<u32>, Vec<Call<'_>>) {
        // The kernel looks one link ahead.
        let links = self.links.iter().chain(self.links.last());
        let links = links.flat_map(|link| [link.a, link.b, link.depth]);
        let (mut table, mut calls): (Vec<u32>, _) = (links.collect(), Vec::new());
        for (index, built) in self.kernels.copies.iter().enumerate() {
            let copies = self.copies.iter().filter(|(copy, ..)| copy.kernel as usize == index);
            let (start, entries) = (table.len() as u32, copies.clone().count());
            calls.push(Call { built, is_product: false, start, entries });
            for &(TileCopy { from_cols, transposed, shape, part, side, .. }, from, to) in copies {
                let [from_cols, side, rows, cols] =
                    [from_cols, side, shape.0, shape.1].map(|size| size as u32);
                table.extend([from, from_cols, to, side, rows, cols]);
                table.extend([transposed.into(), code(part), (!part.contains(0, 0)).into()]);
            }
        }
        let (start, entries) = (table.len() as u32, self.products.len());
        calls.push(Call { built: &self.kernels.product, is_product: true, start, entries });
        let ends = self.products.iter().skip(1).map(|&(_, first)| first).chain([self.links.len()]);
        for (&(Product { c, shape, part, alpha, beta }, first), end) in
            self.products.iter().zip(ends)
        {
            table.extend([c, shape.0 as u32, shape.1 as u32, code(part)]);
            table.extend([first as u32, (end - first) as u32]);
            table.extend([alpha, beta].into_iter().flat_map(|factor| self.words(factor)));
        }
        calls.retain(|call| call.entries > 0);
        (table, calls)
    }

    /// The bits of a factor, the low word first.
    fn words(&self, factor: f64) -> [u32; 2] {
        match self.kernels.real {
            Real::F32 => [(factor as f32).to_bits(), 0],
            Real::F64 => [factor.to_bits() as u32, (factor.to_bits() >> 32) as u32],
        }
    }
}
