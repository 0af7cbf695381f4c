//! Tells a file's format: by its content, and failing that by its name.

use std::path::Path;

use super::numbers::real;
use super::scanner::Scanner;
use super::text::{starts_with, words};
use crate::error::{refuse, Result};

#[derive(Clone, Copy)]
pub(super) enum Format {
    Abaqus,
    Dyna,
    Gmsh,
    Nastran,
    Obj,
    Off,
    Stl,
    Vtk,
    VtkXml,
}

impl Format {
    pub fn of(path: &Path, scanner: &Scanner) -> Result<Self> {
        let by_content =
            Self::by_signature(scanner).or_else(|| scanner.look_ahead(|| Self::by_lines(scanner)));
        match by_content.or_else(|| Self::by_name(path)) {
            Some(format) => Ok(format),
            None => refuse!(
                Unsupported,
                "the format is not known: the content is none of .obj, .off, .stl, .msh, .inp, .k, .bdf, .vtk and .vtu"
            ),
        }
    }

    fn by_signature(scanner: &Scanner) -> Option<Self> {
        let signatures = [
            ("$MeshFormat", Self::Gmsh),
            ("# vtk DataFile", Self::Vtk),
            ("<?xml", Self::VtkXml),
            ("<!", Self::VtkXml),
            ("<VTKFile", Self::VtkXml),
        ];
        let found =
            signatures.into_iter().find(|(start, _)| scanner.looks_at(start)).map(|(_, format)| format);
        found.or(super::stl::is_binary(scanner.rest()).then_some(Self::Stl))
    }

    /// The first line that only one format would have decides.
    fn by_lines(scanner: &Scanner) -> Option<Self> {
        // After a keyword, other lines may be titles, which can say anything.
        let mut has_keywords = false;
        let mut is_first = true;
        while let Some(line) = scanner.filled_line() {
            let line = line.trim();
            let found = match line.as_bytes().first() {
                Some(b'#') => continue,
                Some(b'$') => ["$MeshFormat", "$NOD"].contains(&line).then_some(Self::Gmsh),
                Some(b'*') => {
                    has_keywords |=
                        ["*NODE", "*PART", "*TITLE", "*COMMENT"].iter().any(|k| starts_with(line, k));
                    Self::by_keyword(&line[1..])
                }
                _ if has_keywords => None,
                _ if is_first && is_off_header(line) => Some(Self::Off),
                _ => Self::by_statement(line),
            };
            if found.is_some() {
                return found;
            }
            is_first = false;
        }
        None
    }

    fn by_keyword(line: &str) -> Option<Self> {
        const DYNA: [&str; 9] = [
            "KEYWORD",
            "ELEMENT_",
            "SET_",
            "INCLUDE_",
            "CONTROL_",
            "DEFINE_",
            "MAT_",
            "SECTION_",
            "DATABASE_",
        ];
        let (name, parameters) = line.split_once(',').unwrap_or((line, ""));
        let is_word = name.starts_with(|c: char| c.is_ascii_alphabetic()) && !name.contains(char::is_numeric);
        if DYNA.iter().any(|start| starts_with(name, start)) {
            Some(Self::Dyna)
        } else if starts_with(name, "HEADING") || is_word && parameters.contains('=') {
            Some(Self::Abaqus)
        } else if starts_with(name, "INCLUDE") && !line.contains(',') {
            Some(Self::Dyna)
        } else {
            None
        }
    }

    fn by_statement(line: &str) -> Option<Self> {
        let mut pieces = line.split([' ', '\t', ',']).filter(|piece| !piece.is_empty());
        let first = pieces.next()?.to_ascii_uppercase();
        let second = pieces.next().unwrap_or_default();
        let has_number = real(second, "").is_ok();
        match first.trim_end_matches('*') {
            "V" if has_number && pieces.count() >= 2 => Some(Self::Obj),
            "GRID" | "CQUAD4" | "CTRIA3" if has_number => Some(Self::Nastran),
            "FACET" if second.eq_ignore_ascii_case("normal") => Some(Self::Stl),
            "CEND" if second.is_empty() => Some(Self::Nastran),
            "BEGIN" if starts_with(second, "BULK") => Some(Self::Nastran),
            "INCLUDE" if second.starts_with(['\'', '"']) => Some(Self::Nastran),
            "DATASET" if second.ends_with("_GRID") || second == "POLYDATA" => Some(Self::Vtk),
            _ => None,
        }
    }

    fn by_name(path: &Path) -> Option<Self> {
        Some(match path.extension()?.to_string_lossy().to_ascii_lowercase().as_str() {
            "obj" => Self::Obj,
            "off" => Self::Off,
            "stl" => Self::Stl,
            "msh" | "msh2" | "msh4" => Self::Gmsh,
            "inp" => Self::Abaqus,
            "k" | "key" | "dyn" => Self::Dyna,
            "bdf" | "nas" | "dat" | "blk" | "fem" => Self::Nastran,
            "vtk" => Self::Vtk,
            "vtu" | "vtp" | "vts" | "vtr" | "vti" => Self::VtkXml,
            _ => return None,
        })
    }
}

/// Whether a line starts with `[ST][C][N][4][n]OFF`, which may run into a count.
fn is_off_header(line: &str) -> bool {
    let word = words(line).next().unwrap_or_default().to_ascii_uppercase();
    word.trim_start_matches(['S', 'T', 'C', 'N', '4']).trim_end_matches(char::is_numeric) == "OFF"
}
