//! Tells the linker where the binary finds Z3 when it runs outside Cargo.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if let Ok(flag) = std::env::var("DEP_Z3_LINK_RPATH") {
        println!("cargo::rustc-link-arg={flag}");
    }
}
