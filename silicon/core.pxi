# Included in rp2040py's Cortex-M0+ core: its way to memory, through the flash cache, and its step.

cdef extern from "flash_cache.h":
    unsigned int flash_cache_access(FlashCache *, unsigned int address, bint is_code, unsigned long long now) noexcept
    void flash_cache_flush(FlashCache *) noexcept

cdef enum:
    ROM_BYTES = 16 * 1024
    FLASH_START = 0x10000000
    FLASH_BYTES = 16 * 1024 * 1024
    FLASH_ALIASES = 4
    XIP_FLUSH = 0x14000004
    RAM_START = 0x20000000
    RAM_BYTES = 264 * 1024
    FIRST_WIDE_OPCODE = 0xE800
    # What the stock core leaves out.
    PUSH_LR_CYCLES = 1
    POP_PC_CYCLES = 1
    EXCEPTION_ENTRY_CYCLES = 15
    EXCEPTION_RETURN_CYCLES = 10


cdef inline unsigned int u32(long long number) noexcept:
    return <unsigned int> number


cdef inline int s32(long long number) noexcept:
    return <int> number


cdef inline bint in_ram(unsigned int address) noexcept:
    return u32(address - RAM_START) < RAM_BYTES


cdef inline bint in_flash(unsigned int address) noexcept:
    return u32(address - FLASH_START) < FLASH_ALIASES * FLASH_BYTES


cdef inline unsigned char *memory_at(CortexM0Core core, unsigned int address) noexcept:
    """NULL where there is no plain memory."""
    if in_ram(address):
        return &core.rp2040._sram[address - RAM_START]
    if in_flash(address):
        return &core.rp2040._flash[address % FLASH_BYTES]
    if address < ROM_BYTES:
        return <unsigned char *> &core.rp2040._bootrom[0] + address
    return NULL


cdef inline void await_flash(CortexM0Core core, unsigned int address, bint is_code) noexcept:
    if in_flash(address):
        core.stall_cycles += flash_cache_access(&core.cache, address, is_code, core.elapsed + core.stall_cycles)


cdef inline void fetch(CortexM0Core core, unsigned int address) noexcept:
    """The core reads its code a word at a time."""
    if address // 4 != core.fetched_word:
        core.fetched_word = address // 4
        await_flash(core, address, True)


cdef inline unsigned int load(CortexM0Core core, int bits, unsigned int address) except? 0xFFFFFFFEU:
    cdef unsigned char *place = memory_at(core, address)
    if place == NULL or address % (bits // 8):
        core.called_out = True
        if bits == 32:
            return core.rp2040.read_uint32(address)
        return core.rp2040.read_uint16(address) if bits == 16 else core.rp2040.read_uint8(address)
    await_flash(core, address, False)
    return (<unsigned int *> place)[0] if bits == 32 else (<unsigned short *> place)[0] if bits == 16 else place[0]


cdef inline int store(CortexM0Core core, int bits, unsigned int address, unsigned int value) except -1:
    if in_ram(address):
        if bits == 32:
            (<unsigned int *> memory_at(core, address))[0] = value
        elif bits == 16:
            (<unsigned short *> memory_at(core, address))[0] = value
        else:
            memory_at(core, address)[0] = value
        return 0
    core.called_out = True
    if address == XIP_FLUSH:
        flash_cache_flush(&core.cache)
    if bits == 32:
        core.rp2040.write_uint32(address, value)
    elif bits == 16:
        core.rp2040.write_uint16(address, value)
    else:
        core.rp2040.write_uint8(address, value)
    return 0


cdef inline unsigned int halfword_of_code(CortexM0Core core, unsigned int address) except? 0xFFFFFFFEU:
    cdef unsigned char *place = memory_at(core, address)
    fetch(core, address)
    return core.rp2040.read_uint16(address) if place == NULL else (<unsigned short *> place)[0]


cdef inline bint condition_holds(CortexM0Core core, unsigned int condition) noexcept:
    """In the order EQ, CS, MI, VS, HI, GE and GT. Each is followed by its opposite."""
    cdef unsigned int pair = condition // 2
    cdef bint holds = (
        core.z if pair == 0 else core.c if pair == 1 else core.n if pair == 2 else core.v if pair == 3
        else core.c and not core.z if pair == 4
        else core.n == core.v and (pair == 5 or not core.z)
    )
    return (holds != 0) != condition % 2


cdef int step(CortexM0Core core) except -1:
    """Run one instruction, and return its cycles with all waits."""
    if core.interrupts_updated and core.check_for_interrupts():
        core.waiting = False

    cdef unsigned int address = core.registers[PC_REGISTER] & ~1U
    cdef unsigned int opcode = halfword_of_code(core, address)
    cdef unsigned int second = halfword_of_code(core, address + 2) if opcode >= FIRST_WIDE_OPCODE else 0
    cdef bint needs_second = WIDE_RANGE_START <= opcode < WIDE_RANGE_END
    cdef OpHandler handler = resolve_wide(opcode, second) if needs_second else DISPATCH_TABLE[opcode]
    cdef int cycles = 1
    core.registers[PC_REGISTER] += 2
    if handler == NULL:
        core.rp2040.logger.warning(LOG_NAME, f"no instruction {opcode:#x} {second:#x}, at {address:#x}")
    else:
        cycles = handler(core, opcode, second, address)

    fetch(core, address + 2)  # the pipeline has asked for that even if the instruction branches
    fetch(core, core.registers[PC_REGISTER])
    cycles += core.stall_cycles
    core.stall_cycles = 0
    core.elapsed += cycles
    core.cycles += cycles
    return cycles
