//! RIFF WAVE, uncompressed.
//!
//! hound would not do: it has no 64-bit floats, which f64 filters need, reads 24 bits in a 32-bit
//! word from the wrong end, and loses its place after a chunk of odd length.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Cursor, Read, Seek, Write};

use biquad_model::filter::{Filter, Format};

use super::signal::{ByteStream, MOST_CHANNELS, SampleSource, Sink, fault, is_usable};

const PCM: u16 = 1;
const FLOAT: u16 = 3;
const EXTENSIBLE: u16 = 0xfffe;
/// What follows the tag in the GUID of an extensible format.
const GUID_TAIL: &[u8; 14] = b"\0\0\0\0\x10\0\x80\0\0\xaa\0\x38\x9b\x71";
const CONVERT: &str = "convert it to an integer or float WAV file, with SoX for example";

#[derive(Clone, Copy)]
struct WavFormat {
    is_float: bool,
    /// Of one sample.
    bytes: usize,
    /// As arecord writes S24_LE: 24 bits at the bottom of four bytes.
    is_low_aligned: bool,
    channels: usize,
    rate: u32,
}

impl WavFormat {
    fn parse(chunk: &[u8; 40]) -> io::Result<Self> {
        let short = |at: usize| u16::from_le_bytes([chunk[at], chunk[at + 1]]);
        let tag = match short(0) {
            EXTENSIBLE => short(24),
            tag => tag,
        };
        let [channels, frame, bits] = [2, 12, 14].map(|at| usize::from(short(at)));
        if tag != PCM && tag != FLOAT {
            return fault(format!("it is compressed (format {tag:#06x}); {CONVERT}"));
        }
        if !(1..=MOST_CHANNELS).contains(&channels) {
            return fault(format!(
                "it has {channels} channels, not 1 to {MOST_CHANNELS}"
            ));
        }
        let bytes = frame / channels;
        let is_low_aligned = (short(0), bits, bytes) == (PCM, 24, 4);
        if frame % channels != 0 || bits == 0 || (bytes != bits.div_ceil(8) && !is_low_aligned) {
            return fault(format!(
                "its header is damaged: {channels} samples of {bits} bits do not make \
                 a frame of {frame} bytes"
            ));
        }
        if !matches!((tag, bits), (PCM, ..=32) | (FLOAT, 32 | 64)) {
            return fault(format!("it has samples of {bits} bits; {CONVERT}"));
        }
        Ok(Self {
            is_float: tag == FLOAT,
            is_low_aligned,
            bytes,
            channels,
            rate: u32::from(short(4)) | u32::from(short(6)) << 16,
        })
    }

    /// As a share of full scale. Of integers, only bytes are unsigned.
    fn decode(self, sample: &[u8]) -> f64 {
        let mut word = [0; 8];
        word[8 - self.bytes..].copy_from_slice(sample);
        let word = u64::from_le_bytes(word) << if self.is_low_aligned { 8 } else { 0 };
        match (self.is_float, self.bytes) {
            (true, 4) => f32::from_bits((word >> 32) as u32).into(),
            (true, _) => f64::from_bits(word),
            (false, 1) => f64::from(sample[0]) / 128.0 - 1.0,
            (false, _) => f64::from((word >> 32) as i32) / 2147483648.0,
        }
    }

    fn frame(self) -> usize {
        self.bytes * self.channels
    }
}

pub struct WavReader {
    data: io::Take<ByteStream>,
    layout: WavFormat,
    format: Format,
    full_scale: f64,
    /// In bytes. Unknown if the file was written to a pipe.
    length: Option<u64>,
    frames_read: u64,
    /// Every bit that was set in a sample of 24 bits in four bytes.
    bits_used: u32,
    remarks: Vec<String>,
}

impl WavReader {
    pub fn new(mut bytes: ByteStream, filter: &Filter) -> io::Result<Self> {
        let format = filter.format;
        let (layout, whole, length) = header(&mut bytes).or_else(|why| match why.kind() {
            io::ErrorKind::UnexpectedEof => fault("it is cut short before its first sample"),
            _ => Err(why),
        })?;
        let mut start = Vec::new();
        bytes.by_ref().take(4).read_to_end(&mut start)?;
        // Programs that write to a pipe cannot go back to give the length, and put these values
        // instead.
        let is_unknown = match length {
            // FFmpeg and SoX.
            u32::MAX | 0x7fff_e000..=0x7fff_ffff => true,
            // arecord, unless more chunks follow.
            0x8000_0000 => whole <= length + 36,
            0 => !matches!(
                &start[..],
                b"" | b"LIST" | b"id3 " | b"ID3 " | b"cue " | b"JUNK" | b"bext" | b"iXML" | b"smpl"
            ),
            _ => false,
        };
        let remark = (is_unknown && length == 0).then(|| {
            "the header gives a length of 0, so all that follows it was read as samples".into()
        });
        let bytes: ByteStream = BufReader::new(Box::new(Cursor::new(start).chain(bytes)));
        let length = (!is_unknown).then_some(u64::from(length));
        Ok(Self {
            data: bytes.take(length.unwrap_or(u64::MAX)),
            layout,
            format,
            full_scale: filter.full_scale(),
            length,
            frames_read: 0,
            bits_used: 0,
            remarks: remark.into_iter().collect(),
        })
    }

