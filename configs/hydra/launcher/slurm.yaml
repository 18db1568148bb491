# python run.py -m variant=qm,qm_cap m=2,3,4 hydra/launcher=slurm hydra.launcher.partition=NAME
defaults:
  - submitit_slurm

timeout_min: 720
cpus_per_task: 2  # One for the algorithm and one for the process that watches it. Raise it with `threads`.
mem_gb: 8  # Keep this 2 GiB or more above memory_limit.
array_parallelism: 32
# Timings from different processors are refused in one folder, so name one type of node.
constraint: null
# Neighbours on a node disturb timings.
additional_parameters:
  exclusive: true
