//! Lines of text in any usual encoding, and their cells, in bounded memory.

use std::io::{self, Read};

use csv_core::{ReadRecordResult, ReaderBuilder};

use super::signal::{ByteStream, fault};

const LONGEST_LINE: usize = 1 << 16;

pub struct Lines {
    bytes: io::Bytes<ByteStream>,
    /// How two bytes make a unit, in UTF-16.
    wide: Option<fn([u8; 2]) -> u16>,
    after_return: bool,
    /// Of the latest line.
    pub number: u64,
}

impl Lines {
    /// `start` is a copy of the first bytes.
    pub fn new(bytes: ByteStream, start: &[u8]) -> Self {
        let wide: Option<fn([u8; 2]) -> u16> = match start {
            [0xff, 0xfe, ..] | [1..=255, 0, ..] => Some(u16::from_le_bytes),
            [0xfe, 0xff, ..] | [0, 1..=255, ..] => Some(u16::from_be_bytes),
            _ => None,
        };
        Self {
            bytes: bytes.bytes(),
            wide,
            after_return: false,
            number: 0,
        }
    }

    fn unit(&mut self) -> io::Result<Option<u16>> {
        let Some(first) = self.bytes.next().transpose()? else {
            return Ok(None);
        };
        let Some(join) = self.wide else {
            return Ok(Some(first.into()));
        };
        match self.bytes.next().transpose()? {
            Some(second) => Ok(Some(join([first, second]))),
            None => fault("it is UTF-16 that is cut short"),
        }
    }

    pub fn next(&mut self) -> io::Result<Option<String>> {
        let mut units = Vec::new();
        self.number += 1;
        loop {
            let unit = self.unit()?;
            let after_return = std::mem::replace(&mut self.after_return, unit == Some(0x0d));
            match unit {
                None if units.is_empty() => return Ok(None),
                Some(0x0a) if after_return => {}
                None | Some(0x0a | 0x0d) => break,
                Some(0) => return fault("it is neither WAV nor text in UTF-8 or UTF-16"),
                Some(_) if units.len() == LONGEST_LINE => {
                    let number = self.number;
                    return fault(format!(
                        "line {number} is too long; put each frame on a line of its own"
                    ));
                }
                Some(unit) => units.push(unit),
            }
        }
        let line = match self.wide {
            Some(_) => String::from_utf16_lossy(&units),
            None => {
                let bytes: Vec<u8> = units.iter().map(|&unit| unit as u8).collect();
                // A code page matters only to headings, and Latin-1 has their usual letters.
                String::from_utf8(bytes).unwrap_or_else(|other| {
                    other.as_bytes().iter().map(|&b| char::from(b)).collect()
                })
            }
        };
        // DOS tools end a file with Ctrl-Z.
        Ok(Some(line.trim_matches(['\u{feff}', '\x1a']).to_owned()))
    }
}

/// Cuts lines into cells.
pub struct Splitter {
    pub delimiter: u8,
    reader: csv_core::Reader,
}

impl Splitter {
    /// The delimiter that `line` has outside quotes; failing that, a blank.
    pub fn delimiter_of(line: &str) -> u8 {
        let bare: String = line.split('"').step_by(2).collect();
        let mut delimiters = b";\t|,".iter().copied();
        delimiters
            .find(|&d| bare.trim().contains(char::from(d)))
            .unwrap_or(b' ')
    }

    pub fn for_line(line: &str) -> Self {
        let delimiter = Self::delimiter_of(line);
        Self {
            delimiter,
            reader: ReaderBuilder::new().delimiter(delimiter).build(),
        }
    }

    /// Trimmed, and without the empty ones at the end.
    pub fn cells(&mut self, line: &str) -> Vec<String> {
        let input = [line.as_bytes(), b"\n"].concat();
        let (mut text, mut ends) = (vec![0; input.len()], vec![0; input.len()]);
        self.reader.reset();
        let (result, _, _, count) = self.reader.read_record(&input, &mut text, &mut ends);
        if result != ReadRecordResult::Record {
            return vec![line.to_owned()];
        }
        let starts = std::iter::once(&0).chain(&ends);
        let cell = |(&start, &end)| String::from_utf8_lossy(&text[start..end]).trim().to_owned();
        let mut cells: Vec<String> = starts.zip(&ends[..count]).map(cell).collect();
        if self.delimiter == b' ' {
            cells.retain(|cell| !cell.is_empty());
        }
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        cells
    }
}
