"""What a resolved-blade solve needs to know, as plain values."""

from dataclasses import dataclass
from math import ceil, hypot, pi

from wakeflow.foam.resolved.scene import Machine, Scene, Zone
from wakeflow.foam.resolved.spec import ResolvedSpec
from wakeflow.foam.setup import FlowSetup


@dataclass(frozen=True)
class ResolvedSetup:
    """`flow` gives the air, the inflow, the closure and the walls; its disks are not used."""

    flow: FlowSetup
    scene: Scene
    omegas: tuple[float, ...]
    """Each rotor's speed about +x in rad/s: positive is clockwise, seen from upstream."""
    spec: ResolvedSpec
    sliding: bool
    cautious: bool = False
    """Whether a frozen rotor is relaxed more heavily, having diverged once."""

    @property
    def blade_speed(self) -> float:
        """The speed at which the air meets the fastest tip."""
        radii = (machine.rotor.radius for machine in self.scene.machines)
        tip = max(abs(omega) * r for omega, r in zip(self.omegas, radii, strict=True))
        return hypot(tip, self.flow.ambient.speed)

    @property
    def frames(self) -> dict[Machine, Zone]:
        """The frozen rotors' long frames. One would stir a sheared inflow round its axis.

        The mesh has them even then, so that runs with and without shear differ in nothing else.
        """
        frames = {machine: self.scene.frame(machine) for machine in self.scene.machines}
        return {
            m: frame for m, frame in frames.items() if frame and self.flow.ambient.shape is None
        }

    @property
    def steps_per_revolution(self) -> int:
        """A whole number, so that averages span whole turns of the first rotor."""
        fastest = max(map(abs, self.omegas)) / abs(self.omegas[0])
        return ceil(360 * fastest / self.spec.degrees_per_step - 1e-9)

    @property
    def time_step(self) -> float:
        return 2 * pi / abs(self.omegas[0]) / self.steps_per_revolution

    @property
    def steps(self) -> int:
        return max(1, round(self.spec.revolutions * self.steps_per_revolution))

    @property
    def averaged_steps(self) -> int:
        """Zero if the run is shorter than one revolution."""
        whole = self.steps // self.steps_per_revolution
        turns = self.spec.averaged_revolutions or min(whole, max(1, whole // 2))
        return turns * self.steps_per_revolution
