//! The Rust side of `benches/checks.py`: reads and checks each transducer on standard input.
//!
//! The texts are separated by empty lines. It prints how many are shape preserving.

use treeshape_formats::Reader;
use treeshape_normalize::{Budget, Decide, Pipeline};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut keeping = 0;
    for text in std::io::read_to_string(std::io::stdin())?.split("\n\n") {
        let transducer = Reader::new().read_text::<Pipeline>(text, &Budget::default())?.object;
        keeping += usize::from(transducer.shape_preservation(&Budget::default())?.holds());
    }
    println!("{keeping}");
    Ok(())
}
