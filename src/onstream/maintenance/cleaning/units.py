"""Units of heat, flow and pressure, and saturated steam by IAPWS-IF97."""

import re
import unicodedata

KILOJOULES = {"kj": 1.0, "kcal": 4.1868}
CUBIC_METRES_AN_HOUR = {"l/min": 0.06, "l/s": 3.6, "m3/h": 1.0}
TONNES_AN_HOUR = {"t/h": 1.0, "kg/s": 3.6, "kg/h": 0.001}
FLOW_UNITS = (*CUBIC_METRES_AN_HOUR, *TONNES_AN_HOUR)
_MEGAPASCALS = {"bar": 0.1, "kpa": 0.001, "mpa": 1.0, "kg/cm2": 0.0980665, "psi": 0.00689475729}
PRESSURE_UNITS = tuple(f"{unit}{kind}" for unit in _MEGAPASCALS for kind in ("", "g"))
_ATMOSPHERE = 0.101325  # MPa
_BOILING_PRESSURES, _BOILING_TEMPERATURES = (0.000612, 22.0), (0.01, 373.0)
_SPELLINGS = {"lpm": "l/min", "lps": "l/s", "tph": "t/h", "degc": "c", "degf": "f", "kgf/cm2": "kg/cm2"}
_SPELLINGS |= {f"{unit}a": unit for unit in _MEGAPASCALS} | {"m3/hr": "m3/h", "t/hr": "t/h"}
_SPELLINGS |= {"celsius": "c", "fahrenheit": "f", "kelvin": "k"}
_DEGREES = re.compile(r"(?i:° ?|deg[._ ]?|[(\[](?=.[)\]]))([CFKcfk])(?![A-Za-z])|(?<![A-Za-z])o([CF])\b")
_THOUSANDS = re.compile(r"(?<![\w.-])x? ?1[,. ]?000(?!\d)|10(\^3|³)|['’]000|thousand|million|lakh", re.IGNORECASE)


def in_thousands(header: str) -> bool:
    return bool(_THOUSANDS.search(header))


def temperature_unit(header: str) -> str | None:
    """As c, f or k. With a sign for degrees, or in brackets, it need not end the header."""
    marked = _DEGREES.search(unicodedata.normalize("NFKC", header.replace("º", "°").replace("˚", "°")))
    return (marked[1] or marked[2]).casefold() if marked else unit_in(header, ("c", "f", "k"))


def unit_in(header: str, choices: tuple[str, ...]) -> str | None:
    """The unit that ends a header, as in "Flow (m³/h)" or "flow_lpm"."""
    if in_thousands(header):
        return None
    words = re.findall(r"[a-z]+[0-9]?", header.casefold().replace("³", "3").replace("²", "2"))
    spelt = {spelling.replace("/", ""): unit for spelling, unit in (_SPELLINGS | {c: c for c in choices}).items()}
    endings = (spelt.get("".join(words[-count:])) for count in (3, 2, 1))
    return next((unit for unit in endings if unit in choices), None)


def tonnes_an_hour(flow_unit: str, density: float | None) -> float:
    """The mass flow of one unit of flow. The density is in t/m³."""
    if flow_unit in TONNES_AN_HOUR:
        return TONNES_AN_HOUR[flow_unit]
    if density is None:
        raise ValueError(f"a flow in {flow_unit} needs the density. Add it, in t/m3.")
    return CUBIC_METRES_AN_HOUR[flow_unit] * density


def boiling_point(pressure: float, unit: str) -> float:
    """In °C. A unit that ends in g is above the atmosphere's pressure."""
    import seuif97

    absolute = pressure * _MEGAPASCALS[unit.removesuffix("g")] + _ATMOSPHERE * unit.endswith("g")
    # The library answers with a negative code, not an error, outside its range.
    if not _BOILING_PRESSURES[0] <= absolute <= _BOILING_PRESSURES[1]:
        raise ValueError(f"there is no saturated steam at {pressure:g} {unit}. Check the pressure and its unit.")
    return seuif97.px2t(absolute, 1)


def vapour_enthalpy(temperature: float, heat_unit: str) -> float:
    return _enthalpy(temperature, 1) / KILOJOULES[heat_unit]


def latent_heat(temperature: float, heat_unit: str) -> float:
    return (_enthalpy(temperature, 1) - _enthalpy(temperature, 0)) / KILOJOULES[heat_unit]


def _enthalpy(temperature: float, dryness: int) -> float:
    import seuif97

    if not _BOILING_TEMPERATURES[0] <= temperature <= _BOILING_TEMPERATURES[1]:
        raise ValueError(f"there is no saturated steam at {temperature:g} °C. Check the temperature.")
    return seuif97.tx2h(temperature, dryness)
