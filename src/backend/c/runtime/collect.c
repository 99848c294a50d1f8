/* Marking and sweeping. A root or a field is any word. It keeps an object if it has the pattern of a
   reference and the offset of a slot that is in use. */

/* Small enough for the objects that die young to stay in the processor's cache. */
#define LEAST_BUDGET (UINT64_C(1) << 19)
/* How many bytes may be allocated for each that the last collection had to read. */
#define GROWTH 2
/* What fills a dead object when every allocation collects, so that a use of it shows. */
#define POISON 0xDB
#define SIZE_COUNT (sizeof slot_words / sizeof *slot_words)

/* Each class hands out a run of free slots, one after another. These are their offsets. */
static struct { uint32_t next, end; } cursors[2 * SIZE_COUNT];
/* For each class, the page of its cursor, which leads to the others that may have free slots. */
static uint32_t bins[2 * SIZE_COUNT];
/* No page before the first of these is free, and no search for several starts before the second. */
static uint32_t rovers[2] = {1, 1};
/* How many more bytes may be handed out before the next collection. */
static uint64_t budget = LEAST_BUDGET;
/* The objects that the running host function has made. */
static struct { word *objects; size_t count, room; } host_made;

/* Marks the objects that these words name, and returns the new top of `unread`. */
SUPPORT inline uint32_t *mark(const word *words, size_t count, uint32_t *top) {
    for (size_t index = 0; index < count; index++) {
        uint32_t slot = 0;
        struct page *page = page_of(words[index], &slot);
        if (!page || has_bit(page->marked, slot)) continue;
        page->marked[slot / 64] |= UINT64_C(1) << slot % 64;
        if (page->kind == WORDS) *top++ = (uint32_t)words[index];
    }
    return top;
}

static void trace(const word *words, size_t count) {
    for (uint32_t *top = mark(words, count, unread); top > unread;) {
        uint32_t offset = *--top;
        top = mark(AT(offset) + 1, length_at(offset), top);
    }
}

/* The slots after a cursor hold no objects yet. */
static void give_back_runs(void) {
    for (size_t class = 0; class < 2 * SIZE_COUNT; class++) {
        uint32_t next = cursors[class].next;
        struct page *page = &pages[next / PAGE_BYTES];
        if (next != cursors[class].end) page->swept = next % PAGE_BYTES / page->slot_bytes;
        cursors[class].next = cursors[class].end = bins[class] = 0;
    }
}

static void poison_the_dead(void) {
    for (uint32_t index = 1; index < page_count; index++) {
        const struct page *page = &pages[index];
        for (uint32_t slot = 0; slot < page->slots; slot++) {
            if (!is_in_use(page, slot) || has_bit(page->marked, slot)) continue;
            memset(heap + index * PAGE_BYTES + slot * page->slot_bytes, POISON, page->slot_bytes);
        }
    }
}

static uint32_t count_bits(uint64_t bits) {
    bits -= bits >> 1 & UINT64_MAX / 3;
    bits = (bits & UINT64_MAX / 5) + (bits >> 2 & UINT64_MAX / 5);
    return (uint32_t)(((bits + (bits >> 4)) & UINT64_MAX / 17) * (UINT64_MAX / 255) >> 56);
}

/* Frees the pages with nothing marked, and returns how many bytes survive. No slot is touched: the
   allocator finds the free ones among a page's survivors. */
static uint64_t sweep(void) {
    uint64_t live_bytes = 0;
    /* Backwards, so that each bin gives its lowest page first. */
    for (uint32_t index = page_count - 1; index > 0; index--) {
        struct page *page = &pages[index];
        uint32_t survivors = 0;
        if (page->use == FREE || page->use == TAKEN) continue;
        for (uint32_t group = 0; 64 * group < page->slots; group++) {
            survivors += count_bits(page->survivors[group] = page->marked[group]);
            page->marked[group] = 0;
        }
        page->swept = 0;
        live_bytes += (uint64_t)survivors * page->slot_bytes;
        if (survivors == 0) {
            memset(page, 0, (page->use == LARGE ? page->slot_bytes / PAGE_BYTES : 1) * sizeof *page);
        } else if (survivors < page->slots) {
            page->next = bins[page->class], bins[page->class] = index;
        }
    }
    rovers[0] = rovers[1] = 1;
    return live_bytes;
}

static void collect(const word *roots) {
    size_t root_count = (size_t)(roots - first_root);
    give_back_runs();
    trace(globals, sizeof globals / sizeof *globals);
    trace(first_root, root_count);
    trace(host_made.objects, host_made.count);
    if (COLLECTS_ALWAYS) poison_the_dead();
    budget = GROWTH * (sweep() + sizeof globals + (root_count + host_made.count) * sizeof(word));
    if (budget < LEAST_BUDGET) budget = LEAST_BUDGET;
}
