from dask_jobqueue import SLURMCluster

import bnp

with SLURMCluster(cores=32, processes=32, memory="64GB", walltime="4:00:00") as cluster:
    cluster.scale(jobs=4)
    result = bnp.solve(
        bnp.read("towns12"),
        max_distance=30,
        scheduler=cluster.scheduler_address,
        checkpoint="towns12.checkpoint",
        time_limit=4 * 3600,
        progress=True,
    )
print(result.status, result.objective, result.lower_bound)
