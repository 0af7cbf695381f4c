// ---- Choices, as the constants of thu.h

/// In place of a tag: every free edge, and no crease.
inline constexpr int32_t whole_boundary = THU_WHOLE_BOUNDARY;

enum class Order : int32_t {
    value = THU_ORDER_VALUE,
    gradient = THU_ORDER_GRADIENT,
    hessian = THU_ORDER_HESSIAN
};
enum class Trace : int32_t { value = THU_TRACE_VALUE, value_or_slope = THU_TRACE_VALUE_OR_SLOPE };
enum class Loaded : int32_t { faces = THU_LOAD_FACES, edges = THU_LOAD_EDGES, lines = THU_LOAD_LINES };
enum class FunctionKind : int32_t { vertex = THU_FUNCTION_VERTEX, face = THU_FUNCTION_FACE };
enum class IgaKind : int32_t { plane = THU_IGA_PLANE, surface = THU_IGA_SURFACE };
enum class Geometry : int32_t {
    element_mesh = THU_GEOMETRY_ELEMENT_MESH,
    control_net = THU_GEOMETRY_CONTROL_NET,
    interpolate = THU_GEOMETRY_INTERPOLATE,
};
enum class Basis : int32_t {
    bernstein = THU_BASIS_BERNSTEIN,
    equispaced = THU_BASIS_EQUISPACED,
    gauss_lobatto = THU_BASIS_GAUSS_LOBATTO,
};
enum class ElementKind : int32_t {
    regular = THU_ELEMENT_REGULAR,
    transition = THU_ELEMENT_TRANSITION,
    enriched = THU_ELEMENT_ENRICHED,
    irregular = THU_ELEMENT_IRREGULAR,
};
enum class Stop : int32_t {
    none = THU_STOP_NONE,
    met = THU_STOP_MET,
    no_gain = THU_STOP_NO_GAIN,
    depth = THU_STOP_DEPTH,
    size = THU_STOP_SIZE,
    folds = THU_STOP_FOLDS,
};
enum class Repair : int32_t {
    flipped_faces = THU_REPAIR_FLIPPED_FACES,
    unused_points = THU_REPAIR_UNUSED_POINTS,
    non_quad_faces = THU_REPAIR_NON_QUAD_FACES,
    merged_vertices = THU_REPAIR_MERGED_VERTICES,
    welded_points = THU_REPAIR_WELDED_POINTS,
    seam_edges = THU_REPAIR_SEAM_EDGES,
    repeated_faces = THU_REPAIR_REPEATED_FACES,
    crease_edges = THU_REPAIR_CREASE_EDGES,
    joint_edges = THU_REPAIR_JOINT_EDGES,
    sharp_edges = THU_REPAIR_SHARP_EDGES,
    left_out_solids = THU_REPAIR_LEFT_OUT_SOLIDS,
    left_out_lines = THU_REPAIR_LEFT_OUT_LINES,
    left_out_others = THU_REPAIR_LEFT_OUT_OTHERS,
};
