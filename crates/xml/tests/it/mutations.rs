//! Damaged files get an error with a place, and never a panic.

use fastrand::Rng;

use crate::exercise::exercise;

const SEEDS: [&str; 2] = [
    "<?xml version='1.0' encoding='UTF-8'?><!DOCTYPE a [<!ENTITY e '<b>&#233;</b>'>
     <!ENTITY % p '<!ATTLIST b c NMTOKENS \"x  y\">'>%p;]><!--c-->
     <a xmlns='u' xmlns:p='v' p:q=\"&lt;é\">&e;<![CDATA[]]]><?p d?><p:c/></a>",
    "<!ENTITY % on 'INCLUDE'><!ENTITY % m 'b | c'><![%on;[<!ELEMENT a ((%m;)*, b?)+>]]>
     <![IGNORE[<![x[]]>]]><!ELEMENT b (#PCDATA | %m;)*><!ELEMENT c ANY><!ENTITY e '%m;'>
     <!NOTATION n PUBLIC 'n'><!ENTITY g SYSTEM 'g' NDATA n>
     <!ATTLIST b i ID #REQUIRED r IDREFS #IMPLIED k (x|y) 'x' xmlns CDATA #FIXED '&e;'>\x0c\
     <a><b i='i' r='i i'>&e;</b><c/></a>",
];

fn mutated(rng: &mut Rng) -> Vec<u8> {
    let mut bytes = SEEDS[rng.usize(..SEEDS.len())].as_bytes().to_vec();
    for _ in 0..rng.u8(1..4) {
        let at = rng.usize(..bytes.len());
        let other = SEEDS[rng.usize(..SEEDS.len())].as_bytes();
        let piece = match rng.u8(..4) {
            0 => vec![rng.u8(..)],
            1 => Vec::new(),
            _ => other
                .iter()
                .skip(rng.usize(..other.len()))
                .take(rng.usize(1..12))
                .copied()
                .collect(),
        };
        bytes.splice(at..bytes.len().min(at + rng.usize(..6)), piece);
    }
    bytes
}

#[test]
fn mutated_files_are_read_or_refused() {
    assert!(SEEDS.iter().all(|seed| exercise(seed.as_bytes())));
    let read = (0..5000).filter(|&seed| exercise(&mutated(&mut Rng::with_seed(seed)))).count();
    assert!((100..2500).contains(&read), "{read}");
}
