/* The platform in C, and a driver that runs the three functions on each memory that it reads. */
#include <stdio.h>

#include "platform.h"

enum { PAGES = 4, TABLE_SIZE = 8 };
enum { EMPTY, PHYSICAL, VIRTUAL };

static struct entry { unsigned kind, contents; } memory[PAGES * TABLE_SIZE];

pip_index shadow_index(void) { return 4; }
pip_index last_index(void) { return TABLE_SIZE - 1; }
pip_option index_succ(pip_index index) { return index < last_index() ? (pip_option)index + 1 : -1; }
pip_index index_next(pip_index index) { return index < last_index() ? index + 1 : index; }
bool index_less(pip_index left, pip_index right) { return left < right; }

pip_option read_physical(pip_page page, pip_option index) {
    if (index < 0) return -1;
    struct entry found = memory[page * TABLE_SIZE + index];
    return found.kind == PHYSICAL ? (pip_option)found.contents : -1;
}

int store_virtual(pip_page page, pip_index index, pip_address address) {
    memory[page * TABLE_SIZE + index] = (struct entry){VIRTUAL, address};
    return 0;
}

static void dump(void) {
    for (int at = 0; at < PAGES * TABLE_SIZE; at++) printf("%u %u ", memory[at].kind, memory[at].contents);
    puts("");
}

int main(void) {
    unsigned page, index, address;
    while (scanf("%u %u %u", &page, &index, &address) == 3) {
        for (int at = 0; at < PAGES * TABLE_SIZE; at++) {
            if (scanf("%u %u", &memory[at].kind, &memory[at].contents) != 2) return 1;
        }
        printf("%ld\n", (long)dec_getFstShadow(page));
        dec_writeVirtual(page, index, address);
        dump();
        dec_initVAddrTable(TABLE_SIZE, page, index);
        dump();
    }
    return 0;
}
