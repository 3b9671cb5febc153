//! A file is read in the encoding that it declares.

use parsched_formats::{Read, ReadOptions, read};
use parsched_text::Faults;

use crate::{assert_says, pnml};

fn file(declaration: &str, name: &str) -> String {
    format!("{declaration}\n{}", pnml(&format!("<place id='{name}'/>")))
}

fn declaring(encoding: &str, name: &str) -> String {
    file(&format!("<?xml version='1.0' encoding='{encoding}'?>"), name)
}

fn latin(text: &str) -> Vec<u8> {
    text.chars().map(|character| u8::try_from(character).unwrap()).collect()
}

fn read_bytes(bytes: &[u8]) -> Result<Read, Faults> {
    read(bytes, &ReadOptions::default())
}

#[test]
fn names_keep_their_letters() {
    let marked = format!("\u{feff}{}", declaring("UTF-16", "Größe"));
    for bytes in [
        file("", "Größe").into_bytes(),
        format!("\u{feff}{}", declaring("UTF-8", "Größe")).into_bytes(),
        format!("\n  {}", declaring("UTF-8", "Größe")).into_bytes(),
        latin(&declaring("ISO-8859-1", "Größe")),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        declaring("UTF-16", "Größe").into_bytes(),
        declaring("US-ASCII", "Gr&#246;&#xdf;e").into_bytes(),
    ] {
        let read = read_bytes(&bytes).unwrap();
        assert_eq!((&*read.net.places()[0].name, read.warnings), ("Größe", vec![]));
    }
    let japanese = declaring("Shift_JIS", "倉庫");
    let read = read_bytes(&encoding_rs::SHIFT_JIS.encode(&japanese).0).unwrap();
    assert_eq!(read.net.places()[0].name, "倉庫");
}

#[test]
fn the_misspelt_declaration_of_some_pipe_examples_does_no_harm() {
    let text = file("<?pipe.petrinet.xml version=\"1.0\" encoding=\"iso-8859-1\"?>", "a");
    assert_eq!(read_bytes(text.as_bytes()).unwrap().net.places()[0].name, "a");
}

#[test]
fn a_declaration_that_does_not_fit_is_pointed_out() {
    let doubtful = read_bytes(declaring("ISO-8859-1", "Größe").as_bytes()).unwrap();
    assert_says(&doubtful.warnings[0], "it looks like UTF-8");
    assert_says(read_bytes(&latin(&declaring("UTF-8", "Größe"))).unwrap_err(), "line 3");
    assert_says(
        read_bytes(&latin(&declaring("runes", "Größe"))).unwrap_err(),
        "`runes` is unknown",
    );
}
