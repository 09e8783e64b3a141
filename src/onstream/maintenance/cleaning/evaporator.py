"""An evaporator's steam use from its flash and heat balance (Arora, 1981)."""

from collections.abc import Iterator

import numpy as np

from onstream.inputs.errors import InputError
from onstream.inputs.quantities import Scope
from onstream.maintenance.cleaning import units
from onstream.maintenance.cleaning.fouling import Coefficients, Costs, Evidence, Fouling
from onstream.maintenance.cleaning.regression import shape
from onstream.maintenance.cleaning.results import EvaporatorBalance, Vessel
from onstream.maintenance.cleaning.spec import CleaningSpec, EvaporatorSpec
from onstream.maintenance.cleaning.steam import latent_heat_of, temperature_of
from onstream.maintenance.optimum import Floats


def from_evaporator(evaporator: EvaporatorSpec, spec: CleaningSpec, scope: Scope) -> Fouling:
    heaters = tuple(_heaters(evaporator, spec))
    clean, fouled = sum(heater.clean for heater in heaters), sum(heater.fouled for heater in heaters)

    def extra_steam(times: Floats) -> Floats:
        return (fouled - clean) * shape(evaporator.law, times / evaporator.fouled_after, 1.0)

    def costs(times: Floats, _: Coefficients) -> Costs:
        return {"Steam": evaporator.steam_price * (clean + extra_steam(times))}

    def evidence() -> Evidence:
        names = [flash.name or f"Flash {n}" for n, flash in enumerate(evaporator.flashes or (), 1)]
        vapours = (_flashed(evaporator, spec.heat_unit, fouled=state) for state in (False, True))
        balance = EvaporatorBalance(
            flashes=tuple(map(Vessel, names, *vapours)),
            heaters=heaters,
            clean_steam=clean * scope.hours,
            fouled_steam=fouled * scope.hours,
            fouled_after=evaporator.fouled_after / scope.hours,
            growth=float(extra_steam(np.array(scope.hours))) * scope.hours,
            law=evaporator.law,
        )
        return Evidence(evaporator=balance)

    return Fouling("evaporator", costs, (), None, evaporator.steam_price, evaporator.fouled_after, evidence)


def _heaters(evaporator: EvaporatorSpec, spec: CleaningSpec) -> Iterator[Vessel]:
    """Steam = m cp (Tout - Tin) / L."""
    for number, heater in enumerate(evaporator.heaters, 1):
        if (steam := temperature_of(heater, spec)) is not None and steam < heater.outlet:
            cause = f"steam at {steam:.4g} °C cannot heat the liquor to {heater.outlet:g} °C."
            raise InputError(f"{cause} Check both, and pressure_unit.", heater.place("outlet"))
        per_degree = heater.flow * evaporator.specific_heat / latent_heat_of(heater, spec)
        clean, fouled = (per_degree * (heater.outlet - inlet) for inlet in (heater.inlet, heater.fouled_inlet))
        yield Vessel(heater.name or f"Heater {number}", clean, fouled)


def _flashed(evaporator: EvaporatorSpec, heat_unit: str, *, fouled: bool) -> Iterator[float]:
    """Vapour = m cp (Tin - Tout) / (h - cp Tout), and the liquor is less by each flash."""
    first, heat = evaporator.heaters[0], evaporator.specific_heat
    flow = evaporator.feed or first.flow
    inlet = first.outlet if evaporator.feed_temperature is None else evaporator.feed_temperature
    for flash in evaporator.flashes or ():
        outlet = flash.fouled_temperature if fouled and flash.fouled_temperature is not None else flash.temperature
        if outlet > inlet:
            cause = f"liquor at {inlet:g} °C cannot flash to {outlet:g} °C. List the flashes from hot to cold."
            raise InputError(cause, flash.place())
        try:
            saturated = units.vapour_enthalpy(outlet, heat_unit)
        except ValueError as error:
            raise InputError(str(error), flash.place()) from None
        enthalpy = flash.vapour_enthalpy or saturated
        if not 0.8 < enthalpy / saturated < 1.25 or enthalpy <= heat * inlet:
            cause = f"vapour at {outlet:g} °C holds about {saturated:.4g} for each kg, which does not fit this flash."
            raise InputError(f"{cause} Check vapour_enthalpy, specific_heat and heat_unit.", flash.place())
        vapour = flow * heat * (inlet - outlet) / (enthalpy - heat * outlet)
        yield vapour
        flow, inlet = flow - vapour, outlet
