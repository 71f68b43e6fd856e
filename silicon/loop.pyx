"""Takes the place of rp2040py's loop. It leaves PIO to `emu`'s alarms, and stays in C between events."""

from rp2040py.native._cortex_m0_core cimport CortexM0Core, step
from rp2040py.native._simulation_clock cimport SimulationClock

cdef double CYCLE_NS = 8


def execute_batch(simulator, _tick_batch):
    """Run until the simulator is stopped. Only an alarm or a peripheral can do that."""
    cdef CortexM0Core core = simulator.rp2040.core
    cdef SimulationClock clock = simulator.clock
    cdef double passed_ns
    while not simulator.stopped:
        core.called_out = False
        while not core.called_out:
            passed_ns = clock.nanos_to_next_alarm if core.waiting else CYCLE_NS * step(core)
            if clock._next_alarm is None or clock._next_alarm.nanos <= clock._nanos_counter + passed_ns:
                clock.tick(passed_ns)
                break
            clock._nanos_counter += passed_ns
