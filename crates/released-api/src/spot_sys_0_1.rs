//! What `spot-sys` 0.1 offers.

use spot_sys::{Effort, Error, Spot};

fn effort_type() {
    let _: &[Effort] = &[Effort::Thorough, Effort::Quick];
}

fn error_type() {
    let _: fn(String) -> Error = Error::Exception;
    let _: &[Error] = &[Error::TooLarge];
}

fn spot_type() {
    let _: fn() -> Option<Spot> = Spot::linked;
    let _: fn(Spot) -> String = Spot::version;
    let _: fn(Spot, &str, Effort) -> Result<String, Error> = Spot::translate;
}
