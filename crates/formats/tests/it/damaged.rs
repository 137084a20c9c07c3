//! A quick, seeded version of the fuzz targets.

use fastrand::Rng;
use treeshape_formats::Format;

use crate::exercise::{exercise, sealed};
use crate::{SAMPLES, bytes, object};

const MORE: [&str; 2] = [
    "q(a(x)) -> r(x, e)\nr(a(x), y) -> r(x, b(y))\nr(e, y) -> y\nkind top\ns(b(x)) -> s(x)\ns(e) -> e",
    "kind bottom-up\ninput f/2 e/0\nfinal q\ne -> q(e)\nf(q(x1), q(x2)) -> q(g(x2, x2))",
];

fn damage(rng: &mut Rng, original: &[u8]) -> Vec<u8> {
    const SIGNS: &[u8] = b"(),:.\"@#%=/<>-\\ \n\r[]{}0123\0\x01\x02\x80\xff";
    let mut bytes = original.to_vec();
    for _ in 0..rng.usize(1..3) {
        let (at, sign) = (rng.usize(..=bytes.len()), SIGNS[rng.usize(..SIGNS.len())]);
        let end = bytes.len().min(at + rng.usize(1..6));
        match rng.u8(..5) {
            0 => bytes.insert(at, sign),
            1 => drop(bytes.drain(at..end)),
            2 => {
                drop(bytes.splice(
                    at..at,
                    original[rng.usize(..original.len())..].iter().copied().take(9),
                ))
            }
            3 if at < bytes.len() => bytes[at] ^= 1 << rng.u8(..2),
            _ => drop(bytes.splice(at..bytes.len().min(at + 1), [sign])),
        }
    }
    bytes
}

fn survives(originals: impl Iterator<Item = Vec<u8>>, finish: impl Fn(&[u8]) -> Vec<u8>) {
    let (mut rng, mut outcomes) = (Rng::with_seed(8), [0; 2]);
    for original in originals {
        assert!(exercise(&finish(&original)));
        for _ in 0..500 {
            outcomes[usize::from(exercise(&finish(&damage(&mut rng, &original))))] += 1;
        }
    }
    assert!(outcomes.iter().all(|&count| count > 50), "{outcomes:?}");
}

fn samples() -> impl Iterator<Item = &'static str> {
    SAMPLES.into_iter().chain(MORE)
}

#[test]
fn texts() {
    survives(samples().map(Vec::from), <[u8]>::to_vec);
}

#[test]
fn json() {
    survives(samples().map(|text| bytes(&object(text), Format::Json)), <[u8]>::to_vec);
}

#[test]
fn binary_files_with_a_right_checksum() {
    survives(samples().map(|text| bytes(&object(text), Format::Binary).split_off(24)), sealed);
}

#[test]
fn trees_that_start_like_another_format() {
    for text in ["\"{\"\n\"a b\"", "\"%\"\nb", "\"Ops\"\na", "\"%\"(a, b)\nc"] {
        assert!(exercise(text.as_bytes()));
        assert_eq!(crate::shown(&object(crate::shown(&object(text)))), crate::shown(&object(text)));
    }
}
