//! Reading factors back, and solving with them.

use super::{FORMAT, MANIFEST, Manifest, Signature, VERSION, checksum};
use crate::engine::Engine;
use crate::failure::{Failure, Result};
use crate::io::input;
use crate::matrix::algebra::{product, to_tiles};
use crate::matrix::original::HERMITIAN;
use crate::number::{Number, Precision};
use crate::solver::check::Condition;
use crate::solver::factors::{Factors, minimum_norm};
use crate::solver::light_rows;
use crate::solver::method::Method;
use crate::solver::solution::Solution;
use std::fmt::Display;
use std::io;
use std::path::{Path, PathBuf};
use tilerun::{
    Cholesky, Lu, Matrix, Part, Qr, Real, Scalar, Side, Structure, TileMatrix, Transpose,
    Triangular, graph,
};
use tilerun_formats::{Format, Options, Reader, Run};

/// A folder of factors whose manifest has been read.
pub struct Stored {
    folder: PathBuf,
    options: Options,
    pub manifest: Manifest,
}

fn fault(file: impl Display, cause: impl Display) -> Failure {
    Failure::Input(format!("{file}: {cause}"))
}

impl Stored {
    pub fn open(folder: &Path, engine: &Engine) -> Result<Self> {
        let path = folder.join(MANIFEST);
        let name = path.display();
        let text = std::fs::read_to_string(&path).map_err(|error| {
            fault(
                &name,
                format!("{error}; --factors takes a folder that `tilerun factor -o` wrote"),
            )
        })?;
        let damaged = |error| fault(&name, format!("not a manifest of factors: {error}"));
        let Signature { format, version } = serde_json::from_str(&text).map_err(damaged)?;
        if format != FORMAT {
            return Err(fault(
                &name,
                format!("not a manifest of factors: its format is not \"{FORMAT}\""),
            ));
        }
        if version != VERSION {
            return Err(fault(
                &name,
                format!(
                    "the factors have format version {version}, and this tilerun reads version {VERSION}"
                ),
            ));
        }
        let manifest: Manifest = serde_json::from_str(&text).map_err(damaged)?;
        manifest.check().map_err(|cause| fault(&name, cause))?;
        let mut options = Options::default();
        (options.finite, options.threads, options.memory) =
            (true, engine.threads, crate::process::memory::available());
        let stored = Self { folder: folder.into(), options, manifest };
        let values = serde_json::from_str(&text).map_err(damaged)?;
        stored.verify(MANIFEST, |_| Ok(checksum::of_manifest(&values)))?;
        Ok(stored)
    }

    /// Refuses a file that has changed since it was written, if the manifest has checksums.
    fn verify(&self, file: &str, sum: impl FnOnce(&Path) -> io::Result<String>) -> Result<()> {
        let Some(checksums) = &self.manifest.checksums else { return Ok(()) };
        let written =
            checksums.get(file).ok_or_else(|| self.lacks(&format!("checksum of {file}")))?;
        let path = self.folder.join(file);
        let cause = match sum(&path) {
            Ok(found) if found == *written => return Ok(()),
            Ok(found) => format!(
                "it has changed since the factors were written: its checksum is {found}, not {written}; factor again"
            ),
            Err(error) => error.to_string(),
        };
        Err(fault(path.display(), cause))
    }

    pub fn name(&self) -> String {
        self.folder.display().to_string()
    }

    pub fn shape(&self) -> (usize, usize) {
        (self.manifest.rows, self.manifest.cols)
    }

    /// The memory that the factors take in tiles.
    pub fn bytes<T: Number>(&self, engine: &Engine) -> f64 {
        let side = self.manifest.rows.min(self.manifest.cols);
        match self.manifest.method {
            Method::Cholesky => engine.bytes::<T>(self.shape()) / 2.0,
            Method::Lu => engine.bytes::<T>(self.shape()),
            Method::Qr => engine.bytes::<T>(self.shape()) + engine.bytes::<T>((side, side)),
        }
    }

    pub fn solve<T: Number>(&self, engine: &Engine, b: &Matrix<T>) -> Result<Solution<T::Wide>> {
        let Manifest { method, rows: n, norm, .. } = self.manifest;
        let (context, flops) = (engine.context(), method.solve_flops::<T>(self.shape(), b.cols()));
        let norm = || norm.map(Real::from_f64).ok_or_else(|| self.lacks("norm"));
        let factors = match method {
            Method::Qr => return self.solve_by_qr(engine, b, flops),
            Method::Cholesky => {
                let mut l = TileMatrix::zeros(context, n, n, HERMITIAN)?;
                self.read("L", Part::Lower, &mut l)?;
                Factors::Cholesky(Cholesky::from_factor(l, norm()?)?)
            }
            Method::Lu => {
                let mut both = TileMatrix::zeros(context, n, n, Structure::General)?;
                self.read("L", Part::StrictlyLower, &mut both)?;
                self.read("U", Part::Upper, &mut both)?;
                Factors::Lu(Lu::from_factors(both, &self.pivots()?, norm()?)?)
            }
        };
        let b = to_tiles(context, b)?;
        let (x, timing) = engine.measure("solving", flops, || factors.solve(b))?;
        let judge = |rcond| {
            let healthy = rcond >= T::Real::EPSILON.to_f64();
            Ok(healthy || factors.condition()?.is_some_and(|condition| condition.trusted))
        };
        Solution::new(&x, method, self.condition(judge)?, timing)
    }

