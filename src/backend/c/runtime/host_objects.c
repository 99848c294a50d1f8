/* The end of the shadow stack, which has the running host function's arguments. */
static const word *host_roots;

SUPPORT const unsigned char *host_bytes(word object, size_t *length) {
    uint32_t slot = 0;
    const struct page *page = page_of(object, &slot);
    if (!page || page->kind != BYTES) fault(host_place, NOT_BYTES);
    *length = length_at((uint32_t)object);
    return heap + (uint32_t)object + 8;
}

SUPPORT word host_new_bytes(const void *bytes, size_t length) {
    if (host_made.count == host_made.room) {
        host_made.room = 2 * host_made.room + 8;
        host_made.objects = realloc(host_made.objects, host_made.room * sizeof(word));
        if (!host_made.objects) heap_full(host_place);
    }
    word object = new_text(bytes, length, host_roots, host_place);
    return host_made.objects[host_made.count++] = object;
}

/* Calls a host function that may make objects. Its arguments end the shadow stack. */
SUPPORT inline word call_making(word (*function)(const word *, int), size_t count, const word *roots, int place) {
    host_roots = roots;
    word result = function(roots - count, place);
    host_made.count = 0;
    return result;
}
