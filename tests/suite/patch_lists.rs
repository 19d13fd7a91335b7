//! The readers of .bpt files and of Newell's patch lists.

use crate::measures::Measures;
use trimtess::formats::{Document, ReadError, ReadOptions, read};

fn parse(text: &str) -> Result<Document, ReadError> {
    crate::seeds::keep("patch_lists", text.as_bytes());
    read(text.as_bytes(), &ReadOptions::default())
}

const BPT: &str = "# a strip\n1\n1 2\n0 0 0\n1 0 0 # middle\n2 0 0\n\n0 3 0\n1 3 0\n2 3 0";

fn newell(first_index: &str) -> String {
    let points: String =
        (0..16).map(|index| format!("{},{},0.0\n", index % 4, index / 4)).collect();
    format!("1\n{first_index},2,3,4,5,6,7,8,9,10,11,12,13,14,15,16\n16\n{points}")
}

#[test]
fn both_forms_are_read_row_by_row() {
    for (text, area) in [(BPT.to_owned(), 6.0), (newell("1"), 9.0), (newell("-1"), 9.0)] {
        let measures = Measures::of(&parse(&text).unwrap().model);
        measures.assert_area(area);
        assert!(measures.facing.z > 0.0);
    }
}

#[test]
fn damage_is_reported_with_its_line() {
    let cases = [
        (
            BPT.replace("\n1\n", "\n99999999999\n"),
            "line 10: the file ends where a degree from 1 to 25 is due",
        ),
        (BPT.replace("1 2\n", "1 26\n"), "line 3: \"26\" is not a degree from 1 to 25"),
        (BPT.replace("2 0 0", "2 nan 0"), "line 6: \"nan\" is not a finite coordinate"),
        (
            format!("{BPT}\n1 1"),
            "line 11: \"1\" follows the last of the patches that the file announces",
        ),
        (newell("17"), "line 2: point 17 is not among points 1 to 16"),
        (newell("0"), "line 2: point 0 is not among points 1 to 16"),
    ];
    for (text, message) in cases {
        assert_eq!(parse(&text).unwrap_err().to_string(), message);
    }
}
