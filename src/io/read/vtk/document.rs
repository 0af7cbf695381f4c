//! The XML of a VTK file, and its arrays in any form.
//!
//! The parser fetches nothing and expands no entity but XML's own five.

use std::borrow::Cow;

use quick_xml::events::{BytesStart, Event};

use super::encoded::{from_base64, Encoding};
use crate::error::{refuse, Error, ErrorKind, Result};
use crate::io::read::growth::push;
use crate::io::read::linked::distinct;
use crate::io::read::numbers::{integer, natural};
use crate::io::read::reading::{Place, Reading};
use crate::io::read::scanner::{Layout, Number, Scanner};
use crate::io::read::text::{decode, quoted};
use crate::memory;

/// The start of an XML element.
pub(super) struct Opening {
    name: String,
    attributes: Vec<(String, String)>,
    pub place: Place,
}

impl Opening {
    fn new(start: &BytesStart, reading: &Reading) -> Result<Self> {
        let mut attributes = Vec::new();
        // The check for repeated names would take quadratic time.
        for attribute in start.attributes().with_checks(false) {
            let attribute = attribute.map_err(malformed)?;
            let value = reading.decode(&attribute.value);
            let value = quick_xml::escape::unescape(&value).map_err(malformed)?;
            push(&mut attributes, (decode(attribute.key.as_ref()).into(), value.trim().into()))?;
        }
        Ok(Self { name: decode(start.name().as_ref()).into(), attributes, place: reading.place.get() })
    }

    /// An attribute, which is blank if it is absent.
    pub fn get(&self, name: &str) -> &str {
        self.attributes
            .iter()
            .find(|attribute| attribute.0.eq_ignore_ascii_case(name))
            .map_or("", |attribute| &attribute.1)
    }
}

fn malformed(error: impl std::fmt::Display) -> Error {
    let cause: String = error.to_string().chars().filter(|c| !c.is_control()).take(120).collect();
    Error::new(ErrorKind::Parse, format!("the XML is malformed: {cause}"))
}

pub(super) struct DataArray {
    pub opening: Opening,
    /// The name of the element that holds it.
    pub section: String,
    text: Vec<u8>,
}

pub(super) struct Piece {
    pub opening: Opening,
    pub arrays: Vec<DataArray>,
}

impl Piece {
    pub fn find(&self, section: &str, name: Option<&str>) -> Option<&DataArray> {
        let is_named =
            |array: &DataArray| name.is_none_or(|name| array.opening.get("Name").eq_ignore_ascii_case(name));
        self.arrays.iter().find(|array| array.section == section && is_named(array))
    }

    /// The first index and the number of points along each axis of a structured piece.
    pub fn extent(&self) -> Result<([i64; 3], [i64; 3])> {
        let extent = self.opening.get("Extent").split_whitespace().map(|word| integer(word, "an extent"));
        let [x0, x1, y0, y1, z0, z1] = extent.collect::<Result<Vec<_>>>()?[..] else {
            refuse!(Parse, "the piece's Extent needs 6 numbers");
        };
        let size = |(first, last): (i64, i64)| last.saturating_sub(first).saturating_add(1).max(0);
        Ok(([x0, y0, z0], [(x0, x1), (y0, y1), (z0, z1)].map(size)))
    }

    pub fn required(&self, section: &str, name: Option<&str>) -> Result<&DataArray> {
        match self.find(section, name) {
            Some(array) => Ok(array),
            None => {
                refuse!(Parse, "the piece has no array {} in <{section}>", name.unwrap_or("of coordinates"))
            }
        }
    }
}

/// A file whose arrays are found and not yet decoded.
pub(super) struct Document<'b> {
    pub reading: &'b Reading,
    pub kind: String,
    /// The element of that name.
    pub data_set: Option<Opening>,
    encoding: Encoding,
    pub pieces: Vec<Piece>,
    /// What follows the underscore of `<AppendedData>`.
    appended: &'b [u8],
    appended_is_raw: bool,
    /// Where each appended array starts, ascending.
    offsets: Vec<usize>,
}

