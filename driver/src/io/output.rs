//! Output files. Each is written beside its target and renamed over it once it is complete, so a
//! run that fails or is interrupted leaves an existing file as it was.

use crate::failure::{Failure, Result};
use crate::io::console;
use crate::io::input::is_dash;
use crate::process::place;
use clap::ValueEnum;
use flate2::{Compression, write::GzEncoder};
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use tempfile::{NamedTempFile, TempPath};
use tilerun_formats::Format;

/// The status that shells give a command which was interrupted.
const INTERRUPTED: i32 = 130;

/// Linux's own limit on a chain of symbolic links.
const MOST_LINKS: usize = 40;

#[derive(Clone, Copy, ValueEnum)]
pub enum FormatName {
    Mtx,
    Npy,
    Csv,
    Tsv,
    Txt,
}

impl FormatName {
    pub fn extension(self) -> String {
        self.to_possible_value().expect("no name is hidden").get_name().to_owned()
    }

    pub fn format(self) -> Format {
        let name = Path::new("a").with_extension(self.extension());
        Format::from_extension(&name).expect("each name is an extension")
    }
}

/// A place to write to, which has been checked before the work whose result it takes.
pub struct Output {
    name: String,
    target: Target,
    gzip: bool,
}

#[derive(PartialEq)]
enum Target {
    Stdout,
    /// A device or a pipe, which a rename would replace instead of feeding it.
    Special(PathBuf),
    File(PathBuf),
    /// Another rank writes it.
    Nowhere,
}

impl Output {
    pub fn new(path: &Path) -> Result<Self> {
        let name =
            if is_dash(path) { "standard output".into() } else { path.display().to_string() };
        let target = Target::check(path).map_err(|error| Failure::writing(&name, error))?;
        let gzip = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"));
        Ok(Self { name, target, gzip })
    }

    /// An output for a matrix, with the format that the flag or else the extension picks.
    pub fn for_matrix(path: &Path, flag: Option<FormatName>) -> Result<(Self, Format)> {
        let output = Self::new(path)?;
        let plain = if output.gzip { path.with_extension("") } else { path.to_owned() };
        let format = match flag.map(FormatName::format).or(Format::from_extension(&plain)) {
            Some(format) => format,
            None if !matches!(output.target, Target::File(_)) => Format::MatrixMarket,
            None => {
                return Err(Failure::Input(format!(
                    "{}: the extension names no format; use .mtx, .npy, .csv, .tsv or .txt, or --format",
                    output.name
                )));
            }
        };
        Ok((output, format))
    }

    pub fn write(&self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        commit([self.stage(content)?])
    }

    /// Writes the content, but leaves a file's old content in place until [`commit`].
    pub fn stage(&self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<Staged> {
        console::end_progress();
        let fill = |out: &mut dyn Write| {
            let mut out = BufWriter::new(out);
            if self.gzip {
                let mut encoder = GzEncoder::new(&mut out, Compression::default());
                content(&mut encoder)?;
                encoder.finish()?;
            } else {
                content(&mut out)?;
            }
            out.flush()
        };
        let staged = match &self.target {
            Target::Nowhere => Ok(None),
            Target::Stdout => fill(&mut io::stdout().lock()).map(|()| None),
            Target::Special(path) => {
                File::create(path).and_then(|mut file| fill(&mut file)).map(|()| None)
            }
            Target::File(path) => temporary_beside(path).and_then(|mut file| {
                fill(file.as_file_mut())?;
                // Otherwise a crash could keep the rename and lose the content.
                file.as_file().sync_all()?;
                Ok(Some((file.into_temp_path(), path.clone())))
            }),
        };
        staged.map(Staged).map_err(|error| Failure::writing(&self.name, error))
    }
}

impl Target {
    fn check(path: &Path) -> io::Result<Self> {
        if !place::leads() {
            return Ok(Self::Nowhere);
        }
        if is_dash(path) || path == Path::new("/dev/stdout") {
            return Ok(Self::Stdout);
        }
        match fs::metadata(path) {
            Ok(found) if found.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
            Ok(found) if !found.is_file() => return Ok(Self::Special(path.into())),
            // A rename would get past a file's write protection.
            Ok(_) => drop(File::options().append(true).open(path)?),
            Err(_) => {}
        }
        let mut path = path.to_owned();
        for _ in 0..MOST_LINKS {
            let Ok(link) = fs::read_link(&path) else { break };
            path = folder_of(&path).join(link);
        }
        if path.to_string_lossy().ends_with(std::path::is_separator) {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        temporary_beside(&path)?;
        Ok(Self::File(std::path::absolute(path)?))
    }
}

/// Whether one of a command's outputs is standard output, and so leaves no room for a report.
/// Two that would overwrite each other are refused.
pub fn take_stdout(outputs: &[Option<&Output>], json: bool) -> Result<bool> {
    let mut taken = Vec::new();
    for Output { name, target, .. } in outputs.iter().flatten() {
        if taken.contains(&target) && !matches!(target, Target::Special(_) | Target::Nowhere) {
            return Err(Failure::Input(format!("{name}: two outputs would go there")));
        }
        taken.push(target);
    }
    match taken.contains(&&Target::Stdout) {
        true if json => {
            Err(Failure::Input("--json and an output to - cannot share standard output".into()))
        }
        displaced => Ok(displaced),
    }
}

/// A complete temporary file and its target. Dropping it removes the file.
pub struct Staged(Option<(TempPath, PathBuf)>);

/// Puts files in place. An interruption waits until all are.
pub fn commit(files: impl IntoIterator<Item = Staged>) -> Result<()> {
    let _uninterrupted = temporaries();
    files.into_iter().filter_map(|staged| staged.0).try_for_each(|(temporary, target)| {
        temporary
            .persist(&target)
            .map_err(|failed| Failure::writing(target.display(), failed.error))
    })
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn temporary_beside(path: &Path) -> io::Result<NamedTempFile> {
    let mut temporaries = temporaries();
    // Opened here so that it gets the permissions of any new file, not those of a secret.
    let create = |path: &Path| File::create_new(path);
    let file = tempfile::Builder::new().prefix(".tilerun-").make_in(folder_of(path), create)?;
    temporaries.push(file.path().to_owned());
    if let Ok(old) = fs::metadata(path) {
        file.as_file().set_permissions(old.permissions())?;
    }
    Ok(file)
}

/// The files to remove when the run is interrupted.
fn temporaries() -> MutexGuard<'static, Vec<PathBuf>> {
    static TEMPORARIES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
    static HANDLER: Once = Once::new();
    HANDLER.call_once(|| {
        // This declines where a signal is ignored, as under nohup. Outputs are as safe without it.
        let _ = ctrlc::try_set_handler(|| {
            let paths = temporaries();
            paths.iter().for_each(|path| drop(fs::remove_file(path)));
            console::end_progress();
            std::process::exit(INTERRUPTED);
        });
    });
    TEMPORARIES.lock().unwrap_or_else(PoisonError::into_inner)
}
