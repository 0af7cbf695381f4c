// From the command line to a space and a problem.
#pragma once

#include <array>
#include <cstdio>
#include <filesystem>
#include <sstream>
#include <vector>

#include "arguments.hpp"

namespace shell {

/// In degrees: a sharper fold is a crease.
constexpr double crease_angle = 30;
/// The bending error that the first space may have.
constexpr double accuracy = 0.005;

/// Tags the free edges that lie in a half space, and on request the creases and joints there.
inline int32_t tag_edges_in(thu::Mesh &mesh, const HalfSpace &region, bool with_joints) {
    const thu::Space plain(mesh);
    const thu::Matrix points = mesh.points();
    const std::vector<int32_t> quads = mesh.quads();
    std::vector<std::array<int32_t, 2>> candidates;
    const auto add = [&](int32_t element, int32_t side) {
        const int32_t *quad = &quads[4 * plain.element(element).address().face];
        candidates.push_back({quad[side], quad[(side + 1) % 4]});
    };
    const thu::ElementSides free = plain.boundary_sides(thu::whole_boundary);
    for (size_t k = 0; k < free.elements.size(); k++) add(free.elements[k], free.sides[k]);
    const thu::CreaseSides creases = plain.crease_sides();
    for (size_t k = 0; with_joints && k < creases.elements.size(); k++)
        if (!creases.run_ons[k]) add(creases.elements[k], creases.sides[k]);

    std::vector<bool> inside;
    for (int32_t p = 0; p < mesh.n_points(); p++)
        inside.push_back(region.has({points(p, 0), points(p, 1), mesh.dim() == 3 ? points(p, 2) : 0}));
    // Where triangles have made the library split the faces, an edge of the file counts whole or not at all.
    const std::vector<int32_t> inputs = mesh.input_points();
    for (const auto &[a, b] : candidates)
        if (!inside[a] || !inside[b])
            for (int32_t end : {a, b}) inside[end] = inside[end] && inputs[end] >= 0;
    std::vector<int32_t> edges;
    for (const auto &[a, b] : candidates)
        if (inside[a] && inside[b]) edges.insert(edges.end(), {a, b});
    require(!edges.empty(), with_joints ? "no edge meets --clamp" : "no free edge meets --clamp; try --with-joints");

    const int32_t tag = mesh.add_tag("--clamp", {});
    mesh.extend_tag(tag, {}, edges);
    return tag;
}

struct Model {
    thu::Space space;
    Problem problem;
    double size;  ///< The diagonal of its box.
};

/// The tags of a list with commas, or the whole boundary for an empty one. A tag's own name may hold a comma.
inline std::vector<int32_t> named_tags(const thu::Mesh &mesh, const std::string &list) {
    if (list.empty()) return {thu::whole_boundary};
    for (int32_t tag = 0; tag < mesh.n_tags(); tag++)
        if (mesh.tag_name(tag) == list) return {tag};
    std::vector<int32_t> tags;
    std::istringstream names(list);
    for (std::string name; std::getline(names, name, ',');) tags.push_back(mesh.find_tag(name));
    return tags;
}

inline Model make_model(thu::Space space, const std::vector<int32_t> &clamped, const Arguments &a) {
    require(clamped[0] != thu::whole_boundary || !space.boundary_sides(clamped[0]).elements.empty(),
            "the mesh has no free edge to clamp");
    if (const size_t folded = space.folded_elements().size())
        std::printf("warning: %zu elements are folded, and results near them are poor\n", folded);

    const thu::Matrix control = space.control_points();
    const double size = (thu::eigen(control).colwise().maxCoeff() - thu::eigen(control).colwise().minCoeff()).norm();
    const Material material{a.young, a.poisson, a.thickness.value_or(size / 1000)};
    std::printf("%d quads, thickness %.3g\n", space.mesh().n_quads(), material.thickness);
    return {std::move(space), {material, 9.81 * a.density * material.thickness * a.gravity, clamped}, size};
}

inline Model make_model(thu::Mesh mesh, const Arguments &a) {
    const auto clamped = a.clamp ? std::vector{tag_edges_in(mesh, *a.clamp, a.with_joints)} : named_tags(mesh, a.tag);
    return make_model(thu::Space(mesh, thu::Options().set_accuracy(accuracy)), clamped, a);
}

inline Model read_model(const Arguments &a) {
    if (std::filesystem::path(a.mesh).extension() == ".thu") {
        require(!a.clamp, "a saved space takes no new tag, as --clamp needs: name its tags instead");
        const thu::Space space = thu::Space::load(a.mesh);
        return make_model(space.clone(), named_tags(space.mesh(), a.tag), a);
    }
    thu::MeshOptions options;
    options.set_crease_angle(crease_angle).set_skip_solids(a.skip_solids).set_pair_triangles(true);
    thu::Mesh mesh = thu::Mesh::read(options, a.mesh);
    if (const std::string notes = mesh.repair_report(); !notes.empty()) std::puts(notes.c_str());
    return make_model(std::move(mesh), a);
}

}  // namespace shell
