// The command line.
#pragma once

#include <cmath>
#include <cstdlib>
#include <optional>
#include <string>
#include <vector>

#include "adapt.hpp"

namespace shell {

constexpr const char *usage = R"(usage: shell MESH [TAG,TAG...] [OPTION...]
Solves a shell under its own weight. It clamps the tags' edges, or else all free edges.
MESH may also be a saved space (.thu), such as thu-cad makes.
  --clamp 'z<0.001'    clamp instead the free edges on which a coordinate is below (<) or above (>) a value
  --with-joints        and the creases and joints there too
  --thickness T        by default a thousandth of the mesh's diagonal
  --young E, --poisson NU, --density RHO
                       by default steel in SI units: 2.1e11, 0.3 and 7850
  --gravity -z         its direction, as an axis or as X,Y,Z; its size is 9.81
  --tolerance 0.01     for the estimated error of the load's work, and for its last change
  --most-unknowns N    give up before a step that has more; by default 500000
  --uniform            refine everywhere
  --skip-solids        leave solid elements out
  --output FILE        by default own_weight.vtu)";

/// All points whose coordinate is below a value, or above it.
struct HalfSpace {
    int axis;
    bool below;
    double value;

    bool has(const Vector3d &point) const { return below ? point[axis] < value : point[axis] > value; }
};

struct Arguments {
    std::string mesh, tag, output = "own_weight.vtu";
    std::optional<HalfSpace> clamp;
    bool with_joints = false, skip_solids = false;
    std::optional<double> thickness;
    double young = 2.1e11, poisson = 0.3, density = 7850;
    Vector3d gravity{0, 0, -1};
    Goal goal;
};

/// A number that lies strictly between two bounds.
inline double number(const std::string &option, const std::string &text, double low = -INFINITY, double high = INFINITY) {
    char *end;
    const double value = std::strtod(text.c_str(), &end);
    require(!text.empty() && *end == 0, option + " needs a number, not '" + text + "'");
    require(low < value && value < high, option + " cannot be " + text);
    return value;
}

inline Vector3d direction(const std::string &text) {
    for (int axis = 0; axis < 3; axis++) {
        const std::string name(1, "xyz"[axis]);
        if (text == name || text == "+" + name) return Vector3d::Unit(axis);
        if (text == "-" + name) return -Vector3d::Unit(axis);
    }
    const size_t first = text.find(','), last = text.rfind(',');
    require(first != last, "--gravity needs an axis such as -y, or X,Y,Z, not '" + text + "'");
    const Vector3d vector(number("--gravity", text.substr(0, first)),
                          number("--gravity", text.substr(first + 1, last - first - 1)),
                          number("--gravity", text.substr(last + 1)));
    require(vector.norm() > 0, "--gravity needs a direction");
    return vector.normalized();
}

inline HalfSpace half_space(const std::string &text) {
    require(text.size() > 2 && 'x' <= text[0] && text[0] <= 'z' && (text[1] == '<' || text[1] == '>'),
            "--clamp needs a condition such as 'z<0.001', not '" + text + "'");
    return {text[0] - 'x', text[1] == '<', number("--clamp", text.substr(2))};
}

inline Arguments parse(const std::vector<std::string> &words) {
    Arguments a;
    for (size_t k = 0; k < words.size(); k++) {
        const std::string &word = words[k];
        const auto value = [&] {
            require(++k < words.size(), word + " needs a value");
            return words[k];
        };
        if (word == "--clamp") a.clamp = half_space(value());
        else if (word == "--with-joints") a.with_joints = true;
        else if (word == "--thickness") a.thickness = number(word, value(), 0);
        else if (word == "--young") a.young = number(word, value(), 0);
        else if (word == "--poisson") a.poisson = number(word, value(), -1, 0.5);
        else if (word == "--density") a.density = number(word, value(), 0);
        else if (word == "--gravity") a.gravity = direction(value());
        else if (word == "--tolerance") a.goal.tolerance = number(word, value(), 0);
        else if (word == "--most-unknowns") a.goal.most_unknowns = static_cast<int>(number(word, value(), 0, 2e9));
        else if (word == "--uniform") a.goal.uniform = true;
        else if (word == "--skip-solids") a.skip_solids = true;
        else if (word == "--output") a.output = value();
        else {
            require(word[0] != '-' && a.tag.empty(), "'" + word + "' is no option\n" + usage);
            (a.mesh.empty() ? a.mesh : a.tag) = word;
        }
    }
    require(!a.mesh.empty(), usage);
    require(a.tag.empty() || !a.clamp, "give a tag or --clamp, not both");
    require(a.clamp || !a.with_joints, "--with-joints needs --clamp");
    return a;
}

}  // namespace shell
