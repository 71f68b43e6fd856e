"""The public classes are ordinary from the start, and a program loads only what it uses."""

import pytest

from rig import only_emu

_STRIP_LIKE = "deinit show write wait busy fill"
METHODS = {
    "Bank": f"{_STRIP_LIKE} __init__ __len__ __getitem__ __iter__",
    "FadeStrip": f"{_STRIP_LIKE} __init__ __setitem__ keep push run_fades set step_fades",
    "Matrix": "__init__ __getitem__ __setitem__ load",
}
ARGUMENTS = {
    "Bank": "'UCS1904', 2, 2, 1",
    "FadeStrip": "2, data=2, clock=3, latch=4, speed=5",
    "Matrix": "Strip('UCS1904', 2, 4), 2, 2",
}
each_class = pytest.mark.parametrize("name", METHODS)


@pytest.fixture
def fresh(rig):
    """A Pico that has run `from ucsled import *`, and made nothing yet."""
    rig.soft_reset()
    return rig


@pytest.mark.quick
def test_a_subclass_may_keep_a_method_of_its_base_under_another_name(fresh):
    fresh.run("""
        class Mirrored(Matrix):
            _set = Matrix.__setitem__
            def __setitem__(self, xy, colour):
                self._set((self.width - 1 - xy[0], xy[1]), colour)
        strip = Strip('UCS1904', 2, 4)
        Mirrored(strip, 2, 2)[0, 0] = (9, 0, 0)
        strip.show()
    """)
    assert fresh.frames() == [[(0, 0, 0), (9, 0, 0), (0, 0, 0), (0, 0, 0)]]


def test_a_subclass_may_use_super_and_add_properties(fresh):
    fresh.run("""
        class Sign(Bank):
            lane = Bank.__getitem__
            def __init__(self):
                super().__init__('UCS1904', 2, 2, 1)
            def fill(self, colour):
                super().fill(colour + 2)
            @property
            def percent(self):
                return round(100 * self.brightness)
            @percent.setter
            def percent(self, value):
                self.brightness = value / 100
        sign = Sign()
        sign.percent = 50
        sign.fill(6)
        sign.lane(0)[0] = (20, 0, 0)
        sign.show()
    """)
    assert fresh.value("isinstance(sign, ucsled.Bank), len(sign), sign.percent") == (True, 2, 50)
    assert (fresh.frames(2), fresh.frames(3)) == ([[(10, 0, 0)]], [[(0, 0, 4)]])


@each_class
def test_making_the_first_one_changes_nothing_of_its_class(fresh, name):
    fresh.run(f"""
        names = {METHODS[name].split()}
        before = [getattr({name}, each, None) for each in names]
        class Mine({name}):
            def __init__(self):
                super().__init__({ARGUMENTS[name]})
            @property
            def itself(self):
                return self
        mine = Mine()
    """)
    assert fresh.value(f"[each for each, was in zip(names, before) if getattr({name}, each) is not was]") == []
    assert fresh.value(f"mine.itself is mine, isinstance(mine, ucsled.{name})") == (True, True)


@each_class
def test_dir_lists_every_method(fresh, name):
    assert set(METHODS[name].split()) - set(fresh.value(f"dir({name})")) == set()


@only_emu
@each_class
def test_help_tells_the_same_before_and_after_first_use(fresh, name):
    before = fresh.run(f"help({name})")
    assert f"<class '{name}'>" in before
    assert " -- <function" in before and "__init__ -- <" in before
    assert fresh.run(f"made = {name}({ARGUMENTS[name]})\nhelp({name})") == before


def test_star_import_brings_the_very_classes_and_the_constants(fresh):
    fresh.run("names = {}\nexec('from ucsled import *', names)")
    public = ["Bank", "FADE_DOWN", "FADE_UP", "FadeStrip", "Matrix", "OFF", "ON", "Strip"]
    assert fresh.value(f"[each for each in {public} if names.get(each) is not getattr(ucsled, each)]") == []
    assert fresh.value(f"[names[each].__name__ for each in {list(METHODS)}]") == list(METHODS)
    assert fresh.failure("from ucsled import Nothing").startswith("ImportError")


def test_one_strip_loads_nothing_for_streams_shows_or_the_probe(fresh):
    fresh.run("import sys\ns = Strip('UCS1904', 2, 2)\ns.fill(1)\ns.show()")
    parts = {name.split(".")[1] for name in fresh.value("list(sys.modules)") if name.startswith("ucsled.")}
    assert parts
    assert parts & {"_usb", "_show", "_probe"} == set()
    assert fresh.frames() == [[(0, 0, 1)] * 2]
