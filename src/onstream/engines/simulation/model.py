"""A plant laid out for the kernel."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from onstream.engines import obstacles
from onstream.engines.markov.written import whole_chain
from onstream.engines.simulation.kernel import layout
from onstream.engines.simulation.kernel.layout import Records
from onstream.engines.simulation.law_tables import LawTables
from onstream.inputs.quantities import HOURS_PER_YEAR
from onstream.plant.model import Crew, Group, Member, Plant, Pool, Stage, Tank, Unit, stages_in

Row = dict[str, Any]
_RECORDS = {
    "units": layout.UNIT,
    "stages": layout.STAGE,
    "modes": layout.MODE,
    "timers": layout.TIMER,
    "zones": layout.ZONE,
    "nodes": layout.NODE,
    "sections": layout.SECTION,
    "crews": layout.CREW,
    "pools": layout.POOL,
    "shutdowns": layout.SHUTDOWN_PLAN,
}


@dataclass(frozen=True, eq=False)
class Model:
    arrays: dict[str, Records]  # named as in the kernel's World
    features: dict[str, bool]
    tallies: dict[tuple[str, str], int]  # where those of each thing start, by its kind and name
    unit_names: list[tuple[Stage, Unit, str]]
    chain: tuple[Records, ...] = ()


def model_of(plant: Plant) -> Model:
    return _Builder(plant).model()


def _records(rows: Sequence[Row], kind: np.dtype[Any]) -> Records:
    records = np.zeros(len(rows), kind)
    for name in {name for row in rows for name in row}:
        records[name] = [row.get(name, 0) for row in rows]
    return records


def _hashed(name: str) -> np.uint64:
    return np.uint64(int.from_bytes(hashlib.blake2b(name.encode(), digest_size=8).digest(), "little"))


def _has_extras(plant: Plant) -> bool:
    if plant.tanks or plant.shutdowns or plant.pools or any(crew.call_out or crew.shift for crew in plant.crews):
        return True
    return any(
        s.preventive or s.common_cause_rate or s.start_failure or s.switch_time or s.test_every or _ages_on(s)
        for s in plant.stages
    )


def _ages_on(stage: Stage) -> bool:
    return stage.repair_restores < 1 or any(unit.starting_age for unit in stage.units)


def _is_plain(stage: Stage) -> bool:
    alone = stage.running == stage.installed == stage.repairers and not stage.crew
    return alone and stage.failure_per == "unit" and len(obstacles.failure_laws(stage)) == len(stage.units)


class _Builder:
    def __init__(self, plant: Plant) -> None:
        self.plant, self.laws = plant, LawTables()
        self.rows: dict[str, list[Row]] = {name: [] for name in _RECORDS}
        self.prices = [0.0] * (layout.PLANT_TALLIES + (len(plant.chain.states) if plant.chain else 0))
        self.tallies: dict[tuple[str, str], int] = {}
        self.unit_names: list[tuple[Stage, Unit, str]] = []
        self.rows["timers"] += [{} for stage in plant.stages for _ in range(stage.installed)]
        self.in_zone: list[list[tuple[Row, str]]] = [[]]  # the rows that need a leaf in each zone, and its key
        self.add("zones")
        self.queue = [n for n, stage in enumerate(plant.stages) if stage.preventive and stage.preventive.bring_forward]
        self.forward_stages = len(self.queue)
        self.crew_numbers = {crew.name: self.crew(crew) for crew in plant.crews}
        self.pool_numbers = {pool.name: self.pool(pool) for pool in plant.pools}

    def add(self, table: str, **row: Any) -> int:
        self.rows[table].append(row)
        return len(self.rows[table]) - 1

    def tally(self, kind: str, name: str, size: int, prices: dict[int, float] | None = None) -> int:
        self.tallies[kind, name] = len(self.prices)
        self.prices += [(prices or {}).get(index, 0.0) for index in range(size)]
        return self.tallies[kind, name]

    def room_in_queue(self, size: int) -> int:
        self.queue += [0] * size
        return len(self.queue) - size

    def model(self) -> Model:
        plant = self.plant
        self.line()
        for number, plan in enumerate(plant.shutdowns):
            tally = self.tally("shutdown", str(number), layout.SHUTDOWN_TALLIES, {layout.SHUTDOWNS: plan.cost})
            timer = self.add("timers", kind=layout.SHUTDOWN, owner=number)
            self.add("shutdowns", first=plan.first, every=plan.every, duration=plan.duration, timer=timer, tally=tally)
        if plant.tanks:
            self.add("timers", kind=layout.TANK)
        tree_size = self.lay_out_trees()
        arrays = {name: _records(self.rows[name], kind) for name, kind in _RECORDS.items()}
        arrays |= dict(zip(("laws", "tables", "values"), self.laws.arrays(), strict=True))
        run = {"freezes": plant.when_stopped == "freeze", "forward_stages": self.forward_stages}
        arrays["run"] = _records([run | {"id_mask": 2 ** len(self.rows["timers"]).bit_length() - 1}], layout.RUN)
        arrays["tree"], arrays["queue"] = np.zeros(tree_size, np.int64), np.array(self.queue, np.uint32)
        arrays["tally"], arrays["prices"] = np.zeros(len(self.prices)), np.array(self.prices)
        extras = _has_extras(plant)
        interacts = extras or plant.when_stopped != "run" or not all(map(_is_plain, plant.stages))
        features = {"INTERACTS": interacts, "EXTRAS": extras}
        return Model(arrays, features, self.tallies, self.unit_names, self.chain())

    def chain(self) -> tuple[Records, ...]:
        if not self.plant.chain:
            return ()
        chain = whole_chain(self.plant.chain)
        sums = [np.cumsum(rates) for rates in np.split(chain.rate, chain.first[1:-1])]
        return np.array(self.plant.chain.outputs), chain.first, chain.target, np.concatenate(sums)

    def lay_out_trees(self) -> int:
        """The wall clock's tree has a leaf for each timer, at its number. Other zones have leaves for their own."""
        size = 0
        for number, (zone, entries) in enumerate(zip(self.rows["zones"], self.in_zone, strict=True)):
            taken = 0 if number else len(self.rows["timers"])
            zone["tree"], zone["leaves"] = size, 2 ** max(1, (taken + len(entries) - 1).bit_length())
            for place, (row, key) in enumerate(entries, taken):
                row[key] = zone["leaves"] + place
            size += 2 * zone["leaves"]
        if len(self.rows["zones"]) == 1:
            for number, unit in enumerate(self.rows["units"]):
                unit["leaf"] = self.rows["zones"][0]["leaves"] + number
            for stage in self.rows["stages"]:
                stage["cause_leaf"] = self.rows["zones"][0]["leaves"] + stage.get("cause_timer", 0)
        return size

    def zone(self, parent: int) -> int:
        if self.plant.when_stopped == "run":
            return 0
        self.in_zone.append([])
        number = self.add("zones", parent=parent)
        self.in_zone[parent].append((self.rows["zones"][number], "leaf"))
        return number

    def line(self) -> None:
        members: list[Member] = []
        for member in (*self.plant.members, None) if self.plant.members else ():
            if member and not isinstance(member, Tank):
                members.append(member)
                continue
            zone = self.zone(0)
            section = {"zone": zone, "root": self.series(members, zone), "catch_up": 1.0}
            if isinstance(member, Tank):
                section |= {"storage": member.storage, "initial": member.initial}
                section["tally"] = self.tally("tank", member.name, layout.TANK_TALLIES)
                section["rise_tally"] = self.tally("rise", member.name, 1)
                section["catch_up"] = min(stage.catch_up for stage in stages_in(members))
            self.add("sections", **section)
            members = []

    def node(self, kind: int, left: int, right: int, **fields: Any) -> int:
        number = self.add("nodes", kind=kind, left=left, right=right, parent=-1, **fields)
        self.rows["nodes"][left]["parent"] = self.rows["nodes"][right]["parent"] = number
        return number

    def series(self, members: Sequence[Member], zone: int) -> int:
        if len(members) > 1:
            half = len(members) // 2
            return self.node(layout.LEAST, self.series(members[:half], zone), self.series(members[half:], zone))
        if isinstance(members[0], Group):
            total = self.trains(members[0], zone)
            return self.node(layout.GROUP, total, total)
        assert isinstance(members[0], Stage)
        return self.add("nodes", kind=layout.LEAF, parent=-1, owner=self.stage(members[0], zone))

    def trains(self, group: Group, outer_zone: int) -> int:
        if len(group.trains) > 1:
            half = len(group.trains) // 2
            left = self.trains(Group(group.name, group.trains[:half]), outer_zone)
            return self.node(layout.SUM, left, self.trains(Group(group.name, group.trains[half:]), outer_zone))
        zone = self.zone(outer_zone)
        line = self.series(group.trains[0].members, zone)
        return self.node(layout.TRAIN, line, line, owner=zone, capacity=group.trains[0].capacity)

    def crew(self, crew: Crew, units: int | None = None) -> int:
        units = units or sum(stage.installed for stage in self.plant.stages if stage.crew == crew.name)
        row: Row = {"size": crew.size, "first_come": crew.order == "first-come", "first_job": self.room_in_queue(units)}
        row["call_out"] = self.laws.number(crew.call_out) if crew.call_out else -1
        if crew.shift:
            row |= {"shift_start": crew.shift.start, "shift_length": crew.shift.length, "shift_days": crew.shift.days}
            row["timer"] = self.add("timers", kind=layout.SHIFT, owner=len(self.rows["crews"]))
        return self.add("crews", tally=self.tally("crew", crew.name, layout.CREW_TALLIES), **row)

    def crew_of(self, stage: Stage) -> int:
        """A stage with no crew still needs a queue if its repairs can wait or pause."""
        if stage.crew:
            return self.crew_numbers[stage.crew]
        if self.plant.when_stopped == "freeze" and stage.needed < stage.installed:
            if "" not in self.crew_numbers:
                everyone = sum(other.installed for other in self.plant.stages)
                self.crew_numbers[""] = self.crew(Crew("", everyone), everyone)
            return self.crew_numbers[""]
        return self.crew(Crew("", stage.installed), stage.installed) if stage.repairers < stage.installed else -1

    def pool(self, pool: Pool) -> int:
        users, number = sum(s.installed for s in self.plant.stages if s.spare == pool.name), len(self.rows["pools"])
        timers = [self.add("timers", kind=layout.DELIVERY, owner=number) for _ in range(pool.stock + users)]
        prices = {layout.DEMANDS: pool.cost, layout.STOCK_TIME: pool.holding_cost / HOURS_PER_YEAR}
        return self.add(
            "pools",
            name=_hashed(pool.name),
            full_stock=pool.stock,
            users=users,
            lead_time=self.laws.number(pool.lead_time),
            first_timer=timers[0],
            ring=self.room_in_queue(users),
            idle=self.room_in_queue(len(timers)),
            tally=self.tally("pool", pool.name, layout.POOL_TALLIES, prices),
        )

    def stage(self, stage: Stage, zone: int) -> int:
        service = stage.preventive
        prices = {layout.FAILURES: stage.repair_cost, layout.SERVICES: service.cost if service else 0.0}
        number = self.add(
            "stages",
            name=_hashed(stage.name),
            first_unit=len(self.rows["units"]),
            units=stage.installed,
            running=stage.running,
            needed=stage.needed,
            least_running=min(stage.needed, stage.running),
            repairers=stage.repairers,
            node=len(self.rows["nodes"]),
            zone=zone,
            section=len(self.rows["sections"]),
            tally=self.tally("stage", stage.name, layout.STAGE_TALLIES, prices),
            crew=self.crew_of(stage),
            pool=self.pool_numbers[stage.spare] if stage.spare else -1,
            unlike=len(stage.units) > 1,
            one_rate=stage.failure_per == "stage",
            repair_time=1.0,
            varied=-1,
            restores=stage.repair_restores,
            start_failure=stage.start_failure,
            common_cause_rate=stage.common_cause_rate,
            switch_law=self.laws.number(stage.switch_time) if stage.switch_time and stage.switch_time.mean else -1,
            test_every=stage.test_every or 0.0,
            hides_running=bool(stage.test_every) and stage.hidden == "all",
            service_law=self.laws.number(service.duration) if service else -1,
            service_age=(service and service.age) or 0.0,
            service_every=(service and service.every) or 0.0,
            bring_forward=service.bring_forward if service else 0.0,
        )
        if stage.common_cause_rate:
            self.rows["stages"][number]["cause_timer"] = self.add("timers", kind=layout.COMMON_CAUSE, owner=number)
            self.in_zone[zone] += [(self.rows["stages"][number], "cause_leaf")] if zone else []
        for unit in stage.units:
            self.units(stage, unit, number)
        return number

    def units(self, stage: Stage, unit: Unit, stage_number: int) -> None:
        first_mode, rank, owner = len(self.rows["modes"]), len(self.rows["units"]), self.rows["stages"][stage_number]
        for mode, share in zip(unit.modes, np.cumsum(unit.mode_shares), strict=True):
            life = self.laws.number(mode.failure, _ages_on(stage))
            self.add("modes", life=life, repair=self.laws.number(mode.repair), share_so_far=share)
        for copy in range(1, unit.count + 1):
            number = self.add(
                "units",
                name=_hashed(f"{stage.name}\0{unit.name}\0{copy}"),
                stage=stage_number,
                capacity=max(1, round(unit.capacity * layout.WHOLE)),
                first_mode=first_mode,
                modes=len(unit.modes),
                rank=rank,
                standby_rate=unit.standby_failure_rate,
                starting_age=unit.starting_age,
            )
            self.unit_names.append((stage, unit, unit.name or (str(copy) if unit.count > 1 else "")))
            self.in_zone[owner["zone"]] += [(self.rows["units"][number], "leaf")] if owner["zone"] else []
            if stage.preventive:
                self.rows["units"][number] |= {
                    "service_timer": self.add("timers", kind=layout.SERVICE_DUE, owner=number),
                    "first_service": _first_service(stage, number - owner["first_unit"]),
                }


def _first_service(stage: Stage, place: int) -> float:
    """Units take turns through the period, unless the stage stops for any one of them."""
    service, together = stage.preventive, stage.needed == stage.installed
    assert service
    if service.age:
        # Only the units that start on duty at one age would fall due at once.
        age, *other_ages = {unit.starting_age for unit in stage.units}
        if together or other_ages or place >= stage.running:
            return service.age
        return age + (service.age - age) * (place + 1) / stage.running
    every, turns = service.every or 0.0, 1 if together else stage.installed
    first = every / turns if service.first is None else service.first
    return first + place % turns * every / turns
