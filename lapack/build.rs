//! Sets the linker's flags for the shared library.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "linux") {
        // The workers outlive a call, so `dlclose` must not unmap the code that they run.
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete,-soname,libtilerun_lapack.so");
    }
}
