//! Every kernel, on every instruction set that the machine has, against plain loops in `C64`.

mod elementwise;
mod factorizations;
mod products;
mod support;
mod vectors;
mod views;
