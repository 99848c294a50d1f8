/* The heap. A reference has REFERENCE in its top 16 bits and its object's offset in its low 32. At that
   offset is the object's length, and its contents follow. All that the allocator and the collector rely
   on is outside the heap, so code that writes anywhere in it can only get wrong numbers. */

#include <sys/mman.h>

#ifndef MAP_ANONYMOUS
#define MAP_ANONYMOUS MAP_ANON
#endif
#ifndef MAP_NORESERVE
#define MAP_NORESERVE 0
#endif

#ifdef __GNUC__
#define RARELY(test) __builtin_expect(!!(test), 0)
#else
#define RARELY(test) (test)
#endif

#define REFERENCE (-(INT64_C(1) << 50))
#define PAGE_BYTES (UINT32_C(1) << 15)
#define MOST_SLOTS (PAGE_BYTES / 16)

enum kind { WORDS, BYTES };
enum use { FREE, SMALL, LARGE, TAKEN };

/* A SMALL page holds objects of one class, which is twice the number of a size, plus a kind. A LARGE one
   starts an object whose other pages are TAKEN. A page of zeros is FREE, and has no slot in use. */
struct page {
    enum use use;
    enum kind kind;
    uint32_t class, slots, slot_bytes;
    /* 2^32 over `slot_bytes`, rounded up, to divide by multiplying. */
    uint32_t reciprocal;
    /* The most elements that an object in it can have. */
    uint32_t capacity;
    /* The slots before this one are in use. So are those that survived the last collection. */
    uint32_t swept;
    /* The next page of its class that may have free slots, or 0. */
    uint32_t next;
    uint64_t survivors[MOST_SLOTS / 64], marked[MOST_SLOTS / 64];
};

/* Whatever a word is, the heap has a page of room from its offset under this mask, which is aligned. */
static unsigned char *heap;
static uint32_t heap_mask;
static uint64_t heap_limit = MAX_HEAP;

/* The first is never used, so that no object has the offset 0. */
static struct page *pages;
static uint32_t page_count = 1;

/* The offsets of the marked objects that are still to be read. There is room for every object. */
static uint32_t *unread;

/* The shadow stack. A routine is given the first free word, `roots`. It keeps its record there, and then
   what it needs after a call or an allocation. So a return or an exception has nothing to undo. */
static word *first_root, *roots_ceiling;

#define AT(offset) ((word *)(void *)(heap + (offset)))
#define OBJECT(object) AT((uint32_t)(object) & heap_mask)
#define ELEMENT(object, index) OBJECT((uint64_t)(object) + 8 * (uint64_t)(index))[1]
#define BYTE(object, index) heap[8 + (size_t)((uint32_t)((uint64_t)(object) + (uint64_t)(index)) & (heap_mask | 7))]

#define NEST_WITH_ROOTS(place) \
    if (depth == 0 || STACK_POSITION < stack_floor || roots > roots_ceiling) too_deep(place, depth)

/* Addresses are reserved once, so nothing moves, and they take memory only when they are used. If the system
   has too few, the heap and the shadow stack shrink until a fair share is left for the machine's stack. */
static void reserve_heap(void) {
    enum { HEAP, PAGES, UNREAD, ROOTS, SPARE, GUARD_BYTES = 1 << 16 };
    for (uint64_t room = (uint64_t)1 << (SIZE_MAX > UINT32_MAX ? 32 : 29); room >= 4 * PAGE_BYTES; room /= 2) {
        uint64_t span = room, starts[SPARE + 1] = {0};
        while (span / 2 >= heap_limit + PAGE_BYTES) span /= 2;
        uint64_t root_bytes = room / 2 < STACK_ROOM ? room / 2 : STACK_ROOM;
        uint64_t sizes[SPARE] = {
            span + PAGE_BYTES, span / PAGE_BYTES * sizeof *pages, span / 16 * sizeof *unread, root_bytes + ROOTS_MARGIN,
        };
        for (int part = HEAP; part < SPARE; part++) starts[part + 1] = starts[part] + (sizes[part] / GUARD_BYTES + 2) * GUARD_BYTES;
        size_t used = (size_t)starts[SPARE], spare = (size_t)room + STACK_MARGIN + (2 << 20);
        unsigned char *start = mmap(NULL, used + spare, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
        if (start == MAP_FAILED) continue;
        munmap(start + used, spare);
        for (int part = PAGES; part <= SPARE; part++) mprotect(start + starts[part] - GUARD_BYTES, GUARD_BYTES, PROT_NONE);
        heap = start, heap_mask = (uint32_t)(span - 8);
        pages = (void *)(start + starts[PAGES]), unread = (void *)(start + starts[UNREAD]);
        first_root = (void *)(start + starts[ROOTS]), roots_ceiling = first_root + root_bytes / sizeof(word);
        if (heap_limit > span - PAGE_BYTES) heap_limit = span - PAGE_BYTES;
        return;
    }
    fputs("error: there is no memory for the heap\n", stderr);
    exit(FAULT);
}

SUPPORT inline int has_bit(const uint64_t *bits, uint32_t slot) { return bits[slot / 64] >> slot % 64 & 1; }

SUPPORT inline int is_in_use(const struct page *page, uint32_t slot) {
    return slot < page->swept || has_bit(page->survivors, slot);
}

/* The page of the object that `reference` names, and its slot there. NULL if it names none. */
SUPPORT inline struct page *page_of(word reference, uint32_t *slot) {
    uint32_t offset = (uint32_t)reference, within = offset % PAGE_BYTES;
    if ((uint64_t)reference >> 48 != (uint64_t)REFERENCE >> 48 || offset / PAGE_BYTES >= page_count) return NULL;
    struct page *page = &pages[offset / PAGE_BYTES];
    *slot = (uint32_t)((uint64_t)within * page->reciprocal >> 32);
    return *slot * page->slot_bytes == within && is_in_use(page, *slot) ? page : NULL;
}

/* Wrong code may have changed the length that is in the heap. */
SUPPORT inline uint32_t length_at(uint32_t offset) {
    uint64_t length = (uint64_t)AT(offset)[0], capacity = pages[offset / PAGE_BYTES].capacity;
    return (uint32_t)(length < capacity ? length : capacity);
}
