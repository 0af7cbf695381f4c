//! Leaves input faces out: those outside the selected tags, and those that repeat another.

use std::collections::HashMap;

use super::input::Input;
use super::origin::NONE;
use super::tags::refuse_name;
use super::tags::InputTag;
use super::FileIds;
use crate::error::{check_id, refuse, Error, Result};
use crate::memory;

impl Input {
    pub(super) fn find_tag(&self, name: &str) -> Result<&InputTag> {
        match self.tags.iter().find(|tag| tag.name == name) {
            Some(tag) => Ok(tag),
            None => refuse_name(name, self.tags.iter().map(|tag| &*tag.name)),
        }
    }

    /// Adds the caller's tags to those of the file, after a check. Two of one name become one.
    pub(super) fn add_tags(&mut self, tags: &[InputTag]) -> Result<()> {
        if tags.is_empty() {
            return Ok(());
        }
        memory::ensure(self.tags.len() + tags.len(), 256, "the tags")?;
        let mut places: HashMap<String, usize> =
            self.tags.iter().map(|tag| tag.name.clone()).zip(0..).collect();
        for InputTag { name, faces, edges, points } in tags {
            let named = |error: Error| Error::new(error.kind(), format!("tag {name:?}: {error}"));
            let check =
                |noun, ids: &[u32], count| ids.iter().try_for_each(|&id| check_id(noun, id, count).map(drop));
            check("face", faces, self.faces.len()).map_err(named)?;
            check("point", edges.as_flattened(), self.point_count()).map_err(named)?;
            check("point", points, self.point_count()).map_err(named)?;
            let place = *places.entry(name.clone()).or_insert(self.tags.len());
            if place == self.tags.len() {
                self.tags.push(InputTag { name: name.clone(), ..InputTag::default() });
            }
            let own = &mut self.tags[place];
            memory::ensure(own.faces.len() + faces.len() + 2 * edges.len() + points.len(), 8, "the tags")?;
            own.faces.extend(faces);
            own.edges.extend(edges);
            own.points.extend(points);
        }
        Ok(())
    }

    /// Goes on as if the file had only the faces of these tags.
    pub(super) fn select(&mut self, names: &[String]) -> Result<()> {
        memory::ensure(self.faces.corners.len(), 16, "selecting faces")?;
        let mut targets = vec![NONE; self.faces.len()];
        for name in names {
            let faces = &self.find_tag(name)?.faces;
            if faces.is_empty() {
                refuse!(EmptyMesh, "the tag {name:?} has no faces to select");
            }
            faces.iter().for_each(|&face| targets[face as usize] = 0);
        }
        let kept: Vec<u32> =
            (0..targets.len() as u32).filter(|&face| targets[face as usize] != NONE).collect();
        (0..).zip(&kept).for_each(|(target, &face)| targets[face as usize] = target);
        if kept.len() < targets.len() {
            self.notes.push(format!("selected {} of {} faces by their tags", kept.len(), targets.len()));
        }
        self.faces = self.faces.subset(&kept);
        self.elements = FileIds::new(
            kept.iter().filter_map(|&face| self.elements.ids().get(face as usize).copied()).collect(),
        );
        for instance in &mut self.instances {
            instance.first_face = kept.partition_point(|&face| face < instance.first_face) as u32;
        }
        for tag in &mut self.tags {
            tag.faces.iter_mut().for_each(|face| *face = targets[*face as usize]);
            tag.faces.retain(|&face| face != NONE);
        }
        Ok(())
    }

    /// Each face that has the points of an earlier one, with the first such; ascending.
    pub(super) fn find_repeats(&self) -> Result<Vec<[u32; 2]>> {
        memory::ensure(self.faces.len(), 32, "comparing faces")?;
        // The highest point comes first because most files are nearly sorted by it. A sum ignores the order.
        let print = |corners: &[u32]| {
            let sum = corners.iter().fold(0u32, |sum, &v| sum.wrapping_add(v.wrapping_mul(v | 0x9E37_79B1)));
            [corners.iter().copied().max().unwrap_or(0), sum]
        };
        let mut prints: Vec<_> = self.faces.iter().map(print).zip(0u32..).collect();
        prints.sort();
        let mut repeats = Vec::new();
        for alike in prints.chunk_by(|a, b| a.0 == b.0).filter(|alike| alike.len() > 1) {
            memory::ensure(alike.len(), 128, "comparing faces")?;
            let with_points = |&(_, face): &(_, u32)| {
                let mut points = self.faces.corners[self.faces.range(face as usize)].to_vec();
                points.sort_unstable();
                (points, face)
            };
            let mut faces: Vec<_> = alike.iter().map(with_points).collect();
            faces.sort_unstable();
            for same in faces.chunk_by(|a, b| a.0 == b.0) {
                repeats.extend(same[1..].iter().map(|repeat| [repeat.1, same[0].1]));
            }
        }
        repeats.sort_unstable();
        Ok(repeats)
    }
}
