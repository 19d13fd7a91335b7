//! Changes whole words, since changes of single bytes seldom get past a parser.

use fastrand::Rng;
use std::ops::Range;

const NUMBERS: &str = "0 1 -1 2 3 25 26 0.5 1E-7 1E-14 1E-300 5E-324 1E7 1E19 1E39 -1E154 1E308 \
                       -1E308 1E999 NaN 65536 2147483647 4294967296 9223372036854775807 \
                       -9223372036854775808 18446744073709551615 3.14159265358979 \
                       6.28318530717959";

/// The columns of an IGES record, and those of them that hold parameters.
const RECORD: usize = 80;
const PARAMETERS: usize = 64;

/// Mutates the first `size` bytes, and returns their new size, which is at most `most`.
pub fn mutate_text(buffer: &mut [u8], size: usize, most: usize, seed: u32) -> usize {
    let random = &mut Rng::with_seed(seed.into());
    let text = (random.u8(..4) > 0).then(|| with_another_word(&buffer[..size], random)).flatten();
    match text.filter(|text| text.len() <= most) {
        Some(text) => {
            buffer[..text.len()].copy_from_slice(&text);
            text.len()
        }
        None => libfuzzer_sys::fuzzer_mutate(buffer, size, most),
    }
}

fn words(text: &[u8]) -> Vec<Range<usize>> {
    let is_letter = |byte: &u8| byte.is_ascii_alphanumeric() || b"#_.+-".contains(byte);
    let mut end = 0;
    let runs = text.chunk_by(|a, b| is_letter(a) == is_letter(b)).filter_map(|run| {
        end += run.len();
        is_letter(&run[0]).then(|| end - run.len()..end)
    });
    runs.collect()
}

/// Names, references and numbers are each replaced by their like.
fn kind(word: &[u8]) -> (bool, bool) {
    (word[0].is_ascii_alphabetic(), word[0] == b'#')
}

fn with_another_word(text: &[u8], random: &mut Rng) -> Option<Vec<u8>> {
    let words = words(text);
    let old = random.choice(&words)?.clone();
    let wanted = kind(&text[old.clone()]);
    let choices: Vec<&[u8]> = if wanted == kind(b"0") && random.bool() {
        NUMBERS.split(' ').map(str::as_bytes).collect()
    } else {
        words.into_iter().map(|word| &text[word]).filter(|word| kind(word) == wanted).collect()
    };
    let new = random.choice(choices)?;
    let mut changed = [&text[..old.start], new, &text[old.end..]].concat();

    let start = text[..old.start].iter().rposition(|&byte| byte == b'\n').map_or(0, |at| at + 1);
    if text.get(start + RECORD) == Some(&b'\n') {
        // The later columns of an IGES record must stay where they are.
        let is_directory = text[start + RECORD - 8] == b'D';
        let padding = if is_directory {
            old.start.saturating_sub(new.len().saturating_sub(old.len()))
        } else {
            (start + PARAMETERS).max(old.end) - old.len().saturating_sub(new.len())
        };
        let surplus = padding..padding + new.len().saturating_sub(old.len());
        changed.splice(surplus, vec![b' '; old.len().saturating_sub(new.len())]);
    }
    Some(changed)
}
