//! Any file. The format is told from the content, so the seeds choose the reader that is fuzzed.

#![no_main]

#[expect(dead_code, reason = "only the binary target seals its input")]
#[path = "../../../crates/formats/tests/it/exercise.rs"]
mod exercise;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    exercise::exercise(bytes);
});
