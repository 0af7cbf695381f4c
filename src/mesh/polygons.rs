//! Faces with any number of corners, in flat arrays.

/// Face `f` has the corners from `ends[f - 1]`, or 0, up to `ends[f]`.
#[derive(Default)]
pub(crate) struct Polygons {
    pub ends: Vec<u32>,
    pub corners: Vec<u32>,
}

impl Polygons {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Where the corners of a face lie in `corners`.
    pub fn range(&self, face: usize) -> std::ops::Range<usize> {
        face.checked_sub(1).map_or(0, |before| self.ends[before] as usize)..self.ends[face] as usize
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u32]> + Clone {
        (0..self.len()).map(|face| &self.corners[self.range(face)])
    }

    /// The ends and the number of each half-edge. Half-edge `h` starts at `corners[h]`.
    pub fn halves(&self) -> impl Iterator<Item = ([u32; 2], u32)> + Clone + '_ {
        (0..self.len()).flat_map(move |face| {
            let range = self.range(face);
            range.clone().map(move |h| {
                let next = if h + 1 == range.end { range.start } else { h + 1 };
                ([self.corners[h], self.corners[next]], h as u32)
            })
        })
    }

    /// The ends of each side of a face.
    pub fn sides(&self, face: u32) -> impl Iterator<Item = [u32; 2]> + '_ {
        let corners = &self.corners[self.range(face as usize)];
        (0..corners.len()).map(|k| [corners[k], corners[(k + 1) % corners.len()]])
    }

    pub fn push(&mut self, corners: &[u32]) {
        self.corners.extend_from_slice(corners);
        self.ends.push(self.corners.len() as u32);
    }

    /// The face of each half-edge.
    pub fn owners(&self) -> Vec<u32> {
        let mut owners = Vec::with_capacity(self.corners.len());
        (0..).zip(&self.ends).for_each(|(face, &end)| owners.resize(end as usize, face));
        owners
    }

    /// The listed faces.
    pub fn subset(&self, faces: &[u32]) -> Self {
        let mut subset =
            Self { ends: Vec::with_capacity(faces.len()), corners: Vec::with_capacity(self.corners.len()) };
        faces.iter().for_each(|&face| subset.push(&self.corners[self.range(face as usize)]));
        subset
    }

    /// Adds a face without its edges of no length, so a quad with a doubled corner becomes a
    /// triangle. Returns the number of corners that are left.
    pub fn push_collapsed(&mut self, corners: impl IntoIterator<Item = u32>) -> usize {
        let start = self.corners.len();
        for v in corners {
            if self.corners[start..].last() != Some(&v) {
                self.corners.push(v);
            }
        }
        if self.corners.len() > start + 1 && self.corners.last() == self.corners.get(start) {
            self.corners.pop();
        }
        self.ends.push(self.corners.len() as u32);
        self.corners.len() - start
    }
}
