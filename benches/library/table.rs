//! A table of results, in the form that `benches/peers/tables.py` reads.

use serde_json::{Value, json};

/// What a row's ratio is held to.
#[derive(Clone, Copy)]
pub enum Target {
    AtLeast(f64),
    AtMost(f64),
    None,
}

pub struct Table {
    title: &'static str,
    note: &'static str,
    columns: &'static [&'static str],
    rows: Vec<Value>,
}

impl Table {
    pub fn new(title: &'static str, note: &'static str, columns: &'static [&'static str]) -> Self {
        Self { title, note, columns, rows: Vec::new() }
    }

    /// `cells` is an array with a number or a string for each column.
    pub fn push(&mut self, case: impl ToString, cells: Value, ratio: f64, target: Target) {
        let mut row = json!({"case": case.to_string(), "cells": cells, "ratio": ratio});
        match target {
            Target::AtLeast(least) => row["least"] = least.into(),
            Target::AtMost(most) => row["most"] = most.into(),
            Target::None => {}
        }
        self.rows.push(row);
    }

    pub fn into_json(self) -> Value {
        json!({"title": self.title, "note": self.note, "columns": self.columns, "rows": self.rows})
    }
}
