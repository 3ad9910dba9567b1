"""From the quantities in one row to the keys of a transmitter."""

# ruff: noqa: RUF001 (Cyrillic words)
import functools
import re
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from radioshed.io.tables.table import squashed
from radioshed.stations.channels import channel_centre_mhz, describe_raster, raster_names
from radioshed.stations.registers.blocks import Block
from radioshed.stations.registers.columns import Column
from radioshed.stations.registers.quantities import KINDS, UNITS, group_of, split_key
from radioshed.stations.registers.settings import ANTENNAS
from radioshed.stations.systems import checked_system, is_other_system
from radioshed.stations.transmitter import ERP_KW_FROM

_MOST_KW = 20_000.0
_HIGHEST_ANTENNA_M = 30_000.0
# Where a channel number is unambiguous. Further east, Band III has channels of 8 MHz too.
_USUAL_RASTERS_LON = {"uhf": (-32.0, 70.0), "band-iii": (-32.0, 20.0)}
LOWEST_VHF_MHZ = 30.0
_AS_THEY_ARE = {
    "ground": "ground_m",
    "tilt": "tilt_deg",
    "electrical_tilt": "electrical_tilt_deg",
    "delay": "delay_us",
    "bandwidth": "bandwidth_mhz",
    "radius": "radius_km",
}
_WORDS = {
    "polarization": {
        "horizontal": "h|hp|hpol|hor(iz(ontal.*)?)?|orizzontale|poziom[ay]|vodorovna|г(ор.*)?",
        "vertical": "v|vp|vpol|ver(t(i[ck]al.*)?)?|pionow[ay]|svisla|в(ер.*)?",
        "mixed": "m|mix(ed)?|hv|vh|dual|c|cp|circ(ular)?|[lr]hcp?|slant(45)?|x|xpol|cross|(45)+",
    },
    "role": {"wanted": "wanted", "interferer": "interfer(er|ing)|unwanted"},
    "antenna_sense": {"clockwise": "clockwise", "anticlockwise": "(anti|counter)clockwise"},
}


class NoPowerError(ValueError):
    """The row's power is blank or zero."""


def _rounded(value: float) -> float:
    """Round off floating-point noise, so that 500 W and 0.5 kW are equal."""
    return float(f"{value:.12g}") + 0.0


_rounded_frequency = functools.lru_cache(maxsize=4096)(_rounded)


