// ---- Elements

// The next classes are buffers that an Element fills. Keep one outside the element loop, and it
// allocates only while it grows. Its views last until it is filled again.

/// The functions on an element.
class ElementFunctions {
public:
    int32_t n_functions() const noexcept { return n_functions_; }
    /// Ascending.
    Span<const int32_t> functions() const noexcept {
        return {functions_.data(), static_cast<std::size_t>(n_functions_)};
    }

private:
    friend class Element;
    friend class Cells;
    int32_t n_functions_ = 0;
    std::vector<int32_t> functions_;
};

/// An element's Bezier extraction operator.
class Extraction : public ElementFunctions {
public:
    /// n_functions x 16.
    MatrixView coefficients() const noexcept { return {coefficients_.data(), n_functions(), 16, 16}; }

private:
    friend class Element;
    friend class Cells;
    std::vector<double> coefficients_;
};

/// An element's functions and their derivatives at the points of a rule.
class Values : public ElementFunctions {
public:
    int32_t n_points() const noexcept { return n_points_; }
    /// As THU_ORDER_* lists them. Derivative 0 is the value.
    int32_t n_derivatives() const noexcept { return n_derivatives_; }
    /// Derivative k of function a at point q.
    double operator()(std::ptrdiff_t a, std::ptrdiff_t k, std::ptrdiff_t q) const noexcept {
        return values_.data()[(a * n_derivatives_ + k) * n_points_ + q];
    }
    /// n_functions x n_points.
    MatrixView derivative(int32_t k) const {
        if (k < 0 || k >= n_derivatives_)
            throw Error(THU_ERROR_OUT_OF_RANGE, "derivative " + std::to_string(k) + " is not among the " +
                                                    std::to_string(n_derivatives_) + " that were asked for");
        const std::ptrdiff_t n = n_points_;
        return {values_.data() + k * n, n_functions(), n, n_derivatives_ * n};
    }

private:
    friend class Element;
    int32_t n_derivatives_ = 0, n_points_ = 0;
    std::vector<double> values_;
};

/// Values with derivatives in space, and the points and weights to integrate them with.
class Shapes : public Values {
public:
    /// n_points x dim.
    MatrixView points() const noexcept { return {points_.data(), n_points(), dim_, dim_}; }
    /// The rule's weights times the area element, or on a side the line element.
    Span<const double> weights() const noexcept {
        return {weights_.data(), static_cast<std::size_t>(n_points())};
    }

private:
    friend class Element;
    int32_t dim_ = 0;
    std::vector<double> points_, weights_;
};

/// The map from (u, v) to space at the points of a rule.
class Mapping {
public:
    int32_t n_points() const noexcept { return static_cast<int32_t>(n_); }
    /// n_points x dim.
    MatrixView points() const noexcept { return {points_.data(), n_, dim_, dim_}; }
    /// 2 x dim at point q: the rows are x_u and x_v.
    MatrixView tangents(int32_t q) const noexcept { return {tangents_.data() + 2 * dim_ * q, 2, dim_, dim_}; }
    /// 3 x dim at point q: the rows are x_uu, x_uv and x_vv.
    MatrixView second_derivatives(int32_t q) const noexcept {
        return {second_.data() + 3 * dim_ * q, 3, dim_, dim_};
    }
    Span<const double> jacobians() const noexcept {
        return {jacobians_.data(), static_cast<std::size_t>(n_)};
    }
    Span<const double> weights() const noexcept { return {weights_.data(), static_cast<std::size_t>(n_)}; }

private:
    friend class Element;
    std::ptrdiff_t n_ = 0, dim_ = 0;
    std::vector<double> points_, tangents_, second_, jacobians_, weights_;
};

/// The unit normal and both fundamental forms, each n_points x 3. A form's columns are uu, uv and vv.
class Surface {
public:
    MatrixView normals() const noexcept { return {normals_.data(), n_, 3, 3}; }
    MatrixView metrics() const noexcept { return {metrics_.data(), n_, 3, 3}; }
    MatrixView curvatures() const noexcept { return {curvatures_.data(), n_, 3, 3}; }

private:
    friend class Element;
    std::ptrdiff_t n_ = 0;
    std::vector<double> normals_, metrics_, curvatures_;
};

/// Square (i, j), of side 2^-depth, of a quad of the mesh.
struct Address {
    int32_t face, depth, i, j, level;
};

/// The elements across a side, each with its own side and a row of four parameters in `ranges`.
struct Neighbours {
    std::vector<int32_t> elements, sides;
    Matrix ranges;
};

/// An element's number in a space that must outlive it. Refining or coarsening renumbers.
class Element {
public:
    Element(const thu_space *space, int32_t index) noexcept : space_(space), index_(index) {}

    int32_t index() const noexcept { return index_; }
    Address address() const {
        Address a{};
        check(thu_element_address(space_, index_, &a.face, &a.depth, &a.i, &a.j, &a.level));
        return a;
    }
    ElementKind kind() const {
        return static_cast<ElementKind>(detail::result<int32_t>(thu_element_kind, space_, index_));
    }
    int32_t n_functions() const {
        int32_t n = 0;
        check(thu_element_extraction(space_, index_, 0, &n, nullptr, nullptr));
        return n;
    }
    std::vector<int32_t> functions() const {
        int32_t n = n_functions();
        auto out = detail::zeros<int32_t>(n);
        check(thu_element_extraction(space_, index_, n, &n, out.data(), nullptr));
        return out;
    }
    /// n_functions x dim, in the element's own place in a periodic cell.
    Matrix control_points() const {
        const int32_t n = n_functions();
        Matrix out(n, detail::size_of(space_).dim);
        check(thu_element_control_points(space_, index_, n, nullptr, out.data()));
        return out;
    }
    Neighbours neighbours(int32_t side) const { return across(thu_element_neighbours, side); }
    /// The sides of all other sheets, along a side on a crease.
    Neighbours mates(int32_t side) const { return across(thu_element_mates, side); }

