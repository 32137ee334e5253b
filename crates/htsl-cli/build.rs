//! Tells the linker where the binary finds Z3, and a shared Spot, when it runs outside Cargo.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    for flag in ["DEP_Z3_LINK_RPATH", "DEP_SPOT_RPATH"].into_iter().flat_map(std::env::var) {
        println!("cargo::rustc-link-arg={flag}");
    }
}
