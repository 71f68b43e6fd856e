"""The two virtual Picos: `sim` (modelled peripherals) and `emu` (a whole emulated RP2040)."""
