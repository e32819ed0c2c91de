"""States how an experiment was run, from its records."""

from collections.abc import Iterable

from bnp.experiments.design.job import Runs

_SPELLING = {"python": "Python", "scip": "SCIP", "pyscipopt": "PySCIPOpt", "highspy": "HiGHS", "numpy": "NumPy"}


def provenance(runs: Runs) -> str:
    """Limits, seeds, versions and machines: all of them, where the runs differ."""
    records = [record for _, record in runs]
    own = [record.versions for job, record in runs if record.versions and job.configuration.template is None]
    limits = {record.configuration: f"{record.time_limit:g} s" for record in records}
    if len(set(limits.values())) > 1:
        limits = {name: f"{limit} for {name}" for name, limit in limits.items()}
    versions = [f"bnp {v.get('bnp')} (source {v.get('source')})" for v in own]
    versions += [f"{spelt} {v[name]}" for name, spelt in _SPELLING.items() for v in own if name in v]
    machines = [
        f"{m.get('cpu')} with {m.get('cores')} cores and {m.get('memory_gb') or '?'} GB on {m.get('system')}"
        for m in (record.machine for record in records if record.machine)
    ]
    parts = {
        "Time limit": limits.values(),
        "Seeds": (str(record.seed) for record in records),
        "Instances": ["shuffled by the seed"] * any(record.shuffled for record in records),
        "Runs at once": (str(record.jobs) for record in records),
        "Versions": versions,
        "Machine": machines,
        "Side constraints": (f"{name} in {r.configuration}" for r in records for name in r.side_constraints),
    }
    listed = {name: _distinct(values) for name, values in parts.items()}
    return " ".join(f"{name}: {text}." for name, text in listed.items() if text)


def _distinct(values: Iterable[str]) -> str:
    return ", ".join(dict.fromkeys(values))
