//! The table that tells the kernels what to do. Its entries are the structs of the `.cl` files.

use std::ops::Range;
use std::sync::Arc;

use super::entries::{Address, Link, Product, TileCopy, code};
use super::parameters::Real;
use super::program::{Built, Kernels};

/// Copies that do not depend on each other, and then products that do not.
pub(crate) struct Launch {
    pub kernels: Arc<Kernels>,
    /// Each with its source and its destination.
    copies: Vec<(TileCopy, Address, Address)>,
    /// Each with its links.
    products: Vec<(Product, Range<usize>)>,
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
        let next = self.links.len();
        match self.products.last_mut() {
            Some((last, links)) if last.c == product.c => links.end += 1,
            _ => self.products.push((product, next..next + 1)),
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
        for (Product { c, shape, part, alpha, beta }, links) in self.dealt() {
            table.extend([c, shape.0 as u32, shape.1 as u32, code(part)]);
            table.extend([links.start as u32, links.len() as u32]);
            table.extend([alpha, beta].into_iter().flat_map(|factor| self.words(factor)));
        }
        calls.retain(|call| call.entries > 0);
        (table, calls)
    }

    /// The products with their links. A CPU's driver gives each compute unit a run of work-groups, so
    /// they are dealt by length into that many runs of about the same work.
    fn dealt(&self) -> Vec<(Product, Range<usize>)> {
        let (mut sorted, runs) = (self.products.clone(), self.kernels.compute_units);
        sorted.sort_by_key(|(_, links)| links.len());
        (0..runs).flat_map(|run| sorted.iter().skip(run).step_by(runs).cloned()).collect()
    }

    /// The bits of a factor, the low word first.
    fn words(&self, factor: f64) -> [u32; 2] {
        match self.kernels.real {
            Real::F32 => [(factor as f32).to_bits(), 0],
            Real::F64 => [factor.to_bits() as u32, (factor.to_bits() >> 32) as u32],
        }
    }
}