impl<'b> Document<'b> {
    pub fn parse(bytes: &'b [u8], reading: &'b Reading) -> Result<Self> {
        let mut document = Self {
            reading,
            kind: String::new(),
            data_set: None,
            encoding: Encoding::new(bytes.len()),
            pieces: Vec::new(),
            appended: &[],
            appended_is_raw: false,
            offsets: Vec::new(),
        };
        memory::ensure(bytes.len(), 2, "the XML")?;
        let mut parser = quick_xml::Reader::from_reader(bytes);
        parser.config_mut().expand_empty_elements = true;
        // The names of the open elements. An array's are VTKFile, the kind, Piece, its section and DataArray.
        let mut path: Vec<String> = Vec::new();
        let mut at = 0;
        let mut line = 1;
        loop {
            let start = std::mem::replace(&mut at, parser.buffer_position() as usize);
            line += bytes[start..at].iter().filter(|&&byte| byte == b'\n').count() as u64;
            reading.place.set(Place { file: 0, binary: false, number: line });
            let in_array =
                matches!(&path[..], [_, _, piece, _, array] if piece == "Piece" && array == "DataArray");
            let array =
                document.pieces.last_mut().and_then(|piece| piece.arrays.last_mut()).filter(|_| in_array);
            match (parser.read_event().map_err(malformed)?, array) {
                (Event::Start(start), _) => {
                    let opening = Opening::new(&start, reading)?;
                    if opening.name == "AppendedData" {
                        // Raw data is no XML, so the parser must stop here.
                        document.set_appended(&opening, &bytes[parser.buffer_position() as usize..])?;
                        break;
                    }
                    push(&mut path, opening.name.clone())?;
                    document.open(opening, &path)?;
                }
                (Event::End(_), _) if path.len() == 1 => break,
                (Event::End(_), _) => _ = path.pop(),
                (Event::Text(text), Some(array)) => array.text.extend_from_slice(&text),
                (Event::CData(text), Some(array)) => array.text.extend_from_slice(&text),
                (Event::GeneralRef(name), Some(_)) if !name.is_char_ref() => {
                    refuse!(
                        Unsupported,
                        "an array holds the entity {}, and none is expanded",
                        quoted(&decode(&name))
                    )
                }
                (Event::GeneralRef(name), Some(array)) => match name.resolve_char_ref().map_err(malformed)? {
                    Some(letter) if letter.is_ascii() => array.text.push(letter as u8),
                    _ => refuse!(Parse, "an array holds a letter that is not ASCII"),
                },
                (Event::DocType(text), _) if decode(&text).contains("<!ENTITY") => {
                    refuse!(Unsupported, "the file declares an XML entity, and none is expanded")
                }
                (Event::Eof, _) => refuse!(Parse, "the file ends before </VTKFile>"),
                _ => {}
            }
        }
        Ok(document)
    }

    /// Takes the start of an element, which is the last in `path`.
    fn open(&mut self, opening: Opening, path: &[String]) -> Result<()> {
        match (opening.name.as_str(), path.len(), self.pieces.last_mut()) {
            ("VTKFile", 1, _) => self.set_header(&opening),
            (other, 1, _) => {
                refuse!(Unsupported, "the format is not known: it is XML with the root {}", quoted(other))
            }
            (name, 2, _) if name == self.kind => {
                self.data_set = Some(opening);
                Ok(())
            }
            ("Piece", 3, _) => push(&mut self.pieces, Piece { opening, arrays: Vec::new() }),
            ("DataArray", 5, Some(piece)) if path[2] == "Piece" => {
                self.reading.spend(path[3].len())?;
                push(&mut piece.arrays, DataArray { opening, section: path[3].clone(), text: Vec::new() })
            }
            ("DataArray" | "Array", ..) => match opening.get("offset").parse() {
                Ok(offset) => push(&mut self.offsets, offset),
                Err(_) => Ok(()),
            },
            _ => Ok(()),
        }
    }

    fn set_header(&mut self, root: &Opening) -> Result<()> {
        self.kind = root.get("type").into();
        if !["UnstructuredGrid", "PolyData", "StructuredGrid", "RectilinearGrid", "ImageData"]
            .contains(&root.get("type"))
        {
            refuse!(
                Unsupported,
                "a VTKFile of type {} is not supported: save it as one .vtu",
                quoted(&self.kind)
            );
        }
        self.encoding.layout = match root.get("byte_order") {
            "" | "LittleEndian" => Layout::LittleEndian,
            "BigEndian" => Layout::BigEndian,
            other => refuse!(Parse, "expected a byte order, and found {}", quoted(other)),
        };
        self.encoding.header_width = match root.get("header_type") {
            "" | "UInt32" | "Int32" => 4,
            "UInt64" | "Int64" => 8,
            other => refuse!(Parse, "expected the header type UInt32 or UInt64, and found {}", quoted(other)),
        };
        self.encoding.compressor = root.get("compressor").chars().take(40).collect();
        Ok(())
    }

