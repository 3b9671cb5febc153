//! Damaged files are read or refused, and never cause a panic.

use parsched_crl::{Line, LineNet};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::fixture_text;

const PIECES: &str = ",~;~\t~\n~\r~\"~|~#~(~)~[~]~/*~//~r#\"~\\~ ~0~9~-~.~e11~e-11~é~\u{feff}~\0~\
                      end~ min~:~$~/h~Total~gauge~station~\n\n~%~'~first~unlimited~scrap";

fn mangle(text: &str, random: &mut impl Rng) -> String {
    let pieces: Vec<_> = PIECES.split('~').collect();
    let mut text = text.to_owned();
    for _ in 0..random.random_range(1..=3) {
        let start = text.floor_char_boundary(random.random_range(0..=text.len()));
        let length = [0, 0, 1, 5, 40, 9999][random.random_range(0..6)];
        let end = text.floor_char_boundary(start + length);
        text.replace_range(start..end, pieces[random.random_range(0..pieces.len())]);
    }
    text
}

#[test]
fn damaged_files_give_a_net_or_faults_with_their_lines() {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(0);
    let mut accepted = 0;
    let plants = [
        "../plants/example-plant.csv",
        "../v2/line.ron",
        "../demand/orders.csv",
        "../sheets/erp-export.csv",
    ];
    for name in ["cell.csv", "cell.ron", "example.csv", "uzam.csv"].into_iter().chain(plants) {
        let read = if name.ends_with("ron") { Line::from_ron } else { Line::from_table };
        let original = fixture_text(name);
        for _ in 0..700 {
            let text = mangle(&original, random);
            match read(&text) {
                Ok((line, _)) => {
                    let bound = line.bottleneck().bound;
                    assert!(bound > 0.0 && bound.is_finite(), "{text}");
                    assert!(!LineNet::new(&line).counts().is_empty());
                    accepted += 1;
                }
                Err(faults) => assert!(faults.iter().all(|f| f.line.is_some()), "{faults}"),
            }
        }
    }
    assert!(accepted > 200, "{accepted}");
}
