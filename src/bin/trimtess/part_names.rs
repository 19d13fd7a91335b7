//! Names of files for parts. A part's name comes from a stranger, and must stay one plain name.

use std::collections::{HashMap, HashSet};

/// Well under the 255 bytes that file systems allow, with room for a number and extensions.
const MAX_BYTES: usize = 120;
const WINDOWS_DEVICES: [&str; 6] = ["con", "prn", "aux", "nul", "com", "lpt"];

/// Letters, digits, `-`, `+` and `_`: no separator, no dot, and nothing that a shell acts on.
pub fn plain_stem(name: &str) -> String {
    let is_plain = |letter: char| letter.is_alphanumeric() || "-+_".contains(letter);
    let mut stem = String::new();
    for letter in name.trim_start_matches(|letter: char| !letter.is_alphanumeric()).chars() {
        if stem.len() < MAX_BYTES {
            stem.push(if is_plain(letter) { letter } else { '_' });
        }
    }
    let word = stem.trim_end_matches(char::is_numeric).to_lowercase();
    let is_device = WINDOWS_DEVICES.contains(&word.as_str());
    if stem.is_empty() {
        "part".into()
    } else if is_device {
        stem + "_"
    } else {
        stem
    }
}

/// Hands out stems that differ, even where the file system ignores case.
#[derive(Default)]
pub struct Stems {
    taken: HashSet<String>,
    counts: HashMap<String, usize>,
}

impl Stems {
    pub fn next(&mut self, name: &str) -> String {
        let plain = plain_stem(name);
        let count = self.counts.entry(plain.to_lowercase()).or_default();
        loop {
            *count += 1;
            let stem = if *count == 1 { plain.clone() } else { format!("{plain}-{count}") };
            if self.taken.insert(stem.to_lowercase()) {
                return stem;
            }
        }
    }
}

#[test]
fn stems_are_plain_and_distinct() {
    let mut stems = Stems::default();
    for (name, stem) in [
        ("../../lid", "lid"),
        ("/tmp/a b", "tmp_a_b"),
        ("C:\\lid.x", "C__lid_x"),
        ("..", "part"),
        ("", "part-2"),
        ("-rf", "rf"),
        ("LID-2", "LID-2"),
        ("Lid", "Lid-3"),
        ("COM1", "COM1_"),
        ("支架\n", "支架_"),
    ] {
        assert_eq!(stems.next(name), stem);
    }
    assert_eq!(plain_stem(&"é".repeat(300)).len(), MAX_BYTES);
}
