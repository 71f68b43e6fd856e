"""sigrok sessions (.sr): a zip of raw samples."""

import configparser
import functools
import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ..chips.edges import Edges
from ..files.limits import SESSION_BYTES, SESSION_DIRECTORY, SESSION_METADATA, SESSION_SAMPLES
from .capture import FileCapture, parse_hz

_PIECE_SAMPLES = 1 << 21
_CACHED_SAMPLES = 1 << 17
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError)
_PACKINGS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)  # zipfile unpacks the others without a bound


class _ShortReads(io.FileIO):
    """zipfile reads a zip's whole directory in one call, and makes an object of each entry."""

    def read(self, size: int | None = -1, /) -> bytes:
        SESSION_DIRECTORY.check(size or 0, self.name)
        return super().read(size)


class SigrokSession(FileCapture):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        metadata = configparser.ConfigParser(interpolation=None, strict=False)
        try:
            with _ShortReads(path) as raw, zipfile.ZipFile(raw) as archive:
                members = archive.infolist()
                if "metadata" not in archive.namelist():
                    raise self._damaged(
                        "this zip is not a sigrok session; from Saleae Logic or a spreadsheet, export CSV"
                    )
                if any(member.compress_type not in _PACKINGS for member in members):
                    raise self._damaged("this zip is not packed with deflate, as sigrok's are; save it from PulseView")
                SESSION_METADATA.check(archive.getinfo("metadata").file_size, path)
                with archive.open("metadata") as file:
                    metadata.read_string(file.read(SESSION_METADATA.most).decode(errors="replace"))
            device = metadata["device 1"]
            self._unit_bytes = int(device.get("unitsize", "1"))
            probes = {int(key[5:]) - 1: name for key, name in device.items() if re.fullmatch(r"probe\d+", key)}
        except (*_ZIP_ERRORS, configparser.Error, KeyError, ValueError) as error:
            raise self._damaged(f"this sigrok session is damaged ({error})") from None
        if not 1 <= self._unit_bytes <= 1024:
            raise self._damaged(f"this sigrok session is damaged (its samples have {self._unit_bytes} bytes each)")
        rate_hz = parse_hz(device.get("samplerate", ""))
        self.sample_ns = 1e9 / rate_hz if rate_hz else None
        self._bits = [bit for bit in sorted(probes) if 0 <= bit < 8 * self._unit_bytes]
        self.channels = [probes[bit] for bit in self._bits]

        pattern = re.compile(re.escape(device.get("capturefile", "logic-1")) + r"(?:-(\d{1,9}))?")
        numbered = {int(match[1] or 0): member for member in members if (match := pattern.fullmatch(member.filename))}
        self._members = [numbered[number] for number in sorted(numbered)]
        if not self._members or not self.channels:
            raise self._damaged("this session holds no logic samples")
        if max(numbered) > len(numbered):
            raise self._damaged("this sigrok session is damaged (a part of its samples is missing)")
        self._samples = sum(member.file_size for member in self._members) // self._unit_bytes
        SESSION_SAMPLES.check(self._samples, path)
        SESSION_BYTES.check(self._samples * self._unit_bytes, path)

    def pieces(self, channels: Sequence[int]) -> Iterator[Edges]:
        if self.sample_ns is None:
            raise self._damaged("this session states no sample rate; give it with --sample-rate")
        bits = {channel % 32: divmod(self._bits[channel], 8) for channel in channels}
        masks: dict[int, int] = {}
        for byte, bit in bits.values():
            masks[byte] = masks.get(byte, 0) | 1 << bit
        done = 0
        for samples in self._samples_in_pieces():
            at = _changes(samples, masks)
            levels = np.zeros(len(at), np.uint32)
            for pin, (byte, bit) in bits.items():
                levels |= (samples[at, byte] >> bit & 1).astype(np.uint32) << pin
            times_ns = (at + done) * self.sample_ns
            done += len(samples)
            self.progress = done / self._samples
            yield Edges.of(times_ns, levels, done * self.sample_ns)

    def _samples_in_pieces(self) -> Iterator[np.ndarray]:
        held = b""
        try:
            with zipfile.ZipFile(self.path) as archive:
                for member in self._members:
                    with archive.open(member) as file:
                        while data := file.read(_PIECE_SAMPLES):
                            held += data
                            whole = len(held) - len(held) % self._unit_bytes
                            if whole:
                                yield np.frombuffer(held, np.uint8, whole).reshape(-1, self._unit_bytes)
                            held = held[whole:]
        except _ZIP_ERRORS as error:
            raise self._damaged(f"this sigrok session is damaged ({error})") from None


def _changes(samples: np.ndarray, masks: dict[int, int]) -> np.ndarray:
    """The first sample, and each that differs from the one before in the bits of `masks`, which are by byte."""
    found = [np.zeros(1, np.intp)]
    for start in range(0, len(samples), _CACHED_SAMPLES):  # in parts that stay in the CPU's cache
        columns = [samples[start : start + _CACHED_SAMPLES + 1, byte] & mask for byte, mask in masks.items()]
        changed = functools.reduce(np.logical_or, (column[1:] != column[:-1] for column in columns))
        found.append(np.flatnonzero(changed) + (start + 1))
    return np.concatenate(found)
