/* A file's name may lie outside ASCII. It is given in UTF-8, on Windows too. */
#include "support.h"

#ifdef _WIN32
#define REMOVE_FILE() _wremove(L"tr\u00e4ger-\u6881.thu")
#else
#define REMOVE_FILE() remove(NAME)
#endif
#define NAME "tr\xc3\xa4ger-\xe6\xa2\x81.thu"

int main(void) {
    thu_space *space = refined_rectangle(NULL), *loaded;
    int64_t before, after;
    OK(thu_space_save(space, NAME));
    OK(thu_space_save(space, NAME));
    OK(thu_space_load(NAME, &loaded));
    OK(thu_space_checksum(space, &before));
    OK(thu_space_checksum(loaded, &after));
    CHECK(before == after);
    thu_space_free(space);
    thu_space_free(loaded);
    CHECK(REMOVE_FILE() == 0);
    REFUSED(thu_space_load(NAME, &loaded), IO, NAME);
    return 0;
}
