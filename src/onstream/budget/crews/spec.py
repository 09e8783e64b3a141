"""The keys of a file that sizes a crew."""

from typing import Annotated

from onstream.budget.upgrades.plant_job import PlantJobSpec
from onstream.inputs import quantities
from onstream.inputs.job import FileName
from onstream.inputs.quantities import Scope
from onstream.inputs.schema import REQUIRED, Amount, Chance, Duration, Name, PositiveDuration, Rate, Spec, bounded, key

MOST_MACHINES = 1000
MOST_KINDS = 50
Count = Annotated[int, bounded(quantities.count, zero=False, most=MOST_MACHINES)]
_FOR_A_PLANT = ("crew", "set", "method", "runs", "horizon", "seed")


class MachinesSpec(Spec):
    """Like machines that all run, and that call on the crew when they fail."""

    name: Name | None = key("What they are.")
    units: Count = key("How many there are.", 1)
    mtbf: PositiveDuration = key("Mean running time of one, between calls.", REQUIRED)
    mttr: PositiveDuration = key("Mean time for one member to do the job.", REQUIRED)
    downtime_cost: Rate | None = key("What is lost while one is out, such as 400/h.")


class StaffSpec(PlantJobSpec):
    """A crew's work, as a workload or a plant, and what its members cost."""

    workload: list[MachinesSpec] = key("The machines that the crew looks after. Give this or a plant.", [])
    plant: FileName | None = key("The plant's file. Give this or a workload.")
    crew: Name | None = key("Which of the plant's crews to size. Default: its only one.")
    wage: Amount | None = key("Yearly cost of keeping one more member on duty. Default: the crew's yearly_cost.")
    present_size: Count | None = key("The crew's size today, to compare with. Default: the plant's.")
    max_size: Count | None = key("The most members that can be had.")
    max_wait: Duration | None = key("The longest mean wait of a job that is acceptable.")
    max_load: Chance | None = key("The greatest share of their time that the members should be busy.")

    def check(self, scope: Scope) -> None:
        if bool(self.workload) == bool(self.plant):
            raise ValueError(f'give either a "workload" or a "plant"{", but not both" if self.plant else ""}.')
        if self.workload and (needless := [name for name in _FOR_A_PLANT if name in self.block]):
            raise ValueError(f'"{needless[0]}" is for a plant, and this file has a workload. Leave it out.')
        if len(self.workload) > MOST_KINDS or sum(kind.units for kind in self.workload) > MOST_MACHINES:
            limit = f"{MOST_KINDS} kinds or {MOST_MACHINES:,} machines"
            raise ValueError(f"the workload is past the limit of {limit}. Split it by area or trade.")
        if len({kind.downtime_cost is None for kind in self.workload}) > 1:
            raise ValueError("some machines have a downtime_cost and some have none. Give it for all, if only as 0.")
