//! Writes a zip archive of deflated files, with a fixed date so that equal meshes give equal bytes.

use flate2::write::DeflateEncoder;
use flate2::{Compression, CrcWriter};
use std::io::{self, BufWriter, Write};

/// The version that deflate needs, no flags, the method deflate, and midnight on 1 January 1980.
const COMMON_FIELDS: [u16; 5] = [20, 0, 8, 0, 0x21];
/// The higher levels take several times as long for a few percent.
const LEVEL: Compression = Compression::new(3);

/// Held in memory, since each header comes before its data and the output may be a pipe.
#[derive(Default)]
pub(super) struct Archive {
    files: Vec<u8>,
    directory: Vec<u8>,
    count: u16,
}

fn word(size: u64) -> io::Result<[u8; 4]> {
    let cause = "a 3MF file is written only up to 4 GiB of text; raise the tolerance";
    u32::try_from(size).map(u32::to_le_bytes).map_err(|_| super::refusal(cause))
}

impl Archive {
    pub fn add(
        &mut self,
        name: &str,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        let deflater = CrcWriter::new(DeflateEncoder::new(Vec::new(), LEVEL));
        let mut text = BufWriter::with_capacity(1 << 16, deflater);
        fill(&mut text)?;
        let text = text.into_inner()?;
        let (checksum, deflater) = (text.crc().sum(), text.into_inner());
        let (size, data) = (deflater.total_in(), deflater.finish()?);

        let mut fields = COMMON_FIELDS.map(u16::to_le_bytes).concat();
        fields.extend([checksum.to_le_bytes(), word(data.len() as u64)?, word(size)?].concat());
        fields.extend([name.len() as u16, 0].map(u16::to_le_bytes).concat());
        let (offset, name) = (word(self.files.len() as u64)?, name.as_bytes());
        let made_by = COMMON_FIELDS[0].to_le_bytes();
        self.directory
            .extend([&b"PK\x01\x02"[..], &made_by, &fields, &[0; 10], &offset, name].concat());
        self.files.extend([&b"PK\x03\x04"[..], &fields, name, &data].concat());
        self.count += 1;
        Ok(())
    }

    pub fn write_to(self, mut output: impl Write) -> io::Result<()> {
        let counts = [0, 0, self.count, self.count].map(u16::to_le_bytes).concat();
        let (size, offset) = (word(self.directory.len() as u64)?, word(self.files.len() as u64)?);
        let end = [&b"PK\x05\x06"[..], &counts, &size, &offset, &[0; 2]].concat();
        [self.files, self.directory, end].iter().try_for_each(|bytes| output.write_all(bytes))
    }
}
