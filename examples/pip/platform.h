/* What the generated C and the platform share. */
#include <stdbool.h>
#include <stdint.h>

typedef uint32_t pip_page, pip_index, pip_address;
/* A page or an index, or -1. */
typedef int64_t pip_option;

/* The platform's primitives. */
pip_index shadow_index(void);
pip_index last_index(void);
pip_option index_succ(pip_index index);
pip_index index_next(pip_index index);
bool index_less(pip_index left, pip_index right);
pip_option read_physical(pip_page page, pip_option index);
int store_virtual(pip_page page, pip_index index, pip_address address);

/* The DEC functions. */
pip_option dec_getFstShadow(pip_page page);
int dec_writeVirtual(pip_page page, pip_index index, pip_address address);
int dec_initVAddrTable(uint64_t fuel, pip_page page, pip_index index);
