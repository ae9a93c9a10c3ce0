//! Runs an example on the host and on the model of the Cell, and explains both schedules.

use std::fs::File;
use std::path::PathBuf;

use tilerun::runtime::Recorder;
use tilerun::{Runtime, spe};
use tilerun_traces::{Report, write_chrome};

pub type Outcome = Result<(), Box<dyn std::error::Error>>;

/// Calls `example` with each runtime. If the command line names a directory, the Chrome traces go
/// there. The model refuses a task of the `kinds` that cannot run on an SPE.
pub fn on_host_and_spes(
    name: &str,
    kinds: &[&'static str],
    example: impl Fn(&Runtime) -> Outcome,
) -> Outcome {
    let cell = spe::Builder::new(spe::Machine::named("cell")?);
    let model = kinds.iter().fold(cell, |cell, kind| cell.demand_spe(kind)).build()?;
    for (backend, runtime) in [("host", tilerun::global()), ("spe", model.runtime())] {
        let recorder = Recorder::new();
        example(&runtime.recording(&recorder))?;
        let record = recorder.take();
        println!("{}", Report::new(&record));
        if let Some(directory) = std::env::args_os().nth(1).map(PathBuf::from) {
            std::fs::create_dir_all(&directory)?;
            write_chrome(File::create(directory.join(format!("{name}-{backend}.json")))?, &record)?;
        }
    }
    Ok(())
}
