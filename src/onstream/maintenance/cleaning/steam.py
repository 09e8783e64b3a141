"""The latent heat of the steam that a file describes."""

from onstream.inputs.errors import InputError
from onstream.maintenance.cleaning import units
from onstream.maintenance.cleaning.spec import CleaningSpec, SteamSpec

PRESSURE_ADVICE = "Add pressure_unit, such as bar for absolute or barg for gauge."


def temperature_of(steam: SteamSpec, spec: CleaningSpec) -> float | None:
    if steam.steam_pressure is None:
        return steam.steam_temperature
    if not spec.pressure_unit:
        raise InputError(f"the pressure has no unit. {PRESSURE_ADVICE}", steam.place("steam_pressure"))
    try:
        return units.boiling_point(steam.steam_pressure, spec.pressure_unit)
    except ValueError as error:
        raise InputError(str(error), steam.place("steam_pressure")) from None


def latent_heat_of(steam: SteamSpec, spec: CleaningSpec, usual_temperature: float = 100.0) -> float:
    if steam.latent_heat:
        if not 500 <= steam.latent_heat * units.KILOJOULES[spec.heat_unit] <= 3600:
            cause = f"steam has no latent heat of {steam.latent_heat:g} {spec.heat_unit.replace('j', 'J')}/kg."
            raise InputError(f"{cause} Check it, and heat_unit.", steam.place("latent_heat"))
        return steam.latent_heat
    temperature = temperature_of(steam, spec)
    try:
        return units.latent_heat(usual_temperature if temperature is None else temperature, spec.heat_unit)
    except ValueError as error:
        raise InputError(str(error), steam.place("steam_temperature")) from None
