//! Where the output goes. A file is written whole or not at all, and only the formatter writes over a
//! source file.

mod certificates;
mod destination;
mod draft;
mod results;

pub use self::certificates::Certificates;
pub use self::destination::{Destination, replace};
pub use self::results::{PagePlace, Results, layout, prints_page};