    /// A zero byte pads an odd number of bytes. If the length is unknown, only its position tells it
    /// from a sample.
    fn drop_pad(&mut self, raw: &mut Vec<u8>) -> io::Result<()> {
        let frame = self.layout.frame();
        let total = self.frames_read * frame as u64 + raw.len() as u64;
        let may_be_pad = total.is_multiple_of(2)
            && raw.last() == Some(&0)
            && (raw.len() - 1).is_multiple_of(frame);
        if self.length.is_none() && may_be_pad && self.data.fill_buf()?.is_empty() {
            raw.pop();
            if frame == 1 {
                self.remarks.push("the last byte was taken for padding, not for a sample of -1.0; a WAV file that was not written to a pipe leaves no doubt".into());
            }
        }
        Ok(())
    }
}

/// Reads up to the samples, and gives the lengths in bytes of the file and of the samples.
fn header(bytes: &mut ByteStream) -> io::Result<(WavFormat, u32, u32)> {
    fn four(bytes: &mut ByteStream) -> io::Result<[u8; 4]> {
        let mut four = [0; 4];
        bytes.read_exact(&mut four).map(|()| four)
    }
    let whole = match (&four(bytes)?, four(bytes)?, &four(bytes)?) {
        (b"RIFF", whole, b"WAVE") => u32::from_le_bytes(whole),
        (b"RIFX", ..) => return fault(format!("it is big-endian; {CONVERT}")),
        (b"RF64", ..) => return fault("it is RF64; split it into WAV files of under 4 GiB"),
        _ => return fault(format!("it is not a WAV file; {CONVERT}")),
    };
    let mut layout = None;
    loop {
        let (name, length) = (four(bytes)?, u32::from_le_bytes(four(bytes)?));
        let mut rest = u64::from(length).next_multiple_of(2);
        match (&name, layout) {
            (b"data", Some(layout)) => return Ok((layout, whole, length)),
            (b"data", None) => return fault("its header is damaged: the format is missing"),
            (b"fmt ", _) if length >= 16 => {
                let (mut chunk, used) = ([0; 40], length.min(40));
                bytes.read_exact(&mut chunk[..used as usize])?;
                layout = Some(WavFormat::parse(&chunk)?);
                rest -= u64::from(used);
            }
            ([0, ..], _) => return fault("its header is damaged: a chunk has no name"),
            _ => {}
        }
        io::copy(&mut bytes.take(rest), &mut io::sink())?;
    }
}

impl SampleSource for WavReader {
    fn channels(&self) -> usize {
        self.layout.channels
    }

    fn rate(&self) -> Option<u32> {
        Some(self.layout.rate)
    }

    fn read(&mut self, samples: &mut Vec<f64>, frames: usize) -> io::Result<()> {
        let (layout, mut raw) = (self.layout, Vec::new());
        let wanted = frames * layout.frame();
        (&mut self.data).take(wanted as u64).read_to_end(&mut raw)?;
        self.drop_pad(&mut raw)?;
        let first = self.frames_read;
        self.frames_read += (raw.len() / layout.frame()) as u64;
        if let Some(length) = self
            .length
            .filter(|_| raw.len() < wanted && self.data.limit() > 0)
        {
            return fault(format!(
                "it is cut short: {} of its {} frames are there",
                self.frames_read,
                length / layout.frame() as u64
            ));
        }
        if raw.len() % layout.frame() != 0 {
            return fault("it is cut short in the middle of a frame");
        }
        for (k, sample) in raw.chunks_exact(layout.bytes).enumerate() {
            let value = layout.decode(sample) * self.full_scale;
            let frame = first + (k / layout.channels) as u64 + 1;
            if let (true, &[low, middle, high, spare]) = (layout.is_low_aligned, sample) {
                if !matches!((spare, high), (0, _) | (0xff, 0x80..)) {
                    return fault(format!(
                        "it seems to be arecord's S24_LE, but frame {frame} has more than 24 bits; {CONVERT}"
                    ));
                }
                self.bits_used |= u32::from_le_bytes([low, middle, high, 0]);
            }
            if !is_usable(value, self.format) {
                return fault(format!(
                    "frame {frame} holds {value:e}, which no filter can take"
                ));
            }
            samples.push(value);
        }
        Ok(())
    }

