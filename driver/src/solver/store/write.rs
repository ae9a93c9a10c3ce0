//! Writing factors.

use super::{FORMAT, MANIFEST, Manifest, Signature, VERSION, checksum};
use crate::failure::{Failure, Result};
use crate::io::output::{FormatName, Output, Staged};
use crate::number::{Number, Precision};
use crate::process::place;
use crate::solver::factors::{Factors, row_order};
use crate::solver::method::Method;
use std::collections::BTreeMap;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use tilerun::{Matrix, Part, Real, TileMatrix};
use tilerun_formats::{Shape, Symmetry, write_dense, write_sparse};

/// Writes what a file holds.
type Content<'a> = &'a dyn Fn(&mut dyn Write) -> io::Result<()>;

/// A folder that factors will be written to. If it is new and stays empty, it is removed again.
pub struct Destination {
    folder: PathBuf,
    format: FormatName,
    created: bool,
}

impl Drop for Destination {
    fn drop(&mut self) {
        if self.created {
            // This fails, as it should, once the folder has files.
            let _ = fs::remove_dir(&self.folder);
        }
    }
}

impl Destination {
    pub fn new(folder: &Path, format: FormatName) -> Result<Self> {
        let created = place::leads() && !folder.exists();
        if place::leads() {
            fs::create_dir_all(folder)
                .map_err(|error| Failure::writing(folder.display(), error))?;
        }
        let destination = Self { folder: folder.into(), format, created };
        Output::new(&folder.join(MANIFEST))?;
        Ok(destination)
    }

    /// Writes the factors and, last, their manifest.
    pub fn stage<T: Number>(
        &self,
        factors: &Factors<T>,
        precision: Precision,
    ) -> Result<Vec<Staged>> {
        let (mut files, mut checksums, mut staged) = (BTreeMap::new(), BTreeMap::new(), Vec::new());
        let mut stage = |factor: &str, extension: &str, content: Content<'_>| {
            let name = format!("{factor}.{extension}");
            files.insert(factor.to_owned(), name.clone());
            Output::new(&self.folder.join(&name))?.stage(|out| {
                checksums.insert(name, checksum::of_written(out, content)?);
                Ok(())
            })
        };
        let mut dense = |factor, (rows, cols), entry: &dyn Fn(usize, usize) -> T| {
            let fetch = |top, j, piece: &mut [T]| {
                piece.iter_mut().zip(top..).for_each(|(slot, i)| *slot = entry(i, j))
            };
            stage(factor, &self.format.extension(), &|out| {
                write_dense(out, self.format.format(), Shape::Matrix(rows, cols), fetch)
            })
        };
        let (method, shape, norm) = match factors {
            Factors::Cholesky(cholesky) => {
                let l = cholesky.tiles();
                staged.push(dense("L", l.shape(), &entries(l, Part::Lower)?)?);
                (Method::Cholesky, l.shape(), Some(cholesky.norm()))
            }
            Factors::Lu(lu) => {
                let (shape, below) =
                    (lu.tiles().shape(), entries(lu.tiles(), Part::StrictlyLower)?);
                staged.push(dense("L", shape, &|i, j| if i == j { T::ONE } else { below(i, j) })?);
                staged.push(dense("U", shape, &entries(lu.tiles(), Part::Upper)?)?);
                let ones: Vec<_> =
                    row_order(lu)?.into_iter().enumerate().map(|(k, row)| (k, row, 1.0)).collect();
                staged.push(stage("P", "mtx", &|out| {
                    write_sparse(out, shape, Symmetry::General, &ones)
                })?);
                (Method::Lu, shape, Some(lu.norm()))
            }
            Factors::Qr(qr) => {
                let (q, a) = (qr.q()?, qr.tiles());
                staged.push(dense("Q", q.shape(), &|i, j| q[(i, j)])?);
                staged.push(dense("R", (q.cols(), a.cols()), &entries(a, Part::Upper)?)?);
                (Method::Qr, a.shape(), None)
            }
        };
        let (condition, survive) = (factors.condition()?, factors.survive_storage()?);
        let mut manifest = Manifest {
            signature: Signature { format: FORMAT.into(), version: VERSION },
            method,
            rows: shape.0,
            cols: shape.1,
            precision,
            complex: T::COMPLEX,
            norm: norm.map(Real::to_f64),
            rcond: condition.map(|condition| condition.rcond),
            trusted: condition.map(|condition| condition.trusted && survive),
            files,
            checksums: None,
        };
        let values = serde_json::to_value(&manifest).expect("keys are strings");
        checksums.insert(MANIFEST.into(), checksum::of_manifest(&values));
        manifest.checksums = Some(checksums);
        let output = Output::new(&self.folder.join(MANIFEST))?;
        staged.push(
            output.stage(|out| writeln!(out, "{}", serde_json::to_string_pretty(&manifest)?))?,
        );
        Ok(staged)
    }
}

/// The entries of `part` of a matrix, and zeros elsewhere. Those of other ranks are gathered.
fn entries<T: Number>(a: &TileMatrix<T>, part: Part) -> Result<impl Fn(usize, usize) -> T> {
    let gathered =
        (a.context().runtime().ranks() > 1).then(|| Matrix::from_tiles(a)).transpose()?;
    Ok(move |i, j| match &gathered {
        _ if !part.contains(i, j) => T::ZERO,
        Some(whole) => whole[(i, j)],
        None => a.get(i, j).expect("one rank has every tile"),
    })
}
