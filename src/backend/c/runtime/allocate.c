/* Allocation. What may collect is given the end of the shadow stack, and the place of its fault. */

ENDS void heap_full(int place) {
    char message[sizeof HEAP_FULL + 20];
    snprintf(message, sizeof message, HEAP_FULL, (word)heap_limit);
    fault(place, message);
}

static void charge(uint64_t bytes) { budget -= bytes < budget ? bytes : budget; }

/* The first of `count` pages that were free and are side by side, made ready for such slots. Or else 0. */
static uint32_t take_pages(uint32_t count, enum use use, enum kind kind, uint32_t slot_bytes) {
    uint32_t first = rovers[count > 1];
    for (uint32_t index = first; index < page_count && index - first < count; index++) {
        if (pages[index].use != FREE) first = index + 1;
    }
    uint32_t end = first + count;
    if (end - 1 > heap_limit / PAGE_BYTES || end > UINT32_MAX / PAGE_BYTES) return 0;
    if (end > page_count) page_count = end;
    rovers[count > 1] = end;
    for (uint32_t index = first + 1; index < end; index++) pages[index].use = TAKEN;
    struct page *page = &pages[first];
    page->use = use, page->kind = kind, page->slot_bytes = slot_bytes;
    page->slots = count * PAGE_BYTES / slot_bytes;
    page->reciprocal = UINT32_MAX / slot_bytes + 1;
    page->capacity = (slot_bytes - 8) / (kind == WORDS ? 8 : 1);
    return first;
}

/* The first slot from `slot` that survived, or that did not, or else `end`. */
static uint32_t find_slot(const struct page *page, int survived, uint32_t slot, uint32_t end) {
    for (; slot < end; slot = (slot / 64 + 1) * 64) {
        uint64_t bits = (survived ? page->survivors[slot / 64] : ~page->survivors[slot / 64]) >> slot % 64;
        if (bits == 0) continue;
        slot += count_bits(~bits & (bits - 1));
        break;
    }
    return slot < end ? slot : end;
}

/* Whether the class's cursor could be given a run. */
static int start_run(uint32_t class) {
    for (;; bins[class] = pages[bins[class]].next) {
        if (!bins[class]) bins[class] = take_pages(1, SMALL, class % 2 ? BYTES : WORDS, 8 * slot_words[class / 2]);
        if (!bins[class]) return 0;
        struct page *page = &pages[bins[class]];
        uint32_t first = find_slot(page, 0, page->swept, page->slots);
        page->class = class;
        /* A run of one slot brings every allocation here. */
        page->swept = find_slot(page, 1, first, COLLECTS_ALWAYS && first < page->slots ? first + 1 : page->slots);
        if (first == page->swept) continue;
        cursors[class].next = bins[class] * PAGE_BYTES + first * page->slot_bytes;
        cursors[class].end = bins[class] * PAGE_BYTES + page->swept * page->slot_bytes;
        charge(cursors[class].end - cursors[class].next);
        return 1;
    }
}

#define RUN_IS_OVER(class) RARELY(cursors[class].next == cursors[class].end)
#define IS_DUE (budget == 0 || COLLECTS_ALWAYS)

PART void refill(uint32_t class, const word *roots, int place) {
    if (!IS_DUE && start_run(class)) return;
    collect(roots);
    if (!start_run(class)) heap_full(place);
}

/* The offset of a new object from a run that is not over. The caller writes all its contents. */
SUPPORT inline uint32_t take_slot(uint32_t class, word length) {
    uint32_t offset = cursors[class].next;
    cursors[class].next = offset + 8 * slot_words[class / 2];
    AT(offset)[0] = length;
    return offset;
}

static uint32_t allocate_large(enum kind kind, uint64_t length, uint64_t words, const word *roots, int place) {
    if (words >= (UINT32_MAX - PAGE_BYTES) / 8) heap_full(place);
    uint32_t count = (uint32_t)(8 * words / PAGE_BYTES + 1);
    uint32_t first = IS_DUE ? 0 : take_pages(count, LARGE, kind, count * PAGE_BYTES);
    if (!first) {
        collect(roots);
        first = take_pages(count, LARGE, kind, count * PAGE_BYTES);
    }
    if (!first) heap_full(place);
    pages[first].swept = 1;
    charge(count * PAGE_BYTES);
    AT(first * PAGE_BYTES)[0] = (word)length;
    return first * PAGE_BYTES;
}

/* The offset of a new object of any length. The caller writes all its contents. */
SUPPORT inline uint32_t allocate(enum kind kind, uint64_t length, const word *roots, int place) {
    uint64_t words = kind == WORDS ? length : length / 8 + (length % 8 != 0);
    if (words >= slot_words[SIZE_COUNT - 1]) return allocate_large(kind, length, words, roots, place);
    /* The first sizes go up by one word. */
    uint32_t size = words == 0 ? 0 : words < 16 ? (uint32_t)words - 1 : 15;
    while (slot_words[size] <= words) size++;
    uint32_t class = 2 * size + (kind == BYTES);
    if (RUN_IS_OVER(class)) refill(class, roots, place);
    return take_slot(class, (word)length);
}

ENDS void bad_length(word length, int place) {
    char message[sizeof BAD_LENGTH + 20];
    snprintf(message, sizeof message, BAD_LENGTH, length);
    fault(place, message);
}

SUPPORT word new_words(word count, word value, const word *roots, int place) {
    if (count < 0) bad_length(count, place);
    uint32_t offset = allocate(WORDS, (uint64_t)count, roots, place);
    for (word index = 1; index <= count; index++) AT(offset)[index] = value;
    return REFERENCE + offset;
}

SUPPORT word new_bytes(word count, const word *roots, int place) {
    if (count < 0) bad_length(count, place);
    uint32_t offset = allocate(BYTES, (uint64_t)count, roots, place);
    memset(AT(offset) + 1, 0, (size_t)count);
    return REFERENCE + offset;
}

SUPPORT word new_text(const void *bytes, size_t length, const word *roots, int place) {
    uint32_t offset = allocate(BYTES, length, roots, place);
    if (length > 0) memmove(AT(offset) + 1, bytes, length);
    return REFERENCE + offset;
}
