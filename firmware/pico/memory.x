/* A Pico has 2 MB and 264 KB. These limits keep the agent small enough for other MCUs. */
MEMORY {
    BOOT2 : ORIGIN = 0x10000000, LENGTH = 0x100
    FLASH : ORIGIN = 0x10000100, LENGTH = 64K - 0x100
    RAM   : ORIGIN = 0x20000000, LENGTH = 32K
}

SECTIONS {
    .boot2 ORIGIN(BOOT2) : { KEEP(*(.boot2)); } > BOOT2
} INSERT BEFORE .text;

__program_start = ORIGIN(BOOT2);
__program_end = LOADADDR(.data) + SIZEOF(.data);
