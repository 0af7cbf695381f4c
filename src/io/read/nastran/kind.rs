//! What each card means for the mesh.

use crate::io::read::left_out::Class;

/// Which data fields of an element's card hold what, counting from its id at 0.
#[derive(Clone, Copy)]
pub(super) struct Connection {
    pub has_property: bool,
    pub corners: &'static [usize],
    /// The middle of each side, and then the centre.
    pub middles: &'static [usize],
}

#[derive(Clone, Copy)]
pub(super) enum Kind {
    Grid,
    GridDefaults,
    Face(Connection),
    /// A line whose property is a tag.
    Beam,
    /// The default property of the beams of this name.
    BeamDefaults(&'static str),
    System,
    /// A layered property, which may lie off its nodes.
    Layers,
    /// Supports, point loads and plain sets.
    Set,
    LeftOut(Class),
    /// It would move or add grid points.
    Refused,
    /// It brings in cards from elsewhere, and is not followed.
    NotRead,
}

impl Kind {
    pub fn of(name: &str) -> Option<Self> {
        let face = |corners, middles| Self::Face(Connection { has_property: true, corners, middles });
        let ring = |corners| Self::Face(Connection { has_property: false, corners, middles: &[] });
        Some(match name {
            "GRID" => Self::Grid,
            "GRDSET" => Self::GridDefaults,
            "CQUAD4" | "CQUADR" | "CQUADX4" | "CSHEAR" | "CPLSTN4" | "CPLSTS4" | "CQUAD1" | "CQUAD2"
            | "CQDMEM" | "CQDMEM1" | "CQDMEM2" | "CQDPLT" | "CTWIST" => face(&[2, 3, 4, 5], &[]),
            "CQUAD8" | "CQUADX8" | "CPLSTN8" | "CPLSTS8" | "CQPSTN" | "CIS2D8" => {
                face(&[2, 3, 4, 5], &[6, 7, 8, 9])
            }
            "CQUAD9" | "CQUAD" | "CQUADX" => face(&[2, 3, 4, 5], &[6, 7, 8, 9, 10]),
            "CTRIA3" | "CTRIAR" | "CTRAX3" | "CPLSTN3" | "CPLSTS3" | "CTRIA1" | "CTRIA2" | "CTRMEM"
            | "CTRPLT" | "CTRBSC" => face(&[2, 3, 4], &[]),
            "CTRIA6" | "CTRIAX" | "CTRAX6" | "CPLSTN6" | "CPLSTS6" | "CTPSTN" => face(&[2, 3, 4], &[5, 6, 7]),
            "CTRIAX6" | "CTRIM6" | "CTRPLT1" | "CTRSHL" => face(&[2, 4, 6], &[3, 5, 7]),
            "CTRAPRG" => ring(&[1, 2, 3, 4]),
            "CTRIARG" => ring(&[1, 2, 3]),
            "CBAR" | "CBEAM" | "CROD" | "CTUBE" => Self::Beam,
            "PCOMP" | "PCOMPG" => Self::Layers,
            "BAROR" => Self::BeamDefaults("CBAR"),
            "BEAMOR" => Self::BeamDefaults("CBEAM"),
            "CORD1R" | "CORD1C" | "CORD1S" | "CORD2R" | "CORD2C" | "CORD2S" => Self::System,
            "SPC" | "SPC1" | "SPCADD" | "SPCD" | "FORCE" | "FORCE1" | "FORCE2" | "MOMENT" | "MOMENT1"
            | "MOMENT2" | "SET3" => Self::Set,
            "EGRID" | "GRIDG" | "GRIDU" | "CGEN" | "GRIDB" | "GRIDF" | "SELOC" | "SEMPLN" | "INSTNCE"
            | "RELOC" => Self::Refused,
            "READFILE" | "SEBULK" | "CSUPER" | "GMSURF" | "FEFACE" => Self::NotRead,
            _ => Self::LeftOut(class_of(name)?),
        })
    }

    /// Whether the mesh would be wrong without the card, so that a fault in it refuses the file.
    pub fn is_vital(self) -> bool {
        !matches!(
            self,
            Self::System
                | Self::Layers
                | Self::Set
                | Self::NotRead
                | Self::LeftOut(Class::Line | Class::Other)
        )
    }
}

/// Nastran names its elements with a C, so every such card is taken for one unless it is known not to be.
fn class_of(name: &str) -> Option<Class> {
    const SOLIDS: [&str; 13] = [
        "CHEX", "CPENT", "CTETRA", "CPYRA", "CWEDGE", "CIHEX", "CIFHEX", "CIFPENT", "CFHEX", "CFTETRA",
        "CFWEDGE", "CHACAB", "CHACBR",
    ];
    const LINES: [&str; 7] = ["CONROD", "CBEND", "CBEAM3", "CELBOW", "CCONEAX", "CTORDRG", "CAXISYM"];
    const NO_ELEMENTS: [&str; 15] = [
        "CEND", "CORD", "CLOAD", "CY", "CSET", "CSSCHD", "CSUPEXT", "CREEP", "CONV", "CONTACT", "CONCT",
        "CAMPBLL", "CNGRNT", "CBARAO", "CMETHOD",
    ];
    const OTHERS: [&str; 10] =
        ["C", "RBE", "RBAR", "RROD", "RTRPLT", "RSPLINE", "RJOINT", "RSSCON", "PLOTEL", "GENEL"];
    let is_among = |starts: &[&str]| starts.iter().any(|start| name.starts_with(start));
    if is_among(&NO_ELEMENTS) || !name.bytes().all(|c| c.is_ascii_alphanumeric()) {
        return None;
    }
    let classes = [(&SOLIDS[..], Class::Solid), (&LINES, Class::Line), (&OTHERS, Class::Other)];
    classes.into_iter().find(|(starts, _)| is_among(starts)).map(|(_, class)| class)
}