class RowReader:
    """The rows of a register, or of one multiplex in it. A faulty row raises ValueError."""

    def __init__(
        self,
        columns: Mapping[str, Column],
        blocks: Mapping[str, Block],
        defaults: Mapping[str, Any],
        raster: str | None,
        folder: Path,
    ) -> None:
        self.columns, self.blocks, self.raster, self.folder = columns, blocks, raster, folder
        self.notes: dict[str, list[int]] = defaultdict(list)  # assumptions, with their rows
        self._defaults: dict[str, tuple[Any, str, list[Column]]] = {}
        self._chosen_words: dict[tuple[str, str], str | None] = {}
        for key, value in defaults.items():
            quantity, unit = split_key(key) or (key, None)
            converted = UNITS[KINDS[quantity]][unit](value) if unit else value
            rivals = [columns[rival] for rival in group_of(quantity) if rival in columns]
            self._defaults[quantity] = (converted, f"{key} = {value!r:.60}, the default", rivals)
        self.given = set(columns) | set(self._defaults)

    def get(self, quantity: str, at: int) -> Any:
        """The row's own value; else the default, unless the row gives the thing in another way."""
        if quantity not in self.given:
            return None
        if column := self.columns.get(quantity):
            if at in column.faults:
                raise ValueError(column.faults[at])
            if column.values[at] is not None:
                return column.values[at]
        if quantity not in self._defaults:
            return None
        value, note, rivals = self._defaults[quantity]
        if any(rival.values[at] is not None or at in rival.faults for rival in rivals):
            return None
        self._note(at, note)
        return value

    def has_own(self, quantity: str, at: int) -> bool:
        return quantity in self.columns and bool(self.columns[quantity].values[at])

    def frequency_mhz(self, at: int, lon: float) -> float | None:
        if (mhz := self.get("frequency", at)) is not None:
            return _rounded_frequency(mhz)
        if (channel := self.get("channel", at)) is None:
            return None
        usual = [name for name, (west, east) in _USUAL_RASTERS_LON.items() if west <= lon <= east]
        rasters = [self.raster] if self.raster else ["dab", *usual]
        for raster in rasters:
            if mhz := channel_centre_mhz(str(channel), raster):
                self._note(at, f"channels are those of {describe_raster(raster)}")
                return mhz
        if not (self.raster or usual):
            raise ValueError(
                "channel numbers at this longitude need a raster. Set raster to one of "
                f"{', '.join(raster_names())}, or give the frequencies."
            )
        raise ValueError(
            f"channel {channel!r:.30} is not in the raster {' or '.join(rasters)}. "
            'Correct it, give the frequency, or set raster, such as "uhf", "oirt" or "us".'
        )

    def keys(self, at: int, frequency_mhz: float) -> dict[str, Any]:
        """All but the name, the position and the frequency."""
        keys = self._radiation(at, frequency_mhz) | self._heights(at, frequency_mhz)
        keys |= self._antennas(at, keys["polarization"])
        for quantity, key in _AS_THEY_ARE.items():
            if (value := self.get(quantity, at)) is not None:
                keys[key] = _rounded(value)
        for quantity in ("role", "antenna_sense"):
            if word := self._word(quantity, at):
                keys[quantity] = word
        for quantity in ("sfn", "antenna_format", "pattern_name", "station_class", "country"):
            if (text := self.get(quantity, at)) is not None:
                keys[quantity] = str(text)
        return keys

    def system(self, at: int, is_needed: bool) -> str | None:
        """A system without planning numbers is a fault only where the system `is_needed`."""
        if (text := self.get("system", at)) is None:
            return None
        if is_other_system(str(text)) and not is_needed:
            self._note(at, f"{text} has no planning numbers, so the scenario's service applies")
            return None
        name = checked_system(str(text))
        is_own_file = name.lower().endswith(".toml") and self.has_own("system", at)
        return str(self.folder / name.replace("\\", "/")) if is_own_file else name

    def _note(self, at: int, note: str) -> None:
        self.notes[note].append(at)

    def _word(self, quantity: str, at: int) -> str | None:
        if (text := self.get(quantity, at)) is None:
            return None
        forms = _WORDS[quantity]
        if (quantity, text) not in self._chosen_words:
            matching = (word for word in forms if re.fullmatch(forms[word], squashed(str(text))))
            self._chosen_words[quantity, text] = next(matching, None)
        if word := self._chosen_words[quantity, text]:
            return word
        cure = f' Set codes.{quantity} = {{ {text} = "{next(iter(forms))}" }} if it is a code.'
        raise ValueError(
            f"{quantity} = {text!r:.30} is not known. Choose from: {', '.join(forms)}."
            + (cure if str(text).isdecimal() and len(str(text)) < 5 else "")
        )

    def _heights(self, at: int, frequency_mhz: float) -> dict[str, Any]:
        keys: dict[str, Any]
        height_m = self.get("height", at)
        is_placeholder = height_m == 0 and frequency_mhz >= LOWEST_VHF_MHZ
        if is_placeholder and self.has_own("height_amsl", at):
            height_m = None
        elif is_placeholder and "height" in self._defaults:
            height_m, note, _ = self._defaults["height"]
            self._note(at, note)
        if height_m is not None:
            if height_m > _HIGHEST_ANTENNA_M:
                raise ValueError(f"has an antenna {height_m:g} m high. Give one height in a cell.")
            keys = {"height_m": _rounded(height_m)}
        elif (height_m := self.get("height_amsl", at)) is not None:
            keys = {"height_amsl_m": _rounded(height_m)}
        else:
            raise ValueError(
                "has no antenna height. Fill it in, or set defaults = { height_m = 30 }."
            )
        if by_azimuth := self._block("effective_heights", at):
            keys["effective_height_m"] = tuple(by_azimuth)
        elif (height_m := self.get("effective_height", at)) is not None:
            keys["effective_height_m"] = _rounded(height_m)
        return keys

    def _radiation(self, at: int, frequency_mhz: float) -> dict[str, Any]:
        parts = {"horizontal": self.get("erp_h", at), "vertical": self.get("erp_v", at)}
        if parts := {side: _checked_kw(kw) for side, kw in parts.items() if kw}:
            polarization = "mixed" if len(parts) == 2 else next(iter(parts))
            stated = self._word("polarization", at) if "polarization" in self.columns else None
            if stated not in (None, polarization):
                raise ValueError(
                    f"is marked {stated}, but its power is {polarization}. Correct one."
                )
            key, kw = "erp_kw", parts.get(polarization, 0.0)
        else:
            key, kw = self._power(at)
            is_mast = key == "emrp_kw" or frequency_mhz < LOWEST_VHF_MHZ
            polarization = self._word("polarization", at) or self._presumed(at, is_mast)
            if polarization == "mixed":
                erp_kw = ERP_KW_FROM[key](kw)
                parts = dict.fromkeys(("horizontal", "vertical"), _rounded(erp_kw / 2.0))
                self._note(at, "mixed polarisation with one power has half of it in each plane")
        if polarization == "mixed":
            powers = {"erp_h_kw": parts["horizontal"], "erp_v_kw": parts["vertical"]}
            return {"polarization": polarization, **powers}
        return {"polarization": polarization, key: kw}

    def _presumed(self, at: int, is_mast: bool) -> str:
        polarization = "vertical" if is_mast else "horizontal"
        self._note(at, f"no polarisation is given, so it is taken as {polarization}")
        return polarization

    def _power(self, at: int) -> tuple[str, float]:
        if kw := self.get("erp", at):
            return "erp_kw", _checked_kw(kw)
        if kw := self.get("eirp", at):
            return "erp_kw", _checked_kw(ERP_KW_FROM["eirp_w"](1000.0 * kw))
        if kw := self.get("emrp", at):
            return "emrp_kw", _checked_kw(kw)
        if volts := self.get("cymomotive_force", at):
            erp_kw = ERP_KW_FROM["cymomotive_force_v"](min(abs(volts), 1e9))
            return "emrp_kw", _checked_kw(erp_kw / ERP_KW_FROM["emrp_kw"](1.0))
        if not (kw := self.get("power", at)):
            raise NoPowerError("has no power. Fill it in, or set defaults = { erp_kw = 1 }.")
        if (gain_dbi := self.get("gain", at)) is None:
            raise ValueError(
                "has a power that may be radiated or the transmitter's, and no gain. Head the "
                "column ERP or EIRP, name it as erp under columns, or give gain_dbi."
            )
        if (loss_db := self.get("feeder_loss", at)) is None:
            self._note(at, "no feeder loss is given, so it is taken as 0 dB")
        elif loss_db < 0:
            raise ValueError(
                f"has a feeder loss of {loss_db:g} dB. Give a loss as a positive number."
            )
        eirp_w = 1000.0 * kw * 10.0 ** (min(gain_dbi - (loss_db or 0.0), 200.0) / 10.0)
        return "erp_kw", _checked_kw(ERP_KW_FROM["eirp_w"](eirp_w))

    def _block(self, key: str, at: int) -> list[float] | None:
        return self.blocks[key].at(at) if key in self.blocks else None

    def _antennas(self, at: int, polarization: str) -> dict[str, Any]:
        sides = ("_h", "_v") if polarization == "mixed" else (f"_{polarization[0]}",)
        patterns, files = {}, {}
        for side in ("", *sides):
            key = f"antenna{side}" if polarization == "mixed" else "antenna"
            if attenuation_db := self._block(f"attenuation{side}", at):
                patterns[key] = {"attenuation_db": attenuation_db}
            elif (column := self.columns.get(f"antenna{side}")) and column.values[at]:
                files[key] = self._antenna_file(column.values[at])
        if patterns and files:
            raise ValueError("has both an antenna file and attenuations. Keep one.")
        azimuth_deg = self.get("azimuth", at)
        if patterns:
            if azimuth_deg:
                self._note(at, "attenuations count from true north, so azimuth is not applied")
            return patterns
        if not files and polarization != "mixed":
            other = "attenuation_v" if polarization == "horizontal" else "attenuation_h"
            if other in self.blocks and any(self.blocks[other].values[at] > 0):
                self._note(at, f"{other} is not applied, since the station is {polarization}")
        defaults = ANTENNAS if polarization == "mixed" else ANTENNAS[:1]
        keys = files or self._sector(at)
        keys = keys or {key: antenna for key in defaults if (antenna := self._default(key, at))}
        if azimuth_deg is None and self._has_own_beam(at) and not files:
            raise ValueError(
                "has a beamwidth, but no azimuth. Fill it in, or name it under columns."
            )
        if keys and azimuth_deg is None:
            self._note(at, "no azimuth is given, so the antenna is not turned from north")
        return keys if azimuth_deg is None else keys | {"azimuth_deg": azimuth_deg}

    def _has_own_beam(self, at: int) -> bool:
        return (
            self.has_own("horizontal_beamwidth", at) and self.get("horizontal_beamwidth", at) < 360
        )

    def _sector(self, at: int) -> dict[str, Any]:
        across_deg = self.get("horizontal_beamwidth", at)
        upright_deg = self.get("vertical_beamwidth", at)
        if not (across_deg or upright_deg):
            return {}
        sector = {"type": "sector", "horizontal_beamwidth_deg": across_deg or 360.0}
        if 0 < (across_deg or 0) < 360 and (back_db := self.get("front_to_back", at)):
            sector["front_to_back_db"] = abs(back_db)
        return {
            "antenna": sector | ({"vertical_beamwidth_deg": upright_deg} if upright_deg else {})
        }

    def _default(self, key: str, at: int) -> Any:
        return self.get(key, at) if key in self._defaults else None

    def _antenna_file(self, name: str) -> str:
        path = self.folder / name.replace("\\", "/")
        try:
            if path.is_file():
                return str(path)
        except OSError:
            pass
        raise ValueError(
            f"antenna {name!r:.80} is not a file. Give its path from the register's folder."
        )


def _checked_kw(kw: float) -> float:
    if not 0.0 < kw <= _MOST_KW:
        raise ValueError(f"has a power of {kw:g} kW. Check its unit and its decimal mark.")
    return _rounded(kw)
