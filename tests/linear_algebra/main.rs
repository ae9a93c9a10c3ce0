//! The library as its users see it, against plain loops and known answers.

mod api;
mod bits;
mod cell;
mod descriptors;
mod domains;
mod eigen;
mod faults;
mod in_place;
mod mixed;
mod panels;
mod products;
mod properties;
mod routes;
mod singular;
mod singular_values;
mod sparse;
mod sums;
mod support;
mod svd;
mod tiles;
mod tournament;
mod trust;
mod vectors;
