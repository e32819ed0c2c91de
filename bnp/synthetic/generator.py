"""`generate`: a preset, a size and a seed give an instance."""

from random import Random

from bnp.domain.instance import Instance
from bnp.domain.limits import MOST_COMMUNITIES
from bnp.domain.places import Community, Road
from bnp.errors import unknown, whole
from bnp.synthetic.people import populations, supervisable
from bnp.synthetic.presets import PRESETS


def generate(communities: int | None = None, preset: str = "county", seed: int = 0) -> Instance:
    """A synthetic district that is feasible at the default parameters. The same arguments give the same district.

    `preset` is `district1`, `district2`, `district3`, `county`, `dense` or `towns`; each has a size of its own,
    which `communities` overrides.
    """
    if not isinstance(preset, str) or preset not in PRESETS:
        raise unknown("preset", preset, PRESETS)
    kind = PRESETS[preset]
    size = kind.communities if communities is None else whole("communities", communities, 1, MOST_COMMUNITIES)
    seed = whole("seed", seed, 0, 2**31 - 2)
    rng = Random(f"{preset} {seed}")
    network = kind.network(size, rng)
    people = populations(size, kind.mean_population, kind.population_deviation, rng)
    if kind.town:
        people[0] = max(people[0], min(25 * size, 10_000))
    people = supervisable(people, network)
    ids = [f"c{k + 1:0{len(str(size))}}" for k in range(size)]
    return Instance(
        communities=[Community(name, n, x=x, y=y) for name, n, (x, y) in zip(ids, people, network.points.tolist())],
        roads=[Road(ids[i], ids[j], km) for i, j, km in network.roads],
        name=f"{preset}-n{size}-s{seed}",
        source=f"Synthetic, no real place: bnp generate --preset {preset} --communities {size} --seed {seed}",
    )
