// ---- Progress

/// While it lives, this thread's long calls tell a callback their stage and the share of it that is done. If that
/// returns false or throws, the call throws an Error with THU_ERROR_STOPPED.
class Progress {
public:
    using Callback = std::function<bool(const char *stage, double share)>;

    explicit Progress(Callback callback) : callback_(std::move(callback)) { check(thu_progress_set(tell, this)); }
    ~Progress() { thu_progress_set(nullptr, nullptr); }
    Progress(const Progress &) = delete;
    Progress &operator=(const Progress &) = delete;

private:
    static int32_t tell(const char *stage, double share, void *self) noexcept {
        try {
            return !static_cast<Progress *>(self)->callback_(stage, share);
        } catch (...) {
            return 1;
        }
    }

    Callback callback_;
};
