/* The timing of the RP2040's flash cache: 16 kB in two ways, with lines of two words that are filled one by one.
 * It holds no data. An access only answers how many cycles the core waits. */
#include <stdint.h>
#include <string.h>

enum {
    CACHE_SETS = 1024,
    FLASH_WORD_CYCLES = 50,     /* to read 32 bits over QSPI */
    FLASH_OFFSET = 0xFFFFFF,    /* the bits of an address; the next two choose how it is cached */
    FLASH_NO_ALLOC = 0x1000000, /* a miss is not kept */
    FLASH_NO_CACHE = 0x2000000, /* every access misses */
    FIRST_WORD = 1,
    BOTH_WORDS = 3,
};

typedef struct {
    uint32_t tag;
    uint8_t filled; /* a bit for each word */
} CacheLine;

typedef struct {
    CacheLine lines[CACHE_SETS][2];
    uint32_t dice;       /* picks the way to evict */
    uint32_t ahead_word; /* the last one that was read before the core asked for it */
    uint64_t free_at;    /* the cycle at which the flash ends its present read */
    uint64_t misses, wait_cycles;
} FlashCache;

static inline void flash_cache_flush(FlashCache *cache) { memset(cache->lines, 0, sizeof cache->lines); }

static inline CacheLine *flash_cache_find(CacheLine *set, uint32_t tag) {
    return set[0].filled && set[0].tag == tag ? set : set[1].filled && set[1].tag == tag ? set + 1 : NULL;
}

static inline CacheLine *flash_cache_evict(FlashCache *cache, CacheLine *set, uint32_t tag) {
    cache->dice = cache->dice * 1664525 + 1013904223; /* a linear congruential generator */
    CacheLine *line = set + (cache->dice >> 31);
    *line = (CacheLine){tag, 0};
    return line;
}

static inline uint32_t flash_cache_access(FlashCache *cache, uint32_t address, int is_code, uint64_t now) {
    uint32_t word = (address & FLASH_OFFSET) / 4, tag = word / 2 / CACHE_SETS, word_bit = 1 << word % 2;
    CacheLine *set = cache->lines[word / 2 % CACHE_SETS], *line = flash_cache_find(set, tag);
    int hit = line && line->filled & word_bit && !(address & FLASH_NO_CACHE);
    if (hit && word != cache->ahead_word) return 0;

    uint32_t wait = (cache->free_at > now ? cache->free_at - now : 0) + (hit ? 0 : FLASH_WORD_CYCLES);
    cache->wait_cycles += wait;
    if (hit) return wait;
    cache->misses++;
    cache->free_at = now + wait;
    if (address & FLASH_NO_ALLOC) return wait;

    if (!line) line = flash_cache_evict(cache, set, tag);
    line->filled |= word_bit;
    if (is_code && line->filled == FIRST_WORD) { /* code goes on, so the flash reads the second word too */
        line->filled = BOTH_WORDS;
        cache->ahead_word = word + 1;
        cache->free_at += FLASH_WORD_CYCLES;
    }
    return wait;
}
