//! Binary files whose header is put right, so that changes get past the checksum to the decoder.

#![no_main]

#[path = "../../../crates/formats/tests/it/exercise.rs"]
mod exercise;

const HEADER: usize = 24;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    exercise::exercise(&exercise::sealed(bytes.get(HEADER..).unwrap_or_default()));
});
