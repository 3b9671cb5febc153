//! Damaged files are read or refused, and never cause a panic.

use parsched_formats::{ReadOptions, read, write_pnml, write_pnpro, write_prism};
use parsched_testkit::{Features, random_net};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const PIECES: [&str; 20] = [
    "",
    "0",
    "-1",
    "1e999",
    "4294967296",
    "0/0",
    "#",
    "#(",
    "#p0",
    "Min[",
    "'",
    "&amp;",
    "<",
    "é",
    "Default,",
    ",,",
    "\\u{",
    "Infinite",
    "<![CDATA[",
    "<!--",
];

fn samples() -> [String; 4] {
    let net = random_net(3, Features { wide: false, ..Features::ALL });
    [
        write_pnml(&net).unwrap().text,
        write_pnpro(&net).unwrap().text,
        include_str!("../../../../fixtures/nets/queue.xml").to_owned(),
        include_str!("../../../../fixtures/nets/repair.pnpro").to_owned(),
    ]
}

fn mangle(bytes: &mut Vec<u8>, rng: &mut impl Rng) {
    let at = rng.random_range(0..bytes.len());
    let next = |from: usize, marks: &[u8]| {
        (from..bytes.len()).find(|&index| marks.contains(&bytes[index])).unwrap_or(bytes.len() - 1)
    };
    let (range, piece) = match rng.random_range(0..6) {
        0 => (at..at + 1, vec![rng.random()]),
        1 => (next(at, b"\n")..next(next(at, b"\n") + 1, b"\n"), Vec::new()),
        2 => (at..at, bytes[at..next(at, b"\n")].to_vec()),
        // A value in quotes or between tags, which leaves the XML sound more often than not.
        _ => {
            let start = next(at, b"\">") + 1;
            (start..next(start, b"\"<").max(start), PIECES.choose(rng).unwrap().as_bytes().to_vec())
        }
    };
    bytes.splice(range, piece);
}

#[test]
fn mangled_files_are_refused_with_a_position_or_can_be_written_again() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    for sample in samples() {
        let mut outcomes = [0, 0];
        for _ in 0..600 {
            let mut bytes = sample.clone().into_bytes();
            (0..rng.random_range(1..=2)).for_each(|_| mangle(&mut bytes, &mut rng));
            let outcome = read(&bytes, &ReadOptions::default());
            outcomes[usize::from(outcome.is_ok())] += 1;
            match outcome {
                Ok(found) => {
                    let net = found.net;
                    write_prism(&net, &vec![9; net.places().len()]).unwrap();
                    for written in [write_pnml(&net), write_pnpro(&net)] {
                        crate::accepted(&written.unwrap().text);
                    }
                }
                Err(faults) => assert!(faults.iter().all(|fault| fault.line.is_some()), "{faults}"),
            }
        }
        assert!(outcomes.iter().all(|&count| count > 50), "{outcomes:?}");
    }
}

#[test]
fn a_file_that_is_cut_off_is_refused() {
    for sample in samples() {
        for length in (0..sample.trim_end().len()).step_by(7) {
            assert!(read(&sample.as_bytes()[..length], &ReadOptions::default()).is_err());
        }
    }
}
