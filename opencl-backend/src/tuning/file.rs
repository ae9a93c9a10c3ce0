//! The file that keeps a device's tuned parameters.

use std::collections::{BTreeMap, HashMap};
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use etcetera::BaseStrategy;
use serde::{Deserialize, Serialize};
use tempfile::NamedTempFile;

use crate::device::Device;
use crate::error::{Error, Result};
use crate::kernels::{Parameters, Real};

const VERSION: u64 = 1;
/// The file is a few hundred bytes, so a much longer one is something else.
const MOST_BYTES: u64 = 1 << 16;

#[derive(Serialize, Deserialize)]
struct Stored {
    version: u64,
    device: String,
    /// By the name of the type.
    parameters: BTreeMap<String, Parameters>,
}

#[derive(Deserialize)]
struct Versioned {
    version: u64,
}

/// The file of `device` in `folder`, or else in the user's cache, if there is a user.
pub(crate) fn path(folder: Option<&Path>, device: &Device) -> Option<PathBuf> {
    let cache = || Some(etcetera::choose_base_strategy().ok()?.cache_dir().join("tilerun"));
    let name = format!("{} {}", device.platform(), device.name()).to_ascii_lowercase();
    let words = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let name: String = words.flat_map(|word| ["-", word]).flat_map(str::chars).take(200).collect();
    Some(folder.map(Path::to_owned).or_else(cache)?.join(format!("opencl{name}.json")))
}

/// The parameters in the file, of which a missing one has none, or what is wrong with it.
pub(crate) fn read(
    path: &Path,
    device: &Device,
) -> std::result::Result<HashMap<Real, Parameters>, Box<dyn std::error::Error>> {
    let text = match File::open(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(HashMap::new()),
        file => io::read_to_string(file?.take(MOST_BYTES))?,
    };
    let Versioned { version } = serde_json::from_str(&text)?;
    if version != VERSION {
        return Err(format!("it is of version {version}, and this tilerun reads {VERSION}").into());
    }
    let stored: Stored = serde_json::from_str(&text)?;
    if stored.device != device.name() {
        return Err("it is that of another device".into());
    }
    let mut tuned = HashMap::new();
    for real in [Real::F32, Real::F64] {
        if let Some(&parameters) = stored.parameters.get(real.name()) {
            parameters.check(device, real)?;
            tuned.insert(real, parameters);
        }
    }
    Ok(tuned)
}

fn refused(path: &Path) -> impl FnOnce(io::Error) -> Error {
    move |error| Error::Store { path: path.into(), reason: error.to_string() }
}

/// A new file beside `path`, which is gone when it is dropped.
pub(super) fn stage(path: &Path) -> Result<NamedTempFile> {
    let folder = path.parent().expect("the file is in a folder");
    fs::create_dir_all(folder).and_then(|()| NamedTempFile::new_in(folder)).map_err(refused(path))
}

/// Replaces the file in one step.
pub(super) fn write(path: &Path, device: &Device, tuned: &[(Real, Parameters)]) -> Result<()> {
    let parameters = tuned.iter().map(|&(real, best)| (real.name().into(), best)).collect();
    let stored = Stored { version: VERSION, device: device.name().into(), parameters };
    let (text, mut file) =
        (serde_json::to_string(&stored).expect("keys are strings"), stage(path)?);
    writeln!(file, "{text}").and_then(|()| Ok(file.persist(path).map(drop)?)).map_err(refused(path))
}