    fn set_appended(&mut self, opening: &Opening, rest: &'b [u8]) -> Result<()> {
        let Some(data) = rest.trim_ascii_start().strip_prefix(b"_") else {
            refuse!(Parse, "<AppendedData> does not start with an underscore");
        };
        self.appended_is_raw = opening.get("encoding") == "raw";
        let end = if self.appended_is_raw { None } else { data.iter().position(|&byte| byte == b'<') };
        self.appended = &data[..end.unwrap_or(data.len())];
        let arrays = self.pieces.iter().flat_map(|piece| &piece.arrays);
        self.offsets.extend(arrays.filter_map(|array| array.opening.get("offset").parse::<usize>().ok()));
        self.offsets = distinct(std::mem::take(&mut self.offsets));
        Ok(())
    }

    /// An appended array's header and data, which last until the next array's.
    fn appended_bytes(&self, array: &DataArray) -> Result<Cow<'b, [u8]>> {
        let start = natural(array.opening.get("offset"), "an offset")? as usize;
        let next = self.offsets.get(self.offsets.partition_point(|&offset| offset <= start));
        let Some(bytes) = self.appended.get(start..*next.unwrap_or(&usize::MAX).min(&self.appended.len()))
        else {
            refuse!(Parse, "the offset {start} lies past the end of the appended data");
        };
        // Any number of arrays could name the same offset.
        self.reading.spend(bytes.len())?;
        if self.appended_is_raw {
            Ok(bytes.into())
        } else {
            from_base64(bytes).map(Cow::Owned)
        }
    }

    /// All the numbers of an array, each read by `number`.
    fn values<T>(&self, array: &DataArray, number: impl Fn(&Scanner, Number) -> Result<T>) -> Result<Vec<T>> {
        self.reading.place.set(array.opening.place);
        let kind = number_kind(array.opening.get("type"))?;
        let format = match array.opening.get("format") {
            "" if array.opening.get("offset").is_empty() => "ascii",
            "" => "appended",
            stated => stated,
        };
        let (layout, bytes) = match format {
            "ascii" => (Layout::Text, array.text.trim_ascii().to_vec()),
            "binary" => (self.encoding.layout, self.encoding.data(&from_base64(&array.text)?)?.into_owned()),
            "appended" => {
                (self.encoding.layout, self.encoding.data(&self.appended_bytes(array)?)?.into_owned())
            }
            other => {
                refuse!(Parse, "expected the format ascii, binary or appended, and found {}", quoted(other))
            }
        };
        // What is unpacked counts as input.
        self.reading.grant(if self.encoding.compressor.is_empty() { 0 } else { bytes.len() / 16 });
        let scanner = Scanner::new(self.reading, 0, bytes);
        scanner.layout.set(layout);
        let mut values = Vec::new();
        while !scanner.rest().is_empty() {
            let value = number(&scanner, kind);
            self.reading.place.set(array.opening.place);
            push(&mut values, value?)?;
        }
        Ok(values)
    }

    pub fn reals(&self, array: &DataArray) -> Result<Vec<f64>> {
        self.values(array, |scanner, kind| scanner.real(kind, "a value"))
    }

    pub fn naturals(&self, array: &DataArray, what: &str) -> Result<Vec<i64>> {
        self.values(array, |scanner, kind| scanner.natural(kind, what))
    }
}

fn number_kind(name: &str) -> Result<Number> {
    let digits = name.trim_start_matches(char::is_alphabetic);
    Ok(match (&name[..name.len() - digits.len()], digits.parse::<usize>()) {
        ("Int", Ok(bits @ (8 | 16 | 32 | 64))) => Number::Signed(bits / 8),
        ("UInt", Ok(bits @ (8 | 16 | 32 | 64))) => Number::Unsigned(bits / 8),
        ("Float", Ok(bits @ (32 | 64))) => Number::Real(bits / 8),
        _ => refuse!(Parse, "expected a VTK number type, and found {}", quoted(name)),
    })
}
