//! The binary arrays of VTK's XML files: a header and then the data, perhaps compressed, perhaps in base64.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::io::Read;

use base64::prelude::{Engine, BASE64_STANDARD};
use flate2::bufread::ZlibDecoder;
use xz4rust::XzDecoder;

use crate::error::{refuse, Result};
use crate::io::read::scanner::Layout;
use crate::memory;

/// A file's arrays may unpack to this many bytes, and so many more for each byte of the file.
const UNPACK_LIMIT: (u64, u64) = (16 << 20, 256);
/// The bytes of LZMA's dictionary at its highest level.
const XZ_DICTIONARY: usize = 64 << 20;

/// How all the binary arrays of a file are stored.
pub(super) struct Encoding {
    pub layout: Layout,
    /// The bytes in each number of a header.
    pub header_width: usize,
    /// The name of the compressor, which is blank if there is none.
    pub compressor: String,
    file_size: usize,
    unpacked: Cell<u64>,
    /// Made on first use, since its dictionary is large.
    xz: RefCell<Option<Box<XzDecoder<'static>>>>,
}

impl Encoding {
    pub fn new(file_size: usize) -> Self {
        Self {
            layout: Layout::LittleEndian,
            header_width: 4,
            compressor: String::new(),
            file_size,
            unpacked: 0.into(),
            xz: RefCell::default(),
        }
    }

    /// The data of the array that starts `bytes`.
    pub fn data<'b>(&self, mut bytes: &'b [u8]) -> Result<Cow<'b, [u8]>> {
        match self.compressor.as_str() {
            "" => {
                let size = self.number(&mut bytes)?;
                take(&mut bytes, size).map(Cow::Borrowed)
            }
            "vtkZLibDataCompressor" => self.unpack(bytes, from_zlib).map(Cow::Owned),
            "vtkLZ4DataCompressor" => self.unpack(bytes, from_lz4).map(Cow::Owned),
            "vtkLZMADataCompressor" => {
                memory::ensure(XZ_DICTIONARY, 1, "unpacking an array")?;
                let mut decoder = self.xz.borrow_mut();
                let decoder = decoder.get_or_insert_with(|| {
                    XzDecoder::in_heap_with_alloc_dict_size(XZ_DICTIONARY, XZ_DICTIONARY)
                });
                self.unpack(bytes, |block, out| from_xz(decoder, block, out)).map(Cow::Owned)
            }
            other => refuse!(
                Unsupported,
                "the compressor {other:?} is not supported: save with zlib, LZ4 or LZMA, or with none"
            ),
        }
    }

    fn number(&self, bytes: &mut &[u8]) -> Result<u64> {
        Ok(self.layout.bits(take(bytes, self.header_width as u64)?))
    }

    /// The header gives the number of blocks, their size, the size of the last if it is
    /// shorter, and then the compressed size of each.
    fn unpack(&self, mut bytes: &[u8], mut decode: impl FnMut(&[u8], &mut [u8]) -> bool) -> Result<Vec<u8>> {
        let blocks = self.number(&mut bytes)?;
        let full_size = self.number(&mut bytes)?;
        let last_size = Some(self.number(&mut bytes)?).filter(|&size| size > 0).unwrap_or(full_size);
        let mut sizes = take(&mut bytes, blocks.saturating_mul(self.header_width as u64))?;
        let total =
            blocks.checked_sub(1).map_or(0, |full| full.saturating_mul(full_size).saturating_add(last_size));

        let limit = UNPACK_LIMIT.0 + UNPACK_LIMIT.1 * self.file_size as u64;
        self.unpacked.set(self.unpacked.get().saturating_add(total));
        if self.unpacked.get() > limit {
            refuse!(
                SizeLimit,
                "the arrays would unpack to {} bytes or more, and the limit for a file of this size is {limit}",
                self.unpacked.get()
            );
        }
        let mut data = memory::filled(usize::try_from(total).unwrap_or(usize::MAX), 0, "unpacking an array")?;
        let mut rest = &mut data[..];
        for block in 1..=blocks {
            let size = self.number(&mut sizes)?;
            let packed = take(&mut bytes, size)?;
            let target;
            (target, rest) = rest.split_at_mut(if block == blocks { last_size } else { full_size } as usize);
            if !decode(packed, target) {
                refuse!(Parse, "compressed block {block} of an array is damaged, or not of its stated size");
            }
        }
        Ok(data)
    }
}

// Each of these tells whether a block is sound, and fills `out` exactly.

fn from_zlib(block: &[u8], out: &mut [u8]) -> bool {
    let mut decoder = ZlibDecoder::new(block);
    // Reading on to the end checks the block's sum.
    decoder.read_exact(out).is_ok() && matches!(decoder.read(&mut [0]), Ok(0))
}

fn from_lz4(block: &[u8], out: &mut [u8]) -> bool {
    lz4_flex::block::decompress_into(block, out).is_ok_and(|size| size == out.len())
}

fn from_xz(decoder: &mut XzDecoder, mut block: &[u8], mut out: &mut [u8]) -> bool {
    decoder.reset();
    loop {
        let mut spare = [0];
        let is_full = out.is_empty();
        let Ok(step) = decoder.decode(block, if is_full { &mut spare } else { out }) else { return false };
        if is_full && step.output_produced() > 0 {
            return false;
        }
        block = &block[step.input_consumed()..];
        out = &mut out[step.output_produced()..];
        if step.is_end_of_stream() || !step.made_progress() {
            return step.is_end_of_stream() && out.is_empty();
        }
    }
}

fn take<'b>(bytes: &mut &'b [u8], count: u64) -> Result<&'b [u8]> {
    let Some((taken, rest)) = usize::try_from(count).ok().and_then(|count| bytes.split_at_checked(count))
    else {
        refuse!(Parse, "an array ends before the size that its header gives");
    };
    *bytes = rest;
    Ok(taken)
}

/// Decodes base64. A header may be encoded apart from its data, so padding may also stand in the middle.
pub(super) fn from_base64(text: &[u8]) -> Result<Vec<u8>> {
    memory::ensure(text.len(), 3, "decoding an array")?;
    let letters: Vec<u8> = text.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).collect();
    let mut bytes = Vec::with_capacity(letters.len());
    for run in letters.chunk_by(|&a, &b| a != b'=' || b == b'=') {
        if BASE64_STANDARD.decode_vec(run, &mut bytes).is_err() {
            refuse!(Parse, "an array is not valid base64");
        }
    }
    Ok(bytes)
}