    void extraction(Extraction &out) const {
        const int32_t n = n_functions();
        check(thu_element_extraction(space_, index_, n, nullptr, detail::grow(out.functions_, n),
                                     detail::grow(out.coefficients_, int64_t{16} * n)));
        out.n_functions_ = n;
    }
    /// Derivatives in u and v.
    void values(const Rule &rule, Order order, Values &out) const {
        const int32_t n = n_functions(), k = detail::derivatives(order, 2), q = rule.size();
        check(thu_element_values(space_, index_, rule.get(), static_cast<int32_t>(order), n, nullptr,
                                 detail::grow(out.functions_, n),
                                 detail::grow(out.values_, int64_t{n} * k * q)));
        set_sizes(out, n, k, q);
    }
    /// It would leave the points and weights of an earlier element: use Values.
    void values(const Rule &, Order, Shapes &) const = delete;
    /// Derivatives in space.
    void shapes(const Rule &rule, Order order, Shapes &out) const {
        const int32_t dim = detail::size_of(space_).dim;
        const int32_t n = n_functions(), k = detail::derivatives(order, dim), q = rule.size();
        const int64_t entries = int64_t{n} * k * q;
        check(thu_element_shapes_checked(space_, index_, rule.get(), static_cast<int32_t>(order), entries,
                                         dim * q, q, n, nullptr, detail::grow(out.functions_, n),
                                         detail::grow(out.values_, entries),
                                         detail::grow(out.points_, dim * q), detail::grow(out.weights_, q)));
        set_sizes(out, n, k, q);
        out.dim_ = dim;
    }
    void geometry(const Rule &rule, Mapping &out) const {
        const int32_t dim = detail::size_of(space_).dim, q = rule.size();
        check(thu_element_geometry(space_, index_, rule.get(), q, detail::grow(out.points_, dim * q),
                                   detail::grow(out.tangents_, 2 * dim * q),
                                   detail::grow(out.second_, 3 * dim * q), detail::grow(out.jacobians_, q),
                                   detail::grow(out.weights_, q)));
        out.n_ = q;
        out.dim_ = dim;
    }
    void surface(const Rule &rule, Surface &out) const {
        const int32_t q = rule.size();
        check(thu_element_surface(space_, index_, rule.get(), q, detail::grow(out.normals_, 3 * q),
                                  detail::grow(out.metrics_, 3 * q), detail::grow(out.curvatures_, 3 * q)));
        out.n_ = q;
    }
    /// n_points x dim, for a rule on a side.
    Matrix side_normals(const Rule &rule) const {
        Matrix out(rule.size(), detail::size_of(space_).dim);
        check(thu_side_normals(space_, index_, rule.get(), rule.size(), out.data()));
        return out;
    }

    // The same into new buffers.
    Extraction extraction() const {
        Extraction out;
        extraction(out);
        return out;
    }
    Values values(const Rule &rule, Order order) const {
        Values out;
        values(rule, order, out);
        return out;
    }
    Shapes shapes(const Rule &rule, Order order) const {
        Shapes out;
        shapes(rule, order, out);
        return out;
    }
    Mapping geometry(const Rule &rule) const {
        Mapping out;
        geometry(rule, out);
        return out;
    }
    Surface surface(const Rule &rule) const {
        Surface out;
        surface(rule, out);
        return out;
    }

private:
    template <class Call>
    Neighbours across(Call call, int32_t side) const {
        int32_t n = 0;
        check(call(space_, index_, side, 0, &n, nullptr, nullptr, nullptr));
        Neighbours out{detail::zeros<int32_t>(n), detail::zeros<int32_t>(n), Matrix(n, 4)};
        check(call(space_, index_, side, n, &n, out.elements.data(), out.sides.data(), out.ranges.data()));
        return out;
    }
    static void set_sizes(Values &out, int32_t n_functions, int32_t n_derivatives,
                          int32_t n_points) noexcept {
        out.n_functions_ = n_functions;
        out.n_derivatives_ = n_derivatives;
        out.n_points_ = n_points;
    }

    const thu_space *space_;
    int32_t index_;
};

/// All elements of a space, for a range-based loop.
class Elements {
public:
    class iterator {
    public:
        using iterator_category = std::input_iterator_tag;
        using value_type = Element;
        using difference_type = std::ptrdiff_t;
        using pointer = void;
        using reference = Element;

        iterator() = default;
        iterator(const thu_space *space, int32_t index) noexcept : space_(space), index_(index) {}
        Element operator*() const noexcept { return {space_, index_}; }
        iterator &operator++() noexcept {
            ++index_;
            return *this;
        }
        iterator operator++(int) noexcept { return {space_, index_++}; }
        bool operator==(const iterator &other) const noexcept { return index_ == other.index_; }
        bool operator!=(const iterator &other) const noexcept { return index_ != other.index_; }

    private:
        const thu_space *space_ = nullptr;
        int32_t index_ = 0;
    };

    explicit Elements(const thu_space *space) : space_(space), size_(detail::size_of(space).n_elements) {}
    iterator begin() const noexcept { return {space_, 0}; }
    iterator end() const noexcept { return {space_, size_}; }
    int32_t size() const noexcept { return size_; }

private:
    const thu_space *space_;
    int32_t size_;
};
