//! What enters and leaves the process: files, the terminal, and the report.

pub mod console;
pub mod input;
pub mod output;
pub mod per_file;
pub mod report;
pub mod trace;