    /// What the manifest says. If that is only `rcond`, `judge` says whether to trust the factors.
    fn condition(&self, judge: impl FnOnce(f64) -> Result<bool>) -> Result<Condition> {
        let rcond = self.manifest.rcond.ok_or_else(|| self.lacks("rcond"))?;
        Ok(Condition { rcond, trusted: self.manifest.trusted.map_or_else(|| judge(rcond), Ok)? })
    }

    fn solve_by_qr<T: Number>(
        &self,
        engine: &Engine,
        b: &Matrix<T>,
        flops: f64,
    ) -> Result<Solution<T::Wide>> {
        let (context, (m, n)) = (engine.context(), self.shape());
        let mut q = TileMatrix::zeros(context, m, m.min(n), Structure::General)?;
        let mut r = TileMatrix::zeros(context, m.min(n), n, Structure::General)?;
        self.read("Q", Part::Full, &mut q)?;
        self.read("R", Part::Upper, &mut r)?;
        if m < n {
            light_rows::admit(engine, &self.name(), &r)?;
        }
        let ((x, lq), timing) = engine.measure("solving", flops, || {
            let mut y = to_tiles(context, &product(&q, Transpose::Adjoint, b)?)?;
            if m < n {
                return minimum_norm(r, y).map(|(x, lq)| (x, Some(lq)));
            }
            if let Some(column) = r.diagonal()?.iter().position(|&pivot| pivot == T::ZERO) {
                return Err(tilerun::Error::Singular { column }.into());
            }
            context.run([n, n, b.cols()], |s| {
                graph::trsm(
                    Side::Left,
                    T::ONE,
                    r.share_ref(s).tiles(),
                    Triangular::UPPER,
                    y.share(s).tiles(),
                )
            })?;
            Ok((y, None))
        })?;
        // R does not show which of its rows are only rounding, so it must not be equilibrated.
        let judge = |rcond| rcond >= Qr::<T>::least_rcond(m.max(n)).to_f64();
        let condition = match lq.map(|lq| lq.rcond()).transpose()?.map(Real::to_f64) {
            Some(rcond) => Condition { rcond, trusted: judge(rcond) },
            None => self.condition(|rcond| Ok(judge(rcond)))?,
        };
        Solution::new(&x, Method::Qr, condition, timing)
    }

    fn lacks(&self, what: &str) -> Failure {
        fault(self.folder.join(MANIFEST).display(), format!("it does not give the {what}"))
    }

    fn factor(&self, factor: &str, (rows, cols): (usize, usize)) -> Result<Reader> {
        let file = &self.manifest.files[factor];
        let reader = input::open(&self.folder.join(file), &self.options)?;
        // After the file is open, so that it cannot be replaced between the check and its use.
        self.verify(file, checksum::of_file)?;
        let (m, n) = (reader.header().rows, reader.header().cols);
        if (m, n) != (rows, cols) {
            return Err(fault(
                reader.name(),
                format!("it is {m}×{n}, but by the manifest {factor} is {rows}×{cols}"),
            ));
        }
        Ok(reader)
    }

    /// Adds `part` of a factor to `tiles`. The rest must be zeros, with ones on the diagonal.
    fn read<T: Number>(&self, factor: &str, part: Part, tiles: &mut TileMatrix<T>) -> Result<()> {
        let (reader, mut stray) = (self.factor(factor, tiles.shape())?, None);
        let (header, single) = (reader.header(), self.manifest.precision == Precision::F32);
        if header.complex != self.manifest.complex {
            let field = if header.complex { "complex" } else { "real" };
            return Err(fault(reader.name(), format!("it is {field}, but not by the manifest")));
        }
        // Text has no type, so there only the values tell.
        let mut other_precision = header.format == Format::Npy && header.single != single;
        reader.read(|run: Run<'_, T::Wide>| {
            for (i, j, wide) in run.entries() {
                let value: T = wide.cast();
                other_precision |= value.cast::<T::Wide>() != wide;
                if part.contains(i, j) {
                    tiles.get_mut(i, j).into_iter().for_each(|entry| *entry += value);
                } else if value != T::of(f64::from(i == j)) {
                    stray.get_or_insert((i + 1, j + 1));
                }
            }
        })?;
        if other_precision {
            let cause = format!(
                "by the manifest it is in {}, but it is not",
                if single { "f32" } else { "f64" }
            );
            return Err(fault(reader.name(), cause));
        }
        stray.map_or(Ok(()), |(i, j)| {
            Err(fault(
                reader.name(),
                format!(
                    "entry ({i}, {j}) should be {}, in the triangular factor {factor}",
                    u8::from(i == j)
                ),
            ))
        })
    }

    /// The exchanges that make up P.
    fn pivots(&self) -> Result<Vec<u32>> {
        let (reader, n) = (self.factor("P", self.shape())?, self.manifest.rows);
        let mut ones = reader.read_triplets::<f64>()?;
        ones.retain(|&(.., value)| value != 0.0);
        // For each row of A, the place that it must end in.
        let mut places: Vec<usize> = ones.iter().map(|&(i, ..)| i).collect();
        let by_columns = ones.iter().map(|&(_, j, value)| (j, value)).eq((0..n).map(|j| (j, 1.0)));
        ones.sort_by_key(|&(i, ..)| i);
        if !by_columns || !ones.iter().map(|&(i, ..)| i).eq(0..n) {
            return Err(fault(reader.name(), "it is not a permutation matrix"));
        }
        // For each place, where the row that must end there is now.
        let mut sources: Vec<usize> = ones.iter().map(|&(_, j, _)| j).collect();
        for k in 0..n {
            sources[places[k]] = sources[k];
            places.swap(k, sources[k]);
        }
        Ok(sources.into_iter().map(|row| row as u32).collect())
    }
}
