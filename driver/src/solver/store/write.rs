//! Writing factors.

use super::entries::Entries;
use super::{FORMAT, MANIFEST, Manifest, Signature, VERSION, checksum};
use crate::failure::{Failure, Result};
use crate::io::output::{FormatName, Output, Staged};
use crate::number::{Number, Precision};
use crate::process::place;
use crate::solver::factors::{Factors, row_order};
use crate::solver::method::Method;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use tilerun::{Part, Qr, Real, Side, Structure, TileMatrix, Transpose, graph};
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
        let mut dense = |factor, entries: Entries<T>| {
            let (format, rows, cols) = (self.format.format(), entries.rows, entries.a.cols());
            let entries = RefCell::new(entries);
            let content = |out: &mut dyn Write| {
                let fetch =
                    |top, j, piece: &mut [T]| entries.borrow_mut().fetch(format, (top, j), piece);
                write_dense(out, format, Shape::Matrix(rows, cols), fetch)
            };
            if !place::leads() {
                // It takes all ranks to gather tiles, and the leader reports what the format refuses.
                let _ = content(&mut io::sink());
            }
            let staged = stage(factor, &self.format.extension(), &content);
            entries.into_inner().finish()?;
            staged
        };
        let (method, shape, norm) = match factors {
            Factors::Cholesky(cholesky) => {
                let l = cholesky.tiles();
                staged.push(dense("L", Entries::new(l, l.rows(), Part::Lower))?);
                (Method::Cholesky, l.shape(), Some(cholesky.norm()))
            }
            Factors::Lu(lu) => {
                let (a, shape) = (lu.tiles(), lu.tiles().shape());
                staged.push(dense("L", Entries::new(a, a.rows(), Part::StrictlyLower))?);
                staged.push(dense("U", Entries::new(a, a.rows(), Part::Upper))?);
                let ones: Vec<_> =
                    row_order(lu)?.into_iter().enumerate().map(|(k, row)| (k, row, 1.0)).collect();
                staged.push(stage("P", "mtx", &|out| {
                    write_sparse(out, shape, Symmetry::General, &ones)
                })?);
                (Method::Lu, shape, Some(lu.norm()))
            }
            Factors::Qr(qr) => {
                let (q, a) = (thin_q(qr)?, qr.tiles());
                staged.push(dense("Q", Entries::new(&q, q.rows(), Part::Full))?);
                staged.push(dense("R", Entries::new(a, q.cols(), Part::Upper))?);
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

/// The first columns of Q, one for each row of R.
fn thin_q<T: Number>(qr: &Qr<T>) -> tilerun::Result<TileMatrix<T>> {
    let (context, (rows, cols)) = (qr.tiles().context(), qr.tiles().shape());
    let mut q = TileMatrix::unspecified(context, rows, rows.min(cols), Structure::General)?;
    context.run([rows, cols, 1], |s| graph::set_identity(q.share(s).tiles()))?;
    qr.apply_q_tiles(Side::Left, Transpose::No, &mut q).map(|()| q)
}