    fn remarks(&self) -> Vec<String> {
        let may_be_high = self.bits_used != 0 && self.bits_used & 0xff == 0;
        let doubt = may_be_high.then(|| "the samples were read as arecord's S24_LE, but never use their lowest byte; if they fill their words from the top, they were read 48 dB too loud".into());
        self.remarks.iter().cloned().chain(doubt).collect()
    }
}

/// Writes the filter's own samples, so that no bit is lost.
pub struct WavWriter {
    to: BufWriter<File>,
    layout: WavFormat,
    format: Format,
    full_scale: f64,
    /// Of the samples so far, in bytes.
    length: u32,
}

impl WavWriter {
    pub fn new(to: BufWriter<File>, channels: usize, filter: &Filter, fs: f64) -> io::Result<Self> {
        let format = filter.format;
        let layout = WavFormat {
            is_float: !format.is_fixed(),
            is_low_aligned: false,
            bytes: match format {
                Format::Q15 => 2,
                Format::Q31 | Format::F32 => 4,
                Format::F64 => 8,
            },
            channels,
            rate: fs.round() as u32,
        };
        if layout.rate == 0 || fs.round() * layout.frame() as f64 > f64::from(u32::MAX) {
            return fault(format!(
                "WAV cannot hold a rate of {fs} Hz; write to a .csv file"
            ));
        }
        let mut writer = Self {
            to,
            layout,
            format,
            full_scale: filter.full_scale(),
            length: 0,
        };
        writer.header()?;
        Ok(writer)
    }

    fn header(&mut self) -> io::Result<()> {
        let WavFormat {
            is_float,
            bytes,
            channels,
            rate,
            ..
        } = self.layout;
        let (frame, bits) = (self.layout.frame() as u32, 8 * bytes as u32);
        let tag = if is_float { FLOAT } else { PCM };
        let is_extensible = channels > 2 || self.format == Format::Q31;
        let outer_tag = u32::from(if is_extensible { EXTENSIBLE } else { tag });
        let words =
            |words: &[u32]| -> Vec<u8> { words.iter().flat_map(|w| w.to_le_bytes()).collect() };
        let mut format = words(&[
            outer_tag | (channels as u32) << 16,
            rate,
            rate * frame,
            frame | bits << 16,
        ]);
        if is_extensible {
            // 22 more bytes: the valid bits, no speaker positions, and the GUID.
            format.extend(words(&[22 | bits << 16, 0]));
            format.extend(tag.to_le_bytes().iter().chain(GUID_TAIL));
        } else if is_float {
            format.extend([0, 0]);
        }
        let head = |name: &[u8; 4], length: u32| [*name, length.to_le_bytes()].concat();
        let mut chunks = [b"WAVE".to_vec(), head(b"fmt ", format.len() as u32), format].concat();
        if is_float {
            chunks.extend([head(b"fact", 4), words(&[self.length / frame])].concat());
        }
        chunks.extend(head(b"data", self.length));
        self.to.rewind().or_else(|why| match why.kind() {
            io::ErrorKind::NotSeekable => fault("WAV cannot go to a pipe; name a file"),
            _ => Err(why),
        })?;
        self.to
            .write_all(&[head(b"RIFF", chunks.len() as u32 + self.length), chunks].concat())
    }
}

impl Sink for WavWriter {
    fn write(&mut self, samples: &[f64]) -> io::Result<()> {
        /// Leaves room for the header in the file's own length.
        const MOST_BYTES: u32 = u32::MAX - 128;
        self.length = self
            .length
            .saturating_add((samples.len() * self.layout.bytes) as u32);
        if self.length > MOST_BYTES {
            return fault(
                "a WAV file cannot exceed 4 GiB; split the input, or write to a .csv file",
            );
        }
        // A WAV file's samples fill their words from the top.
        let up = self.format.full_scale() / self.full_scale;
        samples
            .iter()
            .map(|y| y * up)
            .try_for_each(|y| match self.format {
                Format::Q15 => self.to.write_all(&(y as i16).to_le_bytes()),
                Format::Q31 => self.to.write_all(&(y as i32).to_le_bytes()),
                Format::F32 => self.to.write_all(&(y as f32).to_le_bytes()),
                Format::F64 => self.to.write_all(&y.to_le_bytes()),
            })
    }

    fn finish(&mut self) -> io::Result<()> {
        self.header()?;
        self.to.flush()
    }
}
